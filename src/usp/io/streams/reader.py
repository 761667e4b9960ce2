"""Reading whole traces, still as they are stored. Each is checked to start where the one before says it should."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from usp import limits
from usp.arrays import Bytes, Integers, distinct
from usp.errors import DataError, Warn
from usp.io.files.output import FAILURE_MARK
from usp.io.files.source import ByteSource
from usp.io.formats import text
from usp.io.formats.layout import Layout, are_alike
from usp.io.formats.samples import SAMPLE_FORMATS
from usp.io.formats.usp.line_header import BLOCK_LENGTH
from usp.wording import counted


class Traces(Protocol):
    def read(self, count: int) -> Bytes | None:
        """The next traces as a (trace, byte) block, or None at the end. `count` is a wish; at least one comes."""


class TraceReader:
    """Reads traces `first` (from 0) up to `stop`, or to the end. Several can share a regular file."""

    def __init__(
        self, source: ByteSource, layout: Layout, salvage: bool, warn: Warn, first: int = 0, stop: int | None = None
    ) -> None:
        self._source, self._layout, self._salvage, self._warn = source, layout, salvage, warn
        self._next, self._stop = first, stop
        self._ended = False
        # The first trace whose length word --samples overruled, and that word.
        self._odd_length: tuple[int, int] | None = None
        self._fault: DataError | None = None
        self.trailer = b""  # SEG-Y's closing stanzas, once they have been reached

    def part(self, first: int = 0, stop: int | None = None) -> TraceReader:
        return TraceReader(self._source, self._layout, self._salvage, self._warn, first, stop)

    @property
    def total(self) -> int | None:
        """How many whole traces a regular file holds."""
        size, layout = self._source.size, self._layout
        if size is None:
            return None
        end = size
        for start in range(size - text.BLOCK, layout.start, -text.BLOCK) if layout.has_trailer else ():
            block = self._source.peek(start, text.BLOCK)
            if not text.is_text(block):
                break
            if (start - layout.start) % layout.stride == 0 and block[:240].strip(b"\0"):
                end = start
        return (end - layout.start) // layout.stride

    def read(self, count: int) -> Bytes | None:
        stride = self._layout.stride
        if self._stop is not None:
            count = min(count, self._stop - self._next)
        if not self._ended and count > 0:
            buffer = np.empty(count * stride, np.uint8)
            filled = self._source.fill(buffer.data, self._layout.start + self._next * stride, stride)
            block = buffer[: filled - filled % stride].reshape(-1, stride)
            block = block[: self._count_sound_traces(block)]
            self._next += len(block)
            if filled == 0 or block.size < filled:
                self._ended = True
                self._fault = self._explain_end(buffer[block.size : filled].tobytes(), filled == len(buffer))
            if len(block):
                return block
        if self._fault is not None:  # only once every trace before it has been handed out
            raise self._fault
        return None

    def headers(self, traces: range) -> Bytes | None:
        """Those traces of a regular file, without their samples. None if any is amiss, which `read` will explain."""
        start, stride, size = self._layout.start, self._layout.stride, self._layout.stream.samples_start
        found = self._source.gather(range(start + traces.start * stride, start + traces.stop * stride, stride), size)
        if len(found) < len(traces) * size:
            return None
        block = np.frombuffer(found, np.uint8).reshape(-1, size)
        return block if self._count_sound_traces(block) == len(block) else None

    def _lengths(self, block: Bytes) -> Integers:
        return self._layout.length_word.view(block, self._layout.stream.order)

    def _count_sound_traces(self, block: Bytes) -> int:
        """How many traces come before the first that has another length, or no header where one should be."""
        layout = self._layout
        if layout.first_header and not layout.first_header.strip(b"\0"):
            return len(block)  # the first header is all zeros, so there is nothing to compare the others with
        lengths = distinct(self._lengths(block))
        may_have_slipped = 0 in lengths and any(layout.first_header[114:116])
        if lengths.issubset(layout.length_words) and not may_have_slipped:
            return len(block)
        for index, length in enumerate(self._lengths(block).tolist()):
            if length == 0 and may_have_slipped and self._has_slipped(block[index, :240].tobytes()):
                return index
            if length not in layout.length_words:
                if not (layout.trusts_size and self._is_header(block[index, :240].tobytes())):
                    return index
                self._odd_length = self._odd_length or (self._next + index, length)
        return len(block)

    def _has_slipped(self, header: bytes) -> bool:
        """Whether a length word is 0 not because it is unset, but because bytes were lost or gained before it."""
        first = self._layout.first_header
        is_displaced = any(first[116:118]) and not any(header[116:118]) and first[114:118] in header
        return is_displaced or (header[-100:].count(0) < 10 and first[-100:].count(0) > 50)

    def _is_header(self, header: bytes) -> bool:
        return are_alike(self._layout.first_header, header) or not header.strip(b"\0")

    def _explain_end(self, rest: bytes, more_follows: bool) -> DataError | None:
        """The traces have ended, and `rest` is what was read after them. Say what is wrong with that, if anything."""
        layout, name, whole = self._layout, self._source.name, self._next
        if layout.has_trailer and rest and self._take_trailer(rest):
            rest = b""
        failed = rest.endswith(FAILURE_MARK)
        if len(rest) >= 240 and (more_follows or not failed):
            header = np.frombuffer(rest, np.uint8, 240)[None]
            if self._count_sound_traces(header) == 0:
                return self._misplaced_header_error(rest[:240], int(self._lengths(header)[0]))
        if rest and not failed and self._odd_length is not None:
            return self._varying_lengths_error(*self._odd_length)
        per_record = layout.stream.traces_per_record
        if rest or (per_record and whole % per_record):
            place = f"inside trace {whole + 1}"
            if per_record:
                place = f"inside record {whole // per_record + 1}"
            cause = "ends because the tool before this one failed," if failed else f"is cut short {place},"
            problem = f"{name} {cause} after {counted(whole, 'whole trace')}"
            if not self._salvage or whole == 0:
                return DataError(f"{problem}; get the rest" + (", or keep those with --salvage" if whole else ""))
            self._warn(f"{problem}; keeping those")
        elif per_record and layout.stream.record_count not in (None, whole // per_record):
            stated = layout.stream.record_count
            self._warn(f"the line header of {name} gives {stated} records (NumRec), but it has {whole // per_record}")
        elif layout.stated_traces not in (None, whole):
            self._warn(f"the binary header of {name} gives {layout.stated_traces} traces, but it has {whole}")
        return None

    def _take_trailer(self, rest: bytes) -> bool:
        if not text.is_text(rest[: text.BLOCK]):
            return False
        trailer, start = bytearray(rest), self._layout.start + self._next * self._layout.stride
        chunk = memoryview(bytearray(limits.MEGABYTE))
        while len(trailer) <= limits.FILE_HEADER_BYTES:
            count = self._source.fill(chunk, start + len(trailer), len(chunk))
            if count == 0:
                self.trailer = b"" if len(trailer) % text.BLOCK else bytes(trailer)
                break
            trailer += chunk[:count]
        return bool(self.trailer)

    def _misplaced_header_error(self, header: bytes, length: int) -> DataError:
        stream, place = self._layout.stream, f"trace {self._next + 1} of {self._source.name}"
        if self._layout.length_word == BLOCK_LENGTH:
            expected = self._layout.stride - 4
            is_float32 = expected + 4 == stream.trace_bytes
            samples = f" ({(length - 256) // 4} samples, not {stream.samples})" if is_float32 else ""
            return DataError(
                f"{place} is {length} bytes long, but those before it are {expected}{samples}; the data are "
                "damaged there, or two data sets were joined without `usp convert`"
            )
        if self._odd_length is not None:
            return self._varying_lengths_error(*self._odd_length)
        if self._is_header(header) and not (length == 0 and self._has_slipped(header)):
            return self._varying_lengths_error(self._next, length)
        if self._next > 1:
            return DataError(f"there is no trace header where {place} should start; the data are damaged there")
        return DataError(
            f"there is no trace header where {place} would start if traces had {stream.samples} samples of "
            f"{SAMPLE_FORMATS[self._layout.encoding.code].name}; state the true --samples or --sample-format"
        )

    def _varying_lengths_error(self, index: int, length: int) -> DataError:
        samples = self._layout.stream.samples
        otherwise = "" if self._layout.trusts_size else f", or give --samples {samples} if only that header is wrong"
        return DataError(
            f"trace {index + 1} of {self._source.name} has {length} samples, but those before it have {samples}; "
            f"bring the traces to one length, as SU's suvlength does{otherwise}"
        )
