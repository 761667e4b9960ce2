"""Means over a square window."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats
from usp.tools.fkkstrip.window_filter import Extremes, Filter
from usp.tools.fkkstrip.window_sums import block_sums, doubled_sums

_LARGEST_POWER_OF_TWO = 1000  # that float64 holds with room to spare
_CACHED_VALUES = 2**15


class Mean(Filter):
    """Arithmetic, geometric, contra-harmonic or harmonic. The last three need positive values."""

    def __init__(self, length: int, kind: str, exponent: float) -> None:
        super().__init__(length)
        self._kind, self._exponent = kind, -1.0 if kind == "harmonic" else exponent
        self.needs_extremes = kind != "arithmetic"
        if kind == "arithmetic":
            self.operator = np.full((length, length), 1 / length**2)

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        """Each row's pictures are laid side by side, so that every pass runs along a whole row."""
        rows, step = extended.reshape(len(extended), -1), extended[0, 0].size
        if self._kind == "arithmetic":
            mean = self._mean(rows, step)
        else:
            low, high = extremes or (extended.min(axis=(0, 1)), extended.max(axis=(0, 1)))
            if step > 1:
                low, high = (np.tile(bound, extended.shape[1]) for bound in (low, high))
            mean = self._lifted_mean(rows, step, np.atleast_1d(np.float64(low)), np.atleast_1d(np.float64(high)))
        return mean.astype(np.float32).reshape(len(mean), -1, *extended.shape[2:])

    def _lifted_mean(self, rows: Floats, step: int, low: Floats, high: Floats) -> Floats:
        """Data that are not all positive are lifted until they are, and lowered again afterwards."""
        lift = np.where(low > 0, 0, np.where(high > low, (high - low) / 255, 1) - low)
        scale = np.sqrt(low + lift) * np.sqrt(high + lift)  # centres the values on 1, so that powers stay in range
        values = rows + lift
        values *= 1 / scale
        if self._kind == "geometric":
            mean = np.exp(self._mean_logarithm(values, step, ((high + lift) / scale).max()))
        elif self._exponent == -1:
            mean = 1 / self._mean(np.reciprocal(values, out=values), step)
        else:
            powers = values**self._exponent
            values *= powers
            mean = self._mean(values, step)
            mean /= self._mean(powers, step)
        columns = slice(mean.shape[1])
        mean *= scale[columns]
        mean -= lift[columns]
        return np.minimum(np.maximum(mean, low[columns], out=mean), high[columns], out=mean)

    def _mean_logarithm(self, values: Floats, step: int, largest: float) -> Floats:
        if self.length * np.log2(largest) > _LARGEST_POWER_OF_TWO:
            return self._mean(np.log(values, out=values), step)
        products = block_sums(values, self.length, np.multiply)  # there are fewer of these to take logarithms of
        return self._mean_of_sums(np.log(products, out=products), step)

    def _mean(self, values: Floats, step: int) -> Floats:
        return self._mean_of_sums(block_sums(values, self.length), step)

    def _mean_of_sums(self, sums: Floats, step: int) -> Floats:
        """Finish a mean from the sums across the rows, which it overwrites, a few rows at a time."""
        means, rows = sums[:, : -2 * self.reach * step], max(_CACHED_VALUES // sums.shape[1], 1)
        for part in (slice(first, first + rows) for first in range(0, len(sums), rows)):
            np.divide(doubled_sums(sums[part], self.length, step), self.length**2, out=means[part])
        return means
