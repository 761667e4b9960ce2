"""Tables of RMS velocity, which is linear in time and between records, and constant beyond them."""

from __future__ import annotations

import numpy as np

from usp.methods.moveout import fault_of_velocity
from usp.params.between import neighbours
from usp.params.columns import LONGEST_TIME_IN_SECONDS, MS_PER_UNIT, RECORD, TIME, Column, vocabulary
from usp.params.headings import Form
from usp.params.table import read_table
from usp.params.text import table_lines
from usp.tool import ParameterError
from usp.tool.work import Floats, Header, Notes, Record, Stream, Totals, is_constant, words

HEADING = "time_ms,velocity,record"

TIME_COLUMN = TIME._replace(units=frozenset(MS_PER_UNIT), bounded=False)
_RECORD = RECORD.preferring("cdp")
_VELOCITY = Column(
    "velocity", (vocabulary("velocity vel v vrms rms rmsvelocity vnmo nmovelocity vstack stackingvelocity"),)
)
_INTERVAL_VELOCITY = Column("interval velocity", (vocabulary("vint intervalvelocity intvel"),))
VELOCITY_FORM = Form(
    ((TIME_COLUMN, _VELOCITY, _RECORD), (TIME_COLUMN, _VELOCITY)),
    "a time in ms, an RMS velocity and, if there are several functions, a record",
    ((_INTERVAL_VELOCITY, "convert it to RMS velocity"),),
)


class VelocityTable:
    def __init__(self, text: str, name: str) -> None:
        table, self.name = read_table(table_lines(text, name), VELOCITY_FORM), name
        if not table.rows:
            raise ParameterError(f"{name} has no velocities; give {VELOCITY_FORM.needs} on each line")
        unit, by_record = table.units.get(TIME_COLUMN), dict[float, dict[float, float]]()
        for line, (time, velocity, *record) in table.rows:
            if problem := fault_of_velocity(velocity):
                raise line.error(problem)
            if by_record.setdefault(record[0] if record else 0, {}).setdefault(time, velocity) != velocity:
                raise line.error(f"the time {time:g} has another velocity above; the columns are {VELOCITY_FORM.needs}")
        if len(by_record) == len(table.rows) > 2 and not table.names and len({row.values[1] for row in table.rows}) > 1:
            raise ParameterError(f"each row of {name} is of another record; name the columns, such as '{HEADING}'")
        self._first = next(iter(by_record))
        scale = [[MS_PER_UNIT[unit or "ms"]], [1]]
        self.functions = {record: np.array(sorted(by_record[record].items())).T * scale for record in sorted(by_record)}
        self._records, self._has_time_unit = list(self.functions), unit is not None
        said = {word for name in table.names[1:] for word in name.words}
        self._length_unit = "ft" if said & {"ft", "feet"} else "m" if "m" in said else None
        self.by_depth_point = bool(said & {"cdp", "cmp", "dphind"})

    def keep_first(self) -> None:
        self._records = [self._first]

    def check_units(self, stream: Stream) -> None:
        latest = max(function[0].max() for function in self.functions.values())
        if not self._has_time_unit and 0 < latest <= min(LONGEST_TIME_IN_SECONDS, stream.times_ms[-1] / 100):
            raise ParameterError(f"the times in {self.name} look like seconds; give them in ms, or head them time_s")
        if {self._length_unit, stream.length_unit} == {"m", "ft"}:
            raise ParameterError(
                f"{self.name} is in {self._length_unit}/s, but the offsets are in {stream.length_unit}; convert it"
            )

    def at(self, record: float, times_ms: Floats) -> Floats:
        before, after, weight = neighbours(self._records, record)
        one, other = (np.interp(times_ms, *self.functions[which]) for which in (before, after))
        return np.asarray(one + weight * (other - one))

    def for_traces(self, record: Record, notes: Notes, word: Header | None = None) -> Floats:
        """The velocity at each sample, in one row if that serves all the traces."""
        times = record.times_ms
        if len(self._records) == 1:
            return self.at(0, times)
        numbers = record_numbers(record, word, by_trace=self.by_depth_point)
        notes.add("within the table", int(((self._records[0] <= numbers) & (numbers <= self._records[-1])).any()))
        if is_constant(numbers):
            return self.at(numbers[0], times)
        rows = np.broadcast_to(times, record.samples.shape)
        return np.array([self.at(number, row) for number, row in zip(numbers, rows, strict=True)])

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        if totals.get("within the table") == 0:
            records = f"{self._records[0]:g} to {self._records[-1]:g}"
            notes.warn(f"no record's number is among those of {self.name}, {records}, so all took its nearest function")
        return []


def record_numbers(record: Record, word: Header | None = None, *, by_trace: bool = False) -> Floats:
    """What a table calls the record: its depth point if it has only one, or else RecNum. `by_trace` is for shots."""
    stream, depth_point = record.stream, words.depth_point_word(record.stream)
    if word is None and by_trace and (each := record.word(depth_point)).any():
        return each.astype(float)
    points = stream.read_word(record.opening_headers, depth_point)
    is_gather = len(points) and points[0] and is_constant(points)
    chosen = word.word if word else depth_point if is_gather else words.named(stream, "RecNum")
    return np.array([float(words.record_label(record, chosen) or record.number * (word is None))])
