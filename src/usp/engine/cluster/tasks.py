"""What the workers do.

A job (`FindRecords`, `Measure` or `Process`) holds what all its tasks share. A task calls it on one part of the file.
"""

from __future__ import annotations

import os
import pickle
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from typing import Any, NamedTuple

from usp.arrays import Bytes
from usp.engine.leg import Leg
from usp.engine.tuning import tune_process
from usp.errors import DataError, UspError
from usp.io.files.output import write_failure
from usp.io.files.source import ByteSource
from usp.io.formats.layout import Layout
from usp.io.formats.samples import make_usable
from usp.io.formats.undefined import zero_undefined
from usp.io.streams.grouping import Grouper, key_runs, part_length
from usp.io.streams.reader import TraceReader
from usp.io.streams.writer import Encoder
from usp.limits import MEGABYTE
from usp.record import Record, Stream
from usp.span import Span
from usp.tool.notes import Notes


def perform(job: bytes, item: bytes) -> bytes:
    """Our own errors come back as values, so that the client can raise them in record order."""
    _prepare_worker()
    try:
        return pickle.dumps(("value", _unpacked(job)(pickle.loads(item))))
    except (UspError, MemoryError) as error:
        return pickle.dumps(("error", error))


@cache
def _prepare_worker() -> None:
    from threadpoolctl import threadpool_limits

    tune_process()
    threadpool_limits(1)


_unpacked = lru_cache(maxsize=4)(pickle.loads)


class Piece(NamedTuple):
    """The traces from `first` (counted from 0) up to `stop`.

    `records` are the numbers of the records that they belong to, and `skipped` traces of the first record come before
    them. `traces_out` is how many traces the work on them will write.
    """

    first: int
    stop: int
    records: Span
    skipped: int = 0
    ends_record: bool = True
    traces_out: int = 0


@dataclass(frozen=True)
class SharedInput:
    """A file as the client found it."""

    path: str
    name: str
    size: int
    opening: bytes  # its first bytes, by which a worker knows that it has the same file
    layout: Layout
    stream: Stream

    @contextmanager
    def reader(self) -> Iterator[TraceReader]:
        remedy = "put it on a file system that every worker has under the same path"
        if not os.access(self.path, os.R_OK):
            raise DataError(f"the worker on {socket.gethostname()} cannot see {self.path}; {remedy}")
        with closing(ByteSource(self.path, self.name)) as source:
            if source.size != self.size or source.peek(0, len(self.opening)) != self.opening:
                raise DataError(f"the worker on {socket.gethostname()} sees another file as {self.path}; {remedy}")
            yield TraceReader(source, self.layout, salvage=False, warn=lambda _: None)  # the client checks the end

    def batches(self, reader: TraceReader, piece: Piece, *, whole: bool) -> Iterator[list[Record]]:
        stream, opening = self.stream, None
        before = reader.part(piece.first - piece.skipped, piece.first)
        for block in _blocks(before, part_length(stream)):
            opening = Record(stream, block).opening_headers
            if len(opening):
                break
        grouper = Grouper(
            stream,
            self.layout.encoding,
            whole=whole,
            number=piece.records.first,
            skipped=piece.skipped,
            opening=opening,
        )
        return grouper.batches(reader.part(piece.first, piece.stop), ends_record=piece.ends_record)


@dataclass(frozen=True)
class FindRecords:
    """The job that finds where records start, by reading the record key of every trace."""

    source: SharedInput

    def __call__(self, traces: range) -> list[tuple[int, int]]:
        """The first trace and the value of each run of the record key. The first run may have begun before `traces`."""
        stream, first = self.source.stream, traces.start
        runs = []
        with self.source.reader() as reader:
            for block in _blocks(reader.part(first, traces.stop), max(1, MEGABYTE // stream.trace_bytes)):
                runs += [(first + row, value) for row, value in key_runs(stream, block)]
                first += len(block)
        return runs


def _blocks(reader: TraceReader, step: int) -> Iterator[Bytes]:
    while (block := reader.read(step)) is not None:
        yield block


@dataclass(frozen=True)
class Measure:
    """The job behind a tool's first look at the data (`Source.scan`)."""

    source: SharedInput
    measure: Callable[[Record], Any]
    whole: bool
    samples: bool

    def __call__(self, piece: Piece) -> list[Any]:
        results = []
        with self.source.reader() as reader:
            for record in chain.from_iterable(self.source.batches(reader, piece, whole=self.whole)):
                if self.samples:
                    make_usable(record)
                    zero_undefined(record)
                results.append(self.measure(record))
        return results


@dataclass(frozen=True)
class Process:
    """The job that runs a leg on a piece, and writes the result at its place in the output.

    Doing so twice writes the same bytes, so a retry is safe.
    """

    source: SharedInput
    leg: Leg
    encoder: Encoder
    path: str
    name: str
    start: int  # of the output's first trace

    def __call__(self, item: tuple[Piece, int]) -> tuple[Piece, list[list[Notes]]]:
        piece, offset = item
        end = offset + piece.traces_out * self.encoder.stream.trace_bytes
        before, after = self.leg.margins(piece.records)
        widened = piece._replace(
            first=piece.first - sum(before),
            stop=piece.stop + sum(after),
            records=Span(piece.records.first - len(before)),
        )
        if not os.access(self.path, os.W_OK):
            raise DataError(
                f"the worker on {socket.gethostname()} cannot write in {os.path.dirname(self.path)}; put {self.name} "
                "on a file system that every worker has under the same path"
            )
        notes = []
        try:
            with self.source.reader() as reader, open(self.path, "r+b") as file:
                file.seek(offset)
                for batch in self.leg.arrange(
                    self.source.batches(reader, widened, whole=self.leg.whole), piece.records
                ):
                    outcome = self.leg.work(batch)
                    notes += [outcome.notes] if any(outcome.notes) else []
                    for record in outcome.records:
                        block = self.encoder.encode(record)
                        if self.leg.numbers_traces:
                            self.encoder.number(block, (file.tell() - self.start) // block.shape[1])
                        file.write(block.data)
                if file.tell() != end:
                    raise DataError(
                        f"{self.source.name} changed during the run, near record {piece.records.first}; rerun"
                    )
        except OSError as error:
            raise write_failure(self.name, error) from None
        return piece, notes
