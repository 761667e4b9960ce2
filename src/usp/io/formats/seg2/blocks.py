"""The binary frame of a SEG-2 file: a file block that points to each trace, and a block before each trace's samples.

Every pointer and count is checked here, before any room is made for strings or samples.
"""

from __future__ import annotations

import struct
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from usp import limits
from usp.errors import DataError, Warn
from usp.io.files.source import ByteSource
from usp.io.formats.seg2.samples import DATA_CODES, stored_bytes
from usp.record import Order

_ORDERS: dict[bytes, Order] = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_TRACE_ID = 0x4422
_FIXED_BYTES = 32  # of the file block and of each trace block
_POINTER_BYTES = 4
_LONGEST_TERMINATOR = 2
_FILE_STRING_BYTES = limits.MEGABYTE  # no more of the file block than this is searched for strings


class FileBlock(NamedTuple):
    order: Order
    revision: int
    table_bytes: int  # the room for pointers, which need not all be in use
    traces: int
    terminator: bytes  # what ends a string; empty where the file does not say

    @property
    def strings_start(self) -> int:
        return _FIXED_BYTES + max(self.table_bytes, _POINTER_BYTES * self.traces)


class TraceBlock(NamedTuple):
    number: int  # the position of its pointer, from 1
    start: int
    samples_start: int
    samples: int
    code: int

    @property
    def end(self) -> int:
        return self.samples_start + stored_bytes(self.code, self.samples)


class _TraceError(Exception):
    """A trace cannot be used. The text completes a sentence that starts with the file's name."""


def is_seg2(source: ByteSource, *, strict: bool = True) -> bool:
    """Whether the file starts as SEG-2, and its first pointer leads to a trace block.

    The two-byte mark alone proves little, since an SU trace number can match it. Unless `strict`, a believable file
    block is enough, and the reader will report whatever is wrong after it.
    """
    file = _file_block(source, 0)
    if file is None:
        return False
    if not strict:
        pointers_fit = file.table_bytes % _POINTER_BYTES == 0 and file.table_bytes >= _POINTER_BYTES * file.traces
        return pointers_fit and (file.traces > 0 or file.revision == 1)
    first = source.peek(_FIXED_BYTES, _POINTER_BYTES)
    if file.traces == 0 or len(first) < _POINTER_BYTES:
        return False
    (start,) = struct.unpack(file.order + "I", first)
    if source.size is None and start > file.strings_start + _FILE_STRING_BYTES:
        return False  # Checking would hold too much of a pipe in memory.
    return start > _FIXED_BYTES and source.peek(start, 2) == struct.pack(file.order + "H", _TRACE_ID)


def read_file_block(source: ByteSource) -> FileBlock:
    _check_size(source, source.size or 0)
    if source.peek(0, 2) not in _ORDERS:
        raise DataError(f"{source.name} does not start as SEG-2 does; check --input-format")
    file = _file_block(source, 0)
    if file is None or not _reaches(source, _FIXED_BYTES + _POINTER_BYTES * file.traces):
        raise DataError(f"{source.name} is cut short inside its SEG-2 file block, after 0 whole traces; copy it again")
    if file.traces == 0:
        raise DataError(f"{source.name} is SEG-2 with no traces; check the recording")
    return file


def find_traces(source: ByteSource, file: FileBlock, salvage: bool, warn: Warn) -> list[TraceBlock]:
    """The traces to read: at least one, each whole, all of one length, and no two of them sharing a byte."""
    pointers = struct.unpack(f"{file.order}{file.traces}I", source.peek(_FIXED_BYTES, _POINTER_BYTES * file.traces))
    if source.size is None:
        _check_size(source, max(pointers))
    traces, faults = [], {}
    for number, start in enumerate(pointers, 1):
        try:
            traces.append(_trace_block(source, file, number, start))
        except _TraceError as fault:
            faults[number] = str(fault)
    faults |= _overlaps(traces)
    traces = [trace for trace in traces if trace.number not in faults]
    if faults:
        whole = "1 whole trace" if len(traces) == 1 else f"{len(traces)} whole traces"
        problem = f"{source.name} {faults[min(faults)]}, and has {whole} of the {file.traces} in its SEG-2 file block"
        if not traces:
            raise DataError(f"{problem}; copy it again")
        if not salvage:
            raise DataError(f"{problem}; copy it again, or keep those with --salvage")
        warn(f"{problem}; keeping those")
    return _of_one_length(traces, source.name, salvage, warn)


def file_strings(source: ByteSource, file: FileBlock, traces: list[TraceBlock]) -> bytes:
    size = min(trace.start for trace in traces) - file.strings_start
    return source.peek(file.strings_start, min(max(size, 0), _FILE_STRING_BYTES))


def trace_strings(source: ByteSource, trace: TraceBlock) -> bytes:
    start = trace.start + _FIXED_BYTES
    return source.peek(start, trace.samples_start - start)


def check_rest(source: ByteSource, traces: list[TraceBlock], warn: Warn) -> None:
    """Warn if another SEG-2 file follows the traces. Read a pipe to its end, so that its writer does not fail."""
    end = max(trace.end for trace in traces)
    padded_end = end + -end % 4
    if _file_block(source, end) or _file_block(source, padded_end):
        warn(
            f"{source.name} holds several SEG-2 files end to end, and only the first is read; join them with "
            "`usp convert FILE...`"
        )
    if source.size is None:
        chunk = memoryview(bytearray(limits.MEGABYTE))
        while count := source.fill(chunk, end, len(chunk)):
            end += count
            _check_size(source, end)


def _file_block(source: ByteSource, start: int) -> FileBlock | None:
    raw = source.peek(start, _FIXED_BYTES)
    order = _ORDERS.get(raw[:2])
    if order is None or len(raw) < _FIXED_BYTES:
        return None
    revision, table_bytes, traces, length, terminator = struct.unpack_from(order + "2x3HB2s", raw)
    return FileBlock(
        order, revision, table_bytes, traces, terminator[:length] if length <= _LONGEST_TERMINATOR else b""
    )


def _trace_block(source: ByteSource, file: FileBlock, number: int, start: int) -> TraceBlock:
    raw = source.peek(start, _FIXED_BYTES)
    if len(raw) < _FIXED_BYTES:
        raise _TraceError(f"is cut short at trace {number}")
    # The size of the data block is skipped: writers pad it or leave it 0, and the count and the code tell it anyway.
    mark, block_bytes, samples, code = struct.unpack_from(file.order + "HH4xIB", raw)
    damaged = f"is damaged at trace {number}"
    if mark != _TRACE_ID or block_bytes < _FIXED_BYTES or start < _FIXED_BYTES + _POINTER_BYTES * file.traces:
        raise _TraceError(f"{damaged} (no trace block starts at byte {start})")
    if code not in DATA_CODES:
        raise _TraceError(f"{damaged} (its data format code is {code}, not 1 to 5)")
    if not 0 < samples <= limits.SAMPLES_PER_TRACE:
        raise _TraceError(f"{damaged} (it claims {samples} samples; the limits are 1 and {limits.SAMPLES_PER_TRACE})")
    trace = TraceBlock(number, start, start + block_bytes, samples, code)
    if not _reaches(source, trace.end):
        raise _TraceError(f"is cut short inside trace {number}")
    return trace


def _overlaps(traces: list[TraceBlock]) -> dict[int, str]:
    """A message for each trace that runs into the next. Of several that start at one byte, the first is kept."""
    in_file_order = sorted(traces, key=lambda trace: (trace.start, -trace.number))
    return {
        trace.number: f"is damaged at trace {trace.number} (it overlaps trace {following.number})"
        for trace, following in pairwise(in_file_order)
        if trace.end > following.start
    }


def _of_one_length(traces: list[TraceBlock], name: str, salvage: bool, warn: Warn) -> list[TraceBlock]:
    ((usual, count),) = Counter(trace.samples for trace in traces).most_common(1)
    kept = [trace for trace in traces if trace.samples == usual]
    if count < len(traces):
        odd = next(trace for trace in traces if trace.samples != usual)
        problem = f"trace {odd.number} of {name} has {odd.samples} samples, but trace {kept[0].number} has {usual}"
        if not salvage:
            raise DataError(
                f"{problem}; export traces of each length separately, or keep only the {count} of {usual} samples "
                "with --salvage"
            )
        warn(f"{problem}; keeping only the {count} of {usual} samples")
    return kept


def _reaches(source: ByteSource, end: int) -> bool:
    if source.size is None:
        _check_size(source, end)
    return bool(source.peek(end - 1, 1))


def _check_size(source: ByteSource, size: int) -> None:
    """`size` is a file's own, or what a pipe claims or has delivered so far."""
    if size > limits.SEG2_FILE_BYTES:
        raise DataError(
            f"{source.name} runs past the limit of {limits.SEG2_FILE_BYTES >> 30} GiB for SEG-2, or claims to; "
            "split it, or copy it again if it is damaged"
        )
