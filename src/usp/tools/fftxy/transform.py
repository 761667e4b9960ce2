"""The 2-D Fourier transform in fftxy's layout, and its inverse.

Row i has kx = i - nx // 2, and column j of each half has ky = ny // 2 - j. So the first ny // 2 + 1 columns are a real
transform's, backwards. The others mirror them through the origin, and cost no arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np

from usp.tool.work import Complexes, Floats

_STRIP_VALUES = 2**15  # so that a strip's intermediate results stay in the cache
_LARGE_RECORD = 2**16  # values
_ASYMMETRY = 1e-4  # of the largest amplitude; rounding, as to IBM floats, leaves less


def _library(nx: int, ny: int) -> tuple[ModuleType, dict[str, bool]]:
    """SciPy's transforms are twice as fast as NumPy's, but small records do not repay the time to import them.

    With the module comes its option, if it has one, to work in place.
    """
    return (import_module("scipy.fft"), {"overwrite_x": True}) if nx * ny > _LARGE_RECORD else (np.fft, {})


def _strips(nx: int, ny: int) -> Iterator[tuple[slice, slice, slice]]:
    """Runs of kx: their rows in the order of an FFT, their rows in the layout, and the layout's rows for -kx."""
    step, centre, first = max(1, _STRIP_VALUES // (ny // 2 + 1)), nx // 2, 1 - nx % 2
    if first:  # the Nyquist wavenumber of an even count is its own opposite
        yield slice(centre, centre + 1), slice(0, 1), slice(0, 1)
    for start, stop, shift in ((first, centre, nx - centre), (centre, nx, -centre)):
        for row in range(start, stop, step):
            end = min(row + step, stop)
            opposite = slice(2 * centre - row, 2 * centre - end if end <= 2 * centre else None, -1)
            yield slice(row + shift, end + shift), slice(row, end), opposite


def forward(samples: Floats, result: Floats) -> None:
    """Fill the (nx, 2 ny) `result` with the amplitudes and phases of the samples, zero-filled to (nx, ny)."""
    nx, ny = len(result), result.shape[1] // 2
    fft, in_place = _library(nx, ny)
    spectrum = fft.fft(fft.rfft(samples, ny, norm="forward"), nx, axis=0, norm="forward", **in_place)
    spectrum = spectrum.astype(np.complex64, copy=False)  # NumPy 1 works in double precision
    for column in (0, ny // 2) if ny % 2 == 0 else (0,):  # these mirror themselves, but for rounding
        spectrum[: nx // 2 : -1, column] = spectrum[1 : (nx + 1) // 2, column].conj()
    amplitudes, phases, centre = result[:, :ny], result[:, ny:], ny // 2
    for fft_rows, rows, opposite in _strips(nx, ny):
        sizes, angles = np.abs(spectrum[fft_rows]), np.angle(spectrum[fft_rows])
        amplitudes[rows, : centre + 1], phases[rows, : centre + 1] = sizes[:, ::-1], angles[:, ::-1]
        np.negative(angles, out=angles)
        amplitudes[opposite, centre + 1 :] = sizes[:, 1 : ny - centre]
        phases[opposite, centre + 1 :] = angles[:, 1 : ny - centre]


def _set_complex(amplitudes: Floats, phases: Floats, result: Complexes) -> None:
    np.multiply(np.cos(phases), amplitudes, out=result.real)
    np.multiply(np.sin(phases), amplitudes, out=result.imag)


def inverse(transform: Floats, traces: int, samples: int) -> tuple[Floats, bool]:
    """The first traces and samples of the real part of the inverse, and whether there was no imaginary part."""
    nx, ny = len(transform), transform.shape[1] // 2
    amplitudes, phases, centre = transform[:, :ny], transform[:, ny:], ny // 2
    spectrum, paired, asymmetry = np.zeros((nx, centre + 1), np.complex64), slice(1, ny - centre), 0.0
    for fft_rows, rows, opposite in _strips(nx, ny):
        sizes, other_sizes = amplitudes[rows, centre::-1].copy(), amplitudes[opposite, centre + 1 :]
        if sizes.max() == sizes.min() == 0 and not (other_sizes != 0).any():  # as much of a muted transform is
            continue
        angles, other_angles = phases[rows, centre::-1].copy(), -phases[opposite, centre + 1 :]
        _set_complex(sizes, angles, spectrum[fft_rows])
        if not (np.array_equal(sizes[:, paired], other_sizes) and np.array_equal(angles[:, paired], other_angles)):
            # The real part is the inverse of the mean of the two halves.
            own, other = spectrum[fft_rows, paired], np.empty(other_sizes.shape, np.complex64)
            _set_complex(other_sizes, other_angles, other)
            asymmetry = max(asymmetry, float(np.abs(own - other).max()))
            own[:] = (own + other) / 2
    is_real = not asymmetry or asymmetry <= _ASYMMETRY * float(np.abs(amplitudes).max())
    fft, in_place = _library(nx, ny)
    spectrum = fft.ifft(spectrum, axis=0, norm="forward", **in_place)
    return fft.irfft(spectrum[:traces], ny, norm="forward")[:, :samples], is_real
