"""Overlapping blocks of stations, short enough for a reflection to be straight, and their stacks along its dips."""

from __future__ import annotations

from typing import cast

import numpy as np

from usp.tool.work import Complexes, Floats, Integers
from usp.tools.eign.fan.cells import A, power

_CYCLES = 6.0  # periods of the ground roll by which the steepest reflection falls across a block
_NARROWEST, _WIDEST = 6, 18  # stations
_STEPS_IN_BLOCK, _SHORTEST_STEP = 4, 3
_DIPS_TO_A_CYCLE = 8  # the scan's step, against one period of the ground roll across a block
_FEWEST_DIPS, _MOST_DIPS = 3, 24  # on each side of flat


class Blocks:
    """`steepest_s` is a reflection's largest step in time from one station to the next."""

    def __init__(self, stations: int, frequencies: Floats, steepest_s: float, noise_hz: float) -> None:
        self.width = width = min(int(np.clip(_CYCLES / (steepest_s * noise_hz), _NARROWEST, _WIDEST)), stations)
        step = max(width // _STEPS_IN_BLOCK, _SHORTEST_STEP)
        starts = np.unique([*range(0, stations - width, step), stations - width])
        self._stations = starts[:, None] + np.arange(width)
        centres = starts + (width - 1) / 2
        self.nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, np.arange(stations) - 0.5)  # to each station
        self.cycles = float(width * steepest_s * noise_hz)  # with few, ground roll looks as flat as a reflection

        each_side = int(np.clip(_DIPS_TO_A_CYCLE * self.cycles, _FEWEST_DIPS, _MOST_DIPS))
        self.dips = np.linspace(-1, 1, 2 * each_side + 1)  # as shares of the steepest
        self._cycles_a_station = frequencies[:, None, None] * self.dips * steepest_s
        taper = np.sin(np.pi * np.arange(1, width + 1) / (width + 1)).astype(np.float32)
        self._weights = taper / taper.sum()
        self._flatten = self.plane_waves(width).conj() * self._weights[:, None]

    def plane_waves(self, stations: int) -> Complexes:
        """By (frequency, station, dip)."""
        return np.exp(-2j * np.pi * self._cycles_a_station * np.arange(stations)[:, None]).astype(np.complex64)

    def _gather(self, values: A) -> A:
        """(station, frame) becomes (block, frame, station within the block)."""
        return cast("A", values[self._stations].transpose(0, 2, 1))

    def median(self, values: Floats) -> Floats:
        """(station, frame) becomes (block, frame)."""
        ranked = np.sort(self._gather(values))
        middle: Floats = (ranked[..., self.width // 2] + ranked[..., (self.width - 1) // 2]) / 2
        return middle

    def scan(self, cells: Complexes, band: Floats) -> Floats:
        """By (block, frame, dip), the power of the stack, as a mean over the frequencies with the weights `band`."""
        squares = np.zeros((len(self._stations) * cells.shape[1], 2 * len(self.dips)), np.float32)
        for index in np.flatnonzero(band):
            weighted = self._flatten[index] * np.sqrt(band[index] / band.sum())
            parts = (self._gather(cells[..., index]).reshape(-1, self.width) @ weighted).view(np.float32)
            squares += np.square(parts, out=parts)  # real and imaginary, side by side
        spectrum: Floats = (squares[:, ::2] + squares[:, 1::2]).reshape(len(self._stations), cells.shape[1], -1)
        return spectrum

    def stack(self, cells: Complexes, index: int, dips: Integers) -> Floats:
        """By (block, frame), the power of the stack at the frequency `index`, along each one's own dip."""
        return power(np.einsum("bfs,bfs->bf", self._gather(cells[..., index]), self._flatten[index].T[dips]))

    def mean(self, values: Floats) -> Floats:
        """(station, frame) becomes (block, frame), with the weights of a stack."""
        mean: Floats = self._gather(values) @ self._weights
        return mean

    def shared_power(self, stacked: Floats, strength: Floats) -> Floats:
        """By (block, frame), the power that the traces have in common: their stack's, less what unrelated ones give.

        The traces' own `strength` is by (station, frame).
        """
        squares = np.square(self._weights)
        shared: Floats = (stacked - self._gather(strength) @ squares) / (1 - squares.sum())
        return shared
