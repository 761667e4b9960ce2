"""A synthetic marine line, whose dipping sea floor makes multiples. It has coordinates, but no depth points."""

from __future__ import annotations

import numpy as np

from usp.arrays import Floats

SHOTS, INTERVAL_MS, SHOT_SPACING = 40, 4.0, 25
OFFSETS = 100 + 25 * np.arange(48)
TIMES_MS = INTERVAL_MS * np.arange(600)
WATER_VELOCITY = 1500
REFLECTORS = [(760, 1750, 0.35), (1080, 2000, -0.3), (1480, 2300, 0.3), (1900, 2550, -0.25)]  # ms, m/s, strength

_SEA_FLOOR_STRENGTH, _NOISE = 0.5, 0.02


def sea_floor_ms(midpoints: Floats | float) -> Floats | float:
    return 400 + 0.05 * midpoints


def relief_ms(midpoints: Floats) -> Floats:
    """An anticline in the middle of the line."""
    return -50 * np.exp(-(((midpoints - 850) / 350) ** 2))


def _event(times_ms: Floats | float, velocity: float) -> Floats:
    phases = (np.pi * 0.025 * (TIMES_MS - np.hypot(times_ms, 1000 * OFFSETS / velocity)[:, None])) ** 2
    return (1 - 2 * phases) * np.exp(-phases)


def make_shot(index: int) -> tuple[Floats, Floats]:
    """The primaries with some noise, and the multiples."""
    midpoints = SHOT_SPACING * index + OFFSETS / 2
    floor, *multiples = (
        -((-_SEA_FLOOR_STRENGTH) ** order) * _event(order * sea_floor_ms(midpoints), WATER_VELOCITY)
        for order in range(1, 6)
    )
    layers = [strength * _event(time + relief_ms(midpoints), velocity) for time, velocity, strength in REFLECTORS]
    noise = _NOISE * np.random.default_rng(index).standard_normal(floor.shape)
    return floor + np.sum(layers, axis=0) + noise, np.sum(multiples, axis=0)
