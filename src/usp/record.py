"""What flows through every tool: a `Stream` describes a data set, and a `Record` holds some of its traces."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from usp.arrays import Bytes, Floats, Integers, Mask, is_constant
from usp.axes import GATHER, Axes, Axis, FirstSizes
from usp.errors import ParameterError
from usp.format import Format

Order = Literal["<", ">"]

NATIVE: Order = "<" if sys.byteorder == "little" else ">"
ORDER_NAMES: dict[Order, str] = {"<": "little", ">": "big"}

# SEG-Y's trace identification codes for dummies, time breaks, sweeps, gun signatures, vibrator signals and the like.
IS_AUXILIARY = np.zeros(2**16, bool)
IS_AUXILIARY[3:11] = IS_AUXILIARY[18:23] = True

_STORED_TYPES = {(order, kind): np.dtype(order + kind) for order in "<>" for kind in ("i2", "u2", "i4", "u4", "f4")}


class Word(NamedTuple):
    """A number in a trace header, `offset` bytes from its start. `kind` is its NumPy type, such as "i4".

    If it is 0 on all the traces being read, the word `fallback` is read instead.
    """

    name: str
    offset: int
    kind: str
    fallback: Word | None = None

    def view(self, headers: Bytes, order: Order) -> Integers:
        """The word's own bytes in every header, to read or assign."""
        stored = _STORED_TYPES[order, self.kind]
        return headers[:, self.offset : self.offset + stored.itemsize].view(stored)[:, 0]


class Encoding(NamedTuple):
    """How samples are stored: a SEG-Y sample format code, and a byte order."""

    code: int
    order: Order
    is_weighted: bool = False  # whether each trace's weighting factor is to be applied


@dataclass(frozen=True)
class Stream:
    """All that holds for a whole data set.

    Records are `traces_per_record` traces long if that is set, else runs of one value of `key` and of `outer_key`;
    with neither, the data are one record.
    """

    format: Format
    order: Order  # of the file header and the trace headers
    samples: int
    interval_us: float | None
    file_header: bytes = b""  # all that precedes the first trace, less USP's length word
    extra_headers: int = 0  # SEG-Y's additional 240-byte headers on each trace
    traces_per_record: int | None = None
    key: Word | None = None
    outer_key: Word | None = None  # such as the in-line, for gathers whose key is the cross-line
    other_key: str | None = None  # a value for --key that is as plausible as the key that was guessed
    declared_key: tuple[Word, ...] | None = None  # the key and any outer key that a tool stored, as SEG-Y words
    record_count: int | None = None
    time_unit_us: float = 1000.0  # the unit in which a USP line header counts time
    delay_ms: float | None = None  # None where each trace's header has its own
    axes: Axes = GATHER  # if the samples are not in time, the interval and the delay are in the axis's unit
    first_sizes: FirstSizes = FirstSizes()  # noqa: RUF009 (a constant); only a transform has any
    restamp: bool = False  # whether the headers' sample count and interval are out of date, and are set on output
    stale: frozenset[str] = frozenset()  # other words that are out of date: "tracl", and SU's "ntr" and "d1"
    first_header: bytes = b""  # of the first live trace
    is_marked_feet: bool = False  # in SU, which has no file header to name the unit of lengths
    descaling_factors: tuple[float, ...] = ()  # the distinct factors that a SEG-2 file states, if they are not applied

    @property
    def header_start(self) -> int:
        """Where the header starts in a trace: in USP a length word comes first."""
        return self.format.header_start

    @property
    def samples_start(self) -> int:
        return self.format.header_start + self.format.header_bytes * (1 + self.extra_headers)

    @property
    def trace_bytes(self) -> int:
        """The size of a trace whose samples are float32."""
        return self.samples_start + 4 * self.samples

    @property
    def interval_ms(self) -> float:
        if self.interval_us is None:
            raise ParameterError("the input's headers give no sample interval; state it in ms with --interval")
        return self.interval_us / 1000

    @property
    def interval_axes(self) -> Axes:
        """The axes in whose unit the interval and the delay are: for a transform, those that it was made from."""
        return self.first_sizes.axes if self.axes.is_transform else self.axes

    @property
    def times_ms(self) -> Floats:
        """The time of each sample of the first live trace."""
        return self.first_delay_ms + self.interval_ms * np.arange(self.samples, dtype=np.float64)

    @property
    def length_unit(self) -> str | None:
        return self.format.length_unit(self)

    def along(self, axes: Axes, step: float) -> Stream:
        """The stream with other axes, whose samples start at 0 and are `step` apart in the new unit, such as Hz."""
        return replace(self, axes=axes, interval_us=1000 * step, delay_ms=0.0, restamp=True, first_sizes=FirstSizes())

    def across(self, axis: Axis) -> Stream:
        """The stream with another axis across its traces."""
        return replace(self, axes=self.axes._replace(traces=axis))

    def off_axis(self) -> Stream:
        """The stream for other traces of the records, whose positions no longer give them a declared axis's values."""
        return self.across(GATHER.traces) if self.axes.traces.count else self

    def keyed_by(self, *words: Word) -> Stream:
        """The stream whose records end where one of these words changes, or with none, is one record.

        Every format stores that, so that no reader has to guess it.
        """
        declared = [self.format.segy_word(word) for word in words]
        stream = replace(self, declared_key=None if None in declared else tuple(filter(None, declared)), other_key=None)
        key, outer, *_ = (*words, None, None)
        return stream if self.format.is_usp else replace(stream, key=key, outer_key=outer)

    def resampled(self) -> Stream:
        """The stream, marked so that the sample count and the interval in its trace headers are rewritten on output."""
        return replace(self, restamp=True, stale=self.stale | {"d1"})

    def read_word(self, headers: Bytes, word: Word) -> Integers:
        values = self.format.read_word(word, headers, self.order)
        if word.fallback is not None and not values.any():
            return self.read_word(headers, word.fallback)
        return values

    def first_value(self, word: Word) -> int:
        """A word of the first live trace."""
        return int(self.read_word(np.frombuffer(self.first_header, np.uint8)[None], word)[0])

    @property
    def first_delay_ms(self) -> float:
        """The time of the first live trace's first sample."""
        if self.delay_ms is not None or not self.first_header:
            return self.delay_ms or 0.0
        return float(self.first_trace.delays_ms[0])

    @property
    def first_trace(self) -> Record:
        """The header of the first live trace, as a record with no samples."""
        return Record(self, np.frombuffer(bytes(self.header_start) + self.first_header, np.uint8)[None])

    def slice_name(self, index: int) -> str:
        axis = self.axes.samples
        place = "" if self.interval_us is None else f", at {self.times_ms[index]:g} {axis.unit}"
        return f"{axis.quantity} slice {index + 1}{place}"

    def live(self, block: Bytes) -> Mask:
        return self.format.live(self, block)

    def blank(self, block: Bytes) -> Mask:
        return self.format.blank(self, block)

    def sampling(self) -> str:
        interval = (
            "no interval" if self.interval_us is None else f"{self.interval_ms:g} {self.interval_axes.samples.unit}"
        )
        if self.axes.is_transform:
            return f"{self.samples // 2} amplitudes and as many phases, from samples at {interval}"
        return f"{self.samples} samples at {interval}"

    def describe(self) -> str:
        if self.traces_per_record is not None:
            grouping = f"records of {self.traces_per_record} traces"
        elif self.key is None:
            grouping = "record key none (one record)"
        else:
            within = "" if self.outer_key is None else f" within {self.outer_key.name}"
            grouping = f"record key {self.key.name} (byte {self.key.offset + 1}){within}"
        return f"{self.format.title}, {ORDER_NAMES[self.order]}-endian, {self.sampling()}, {grouping}"


@dataclass(eq=False, repr=False)
class Record:
    """A record, or one part of a long one, as a (trace, byte) block laid out as in a file.

    Headers stay bytes, so words that nobody names survive, and native float32 data are never copied between the
    read and the write.
    """

    stream: Stream
    block: Bytes
    number: int = 1  # the record's position in its stream
    skipped: int = 0  # traces of this record in earlier parts
    last: bool = True  # whether the record ends with this part
    opening: Bytes | None = None  # `opening_headers` of the parts before
    encoding: Encoding | None = None  # set while the samples are still as they were stored
    non_finite: int | None = None  # samples set to 0 and yet to be reported; None until they have been looked for
    undefined: str | None = None  # likewise, a warning of marks such as 1e30 that were set to 0
    new_delays_ms: Floats | None = None  # of each trace, from a tool that changes the stream; they are set on output
    has_new_words: bool = False  # whether a tool has set a header word
    further: tuple[Floats, ...] = ()  # the samples that each of the plan's further inputs has for these traces

    @classmethod
    def blank(cls, stream: Stream, traces: int, number: int = 1) -> Record:
        return cls(stream, np.zeros((traces, stream.trace_bytes), np.uint8), number)

    def __len__(self) -> int:
        return len(self.block)

    def copy(self) -> Record:
        return replace(self, block=self.block.copy())

    def part(self, rows: slice) -> Record:
        """Some neighbouring traces, which share their bytes with this record."""
        first, stop, _ = rows.indices(len(self))
        further = tuple(one if len(one) == 1 else one[rows] for one in self.further)
        skipped, last = self.skipped + first, self.last and stop == len(self)
        return replace(self, block=self.block[rows], skipped=skipped, last=last, further=further)

    def with_samples(self, samples: Floats, stream: Stream, origins: Integers | None = None) -> Record:
        """A record of a plan's output `stream`. Trace k has the header of trace `origins[k]`, by default its own."""
        result = replace(self, stream=stream, block=np.empty((len(samples), stream.trace_bytes), np.uint8))
        result.block[:, : stream.samples_start] = self.block[
            slice(None) if origins is None else origins, : stream.samples_start
        ]
        result.samples[:] = samples
        return result

    @property
    def headers(self) -> Bytes:
        return self.block[:, self.stream.header_start : self.stream.samples_start]

    @property
    def samples(self) -> Floats:
        """A (trace, sample) float32 view of the block."""
        assert self.encoding is None, "the record has not been decoded"
        return self.block[:, self.stream.samples_start :].view(np.float32)

    @property
    def opening_headers(self) -> Bytes:
        """The headers of the record's first live traces.

        A long record comes in parts, and these are from the earliest part so far that has a live trace.
        """
        return self.opening_headers_given(None)

    def opening_headers_given(self, live: Mask | None) -> Bytes:
        """`opening_headers`, for a caller that may have the `live` traces at hand."""
        if self.opening is not None and len(self.opening):
            return self.opening
        live = self.live if live is None else live
        return self.headers if live.all() else self.headers[live]

    @property
    def positions(self) -> Integers:
        """Each trace's position in the whole record, from 1."""
        return np.arange(self.skipped + 1, self.skipped + len(self) + 1)

    @property
    def live(self) -> Mask:
        return self.stream.live(self.block)

    @property
    def dead(self) -> Mask:
        word, dead = self.stream.format.dead_mark
        return np.equal(word.view(self.headers, self.stream.order), dead)

    @property
    def auxiliary(self) -> Mask:
        """Which traces are dummies, sweeps and the like. None are in USP, which keeps them as dead traces."""
        return IS_AUXILIARY[self.stream.format.trace_codes(self)]

    def word(self, word: Word) -> Integers:
        return self.stream.read_word(self.headers, word)

    def mark_dead(self, traces: Mask | slice) -> None:
        word, dead = self.stream.format.dead_mark
        word.view(self.headers, self.stream.order)[traces] = dead

    def mark_live(self, traces: Mask | slice = slice(None)) -> None:
        """Take the mark off those of the traces that are dead or auxiliary."""
        marks, is_marked = self.stream.format.dead_mark[0].view(self.headers, self.stream.order), ~self.live
        marks[traces] = np.where(is_marked, 0 if self.stream.format.is_usp else 1, marks)[traces]

    def scaled(self, word: Word, scalar: Word) -> Floats:
        """A word under its SEG-Y scalar, which multiplies, or divides if negative. Only powers of ten count."""
        values, scalars = self.word(word).astype(np.float64), self.word(scalar)
        if not scalars.any():
            return values
        size = np.abs(scalars)
        size[(size != 10) & (size != 100) & (size != 1000) & (size != 10000)] = 1
        return np.where(scalars < 0, values / size, values * size)

    @property
    def delays_ms(self) -> Floats:
        """The time of each trace's first sample."""
        stated = self.stated_delays_ms
        return self.stream.format.delays_ms(self) if stated is None else stated

    @property
    def times_ms(self) -> Floats:
        """The time of each sample, as one row if the traces share a delay, and else as a row for each trace."""
        delays, stream = self.delays_ms, self.stream
        shared = delays if is_constant(delays) else delays[self.live]
        starts = shared[:1] if len(shared) and is_constant(shared) else delays
        return starts[:, None] + stream.interval_ms * np.arange(stream.samples, dtype=np.float64)

    @property
    def stated_delays_ms(self) -> Floats | None:
        """The delays, if they are not to be taken from the trace headers."""
        if self.new_delays_ms is not None or self.stream.delay_ms is None:
            return self.new_delays_ms
        return np.full(len(self), self.stream.delay_ms)
