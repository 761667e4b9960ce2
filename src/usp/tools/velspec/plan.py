"""velspec's work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from usp.methods.moveout.correction import offsets_of
from usp.methods.moveout.velocities import HEADING, record_numbers
from usp.tool import DataError, ParameterError
from usp.tool.storage import GivenRecords
from usp.tool.work import (
    OFFSET,
    Axis,
    Header,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    Totals,
    is_constant,
    panels,
    words,
)
from usp.tools.velspec import Velspec
from usp.tools.velspec.picking import Evidence, Function, Picker, balanced
from usp.tools.velspec.semblance import hyperbola_sums

_VELOCITY = Axis("velocity", "{length}/s")
_USUAL_RANGE, _FOOT = (1400, 5000), 0.3048  # in m/s, and in metres
_SHORTEST_PICKING_GATE_MS = 24


def plan(tool: Velspec, source: Source, notes: Notes) -> Plan:
    stream, interval_ms = source.stream, source.stream.interval_ms
    if stream.axes.traces != OFFSET:
        raise DataError(f"{source.name} runs across {stream.axes.traces.quantity}, and velspec needs gathers")
    slowest, fastest = (
        stated or round(usual / (_FOOT if stream.length_unit == "ft" else 1), -2)
        for stated, usual in zip((tool.slowest, tool.fastest), _USUAL_RANGE, strict=True)
    )
    if fastest <= slowest:
        raise ParameterError(f"-vmax {fastest:g} is not above -vmin {slowest:g}; give both")
    axis = _VELOCITY.spaced(slowest, (fastest - slowest) / (tool.count - 1), tool.count)
    velocities, output, offset = np.array(axis.values), panels(stream, axis), Header("offset", stream)
    times_ms, half_gate = stream.times_ms, round(tool.gate_ms / 2 / interval_ms)
    scanned = np.flatnonzero((times_ms >= max(tool.first_ms or 0, 0)) & (times_ms <= (tool.last_ms or np.inf)))
    if len(scanned) < 2:
        raise ParameterError("-tmin and -tmax leave nothing of the traces; they are in ms")
    picking_half = max(half_gate, round(_SHORTEST_PICKING_GATE_MS / 2 / interval_ms), 1)
    knots = np.arange(0, len(scanned), picking_half)
    notes.say(f"{tool.count} velocities from {slowest:g} to {fastest:g}, in a gate of {2 * half_gate + 1} samples")

    def work(record: Record, notes: Notes) -> list[Record]:
        live, semblance = record.live, np.zeros((tool.count, stream.samples), np.float32)
        record = replace(record, opening=None)
        middle = _middle_gather(record) if tool.group > 1 else record
        if live.any():
            if tool.group == 1 and not is_constant(record.word(words.depth_point_word(stream))[live]):
                notes.warn("a record holds several depth points, so dips will bias the velocities; see sisort -D")
            starts, offsets = record.delays_ms[live] / interval_ms, offsets_of(record, notes.warn)[live]
            slownesses = 1000 / (velocities * interval_ms)
            scan = starts, times_ms[scanned] / interval_ms, offsets, slownesses, tool.stretch
            semblance[:, scanned] = hyperbola_sums(record.samples[live], *scan).semblance(half_gate)
            if tool.picks_path:
                sums = hyperbola_sums(balanced(record.samples[live], interval_ms), *scan)
                evidence = Evidence.of(sums, picking_half, knots, int(live.sum()), record_numbers(middle)[0])
                notes.add("picker", Picker(times_ms[scanned[knots]], velocities, [evidence]))
        result = middle.with_samples(semblance, output, np.full(tool.count, middle.live.argmax()))
        result.skipped = 0
        if not is_constant(np.append(result.delays_ms, times_ms[0])):
            result.new_delays_ms = np.full(tool.count, times_ms[0])
        offset.write(result, velocities.clip(max=np.iinfo(offset.word.kind).max))
        words.number_usp_record(result, words.record_label(middle, words.named(stream, "RecNum")), notes.warn)
        if tool.plots(result):
            notes.add("to draw", [(result.copy(), record_numbers(middle)[0])])
        return [result]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        functions = totals["picker"].finish() if "picker" in totals else []
        if tool.picks_path:
            _save_picks(tool.picks_path, functions, (slowest, fastest), notes)
        for panel, number in totals.get("to draw", []):
            from usp.tools.velspec.picture import draw_semblance

            nearest = min(functions, key=lambda function: abs(function.record - number), default=Function(0, []))
            notes.draw(tool.plot_path, draw_semblance, panel, f"velspec, record {number:g}", nearest.picks)
        return []

    pooled = None
    if tool.group > 1:
        pooled = GivenRecords(replace(stream, traces_per_record=None), _pooled(source, tool.group), source.name)
    return Plan(work, output, Shape(traces=tool.count), Needs.RECORD, finish, writes=(offset,), replacement=pooled)


def _pooled(source: Source, group: int) -> Iterator[Record]:
    """The middle gather comes first in each, and its first live trace speaks for them all."""
    records = source.records(whole=True)
    while gathers := list(islice(records, group)):
        gathers.insert(0, gathers.pop((len(gathers) - 1) // 2))
        block, non_finite = np.concatenate([one.block for one in gathers]), sum(one.non_finite or 0 for one in gathers)
        yield replace(gathers[0], block=block, non_finite=non_finite)


def _middle_gather(pooled: Record) -> Record:
    first = int(pooled.live.argmax())
    return pooled.part(slice(first, first + 1))


def _save_picks(path: str, functions: list[Function], scan: tuple[float, float], notes: Notes) -> None:
    by_record = {function.record: function.picks for function in functions if function.picks}
    if not by_record:
        raise DataError("there was nothing to pick; sort with sisort -D, gain with davc, and check -vmin and -vmax")
    if empty := [str(function.record) for function in functions if not function.picks]:
        shown = ", ".join(empty[:8]) + (f" and {len(empty) - 8} more" if empty[8:] else "")
        notes.warn(f"there was nothing to pick around records {shown}, which take their neighbours' velocities")
    rows = [(time, velocity, record) for record, picks in by_record.items() for time, velocity in picks]
    if any(velocity <= 1.001 * scan[0] or velocity >= 0.999 * scan[1] for _, velocity, _ in rows):
        notes.warn("some picks are at the end of the scan, so they may be wrong; widen -vmin and -vmax")
    first, last = (end(time for time, _, _ in rows) for end in (min, max))
    notes.tell(f"picked from {first:g} to {last:g} ms; above and below that there was nothing to pick")
    notes.save(
        path, "".join([f"{HEADING}\n", *(f"{time:g},{velocity:.0f},{record}\n" for time, velocity, record in rows)])
    )
