"""recshift's work."""

from functools import partial

import numpy as np

from usp.methods.moveout.velocities import record_numbers
from usp.params import picks
from usp.params.columns import LONGEST_TIME_IN_SECONDS, MS_PER_UNIT
from usp.params.text import read_text, table_lines
from usp.tool import ParameterError, Warn
from usp.tool.work import Accepts, Header, Needs, Notes, Plan, Planner, Record, Source, Totals
from usp.tools.recshift import Recshift


def prepare(tool: Recshift, warn: Warn) -> Planner:
    if (path := tool.table_path) is None:
        return partial(_plan, tool, sorted(zip(tool.records, tool.times_ms, strict=True)))
    form = picks.pick_form("nearon", tool.record_word)
    file = picks.without_marks(picks.parse_picks(table_lines(read_text(path), path), path, form), warn)
    points = picks.near_curve(file.segments, None)
    if file.unit not in (None, *MS_PER_UNIT):
        raise ParameterError(f"the times in {path} are in {file.unit}; give them in ms")
    largest = max(abs(time) for _, time in points)
    if file.unit is None and 0 < largest <= LONGEST_TIME_IN_SECONDS < (tool.datum_ms or 0) / 5:
        raise ParameterError(f"the times in {path} look like seconds; give them in ms, or head them time_s")
    return partial(_plan, tool, [(record, time * MS_PER_UNIT[file.unit or "ms"]) for record, time in points])


def _plan(tool: Recshift, points: list[tuple[float, float]], source: Source, notes: Notes) -> Plan:
    stream, (records, times_ms) = source.stream, np.array(points).T
    shifts_ms = times_ms if tool.datum_ms is None else tool.datum_ms - times_ms
    word, numbering = Header(tool.shift_word, stream), Header(tool.record_word, stream) if tool.record_word else None

    def work(record: Record, notes: Notes) -> list[Record]:
        (number,) = record_numbers(record, numbering)
        word.write(record, shift_ms := float(np.interp(number, records, shifts_ms)))
        if abs(word.read(record)[0] - shift_ms) > stream.interval_ms / 2:
            notes.warn(f"{tool.shift_word} holds whole ms here, which is coarser than the sampling")
        notes.add("within", int(records[0] <= number <= records[-1]))
        notes.say(f"record {record.number}, numbered {number:g}: {shift_ms:.6g} ms")
        return [record]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        if len(records) > 1 and not totals["within"]:
            notes.warn(f"no record's number is from {records[0]:g} to {records[-1]:g}, so all got one shift; see -rw")
        return []

    return Plan(work, needs=Needs.POSITIONS, finish=finish, accepts=Accepts.ANYTHING, computes=False, writes=(word,))
