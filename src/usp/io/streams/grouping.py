"""Cutting a run of traces into records."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from usp import limits
from usp.arrays import Bytes, is_constant
from usp.io.formats.layout import check_record_size
from usp.io.streams.reader import Traces
from usp.record import Encoding, Record, Stream

_BATCH_BYTES = 4 * limits.MEGABYTE  # small records travel together, as handing work to a thread is slow
_PART_BYTES = 8 * limits.MEGABYTE
_READ_BYTES = 64 * limits.MEGABYTE


def part_length(stream: Stream) -> int:
    """The traces in each part of a long record. It does not depend on the format, so neither do results."""
    return max(1, _PART_BYTES // (260 + 4 * stream.samples))


def key_runs(stream: Stream, block: Bytes) -> list[tuple[int, int]]:
    """The first row and the value of each run of the record key.

    A dead, auxiliary or blank trace whose key is 0 belongs to whatever record it stands in.
    """
    assert stream.key is not None
    headers = block[:, stream.header_start :]
    values = stream.read_word(headers, stream.key)
    if stream.outer_key is None and values[:1].any() and is_constant(values):
        return [(0, int(values[0]))]
    rows = np.arange(len(block))
    if not values.all():
        rows = rows[(values != 0) | (stream.live(block) & ~stream.blank(block))]
    if stream.outer_key is not None:
        values += stream.read_word(headers, stream.outer_key) << 32
    changes = [*rows[:1].tolist(), *rows[1:][values[rows[1:]] != values[rows[:-1]]].tolist()]
    return [(row, int(values[row])) for row in changes]


class Grouper:
    """Yields lists of records as they are completed. Unless `whole`, a long record comes in parts.

    Reads are sized by the record before, so that records of one length arrive as one block each, uncopied.
    `number`, `skipped` and `opening` say where the first trace stands, when that is not the start of the data.
    """

    def __init__(
        self,
        stream: Stream,
        encoding: Encoding | None,
        *,
        whole: bool,
        number: int = 1,
        skipped: int = 0,
        opening: Bytes | None = None,
    ) -> None:
        self._stream, self._encoding = stream, encoding
        self._part = None if whole else part_length(stream)
        self._number, self._skipped, self._opening = number, skipped, opening
        self._pending: list[Bytes] = []
        self._held = 0
        self._key_value: int | None = None
        self._expected = stream.traces_per_record or 1
        if whole:
            check_record_size(stream, self._expected, number)

    def batches(self, traces: Traces, *, ends_record: bool = True) -> Iterator[list[Record]]:
        while (block := traces.read(self._traces_to_read())) is not None:
            if batch := list(self._cut(block)):
                yield batch
        if self._pending:
            yield [self._release(last=ends_record)]

    def _traces_to_read(self) -> int:
        """About one batch of traces, ending where a record or a part is expected to end."""
        trace_bytes = self._stream.trace_bytes
        batch = max(1, _BATCH_BYTES // trace_bytes)
        size = min(self._expected, self._part or self._expected)
        if self._held > size:
            return batch
        wanted = max(1, batch // size) * size + -self._held % size - (size if self._held % size else 0)
        return min(wanted, max(1, _READ_BYTES // trace_bytes))

    def _record_starts(self, block: Bytes) -> list[int]:
        """Rows of the block at which the key changes."""
        stream = self._stream
        if stream.traces_per_record is not None or stream.key is None:
            return []
        starts = []
        for row, value in key_runs(stream, block):
            starts += [row] if self._key_value not in (None, value) else []
            self._key_value = value
        return starts

    def _cut(self, block: Bytes) -> Iterator[Record]:
        row = 0
        for start in self._record_starts(block):
            yield from self._add(block[row:start])
            yield self._release(last=True)
            row = start
        yield from self._add(block[row:])

    def _add(self, rows: Bytes) -> Iterator[Record]:
        """Take rows in which the key does not change, and release the parts and fixed-length records they fill."""
        fixed = self._stream.traces_per_record
        while len(rows):
            if self._held == self._part:
                yield self._release(last=False)
            capacity = len(rows) if fixed is None else fixed - self._skipped - self._held
            taken = rows[: capacity if self._part is None else min(capacity, self._part - self._held)]
            self._pending.append(taken)
            self._held += len(taken)
            check_record_size(self._stream, self._held, self._number)
            rows = rows[len(taken) :]
            if self._skipped + self._held == fixed:
                yield self._release(last=True)

    def _release(self, *, last: bool) -> Record:
        block = self._pending[0] if len(self._pending) == 1 else np.concatenate(self._pending)
        record = Record(self._stream, block, self._number, self._skipped, last, self._opening, self._encoding)
        self._pending, self._held = [], 0
        self._expected = self._stream.traces_per_record or self._skipped + len(block)
        if last:
            self._number, self._skipped, self._opening = self._number + 1, 0, None
        else:
            self._opening = record.opening_headers.copy()  # the block will be encoded in place
            self._skipped += len(block)
        return record
