"""Putting one record's new picks among the lines of a table, or of xsd's segments."""

from __future__ import annotations

import bisect
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from usp.params.picks import Pick, PickFile, Segments
from usp.params.rewriting import Rows, Values, with_lines

SEGMENT = re.compile(r"\W*segment\s*=", re.IGNORECASE)
_COUNT = re.compile(r"(.*\bpicks\s*=\s*)([0-9]+)", re.IGNORECASE)
_MOST_SPELLINGS = 24

Spellings = Sequence[str]  # of one line, the likeliest first


class Wanted(NamedTuple):
    """A pick of a line or a polygon."""

    line: int | None  # the row that stands for it in its shape, unless it is new
    rows: Sequence[Pick]  # all that have it now
    values: Values | None  # None if it stays as it is


def segment_line(number: int, count: int) -> str:
    return f"Segment = {number} Name view color = 1 picks = {count}"


def rewritten(
    text: str,
    file: PickFile,
    old: Segments,
    new: Sequence[Sequence[Wanted]],
    others: Segments,
    after: Pick | None,
    known: Mapping[int, float],
) -> Iterator[str]:
    """Texts that may have the `new` shapes in place of the `old`, the likeliest first.

    A whole new shape follows the row `after`, or else comes first. `others` are the shapes of the other records, and
    `known` is what `Rows.added` takes.
    """
    rows = Rows(text, [pick for segment in file.segments for pick in segment])
    first = min((segment[0] for segment in file.segments), key=lambda pick: pick.line.number)
    # A table that cannot keep a record's shapes apart is divided into segments.
    for divides in (False, True) if file.is_table and len(new) > 1 else (False,):
        edit = _Edit(rows, is_table=file.is_table, divides=divides)
        kept = {pick.line.number for shape in new for wanted in shape for pick in wanted.rows}
        for number in {pick.line.number for shape in old for pick in shape} - kept:
            edit.remove(number)
        for shape in others if divides else []:
            edit.open_segment(min(pick.line.number for pick in shape), len(shape))
        for wanted in new:
            if any(one.rows for one in wanted):
                edit.change_shape(wanted, known)
            else:
                edit.add_shape(wanted, after or first, known, is_first=after is None)
        yield from (with_lines(text, lines) for lines in edit.replacements())


class _Edit:
    """What is to stand before, in place of, and after some lines of the file."""

    def __init__(self, rows: Rows, *, is_table: bool, divides: bool) -> None:
        self._rows, self._has_segments, self._divides = rows, divides or not is_table, divides
        self._heads = [] if is_table else [at for at, line in enumerate(rows.lines, 1) if SEGMENT.match(line)]
        self._segments = len(self._heads)
        self._before: dict[int, list[Spellings]] = defaultdict(list)
        self._after: dict[int, list[Spellings]] = defaultdict(list)
        self._instead: dict[int, list[Spellings]] = {}
        self._growth: Counter[int] = Counter()  # of each segment, by the line that opens it

    def _head(self, number: int) -> int:
        return self._heads[bisect.bisect(self._heads, number) - 1] if self._heads else 0

    def _segment_line(self, count: int) -> Spellings:
        self._segments += 1
        return [segment_line(self._segments, count)]

    def remove(self, number: int) -> None:
        self._instead[number] = []
        self._growth[self._head(number)] -= 1

    def open_segment(self, number: int, count: int) -> None:
        self._before[number].insert(0, self._segment_line(count))

    def change_shape(self, shape: Sequence[Wanted], known: Mapping[int, float]) -> None:
        """A new pick follows the one before it, or else goes before the first that has a row."""
        model = next(wanted.rows[0] for wanted in shape if wanted.rows)
        number = model.line.number
        place = self._before[number]
        for wanted in shape:
            if wanted.line is not None:
                model, number, place = wanted.rows[0], wanted.line, self._after[wanted.line]
                for pick in wanted.rows if wanted.values else []:
                    self._instead[pick.line.number] = [self._rows.moved(pick, wanted.values or pick[:3])]
            elif wanted.values:
                place.append(self._rows.added(model, wanted.values, known))
                self._growth[self._head(number)] += 1
        if self._divides:
            top = min(pick.line.number for wanted in shape for pick in wanted.rows)
            self.open_segment(top, sum(len(wanted.rows) or 1 for wanted in shape))

    def add_shape(self, shape: Sequence[Wanted], model: Pick, known: Mapping[int, float], *, is_first: bool) -> None:
        number = model.line.number
        place = self._before[self._head(number) or number] if is_first else self._after[number]
        lines = [self._segment_line(len(shape))] if self._has_segments else []
        lines += [self._rows.added(model, wanted.values, known) for wanted in shape if wanted.values]
        if is_first and self._divides:  # ahead of the line that opens the old first segment
            place[:0] = lines
        else:
            place += lines

    def _recount(self) -> None:
        """A segment that has lost all its picks goes too, unless it is the last to show that the file has segments."""
        for head, growth in self._growth.items():
            line = self._rows.lines[head - 1]
            if head and growth and (found := _COUNT.match(line)):
                count = int(found[2]) + growth
                is_dropped = count == 0 and self._segments > 1
                self._segments -= is_dropped
                self._instead[head] = [] if is_dropped else [[f"{found[1]}{count}{line[found.end() :]}"]]

    def replacements(self) -> Iterator[dict[int, list[str]]]:
        self._recount()
        changes = {
            at: [*self._before[at], *self._instead.get(at, [[self._rows.lines[at - 1]]]), *self._after[at]]
            for at in {*self._before, *self._instead, *self._after}
        }
        counts = [len(spellings) for lines in changes.values() for spellings in lines]
        for attempt in range(min(max(counts, default=1), _MOST_SPELLINGS) if all(counts) else 0):
            yield {at: [one[min(attempt, len(one) - 1)] for one in lines] for at, lines in changes.items()}
