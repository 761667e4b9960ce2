"""Filtering with an operator."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Complexes, Floats, aligned_empty, fast_length, whole_lines
from usp.tools.fkkstrip.band import ROWS, Band
from usp.tools.fkkstrip.window_filter import Extremes, Filter, Precision

_LONGEST_BY_PRODUCTS = 15


class Linear(Filter):
    """Correlation with an operator: by matrix products if that is short, and else by transforms."""

    operator: Floats

    def __init__(self, operator: Floats) -> None:
        super().__init__(len(operator))
        self.operator = operator
        self._band = Band(operator) if self.length <= _LONGEST_BY_PRODUCTS else None
        self.strip_samples = self._band.strip_samples if self._band else None
        self._spectrum: tuple[tuple[int, int], Complexes] | None = None
        self._mixings: dict[tuple[int, int, Precision], Floats] = {}

    def input_array(self, shape: tuple[int, ...], precision: Precision) -> Floats:
        rows, columns, *times = shape
        if self._band and not times:  # each row is followed by its copies
            longer, wider = rows + -(rows - 2 * self.reach) % ROWS, whole_lines(columns)
            array = aligned_empty((longer, self._band.copies * wider), precision, ahead=self.reach)
        else:
            wider = fast_length(columns)
            array = aligned_empty((rows if times else fast_length(rows), wider, *times), precision)
        array[rows:] = array[:, columns:wider] = 0
        return array

    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats:
        if extended.ndim == 3:
            return self._by_mixing(extended)
        return self._by_products(extended, self._band) if self._band else self._by_transform(extended)

    def _by_products(self, extended: Floats, band: Band) -> Floats:
        copies = extended.reshape(len(extended), band.copies, -1)[:, :, self.reach : -self.reach]
        blocks, columns = band.blocks(copies), copies.shape[2]
        band.fill(copies, [extended[:, shift : shift + columns] for shift in range(self.length)])
        result = aligned_empty((len(blocks), ROWS, columns + 2 * self.reach), extended.dtype)
        np.matmul(band.weights.reshape(ROWS, -1), blocks, out=result[..., :columns])
        return result.reshape(len(blocks) * ROWS, -1)[:, :columns]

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

    def _by_mixing(self, extended: Floats) -> Floats:
        """Transform each line along its length. For each wavenumber, a result is then a weighted sum of lines."""
        lines, columns, _ = extended.shape
        spectra = np.fft.rfft(extended, axis=1, norm="ortho")
        mixed, real = np.empty((lines - 2 * self.reach, *spectra.shape[1:]), spectra.dtype), extended.dtype
        weights = self.mixing(lines, columns, real.type)
        np.matmul(weights, spectra.view(real).swapaxes(0, 1), out=mixed.view(real).swapaxes(0, 1))
        return np.fft.irfft(mixed, columns, axis=1, norm="ortho")[:, self.reach :]

    def mixing(self, lines: int, columns: int, precision: Precision = np.float32) -> Floats:
        """The weights, by (wavenumber, result, line). They are real, since these operators are even along a line."""
        if (key := (lines, columns, precision)) not in self._mixings:
            assert np.allclose(self.operator, self.operator[:, ::-1])
            angles = 2 * np.pi * np.outer(np.fft.rfftfreq(columns), np.arange(self.length) - self.reach)
            weights = np.zeros((len(angles), lines - 2 * self.reach, lines), precision)
            for row in range(weights.shape[1]):
                weights[:, row, row : row + self.length] = np.cos(angles) @ self.operator.T
            self._mixings[key] = weights
        return self._mixings[key]
