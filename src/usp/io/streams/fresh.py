"""Data sets whose traces are new, so that their headers start afresh."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from usp.arrays import Floats, copy_rows
from usp.errors import Warn
from usp.format import Format
from usp.io.formats.convert import convert, converted_stream
from usp.io.formats.registry import USP
from usp.io.headers import words
from usp.io.streams.writer import Encoder
from usp.record import Order, Record, Stream


class FreshRecords:
    """Makes records of `shape` (traces, samples) with new trace headers.

    Only the file header, the interval and the first delay are taken from the stream `like`.
    """

    def __init__(self, like: Stream, format: Format, shape: tuple[int, int], count: int | None, warn: Warn) -> None:
        traces, samples = shape
        stream = converted_stream(replace(like, samples=samples, record_count=count, declared_key=None), format, warn)
        stream = replace(
            format.for_new_traces(stream, traces), outer_key=None, other_key=None, stale=frozenset({"tracl"})
        )
        # A blank USP trace, converted, has all the words that any format needs: the delay, the trace code and scalars.
        blank = Record.blank(converted_stream(replace(like, samples=0, extra_headers=0), USP, lambda _: None), 1)
        template = convert(blank, replace(stream, samples=0, traces_per_record=None), warn)
        self._header = template.headers
        self.stream = replace(stream, first_header=template.headers.tobytes())

    def unnumbered(self, samples: Floats, *, skipped: int = 0, last: bool = True) -> Record:
        """A record, or a part of one, of finite samples."""
        block = np.empty((len(samples), self.stream.trace_bytes), np.uint8)
        record = Record(self.stream, block, skipped=skipped, last=last, non_finite=0)
        record.headers[:] = self._header
        copy_rows(record.samples, samples)
        return record

    def record(self, samples: Floats, number: int, warn: Warn) -> Record:
        record = replace(self.unnumbered(samples), number=number)
        words.number_record(record, number, warn)
        words.number_traces(record, warn)
        return record

    def file_bytes(self, samples: Floats, order: Order | None, warn: Warn) -> bytes:
        """A whole file of one record."""
        encoder = Encoder.of(self.stream, order, warn, to_file=True)
        block = encoder.encode(self.record(samples, 1, warn))
        encoder.number(block, 0)
        return encoder.file_header() + block.tobytes()
