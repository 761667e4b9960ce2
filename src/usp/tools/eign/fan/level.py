"""How strong the reflections are at each time and frequency, judged from beside the cone, and a first guess at them."""

from __future__ import annotations

import numpy as np
from scipy.fft import dct, idct

from usp.tool.work import Complexes, Floats, Mask
from usp.tools.eign.fan.cells import power, smooth

_FEWEST_TRACES, _LEAST_SHARE = 4, 0.2  # of the live traces, for a typical power
_POWER_SMOOTHING = (0, 0.7, 0.5)  # over stations, frames and frequencies
_LEVEL_SMOOTHING = 0.7  # frames
_QUIET_SHARE, _QUIET_TO_TYPICAL = 0.25, 1.3  # the quietest quarter of all traces bounds the level from above
_BEGUN = 0.002  # of a trace's median power; a quiet stretch between events is stronger than this
_CLIP = 4.0  # times the level
_SHARE_SMOOTHING = (2, 0.5)
_LEAST_LEVEL = 1e-14  # the largest sample is 1
_FULL_BAND = 0.1  # a frequency counts in full where the level is this share of the greatest


def has_arrived(data: Complexes, is_due: Mask) -> Mask:
    """By (station, frame), whether the first arrivals have come. They are later than due if the cone is too fast."""
    strength = power(data).sum(axis=2)
    has_begun = np.maximum.accumulate(strength, axis=1) > _BEGUN * np.median(strength, axis=1, keepdims=True)
    return _enough(is_due & has_begun, is_due)


def signal_level(data: Complexes, slownesses: Floats, inside: Mask, arrived: Mask, recorded: Mask) -> Floats:
    """The reflections' power by (frame, frequency).

    The masks are (station, frame): in the cone, after the first arrivals, and neither dead nor muted. `slownesses` is
    that of each (cosine, frequency) along the line, as a multiple of the steepest reflection's.
    """
    anywhere = _enough(arrived & recorded, _enough(recorded, np.ones_like(recorded)))
    fewest = max(_FEWEST_TRACES, _LEAST_SHARE * recorded.any(axis=1).sum())
    beside = _enough(arrived & recorded & ~inside, anywhere, fewest)
    strength = smooth(power(data), *_POWER_SMOOTHING)
    level = np.minimum(_typical(strength, beside), _QUIET_TO_TYPICAL * _typical(strength, anywhere, _QUIET_SHARE))
    # What the fan filter rejects beside the cone is not reflections either.
    clipped = _clipped(data, strength, level)
    passed = _fan_filtered(clipped, slownesses)
    after, before = (_typical(smooth(power(one), *_POWER_SMOOTHING), beside) for one in (passed, clipped))
    return level * np.minimum(1, smooth(after / before, *_SHARE_SMOOTHING))


def first_signal(data: Complexes, slownesses: Floats, expected: Floats) -> Complexes:
    """The data, clipped to a few times the power that is `expected` of reflections, and fan-filtered."""
    return _fan_filtered(_clipped(data, smooth(power(data), *_POWER_SMOOTHING), expected), slownesses)


def _clipped(data: Complexes, strength: Floats, expected: Floats) -> Complexes:
    clipped: Complexes = data * np.minimum(1, _CLIP * expected / (strength + _LEAST_LEVEL))
    return clipped


def _fan_filtered(data: Complexes, slownesses: Floats) -> Complexes:
    passed = np.interp(slownesses, [1, 2], [1, 0]).astype(np.float32)
    filtered: Complexes = idct(dct(data, axis=0) * passed[:, None], axis=0, overwrite_x=True)
    return filtered


def signal_band(level: Floats) -> Floats:
    """A weight from 0 to 1 for each frequency, which is 1 where the reflections are strong."""
    band: Floats = np.minimum(1, (level / level.max(axis=1, keepdims=True)).mean(axis=0) / _FULL_BAND)
    return band / band.max()


def _enough(chosen: Mask, otherwise: Mask, fewest: float = _FEWEST_TRACES) -> Mask:
    return np.where(chosen.sum(axis=0) >= fewest, chosen, otherwise)


def _typical(strength: Floats, chosen: Mask, share: float = 0.5) -> Floats:
    """The quantile over the chosen stations of each frame."""
    ranked = np.where(chosen[..., None], strength, np.float32(np.inf))
    ranked.sort(axis=0)
    ranks = np.rint(share * (chosen.sum(axis=0) - 1)).astype(int)
    typical: Floats = np.exp(smooth(np.log(ranked[ranks, np.arange(len(ranks))] + _LEAST_LEVEL), _LEVEL_SMOOTHING))
    return typical
