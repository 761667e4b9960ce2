"""How USP differs from the other formats."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from usp.arrays import Bytes, Floats, Integers, Mask
from usp.axes import GATHER
from usp.errors import Warn
from usp.format import Format
from usp.io.formats.usp import line_header, packing
from usp.io.headers import kinds
from usp.io.headers.tables import SEGY_IN_USP, USP, USP_IN_SEGY, byte_reversal
from usp.record import NATIVE, Order, Record, Stream, Word


class Usp(Format):
    name, title, suffixes = "usp", "USP", (".usp",)
    header_start, header_bytes = 4, 256
    words = USP
    dead_mark = USP["StaCor"], 30000
    crossline_words = USP["DphInd"], USP["LinInd"]
    is_usp = True

    def word_for_mnemonic(self, mnemonic: str, key: Word | None) -> Word | None:
        return USP[mnemonic]

    def word_for_segy(self, word: Word) -> Word | None:
        return SEGY_IN_USP.get(word.name)

    def segy_word(self, word: Word) -> Word | None:
        found = USP_IN_SEGY.get(word.name)
        return found and (found.fallback or found)

    def live(self, stream: Stream, block: Bytes) -> Mask:
        word, dead = self.dead_mark
        return np.not_equal(word.view(block[:, self.header_start :], stream.order), dead)

    def blank(self, stream: Stream, block: Bytes) -> Mask:
        return np.zeros(len(block), bool)  # USP pads its records with traces that are marked dead

    def trace_codes(self, record: Record) -> Integers:
        return 1 + record.dead.astype(np.int16)

    def delays_ms(self, record: Record) -> Floats:
        return np.zeros(len(record))  # only the line header has a delay

    def lengths(self, record: Record, name: str) -> Floats:
        return record.word(SEGY_IN_USP[name]).astype(np.float64)

    def has_angles(self, record: Record) -> Mask:
        return np.zeros(len(record), bool)

    def length_unit(self, stream: Stream) -> str | None:
        return {0: "ft", 1: "m"}.get(line_header.fields(stream)["UnitFl"])

    def header_text(self, stream: Stream) -> list[str]:
        return [entry for entry in line_header.history(stream) if not line_header.is_ours(entry)]

    def record_length(self, stream: Stream) -> int:
        """The traces in a record. It is the line header's NumTrc even while --key groups the traces otherwise."""
        return stream.traces_per_record or int(line_header.fields(stream)["NumTrc"])

    def with_history(self, stream: Stream, commands: Iterable[str], warn: Warn) -> Stream:
        return replace(stream, file_header=line_header.with_history(stream, list(filter(None, commands)), warn))

    def recounted(self, stream: Stream, record_length: Callable[[int], int] | None = None) -> Stream:
        if record_length is None or stream.traces_per_record is None:
            return stream
        return replace(stream, traces_per_record=record_length(stream.traces_per_record))

    def for_new_traces(self, stream: Stream, record_length: int) -> Stream:
        return replace(stream, traces_per_record=record_length, key=None)

    def storable(self, stream: Stream, warn: Warn, *, is_converted: bool) -> Stream:
        unit_us = line_header.time_unit_for(stream.interval_us, None if is_converted else stream.time_unit_us)
        return replace(stream, time_unit_us=unit_us, delay_ms=stream.first_delay_ms)

    def with_new_header(self, stream: Stream, origin: Stream, warn: Warn) -> Stream:
        if origin.axes == GATHER and (kind := kinds.other_than_time_series(origin)):
            warn(f"the traces are {kind}, and USP has no word to say so")
        header = line_header.new_line_header(NATIVE, origin.length_unit)
        stream = replace(stream, file_header=header, key=None, outer_key=None, stale=frozenset({"tracl"}))
        history = origin.format.header_text(origin)
        if origin.axes.is_transform:
            history += packing.file_header_entries(origin)
            stream = replace(
                stream, first_sizes=stream.first_sizes._replace(has_packed_headers=True), stale=frozenset()
            )
        return self.with_history(stream, history, warn)

    def byte_order(self, stream: Stream, *, to_file: bool) -> Order:
        return ">" if to_file else NATIVE

    def header_reversal(self) -> Integers:
        return _header_reversal()

    def encode_file_header(self, stream: Stream, order: Order, sample_format: int) -> bytes:
        return line_header.encode(stream, order)

    def frame(self, stream: Stream, block: Bytes, order: Order) -> None:
        block[:, :4].view(order + "i4")[:] = stream.trace_bytes - 4

    def final_counts(self, stream: Stream, order: Order, traces: int, longest_record: int | None) -> dict[int, bytes]:
        return {line_header.RECORD_COUNT_OFFSET: struct.pack(order + "i", traces // self.record_length(stream))}


@cache
def _header_reversal() -> Integers:
    widths = {word.offset: int(word.kind[1]) for word in USP.values()} | dict.fromkeys(range(90, 100, 2), 2)
    return byte_reversal(Usp.header_bytes, widths.items())
