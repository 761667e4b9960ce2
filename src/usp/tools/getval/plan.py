"""getval's work."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from usp.tool.storage import file_words, one_line
from usp.tool.work import Accepts, Floats, Notes, Plan, Record, Shape, Source, Totals, value_reader
from usp.tools.getval import Getval


@dataclass
class _Ranges:
    """Adding two gives the ranges of both."""

    low: Floats
    high: Floats

    def __add__(self, other: _Ranges) -> _Ranges:
        return _Ranges(np.minimum(self.low, other.low), np.maximum(self.high, other.high))


def plan(tool: Getval, source: Source, notes: Notes) -> Plan:
    stream, names, line = source.stream, tool.trace_words, _line_values(tool, source)
    if tool.gives_ranges and not names:
        names = [name for name, word in stream.format.words.items() if word.kind != "f4"]
    readers = [value_reader(name, stream) for name in names]
    has_rows = bool(names) and not tool.gives_ranges
    beside = line if tool.as_csv and has_rows else []  # a table has one heading, so these are columns of it

    def write(rows: Iterable[Iterable[float | str]], notes: Notes) -> None:
        cells, text = ([_shown(value, tool.as_csv) for value in row] for row in rows), io.StringIO()
        if tool.as_csv:
            csv.writer(text, lineterminator="\n").writerows(cells)
        notes.append(tool.text_path, text.getvalue() + "".join(" ".join(row) + "\n" for row in cells))

    if tool.as_csv and (has_rows or line):
        write([(names if has_rows else []) + tool.line_words], notes)
    if line and not beside:
        write([line], notes)

    def work(record: Record, notes: Notes) -> list[Record]:
        values = np.array([read(record) for read in readers])
        if has_rows:
            write(([*row, *beside] for row in values.T.tolist()), notes)
        elif names:
            notes.add("ranges", _Ranges(values.min(axis=1), values.max(axis=1)))
        return []

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        if ranges := totals.get("ranges"):
            rows = [row for row in zip(names, ranges.low, ranges.high, strict=True) if tool.trace_words or any(row[1:])]
            write([("word", "least", "greatest"), *rows] if tool.as_csv else rows, notes)
        return []

    return Plan(work, None, Shape(copies=0), finish=finish, accepts=Accepts.ANYTHING, computes=False)


def _line_values(tool: Getval, source: Source) -> list[float | str]:
    stream = source.stream
    if any(map(file_words.counts_records, tool.line_words)) and not (stream.traces_per_record and stream.record_count):
        longest = count = 0
        for count, length in source.scan(lambda part: (part.number, part.skipped + len(part))):  # noqa: B007
            longest = max(longest, length)
        stream = replace(stream, traces_per_record=longest, record_count=count)
    return [file_words.read(stream, name) for name in tool.line_words]


def _shown(value: float | str, is_for_spreadsheet: bool) -> str:
    """Text from a header must not act on a terminal, nor as a formula."""
    if not isinstance(value, str):
        return f"{value + 0:.12g}"
    return ("'" if is_for_spreadsheet and value.startswith(tuple("=+-@")) else "") + one_line(value)
