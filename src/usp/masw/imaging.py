"""A position's image: the time window, and the steering for waves that spread from a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import j0, y0

from usp.arrays import Complexes, Floats
from usp.tools.pomega.picking.ridges import Ridge
from usp.tools.pomega.picking.wavenumbers import WavenumberImage, plane_waves, wavenumber_image

_ENVELOPE_S = 0.05
_AFTER_PEAK, _SHORTEST_WINDOW_S = 1.5, 0.5  # the window ends this many times as late as the farthest trace's peak
_TAPER = 0.2  # of the window's length, after its end
_NEAR_FIELD = 0.5  # wavelengths
_FAR_FIELD = 20.0  # radians, beyond which two terms give the Hankel function's phase to 1e-5
_DRIFTS = 2  # terms of a polynomial
_COARSEST_STEP_HZ, _LEAST_OVERSAMPLING = 0.5, 2


class Window(NamedTuple):
    """In seconds after the shot."""

    start: float
    end: float

    def weights(self, times: Floats) -> Floats:
        fading = 1 - (times - self.end) / (_TAPER * (self.end - self.start))
        weights: Floats = (times >= self.start) * np.sin(np.pi / 2 * np.clip(fading, 0, 1)) ** 2
        return weights


def window_of_surface_waves(samples: Floats, distances: Floats, interval_s: float) -> Window:
    """One window for all traces, which leaves out the noise after the surface waves have crossed the spread."""
    envelopes = uniform_filter1d(samples**2, max(1, round(_ENVELOPE_S / interval_s)), axis=1)
    far = distances >= np.median(distances)
    slowness = np.median(interval_s * envelopes[far].argmax(axis=1) / distances[far])
    return Window(0, max(_AFTER_PEAK * float(slowness * distances.max()), _SHORTEST_WINDOW_S))


class Imaging(NamedTuple):
    window: Window
    band_hz: tuple[float, float]
    slowest: float
    has_plane_waves: bool
    without: Sequence[Ridge] = ()  # waves that are taken out first

    def image(self, samples: Floats, distances: Floats, interval_s: float) -> WavenumberImage:
        """Its frequencies depend on the window alone, so a stack and its blows share them."""
        live, length_s = samples.any(axis=1), (self.window.end - self.window.start) * (1 + _TAPER / 2)
        size = round(max(1 / _COARSEST_STEP_HZ, _LEAST_OVERSAMPLING * length_s) / interval_s)
        step_hz = 1 / (size * interval_s)
        bins = np.arange(math.ceil(self.band_hz[0] / step_hz - 1e-9), math.floor(self.band_hz[1] / step_hz + 1e-9) + 1)
        frequencies = step_hz * bins.astype(np.float64)
        times = interval_s * np.arange(samples.shape[1], dtype=np.float64)
        used = (weights := self.window.weights(times)) > 0
        spectra = np.fft.rfft((samples[live] * weights)[:, used], size)[:, bins].T
        for ridge in self.without:
            spectra[ridge.rows] = _less_wave(spectra[ridge.rows], ridge.wavenumbers, distances[live])
        phases = (spectra / np.maximum(np.abs(spectra), 1e-300)).astype(np.complex64)
        steering = plane_waves if self.has_plane_waves else _cylindrical_waves
        oversampling = 1 / (step_hz * length_s)
        return wavenumber_image(phases, frequencies, distances[live], self.slowest, oversampling, steering)


def _less_wave(spectra: Complexes, wavenumbers: Floats, distances: Floats) -> Complexes:
    """(frequency, trace) spectra, less a wave whose size and phase may drift slowly along the spread."""
    angles = 2 * np.pi * np.outer(wavenumbers, distances)
    phasors = np.exp(1j * _hankel_phase(angles))
    flat = spectra * phasors / (np.linalg.norm(spectra, axis=0) + 1e-300)
    drifts = np.linalg.qr(np.vander(distances / distances.max(), _DRIFTS))[0]
    rest: Complexes = (flat - flat @ drifts @ drifts.T) / phasors
    return rest


def _hankel_phase(angles: Floats) -> Floats:
    phases, near = angles - np.pi / 4 - 1 / (8 * np.maximum(angles, _FAR_FIELD)), angles < _FAR_FIELD
    phases[near] = np.arctan2(y0(angles[near]), j0(angles[near]))
    return phases


def _cylindrical_waves(angles: Floats) -> Complexes:
    """The phase of the Hankel function. Near the source, plane waves would make the velocities too low.

    Nearer still the surface wave has not yet formed, so those traces count for less.
    """
    weights = np.minimum(angles / (2 * np.pi * _NEAR_FIELD) + 1e-6, 1) ** 2
    factors: Complexes = weights * plane_waves(_hankel_phase(angles))
    return factors
