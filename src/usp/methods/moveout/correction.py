"""Moving each sample between its time at zero offset, t0, and its recorded time, hypot(t0, offset / velocity)."""

from __future__ import annotations

import numpy as np

from usp.methods.interpolation import interpolated
from usp.tool import DataError, Warn
from usp.tool.work import Floats, Record, trace_offsets


def offsets_of(record: Record, warn: Warn, remedy: str = "set them with utop --set or --table") -> Floats:
    """A gather with none is refused, since moveout would silently do nothing to it."""
    offsets, live = trace_offsets(record, warn).values, record.live
    if live.sum() > 1 and not offsets[live].any():
        raise DataError(f"record {record.number} has no offsets, in its offset word or from coordinates; {remedy}")
    return offsets


def corrected(
    samples: Floats, times_ms: Floats, interval_ms: float, delays: Floats, stretch: float | None, *, reverse: bool
) -> Floats:
    """`delays` is 1000 offset / velocity for each sample. With `stretch`, a percentage, more than that is muted."""
    recorded, start = np.sqrt(times_ms**2 + delays**2), times_ms[:, :1]
    is_kept = (times_ms >= 0) & (True if stretch is None else recorded <= (1 + stretch / 100) * times_ms)
    if not reverse:
        return interpolated(samples, np.where(is_kept, (recorded - start) / interval_ms, -1))
    # Where hyperbolas cross, several t0 share a recorded time, and the latest is taken.
    rising = np.minimum.accumulate(np.where(times_ms >= 0, recorded, -np.inf)[:, ::-1], axis=1)[:, ::-1]
    places, numbers = np.full(samples.shape, -1.0), np.arange(samples.shape[1])
    for row, (times, own, kept) in enumerate(zip(*np.broadcast_arrays(times_ms, rising, is_kept), strict=True)):
        if kept.any():
            places[row] = np.interp(times, own[kept], numbers[kept], left=-1, right=-1)
    return interpolated(samples, places)
