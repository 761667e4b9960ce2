"""The earliest jump in energy that can be followed across the traces."""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import median_filter

from usp.tool.work import Floats, Integers, Mask
from usp.tools.bdmute.first_breaks.traces import Traces, in_blocks

_STEPS_A_PERIOD = 8
_JUMP_PERIODS = 0.5  # the window in which the energy after a time is measured
_BEND_DB = 10.0  # what the path pays for a period's departure from the local dip
_LEAP_DB = 20.0  # and the most that it pays, as between receiver lines
_DIP_TRACES = 7
_RUN_TRACES = 5
_EARLIER_DB = 9.0  # a run of jumps this large is an arrival, however strong the one after it
_EARLIER_PERIODS = 0.75  # if it leads by this much
# A smaller jump just ahead of a larger may be its side lobe, and is marked down by the difference, up to a limit.
_PRECURSOR_PERIODS, _PRECURSOR_DB = 1.5, 5.0
_MOST_ARRIVALS = 4


def earliest_arrival(traces: Traces, zeros: Floats) -> Integers:
    """A rough time on each trace, whether or not it has an arrival. `zeros` is the sample of the shot on each."""
    step = math.ceil(traces.period / _STEPS_A_PERIOD)
    # The traces may start at different times, so the columns of the scores count from the shot.
    # One that starts after the earliest has ended is moved up, or there would be no limit to the columns.
    origins = np.rint(np.maximum(zeros, zeros.max() - traces.length)).astype(int)
    columns = np.arange(max(-origins.max(), -step), traces.length - origins.min(), step)

    def scores_of(rows: slice) -> Floats:
        times = origins[rows, None] + columns
        return np.where(times < 0, 0, np.maximum(traces.jump(times.clip(0, traces.length), _JUMP_PERIODS, rows), 0))

    scores = in_blocks(scores_of, traces.smooth.shape)
    rows, steps_a_period = np.arange(len(scores)), traces.period / step

    path = _follow(scores, steps_a_period)
    for _ in range(_MOST_ARRIVALS - 1):
        ends = path - _EARLIER_PERIODS * steps_a_period
        earlier = _follow(scores[:, : path.max() + 1], steps_a_period, ends[:, None])
        jumps, is_close = scores[rows, earlier] * (earlier < ends), path - earlier < _PRECURSOR_PERIODS * steps_a_period
        doubt = is_close * (scores[rows, path] - jumps).clip(0, _PRECURSOR_DB)
        is_arrival = in_a_run(jumps - doubt, _EARLIER_DB)
        if not is_arrival.any():
            break
        # Hide what follows the earlier arrival, so that the path takes it and follows it as far as it can.
        scores[is_arrival[:, None] & (np.arange(len(columns)) > earlier[:, None] + steps_a_period / 2)] = 0
        path = _follow(scores, steps_a_period)
    return np.asarray((origins + columns[path]).clip(0, traces.length - 1))


def in_a_run(jumps_db: Floats, least_db: float) -> Mask:
    """Which traces lie among neighbours of which most have jumps this large."""
    return np.asarray(median_filter(jumps_db, _RUN_TRACES, mode="mirror") >= least_db)


def _follow(scores: Floats, steps_a_period: float, ends: Floats | float = np.inf) -> Integers:
    """The best path, found once with flat as the cheapest course and again with the dips of the first.

    Only the columns before the `ends` score.
    """
    cost = _BEND_DB / steps_a_period
    path = _best_path(scores, ends, np.zeros(len(scores) - 1, int), cost / 2)
    return _best_path(scores, ends, median_filter(np.diff(path), _DIP_TRACES, mode="mirror"), cost)


def _best_path(scores: Floats, ends: Floats | float, dips: Integers, cost: float) -> Integers:
    """The column in each row for which the scores, less the costs of leaving the dips, add up to the most."""
    columns = np.arange(scores.shape[1])
    ramp, totals = cost * columns, scores * (columns < ends)
    for row, dip in enumerate(dips):
        best = totals[row] - totals[row].max()  # which keeps the totals small enough for float32
        from_above = np.maximum.accumulate(best + ramp) - ramp
        from_below = np.maximum.accumulate((best - ramp)[::-1])[::-1] + ramp
        origins = np.minimum(np.maximum(columns - dip, 0), columns[-1])
        reached = np.maximum(from_above, from_below)[origins] - cost * np.abs(columns - dip - origins)
        totals[row + 1] += np.maximum(reached, -_LEAP_DB)
    path = np.full(len(scores), totals[-1].argmax())
    for row in reversed(range(len(dips))):
        path[row] = (totals[row] - np.minimum(cost * np.abs(path[row + 1] - dips[row] - columns), _LEAP_DB)).argmax()
    return path
