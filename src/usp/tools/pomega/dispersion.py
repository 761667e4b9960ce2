"""The phase-shift dispersion image,  F(f, p) = | sum over traces j of exp(i (phase_j(f) + 2 pi f p r_j)) |."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from usp.arrays import Complexes, Floats
from usp.errors import ParameterError

_CHUNK_ELEMENTS = 2**17  # frequencies and traces are worked on in chunks that stay in the cache
_PRODUCT_COLUMNS = 8  # BLAS is fastest on a multiple of this


class Scan(NamedTuple):
    """The image's axes: slownesses, and bins 0 to `last_bin` of a `size`-point transform, empty below `first_bin`."""

    slownesses: Floats
    size: int
    spacing_hz: float
    first_bin: int
    last_bin: int

    @classmethod
    def of(
        cls, samples: int, interval_ms: float, band_hz: tuple[float, float], velocities: tuple[float, float], rays: int
    ) -> Scan:
        if velocities[0] == velocities[1] and rays > 1:
            raise ParameterError(
                f"the first and last velocity are both {velocities[0]:g}; give the two ends of a range"
            )
        size = 1 << (samples - 1).bit_length()
        spacing = 1000 / (size * interval_ms)
        first, last = math.ceil(band_hz[0] / spacing - 1e-9), min(math.floor(band_hz[1] / spacing + 1e-9), size // 2)
        if first > last:
            raise ParameterError(
                f"the transform has frequencies every {spacing:g} Hz up to {size // 2 * spacing:g}, and none from "
                f"{band_hz[0]:g} to {band_hz[1]:g}; widen that range"
            )
        return cls(np.linspace(1 / velocities[0], 1 / velocities[1], rays), size, spacing, first, last)

    @property
    def frequencies(self) -> Floats:
        return self.spacing_hz * np.arange(self.last_bin + 1, dtype=np.float64)


def phase_shift_image(samples: Floats, distances: Floats, delays_ms: Floats, scan: Scan) -> Floats:
    """F as (slowness, frequency), for (trace, sample) data.

    The slownesses are evenly spaced, so with n = a B + b the factor exp(i 2 pi f p_n r) splits into one for a and one
    for b. That makes the sum over traces a matrix product, and needs 2 sqrt(rays) factors a trace, not `rays`. The
    frequencies are evenly spaced too, so each chunk of them takes its factors from those of the first chunk.
    """
    rays = len(scan.slownesses)
    fine = min(_PRODUCT_COLUMNS * -(-math.isqrt(rays) // _PRODUCT_COLUMNS), rays)
    coarse = -(-rays // fine)
    steps = distances * (scan.slownesses[-1] - scan.slownesses[0]) / max(rays - 1, 1)
    seconds = np.array([scan.slownesses[0] * distances - delays_ms / 1000, fine * steps, steps])[:, None]
    phases = unit_spectra(samples, scan)
    chunk = min(max(1, _CHUNK_ELEMENTS // (len(samples) * fine)), len(phases))
    within_chunk = _phasors(scan.frequencies[:chunk, None] * seconds)
    at_first, to_next = (np.exp(2j * np.pi * bins * scan.spacing_hz * seconds) for bins in (scan.first_bin, chunk))
    image = np.zeros((rays, scan.last_bin + 1), np.float32)
    for first in range(scan.first_bin, scan.last_bin + 1, chunk):
        own = phases[first - scan.first_bin :][:chunk]
        start, coarse_factor, fine_factor = within_chunk[:, : len(own)] * at_first.astype(np.complex64)
        at_first *= to_next
        by_coarse, by_fine = _powers(own * start, coarse_factor, coarse), _powers(1, fine_factor, fine)
        sums = by_coarse.transpose(1, 0, 2) @ by_fine.transpose(1, 2, 0)
        image[:, first : first + chunk] = np.abs(sums).reshape(len(sums), -1)[:, :rays].T
    return np.minimum(image, len(samples), out=image)


def unit_spectra(samples: Floats, scan: Scan) -> Complexes:
    """exp(i phase) as (frequency, trace), and 0 where a trace has nothing at a frequency."""
    result = np.empty((scan.last_bin + 1 - scan.first_bin, len(samples)), np.complex64)
    step = max(1, _CHUNK_ELEMENTS // scan.size)
    padded = np.zeros((step, scan.size))  # float64, as a weak frequency's phase counts as much as a strong one's
    for first in range(0, len(samples), step):
        strip = samples[first : first + step]
        padded[: len(strip), : strip.shape[1]] = strip
        spectra = np.fft.rfft(padded[: len(strip)])[:, scan.first_bin : scan.last_bin + 1]
        result[:, first : first + step] = (spectra * (1 / np.maximum(np.abs(spectra), 1e-300))).T
    return result


def _phasors(turns: Floats) -> Complexes:
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    result = np.empty(angles.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result


def _powers(start: Complexes | int, factor: Complexes, count: int) -> Complexes:
    """start, start factor, start factor^2, ... along a new first axis."""
    powers = np.empty((count, *factor.shape), np.complex64)
    powers[0] = start
    known = 1
    while known < count:  # each pass doubles the powers that are known
        more = powers[known : 2 * known]
        np.multiply(powers[: len(more)], factor, out=more)
        known *= 2
        if known < count:
            factor = factor * factor
    return powers
