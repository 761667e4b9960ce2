"""The values of traces between their samples."""

from __future__ import annotations

from functools import cache

import numpy as np

from usp.tool.work import Floats, fast_length

_TAPS, _STEPS = 8, 1024  # the fractions of a sample are rounded to so many steps
_BAND = 0.62  # of the Nyquist frequency, over which the taps are fitted


@cache
def _taps() -> Floats:
    """The (tap, fraction) weights that interpolate best, by least squares, within the band."""
    places = np.arange(_TAPS) - (_TAPS // 2 - 1)
    wanted = np.sinc(_BAND * (places[:, None] - np.arange(_STEPS) / _STEPS))
    taps = np.linalg.solve(np.sinc(_BAND * (places[:, None] - places)), wanted)
    taps[:, 0] = places == 0
    return taps.astype(np.float32)


def interpolated(samples: Floats, places: Floats) -> Floats:
    """Each trace at its row of `places`, which count samples from 0. It is 0 beyond its ends.

    The error is under 1% up to 0.6 of the Nyquist frequency.
    """
    rows, count = samples.shape
    padded = np.zeros((rows, count + 2 * _TAPS), np.float32)
    padded[:, _TAPS // 2 - 1 :][:, :count] = samples
    steps = np.rint(places * _STEPS)
    steps = np.where((steps >= 0) & (steps <= (count - 1) * _STEPS), steps, (count + _TAPS) * _STEPS).astype(np.int64)
    starts, fractions = np.divmod(steps, _STEPS)
    starts += padded.shape[1] * np.arange(rows)[:, None]
    result, flat = np.zeros(starts.shape, np.float32), padded.reshape(-1)
    for tap, weights in enumerate(_taps()):
        result += flat[tap:].take(starts) * weights.take(fractions)
    return result


def shifted(samples: Floats, shifts: Floats, count: int) -> Floats:
    """`count` samples of each trace, made later by so many samples. A mute at either end stays zero."""
    length, whole = samples.shape[1], np.rint(shifts).astype(int)
    is_data = samples != 0
    first, last = is_data.argmax(axis=1), length - 1 - is_data[:, ::-1].argmax(axis=1)
    if (rows := np.abs(shifts - whole) > 1e-6).any():
        size, samples = fast_length(2 * length), samples.copy()
        turns = np.exp(-2j * np.pi * np.outer((shifts - whole)[rows], np.fft.rfftfreq(size))).astype(np.complex64)
        samples[rows] = np.fft.irfft(np.fft.rfft(samples[rows], size) * turns, size)[:, :length]
    origins = np.arange(count) - whole[:, None]
    is_inside = (origins >= first[:, None]) & (origins <= last[:, None])
    return np.where(is_inside, np.take_along_axis(samples, origins.clip(0, length - 1), axis=1), np.float32(0))
