"""The chosen traces as an input of their own, whose records are numbered in the order that they are taken."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, count
from typing import TypeVar

from usp.tool import MEGABYTE, ParameterError
from usp.tool.storage import Indexed, make_usable, whole_records
from usp.tool.work import KeyHint, Record, Source, Stream, find_word, record_label
from usp.tools.editt.choosing import Choice
from usp.tools.editt.shelf import Shelf, Shelved
from usp.tools.editt.steps import Steps

T = TypeVar("T")

_BATCH_BYTES = 4 * MEGABYTE
_LONGEST_LOOK_BYTES = 8 * MEGABYTE


class Chosen:
    """An `Input`. If it `watches_keys`, it notes where two records would be one to the next tool."""

    def __init__(self, source: Source, choice: Choice, *, watches_keys: bool) -> None:
        stream, traces = source.stream, choice.traces
        self.name, self.choice, self._watches_keys = source.name, choice, watches_keys
        self.total_traces: int | None = None
        self.first_joined: int | None = None  # the first record that has the key of the one before
        self._again: Callable[[], Iterator[Record]] | None = None  # a file's parts, from the start
        self._shelf, self._seen = Shelf(), deque[Shelved]()  # what a scan has taken from a pipe
        if isinstance(source, Indexed) and (index := source.record_index()) is not None:
            positions = choice.positions_in(index)
            lengths = [traces.size(len(index.traces(number))) for number in positions]
            self.total_traces, records = sum(lengths), len(lengths) - lengths.count(0)
            self._again = lambda: self._numbered(choice.from_file(index, positions))
            self._parts = self._again()
        else:
            parts = source.records(whole=False)
            self._parts, records = self._numbered(choice.from_pipe(parts)), _expected_records(source, choice)
        length = stream.traces_per_record and traces.size(stream.traces_per_record)
        self.stream = replace(
            stream.format.recounted(stream, traces.size), traces_per_record=length, record_count=records or None
        )
        if length == 0 or (header := self._first_live_header()) is None:
            raise ParameterError(
                f"-ns and -ne choose traces from {traces.low} on, but no record is that long; lower them"
            )
        self.stream = replace(self.stream, first_header=header)

    def _first_live_header(self) -> bytes | None:
        first, seen = None, 0
        for part in self._look():
            live, seen = part.live, seen + part.block.nbytes
            if live.any():
                return part.headers[live.argmax()].tobytes()
            first = first or part.headers[0].tobytes()
            if seen > _LONGEST_LOOK_BYTES:
                break
        return first

    def _numbered(self, parts: Iterator[Record]) -> Iterator[Record]:
        number, skipped, key_before = 1, 0, None
        for part in parts:
            part.number, part.skipped, part.opening = number, skipped, None
            if self._watches_keys and skipped == 0 and self.first_joined is None:
                key = _key(part)
                self.first_joined, key_before = number if key == key_before else None, key
            number, skipped = (number + 1, 0) if part.last else (number, skipped + len(part))
            yield part

    def _look(self) -> Iterator[Record]:
        """The parts from the start, without using them up."""
        if self._again is not None:
            yield from self._again()
            return
        for index in count():
            if index == len(self._seen):
                if (part := next(self._parts, None)) is None:
                    return
                self._seen.append(self._shelf.put(part))
            yield self._shelf.get(self._seen[index])

    def _with_stream(self, parts: Iterator[Record], *, whole: bool, samples: bool) -> Iterator[Record]:
        for record in whole_records(parts) if whole else parts:
            record.stream = self.stream
            if samples:
                make_usable(record)
            yield record

    def scan(self, measure: Callable[[Record], T], *, whole: bool = False, samples: bool = False) -> Iterator[T]:
        return map(measure, self._with_stream(self._look(), whole=whole, samples=samples))

    def records(self, *, whole: bool, samples: bool = True) -> Iterator[Record]:
        return self._with_stream(chain(map(self._shelf.get, self._seen), self._parts), whole=whole, samples=samples)

    def batches(self, *, whole: bool) -> Iterator[list[Record]]:
        """A file's small records travel together. Those of a pipe go at once, as the next may be long in coming."""
        batch, size = [], 0
        for record in self.records(whole=whole, samples=False):
            batch.append(record)
            size += record.block.nbytes
            if size >= _BATCH_BYTES or self._again is None:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def group_by(self, hint: KeyHint) -> None:
        """The records are as they were chosen."""

    def allow_memory(self, size: int, folder: str | None = None) -> None:
        """The shelf has its own limit."""

    def trailer(self) -> bytes:
        return b""

    def close(self) -> None:
        self._shelf.close()


def _expected_records(source: Source, choice: Choice) -> int:
    """How many records a pipe will give, or 0 if that is not known. It is here that a pipe refuses to go backwards."""
    records, stated = choice.records, source.stream.record_count or 0
    if not isinstance(records, Steps):
        return sum(number <= stated for number in records.numbers) if records.word is None else 0
    if records.step < 0:
        raise ParameterError(
            f"-R0 {records.step} goes backwards, which needs a USP, SEG-Y or SU file, and {source.name} is none; "
            "write the data to a file, and name it with -N"
        )
    return records.size(stated)


def _key(record: Record) -> list[int]:
    """The values by which SEG-Y or SU output would tell the record from its neighbours."""
    stream: Stream = record.stream
    key = find_word("fldr", stream) if stream.key is None or stream.format.is_usp else stream.key
    return [record_label(record, word) for word in (key, stream.outer_key) if word is not None]
