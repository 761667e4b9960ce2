"""USP's line header: reading the layout from it, its history, and writing it in either byte order."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from usp.axes import BY_LETTERS, GATHER, Axes, FirstSizes
from usp.errors import DataError, Warn
from usp.format import Format
from usp.io.files.source import ByteSource
from usp.io.formats import declaration, first_sizes, text
from usp.io.formats.fields import Fields
from usp.io.formats.layout import Layout, check_samples, no_traces
from usp.io.formats.samples import IEEE, INT16, INT32, SAMPLE_FORMATS
from usp.io.formats.usp import packing
from usp.io.headers.tables import byte_reversal
from usp.overrides import Overrides
from usp.record import Encoding, Order, Stream, Word

_FIXED_BYTES = 1004
_MOST_BYTES = 32758
_LONGEST_ENTRY = 4000
_FIELDS = {
    "NumTrc": (48, "i"),
    "NumRec": (52, "i"),
    "SmpInt": (56, "i"),
    "NumSmp": (60, "i"),
    "Format": (64, "h"),
    "DgTrkS": (8, "2s"),
    "OrNTRC": (108, "h"),
    "OrNSMP": (680, "h"),
    "UnitFl": (140, "h"),
    "TmMsFS": (160, "f"),
    "UnitSc high": (696, "H"),  # a "fake float": two halves, the high one first in either byte order
    "UnitSc low": (698, "H"),
    "HlhEnt": (1000, "h"),
    "HlhByt": (1002, "h"),
}
RECORD_COUNT_OFFSET = 4 + _FIELDS["NumRec"][0]
_FIRST_SIZES_OFFSET = 660  # ours, in a gap that USP leaves unused
_DECLARED = "declared key and axes "
_DECLARATION = re.compile(f"{_DECLARED}([0-9a-f]{{{4 * declaration.WORDS}}})")
BLOCK_LENGTH = Word("block length", 0, "i4")
_SAMPLE_FORMATS = {3: IEEE, 1: INT16, 2: INT32}
_TEXT_SPANS = [(0, 20), (24, 48), (72, 74), (76, 80), (100, 104), (192, 204), (206, 208), (210, 222)]
_FOUR_BYTE_OFFSETS = [48, 52, 56, 60, 80, 104, 112, 120, 152, 156, 160, 164, 180, 184, 224]
_TWO_BYTE_OFFSETS = [
    *(64, 66, 68, 74, 108, 110, 116, 118, 188, 190, 204, 208),
    *range(84, 100, 2),
    *range(124, 152, 2),
    *range(168, 180, 2),
    *range(600, _FIXED_BYTES, 2),
]


def fields(stream: Stream) -> Fields:
    return Fields(_FIELDS, stream.file_header, stream.order)


def _length(source: ByteSource, offset: int, order: Order) -> int | None:
    word = source.peek(offset, 4)
    return struct.unpack(order + "i", word)[0] if len(word) == 4 else None


def _byte_order(source: ByteSource) -> Order | None:
    """Only one byte order makes the first word the length of a line header."""
    orders: tuple[Order, ...] = (">", "<")
    return next((order for order in orders if _FIXED_BYTES <= (_length(source, 0, order) or 0) <= _MOST_BYTES), None)


def is_usp(source: ByteSource) -> bool:
    """Whether the input starts with a USP line header.

    Its length word could be an SU trace number, so the size of the history or of the first trace must agree with it.
    """
    order = _byte_order(source)
    if order is None or len(fixed := source.peek(4, _FIXED_BYTES)) < _FIXED_BYTES:
        return False
    header, length = Fields(_FIELDS, fixed, order), _length(source, 0, order) or 0
    if header["HlhByt"] == length - 1000:
        return True
    if header["Format"] not in _SAMPLE_FORMATS or min(header["NumSmp"], header["NumTrc"]) <= 0:
        return False
    needed = 256 + header["NumSmp"] * SAMPLE_FORMATS[_SAMPLE_FORMATS[header["Format"]]].size
    return bool(needed <= (_length(source, 4 + length, order) or 0) <= needed + _MOST_BYTES)


def read_layout(format: Format, source: ByteSource, given: Overrides, warn: Warn) -> Layout:
    name = source.name
    order = _byte_order(source)
    if order is None or given.order not in (None, order):
        raise DataError(f"{name} does not start with a USP line header's length; check --input-format, --byte-order")
    length = _length(source, 0, order) or 0
    raw = source.peek(4, length)
    if len(raw) < length:
        raise DataError(f"{name} is cut short inside its line header, after 0 whole traces; copy it again")
    header = Fields(_FIELDS, raw, order)

    code = given.sample_format or _SAMPLE_FORMATS.get(header["Format"])
    if code is None:
        raise DataError(f"{name} has the unknown USP sample format {header['Format']}; give --sample-format")
    samples = given.samples or header["NumSmp"]
    if samples or not given.may_lack_samples:
        check_samples(samples, name)
    if header["NumTrc"] <= 0:
        raise DataError(f"the line header of {name} gives {header['NumTrc']} traces a record; check its writer")
    if not source.peek(4 + length, 1):
        raise no_traces(name)
    needed = 256 + samples * SAMPLE_FORMATS[code].size
    block = _length(source, 4 + length, order)
    block = needed if block is None else block  # the reader reports a stream that stops inside a length word
    if not needed <= block <= 2 * needed + _MOST_BYTES:
        raise DataError(
            f"trace 1 of {name} is {block} bytes long, but {samples} samples need {needed}; if the line header is "
            "wrong, give --samples or --sample-format"
        )
    if block > needed:
        warn(f"each trace of {name} has {block - needed} bytes after its {samples} samples, skipped as padding")

    unit_us = _time_unit_us(header, name, given)
    delay_ms = header["TmMsFS"] * unit_us / 1000
    if not math.isfinite(delay_ms):
        raise DataError(f"the line header of {name} has no number in TmMsFS, the first sample's time; check its writer")
    axes = BY_LETTERS.get(header["DgTrkS"].decode("latin-1"), GATHER)
    first = _first_sizes(header, axes)
    stream = Stream(
        format,
        order,
        samples,
        header["SmpInt"] * unit_us if header["SmpInt"] > 0 else None,
        file_header=raw,
        traces_per_record=header["NumTrc"],
        record_count=header["NumRec"] if header["NumRec"] > 0 else None,
        time_unit_us=unit_us,
        delay_ms=delay_ms,
        axes=axes,
        first_sizes=first,
        stale=frozenset() if first.has_packed_headers else frozenset({"tracl"}),
    )
    for entry in history(stream):
        if found := _DECLARATION.fullmatch(entry):
            stream = declaration.declared(stream, struct.unpack(f">{declaration.WORDS}H", bytes.fromhex(found[1])))
    return Layout(stream, Encoding(code, order), 4 + length, 4 + block, BLOCK_LENGTH, (block,))


def _first_sizes(header: Fields, axes: Axes) -> FirstSizes:
    """OrNTRC and OrNSMP are believed where they are set. Our own words add larger sizes, and what USP does not say."""
    if not axes.is_transform:
        return FirstSizes()
    ours = first_sizes.decode(
        struct.unpack_from(f"{header.order}{first_sizes.WORDS}H", header.bytes, _FIRST_SIZES_OFFSET)
    )
    first = FirstSizes() if ours is None else ours[1]
    samples, traces = max(header["OrNSMP"], 0) or first.samples, max(header["OrNTRC"], 0) or first.traces
    return first._replace(samples=samples, traces=traces, filled_traces=header["NumTrc"])


def _set_first_sizes(header: Fields, stream: Stream) -> None:
    """Those of a transform are stated, and those of data that are a transform no longer are cleared."""
    if not (stream.axes.is_transform or BY_LETTERS.get(header["DgTrkS"].decode("latin-1"), GATHER).is_transform):
        return
    first = stream.first_sizes
    header["OrNSMP"], header["OrNTRC"] = (size if size <= 0x7FFF else 0 for size in (first.samples, first.traces))
    words = first_sizes.encode(stream) if stream.axes.is_transform else [0] * first_sizes.WORDS
    struct.pack_into(f"{header.order}{first_sizes.WORDS}H", header.bytes, _FIRST_SIZES_OFFSET, *words)


def _unit_scale(header: Fields) -> float:
    """UnitSc in microseconds, as the decimal number that its float32 stands for."""
    (seconds,) = struct.unpack(">f", struct.pack(">HH", header["UnitSc high"], header["UnitSc low"]))
    return float(f"{seconds * 1e6:.7g}")


def _time_unit_us(header: Fields, name: str, given: Overrides) -> float:
    scale = _unit_scale(header)
    if 1e-6 <= scale <= 1e9:
        return scale
    if scale != 0 and given.interval_ms is None:
        raise DataError(f"the line header of {name} has {scale / 1e6:g} in UnitSc, the time unit; give --interval")
    return 1.0 if header["SmpInt"] > 32 else 1000.0


def time_unit_for(interval_us: float | None, present: float | None = None) -> float:
    """The unit, in microseconds, in which the line header should state this interval.

    It is the coarsest of milli-, micro-, nano- and picoseconds that keeps the interval exact, or else the finest that
    fits. The `present` unit stays if it is exact, because picks are read in it.
    """
    units = [unit for unit in (present or 1000.0, 1000.0, 1.0, 1e-3, 1e-6) if (interval_us or 0) / unit < 2**31]
    return next((unit for unit in units if _is_whole((interval_us or 0) / unit)), min(units, default=1e6))


def _is_whole(value: float) -> bool:
    return math.isclose(value, round(value), rel_tol=1e-12)


def _entry_spans(header: Fields) -> list[tuple[int, int]]:
    """Where each whole history entry's text starts and stops."""
    spans: list[tuple[int, int]] = []
    offset = _FIXED_BYTES
    while len(spans) < header["HlhEnt"] and offset + 2 <= len(header.bytes):
        (size,) = struct.unpack_from(header.order + "h", header.bytes, offset)
        if size < 0 or offset + 2 + size > len(header.bytes):
            break
        offset += 2 + size
        spans.append((offset - size, offset))
    return spans


def history(stream: Stream) -> list[str]:
    return [stream.file_header[start:stop].decode("latin-1") for start, stop in _entry_spans(fields(stream))]


def with_history(stream: Stream, entries: Sequence[str], warn: Warn) -> bytes:
    """The line header with more history. Nothing that is there already is given up to make room."""
    header = fields(stream)
    spans = _entry_spans(header)
    count, end = len(spans), spans[-1][1] if spans else _FIXED_BYTES
    if len(header.bytes) + 2 * _LONGEST_ENTRY > _MOST_BYTES and not header.bytes[end:].strip(b"\0 "):
        del header.bytes[end:]  # mere padding
    for entry in entries:
        encoded = text.plain(entry).encode()[:_LONGEST_ENTRY]
        if len(header.bytes) + 2 + len(encoded) > _MOST_BYTES:
            warn("the line header's history is full, so this run is not added to it")
            break
        header.bytes[end:end] = struct.pack(stream.order + "h", len(encoded)) + encoded
        count, end = count + 1, end + 2 + len(encoded)
        header["HlhEnt"], header["HlhByt"] = count, end - 1000
    return bytes(header.bytes)


def is_ours(entry: str) -> bool:
    """Whether a history entry holds what USP has no other place for."""
    return packing.is_file_header(entry) or entry.startswith(_DECLARED)


def without_entries(stream: Stream, is_unwanted: Callable[[str], bool]) -> bytes:
    header = fields(stream)
    for (start, stop), entry in reversed(list(zip(_entry_spans(header), history(stream), strict=True))):
        if is_unwanted(entry):
            del header.bytes[start - 2 : stop]
            header["HlhEnt"], header["HlhByt"] = header["HlhEnt"] - 1, header["HlhByt"] - (stop - start + 2)
    return bytes(header.bytes)


def new_line_header(order: Order, length_unit: str | None) -> bytes:
    header = Fields(_FIELDS, bytes(_FIXED_BYTES), order)
    for start, stop in _TEXT_SPANS:
        header.bytes[start:stop] = b" " * (stop - start)
    header["UnitFl"] = {"ft": 0, "m": 1, None: 2}[length_unit]
    header["HlhByt"] = 4
    return bytes(header.bytes)


def _refuse_full_history(_: str) -> None:
    raise DataError("the line header's history is too full to hold the record key and the axes; write SEG-Y or SU")


def encode(stream: Stream, order: Order) -> bytes:
    """The start of a USP file: the stream's line header, brought up to date, after its length word."""
    stream = replace(stream, file_header=without_entries(stream, lambda entry: entry.startswith(_DECLARED)))
    if any(words := declaration.encode(stream)):
        entry = _DECLARED + "".join(f"{word:04x}" for word in words)
        stream = replace(stream, file_header=with_history(stream, [entry], _refuse_full_history))
    header = fields(stream)
    header["NumSmp"], header["Format"], header["NumRec"] = stream.samples, 3, stream.record_count or 0
    if stream.traces_per_record is not None:
        header["NumTrc"] = stream.traces_per_record
    _set_first_sizes(header, stream)
    if stream.axes != GATHER or header["DgTrkS"].decode("latin-1") in BY_LETTERS:
        header["DgTrkS"] = (
            stream.axes.letters or GATHER.letters
        ).encode()  # USP's own transforms name their domain here
    if stream.restamp:
        unit_us = time_unit_for(stream.interval_us, stream.time_unit_us)
        header["SmpInt"] = round((stream.interval_us or 0) / unit_us)
        header["TmMsFS"] = stream.first_delay_ms * 1000 / unit_us
        header["UnitSc high"], header["UnitSc low"] = struct.unpack(">HH", struct.pack(">f", unit_us / 1e6))
    raw = np.frombuffer(header.bytes, np.uint8)
    if order != stream.order:
        narrow = _TWO_BYTE_OFFSETS + [start - 2 for start, _ in _entry_spans(header)]
        raw = raw[
            byte_reversal(len(raw), [(offset, 4) for offset in _FOUR_BYTE_OFFSETS] + [(offset, 2) for offset in narrow])
        ]
    return struct.pack(order + "i", len(raw)) + raw.tobytes()
