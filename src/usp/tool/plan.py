"""What a tool tells the engine that it will do. A command, a fused flow, a cluster and Python all run this."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple, Protocol

from usp.io.headers.values import Header
from usp.io.streams.dataset import Input, Source
from usp.io.streams.further import Further
from usp.record import Record, Stream
from usp.span import EVERYTHING, Span
from usp.tool.notes import Notes, Totals

NON_FINITE = "non-finite samples"  # the total of samples set to 0, of which the engine warns unless `finish` removes it


class Needs(Enum):
    """How much of the data `work` must see at once."""

    TRACES = auto()  # any traces: how they are grouped into records makes no difference
    POSITIONS = auto()  # a long record may come in parts, but the result depends on each trace's record or position
    RECORD = auto()  # a whole record


class Accepts(Enum):
    """Of other traces than these, the engine warns."""

    TIME_SERIES = auto()
    ANY_AXIS = auto()  # real samples along time, depth or frequency
    ANYTHING = auto()


class Shape(NamedTuple):
    """Which records come out for each that goes in. The engine stops a run whose results have another shape."""

    records: Span = EVERYTHING  # those that reach `work`; the others are dropped
    copies: int = 1  # records that come out for each; 0 if only `finish` makes one
    traces: int | Callable[[int], int] | None = None  # in each of those: a number, or a function of the input's
    joins: bool = False  # whether all that comes out is then one record

    @property
    def keeps_all(self) -> bool:
        """Whether every trace comes out where it went in, under its own header."""
        return self == _UNCHANGED

    def traces_out(self, traces: int) -> int:
        """The length of what comes out for a record, or the first part of one, that has this many traces."""
        if self.traces is None or traces == 0:
            return traces
        return self.traces if isinstance(self.traces, int) else self.traces(traces)


_UNCHANGED = Shape()


class Neighbours(Protocol):
    """The part of a tool's work that must see the records in order, before they are handed to threads."""

    def arrange(self, batches: Iterator[list[Record]], wanted: Span) -> Iterator[list[Record]]:
        """The `wanted` records, each with what `work` will need of its neighbours. The batches include the margins."""

    def margins(self, wanted: Span) -> tuple[list[int], list[int]]:
        """The lengths of the records before and after `wanted` that `arrange` must see too."""


def copy(record: Record, notes: Notes) -> list[Record]:
    return [record]


def no_more(totals: Totals, notes: Notes) -> list[Record]:
    return []


class Plan(NamedTuple):
    """A tool's work, fitted to one input.

    `work` gets a record, which it may change in place, and returns the records to write for it. Its samples are
    float32, and finite unless it `sees_non_finite`. It may run on any thread or machine, so its result must depend on
    nothing but the record.
    """

    work: Callable[[Record, Notes], list[Record]] = copy
    output: Stream | None = None  # the stream that comes out, with its axes, if that is not the input's
    shape: Shape = _UNCHANGED
    needs: Needs = Needs.TRACES
    finish: Callable[[Totals, Notes], list[Record]] = no_more  # the last checks, and any last records
    accepts: Accepts = Accepts.TIME_SERIES
    # Whether it computes new samples. If so, marks such as 1e30 are 0 by then, and its results must be finite.
    computes: bool = True
    writes: tuple[Header, ...] = ()  # the header words that `work` sets, which may change how records are grouped
    further: tuple[Further, ...] = ()  # more inputs, whose samples come with each record
    neighbours: Neighbours | None = None
    replacement: Input | None = None  # the records that `work` gets, if the tool has used up its input to make them
    keeps_trailer: bool = False  # whether SEG-Y's closing text stays the input's, and is not the replacement's
    sees_non_finite: bool = False  # whether NaN and infinite samples reach `work`, and may come out of it

    @property
    def runs_in_order(self) -> bool:
        """Whether it must see all its input in the user's process, so that workers cannot share it."""
        return self.replacement is not None or bool(self.further)


Planner = Callable[[Source, Notes], Plan]  # what a tool's `prepare` returns
