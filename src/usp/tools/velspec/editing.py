"""Picking velocities on velspec's semblance in `usp view`, into the table that anmo and bdnmo read."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import cast

import numpy as np

from usp.methods.moveout import Moveout
from usp.methods.moveout.velocities import TIME_COLUMN, VELOCITY_FORM, VelocityTable, record_numbers
from usp.params.columns import MS_PER_UNIT
from usp.params.picks import Pick, PickFile, Segments
from usp.params.rewriting import Values
from usp.params.table import read_table
from usp.params.text import table_lines
from usp.tool import ParameterError, Tool, Warn
from usp.tool.editing import Drawing, PickKind, Scales, Shown
from usp.tool.table_editing import Table, TableEditor, Vertex
from usp.tool.work import Record, Stream, Word, words
from usp.tools.velspec import Velspec

_AXIS = "velocity"
_HINT = "On velspec's semblance, click to add a pick, drag to move one, right-click to delete one. For bdnmo."
_NO_RECORD = cast(float, None)  # in a table of two columns, whose one function serves every record


class VelocityEditor(TableEditor):
    holds, mark, place_name, first_number = "velocities", "# Stacking velocities, for bdnmo", "velocity", 101
    kinds = (PickKind("velocities", "e", "Semblance", "Pick velocities on the semblance", _HINT, "down", _AXIS),)

    @classmethod
    def file_of(cls, stage: Tool) -> str | None:
        return stage.velocity_path if isinstance(stage, Moveout) else None

    @classmethod
    def recognises(cls, text: str, stream: Stream) -> bool:
        return stream.axes.traces.quantity == _AXIS or super().recognises(text, stream)

    @classmethod
    def suits(cls, stages: Sequence[Tool]) -> bool:
        return any(isinstance(stage, Velspec) for stage in stages)

    def beside(self, stages: Sequence[Tool], *, has_picks: bool) -> str:
        """The gather as velspec gets it, corrected with velspec's own stretch mute."""
        before = list(takewhile(lambda stage: not isinstance(stage, Velspec), stages))
        scan = next((stage for stage in stages if isinstance(stage, Velspec)), Velspec({}))
        reading = scan.typed_for([Tool.key, Tool.interval_ms, Tool.delay_ms])
        moveout = ["bdnmo", "-v", os.path.join(os.curdir, self.path), f"--stretch={scan.stretch:g}", *reading]
        commands = [[stage.name, *stage.typed] for stage in before] + ([moveout] if has_picks else [])
        return " | ".join(map(shlex.join, commands))

    def table(self, text: str, warn: Warn) -> Table:
        velocities, table = VelocityTable(text, self.path), read_table(table_lines(text, self.path), VELOCITY_FORM)
        picks = [Pick(rest[0] if rest else _NO_RECORD, speed, time, line) for line, (time, speed, *rest) in table.rows]
        return Table(PickFile([picks], table.units.get(TIME_COLUMN), is_table=True), parsed=velocities)

    def check_table(self, table: Table, stream: Stream) -> None:
        table.parsed.check_units(stream)

    def shapes(self, table: Table, warn: Warn) -> Mapping[float, Segments]:
        return {value or 0: shapes for value, shapes in super().shapes(table, warn).items()}

    def word(self, table: Table, stream: Stream) -> Word | None:
        depth_point = words.depth_point_word(stream)
        is_by_key = stream.key not in (None, depth_point) and not table.parsed.by_depth_point
        return words.named(stream, "RecNum") if is_by_key or not stream.first_value(depth_point) else depth_point

    def value(self, table: Table, record: Record) -> float:
        if _serves_all(table):
            return 0
        numbers = record_numbers(record, by_trace=table.parsed.by_depth_point)
        if len(numbers) > 1 and len(numbers := np.unique(numbers[record.live])) != 1:
            raise ParameterError(f"{self.path} goes by depth point, and this record is not of one; see sisort -D")
        return float(numbers[0])

    def row(self, table: Table, model: Pick, value: float, vertex: Vertex) -> Values:
        return _NO_RECORD if _serves_all(table) else value, vertex.place, vertex.time

    def scales(self, table: Table, shown: Shown) -> Scales:
        panel = shown.record if shown.panel is None else shown.panel
        axis, ms = panel.stream.axes.traces, MS_PER_UNIT[table.file.unit or "ms"]
        if axis.quantity != _AXIS or not axis.count:
            raise ParameterError("velocities are picked on semblance; try a flow that ends with velspec")
        velocities, starts = np.round(axis.values, 0 if axis.step > 2 else 3), np.full(axis.count, panel.delays_ms[0])
        positions = np.arange(1.0, axis.count + 1)
        return Scales(self.heading(table.file.unit), positions, velocities, starts / ms, panel.stream.interval_ms / ms)

    def drawing(self, text: str, kind: str, shown: Shown) -> Drawing:
        drawing, stream, remarks = super().drawing(text, kind, shown), shown.record.stream, []
        if not stream.axes.traces.count and shown.record.live.sum() < 2:
            remarks.append("a gather needs several traces to show a velocity; go on to a fuller one")
        if stream.axes.traces.count and stream.key not in (None, words.depth_point_word(stream)):
            remarks.append("these panels are not keyed by depth point; if they are of shots, view those with the flow")
        return drawing._replace(warnings=[*drawing.warnings, *remarks])

    def guides(self, table: Table, shown: Shown, warn: Warn) -> list[list[list[float]]]:
        scales, record = self.scales(table, shown), shown.record
        samples = np.arange(1, (record if shown.panel is None else shown.panel).stream.samples + 1)
        times_ms = (scales.starts[0] + (samples - 1) * scales.step) * MS_PER_UNIT[table.file.unit or "ms"]
        velocities = table.parsed.at(self.value(table, record), times_ms)
        bends = np.abs(np.diff(velocities, 2, prepend=0, append=0)) > 1e-6
        return [[[scales.point(v, 0).x, float(y)] for v, y in zip(velocities[bends], samples[bends], strict=True)]]

    def settled(self, table: Table, old: list[list[Vertex]], new: list[list[Vertex]]) -> list[list[Vertex]]:
        """A record has one function."""
        return super().settled(table, old, [[vertex for line in new for vertex in line]] if new else [])


def _serves_all(table: Table) -> bool:
    return table.file.segments[0][0].record is _NO_RECORD


EDITORS = [VelocityEditor]
