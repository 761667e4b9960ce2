"""The average-median filters, by sorting networks over whole arrays."""

from __future__ import annotations

from functools import reduce

import numpy as np

from usp.tool.work import Floats
from usp.tools.fkkstrip.window_filter import Extremes, Filter
from usp.tools.fkkstrip.window_sums import block_sums, doubled_sums


class AverageMedian(Filter):
    """Medians of the centre and of arms: means of the `reach` samples that lead away from it in eight directions."""

    strip_samples = 2**16
    least_tile_area = 9000

    def __init__(self, length: int, kind: int) -> None:
        super().__init__(length)
        self._kind = kind

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        """In the flattened data, each direction is one step. What wraps round a row's end is left out at last."""
        across, down, reach = extended[0].size, extended[0, 0].size, self.reach
        flat, first = extended.ravel(), reach * (across + down)
        centres = slice(first, len(flat) - first)
        centre, upright = flat[centres], [*self._arms(flat, centres, down), *self._arms(flat, centres, across)]
        if self._kind == 2:
            medians = _median_of_five(*upright, centre)
        else:
            diagonal = [*self._arms(flat, centres, across + down), *self._arms(flat, centres, across - down)]
            if self._kind == 1:
                medians = _median_of_nine([*upright, *diagonal, centre])
            else:
                medians = _median(_median_of_five(*upright, centre), _median_of_five(*diagonal, centre), centre)
        rows, columns, *times = extended.shape
        return np.ndarray((rows - 2 * reach, columns - 2 * reach, *times), np.float32, medians, 0, extended.strides)

    def _arms(self, flat: Floats, centres: slice, step: int) -> tuple[Floats, Floats]:
        """The two opposite arms along a direction. Both are the same running mean, taken at different places."""
        reach, size = self.reach, centres.stop - centres.start

        before, apart = centres.start - reach * step, (reach + 1) * step
        if reach == 1:
            return flat[before:][:size], flat[before + apart :][:size]
        if size < apart:  # they have nothing in common, as in a tile of a few lines
            return _few_means(flat, before, size, reach, step), _few_means(flat, before + apart, size, reach, step)
        both = doubled_sums(flat[before : centres.stop + reach * step], reach, step)
        both /= np.float32(reach)
        return both[:size], both[apart:]


def _few_means(flat: Floats, first: int, count: int, length: int, step: int) -> Floats:
    """From each of `count` places, the mean of `length` values `step` apart. It takes whole rows of `step` values."""
    size = (-(-count // step) + length - 1) * step
    start = min(first, len(flat) - size)
    sums = block_sums(flat[start : start + size].reshape(-1, step), length, precision=np.float32)
    return np.divide(sums, np.float32(length), out=sums).ravel()[first - start :][:count]


def _median(a: Floats, b: Floats, c: Floats) -> Floats:
    return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))


def _median_of_five(*values: Floats) -> Floats:
    a, b, c, d, e = values
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    return _median(low, high, e)


def _median_of_nine(values: list[Floats]) -> Floats:
    """Sort three triples, and take the median of the largest low, the median middle and the smallest high."""
    lows, middles, highs = [], [], []
    for a, b, c in (values[0:3], values[3:6], values[6:9]):
        low, high = np.minimum(a, b), np.maximum(a, b)
        lows.append(np.minimum(low, c))
        middles.append(np.maximum(low, np.minimum(high, c)))
        highs.append(np.maximum(high, c))
    return _median(reduce(np.maximum, lows), _median(*middles), reduce(np.minimum, highs))
