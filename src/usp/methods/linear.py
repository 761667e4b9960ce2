"""Filtering with an operator."""

from __future__ import annotations

import numpy as np

from usp.arrays import Complexes, Floats
from usp.methods.window_filter import Extremes, Filter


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
