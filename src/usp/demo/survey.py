"""A small synthetic survey whose parts are known, so that what a tool achieves can be measured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from usp.arrays import Complexes, Floats

SHOTS, INTERVAL_MS, SAMPLES = 4, 2.0, 1000
OFFSETS = 10.0 + 5 * np.arange(96)  # metres
REFRACTOR_VELOCITY = 1800.0
CUBE_SHAPE, CUBE_INTERVAL_MS = (60, 70, 100), 4.0

_REFLECTORS = [
    (0.45, 1900, 1.0),
    (0.7, 2100, -0.8),
    (0.95, 2300, 0.9),
    (1.25, 2500, -0.7),
    (1.55, 2700, 0.8),
    (1.8, 2900, 0.7),
]
_QUALITY_FACTOR = 110
_TRANSFORM = 4096
_FREQUENCIES = np.fft.rfftfreq(_TRANSFORM, INTERVAL_MS / 1000)


class Shot(NamedTuple):
    reflections: Floats
    first_arrival: Floats
    ground_roll: Floats
    noise: Floats

    @property
    def samples(self) -> Floats:
        return self.reflections + self.first_arrival + self.ground_roll + self.noise


def phase_velocity(frequencies: Floats) -> Floats:
    """Of the ground roll, in m/s."""
    return 260 + 190 * np.exp(-frequencies / 12)


def first_arrival_ms(shot: int, offsets: Floats) -> Floats:
    """The weathering thickens along the line."""
    return 30 + 8 * shot + 1000 * offsets / REFRACTOR_VELOCITY


def _ricker(peak_hz: float) -> Floats:
    spectrum = (_FREQUENCIES / peak_hz) ** 2 * np.exp(-((_FREQUENCIES / peak_hz) ** 2))
    return spectrum / np.fft.irfft(spectrum)[0]


def _arrival(spectrum: Floats | Complexes, seconds: Floats) -> Floats:
    """(trace, sample), for times that are (trace, 1) or (trace, frequency)."""
    return np.fft.irfft(spectrum * np.exp(-2j * np.pi * _FREQUENCIES * seconds))[:, :SAMPLES]


def make_shot(number: int) -> Shot:
    offsets = OFFSETS[:, None]
    reflections = np.zeros((len(OFFSETS), SAMPLES))
    for time, velocity, strength in _REFLECTORS:
        absorbed = _ricker(45) * np.exp(-np.pi * _FREQUENCIES * time / _QUALITY_FACTOR)
        reflections += _arrival(
            strength * (1 + 2 * time) * absorbed, np.hypot(time + 0.006 * number, offsets / velocity)
        )
    first_arrival = _arrival(2 * _ricker(40), first_arrival_ms(number, offsets) / 1000)
    hump = np.exp(-(((_FREQUENCIES - 14) / 5.5) ** 2))
    spreading = 10 * np.sqrt(100 / (offsets + 60))
    ground_roll = spreading * _arrival(hump / np.fft.irfft(hump)[0], 0.08 + offsets / phase_velocity(_FREQUENCIES))
    noise = 0.015 * np.random.default_rng(number).standard_normal(reflections.shape)
    return Shot(reflections, first_arrival, ground_roll, noise)


def make_cube() -> tuple[Floats, Floats]:
    """(line, bin, sample): folded layers cut by a fault, and a flat multiple that runs through them."""
    lines, bins, times = np.ogrid[: CUBE_SHAPE[0], : CUBE_SHAPE[1], : CUBE_SHAPE[2]]
    dome = 26 * np.exp(-(((lines - 30) / 20) ** 2) - ((bins - 33) / 24) ** 2)
    depths = times + dome + 0.55 * bins + 0.3 * lines - 4 * (bins > 0.5 * lines + 24)
    rng = np.random.default_rng(0)

    def wavelet(lag: Floats) -> Floats:
        squared = (np.pi * 30 * lag * CUBE_INTERVAL_MS / 1000) ** 2
        return (1 - 2 * squared) * np.exp(-squared)

    layers = sum(
        (-1) ** index * rng.uniform(0.6, 1) * wavelet(depths - top) for index, top in enumerate(range(8, 190, 4))
    )
    multiple = np.broadcast_to(2.5 * wavelet(times - 49.0), CUBE_SHAPE)
    return layers + 0.03 * rng.standard_normal(CUBE_SHAPE), multiple
