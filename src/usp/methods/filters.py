"""fkkstrip's filters.

Each takes data that already extend `reach` samples beyond the result on both ends of their first two axes. A third
axis holds separate pictures: the time slices of a cube.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce

import numpy as np

from usp.arrays import Complexes, Floats, Mask
from usp.methods import operators
from usp.methods.edges import Edges, extend
from usp.methods.window_sums import run_sums, window_sums

AVERAGE_MEDIANS = ("average-median-1", "average-median-2", "average-median-3")
MEANS = ("arithmetic", "geometric", "contra-harmonic", "harmonic")
KINDS = ("bessel", "gaussian-laplacian", *operators.DETECTORS, *AVERAGE_MEDIANS, *MEANS)

_STRIP_SAMPLES = 2**18  # small enough for the cache; large enough that threads seldom wait for the interpreter

Extremes = tuple[Floats, Floats]  # the least and the greatest value that any window sees, for each picture


class Filter(ABC):
    operator: Floats | None = None  # for the linear ones
    needs_extremes = False

    def __init__(self, length: int) -> None:
        self.length, self.reach = length, length // 2

    @abstractmethod
    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats: ...

    def _strips(self, extended: Floats) -> Iterator[tuple[slice, Floats]]:
        """Rows of the result, and the data for them, in strips that stay in the cache."""
        step = max(_STRIP_SAMPLES // extended[0].size, 4 * self.reach)
        for first in range(0, len(extended) - 2 * self.reach, step):
            yield slice(first, first + step), extended[first : first + step + 2 * self.reach]

    def _result_for(self, extended: Floats) -> Floats:
        rows, columns, *pictures = extended.shape
        return np.empty((rows - 2 * self.reach, columns - 2 * self.reach, *pictures), np.float32)


def make_filter(
    kind: str, length: int, *, intercept: float = 0.05, taper_percent: float = 50, sigma: float = 4, exponent: float = 2
) -> Filter:
    """One of the `KINDS`. An even length is raised by one."""
    length |= 1
    if kind == "bessel":
        return Linear(operators.bessel(length, intercept, taper_percent))
    if kind == "gaussian-laplacian":
        return Linear(operators.laplacian_of_gaussian(length, sigma))
    if kind in operators.DETECTORS:
        return Linear(operators.detector(kind))
    if kind in AVERAGE_MEDIANS:
        return AverageMedian(length, AVERAGE_MEDIANS.index(kind) + 1)
    return Mean(length, kind, exponent)


def filter_record(samples: Floats, live: Mask, method: Filter, edges: Edges, *, subtract: bool) -> None:
    """Replace the live traces by their filtered version, or by what that leaves of them."""
    with np.errstate(all="ignore"):  # an overflow leaves its mark in the result
        store_result(samples, live, method.apply(extend(samples, live, method.reach, edges)), subtract=subtract)


def store_result(samples: Floats, live: Mask, filtered: Floats, *, subtract: bool) -> None:
    where = True if live.all() else live[:, None]
    if subtract:
        np.subtract(samples, filtered, out=samples, where=where)
    else:
        np.copyto(samples, filtered, where=where)


class Linear(Filter):
    """Correlation with an operator, by whichever of three ways is the fastest for the shape at hand."""

    operator: Floats

    def __init__(self, operator: Floats) -> None:
        super().__init__(len(operator))
        self.operator = operator
        self._spectrum: tuple[tuple[int, int], Complexes] | None = None
        self._bands: dict[int, Floats] = {}

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        if extended.ndim == 3:
            return self._by_band(extended)
        return self._by_shifts(extended) if self.length <= 5 else self._by_transform(extended)

    def _by_shifts(self, extended: Floats) -> Floats:
        """Add up the shifted data that share a weight, and multiply once. Flat arrays make each pass one loop."""
        result, width = self._result_for(extended), extended.shape[1]
        groups: dict[float, list[int]] = {}
        for (across, down), weight in np.ndenumerate(self.operator.astype(np.float32)):
            if weight:
                groups.setdefault(float(weight), []).append(across * width + down)
        for rows, strip in self._strips(extended):
            flat, total = strip.ravel(), np.zeros((len(strip) - 2 * self.reach, width), np.float32)
            size = total.size - 2 * self.reach
            for factor, shifts in groups.items():
                first, *others = (flat[shift : shift + size] for shift in shifts)
                part = first + others.pop() if others else first.copy()
                for other in others:
                    part += other
                part *= factor
                total.ravel()[:size] += part
            result[rows] = total[:, : result.shape[1]]
        return result

    def _by_transform(self, extended: Floats) -> Floats:
        from scipy import fft

        rows, columns = extended.shape
        shape = fft.next_fast_len(rows, real=True), fft.next_fast_len(columns, real=True)
        kept = self._spectrum
        if kept is None or kept[0] != shape:
            kept = self._spectrum = shape, fft.rfft2(self.operator, shape).conj().astype(np.complex64)
        spectrum = fft.rfft2(extended, shape)
        spectrum *= kept[1]
        spectrum = fft.ifft(spectrum, axis=0, overwrite_x=True)[: rows - 2 * self.reach]
        return np.asarray(fft.irfft(spectrum, shape[1], overwrite_x=True)[:, : columns - 2 * self.reach])

    def _by_band(self, extended: Floats) -> Floats:
        """For a few columns of many pictures: one matrix product, with the operator repeated along a band."""
        result = self._result_for(extended)
        columns = result.shape[1]
        if (band := self._bands.get(columns)) is None:
            spread = np.zeros((columns, self.length, extended.shape[1]), np.float32)
            for column in range(columns):
                spread[column, :, column : column + self.length] = self.operator
            band = self._bands[columns] = spread.reshape(columns, -1)
        for row in range(len(result)):
            np.matmul(band, extended[row : row + self.length].reshape(band.shape[1], -1), out=result[row])
        return result


class AverageMedian(Filter):
    """Medians of the centre and of arms: means of the `reach` samples that lead away from it in eight directions."""

    def __init__(self, length: int, kind: int) -> None:
        super().__init__(length)
        self._kind = kind

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        result = self._result_for(extended)
        for rows, strip in self._strips(extended):
            centre = strip[self.reach : -self.reach, self.reach : -self.reach]
            upright = [*self._arms(strip, 0, 1), *self._arms(strip, 1, 0)]
            if self._kind == 2:
                result[rows] = _median_of_five(*upright, centre)
                continue
            diagonal = [*self._arms(strip, 1, 1), *self._arms(strip, 1, -1)]
            if self._kind == 1:
                result[rows] = _median_of_nine([*upright, *diagonal, centre])
            else:
                result[rows] = _median(_median_of_five(*upright, centre), _median_of_five(*diagonal, centre), centre)
        return result

    def _arms(self, strip: Floats, across: int, down: int) -> tuple[Floats, Floats]:
        """The two opposite arms along a direction. Both are the same running mean, taken at different places."""
        reach = self.reach
        rows, columns = strip.shape[0] - 2 * reach, strip.shape[1] - 2 * reach
        if len(strip) == self.length:  # for one row, running means over all rows would be wasted
            shifted = [
                strip[reach + step * across :][:1, reach + step * down :][:, :columns]
                for step in range(-reach, reach + 1)
            ]
            return reduce(np.add, shifted[:reach]) / reach, reduce(np.add, shifted[reach + 1 :]) / reach
        means = run_sums(strip, reach, across, down) / np.float32(reach)
        # means[i, j] covers the run whose bounding box has its corner at (i, j).
        before = reach - across * reach, 0 if down > 0 else reach + (down < 0)
        after = reach + across, reach + 1 if down > 0 else reach + down * reach
        first, second = (means[row : row + rows, column : column + columns] for row, column in (before, after))
        return first, second


def _median(a: Floats, b: Floats, c: Floats) -> Floats:
    return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))


def _median_of_five(*values: Floats) -> Floats:
    a, b, c, d, e = values
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    return _median(low, high, e)


def _median_of_nine(values: list[Floats]) -> Floats:
    """Sort three triples; the median is that of the greatest least, the middle middle and the least greatest."""
    lows, middles, highs = [], [], []
    for a, b, c in (values[0:3], values[3:6], values[6:9]):
        low, high = np.minimum(a, b), np.maximum(a, b)
        lows.append(np.minimum(low, c))
        middles.append(np.maximum(low, np.minimum(high, c)))
        highs.append(np.maximum(high, c))
    return _median(reduce(np.maximum, lows), _median(*middles), reduce(np.minimum, highs))


class Mean(Filter):
    """One of the `MEANS` over a square window. All but the arithmetic lift the data to positive values first."""

    def __init__(self, length: int, kind: str, exponent: float) -> None:
        super().__init__(length)
        self._kind, self._exponent = kind, -1.0 if kind == "harmonic" else exponent
        self.needs_extremes = kind != "arithmetic"
        if kind == "arithmetic":
            self.operator = np.full((length, length), 1 / length**2)

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        if self._kind == "arithmetic":
            return self._mean(extended).astype(np.float32)
        low, high = extremes or (extended.min(axis=(0, 1)), extended.max(axis=(0, 1)))
        low, high = np.asarray(low, np.float64), np.asarray(high, np.float64)
        lift = np.where(low > 0, 0, np.where(high > low, (high - low) / 255, 1) - low)
        scale = np.sqrt(low + lift) * np.sqrt(high + lift)  # centres the values on 1, so that powers stay in range
        values = extended + lift
        values /= scale
        if self._kind == "geometric":
            mean = np.exp(self._mean(np.log(values, out=values)))
        elif self._exponent == -1:
            mean = 1 / self._mean(np.reciprocal(values, out=values))
        else:
            powers = values**self._exponent
            values *= powers
            mean = self._mean(values)
            mean /= self._mean(powers)
        mean *= scale
        mean -= lift
        return np.asarray(np.clip(mean, low, high, out=mean), np.float32)

    def _mean(self, values: Floats) -> Floats:
        sums = window_sums(window_sums(values, self.length).swapaxes(0, 1), self.length)
        sums /= self.length**2
        return sums.swapaxes(0, 1)
