"""The SEG-Y or SU headers that a USP transform carries, so that the way back can restore what USP has no word for.

A trace header goes in the USP words that a conversion leaves empty. Those have 192 bytes, so only the bytes that are
not 0 are kept, after a bit for each of the 240 that says which they are. A file header goes in the history.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from usp.arrays import Bytes, Integers, Mask
from usp.errors import Warn
from usp.io.headers.tables import SEGY_IN_USP, USP
from usp.record import Order, Record, Stream

_KINDS: dict[int, tuple[str, Order]] = {0xA0: ("segy", ">"), 0xA1: ("segy", "<"), 0xA2: ("su", ">"), 0xA3: ("su", "<")}
_DELAY, _BITS, _VALUES = slice(1, 5), slice(5, 35), 35  # byte 0 is the kind
_ENTRY = "packed SEG-Y file header "
_LONGEST_ENTRY = 4000
_MOST_FILE_HEADER_BYTES = 2**20

OWN_WORDS = frozenset({word.name for word in SEGY_IN_USP.values()} | {"RecNum", "TrcNum", "SGRDat", "DstUsg"})


@cache
def _spare_bytes() -> Integers:
    is_spare = np.ones(256, bool)
    for word in map(USP.__getitem__, OWN_WORDS):
        is_spare[word.offset : word.offset + int(word.kind[1])] = False
    return np.flatnonzero(is_spare)


def _places(stream: Stream) -> Integers:
    """The spare bytes, in an order that a change of the byte order leaves as it is."""
    return _spare_bytes() if stream.order == ">" else stream.format.header_reversal()[_spare_bytes()]


def _delay_bytes(stream: Stream) -> Bytes:
    return np.array([stream.first_delay_ms], ">f4").view(np.uint8)


def pack(record: Record, result: Record, warn: Warn) -> None:
    """Put the headers of a SEG-Y or SU `record` into those of its USP `result`."""
    places, headers = _places(result.stream), record.headers[:, :240]
    is_set, capacity = headers != 0, len(places) - _VALUES
    fits = is_set.sum(axis=1) <= capacity
    if not fits.all():
        warn(
            f"some trace headers have more than {capacity} bytes that are not 0, and keep only the words that USP has; "
            f"--format {record.stream.format.name} keeps them all"
        )
        is_set[~fits] = False
    packed = np.zeros((len(record), len(places)), np.uint8)
    packed[fits, 0] = next(k for k, kind in _KINDS.items() if kind == (record.stream.format.name, record.stream.order))
    packed[:, _DELAY], packed[:, _BITS] = _delay_bytes(result.stream), np.packbits(is_set, axis=1)
    packed[:, _VALUES:][np.arange(capacity) < is_set.sum(axis=1, keepdims=True)] = headers[is_set]
    result.headers[:, places] = packed


def unpack(record: Record) -> Iterator[tuple[Mask, str, Order, Bytes]]:
    """For each kind of header that the record carries: the traces, the format's name, the order and the headers."""
    if not record.stream.first_sizes.has_packed_headers:
        return
    packed = record.headers[:, _places(record.stream)]
    is_set, capacity = np.unpackbits(packed[:, _BITS], axis=1).astype(bool), packed.shape[1] - _VALUES
    counts = is_set.sum(axis=1)
    for code, (name, order) in _KINDS.items():
        if (rows := (packed[:, 0] == code) & (counts <= capacity)).any():
            headers = np.zeros((rows.sum(), 240), np.uint8)
            headers[is_set[rows]] = packed[rows, _VALUES:][np.arange(capacity) < counts[rows, None]]
            yield rows, name, order, headers


def has_own_delays(record: Record) -> bool:
    """Whether every header is packed, and no --delay has changed the line header's delay since."""
    if not record.stream.first_sizes.has_packed_headers:
        return False
    packed = record.headers[:, _places(record.stream)[: _DELAY.stop]]
    delays = np.ascontiguousarray(packed[:, _DELAY]).view(">f4")
    return bool(np.isin(packed[:, 0], list(_KINDS)).all() and np.allclose(delays, record.stream.first_delay_ms))


def clear(record: Record) -> None:
    if record.stream.first_sizes.has_packed_headers:
        record.headers[:, _spare_bytes()] = 0


def file_header_entries(stream: Stream) -> list[str]:
    """The history entry that holds a SEG-Y stream's file header, if one entry can."""
    if not 0 < len(stream.file_header) < _MOST_FILE_HEADER_BYTES or stream.extra_headers:
        return []
    import base64
    import zlib

    entry = _ENTRY + stream.order + base64.b64encode(zlib.compress(stream.file_header)).decode()
    return [entry] if len(entry) <= _LONGEST_ENTRY else []


def is_file_header(entry: str) -> bool:
    return entry.startswith(_ENTRY)


def file_header_in(history: Sequence[str]) -> tuple[Order, bytes] | None:
    import base64
    import zlib

    for entry in filter(is_file_header, history):
        text = entry.removeprefix(_ENTRY)
        try:
            header = zlib.decompressobj().decompress(base64.b64decode(text[1:]), _MOST_FILE_HEADER_BYTES)
        except (ValueError, zlib.error):
            continue
        if len(header) >= 3600:
            return "<" if text[0] == "<" else ">", header
    return None
