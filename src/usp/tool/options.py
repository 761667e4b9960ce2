"""The options of a command, declared as class attributes.

On the class an attribute is the option itself, and on an instance it is the value in force: `Bdmute.ramp_ms.key` is
"-rp", and `bdmute.ramp_ms` is a float. The parser, the help and the checks in Python all come from the declarations.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, Generic, Protocol, Self, TypedDict, TypeVar, Unpack, overload

from usp.errors import ParameterError
from usp.span import Span
from usp.tool.values import Parser, integer

T = TypeVar("T")
D = TypeVar("D")
T_co = TypeVar("T_co", covariant=True)

NEEDS_VALUE = object()
REQUIRED = object()


class Kind(Enum):
    """What the engine must know about an option's value."""

    SETTING = auto()  # nothing
    INPUT_FILE = auto()  # no output may overwrite it
    OUTPUT_FILE = auto()  # the tool fills it through its notes, and it appears only if the run succeeds
    REPORT_FILE = auto()  # an output file that takes the tool's report, with or without -V
    RECORDS = auto()  # a range of positions, whose first the data must reach
    TRACES = auto()  # a range of positions within records, whose first some chosen record must reach


class Others(Enum):
    """What the engine does with the records or traces outside a range."""

    PASS = auto()  # they come out unchanged, and `work` never sees them
    DROP = auto()


class Details(TypedDict, total=False):
    default_text: str  # the default in words, for the help
    bare: object  # the value when the key stands alone, if it may
    aliases: tuple[str, ...]
    keyword: str  # its name in Python's messages, if that is not the attribute's
    kind: Kind
    repeats: bool  # whether it may be given many times; its value is then a tuple
    is_seismic: bool  # of an output file that holds traces, and so may replace traces


class _Values(Protocol):
    given: dict[str, Any]


class Option(Generic[T_co]):
    """One flag. Without `parse` it is a switch. The functions below make options with the right types."""

    def __init__(
        self, key: str, meaning: str, placeholder: str, parse: Parser[Any] | None, default: object, details: Details
    ) -> None:
        self.key, self.meaning, self.placeholder, self.parse, self.default = key, meaning, placeholder, parse, default
        self._details = details
        self.default_text = details.get("default_text", "")
        self.bare = details.get("bare", NEEDS_VALUE)
        self.aliases = details.get("aliases", ())
        self.keyword = details.get("keyword", "")
        self.kind = details.get("kind", Kind.SETTING)
        self.repeats = details.get("repeats", False)
        self.is_seismic = details.get("is_seismic", False)

    def __set_name__(self, owner: type, name: str) -> None:
        self.keyword = self.keyword or name

    @overload
    def __get__(self, command: None, owner: type) -> Self: ...
    @overload
    def __get__(self, command: _Values, owner: type) -> T_co: ...
    def __get__(self, command: _Values | None, owner: type) -> Any:
        return self if command is None else command.given.get(self.key, self.default)

    def reworded(self, meaning: str = "", **details: Unpack[Details]) -> Option[T_co]:
        """A shared option, for a command in which it has another meaning or default text."""
        details = self._details | details
        return Option(self.key, meaning or self.meaning, self.placeholder, self.parse, self.default, details)


def option(
    key: str, meaning: str, placeholder: str, parse: Parser[T], default: D, **details: Unpack[Details]
) -> Option[T | D]:
    return Option(key, meaning, placeholder, parse, default, details)


def required(key: str, meaning: str, placeholder: str, parse: Parser[T], **details: Unpack[Details]) -> Option[T]:
    return Option(key, meaning, placeholder, parse, REQUIRED, details)


def repeated(
    key: str, meaning: str, placeholder: str, parse: Parser[T], **details: Unpack[Details]
) -> Option[tuple[T, ...]]:
    return Option(key, meaning, placeholder, parse, (), Details(default_text="none", repeats=True) | details)


def switch(key: str, meaning: str, **details: Unpack[Details]) -> Option[bool]:
    return Option(key, meaning, "", None, False, details)


def input_file(key: str, meaning: str, **details: Unpack[Details]) -> Option[str | None]:
    """A file of parameters."""
    return Option(key, meaning, "file", str, None, Details(default_text="none", kind=Kind.INPUT_FILE) | details)


def output_file(key: str, meaning: str, **details: Unpack[Details]) -> Option[str | None]:
    """A file that is written beside the data, such as a table."""
    return Option(key, meaning, "file", str, None, Details(default_text="none", kind=Kind.OUTPUT_FILE) | details)


class Range:
    """Two options for the first and the last of some positions. On an instance it is a `Span`."""

    def __init__(
        self, first_key: str, last_key: str, what: str, kind: Kind = Kind.SETTING, others: Others | None = None
    ) -> None:
        self.first = option(first_key, f"first {what}", "n", integer(0), 0, default_text="the first")
        self.last = option(last_key, f"last {what}", "n", integer(0), 0, default_text="the last")
        self.kind, self.others = kind, others

    @overload
    def __get__(self, command: None, owner: type) -> Self: ...
    @overload
    def __get__(self, command: _Values, owner: type) -> Span: ...
    def __get__(self, command: _Values | None, owner: type) -> Self | Span:
        return self if command is None else self.span(command)

    def span(self, command: _Values) -> Span:
        """A 0 in either option means its default."""
        span = Span(command.given.get(self.first.key) or 1, command.given.get(self.last.key) or None)
        if span.ends_before(span.first):
            raise ParameterError(f"{self.last.key} {span.last} is before {self.first.key} {span.first}; swap them")
        return span


def record_range(what: str, others: Others | None = None) -> Range:
    """The legacy -rs and -re. `what` completes the help's "first ..." and "last ...", as "record to keep" does.

    Unless `others` says what becomes of the other records, the range is for the tool itself to act on.
    """
    return Range("-rs", "-re", what, Kind.RECORDS, others)


def trace_range(what: str, others: Others | None = None) -> Range:
    """The legacy -ns and -ne."""
    return Range("-ns", "-ne", what, Kind.TRACES, others)
