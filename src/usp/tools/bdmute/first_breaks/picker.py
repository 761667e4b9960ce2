"""The first breaks of one record."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats, Integers, Mask
from usp.tools.bdmute.first_breaks.geometry import beside_shot, lags, picking_order, too_late
from usp.tools.bdmute.first_breaks.onsets import SAME_CYCLE, SAME_ONSET, agreed, foretold, onsets
from usp.tools.bdmute.first_breaks.path import earliest_arrival, in_a_run
from usp.tools.bdmute.first_breaks.traces import (
    FEWEST_PERIODS,
    SHORTEST_PERIOD,
    Traces,
    centred,
    dominant_period,
    in_blocks,
    windows,
)

_ARRIVAL_PERIODS = 2  # the length of the first arrivals whose own period is measured
_JUDGED_PERIODS = 1.0  # a pick is judged by the energy in this long after it
_RUN_DB = 9.0  # most picks of a run must stand this far above the noise
_OWN_DB = 4.0  # and each of them this far
_ALONE_DB = 20.0  # a pick this clear needs no run
_SHOT_DB, _FEWEST_PICKS = 11.0, 3  # without so many picks this clear, a record's runs may be chance
_WEEDINGS = 2  # since one stray may shelter another
_SLIP_PERIODS = 0.15  # a pick this far from its neighbours' phase has slipped
_SHARP_PERIODS, _SHARPER_DB = 0.25, 10.0  # but it stays if its jump, in this short a window, is so much the larger
_STRAY_PERIODS = 0.2  # a pick this far from where its neighbours put it is made again
_STATIC_DB = 12.0  # unless it is this clear, and its waveform is like theirs
_SHARP_STRAY_PERIODS = 0.6  # a very sharp onset may be this far off
_FEWEST_SAMPLES = FEWEST_PERIODS * SHORTEST_PERIOD
_FEWEST_WITH_PULSE, _PULSE_SAMPLES, _LATEST_PULSE_MS = 9, 1.5, 8
_RADAR_INTERVAL_MS = 1e-3  # finer data are radar, whose direct wave does come at once


def first_breaks(samples: Floats, interval_ms: float, delays_ms: Floats, offsets: Floats, live: Mask) -> Floats:
    """The true time of each trace's first arrival in ms, or NaN where there is no telling. Offsets may all be 0."""
    times = np.full(len(samples), np.nan)
    ends_ms = delays_ms + interval_ms * (samples.shape[1] - 1)
    used = np.flatnonzero(live & (samples.min(axis=1) < samples.max(axis=1)) & (ends_ms > 0))
    if len(used) and samples.shape[1] >= _FEWEST_SAMPLES:
        used = used[picking_order(offsets[used])]
        data = in_blocks(lambda rows: centred(samples[used[rows]]), (len(used), samples.shape[1]))
        zeros = -delays_ms[used] / interval_ms
        picks = _pick(Traces(data, _arrivals_period(data, zeros)), zeros, offsets[used])
        times[used] = delays_ms[used] + interval_ms * picks
    return times


def time_of_pulse(times_ms: Floats, offsets: Floats, interval_ms: float) -> float | None:
    """The time of the picks, if they come with the shot, and as soon on the far traces as on the near ones."""
    picked = np.flatnonzero(~np.isnan(times_ms))
    if len(picked) < _FEWEST_WITH_PULSE:
        return None
    thirds = np.array_split(times_ms[picked[np.argsort(np.abs(offsets[picked]), kind="stable")]], 3)
    times = [float(np.median(third)) for third in thirds]
    is_at_once = np.ptp(times) <= _PULSE_SAMPLES * interval_ms and abs(times[-1]) <= _LATEST_PULSE_MS
    return min(times) if is_at_once and interval_ms >= _RADAR_INTERVAL_MS else None


def _arrivals_period(data: Floats, zeros: Floats) -> int:
    """Ground roll may set a record's period, so that serves only to find the arrivals, whose own is then measured."""
    longest = data.shape[1] / FEWEST_PERIODS
    traces = Traces(data, dominant_period(data, longest))
    rough = earliest_arrival(traces, zeros)
    if not (clear := _clear(traces, rough)).any():
        return traces.period
    length, band = _ARRIVAL_PERIODS * traces.period, traces.bands[0]
    starts, taper = rough - length // 2, np.hanning(3 * length // 2)
    arrivals = in_blocks(lambda rows: windows(band.filtered(rows), starts[rows], len(taper)) * taper, data.shape)[clear]
    return dominant_period(arrivals, longest)


def _pick(traces: Traces, zeros: Floats, offsets: Floats) -> Floats:
    """In samples. `zeros` is the sample of the shot on each trace."""
    picks = _on_one_cycle(traces, onsets(traces, earliest_arrival(traces, zeros)))
    picks = _strays_picked_again(traces, picks, zeros, offsets)
    trusted = _clear(traces, picks)
    times, _ = agreed(traces, picks, trusted, SAME_ONSET)

    trusted = _believed(traces, times, zeros, offsets, trusted)
    times += 0.5  # the arrival starts between the last sample of noise and the next
    return np.where(trusted, np.maximum(times, np.maximum(zeros, 0)), np.nan)


def _nearest_samples(times: Floats, traces: Traces) -> Integers:
    return np.asarray(np.rint(times).astype(int).clip(0, traces.length - 1))


def _expected(times: Floats | Integers, zeros: Floats, offsets: Floats, trusted: Mask) -> Floats:
    """Where the neighbours put each pick, or NaN if they cannot say. Beside the shot the times curve too much."""
    return np.where(beside_shot(offsets), np.nan, foretold(times - zeros, trusted) + zeros)


def _on_one_cycle(traces: Traces, picks: Integers) -> Integers:
    """The picks, with those that are on another cycle than their neighbours' moved, unless they are beyond doubt."""
    moved = _nearest_samples(agreed(traces, picks, _clear(traces, picks), SAME_CYCLE)[0], traces)
    sharpness = traces.jump(np.column_stack([picks, moved]), _SHARP_PERIODS)
    is_better = sharpness[:, 0] - sharpness[:, 1] > _SHARPER_DB
    return np.where(is_better | (np.abs(moved - picks) < _SLIP_PERIODS * traces.period), picks, moved)


def _strays(traces: Traces, picks: Integers, expected: Floats, trusted: Mask) -> Mask:
    """Which picks are off their neighbours' line, without the likeness of waveform that shows a static."""
    times, is_alike = agreed(traces, picks, trusted, SAME_CYCLE)
    is_static = is_alike & (np.abs(times - picks) <= _STRAY_PERIODS * traces.period)
    is_static &= traces.jump(picks[:, None], _JUDGED_PERIODS / 2)[:, 0] >= _STATIC_DB
    misfit = np.abs(expected - picks) / traces.period
    is_sharp = traces.jump(picks[:, None], _SHARP_PERIODS)[:, 0] >= _ALONE_DB
    return np.asarray((misfit > np.where(is_sharp, _SHARP_STRAY_PERIODS, _STRAY_PERIODS)) & ~is_static)


def _strays_picked_again(traces: Traces, picks: Integers, zeros: Floats, offsets: Floats) -> Integers:
    trusted = _clear(traces, picks)
    trusted &= lags(picks - zeros, offsets, trusted) <= _STRAY_PERIODS * traces.period
    expected = _expected(picks, zeros, offsets, trusted)
    strays = _strays(traces, picks, expected, trusted)
    again = onsets(traces, _nearest_samples(np.where(strays, expected, picks), traces), _STRAY_PERIODS)
    return np.where(strays, again, picks)


def _believed(traces: Traces, times: Floats, zeros: Floats, offsets: Floats, clear: Mask) -> Mask:
    """Which of the clear picks also fit their neighbours and their offsets."""
    picks = _nearest_samples(times, traces)
    jumps = traces.jump(picks[:, None], _JUDGED_PERIODS)[:, 0]
    believed = clear & ~too_late(times - zeros, offsets, clear, traces.period)
    for _ in range(_WEEDINGS):
        expected = _expected(times, zeros, offsets, believed)
        believed &= ~_strays(traces, picks, expected, believed) & (~np.isnan(expected) | (jumps >= _ALONE_DB))
    if np.count_nonzero(jumps[believed] >= _SHOT_DB) < _FEWEST_PICKS:
        believed &= jumps >= _ALONE_DB
    return believed


def _clear(traces: Traces, picks: Integers) -> Mask:
    """Which picks stand above the noise before them."""
    jumps = traces.jump(picks[:, None], _JUDGED_PERIODS)[:, 0]
    return (in_a_run(jumps, _RUN_DB) & (jumps >= _OWN_DB)) | (jumps >= _ALONE_DB)
