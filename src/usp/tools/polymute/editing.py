"""polymute's polygons in `usp view`."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from contourpy import LineType, contour_generator

from usp.params.columns import SAMPLES
from usp.params.pick_unit import pick_unit, usual_unit
from usp.params.picks import Pick, Segments
from usp.params.rewriting import appended, spelt, typed_lines, with_lines
from usp.params.text import Line
from usp.tool import ParameterError, Tool, Warn
from usp.tool.editing import Drawing, PickKind, Point, Scales, Shapes, Shown
from usp.tool.table_editing import Table, TableEditor, Vertex
from usp.tool.work import Notes, Record, Stream, Word
from usp.tools.polymute import Polymute
from usp.tools.polymute.outline import Polygon
from usp.tools.polymute.pick_file import Polygons, checked_polygon, parse_file, polygons_of, rings_of
from usp.tools.polymute.plan import Muting

_DRAFT = "# unfinished:"  # a polygon that the tool would refuse is kept as a comment, with its times in ms
_KEPT_WHOLE = 0.99  # the outline is where the taper starts
_HINT = "Click each vertex in turn, or on an edge to add one there. Right-click deletes one. For polymute."


def _fault_of(polygon: Polygon) -> str:
    """Why polymute would refuse it, or nothing."""
    try:
        checked_polygon([Pick(0, *vertex, Line("", number, "")) for number, vertex in enumerate(polygon, 1)])
    except ParameterError as error:
        return "it crosses itself" if "crosses" in str(error) else "it needs three vertices that are not on one line"
    return ""


def _drafts(text: str, value: float) -> dict[int, Polygon]:
    """Those of one record, by the number of their line."""
    found = {}
    for number, line in enumerate(typed_lines(text), 1):
        with suppress(ValueError):
            if line.startswith(_DRAFT):
                own, *numbers = map(float, line.removeprefix(_DRAFT).split())
                if own == value and numbers:
                    found[number] = tuple(zip(numbers[::2], numbers[1::2], strict=True))
    return found


class PolygonEditor(TableEditor):
    holds, mark = "polygons", "# For polymute"
    kinds = (PickKind("polygon", "7", "Polygon", "Pick polygons", _HINT, "polygon"),)

    @classmethod
    def file_of(cls, stage: Tool) -> str | None:
        return stage.picks_path if isinstance(stage, Polymute) else None

    @classmethod
    def recognises(cls, text: str, stream: Stream) -> bool:
        return stream.axes.is_transform or super().recognises(text, stream)

    def table(self, text: str, warn: Warn) -> Table:
        return Table(parse_file(text, self.path))

    def shapes(self, table: Table, warn: Warn) -> Mapping[float, Segments]:
        polygons_of(table.file)
        shapes: dict[float, Segments] = {}
        for ring in rings_of(table.file):
            shapes.setdefault(ring[0].record, []).append(ring)
        return shapes

    def _muting(self, polygons: Polygons, stream: Stream, notes: Notes) -> Muting:
        """With only those of the flow's options that say where the polygons lie."""
        given = {key: value for key, value in self.given.items() if key in ("--pick-unit", "-rs", "-re")}
        return Muting(Polymute(given | {"-P": self.path}), polygons, stream, notes)

    def word(self, table: Table, stream: Stream) -> Word | None:
        return self._muting(Polygons({0: []}, None), stream, Notes()).word

    def value(self, table: Table, record: Record) -> float:
        return self._muting(Polygons({0: []}, None), record.stream, Notes()).value_of(record)

    def scales(self, table: Table, shown: Shown) -> Scales:
        return self._scales(table.file.unit, shown)

    def _scales(self, stated: str | None, shown: Shown) -> Scales:
        record, stream, positions = shown.record, shown.record.stream, shown.positions.astype(np.float64)
        if stream.axes.is_transform or stated == SAMPLES:
            return Scales(self.heading(stated), positions, positions, np.ones(len(record)), 1)
        usual, option = usual_unit(stream.time_unit_us), self.given.get("--pick-unit")
        ms = pick_unit(stated, option, usual, 1, stream.interval_ms, lambda _: None).ms
        return Scales(self.heading(stated), positions, positions, record.delays_ms / ms, stream.interval_ms / ms)

    def guides(self, table: Table, shown: Shown, warn: Warn) -> list[list[list[float]]]:
        """The edges of what is kept of this record, found by muting a record of ones."""
        record, stream, notes = shown.record.copy(), shown.record.stream, Notes()
        muting = self._muting(polygons_of(table.file), stream, notes)
        if len(record) < max(shown.traces, 2):
            return []
        record.samples[:] = 1
        muting.work(record, notes)
        for warning in notes.warnings:
            warn(warning)
        count = stream.samples // 2 if stream.axes.is_transform else stream.samples
        is_spared = np.broadcast_to(~record.live, (count, len(record))) & (not stream.axes.is_transform)
        kept = np.ma.masked_array(record.samples[:, :count].T, is_spared)
        contours = contour_generator(shown.positions, np.arange(1, count + 1), kept, line_type=LineType.Separate)
        return [np.round(np.asarray(line), 2).tolist() for line in contours.lines(_KEPT_WHOLE)]

    def settled(self, table: Table, old: list[list[Vertex]], new: list[list[Vertex]]) -> list[list[Vertex]]:
        """In a table, polygons on one record are kept apart by a last row that repeats the first."""
        if not table.file.is_table or len(new) < 2:
            return new
        is_closed = {
            pick.line.number
            for ring in rings_of(table.file)
            if ring[0][:3] == ring[-1][:3]
            for pick in ring
            if pick[:3] == ring[0][:3]
        }
        return [shape if shape[0].line in is_closed else [*shape, shape[0]._replace(line=None)] for shape in new]

    def drawing(self, text: str, kind: str, shown: Shown) -> Drawing:
        drawing, in_ms = super().drawing(text, kind, shown), self._scales("ms", shown)
        drafts = list(_drafts(text, drawing.value).values())
        shapes = [[Point(*in_ms.point(*vertex)[:2]) for vertex in draft] for draft in drafts]
        faults = [f"Not in use yet: {_fault_of(draft)}" for draft in drafts[-1:]]
        return drawing._replace(shapes=drawing.shapes + shapes, summary=". ".join([drawing.summary, *faults]))

    def changed(self, text: str, kind: str, shown: Shown, shapes: Shapes) -> str:
        table, in_ms = self.read(text, shown.record.stream).table, self._scales("ms", shown)
        scales, value = self.scales(table, shown), self.value(table, shown.record)
        sound, drafts = [], []
        for shape in filter(None, shapes):
            if not (fault := _fault_of(tuple(map(scales.stored, shape)))):
                sound.append(shape)
            elif self.is_ours(text) or all(point.key is None for point in shape):
                numbers = [number for point in shape for number in in_ms.stored(Point(point.x, point.y))]
                drafts.append(" ".join([_DRAFT, *map(spelt, [value, *numbers])]))
            else:  # as a comment it would lose the rest of its rows
                raise ParameterError(f"polymute would refuse that polygon, as {fault}; k deletes this record's")
        text = super().changed(text, kind, shown, sound)
        text = with_lines(text, dict.fromkeys(_drafts(text, value), ()))
        if text.strip() in ("", self.mark):
            return appended("", [self.mark, *drafts]) if drafts else ""
        return appended(text, drafts)


EDITORS = [PolygonEditor]
