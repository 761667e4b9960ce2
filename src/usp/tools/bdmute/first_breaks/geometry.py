"""What the offsets say about first breaks."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import median_filter

from usp.tool.work import Floats, Integers, Mask

_MOST_TURNS = 1 / 3  # the share of traces at which the distance may change direction, in a record that is in order
_BESIDE_INTERVALS = 1.5
_RUN_TRACES = 5
_LAG_SHARE = 0.2  # of its time, by which a pick may lag more than a period, as in another direction from the shot
_FAST_QUANTILE = 0.15  # of the nearer slownesses; not the least, or a few early picks would condemn all the rest
_SLOWING = 1.3  # how much the mean slowness from the shot may grow with distance, as the ground varies


def picking_order(offsets: Floats) -> Integers:
    """The record's own order, which keeps receiver lines whole, unless that jumbles the offsets."""
    steps = np.diff(np.abs(offsets))
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    is_jumbled = turns > max(_MOST_TURNS * len(offsets), 2)
    return np.argsort(offsets, kind="stable") if is_jumbled else np.arange(len(offsets))


def beside_shot(offsets: Floats) -> Mask:
    """Which traces are within about one receiver interval of the shot."""
    steps = np.abs(np.diff(offsets))
    return np.abs(offsets) < (_BESIDE_INTERVALS * np.median(steps) if len(steps) else 0)


def lags(times: Floats, offsets: Floats, trusted: Mask) -> Floats:
    """How much later each pick is than those farther from the shot. First breaks lag only by their statics."""
    lag = np.zeros(len(times))
    for side in _sides(times, offsets, trusted):
        typical = median_filter(times[side], _RUN_TRACES, mode="nearest")
        lag[side] = times[side] - np.minimum.accumulate(typical[::-1])[::-1]
    return lag


def too_late(times: Floats, offsets: Floats, trusted: Mask, period: int) -> Mask:
    """Which picks must be on later waves, such as the air wave or ground roll where the first arrival has faded.

    A first arrival is not much slower from the shot than those at shorter distances, nor much later than those at
    longer ones. The times count from the shot.
    """
    late = lags(times, offsets, trusted) > period + _LAG_SHARE * times
    for side in _sides(times, offsets, trusted):
        distances = np.abs(offsets[side])
        nearer: list[float] = []
        for trace, distance in zip(side, distances, strict=True):
            insort(nearer, (times[trace] + period / 2) / distance)
            if len(nearer) > _RUN_TRACES // 2:
                fast = nearer[max(int(_FAST_QUANTILE * len(nearer)), 1)]
                late[trace] |= times[trace] > _SLOWING * fast * distance
    return late


def _sides(times: Floats, offsets: Floats, trusted: Mask) -> Iterator[Integers]:
    """The trusted traces on each side of the shot, from the nearest, if their times do grow with their distances."""
    for on_side in (offsets < 0, offsets > 0):
        side = np.flatnonzero(on_side & trusted)
        side = side[np.argsort(np.abs(offsets[side]), kind="stable")]
        if len(np.unique(offsets[side])) >= _RUN_TRACES and np.cov(np.abs(offsets[side]), times[side])[0, 1] > 0:
            yield side
