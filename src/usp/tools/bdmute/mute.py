"""Mute times between picked records, and the mute itself."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from usp.params.between import neighbours
from usp.tool.work import Floats

Curve = Sequence[tuple[float, float]]  # (place, time), in order of place

_ROUNDING = 1e-6  # of a sample or a place: a pick this close to one is on it


class PickedRecords:
    """Curves picked on some records, which give a time for every trace of any record."""

    def __init__(self, curves: Mapping[float, Sequence[Curve]], *, surgical: bool) -> None:
        self.values = sorted(curves)
        self._curves = {value: [np.array(curve).T.copy() for curve in pieces] for value, pieces in curves.items()}
        self._surgical = surgical

    def times(self, value: float, places: Floats) -> Floats:
        """The pick time at each place (a trace number or an offset) of the record with this value.

        For a `surgical` mute it is NaN outside the picked segments, and the earliest time where segments overlap.
        """
        before, after, weight = neighbours(self.values, value)
        if len(self._curves[before]) != len(self._curves[after]):  # pieces cannot be paired, so the nearer serves
            before = after = before if weight <= 0.5 else after
        times = np.full(len(places), np.nan)
        for one, other in zip(self._curves[before], self._curves[after], strict=True):
            blended = np.interp(places, one[0], one[1])
            if weight:
                blended += weight * (np.interp(places, other[0], other[1]) - blended)
            if self._surgical:
                first, last = (one[0, end] + weight * (other[0, end] - one[0, end]) for end in (0, -1))
                blended[(places < first - _ROUNDING) | (places > last + _ROUNDING)] = np.nan
            times = np.fmin(times, blended)
        return times


class Effect(NamedTuple):
    """What a mute does to the traces that have a pick."""

    lowers_some: bool  # a sample weighs less than 1
    leaves_some: bool  # a sample weighs more than 0


def apply_mute(samples: Floats, picks_ms: Floats, ramp_ms: float, interval_ms: float, *, above: bool) -> Effect:
    """Zero, in place, what lies above or else below each trace's pick, with a linear ramp that ends at the pick.

    The picks count from the first sample. A trace whose pick is NaN is left alone.
    """
    plan = _prepared_mute((picks_ms / interval_ms).tobytes(), ramp_ms / interval_ms, samples.shape[1], above)
    plan.apply(samples)
    return plan.effect


class _Mute:
    """A mute prepared for one set of picks, in samples, so that applying it takes three array operations.

    Samples that are muted on every trace are zeroed as a rectangle, and the rest through a mask. Then each trace's ramp
    is multiplied in, as a window of one common width.
    """

    def __init__(self, picks: Floats, ramp: float, count: int, above: bool) -> None:
        nearest, has_pick = np.rint(picks), ~np.isnan(picks)
        picks = np.where(np.abs(picks - nearest) < _ROUNDING, nearest, picks)
        picks = np.where(has_pick, picks, -np.inf if above else np.inf)
        ends = np.ceil(picks).clip(0, count).astype(np.int32)  # the first sample at or after the pick
        starts = np.minimum((np.floor(picks - ramp + _ROUNDING) + 1).clip(0, count).astype(np.int32), ends)

        if above:
            self.effect = Effect(bool(ends.any()), bool(starts.min(initial=count, where=has_pick) < count))
        else:
            self.effect = Effect(bool(starts.min() < count), bool(ends.any(where=has_pick)))

        edges = starts if above else ends
        low, high = int(edges.min()), int(edges.max())
        self._rectangle, self._band = slice(low) if above else slice(high, None), slice(low, high)
        # Each row of the mask is a stretch of one step function, and copying that is faster than comparing.
        step = np.repeat([above, not above], high - low)
        self._mask = np.ndarray((high - low + 1, high - low), bool, step, strides=(1, 1))[high - edges]

        # A window takes in its whole ramp; what else it covers is 0 already, or weighs 1.
        self._rows, width = np.flatnonzero(ends > starts), int((ends - starts).max())
        self._first = np.minimum(starts[self._rows], count - width)
        at_pick, slope = (1, 1 / (ramp or 1)) if above else (0, -1 / (ramp or 1))
        at_first = at_pick + slope * (self._first - picks[self._rows])
        self._weights = np.empty((len(self._rows), width), np.float32)
        np.add.outer(at_first, slope * np.arange(width), out=self._weights).clip(0, 1, out=self._weights)

    def apply(self, samples: Floats) -> None:
        samples[:, self._rectangle] = 0
        np.copyto(samples[:, self._band], np.float32(0), where=self._mask)
        if self._weights.size:
            (traces, count), width = samples.shape, self._weights.shape[1]
            windows = as_strided(samples, (traces, count - width + 1, width), (*samples.strides, samples.strides[1]))
            windows[self._rows, self._first] *= self._weights


@lru_cache(maxsize=2)
def _prepared_mute(picks: bytes, ramp: float, count: int, above: bool) -> _Mute:
    """Records with the same picks share one `_Mute`. The picks come as bytes so that they can be a cache key."""
    return _Mute(np.frombuffer(picks), ramp, count, above)
