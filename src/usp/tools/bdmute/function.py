"""bdmute's mute for an array."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from usp.tool import choice
from usp.tool.arrays import call, checked, live_traces, per_trace, stated_interval, traces_copy
from usp.tool.work import Floats
from usp.tools.bdmute import Bdmute
from usp.tools.bdmute.mute import apply_mute


def bdmute(
    samples: ArrayLike,
    interval_ms: float,
    times_ms: ArrayLike,
    *,
    mute: str = "on",
    ramp_ms: float = 48,
    delays_ms: ArrayLike = 0,
    live: ArrayLike | None = None,
) -> Floats:
    """Zero the samples above or below a time on each trace. For a file of picks, use `process`.

    Parameters
    ----------
    samples
        A (trace, sample) array. It is not changed.
    interval_ms
        The sample interval, in ms.
    times_ms
        The time of the mute, in ms: one for all traces, or one for each. A time of NaN spares its trace.
    mute
        "on" zeroes what is above the times, and "off" what is below them.
    ramp_ms
        The length of the linear ramp that ends at each time, in ms. 0 is a hard cut.
    delays_ms
        The time of the first sample, in ms: one for all traces, or one for each.
    live
        For each trace, whether to process it. By default all are.

    Returns
    -------
    The muted samples, as float32.

    Examples
    --------
    >>> usp.bdmute(np.ones((2, 6)), 4, [8, 16], ramp_ms=8).tolist()
    [[0.0, 0.5, 1.0, 1.0, 1.0, 1.0], [0.0, 0.0, 0.0, 0.5, 1.0, 1.0]]
    """
    data, interval = traces_copy(samples), stated_interval(interval_ms)
    with call(Bdmute) as this:
        kind = checked("mute", mute, choice("on", "off")) or "on"
        # The times stand in for the command's file of picks.
        tool = this.parameters(
            {
                Bdmute.picks_path: "times_ms",
                Bdmute.stated_mute: kind,
                Bdmute.ramp_ms: ramp_ms,
                Bdmute.interval_ms: interval,
            }
        )
    times = per_trace("times_ms", times_ms, len(data), allow_nan=True) - per_trace("delays_ms", delays_ms, len(data))
    times = np.where(live_traces(live, len(data)), times, np.nan)
    apply_mute(data, times, tool.ramp_ms, float(interval), above=tool.above)
    return data
