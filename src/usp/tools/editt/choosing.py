"""Fetching the chosen traces of the chosen records: from a file by their places, and from a pipe as they pass."""

from __future__ import annotations

import sys
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from usp.tool import ParameterError
from usp.tool.storage import RecordIndex, part_length
from usp.tool.work import Record, Stream, Word, record_label
from usp.tools.editt.shelf import Shelf, Shelved
from usp.tools.editt.steps import Steps, rows

_MOST_NAMED = 8
_BY_POSITION = "records go by position, not by RecNum, and `usp info` counts them"


class Listed(NamedTuple):
    """What -F asks for: positions, or values of `word`."""

    path: str
    numbers: Sequence[int]
    word: Word | None


class Choice:
    """Its iterators give parts of records. A record ends with a part that is `last`, and has no empty parts."""

    def __init__(self, records: Steps | Listed, traces: Steps, stream: Stream) -> None:
        self.records, self.traces, self._stream = records, traces, stream
        self.warnings: list[str] = []  # whole only once the records have been found

    def positions_in(self, index: RecordIndex) -> Sequence[int]:
        """The records to take from a file, in order."""
        records = self.records
        if isinstance(records, Steps):
            self._check_start(count := index.count(records.high))
            return records.among(count)
        if records.word is None:
            count = index.count(max(records.numbers))
            self._check_found(records, range(1, count + 1), count)
            return [number for number in records.numbers if number <= count]
        wanted, places, count = set(records.numbers), defaultdict(list), index.count()
        for number in range(1, count + 1):
            if (value := index.label(number, records.word)) in wanted:
                places[value].append(number)
        self._check_found(records, places, count)
        return [number for value in records.numbers for number in places[value]]

    def from_file(self, index: RecordIndex, positions: Sequence[int]) -> Iterator[Record]:
        size = max(1, part_length(self._stream) // abs(self.traces.step))
        for number in positions:
            place = index.traces(number)
            taken = self.traces.among(len(place))
            taken = range(taken.start + place.start - 1, taken.stop + place.start - 1, taken.step)
            for first in range(0, len(taken), size):
                part = index.read(taken[first : first + size])
                part.last = first + size >= len(taken)
                yield part

    def from_pipe(self, parts: Iterator[Record]) -> Iterator[Record]:
        records = self.records
        chosen = self._stepped(parts, records) if isinstance(records, Steps) else self._listed(parts, records)
        for first in chosen:
            yield from self._traces_of(_rest_of_record(first, chosen))
        if self._stream.format.has_trailer(self._stream):
            deque(parts, maxlen=0)  # the closing text, which is copied, comes after them

    def _stepped(self, parts: Iterator[Record], steps: Steps) -> Iterator[Record]:
        wanted, count = steps.among(sys.maxsize), 0
        for part in parts:
            count = part.number
            if count in wanted:
                yield part
            if part.last and count == wanted[-1]:
                return
        self._check_start(count)

    def _listed(self, parts: Iterator[Record], listed: Listed) -> Iterator[Record]:
        """A record that comes before its turn waits on a shelf. Any later record may have a value of -hw's word too."""
        numbers, turn, name, count = listed.numbers, 0, 0, 0
        last_turns = {number: turn for turn, number in enumerate(numbers)}
        waiting: dict[int, list[Shelved]] = {}
        with closing(Shelf()) as shelf:
            for part in parts:
                if part.number != count:
                    count, name = part.number, part.number if listed.word is None else record_label(part, listed.word)
                if name not in last_turns:
                    continue
                waiting.setdefault(name, []).extend([shelf.put(part)] if last_turns[name] > turn else [])
                if name != numbers[turn]:
                    continue
                is_complete = part.last and listed.word is None
                yield part
                if is_complete:
                    while (turn := turn + 1) < len(numbers) and numbers[turn] <= count:
                        yield from map(shelf.get, waiting[numbers[turn]])
                    if turn == len(numbers):
                        return
            self._check_found(listed, waiting, count)
            for number in numbers[turn + 1 :]:
                yield from map(shelf.get, waiting.get(number, []))

    def _traces_of(self, record: Iterator[Record]) -> Iterator[Record]:
        """Each part is held back until the next has been seen, since the rest may have no chosen trace."""
        positions, held = self.traces.among(sys.maxsize), None
        with closing(Shelf()) as shelf:
            if self.traces.step < 0:
                earlier = []
                while not (part := next(record)).last:
                    earlier.append(shelf.put(part))
                positions = self.traces.among(part.skipped + len(part))
                record = chain([part], map(shelf.get, reversed(earlier)))
            for part in record:
                if own := rows(positions, part.skipped, len(part)):
                    if held is not None:
                        yield held
                    block = part.block[own.start :: own.step][: len(own)]
                    held = replace(part, block=block if own == range(len(part)) else block.copy(), last=False)
        if held is not None:
            yield replace(held, last=True)

    def _check_start(self, count: int) -> None:
        if isinstance(self.records, Steps) and self.records.low > count:
            keys = "-rs asks" if self.records.step > 0 else "-rs and -re ask"
            raise ParameterError(
                f"{keys} for record {self.records.low}, but the input has only {count}; {_BY_POSITION}"
            )

    def _check_found(self, listed: Listed, found: Collection[int], count: int) -> None:
        distinct = dict.fromkeys(listed.numbers)
        if not (missing := [number for number in distinct if number not in found]):
            return
        named = ", ".join(map(str, missing[:_MOST_NAMED]))
        named += f" and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
        if listed.word is None:
            problem = f"{listed.path} lists {named}, but the input's last record is {count}"
            remedy = "it lists positions, unless -hw names a header word"
        else:
            problem = f"{listed.path} lists {listed.word.name} {named}, which no record starts with"
            remedy = "`usp info` shows the records and their header words"
        if len(missing) == len(distinct):
            raise ParameterError(f"{problem}; {remedy}")
        self.warnings.append(f"{problem}; the others are taken")


def _rest_of_record(part: Record, parts: Iterator[Record]) -> Iterator[Record]:
    while not part.last:
        yield part
        part = next(parts)
    yield part
