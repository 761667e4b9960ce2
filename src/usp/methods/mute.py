"""Mute times between picked records, and the mute itself."""

from __future__ import annotations

import bisect
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Floats

Curve = Sequence[tuple[float, float]]  # (place, time), in order of place

_ROUNDING = 1e-6  # of a sample or a place: a pick this close to one is on it


def blend(picked: Sequence[float], value: float) -> list[tuple[float, float]]:
    """The one or two picked record values that serve a record, with their weights. The end ones hold beyond."""
    after = bisect.bisect_left(picked, value)
    if after in (0, len(picked)) or picked[after] == value:
        return [(picked[min(after, len(picked) - 1)], 1.0)]
    weight = (value - picked[after - 1]) / (picked[after] - picked[after - 1])
    return [(picked[after - 1], 1 - weight), (picked[after], weight)]


class PickedRecords:
    """Curves picked on some records, which give a time for every trace of any record."""

    def __init__(self, curves: Mapping[float, Sequence[Curve]], *, surgical: bool) -> None:
        self.values = sorted(curves)
        self._curves = {value: [np.array(curve).T.copy() for curve in pieces] for value, pieces in curves.items()}
        self._surgical = surgical

    def times(self, value: float, places: Floats) -> Floats:
        """The pick time at each place. If `surgical`, it is NaN beyond the pieces, and the earliest where they meet."""
        neighbours = blend(self.values, value)
        weights = [weight for _, weight in neighbours]
        times = np.full(len(places), np.nan)
        for pieces in zip(*(self._curves[picked] for picked, _ in neighbours), strict=True):
            weighted = list(zip(weights, pieces, strict=True))
            blended = sum(weight * np.interp(places, piece[0], piece[1]) for weight, piece in weighted)
            if self._surgical:
                first, last = (sum(weight * piece[0, end] for weight, piece in weighted) for end in (0, -1))
                blended = np.where((places >= first - _ROUNDING) & (places <= last + _ROUNDING), blended, np.nan)
            times = np.fmin(times, blended)
        return times


def apply_mute(samples: Floats, picks: Floats, ramp: float, *, above: bool) -> None:
    """Zero, in place, what lies above or else below each trace's pick, with a linear ramp that ends at the pick.

    `picks` and `ramp` are in samples from the first. A trace whose pick is NaN is left alone.
    """
    _plan(picks.astype(np.float64).tobytes(), ramp, samples.shape[1], above).apply(samples)


class _Mute:
    """The zeros are a rectangle and a masked band beside it; the ramps are windows of one width, one a trace."""

    def __init__(self, picks: Floats, ramp: float, count: int, above: bool) -> None:
        nearest = np.rint(picks)
        picks = np.where(np.abs(picks - nearest) < _ROUNDING, nearest, picks)
        picks = np.where(np.isnan(picks), -np.inf if above else np.inf, picks)
        ends = np.ceil(picks).clip(0, count).astype(np.int32)  # the first sample at or after the pick
        starts = np.minimum((np.floor(picks - ramp + _ROUNDING) + 1).clip(0, count).astype(np.int32), ends)

        edges = starts if above else ends
        low, high = int(edges.min()), int(edges.max())
        self._rectangle, self._band = slice(low) if above else slice(high, None), slice(low, high)
        band = np.arange(low, high, dtype=np.int32)
        self._mask = band < edges[:, None] if above else band >= edges[:, None]

        # A window takes in its whole ramp; what else it covers is 0 already, or weighs 1.
        self._rows, width = np.flatnonzero(ends > starts), int((ends - starts).max())
        self._first = np.minimum(starts[self._rows], count - width)
        falling = (((picks[self._rows] - self._first)[:, None] - np.arange(width)) / (ramp or 1)).clip(0, 1)
        self._weights = (1 - falling if above else falling).astype(np.float32)

    def apply(self, samples: Floats) -> None:
        samples[:, self._rectangle] = 0
        np.copyto(samples[:, self._band], np.float32(0), where=self._mask)
        if self._weights.size:
            windows = sliding_window_view(samples, self._weights.shape[1], axis=1, writeable=True)
            windows[self._rows, self._first] *= self._weights


@lru_cache(maxsize=2)
def _plan(picks: bytes, ramp: float, count: int, above: bool) -> _Mute:
    """Under one mute function, records of one geometry share their plan."""
    return _Mute(np.frombuffer(picks), ramp, count, above)
