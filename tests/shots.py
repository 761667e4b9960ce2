"""Shots whose reflections and ground roll are known apart, and the places of their receivers. Sampling is 4 ms."""

from typing import NamedTuple

import numpy as np

INTERVAL_S = 0.004
FASTEST = 700  # no ground roll here travels faster
REFLECTIONS = [(0.12 + 0.083 * n, 1900 + 90 * n, (-1) ** n * (1 + n % 3) / 3) for n in range(11)]  # s, m/s, amplitude
MODES = [(520, 280, 10), (640, 430, 4)]  # phase velocity at low and at high frequency, and amplitude at 100 m


class Shot(NamedTuple):
    reflections: np.ndarray
    ground_roll: np.ndarray
    in_cone: np.ndarray

    @property
    def data(self):
        return (self.reflections + self.ground_roll).astype(np.float32)

    def score(self, result, traces=slice(None)):
        """The reflections' energy over the error's, in the cone, in dB. Muting the cone scores 0."""
        error = result - self.reflections
        wanted, wrong = (np.sum((one * self.in_cone)[traces] ** 2) for one in (self.reflections, error))
        return 10 * np.log10(wanted / wrong)

    def kept(self, result):
        """The share of the reflections' amplitude that is left in the cone."""
        wanted = self.reflections * self.in_cone
        return np.sum(wanted * result) / np.sum(wanted**2)


def _ricker(hz, peak):
    return (hz / peak) ** 2 * np.exp(-((hz / peak) ** 2)) * 2 / (np.sqrt(np.pi) * peak * INTERVAL_S)


def times(samples, delays_s=0.0):
    return np.reshape(delays_s, (-1, 1)) + INTERVAL_S * np.arange(samples)


def shot(offsets, samples=250, delays_s=0.0, statics_s=0.0, gains=1.0):
    """Hyperbolas at 28 Hz under two dispersive modes at 12 Hz, with a little hiss that counts as noise.

    Each trace's static and gain apply to its reflections.
    """
    x, hz = np.abs(np.asarray(offsets, float))[:, None], np.fft.rfftfreq(1024, INTERVAL_S)

    def traces(events, peak):
        spectra = sum(size * np.exp(-2j * np.pi * hz * (at - np.reshape(delays_s, (-1, 1)))) for at, size in events)
        return np.fft.irfft(spectra * _ricker(hz, peak))[:, :samples]

    statics_s, gains = np.reshape(statics_s, (-1, 1)), np.reshape(gains, (-1, 1))
    reflections = traces([(np.hypot(at, x / speed) + statics_s, gains * size) for at, speed, size in REFLECTIONS], 28)
    modes = [(x / (high + (low - high) * np.exp(-hz / 14)), size * 12 / np.sqrt(x + 44)) for low, high, size in MODES]
    hiss = 0.01 * np.random.default_rng(0).standard_normal(reflections.shape)
    return Shot(reflections, traces(modes, 12) + hiss, times(samples, delays_s) >= x / FASTEST)


def coarse_shot(seed, traces):
    """Offsets 40 m apart, and a shot with statics whose reflections are 10 dB weaker at 300 m, and 20 dB at 600 m."""
    random = np.random.default_rng(seed)
    offsets = 40 * (np.arange(traces) - random.integers(traces // 2)) + 10
    gains = 4 * np.exp(random.normal(0, 0.15, traces)) / (1 + (offsets / 200) ** 2)
    return offsets, shot(offsets, statics_s=random.normal(0, 0.002, traces), gains=gains)


def patch(lines=3, stations=24, *, spacing=10, apart=60, source=(93, 47), serpentine=False):
    """Parallel lines of receivers in channel order, as east + i north from the source, and each one's line."""
    line, station = np.divmod(np.arange(lines * stations), stations)
    if serpentine:
        station = np.where(line % 2, stations - 1 - station, station)
    return spacing * station + 1j * apart * line - complex(*source), line


def coordinates(places):
    """SEG-Y's words, in centimetres, for receivers at these places from the source."""
    east, north = 50_000_000, 600_000_000
    receivers = {"gx": east + np.rint(100 * places.real), "gy": north + np.rint(100 * places.imag)}
    return {"scalco": -100, "sx": east, "sy": north, "offset": np.rint(np.abs(places))} | receivers
