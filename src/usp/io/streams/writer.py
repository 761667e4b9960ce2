"""Records to bytes."""

import os
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from usp.arrays import Bytes
from usp.errors import ParameterError, Warn
from usp.io.files.output import OutputFile
from usp.io.formats.registry import SU
from usp.io.formats.samples import IBM, IEEE, swap_samples, to_ibm
from usp.record import NATIVE, ORDER_NAMES, Order, Record, Stream

_SU_ORDER_VARIABLE = "USP_SU_BYTE_ORDER"


class Encoder(NamedTuple):
    """Turns a stream's records into the bytes of a file or a pipe. Any thread or process may use it."""

    stream: Stream
    order: Order
    ibm: bool = False

    @classmethod
    def of(cls, stream: Stream, chosen: Order | None, warn: Warn, *, to_file: bool, ibm: bool = False) -> Self:
        """`chosen` is the byte order that the user asked for, if any."""
        if chosen is None and stream.format == SU and (name := os.environ.get(_SU_ORDER_VARIABLE)):
            chosen = next((order for order in ORDER_NAMES if ORDER_NAMES[order] == name.strip().lower()), None)
            if chosen is None:
                raise ParameterError(f"{_SU_ORDER_VARIABLE} must be big or little, not {name!r}")
        stream.format.warn_of_other_readers(stream, chosen, warn)
        return cls(stream, chosen or stream.format.byte_order(stream, to_file=to_file), ibm)

    def file_header(self) -> bytes:
        return self.stream.format.encode_file_header(self.stream, self.order, IBM if self.ibm else IEEE)

    def number(self, encoded: Bytes, before: int) -> None:
        """Set the sequence numbers of encoded traces that follow `before` others."""
        self.stream.format.number_in_sequence(encoded, self.order, before)

    def encode(self, record: Record) -> Bytes:
        """The record's bytes. They overwrite its own block, so the record must not be used afterwards."""
        stream, order = self.stream, self.order
        headers, samples = record.headers, record.samples
        if order != stream.order:
            headers[:] = headers[:, stream.format.header_reversal()]
        stream.format.frame(stream, record.block, order)
        if self.ibm:
            samples.view(order + "u4")[:] = to_ibm(samples)
        elif order != NATIVE:
            swap_samples(record)
        return np.ascontiguousarray(record.block)


class Writer:
    """A data set on its way into an output file. Nothing is written before the first record is ready."""

    def __init__(self, file: OutputFile, stream: Stream, order: Order | None, warn: Warn, *, ibm: bool = False) -> None:
        self.file = file
        self.encoder = Encoder.of(stream, order, warn, to_file=file.is_file, ibm=ibm)
        self._header = self.encoder.file_header()

    def begin(self) -> int:
        """Write the file header, if that is still to do, and return its size."""
        if not self.file.written:
            self.file.write(self._header)
        return len(self._header)

    def write(self, encoded: Bytes) -> None:
        self.begin()
        self.file.write(encoded.data)

    def finish(self, traces: int, trailer: Callable[[], bytes] = bytes, longest_record: int | None = None) -> None:
        """Make the file ready to be committed, if it holds as many `traces` as it should.

        `trailer` fetches SEG-Y's closing stanzas. `longest_record` corrects a SEG-Y header that we made ourselves.
        """
        stream, order = self.encoder.stream, self.encoder.order
        stanzas = trailer() if stream.format.has_trailer(stream) else b""
        self.begin()
        self.file.write(stanzas)
        for offset, count in stream.format.final_counts(stream, order, traces, longest_record).items():
            self.file.patch(offset, count)
        self.file.seal(len(self._header) + traces * stream.trace_bytes + len(stanzas))
