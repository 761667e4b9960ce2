"""The work of --slices: gathering a cube's lines into groups, and making each line's record from its result."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from usp.tool import RECORD_BYTES, DataError, ParameterError, Span
from usp.tool.storage import check_delays, lines_out_of_order, make_usable, zero_undefined
from usp.tool.work import Floats, Integers, Mask, Notes, Record, Source, Totals, report
from usp.tools.fkkstrip import Fkkstrip
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.linear import Linear
from usp.tools.fkkstrip.slices.groups import Group, GroupFilter, Line
from usp.tools.fkkstrip.slices.outline import check_rows, find_extremes, find_outline
from usp.tools.fkkstrip.slices.products import ProductFilter
from usp.tools.fkkstrip.slices.spectra import SpectrumFilter
from usp.tools.fkkstrip.slices.tiles import TileFilter

_LONGEST_BY_PRODUCTS = 11


@dataclass(eq=False, kw_only=True)
class _Waiting(Record):
    """A line's headers, with all that is needed to finish it besides its group's result."""

    row: int
    columns: Integers  # of its traces
    unchanged: list[tuple[Any, Floats]]  # the places and the values of the samples that are not filtered
    rms: float | None  # for -V
    drawn: Floats | None  # its part of the slice for --plot
    group: Group | None = None
    has_gaps: bool = False  # whether the filter reaches dead or missing traces, in a model that they would spoil
    cube_rows: int | None = None  # in a pipe, this is known only for the last lines


class Slices:
    """Filters the time slices of a cube.

    It is the plan's `Neighbours`: `arrange` gives each line its group, and `work` then has the group filtered.
    """

    def __init__(self, tool: Fkkstrip, filtering: Filtering, source: Source, notes: Notes) -> None:
        method, edges, chosen = filtering.method, filtering.edges, tool.chosen
        self._tool, self._filtering, self._filter, self._edges = tool, filtering, method, edges
        self._stream = stream = source.stream
        if chosen.first > stream.samples:
            raise ParameterError(f"-s asks for slice {chosen.first}, but the cube has only {stream.samples}; lower it")
        self._times = chosen.within(stream.samples)
        self._drawn: int | None = None
        if tool.plot_path:
            self._drawn = (tool.plot_record or (self._times.start + self._times.stop + 1) // 2) - 1
            if not self._times.start <= self._drawn < self._times.stop:
                last = self._times.stop
                raise ParameterError(
                    f"--plot-record {self._drawn + 1} is not filtered; choose a slice from {chosen.first} to {last}"
                )

        self._grid, self._rows = find_outline(tool, filtering, source, notes)
        if self._grid.shape[1] * stream.trace_bytes > RECORD_BYTES:
            raise DataError(f"a line of {self._grid.shape[1]} bins is past the limit for a record; check --xline")
        if self._rows is not None:
            check_rows(self._rows, method.length)
        self._shape = self._grid.shape[1], self._times.stop - self._times.start
        self._groups: GroupFilter
        if isinstance(method, Linear) and not filtering.normalizer:
            if method.length <= _LONGEST_BY_PRODUCTS:
                self._groups = ProductFilter(filtering, method.operator, self._shape)
            else:
                self._groups = SpectrumFilter(filtering, method, self._shape)
        else:
            extremes = find_extremes(source, self._grid, filtering, self._times) if method.needs_extremes else None
            self._groups = TileFilter(filtering, self._shape, extremes)
        notes.say(f"filtering time slices {self._times.start + 1} to {self._times.stop}")

    def margins(self, wanted: Span) -> tuple[list[int], list[int]]:
        """The lengths of the extra lines that must be read before and after the wanted ones."""
        lengths, reach = self._grid.lengths, self._filter.reach + self._groups.size - 1
        own = wanted.within(len(lengths))
        return list(lengths[max(own.start - reach, 0) : own.start]), list(lengths[own.stop : own.stop + reach])

    def arrange(self, batches: Iterator[list[Record]], wanted: Span) -> Iterator[list[Record]]:
        """Each wanted line, once the lines that its group needs have come. Groups start at multiples of their size."""
        reach, size = self._filter.reach, self._groups.size
        # In a pipe the last line is not known ahead, so we must read a taper's length further to know a line's weight.
        unsettled = self._edges[0].taper if self._rows is None else 0
        lines: dict[int, Line] = {}
        waiting: deque[_Waiting] = deque()
        grouped: deque[_Waiting] = deque()
        latest = -1

        def group_start() -> int:
            row = waiting[0].row if waiting else latest
            return row - row % size

        def forget_lines_before(oldest: int) -> None:
            """A group frees its oldest lines as it makes its results, but only if they are not kept here too."""
            for row in [row for row in lines if row < oldest]:
                del lines[row]

        def form_group(cube_rows: int | None) -> None:
            rows = range(group_start(), min(group_start() + size, cube_rows or latest + 1))
            seen = self._seen(lines, rows, cube_rows or latest + 1)
            group = self._groups.group(seen)
            while waiting and waiting[0].row in rows:
                grouped.append(line := waiting.popleft())
                line.group, line.cube_rows = group, cube_rows
                if self._filtering.smooths_model:
                    around = seen[line.row - rows.start :][: self._filter.length]
                    line.has_gaps = not all(one.live_bins.all() for one in around)

        for record in chain.from_iterable(batches):
            make_usable(record)
            zero_undefined(record)
            (row, columns), live = self._grid.place(record), record.live
            if lines and row <= latest and (axis := self._grid.lines) is not None:
                raise lines_out_of_order(
                    axis.word, [axis.first + axis.step * at for at in (latest, row)], record.number
                )
            lines[row], latest = self._line(record, columns, live), row
            if wanted.holds(record.number):
                waiting.append(self._waiting(record, row, columns, live))
            while waiting and latest >= max(group_start() + size - 1 + reach + unsettled, 2 * unsettled, 2 * reach):
                yield from _one_by_one(grouped)
                form_group(self._rows)
            forget_lines_before(group_start() - reach)
            if grouped:  # one goes out for each that comes in, so that reading and writing overlap
                yield [grouped.popleft()]
        check_rows(self._rows or latest + 1, self._filter.length)
        yield from _one_by_one(grouped)
        while waiting:
            form_group(self._rows or latest + 1)
            forget_lines_before(group_start() - reach if waiting else latest + 1)
            yield from _one_by_one(grouped)

    def _line(self, record: Record, columns: Integers, live: Mask) -> Line:
        live_bins = np.zeros(self._shape[0], bool)
        live_bins[columns[live]] = True
        samples = self._grid.spread(record, columns)
        if self._shape != samples.shape:
            samples = samples[:, self._times].copy()  # a view would keep the other times in memory too
        return Line(1, live_bins, self._groups.hold(samples))

    def _waiting(self, record: Record, row: int, columns: Integers, live: Mask) -> _Waiting:
        samples, places = record.samples, (~live, np.s_[:, : self._times.start], np.s_[:, self._times.stop :])
        return _Waiting(
            record.stream,
            record.block[:, : self._stream.samples_start].copy(),
            record.number,
            non_finite=record.non_finite,
            undefined=record.undefined,
            new_delays_ms=record.new_delays_ms,
            row=row,
            columns=columns,
            unchanged=[(place, values.copy()) for place in places if (values := samples[place]).size],
            rms=report.rms(record) if self._tool.verbose else None,
            drawn=None if self._drawn is None else samples[:, self._drawn].copy(),
        )

    def _seen(self, lines: dict[int, Line], rows: range, cube_rows: int) -> list[Line]:
        """The lines that the filter sees from these rows, with their weights."""
        positions = np.arange(rows.start - self._filter.reach, rows.stop + self._filter.reach)
        weights, origins = self._edges[0].weights(positions, cube_rows), positions.clip(0, cube_rows - 1).tolist()
        missing = Line(0, np.zeros(self._shape[0], bool), None)
        return [lines.get(at, missing)._replace(weight=weight) for at, weight in zip(origins, weights, strict=True)]

    def work(self, line: Record, notes: Notes) -> list[Record]:
        assert isinstance(line, _Waiting)
        assert line.group is not None
        result = Record(line.stream, np.empty((len(line), self._stream.trace_bytes), np.uint8), line.number)
        result.block[:, : self._stream.samples_start], samples = line.block, result.samples
        is_in_order = np.array_equal(line.columns, np.arange(self._shape[0]))
        filtered = samples[:, self._times] if is_in_order else np.empty(self._shape, np.float32)
        line.group.write(line.row % self._groups.size, filtered, notes.warn)
        if not is_in_order:
            samples[:, self._times] = filtered[line.columns]
        for place, values in line.unchanged:
            samples[place] = values

        check_delays(result, notes.warn)
        if line.has_gaps:
            self._filtering.warn_of_gaps(notes.warn)
        if line.cube_rows:
            self._filtering.warn_of_taper((line.cube_rows, self._shape[0]), "time slice", notes.warn)
        if line.drawn is not None:
            live = result.live
            notes.add(
                "slice", [(line.row, line.columns[live], np.array([line.drawn[live], samples[live, self._drawn]]))]
            )
        if line.rms is not None:
            notes.say(report.change(line.rms, result))
        return [result]

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        """Draw the slice for --plot, of which each line has noted its part. Empty bins are NaN."""
        if self._drawn is not None:
            from usp.tools.fkkstrip.picture import draw_filtered_slice

            pictures = np.full((2, totals["slice"][-1][0] + 1, self._grid.shape[1]), np.nan, np.float32)
            for row, columns, values in totals["slice"]:
                pictures[:, row, columns] = values
            name, operator, title = self._stream.slice_name(self._drawn), self._filter.operator, self._filtering.title
            notes.draw(
                self._tool.plot_path, draw_filtered_slice, pictures[0], pictures[1], self._grid, name, operator, title
            )
        return []


def _one_by_one(lines: deque[_Waiting]) -> Iterator[list[Record]]:
    while lines:
        yield [lines.popleft()]
