"""A long linear operator on a group of lines, by way of their spectra.

Each line is transformed along its length, once. For each wavenumber, a result is then a weighted sum of the lines
around it, which makes a group's results one matrix product. The subtraction from the input is a part of that sum, so
only a line's spectrum has to be kept, with the few samples that its taper has changed.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from usp.tool import Warn
from usp.tool.work import Complexes, Floats, fast_length, sample_arithmetic
from usp.tools.fkkstrip.edges import taper
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.linear import Linear
from usp.tools.fkkstrip.slices.groups import HELD_BYTES, Line, SharedTasks, even_parts

_GROUP_LINES = 8
_PART_SAMPLES = 2**19  # of the spectra that are mixed at once


class SpectrumFilter:
    """A `GroupFilter` that holds each line's spectrum."""

    def __init__(self, filtering: Filtering, method: Linear, shape: tuple[int, int]) -> None:
        self.method, self.subtract, (self.width, self.depth) = method, filtering.subtract, shape
        edge = filtering.edges[1]
        self.pad = min(edge.pad, method.reach)
        self.points = fast_length(self.width + self.pad + method.reach)  # the zeros at the end serve both ends
        fits = (2 * method.reach + 3 * _GROUP_LINES) * 4 * self.points * self.depth <= HELD_BYTES
        self.size = _GROUP_LINES if fits else _GROUP_LINES // 2
        self.weights = edge.weights(np.arange(-self.pad, self.width + self.pad), self.width)
        self.tapered = np.flatnonzero(self.weights[self.pad :][: self.width] < 1)

    def hold(self, samples: Floats) -> _Spectrum:
        return _Spectrum(self, samples)

    def group(self, lines: Sequence[Line]) -> _MixedGroup:
        return _MixedGroup(self, lines)


class _Spectrum:
    """A line's samples, until a thread has time to transform them."""

    values: Complexes  # (wavenumber, time)
    tapered_off: Floats  # what the taper took from the columns that it covers

    def __init__(self, common: SpectrumFilter, samples: Floats) -> None:
        pad, stop = common.pad, common.pad + common.width
        # It has the size of a spectrum, so that the next spectrum can take its place in memory.
        padded = np.empty((common.points + 2, common.depth), np.float32)[:-2]
        padded[:pad], padded[pad:stop], padded[stop : stop + pad] = samples[0], samples, samples[-1]
        self.task = SharedTasks([partial(self._transform, common, padded)])

    def _transform(self, common: SpectrumFilter, padded: Floats) -> None:
        extended, places = padded[: len(common.weights)], common.tapered + common.pad
        padded[len(extended) :], untapered = 0, padded[places]
        taper(extended, common.weights)
        self.tapered_off = untapered - padded[places]
        self.values = np.fft.rfft(padded, axis=0, norm="ortho")


class _MixedGroup:
    def __init__(self, common: SpectrumFilter, lines: Sequence[Line]) -> None:
        reach, spectra = common.method.reach, [line.content for line in lines]
        self._common, self._own = common, spectra[reach:-reach]
        weights = common.method.mixing(len(lines), common.points) * np.array(
            [line.weight for line in lines], np.float32
        )
        if common.subtract:
            weights = np.eye(len(self._own), len(lines), reach, np.float32) - weights
        self._mixed = np.empty((len(self._own), len(weights), common.depth), np.complex64)
        parts = even_parts(len(weights), _PART_SAMPLES // (2 * common.depth * len(lines)))
        self._transforms = SharedTasks(one.task.complete for one in spectra if one is not None and not one.task.is_done)
        self._mixes = SharedTasks(partial(self._mix, spectra, weights, part) for part in parts)

    def _mix(self, spectra: list[_Spectrum | None], weights: Floats, part: slice) -> None:
        mixed = self._mixed[:, part]
        zeros = np.broadcast_to(np.complex64(0), mixed.shape[1:])
        stack = np.array([zeros if one is None else one.values[part] for one in spectra])
        np.matmul(weights[part], stack.view(np.float32).swapaxes(0, 1), out=mixed.view(np.float32).swapaxes(0, 1))

    def write(self, index: int, out: Floats, warn: Warn) -> None:
        common = self._common
        self._transforms.complete()
        self._mixes.complete()
        with sample_arithmetic():
            out[:] = np.fft.irfft(self._mixed[index], common.points, axis=0, norm="ortho")[common.pad :][: common.width]
            if common.subtract:
                out[common.tapered] += self._own[index].tapered_off
