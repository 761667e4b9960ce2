"""The editor of any file whose picks are a record value, a place and a time, in a table or in xsd's segments."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from usp.errors import ParameterError, UspError, Warn
from usp.io.headers import words
from usp.params.cells import split
from usp.params.columns import LONGEST_TIME_IN_SECONDS, TIME, parse_name
from usp.params.pick_rows import SEGMENT, Wanted, rewritten, segment_line
from usp.params.pick_unit import usual_unit
from usp.params.picks import Pick, PickFile, Segments
from usp.params.rewriting import Values, appended, typed_lines
from usp.params.text import split_lines
from usp.record import Record, Stream, Word
from usp.tool.base import Tool
from usp.tool.editing import Drawing, Editor, Point, Scales, Shapes, Shown
from usp.wording import counted

_MOST_COLUMNS = 40


class Table(NamedTuple):
    """A file as its tool reads it."""

    file: PickFile
    by_position: bool = False  # whether its record values are positions, whatever the headers say
    parsed: Any = None  # whatever else the tool's reader gave


class _Read(NamedTuple):
    text: str  # if the file has no picks, with a row that stands for one, from which to learn its columns and unit
    table: Table
    shapes: Mapping[float, Segments]  # by record value
    warnings: list[str]


class Vertex(NamedTuple):
    place: float
    time: float
    line: int | None = None  # that has it, unless it is new


class TableEditor(Editor):
    """Each change is read back with the tool's reader, and is refused unless all the other picks stay as they were."""

    mark: ClassVar[str]  # the comment that opens a new file, by which it is known again
    place_name: ClassVar[str] = "trace"
    first_number: ClassVar[int] = 1  # the tool takes it, and those just above it, in any column

    def __init__(self, path: str, stage: Tool | None, pick_unit: str | None) -> None:
        super().__init__(path, stage, pick_unit)
        self.given: dict[str, Any] = dict(stage.given) if stage else {}  # the tool's options, by key
        if pick_unit and not self.given.keys() & {"--pick-unit", "-dt"}:
            self.given["--pick-unit"] = pick_unit
        self._read = lru_cache(maxsize=2)(self._read_anew)

    @abstractmethod
    def table(self, text: str, warn: Warn) -> Table: ...

    @abstractmethod
    def scales(self, table: Table, shown: Shown) -> Scales: ...

    def check_table(self, table: Table, stream: Stream) -> None:
        """Refuse picks that cannot be meant for these data."""

    def shapes(self, table: Table, warn: Warn) -> Mapping[float, Segments]:
        """The picks of each line or polygon, by record value. Here a record has one."""
        shapes: dict[float, Segments] = {}
        for pick in (pick for segment in table.file.segments for pick in segment):
            shapes.setdefault(pick.record, [[]])[0].append(pick)
        return shapes

    def word(self, table: Table, stream: Stream) -> Word | None:
        """The header word that the record values refer to, or None if they are positions."""
        return None if table.by_position else words.named(stream, "RecNum")

    def guides(self, table: Table, shown: Shown, warn: Warn) -> list[list[list[float]]]:
        """What the tool would use on this record, as in a `Drawing`."""
        return []

    def value(self, table: Table, record: Record) -> float:
        word = self.word(table, record.stream)
        return record.number if word is None else words.record_label(record, word)

    def place(self, pick: Pick) -> float:
        return pick.place or 0

    def row(self, table: Table, model: Pick, value: float, vertex: Vertex) -> Values:
        """The cells for a pick. The `model` is its old row, or the nearest."""
        return value, vertex.place, vertex.time

    def other_cells(self, table: Table, record: Record) -> Mapping[int, float]:
        """What is known of a new row's other columns, by their index."""
        return {}

    def heading(self, unit: str | None, *, by_channel: bool = False) -> str:
        return f"record {'channel' if by_channel else self.place_name} time{f'_{unit}' if unit else ''}"

    @classmethod
    def recognises(cls, text: str, stream: Stream) -> bool:
        return re.search(rf"(?:^|[\r\n]){re.escape(cls.mark)}(?:$|[\r\n])", text) is not None

    def is_ours(self, text: str) -> bool:
        """Whether the viewer began the file."""
        return text.startswith(self.mark)

    def check(self, text: str, stream: Stream) -> None:
        self.read(text, stream)

    def is_empty(self, text: str, stream: Stream) -> bool:
        return not self.read(text, stream).shapes

    def read(self, text: str, stream: Stream) -> _Read:
        read = self._read(text, None if stream.axes.is_transform else usual_unit(stream.time_unit_us))
        self.check_table(read.table, stream)
        return read

    def _read_anew(self, text: str, unit: str | None) -> _Read:
        warnings: list[str] = []
        try:
            table = self.table(text, warnings.append)
        except ParameterError:
            for seeded in self._with_one_row(text, unit):
                with suppress(ParameterError):
                    table = self.table(seeded, lambda _: None)
                    if sum(map(len, table.file.segments)) == 1:
                        return _Read(seeded, table, {}, [])
            raise
        return _Read(text, table, self.shapes(table, warnings.append), warnings)

    def _with_one_row(self, text: str, unit: str | None) -> Iterator[str]:
        """Ways to give a first row to a file that has only comments, a heading, or segments that are empty."""
        lines, numbers = split_lines(text, self.path), [str(self.first_number + at) for at in range(_MOST_COLUMNS)]
        if not lines:
            yield appended(
                text, [*([] if self.mark in text else [self.mark]), self.heading(unit), " ".join(numbers[:3])]
            )
        elif SEGMENT.match(lines[-1].text):
            yield appended(text, [segment_line(1, 1), " ".join(numbers[:3])])
        elif any(TIME.rank(parse_name(name)) is not None for name in split(lines[-1], tabs=True).texts):
            cells = split(lines[-1], tabs=True)
            for count in range(min(len(cells.texts), _MOST_COLUMNS), 1, -1):
                yield appended(text, [(cells.separator or " ").join(numbers[:count])])

    def _doubt(self, read: _Read, stream: Stream) -> str | None:
        """Picks in seconds must not be joined by others in ms."""
        is_stated = read.table.file.unit or self.given.keys() & {"--pick-unit", "-dt"} or self.is_ours(read.text)
        if is_stated or stream.axes.is_transform or not read.shapes:
            return None
        largest = max(abs(pick.time) for segment in read.table.file.segments for pick in segment)
        if not 0 < largest <= min(LONGEST_TIME_IN_SECONDS, 2 * stream.times_ms[-1] / 1000):
            return None
        return f"the times in {self.path} look like seconds; to change them, start usp view with --pick-unit s or ms"

    def _vertices(self, shape: list[Pick]) -> list[Vertex]:
        """Rows that repeat a pick, such as the one that closes a polygon, count once."""
        vertices = [Vertex(self.place(pick), pick.time, pick.line.number) for pick in shape]
        kept = [
            one for one, after in zip(vertices, [*vertices[1:], None], strict=True) if not after or one[:2] != after[:2]
        ]
        distinct: dict[tuple[float, float], Vertex] = {}
        for vertex in kept:
            distinct.setdefault(vertex[:2], vertex)
        return list(distinct.values())

    def drawing(self, text: str, kind: str, shown: Shown) -> Drawing:
        stream = shown.record.stream
        read = self.read(text, stream)
        scales, value = self.scales(read.table, shown), self.value(read.table, shown.record)
        shapes = [[scales.point(*one) for one in self._vertices(shape)] for shape in read.shapes.get(value, [])]
        guides, warnings = [], [*filter(None, [self._doubt(read, stream)]), *read.warnings]
        try:
            guides = self.guides(read.table, shown, warnings.append) if read.shapes else []
        except UspError as error:
            warnings.append(f"the tool would refuse this: {error}")
        summary = f"{counted(len(read.shapes), 'record')} picked"
        summary += "; the dashed line is what the tool would use here" if guides and not shapes else ""
        word = self.word(read.table, stream)
        return Drawing(shapes, guides, scales, value, sorted(read.shapes), word and word.name, summary, warnings)

    def settled(self, table: Table, old: list[list[Vertex]], new: list[list[Vertex]]) -> list[list[Vertex]]:
        """The shapes to write. A line has one pick at each place, or at each time, and no pick displaces another.

        So a pick that is dragged onto another's trace stays on its own, and a click there moves the other.
        """
        if self.kinds[0].form == "polygon":
            return new
        along = "place" if self.kinds[0].form == "across" else "time"
        origins, lines = {vertex.line: vertex for shape in old for vertex in shape}, []
        for shape in new:
            taken = {getattr(one, along): one for one in shape if origins.get(one.line) == one}
            for vertex in (one for one in shape if origins.get(one.line) != one):
                if (other := taken.get(getattr(vertex, along))) is not None and vertex.line in origins:
                    vertex = vertex._replace(**{along: getattr(origins[vertex.line], along)})  # noqa: PLW2901
                elif other is not None:
                    vertex = vertex._replace(line=other.line)  # noqa: PLW2901
                taken[getattr(vertex, along)] = vertex
            lines.append([taken[at] for at in sorted(taken)])
        return lines

    def changed(self, text: str, kind: str, shown: Shown, shapes: Shapes) -> str:
        stream = shown.record.stream
        read = self.read(text, stream)
        if doubt := self._doubt(read, stream):
            raise ParameterError(doubt)
        table = read.table
        scales, value = self.scales(table, shown), self.value(table, shown.record)
        old = [self._vertices(shape) for shape in read.shapes.get(value, [])]
        new = self.settled(table, old, [[_vertex(scales, point) for point in shape] for shape in shapes if shape])
        if not (new or old):
            return text
        expected = self._outline(read.shapes) | {value: sorted(sorted({one[:2] for one in shape}) for shape in new)}
        expected = {key: own for key, own in expected.items() if own}
        refusal: ParameterError | None = None
        for result in self._rewritten(read, shown.record, value, new):
            try:
                again = self.read(result, stream)
            except ParameterError as error:
                refusal = refusal or error
                continue
            if not (expected or again.shapes):
                return "" if self._has_only_our_lines(result) else result
            pairs = zip(self.scales(again.table, shown)[1:], scales[1:], strict=True)
            is_read_alike = self.value(again.table, shown.record) == value and not any(np.any(a != b) for a, b in pairs)
            if is_read_alike and self._outline(again.shapes) == expected:
                return result
        why = f"the tool would refuse it ({refusal})" if refusal else "the tool would then read other picks differently"
        raise ParameterError(f"that change is not made to {self.path}, as {why}")

    def _outline(self, shapes: Mapping[float, Segments]) -> dict[float, list[list[tuple[float, float]]]]:
        return {
            value: sorted(sorted({(self.place(pick), pick.time) for pick in shape}) for shape in own)
            for value, own in shapes.items()
        }

    def _has_only_our_lines(self, text: str) -> bool:
        ours = {"", self.mark, *(self.heading(unit) for unit in (None, "ms", "us"))}
        return self.is_ours(text) and all(line in ours or SEGMENT.match(line) for line in typed_lines(text))

    def _rewritten(self, read: _Read, record: Record, value: float, new: list[list[Vertex]]) -> Iterator[str]:
        """Rows that repeat a pick go where it goes."""
        file = read.table.file
        own = read.shapes.get(value, []) if read.shapes else file.segments
        by_line: dict[int | None, list[Pick]] = {}
        for shape in own if read.shapes else []:
            twins: dict[tuple[float, float], list[Pick]] = {}
            for pick in shape:
                by_line[pick.line.number] = twins.setdefault((self.place(pick), pick.time), [])
                by_line[pick.line.number].append(pick)
        earlier = [key for key in read.shapes if key <= value]
        before = [pick for shape in read.shapes[max(earlier)] for pick in shape] if earlier else []
        last = max(before, key=lambda pick: pick.line.number, default=None)
        first = min((segment[0] for segment in file.segments), key=lambda pick: pick.line.number)

        def wanted(vertex: Vertex) -> Wanted:
            picks = by_line.get(vertex.line, [])
            is_moved = not picks or (self.place(picks[0]), picks[0].time) != vertex[:2]
            values = self.row(read.table, picks[0] if picks else last or first, value, vertex) if is_moved else None
            return Wanted(vertex.line if picks else None, picks, values)

        shapes = [[wanted(vertex) for vertex in shape] for shape in new]
        others = [shape for key, shapes in read.shapes.items() if key != value for shape in shapes]
        return rewritten(read.text, file, own, shapes, others, last, self.other_cells(read.table, record))


def _vertex(scales: Scales, point: Point) -> Vertex:
    return Vertex(*scales.stored(point), point.key)
