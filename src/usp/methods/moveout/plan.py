"""The work of `anmo` and `bdnmo`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from usp.methods.moveout import Moveout, fault_of_velocity
from usp.methods.moveout.correction import corrected, offsets_of
from usp.methods.moveout.velocities import VelocityTable
from usp.params.text import decode
from usp.tool import DataError, Warn
from usp.tool.work import Floats, Further, Needs, Notes, Pairing, Plan, Planner, Record, Source, bytes_or_traces

Velocities = Callable[[Record, Notes], Floats]


def prepare(tool: Moveout, warn: Warn) -> Planner:
    name = tool.velocity_path or "-cv"
    found = f"0 {tool.constant:f}".encode() if tool.velocity_path is None else bytes_or_traces(name, warn)
    if isinstance(found, Further):
        return partial(_plan_with_traces, tool, found)
    table = VelocityTable(decode(found, name), name)
    if tool.first_for_all:
        table.keep_first()
    return partial(_plan_with_table, tool, table)


def _plan_with_table(tool: Moveout, table: VelocityTable, source: Source, notes: Notes) -> Plan:
    table.check_units(source.stream)
    needs = Needs.POSITIONS if len(table.functions) > 1 else Needs.TRACES
    return Plan(partial(_correct, tool, table.for_traces), needs=needs, finish=table.finish)


def _plan_with_traces(tool: Moveout, traces: Further, source: Source, notes: Notes) -> Plan:
    times, name = traces.stream.times_ms, traces.name

    def along(trace: Floats, record: Record) -> Floats:
        if problem := fault_of_velocity(float(trace.min())):
            raise DataError(f"{name}, for record {record.number}: {problem}")
        return np.asarray(np.interp(record.times_ms, times, trace))

    if tool.first_for_all or traces.source.total_traces == 1:
        first = next(traces.source.scan(lambda record: record.samples[0].copy(), samples=True))
        return Plan(partial(_correct, tool, lambda record, _: along(first, record)))
    traces.pairing = Pairing.TRACE_FOR_RECORD
    work = partial(_correct, tool, lambda record, _: along(record.further[0][0], record))
    return Plan(work, needs=Needs.POSITIONS, further=(traces,))


def _correct(tool: Moveout, velocities: Velocities, record: Record, notes: Notes) -> list[Record]:
    if (live := record.live).any():
        delays = 1000 * offsets_of(record, notes.warn)[:, None] / velocities(record, notes)
        result = corrected(
            record.samples, record.times_ms, record.stream.interval_ms, delays, tool.stretch, reverse=tool.reverse
        )
        np.copyto(record.samples, result, where=live[:, None])
    return [record]
