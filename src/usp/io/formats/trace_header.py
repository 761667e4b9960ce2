"""The 240-byte trace header, which SEG-Y and SU share."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from usp.arrays import Bytes, Floats, Integers, Mask, distinct
from usp.errors import Warn
from usp.format import Format
from usp.io.headers.kinds import IS_SEISMIC
from usp.io.headers.tables import SCALARS, SEGY, USP_IN_SEGY, byte_reversal
from usp.record import Order, Record, Stream, Word

SCALED_TIMES = [SEGY[name] for name, scalar in SCALARS.items() if scalar == "sctrh"]
_NUMBERING = [SEGY[name] for name in ("fldr", "ep", "cdp", "iline", "xline")]
_ANGLE_UNITS = (2, 3, 4)  # bytes 89-90: seconds of arc; degrees; degrees, minutes and seconds
_UNNAMED = {str(byte): Word(str(byte), byte - 1, "i4") for byte in range(221, 240, 4)}


def short_interval(stream: Stream) -> int:
    """The interval as a 16-bit word of microseconds, or 0 if it does not fit one."""
    rounded = round(stream.interval_us or 0)
    return rounded if rounded <= 0xFFFF else 0


@cache
def standard_reversal() -> Integers:
    """The permutation that changes a header's byte order, by the widths of words in the SEG-Y standard."""
    widths = {word.offset: int(word.kind[1]) for word in SEGY.values()}
    return byte_reversal(240, (widths | {218: 4, 222: 2, 224: 4, 228: 2, 230: 2, 232: 4, 236: 4}).items())


class TraceHeaderFormat(Format):
    header_start, header_bytes = 0, 240
    words = SEGY | _UNNAMED
    dead_mark = SEGY["trid"], 2
    crossline_words = SEGY["xline"], SEGY["cdp"], SEGY["iline"]
    is_usp = False

    def word_for_mnemonic(self, mnemonic: str, key: Word | None) -> Word | None:
        return key if mnemonic == "RecNum" and key is not None else USP_IN_SEGY.get(mnemonic)

    def word_for_segy(self, word: Word) -> Word | None:
        return word

    def live(self, stream: Stream, block: Bytes) -> Mask:
        live = IS_SEISMIC[SEGY["trid"].view(block, stream.order)]
        word = _numbering_word(self, stream.first_header, stream.order)
        if word is not None and np.count_nonzero(word.view(block, stream.order)) < len(block):
            live &= ~self.blank(stream, block)
        return live

    def blank(self, stream: Stream, block: Bytes) -> Mask:
        blank = ~np.any([stream.read_word(block, word) for word in (*_NUMBERING, SEGY["offset"])], axis=0)
        blank[blank] = ~block[blank, stream.samples_start :].any(axis=1)
        return blank

    def trace_codes(self, record: Record) -> Integers:
        return SEGY["trid"].view(record.headers, record.stream.order)

    def time_ms(self, record: Record, word: Word) -> Floats:
        return record.word(word).astype(np.float64)

    def delays_ms(self, record: Record) -> Floats:
        return self.time_ms(record, SEGY["delrt"])

    def lengths(self, record: Record, name: str) -> Floats:
        return record.scaled(SEGY[name], SEGY[SCALARS.get(name, "scalco")])

    def has_angles(self, record: Record) -> Mask:
        unit = record.word(SEGY["counit"])
        return (unit >= _ANGLE_UNITS[0]) & (unit <= _ANGLE_UNITS[-1])

    def warn_of_headers(self, record: Record, warn: Warn) -> None:
        stream = record.stream
        if stream.restamp or not any(stream.first_header):
            return
        others = distinct(SEGY["dt"].view(record.block, stream.order)) - {0, stream.interval_us}
        if others and others != {stream.first_value(SEGY["dt"])}:
            warn("the trace headers give different sample intervals, and the first is used for all; see `usp info`")

    def warn_of_other_readers(self, stream: Stream, chosen: Order | None, warn: Warn) -> None:
        for value, what in ((stream.samples, "sample count"), (short_interval(stream), "interval in us")):
            if value > 0x7FFF:
                warn(f"the {what}, {value}, is over 32767, which programs such as segyio and ObsPy may misread")

    def number_in_sequence(self, block: Bytes, order: Order, before: int) -> None:
        numbers = np.arange(before, before + len(block)) % (2**31 - 1) + 1  # past their range they start again
        for name in ("tracl", "tracr"):
            SEGY[name].view(block, order)[:] = numbers

    def header_reversal(self) -> Integers:
        return standard_reversal()

    def frame(self, stream: Stream, block: Bytes, order: Order) -> None:
        if stream.restamp:
            SEGY["ns"].view(block, order)[:] = stream.samples if stream.samples <= 0xFFFF else 0
            SEGY["dt"].view(block, order)[:] = short_interval(stream)


@lru_cache(maxsize=16)
def _numbering_word(format: Format, first_header: bytes, order: Order) -> Word | None:
    """A shot or bin number that is set on the first live trace.

    A blank trace has 0 there, so `live` can skip the slow search for blank traces wherever this word is set.
    """
    header = np.frombuffer(first_header, np.uint8)[None]
    return next((word for word in _NUMBERING if first_header and format.read_word(word, header, order)[0]), None)
