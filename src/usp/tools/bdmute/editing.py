"""bdmute's picks in `usp view`: lines by trace or by offset, and the near types' times at zero offset."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from usp.params import picks
from usp.params.columns import SAMPLES
from usp.params.pick_unit import PickUnit, pick_unit, usual_unit
from usp.params.picks import Pick, Segments
from usp.params.rewriting import Values
from usp.tool import ParameterError, Tool, Warn
from usp.tool.editing import PickKind, Scales, Shown
from usp.tool.table_editing import Table, TableEditor, Vertex
from usp.tool.work import Floats, Notes, Record, Stream, Word, trace_offsets, words
from usp.tools.bdmute import Bdmute
from usp.tools.bdmute.muting import record_word
from usp.tools.bdmute.pick_file import BREAKS_HEADING, POSITION_HEADING, parse_file, picks_of
from usp.tools.bdmute.plan import FileMuting

_HINT = "Click to add a pick, drag to move one, right-click to delete one. For bdmute"


class TraceMute(TableEditor):
    holds, mark = "a mute by trace", "# A mute, for bdmute -Mon"
    kinds: ClassVar[tuple[PickKind, ...]] = (
        PickKind("trace", "5", "Mute", "Pick a mute by trace", f"{_HINT} -Mon or -Moff.", "across"),
    )
    family: ClassVar[str] = ""  # what stands before "on" or "off" in -M
    _muting: tuple[Table, Stream, FileMuting, list[str]] | None = None  # the last, as a large file's is slow to make

    @classmethod
    def file_of(cls, stage: Tool) -> str | None:
        is_ours = isinstance(stage, Bdmute) and stage.mute in (f"{cls.family}on", f"{cls.family}off")
        return stage.given.get(Bdmute.picks_path.key) if is_ours else None

    @classmethod
    def recognises(cls, text: str, stream: Stream) -> bool:
        return super().recognises(text, stream) or (not cls.family and text.startswith(BREAKS_HEADING))

    def _tool(self, table: Table | None = None) -> Bdmute:
        """With no flow to say so, several lines on a record can only be meant as a surgical mute."""
        is_surgical = False
        if table is not None and self.stage is None:
            lines = picks.gathered(table.file, lambda _: None, renumbered=False, surgical=True)
            is_surgical = len({line[0].record for line in lines}) < len(lines)
        return Bdmute({"-M": self.family + ("off" if is_surgical else "on")} | self.given | {"-P": self.path})

    def _numbering(self) -> tuple[float, float] | None:
        return self._tool().together(Bdmute.first_value, Bdmute.value_step)

    def table(self, text: str, warn: Warn) -> Table:
        return Table(*parse_file(self._tool(), text, warn))

    def shapes(self, table: Table, warn: Warn) -> Mapping[float, Segments]:
        tool, numbering = self._tool(table), self._numbering()
        picks_of(tool, table.file, table.by_position, warn)
        lines = picks.gathered(table.file, lambda _: None, renumbered=numbering is not None, surgical=not tool.above)
        shapes: dict[float, Segments] = {}
        for index, line in enumerate(lines):
            own = shapes.setdefault(line[0].record if numbering is None else numbering[0] + index * numbering[1], [])
            own.append([*own.pop(), *line] if tool.above and own else line)
        return shapes

    def word(self, table: Table, stream: Stream) -> Word | None:
        return None if table.by_position else record_word(self.given.get(Bdmute.word.key), stream, lambda _: None)

    def _unit(self, table: Table, stream: Stream) -> PickUnit:
        tool, usual = self._tool(), usual_unit(stream.time_unit_us)
        return pick_unit(table.file.unit, tool.pick_unit, usual, tool.time_factor, stream.interval_ms, lambda _: None)

    def scales(self, table: Table, shown: Shown) -> Scales:
        record, unit = shown.record, self._unit(table, shown.record.stream)
        starts = np.zeros(len(record)) if unit.name == SAMPLES else record.delays_ms / unit.ms
        positions, places = shown.positions.astype(np.float64), self._places(table, shown)
        rows = record.live if places is not None and record.live.any() else slice(None)
        heading = self.heading(table.file.unit, by_channel=table.file.by_channel)
        heading = heading.replace("record", POSITION_HEADING) if table.by_position else heading
        places = positions if places is None else places
        return Scales(heading, positions[rows], places[rows], starts[rows], record.stream.interval_ms / unit.ms)

    def _places(self, table: Table, shown: Shown) -> Floats | None:
        """Of the traces, if those are not their positions."""
        if not table.file.by_channel:
            return None
        highest = max(pick.place or 0 for segment in table.file.segments for pick in segment)
        channels = words.channels(shown.record, highest)
        return None if channels is None else channels.astype(np.float64)

    def settled(self, table: Table, old: list[list[Vertex]], new: list[list[Vertex]]) -> list[list[Vertex]]:
        is_one_line = self.stage is not None and self._tool().above and len(new) > 1
        return super().settled(table, old, [[vertex for line in new for vertex in line]] if is_one_line else new)

    def row(self, table: Table, model: Pick, value: float, vertex: Vertex) -> Values:
        """Under -A a pick keeps its sign, and under -fs its record value, which is not used."""
        place = model.place if self.place(model) == vertex.place else vertex.place
        is_numbered = self._numbering() is not None and value in self.shapes(table, lambda _: None)
        return model.record if is_numbered else value, place, vertex.time

    def other_cells(self, table: Table, record: Record) -> Mapping[int, float]:
        return {0: self.value(table._replace(by_position=False), record)} if table.by_position else {}

    def guides(self, table: Table, shown: Shown, warn: Warn) -> list[list[list[float]]]:
        """The line breaks at each trace that the tool leaves alone."""
        record, notes = shown.record, Notes()
        if self._muting is None or self._muting[0] is not table or self._muting[1] is not record.stream:
            tool = self._tool(table)
            muting = FileMuting(
                tool, picks_of(tool, table.file, table.by_position, lambda _: None), record.stream, notes
            )
            self._muting = table, record.stream, muting, list(notes.warnings)
        times = self._muting[2].times(record, shown.positions, notes)
        for warning in dict.fromkeys([*self._muting[3], *notes.warnings]):
            warn(warning)
        points = np.column_stack([shown.positions, 1 + (times - record.delays_ms) / record.stream.interval_ms])
        pieces = np.split(points, np.flatnonzero(np.isnan(times)))
        return [kept.tolist() for piece in pieces if len(kept := piece[~np.isnan(piece[:, 1])])]


class OffsetMute(TraceMute):
    holds, mark, family, place_name = "a mute by offset", "# A mute, for bdmute -Mdiston", "dist", "offset"
    kinds = (
        PickKind("offset", "6", "Mute by offset", "Pick a mute by offset", f"{_HINT} -Mdiston or -Mdistoff.", "across"),
    )

    def place(self, pick: Pick) -> float:
        return abs(pick.place or 0) if self.given.get(Bdmute.ignore_sign.key) else pick.place or 0

    def _places(self, table: Table, shown: Shown) -> Floats:
        record = shown.record
        offsets = trace_offsets(record, lambda _: None).values
        if record.live.sum() > 1 and not np.ptp(offsets[record.live]):
            raise ParameterError("this record's traces all have one offset; pick the mute by trace")
        return np.abs(offsets) if self._tool().ignore_sign else offsets


class NearMute(TraceMute):
    """A record has one pick, which is drawn where its mute crosses the trace nearest to the source."""

    holds, mark, family = "times at zero offset", "# A mute, for bdmute -Mnearon", "near"
    kinds = (
        PickKind(
            "near",
            "z",
            "Near time",
            "Pick a mute's time at zero offset",
            "Click where the mute should be on any trace. For bdmute -Mnearon or -Mnearoff, whose -v gives its slope.",
            "across",
        ),
    )

    @staticmethod
    def _is_from_stack(table: Table) -> bool:
        """Whether it was picked on a stack shown as one record, whose traces stand for the records."""
        found = [pick for segment in table.file.segments for pick in segment]
        return len(found) > 1 and found[0].place is not None and len({pick.record for pick in found}) == 1

    def check(self, text: str, stream: Stream) -> None:
        if self.stage is None and self._is_from_stack(self.read(text, stream).table):
            raise ParameterError(f"{self.path} has several picks on one record; give --flow to say how it is read")
        super().check(text, stream)

    def shapes(self, table: Table, warn: Warn) -> Mapping[float, Segments]:
        picks_of(self._tool(), table.file, table.by_position, warn)
        numbering, is_from_stack = self._numbering(), self._is_from_stack(table)
        shapes: dict[float, Segments] = {}
        for index, pick in enumerate(pick for segment in table.file.segments for pick in segment):
            written = pick.place or 0 if is_from_stack else pick.record
            shapes.setdefault(numbering[0] + index * numbering[1] if numbering else written, [[]])[0].append(pick)
        return shapes

    def place(self, pick: Pick) -> float:
        return 0

    def scales(self, table: Table, shown: Shown) -> Scales:
        plain, record = super().scales(table, shown), shown.record
        distances = np.abs(trace_offsets(record, lambda _: None).values)
        moveout = 1000 * distances / self._tool().velocity / self._unit(table, record.stream).ms
        nearest = plain.positions[np.where(record.live, distances, np.inf).argmin()]
        return plain._replace(places=plain.positions - nearest, starts=plain.starts - moveout)

    def _places(self, table: Table, shown: Shown) -> None:
        return None

    def settled(self, table: Table, old: list[list[Vertex]], new: list[list[Vertex]]) -> list[list[Vertex]]:
        return [[Vertex(0, new[-1][-1].time, old[0][0].line if old else None)]] if new else []

    def row(self, table: Table, model: Pick, value: float, vertex: Vertex) -> Values:
        if vertex.line is not None:
            return model.record, model.place, vertex.time
        return (model.record, value, vertex.time) if self._is_from_stack(table) else (value, model.place, vertex.time)


EDITORS = [TraceMute, OffsetMute, NearMute]
