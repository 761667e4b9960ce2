"""The phase-shift dispersion image,  F(f, p) = | sum over traces j of exp(i (phase_j(f) + 2 pi f p r_j)) |."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from usp.tool import ParameterError
from usp.tool.work import Complexes, Floats
from usp.tools.pomega.steering import steering_for

_CHUNK_ELEMENTS = 2**17  # traces are transformed in chunks that stay in the cache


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


def phase_shift_image(phases: Complexes, distances: Floats, delays_ms: Floats, scan: Scan) -> Floats:
    """F as (slowness, frequency), from `unit_spectra`."""
    rays, bins = len(scan.slownesses), range(scan.first_bin, scan.last_bin + 1)
    firsts = scan.slownesses[0] * distances - delays_ms / 1000
    steps = distances * (scan.slownesses[-1] - scan.slownesses[0]) / max(rays - 1, 1)
    steering = steering_for(np.array([firsts, steps], np.float64).tobytes(), rays, bins, scan.spacing_hz)
    image = np.zeros((rays, scan.last_bin + 1), np.float32)
    in_band = image[:, scan.first_bin :]
    for own, by_coarse, by_fine in steering.factors():
        sums = (by_coarse * phases[own]).transpose(1, 0, 2) @ by_fine.transpose(1, 2, 0)
        in_band[:, own] = np.abs(sums).reshape(len(sums), -1)[:, :rays].T
    return np.minimum(image, len(distances), out=image)


def unit_spectra(samples: Floats, scan: Scan) -> Complexes:
    """exp(i phase) as (frequency, trace), and 0 where a trace has nothing at a frequency."""
    result = np.empty((scan.last_bin + 1 - scan.first_bin, len(samples)), np.complex64)
    step = max(1, _CHUNK_ELEMENTS // scan.size)
    padded = np.empty((step, scan.size))  # float64, as a weak frequency's phase counts as much as a strong one's
    padded[:, samples.shape[1] :] = 0
    for first in range(0, len(samples), step):
        strip = samples[first : first + step]
        padded[: len(strip), : strip.shape[1]] = strip
        spectra = np.fft.rfft(padded[: len(strip)])[:, scan.first_bin : scan.last_bin + 1]
        np.multiply(spectra, 1 / np.maximum(np.abs(spectra), 1e-300), out=result[:, first : first + step].T)
    return result
