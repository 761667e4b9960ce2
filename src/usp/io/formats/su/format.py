"""How SU differs from the other formats: above all, it keeps floats where SEG-Y has bin numbers and coordinates."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from usp.arrays import Bytes, Integers, Mask
from usp.axes import SPECTRA, TIME
from usp.errors import ParameterError, Warn
from usp.io.formats import declaration, first_sizes
from usp.io.formats.trace_header import TraceHeaderFormat, short_interval
from usp.io.headers.tables import SEGY, SU_FLOATS, SU_TRACE_COUNT, byte_reversal
from usp.io.headers.words import store, whole
from usp.record import NATIVE, Order, Record, Stream, Word

AMPLITUDE_SPECTRUM = 118  # a trace identification code
_TRACE_AXIS = slice(188, 196)  # d2 and f2
UNIT_WORD, FEET = Word("shortpad", 210, "i2"), int.from_bytes(b"ft")  # our mark, in a word that SU has only as padding


def transform_words(headers: Bytes, order: Order) -> Integers:
    """The last of SU's unassigned words, in which every trace of a transform has its `first_sizes`."""
    return headers[:, 240 - 2 * first_sizes.WORDS : 240].view(order + "u2")


def clear_transform_words(record: Record) -> None:
    words = transform_words(record.headers, record.stream.order)
    if first_sizes.decode(words[0].tolist()):
        words[:] = 0


def declaration_words(headers: Bytes, order: Order) -> Integers:
    """The unassigned words in which every trace has a declared key and axes. Their start and step are in f2 and d2."""
    return headers[:, 240 - 2 * declaration.SHORT_WORDS : 240].view(order + "u2")


def clear_declaration(record: Record) -> None:
    words = declaration_words(record.headers, record.stream.order)
    if declaration.is_marked(words[0]):
        if words[0, declaration.KEY_WORDS] and not first_sizes.decode(words[0, -first_sizes.WORDS :].tolist()):
            words[:], record.headers[:, _TRACE_AXIS] = 0, 0
        words[:, : declaration.KEY_WORDS] = 0


def looks_like_float(bits: Integers) -> Mask:
    """Whether each 32-bit word, read as a float, has an everyday size: from a millionth to two thousand million."""
    exponents = (bits >> 23) & 0xFF
    return (exponents >= 107) & (exponents <= 157)


class Su(TraceHeaderFormat):
    name, title, suffixes = "su", "SU", (".su",)
    words = {**TraceHeaderFormat.words, **SU_FLOATS}  # noqa: RUF012 (the base class declares it a constant)

    def read_word(self, word: Word, headers: Bytes, order: Order) -> Integers:
        """A word that holds one of SU's floats (d1, f1, d2, f2, ungpow) counts as 0."""
        values = super().read_word(word, headers, order)
        if 180 <= word.offset < 200:
            values[_holds_float(word.offset, headers, order)] = 0
        return values

    def length_unit(self, stream: Stream) -> str | None:
        return "ft" if stream.is_marked_feet else None

    def recounted(self, stream: Stream, record_length: Callable[[int], int] | None = None) -> Stream:
        if record_length is not None and stream.traces_per_record is not None:
            stream = replace(stream, traces_per_record=record_length(stream.traces_per_record))
        return replace(stream, stale=stream.stale | {"ntr"})

    def for_new_traces(self, stream: Stream, record_length: int) -> Stream:
        return replace(first_sizes.with_record_length(stream, record_length), key=SEGY["fldr"], restamp=True)

    def storable(self, stream: Stream, warn: Warn, *, is_converted: bool) -> Stream:
        if stream.samples > 0xFFFF:
            raise ParameterError(f"SU holds at most 65535 samples a trace, not {stream.samples}; write SEG-Y or USP")
        if len(declaration.text_of(stream.axes)) > declaration.SHORT_TEXT:
            raise ParameterError("SU has no room for the names of these axes; write SEG-Y or USP")
        stream = first_sizes.with_record_length(stream, stream.traces_per_record)
        exact, rounded = stream.interval_us, short_interval(stream)
        if exact is None or stream.interval_axes.samples != TIME or math.isclose(exact, rounded, rel_tol=1e-6):
            return replace(stream, delay_ms=None)  # a frequency step is exact in d1
        warn(f"SU holds whole intervals of 1 to 65535 us, so {exact:g} is written as {rounded}")
        return replace(stream, interval_us=rounded or None, delay_ms=None)

    def with_new_header(self, stream: Stream, origin: Stream, warn: Warn) -> Stream:
        return replace(stream, is_marked_feet=origin.length_unit == "ft")

    def refresh(self, source: Record, result: Record, warn: Warn) -> None:
        """Update the words that only SU has: the trace count ntr, and the step d1 and start f1 of the sample axis."""
        stream, delays_ms = result.stream, source.stated_delays_ms
        if stream.is_marked_feet:
            UNIT_WORD.view(result.headers, stream.order)[:] = FEET
        if "ntr" in stream.stale:
            SU_TRACE_COUNT.view(result.headers, stream.order)[:] = 0
        spacing, start = (SU_FLOATS[name].view(result.headers, stream.order) for name in ("d1", "f1"))
        if stream.interval_axes.samples != TIME:
            spacing[:] = stream.interval_ms
        elif "d1" in stream.stale:
            spacing[(spacing != 0) & (result.word(SEGY["cdpx"]) == 0)] = stream.interval_ms / 1000
        self._declare(result)
        if stream.axes.is_transform:
            clear_transform_words(result)
            if (words := transform_words(result.headers, stream.order)).any():
                warn("an SU transform keeps its first sizes in bytes 225-240, whose values are lost; USP keeps them")
            words[:] = first_sizes.encode(stream)
        if stream.axes == SPECTRA:
            self.trace_codes(result)[result.live] = AMPLITUDE_SPECTRUM
        if delays_ms is not None:
            store(result, SEGY["delrt"], whole(delays_ms, "SU keeps delays in whole ms", warn), warn)
            is_set = (start != 0) & (result.word(SEGY["cdpy"]) == 0)
            start[is_set] = delays_ms[is_set] / 1000

    def _declare(self, record: Record) -> None:
        stream, across = record.stream, record.stream.axes.traces
        clear_declaration(record)
        if stream.declared_key is not None or not stream.axes.letters:
            count = declaration.KEY_WORDS if stream.axes.letters else declaration.SHORT_WORDS
            declaration_words(record.headers, stream.order)[:, :count] = declaration.encode(stream)[:count]
        if not stream.axes.letters:
            record.headers[:, _TRACE_AXIS].view(stream.order + "f4")[:] = across.step, across.first

    def byte_order(self, stream: Stream, *, to_file: bool) -> Order:
        return NATIVE

    def warn_of_other_readers(self, stream: Stream, chosen: Order | None, warn: Warn) -> None:
        super().warn_of_other_readers(stream, chosen, warn)
        if chosen is None and stream.order == ">" != NATIVE:
            warn(
                "the input is big-endian SU, but the output is little-endian, which a default build of Seismic Unix "
                "cannot read; choose with --output-byte-order, or set USP_SU_BYTE_ORDER to big or little"
            )

    def header_reversal(self) -> Integers:
        return _su_header_reversal()


@cache
def _su_header_reversal() -> Integers:
    widths = {word.offset: int(word.kind[1]) for word in SEGY.values()}
    widths |= {200: 4, 202: 0} | dict.fromkeys(range(218, 240, 2), 2)  # unscale, and the unassigned shorts
    return byte_reversal(240, widths.items())


def _holds_float(offset: int, headers: Bytes, order: Order) -> Mask:
    """Whether the word at `offset` holds one of SU's floats in each header, and not one of SEG-Y's integers."""

    def at(place: int) -> Integers:
        return Word("", place, "i4").view(headers, order).astype(np.int64)

    is_float = looks_like_float(at(offset))
    if offset < 188 and is_float.any():
        # A large cdpx or cdpy can look like a float. It is taken for a coordinate if the other of the pair is set and
        # is not a float, or if it is within 2% of the source's coordinate (sx or sy, 108 bytes earlier).
        other, source = at(364 - offset), at(offset - 108)
        is_float &= (other == 0) | looks_like_float(other)
        is_float &= np.abs(at(offset) - source) > np.abs(source) // 50
    return is_float
