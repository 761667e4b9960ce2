"""What the suite may ask of a data format. `usp.io.formats` has one answer for each of USP, SEG-Y and SU."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from usp.arrays import Bytes, Floats, Integers, Mask
    from usp.errors import Warn
    from usp.record import Order, Record, Stream, Word


class Format(ABC):
    """It has no state, so any two of one class are equal."""

    name: ClassVar[str]  # as --format spells it
    title: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]]
    header_start: ClassVar[int]  # the bytes before each trace's header
    header_bytes: ClassVar[int]
    words: ClassVar[Mapping[str, Word]]  # all that `usp info` lists
    dead_mark: ClassVar[tuple[Word, int]]  # the word, and the value of it, that mark a trace dead
    crossline_words: ClassVar[tuple[Word, ...]]  # those that may number the traces along a line, the likeliest first
    is_usp: ClassVar[bool]  # whose file header states one length for all records, and one delay
    holds_ibm: ClassVar[bool] = False

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return self.title

    # Trace headers

    @abstractmethod
    def word_for_mnemonic(self, mnemonic: str, key: Word | None) -> Word | None:
        """Our counterpart of a USP word, in a stream that has this record key."""

    @abstractmethod
    def word_for_segy(self, word: Word) -> Word | None:
        """Our counterpart of a SEG-Y word."""

    def segy_word(self, word: Word) -> Word | None:
        """SEG-Y's counterpart of one of our words."""
        return word._replace(fallback=None)

    def read_word(self, word: Word, headers: Bytes, order: Order) -> Integers:
        return word.view(headers, order).astype("i8")

    @abstractmethod
    def live(self, stream: Stream, block: Bytes) -> Mask:
        """Which traces of a (trace, byte) block are seismic data, and neither dead, auxiliary nor mere padding."""

    @abstractmethod
    def blank(self, stream: Stream, block: Bytes) -> Mask:
        """Which traces have no numbers, no offset and no samples."""

    @abstractmethod
    def trace_codes(self, record: Record) -> Integers:
        """SEG-Y's trace identification code of each trace."""

    @abstractmethod
    def delays_ms(self, record: Record) -> Floats:
        """The time of each trace's first sample, as its own header states it."""

    @abstractmethod
    def lengths(self, record: Record, name: str) -> Floats:
        """The word of this SU name, under the coordinates' scalar, or an elevation under its own."""

    @abstractmethod
    def has_angles(self, record: Record) -> Mask:
        """Which traces say that their coordinates are longitudes and latitudes."""

    def warn_of_headers(self, record: Record, warn: Warn) -> None:
        """Warn if the headers say that the record's samples do not compare with the first trace's."""
        return

    # The file header

    def length_unit(self, stream: Stream) -> str | None:
        """The unit of offsets and coordinates, "m" or "ft", if the file header names one."""
        return None

    def header_text(self, stream: Stream) -> list[str]:
        return []

    def record_length(self, stream: Stream) -> int | None:
        """The traces in a record, if the file header has a place for that number. 0 means that it is not stated."""
        return None

    def has_trailer(self, stream: Stream) -> bool:
        """Whether the file header announces text after the last trace."""
        return False

    def with_history(self, stream: Stream, commands: Iterable[str], warn: Warn) -> Stream:
        return stream

    @abstractmethod
    def recounted(self, stream: Stream, record_length: Callable[[int], int] | None = None) -> Stream:
        """The stream for other traces than the input's. `record_length` gives the new length from the old one."""

    @abstractmethod
    def for_new_traces(self, stream: Stream, record_length: int) -> Stream:
        """The stream for records of this length whose traces and headers are all new."""

    # Writing

    @abstractmethod
    def storable(self, stream: Stream, warn: Warn, *, is_converted: bool) -> Stream:
        """The stream with an interval and a delay that this format can state."""

    @abstractmethod
    def with_new_header(self, stream: Stream, origin: Stream, warn: Warn) -> Stream:
        """A stream of this format, with a file header that says what the `origin`'s of another format said."""

    def refresh(self, source: Record, result: Record, warn: Warn) -> None:
        """Set the words of the result's trace headers for which what the source had no longer holds."""
        return

    def number_in_sequence(self, block: Bytes, order: Order, before: int) -> None:
        """Set the trace sequence numbers, if there are any, of traces that follow `before` others."""
        return

    @abstractmethod
    def byte_order(self, stream: Stream, *, to_file: bool) -> Order:
        """The order in which the stream is written, unless the user chooses one."""

    def warn_of_other_readers(self, stream: Stream, chosen: Order | None, warn: Warn) -> None:
        """Warn if other programs would misread the stream, written in the `chosen` byte order or the usual one."""
        return

    @abstractmethod
    def header_reversal(self) -> Integers:
        """The permutation that changes the byte order of a trace header."""

    def encode_file_header(self, stream: Stream, order: Order, sample_format: int) -> bytes:
        return b""

    @abstractmethod
    def frame(self, stream: Stream, block: Bytes, order: Order) -> None:
        """Set the words of each trace by which a reader finds the next."""

    def final_counts(self, stream: Stream, order: Order, traces: int, longest_record: int | None) -> dict[int, bytes]:
        """What to write over the file header, by offset, now that the counts are known."""
        return {}
