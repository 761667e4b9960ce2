"""Records that already exist as such, offered as an input: those of a Python program, or of a transposed volume."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, tee
from typing import TypeVar

import numpy as np

from usp.io.headers import before_transform
from usp.io.streams.dataset import Dataset, Input, Relay
from usp.io.streams.keys import KeyHint
from usp.overrides import Overrides
from usp.record import Record, Stream

T = TypeVar("T")


class GivenRecords:
    """An `Input` that keeps the boundaries of its records, whatever their headers say. They must be decoded."""

    def __init__(self, stream: Stream, records: Iterator[Record], name: str, total_traces: int | None = None) -> None:
        self.name, self.total_traces = name, total_traces
        self.extent: tuple[int, int | None] | None = None  # the longest record and their number, where known
        first = next(records)
        header = first.headers[before_transform.was_live(first).argmax()].tobytes()
        self.stream = replace(stream, other_key=None, first_header=header)
        self._parts = self._numbered(chain([first], records))

    def _numbered(self, parts: Iterator[Record]) -> Iterator[Record]:
        number, opening = 1, None
        for part in parts:
            record = Record(self.stream, part.block, number, part.skipped, part.last, opening, None, part.non_finite)
            number, opening = (number + 1, None) if part.last else (number, record.opening_headers.copy())
            yield record

    def records(self, *, whole: bool) -> Iterator[Record]:
        return whole_records(self._parts) if whole else self._parts

    def batches(self, *, whole: bool) -> Iterator[list[Record]]:
        return ([record] for record in self.records(whole=whole))

    def scan(self, measure: Callable[[Record], T], *, whole: bool = False, samples: bool = False) -> Iterator[T]:
        """What has been looked at stays in memory until it is processed."""
        self._parts, look = tee(self._parts)
        return map(measure, whole_records(look) if whole else look)

    def group_by(self, hint: KeyHint) -> None:
        """The records are as they were given."""

    def allow_memory(self, size: int, folder: str | None = None) -> None:
        """Nothing is spooled."""

    def trailer(self) -> bytes:
        return b""

    def close(self) -> None:
        """Whoever made the records closes what they come from."""


def as_given(stream: Stream, records: Iterator[Record], name: str, given: Overrides) -> Input:
    """The records with any stated interval and delay. Only a stated key groups their traces afresh."""
    if given.key is not None:
        return Dataset(stream, Relay(records), name, given)
    if given != Overrides():
        first = next(records)
        with closing(Dataset(stream, Relay(iter([first])), name, given)) as restated:
            stream = replace(restated.stream, key=stream.key, outer_key=stream.outer_key)
        records = chain([first], records)
    return GivenRecords(stream, records, name)


def whole_records(parts: Iterator[Record]) -> Iterator[Record]:
    """Join the parts of each long record."""
    blocks = []
    for part in parts:
        blocks.append(part.block)
        if part.last:
            block = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
            yield replace(part, block=block, skipped=0, opening=None)
            blocks = []
