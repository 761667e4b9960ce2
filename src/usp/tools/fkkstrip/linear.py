"""Filtering with an operator."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from usp.arrays import Complexes, Floats, aligned_empty
from usp.tools.fkkstrip.window_filter import Extremes, Filter, Precision

_LONGEST_BY_PRODUCTS = 15
_PRODUCT_ROWS = 4
_LINE_SAMPLES = 16  # in a line of the cache
_PRODUCT_SAMPLES = 2**19  # of all the copies of a strip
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
        self._is_even = np.array_equal(operator, operator[:, ::-1])  # along the second axis
        self._shifts = [self.reach, *range(self.reach), *([] if self._is_even else range(self.reach + 1, self.length))]
        if self.length <= _LONGEST_BY_PRODUCTS:
            self.strip_samples = _PRODUCT_SAMPLES // (len(self._shifts) + 2)
        self._spectrum: tuple[tuple[int, int], Complexes] | None = None
        self._bands: dict[int, Floats] = {}
        self._mixings: dict[tuple[int, int], Floats] = {}

    def room(self, shape: tuple[int, ...], precision: Precision) -> Floats:
        rows, columns, *times = shape
        if times and not self.mixes_spectra:
            wider = columns + -(columns - 2 * self.reach) % _BAND_COLUMNS
            room = aligned_empty((wider, rows, *times), precision).swapaxes(0, 1)
        elif times:
            room = aligned_empty((rows, fast_length(columns), *times), precision)
        elif self.length > _LONGEST_BY_PRODUCTS:
            room = aligned_empty((fast_length(rows), fast_length(columns)), precision)
        else:
            longer, wider = rows + -(rows - 2 * self.reach) % _PRODUCT_ROWS, columns + -columns % _LINE_SAMPLES
            room = aligned_empty((longer, len(self._shifts) * wider), precision, ahead=self.reach)
            room[rows:] = room[:, columns:wider] = 0
            return room
        room[rows:] = room[:, columns:] = 0
        return room

    def lines_at_once(self) -> int:
        return super().lines_at_once() if self.mixes_spectra else _BAND_LINES

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        if extended.ndim == 3:
            return self._by_mixing(extended) if self.mixes_spectra else self._by_band(extended)
        return self._products(extended)() if self.length <= _LONGEST_BY_PRODUCTS else self._by_transform(extended)

    def bound_to(self, room: Floats) -> Callable[[], Floats]:
        return self._products(room) if self.length <= _LONGEST_BY_PRODUCTS else super().bound_to(room)

    def _products(self, room: Floats) -> Callable[[], Floats]:
        """Put shifted copies after each row, so that a few rows of the result are one small matrix product.

        An even operator has one weight for two opposite shifts, so those share a copy, which is their sum.
        """
        reach, weights = self.reach, self._row_weights
        copies = room.reshape(len(room), len(self._shifts), -1)[:, :, reach:-reach]
        count, columns, (row, *strides) = (len(room) - 2 * reach) // _PRODUCT_ROWS, copies.shape[2], copies.strides
        shifted = [room[:, shift : shift + columns] for shift in range(self.length)]
        moves = [(shifted[shift], shifted[-1 - shift], copies[:, at]) for at, shift in enumerate(self._shifts)][1:]
        blocks = as_strided(copies, (count, weights.shape[1], columns), (_PRODUCT_ROWS * row, *strides))
        products = aligned_empty((count, _PRODUCT_ROWS, columns + 2 * reach), room.dtype)[:, :, :columns]
        result = products.reshape(-1, columns)

        def correlate() -> Floats:
            for one, opposite, copy in moves:
                if self._is_even:
                    np.add(one, opposite, out=copy)
                else:
                    copy[:] = one
            np.matmul(weights, blocks, out=products)
            return result

        return correlate

    @cached_property
    def _row_weights(self) -> Floats:
        """From (row, copy) of the data to a few rows of the result."""
        weights = np.zeros((_PRODUCT_ROWS, _PRODUCT_ROWS + 2 * self.reach, len(self._shifts)), np.float32)
        for row in range(_PRODUCT_ROWS):
            weights[row, row : row + self.length] = self.operator[:, self._shifts]
        return weights.reshape(_PRODUCT_ROWS, -1)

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
        blocks = blocks[:: _BAND_COLUMNS * lines].swapaxes(1, 2)
        result = np.matmul(band, blocks, out=aligned_empty((len(blocks), len(band), times), extended.dtype))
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
            assert self._is_even
            angles = 2 * np.pi * np.outer(np.fft.rfftfreq(columns), np.arange(self.length) - self.reach)
            weights = np.zeros((len(angles), lines - 2 * self.reach, lines), np.float32)
            for row in range(weights.shape[1]):
                weights[:, row, row : row + self.length] = np.cos(angles) @ self.operator.T
            self._mixings[lines, columns] = weights
        return self._mixings[lines, columns]


def fast_length(least: int) -> int:
    """The first length from here that is a power of two times a few threes and fives."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45, 75, 135))
