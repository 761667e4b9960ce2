"""Filtering with an operator."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Complexes, Floats
from usp.tools.fkkstrip.window_filter import Extremes, Filter

_LONGEST_BY_SHIFTS = 5
_LONGEST_BY_BAND = 9
_BAND_COLUMNS = 4
_BAND_LINES = 2


class Linear(Filter):
    """Correlation with an operator, by whichever of three ways is the fastest for the shape at hand."""

    operator: Floats

    def __init__(self, operator: Floats) -> None:
        super().__init__(len(operator))
        self.operator = operator
        self.mixes_spectra = self.length > _LONGEST_BY_BAND  # when it filters time slices
        self._spectrum: tuple[tuple[int, int], Complexes] | None = None
        self._bands: dict[int, Floats] = {}
        self._mixings: dict[tuple[int, int], Floats] = {}

    def room(self, rows: int, columns: int) -> tuple[int, int]:
        return (rows, columns) if self.length <= _LONGEST_BY_SHIFTS else (fast_length(rows), fast_length(columns))

    def lines_at_once(self) -> int:
        return super().lines_at_once() if self.mixes_spectra else _BAND_LINES

    def empty_tile(self, lines: int, columns: int, times: int, precision: type[np.floating[Any]]) -> Floats:
        if self.mixes_spectra:
            return np.empty((lines, fast_length(columns), times), precision)
        return np.empty((columns + -(columns - 2 * self.reach) % _BAND_COLUMNS, lines, times), precision).swapaxes(0, 1)

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        if extended.ndim == 3:
            return self._by_mixing(extended) if self.mixes_spectra else self._by_band(extended)
        return self._by_shifts(extended) if self.length <= _LONGEST_BY_SHIFTS else self._by_transform(extended)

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
        """Correlate by FFT. NumPy's stays in float32 with norm="ortho", and spares the slow import of SciPy's."""
        shape = rows, columns = extended.shape
        kept = self._spectrum
        precision = np.result_type(extended, np.complex64)
        if kept is None or kept[0] != shape or kept[1].dtype != precision:
            kept = self._spectrum = shape, np.fft.rfft2(self.operator, shape).conj().astype(precision)
        spectrum = np.fft.rfft(extended, norm="ortho")
        np.fft.fft(spectrum, axis=0, norm="ortho", out=spectrum)
        spectrum *= kept[1]
        np.fft.ifft(spectrum, axis=0, norm="ortho", out=spectrum)
        return np.fft.irfft(spectrum[: rows - 2 * self.reach], columns, norm="ortho")[:, : columns - 2 * self.reach]

    def _by_band(self, extended: Floats) -> Floats:
        """Correlate many time slices at once, as products with a banded matrix that repeats the operator."""
        lines, _, times = extended.shape
        rows, band = lines - 2 * self.reach, self._band(lines)
        blocks = sliding_window_view(extended.swapaxes(0, 1).reshape(-1, times), band.shape[1], axis=0)
        result = band @ blocks[:: _BAND_COLUMNS * lines].swapaxes(1, 2)
        return result.reshape(-1, rows, times).swapaxes(0, 1)

    def _band(self, lines: int) -> Floats:
        """From (column, line) of the data to (column, line) of the result, for a few columns."""
        if lines not in self._bands:
            band = np.zeros((_BAND_COLUMNS, lines - 2 * self.reach, _BAND_COLUMNS + 2 * self.reach, lines), np.float32)
            for column, row in np.ndindex(band.shape[:2]):
                band[column, row, column : column + self.length, row : row + self.length] = self.operator.T
            self._bands[lines] = band.reshape(-1, band.shape[2] * lines)
        return self._bands[lines]

    def _by_mixing(self, extended: Floats) -> Floats:
        """Transform each line along its length. For each wavenumber, a result is then a weighted sum of lines."""
        lines, columns, _ = extended.shape
        spectra = np.fft.rfft(extended, axis=1, norm="ortho")
        mixed = self.mixing(lines, columns) @ spectra.view(extended.dtype).swapaxes(0, 1)
        return np.fft.irfft(mixed.view(spectra.dtype).swapaxes(0, 1), columns, axis=1, norm="ortho")[:, self.reach :]

    def mixing(self, lines: int, columns: int) -> Floats:
        """The weights, by (wavenumber, result, line). They are real, since these operators are even along a line."""
        if (lines, columns) not in self._mixings:
            assert np.allclose(self.operator, self.operator[:, ::-1])
            angles = 2 * np.pi * np.outer(np.fft.rfftfreq(columns), np.arange(self.length) - self.reach)
            weights = np.zeros((len(angles), lines - 2 * self.reach, lines), np.float32)
            for row in range(weights.shape[1]):
                weights[:, row, row : row + self.length] = np.cos(angles) @ self.operator.T
            self._mixings[lines, columns] = weights
        return self._mixings[lines, columns]


def fast_length(least: int) -> int:
    """The first length from here that is a power of two times a few threes and fives."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45, 75, 135))
