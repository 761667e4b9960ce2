"""Parsers for the values of options. Each raises ValueError with what the value must be."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from usp.params.numbers import to_integer, to_number

T = TypeVar("T")
N = TypeVar("N", int, float)
Parser = Callable[[str], T]


def number(low: float | None = None, high: float | None = None, *, above: float | None = None) -> Parser[float]:
    """A number from `low` to `high`, or one that is greater than `above`."""
    return _bounded(to_number, "a number", low, high, above)


def integer(low: int | None = None, high: int | None = None) -> Parser[int]:
    return _bounded(to_integer, "a whole number", low, high, None)


def _bounded(
    read: Parser[N | None], kind: str, low: float | None, high: float | None, above: float | None
) -> Parser[N]:
    if above is not None:
        kind += f" above {above:.10g}"
    elif low is not None:
        kind += f" of {low:.10g} or more" if high is None else f" from {low:.10g} to {high:.10g}"

    def parse(text: str) -> N:
        value = read(text)
        if value is None or (above is not None and value <= above):
            raise ValueError(kind)
        if (low is not None and value < low) or (high is not None and value > high):
            raise ValueError(kind)
        return value

    parse.__dict__["takes_number"] = True
    return parse


def choice(*names: str) -> Parser[str]:
    """One of the names, in any letter case."""
    return named({name: name for name in names})


def named(meanings: Mapping[str, T]) -> Parser[T]:
    """The meaning of one of the names, in any letter case."""

    def parse(text: str) -> T:
        if text.lower() not in meanings:
            raise ValueError(f"one of {', '.join(meanings)}")
        return meanings[text.lower()]

    return parse


def rising_pair(text: str) -> tuple[float, float]:
    low, high = map(to_number, text.partition(":")[::2])
    if low is None or high is None or not 0 <= low < high:
        raise ValueError("a number of 0 or more, a colon and a greater number, such as 0:500")
    return low, high


def counting_numbers(text: str) -> tuple[int, ...]:
    values = [to_integer(word.strip()) or 0 for word in text.split(",")]
    if min(values) < 1:
        raise ValueError("numbers from 1, joined by commas, such as 1,3")
    return tuple(values)


def path_or_pipe(text: str) -> str | None:
    return None if text == "-" else text


def picture_path(text: str) -> str:
    if not text.lower().endswith((".png", ".pdf", ".svg")):
        raise ValueError("a file name that ends in .png, .pdf or .svg")
    return text
