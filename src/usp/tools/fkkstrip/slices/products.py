"""A short linear operator on one line at a time, by matrix products that go straight to the output.

The tapers, and the subtraction from the input, are folded into the matrices.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.tool import Warn
from usp.tool.work import Floats, aligned_empty, sample_arithmetic, whole_lines
from usp.tools.fkkstrip.band import ROWS, Band
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.slices.groups import Line


class ProductFilter:
    """A `GroupFilter` that holds the lines as they are."""

    size = 1

    def __init__(self, filtering: Filtering, operator: Floats, shape: tuple[int, int]) -> None:
        (width, depth), reach, rows = shape, len(operator) // 2, min(ROWS, shape[0])
        self._shape, self._reach, self._subtract, self._band = shape, reach, filtering.subtract, Band(operator.T, rows)
        self._step = rows * max(min(self._band.strip_samples // depth, width) // rows, 1)  # the columns in a strip
        column_weights = filtering.edges[1].weights(np.arange(-reach, width + reach), width)
        self._tapers = sliding_window_view(column_weights, rows + 2 * reach)[:, None, :, None]  # from each column on
        self._plain = self._matrices(1)

    def hold(self, samples: Floats) -> Floats:
        return samples

    def group(self, lines: Sequence[Line]) -> _OneLine:
        return _OneLine(self, lines)

    def _matrices(self, own_weight: float) -> Floats:
        """For a product that starts at each column, on a line that the taper across the lines weighs so."""
        matrices = self._band.weights * self._tapers
        matrices[..., 0] *= own_weight
        if self._subtract:
            matrices *= -1
            matrices[..., 0] += np.eye(matrices.shape[1], matrices.shape[2], self._reach, np.float32)
        return np.asarray(matrices.reshape(*matrices.shape[:2], -1), np.float32)

    def filter(self, lines: Sequence[Line], out: Floats) -> None:
        (width, depth), reach, step, band = self._shape, self._reach, self._step, self._band
        own, rows = lines[reach], len(band.weights)
        matrices = self._plain if own.weight == 1 else self._matrices(own.weight)
        weighted = [line.content if line is own else self._weighted(line) for line in lines]
        copies = aligned_empty((step + 2 * reach, band.copies, whole_lines(depth)))[:, :, :depth]
        blocks = band.blocks(copies)
        for first in (*range(0, width - step, step), width - step):
            inside = slice(max(first - reach, 0), min(first + step + reach, width))
            start, stop = inside.start - first + reach, inside.stop - first + reach
            shifted = [samples[inside] for samples in weighted]
            copies[start:stop, 0] = shifted[reach]
            band.fill(copies[start:stop], shifted)
            if stop - start < len(copies):
                copies[:start], copies[stop:] = copies[start], copies[stop - 1]
            np.matmul(
                matrices[first : first + step : rows], blocks, out=out[first : first + step].reshape(-1, rows, depth)
            )

    def _weighted(self, line: Line) -> Floats:
        if line.content is None or line.weight == 0:
            return np.broadcast_to(np.float32(0), self._shape)
        samples: Floats = line.content
        return samples if line.weight == 1 else samples * np.float32(line.weight)


class _OneLine(NamedTuple):
    common: ProductFilter
    lines: Sequence[Line]

    def write(self, index: int, out: Floats, warn: Warn) -> None:
        with sample_arithmetic():
            self.common.filter(self.lines, out)
