"""A data set whose records can be read in any order."""

from __future__ import annotations

import bisect
import os
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from usp.arrays import Bytes, Integers
from usp.errors import ParameterError, UspError, Warn
from usp.io.formats.samples import make_usable
from usp.io.headers import words
from usp.io.streams.dataset import FileDataset
from usp.io.streams.grouping import Grouper, part_length
from usp.io.streams.index import RecordIndex
from usp.overrides import Overrides
from usp.record import Record, Word

MOST_SAMPLES = 2**22  # in one picture; a larger record is thinned until the user zooms in
_RECORDS_A_STEP = 4  # the counting lets others read between steps


class Place(NamedTuple):
    """All that another process needs to open the same data."""

    path: str
    name: str
    overrides: Overrides
    stamp: str = ""  # it changes when the file does

    def as_it_is(self) -> Place:
        try:
            status = os.stat(self.path)
        except OSError:
            return self._replace(stamp="")
        return self._replace(stamp=f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")

    def open(self, warn: Warn) -> FileDataset:
        return FileDataset(self.path, self.overrides, warn, self.name)


class Survey:
    def __init__(self, place: Place, warn: Warn) -> None:
        self.place, self.dataset = place, place.open(warn)
        self.stream, reader = self.dataset.stream, self.dataset.reader
        self._lock = threading.Lock()
        self._only = next(self.dataset.records(whole=True)) if reader is None else None  # SEG-2 is read at once
        self._index = None if reader is None else RecordIndex(self.stream, reader, self.dataset.encoding, place.name)
        self._reached, self.is_counted, self.damage = 0, reader is None, ""

    def count(self, most: int) -> int:
        """How many records there are, or `most` if there are so many. Damage ends the data, and is remembered."""
        while self._index and not self.is_counted and self._reached < most:
            with self._lock:
                wanted = min(self._reached + _RECORDS_A_STEP, most)
                try:
                    self._reached = max(self._reached, self._index.count(wanted))
                    self.is_counted = self.is_counted or self._reached < wanted
                except UspError as error:
                    self._reached = self._before_damage(self._index)
                    self.is_counted, self.damage = True, str(error)
        return min(self.known, most)

    @property
    def known(self) -> int:
        """How many records have been found so far."""
        return max(self._reached, 1)

    def _before_damage(self, index: RecordIndex) -> int:
        """The records that have a whole trace. An index that has met damage looks no further."""
        if self.stream.traces_per_record is None and self.stream.key is not None:
            return index.count()
        return -(-(self.dataset.total_traces or 1) // len(index.traces(1)))

    def traces(self, number: int) -> range:
        if not 1 <= number <= self.count(number):
            raise ParameterError(f"there is no record {number}; {self.place.name} has {self.count(2**62)}")
        if self._index is None:
            return range(len(self._only or ()))
        with self._lock:
            return self._index.traces(number)

    def positions(self, number: int, first: int = 1, last: int | None = None) -> Integers:
        """Those of the record's traces, from `first` to `last`, that one picture can hold."""
        length = len(self.traces(number))
        if length * self.stream.samples <= MOST_SAMPLES:
            return np.arange(1, length + 1)
        last = min(max(last or length, 1), length)
        first = min(max(first, 1), last)
        return np.arange(first, last + 1, -(-(last - first + 1) * self.stream.samples // MOST_SAMPLES))

    def read(self, number: int, positions: Integers) -> Record:
        """The record's traces at these evenly spaced positions, decoded."""
        if self._only is not None or self._index is None:
            assert self._only is not None
            return replace(self._only, block=self._only.block[positions - 1])
        step = int(positions[1] - positions[0]) if len(positions) > 1 else 1
        wanted = self.traces(number)[positions[0] - 1 : positions[-1] : step]
        size = max(1, part_length(self.stream) // step)
        parts = [self._index.read(wanted[first : first + size]) for first in range(0, len(wanted), size)]
        record = replace(parts[0], block=np.concatenate([part.block for part in parts]), number=number)
        make_usable(record)
        return record

    @property
    def total_traces(self) -> int:
        return len(self._only or ()) or self.dataset.total_traces or 0

    def headers(self, traces: range) -> Iterator[Bytes]:
        """Those traces, counted from 0 through the file, in blocks that have no samples."""
        stream, reader, size = self.stream, self.dataset.reader, part_length(self.stream)
        if self._only is not None:
            yield self._only.block[traces.start : traces.stop, : stream.samples_start]
        elif reader and (block := reader.headers(traces)) is not None:
            yield block
        elif self._index:  # reading them whole explains what is amiss
            for first in range(0, len(traces), size):
                yield self._index.read(traces[first : first + size]).block[:, : stream.samples_start].copy()

    def record_of(self, trace: int) -> int:
        """The record that has a trace, which is counted from 0 through the file."""
        most = 1
        while self.count(most) == most and self.traces(most).stop <= trace:
            most *= 2
        return bisect.bisect(range(1, self.count(most) + 1), trace, key=lambda number: self.traces(number).start)

    def batches(self, first: int, last: int, *, whole: bool) -> Iterator[list[Record]]:
        """Records `first` to `last`, as the engine would hand them to a tool."""
        reader = self.dataset.reader
        if reader is None:
            assert self._only is not None
            return iter([[self._only.copy()]])
        grouper = Grouper(self.stream, self.dataset.encoding, whole=whole, number=first)
        return grouper.batches(reader.part(self.traces(first).start, self.traces(last).stop))

    def label(self, number: int, word: Word) -> int:
        self.traces(number)
        if self._index is None:
            assert self._only is not None
            return words.record_label(self._only, word)
        with self._lock:
            return self._index.label(number, word)

    def find(self, word: Word, value: float) -> int | None:
        """The position of the first record that has this value in a header word."""
        number = 1
        while number <= self.count(number):
            if self.label(number, word) == value:
                return number
            number += 1
        return None
