"""tvdafd's work: one operator, from a table or from a first look at the data, applied to the chosen traces."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from usp.methods.boost.bias import bias_in
from usp.methods.boost.power import Band, Boost, Operator, Windows
from usp.params.columns import LONGEST_TIME_IN_SECONDS
from usp.params.text import read_text, table_lines
from usp.tool import ParameterError, Warn
from usp.tool.storage import part_length
from usp.tool.work import Floats, Mask, Notes, Plan, Record, Source, Stream, non_zero_rows, report
from usp.tools.tvdafd import Tvdafd
from usp.tools.tvdafd.cut_boost import CutBoost
from usp.tools.tvdafd.table import BoostTable, Points, format_boost, has_cuts, parse_boost

_SAMPLES_TO_ESTIMATE_FROM = 2**22


def prepare(tool: Tvdafd, warn: Warn) -> Callable[[Source, Notes], Plan]:
    path = tool.table_path
    if path and not tool.estimate_path:
        table = parse_boost(table_lines(read_text(path), path), path)
        return lambda source, notes: plan_table(tool, table, source.stream, notes)
    if tool.estimate_path and not path:
        return partial(_plan_estimate, tool, tool.estimate_path)
    raise ParameterError("the exponents come from -B file or from --estimate file; give one of the two")


def plan_table(tool: Tvdafd, table: BoostTable, stream: Stream, notes: Notes) -> Plan:
    points = table.in_ms(stream.interval_ms, stream.first_delay_ms)
    boost = _boost(tool, points, stream, notes)
    if len(points) > 1:
        is_early = points[-1][0] <= min(LONGEST_TIME_IN_SECONDS, stream.interval_ms * stream.samples / 10)
        if is_early and tool.table_path and table.unit in (None, "ms"):
            notes.warn(
                f"the times in {tool.table_path} look like seconds, but are read as ms; if they are seconds, give the "
                "table the heading 'time_s exponent'"
            )
        else:
            boost.check_windows(notes.warn)
    return _plan(tool, boost, points, stream)


def _plan_estimate(tool: Tvdafd, path: str, source: Source, notes: Notes) -> Plan:
    from usp.tools.tvdafd.estimate import check_gain, estimated_points  # here, so that -B does not pay for it

    stream, find_cuts = source.stream, tool.high_cut_hz is None
    windows, band = _windows_and_band(tool, stream.interval_ms, notes.warn)
    traces, delays = _first_traces(tool, source)
    points = estimated_points(traces, delays, stream.interval_ms, windows, band, notes.warn, find_cuts=find_cuts)
    notes.save(path, format_boost(points))
    boost = _boost(tool, points, stream, notes)
    if tool.reference_hz is None:
        check_gain(boost, traces, stream, notes.warn)
    return _plan(tool, boost, points, stream)


def _windows_and_band(tool: Tvdafd, interval_ms: float, warn: Warn) -> tuple[Windows, Band]:
    windows = Windows(tool.window_ms, tool.window_ms / 2 if tool.overlap_ms is None else tool.overlap_ms)
    windows.check(interval_ms)
    return windows, Band.of(interval_ms, tool.low_cut_hz, tool.high_cut_hz, tool.reference_hz, warn)


def _boost(tool: Tvdafd, points: Points, stream: Stream, notes: Notes) -> Operator:
    windows, band = _windows_and_band(tool, stream.interval_ms, notes.warn)
    notes.say(f"windows of {windows.length:g} ms overlapping by {windows.overlap:g} ms")
    boost: Operator
    if has_cuts(points):
        table = _with_usable_cuts(tool, points, band, stream, notes.warn)
        boost = CutBoost(table, stream, windows, band, tool.reference_hz)
        reference = f"{tool.reference_hz:.6g} Hz" if tool.reference_hz else "the cuts' geometric mean at each time"
        notes.say(f"low cut {band.low:g} Hz, reference frequency {reference}")
        notes.say("high cuts " + ", ".join(f"{cut:g} Hz at {time:g} ms" for time, _, cut in table))
    else:
        boost = Boost(np.array(points), stream, windows, band)
        notes.say(f"band-pass {band.low:g} to {band.high:g} Hz, reference frequency {band.reference:.6g} Hz")
    notes.say("exponents " + ", ".join(f"{exponent:g} at {time:g} ms" for time, exponent, *_ in points))
    early_mute = "not restored" if tool.forget_mute else "restored"
    notes.say(f"records {tool.chosen_records}, traces {tool.chosen_traces}; early mute {early_mute}")
    return boost


def _with_usable_cuts(tool: Tvdafd, points: Points, band: Band, stream: Stream, warn: Warn) -> Floats:
    """The points, with no cut above -fh or Nyquist."""
    table, nyquist = np.array(points), 500 / stream.interval_ms
    cuts = table[:, 2]
    if cuts.min() <= band.low:
        raise ParameterError(
            f"the high cut at {table[cuts.argmin(), 0]:g} ms, {cuts.min():g} Hz, must be above the low cut, "
            f"{band.low:g} Hz; raise it, or lower -fl"
        )
    if tool.high_cut_hz is None and cuts.max() > nyquist:
        warn(f"the high cut, {cuts.max():g} Hz, is above the Nyquist frequency, and is lowered to {nyquist:g}")
    if tool.high_cut_hz is not None and band.high > cuts.max():
        warn(
            f"-fh {tool.high_cut_hz:g} changes nothing, since it only lowers the high cuts that come with the exponents"
        )
    table[:, 2] = np.minimum(cuts, nyquist if tool.high_cut_hz is None else band.high)
    return table


def _plan(tool: Tvdafd, boost: Operator, points: Points, stream: Stream) -> Plan:
    step = part_length(stream)  # a record that comes whole is cut as a long one would be, to give the same bits

    def work(record: Record, notes: Notes) -> list[Record]:
        before = record.copy() if tool.verbose or tool.plots(record) else None
        samples, chosen, delays = record.samples, _chosen(tool, record), record.delays_ms
        for part in (slice(first, first + step) for first in range(0, len(record), step)):
            for delay in set(delays[part][chosen[part]].tolist()):
                wanted = chosen[part] & (delays[part] == delay)
                rows = slice(None) if wanted.all() else wanted
                samples[part][rows] = boost.apply(samples[part][rows], delay, restore_mute=not tool.forget_mute)
        if before is not None:
            notes.say(report.change(report.rms(before), record))
            if tool.plots(record):
                from usp.tools.tvdafd.picture import draw_boost

                notes.draw(tool.plot_path, draw_boost, before, record, chosen, boost, points)
        return [record]

    return Plan(work)


def _chosen(tool: Tvdafd, record: Record) -> Mask:
    chosen = np.zeros(len(record), bool)
    chosen[tool.chosen_traces.within(len(record), record.skipped)] = True
    return chosen & record.live


def _first_traces(tool: Tvdafd, source: Source) -> tuple[Floats, Floats]:
    """The samples to estimate from, less any bias, and their traces' delays."""
    stream = source.stream

    def take(record: Record) -> tuple[int, Floats, Floats]:
        """The record's number, and the samples and delays of its chosen traces."""
        rows = _chosen(tool, record) & non_zero_rows(record.samples) & tool.chosen_records.holds(record.number)
        samples = record.samples[rows]
        return record.number, samples if (bias := bias_in(samples)) is None else samples - bias, record.delays_ms[rows]

    traces: list[Floats] = [np.empty((0, stream.samples), np.float32)]
    delays: list[float] = []
    for number, its_traces, its_delays in source.scan(take, samples=True):
        if len(its_traces):
            traces.append(its_traces)
            delays += its_delays.tolist()
        if len(delays) * stream.samples >= _SAMPLES_TO_ESTIMATE_FROM or tool.chosen_records.ends_before(number):
            break
    return np.concatenate(traces), np.array(delays)
