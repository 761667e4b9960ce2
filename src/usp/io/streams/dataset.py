"""An open input: its description, its records, and a first look at them where a tool needs one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Protocol, TypeVar, runtime_checkable

from usp.arrays import Bytes
from usp.errors import DataError, Warn
from usp.io.files.source import ByteSource
from usp.io.formats import detect
from usp.io.formats.layout import Layout, check_record_size
from usp.io.formats.samples import IBM, IEEE, INT32, ibm_looks_like_ieee, look_like_integers, make_usable
from usp.io.formats.trace_header import TraceHeaderFormat
from usp.io.formats.undefined import zero_undefined
from usp.io.formats.usp import line_header
from usp.io.headers import before_transform
from usp.io.headers.tables import SEGY
from usp.io.headers.words import find_word
from usp.io.streams.grouping import Grouper
from usp.io.streams.keys import KeyHint, choose_key
from usp.io.streams.reader import TraceReader, Traces
from usp.io.streams.replay import Replay
from usp.limits import MEGABYTE
from usp.overrides import Overrides
from usp.record import Encoding, Record, Stream

if TYPE_CHECKING:
    from usp.io.streams.index import RecordIndex

T = TypeVar("T")


class Source(Protocol):
    """What a tool may learn of its input while it makes its plan, here or on a cluster."""

    stream: Stream
    name: str
    total_traces: int | None  # None for a pipe

    def scan(self, measure: Callable[[Record], T], *, whole: bool = False, samples: bool = False) -> Iterator[T]:
        """Look ahead: apply `measure` to each record, without using the input up.

        Unless `whole`, long records come in parts. `measure` may read the samples only if `samples` is set.
        """

    def allow_memory(self, size: int, folder: str | None = None) -> None:
        """Let a scan of a pipe keep `size` bytes in memory, and the rest in a scratch file in `folder`."""

    def group_by(self, hint: KeyHint) -> None:
        """Choose the record key again, knowing the word by which the tool names records. --key still wins."""

    def records(self, *, whole: bool) -> Iterator[Record]:
        """The decoded records, in this process. This uses the input up, so the plan must have a replacement."""


class Input(Source, Protocol):
    """A source that the engine can run a plan on, in this process."""

    def batches(self, *, whole: bool) -> Iterator[list[Record]]: ...

    def trailer(self) -> bytes: ...

    def close(self) -> None: ...


@runtime_checkable
class Indexed(Protocol):
    """A source that may be a regular file, whose records can then be read in any order."""

    def record_index(self) -> RecordIndex | None:
        """None if it is no such file. Call it after any `group_by`."""


class Dataset:
    """Traces from a file, a pipe or an earlier tool, grouped into records by the given key or one that suits them."""

    def __init__(
        self, stream: Stream, traces: Traces, name: str, given: Overrides, encoding: Encoding | None = None
    ) -> None:
        interval_ms, delay_ms, self._has_stated_key = given.interval_ms, given.delay_ms, given.key is not None
        self.name, self.encoding = name, encoding
        self.reader = traces if isinstance(traces, TraceReader) else None
        self.total_traces = self.reader.total if self.reader else None
        self._replay, self._first_record = Replay(traces), 1
        if interval_ms is not None:
            stream = replace(stream, interval_us=1000 * interval_ms).resampled()
            if stream.format.is_usp:
                stream = replace(stream, time_unit_us=line_header.time_unit_for(1000 * interval_ms))
        if delay_ms is not None:
            stream = replace(stream, delay_ms=delay_ms, restamp=stream.restamp or stream.format.is_usp)
        if stream.traces_per_record and self.total_traces:
            stream = replace(stream, record_count=-(-self.total_traces // stream.traces_per_record))
        self.stream = replace(stream, key=None, outer_key=None, other_key=None, first_header=b"")
        self.stream = replace(self.stream, first_header=self._first_live_header())
        self.stream = self._stream_with_key(given.key)

    @property
    def total_bytes(self) -> int | None:
        """Of the decoded traces, if that is known."""
        return self.total_traces and self.total_traces * self.stream.trace_bytes

    def _look_up_to_damage(self) -> Traces:
        """Like `_look`, but damage just ends the traces. It is reported later, when the real read reaches it."""
        return _UpToDamage(self._look(), lambda _: None)

    def _look(self) -> Traces:
        """The traces from the start, without using them up."""
        return self.reader.part() if self.reader and self.total_traces is not None else self._replay.look()

    def _stream_with_key(self, key: str | KeyHint | None) -> Stream:
        """The stream with its record key set: from --key if `key` is text, and otherwise guessed from the headers."""
        stream = self.stream
        if not stream.format.is_usp:
            stream = replace(stream, record_count=None)
        if not isinstance(key, str):
            if stream.format.is_usp:
                return replace(stream, traces_per_record=stream.format.record_length(stream))
            named = None if key is None else find_word(key.word, stream)
            choice = choose_key(stream, self._look_up_to_damage(), named, key is not None and key.suits_single_traces)
            if length := stream.first_sizes.filled_traces:  # a transform says how long its records are
                count = self.total_traces and -(-self.total_traces // length)
                return replace(stream, key=choice.key, traces_per_record=length, record_count=count)
            return replace(stream, key=choice.key, outer_key=choice.outer, other_key=choice.other)
        word = None if key.lower() == "none" else find_word(key, stream)
        if word is not None and word.fallback is not None:
            first = self._look_up_to_damage().read(64)
            assert first is not None
            is_set = stream.read_word(first[:, stream.header_start :], word._replace(fallback=None)).any()
            word = word._replace(fallback=None) if is_set else word.fallback
        return replace(stream, key=word, traces_per_record=None)

    def _first_live_header(self) -> bytes:
        """The header of the first live trace that is not blank, or the very first if the first 8 MiB have none."""
        stream, traces = self.stream, self._look_up_to_damage()
        found: Bytes | None = None
        seen, most = 0, max(1, 8 * MEGABYTE // stream.trace_bytes)
        while seen < most and (block := traces.read(1 + seen)) is not None:
            seen, live = seen + len(block), before_transform.was_live(Record(stream, block)) & ~stream.blank(block)
            if found is None or live.any():
                found = block[live.argmax(), stream.header_start : stream.samples_start]
            if live.any():
                break
        assert found is not None, "a reader raises on an input with no whole trace"
        return found.tobytes()

    def _grouper(self, whole: bool, number: int = 1) -> Grouper:
        if whole and self.stream.key is None and self.stream.traces_per_record is None:
            check_record_size(self.stream, self.total_traces or 0, 1)
        return Grouper(self.stream, self.encoding, whole=whole, number=number)

    def record_index(self) -> RecordIndex | None:
        if self.reader is None or self.total_traces is None:
            return None
        from usp.io.streams.index import RecordIndex

        return RecordIndex(self.stream, self.reader, self.encoding, self.name)

    def skip_to(self, number: int) -> int:
        """Let a file's `batches` start at this record, or at the last if it has fewer. Return the traces skipped."""
        if number == 1 or self.reader is None or (index := self.record_index()) is None:
            return 0
        self._first_record = index.count(number)
        first = index.traces(self._first_record).start
        self._replay = Replay(self.reader.part(first))
        return first

    def batches(self, *, whole: bool) -> Iterator[list[Record]]:
        """The records, not yet decoded, in lists large enough to hand to a thread. This uses the input up."""
        return self._grouper(whole, self._first_record).batches(self._replay)

    def batches_up_to_damage(self, report: Callable[[DataError], None]) -> Iterator[list[Record]]:
        """Like `batches`, but damage only ends the data, and goes to `report`."""
        return self._grouper(whole=False).batches(_UpToDamage(self._replay, report))

    def records(self, *, whole: bool) -> Iterator[Record]:
        """The records, decoded, with NaN and infinite samples set to 0 and counted. This uses the input up."""
        for record in chain.from_iterable(self.batches(whole=whole)):
            make_usable(record)
            yield record

    def scan(self, measure: Callable[[Record], T], *, whole: bool = False, samples: bool = False) -> Iterator[T]:
        for stored in chain.from_iterable(self._grouper(whole).batches(self._look())):
            record = stored.copy() if samples and self.total_traces is None else stored
            if samples:
                make_usable(record)
                zero_undefined(record)
            yield measure(record)

    def group_by(self, hint: KeyHint) -> None:
        if not self._has_stated_key:
            self.stream = replace(self.stream, key=None, outer_key=None, other_key=None)
            self.stream = self._stream_with_key(hint)

    def allow_memory(self, size: int, folder: str | None = None) -> None:
        self._replay.memory, self._replay.folder = size, folder

    def trailer(self) -> bytes:
        """SEG-Y's closing stanzas. A pipe must have been read to its end."""
        if self.reader is None:
            return b""
        if self.total_traces is None:
            return self.reader.trailer
        rest = self.reader.part(self.total_traces)
        rest.read(1)
        return rest.trailer

    def close(self) -> None:
        self._replay.close()


class FileDataset(Dataset):
    """A data set read from a path or, if that is None, from standard input."""

    def __init__(self, path: str | ByteSource | None, given: Overrides, warn: Warn, name: str | None = None) -> None:
        self._source = source = path if isinstance(path, ByteSource) else ByteSource(path, name)
        try:
            self.stored_format = detect.detect_format(source, given)
            self.layout: Layout | None = None
            traces: Traces
            if self.stored_format == "seg2":
                from usp.io.formats.seg2 import read_seg2

                record = read_seg2(source, given, warn)
                stream = replace(record.stream, stale=frozenset({"tracl"}))
                traces, encoding = Relay(iter([record])), None
            else:
                self.layout = detect.read_layout(source, self.stored_format, given, warn)
                if given.descale and self.stored_format == "usp":
                    warn(f"--descale has no effect on {source.name}, as USP has no weighting factors")
                elif given.descale:
                    self.layout = self.layout._replace(encoding=self.layout.encoding._replace(is_weighted=True))
                stream, encoding = self.layout.stream, self.layout.encoding
                if given.salvage:  # what is salvaged must not go on claiming the traces that were lost
                    stream = stream.format.recounted(stream)
                traces = TraceReader(source, self.layout, given.salvage, warn)
            super().__init__(stream, traces, source.name, given, encoding)
            if self.layout is None and given.key is None:
                self.stream = replace(self.stream, key=SEGY["fldr"], outer_key=None, other_key=None, record_count=1)
            if self.stream.interval_us is None and isinstance(stream.format, TraceHeaderFormat):
                self._find_interval(warn)
            if encoding and encoding.code in (IBM, IEEE) and given.sample_format is None:
                self._check_floats(encoding, warn)
        except BaseException:
            source.close()
            raise

    def _find_interval(self, warn: Warn) -> None:
        """If neither the file header nor the first trace gives an interval, take it from the next few traces."""
        traces, intervals = self._look_up_to_damage(), list[int]()
        while len(intervals) < 16 and (block := traces.read(1)) is not None:
            intervals += SEGY["dt"].view(block, self.stream.order).tolist()
        if len(stated := set(intervals[:16]) - {0}) == 1:
            self.stream = replace(self.stream, interval_us=stated.pop())
            warn(f"the first trace of {self.name} gives no interval; the next give {self.stream.interval_ms:g} ms")

    def _check_floats(self, encoding: Encoding, warn: Warn) -> None:
        """Warn if the first non-zero samples do not look like the floats that the headers say they are.

        IEEE floats labelled as IBM show in only a few words, so a few thousand samples are checked for IBM.
        """
        traces, evidence, seen = self._look_up_to_damage(), 0, 0
        enough = 2000 if encoding.code == IBM else 1
        while evidence < enough and seen < 8 * MEGABYTE and (block := traces.read(8)) is not None:
            words = block[:, self.stream.samples_start : self.stream.trace_bytes].view(self.stream.order + "u4")
            if not evidence and look_like_integers(words):
                warn(
                    f"the samples of {self.name} should be floats, but only make sense as 32-bit integers; reading "
                    "them so, which --sample-format overrides"
                )
                assert self.layout is not None
                self.encoding = encoding._replace(code=INT32)
                self.layout = self.layout._replace(encoding=self.encoding)
                return
            if encoding.code == IBM and ibm_looks_like_ieee(words):
                warn(
                    f"the samples of {self.name} are labelled IBM floats but look like IEEE; reading them as IBM, "
                    "which --sample-format ieee overrides"
                )
                return
            evidence, seen = evidence + int((words != 0).sum()), seen + block.nbytes

    def close(self) -> None:
        super().close()
        self._source.close()


class _UpToDamage:
    """Traces that end where the data are damaged. The error goes to `report`, unless nothing could be read."""

    def __init__(self, traces: Traces, report: Callable[[DataError], None]) -> None:
        self._traces, self._report, self._has_read = traces, report, False

    def read(self, count: int) -> Bytes | None:
        try:
            block = self._traces.read(count)
        except DataError as error:
            if not self._has_read:
                raise
            self._report(error)
            return None
        self._has_read = True
        return block


class Relay:
    """Decoded records, offered as traces to be grouped afresh, as the next tool in a pipe would."""

    def __init__(self, records: Iterator[Record]) -> None:
        self._records = records

    def read(self, count: int) -> Bytes | None:
        return next((record.block for record in self._records if len(record)), None)
