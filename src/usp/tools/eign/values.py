"""Parsers for the values of eign's options."""

import re
from typing import NamedTuple

from usp.params.numbers import to_number
from usp.tool import limits

TO_THE_END = 99999  # the largest number that a field of a card holds


def _numbers(text: str) -> list[int]:
    words = re.split(r"[\s,:x-]+", text.strip().lower())
    return [int(word) for word in words] if all(re.fullmatch(r"[0-9]{1,9}", word) for word in words) else []


def pair(text: str) -> tuple[int, int]:
    values = _numbers(text)
    if len(values) != 2:
        raise ValueError("traces by samples, such as 4x6")
    return values[0], values[1]


def block(text: str) -> tuple[int, int]:
    traces, samples = pair(text)
    if not 1 <= traces * samples <= limits.BLOCK_ELEMENTS:
        raise ValueError(f"a block of 1 to {limits.BLOCK_ELEMENTS} elements")
    return traces, samples


def region(text: str) -> tuple[tuple[int, int], ...]:
    values = _numbers(text)
    if len(values) == 4 and re.fullmatch(r"\d+[:-]\d+[,x]\d+[:-]\d+", text.replace(" ", "")):
        first, last, top, bottom = (
            value or default for value, default in zip(values, (1, TO_THE_END) * 2, strict=True)
        )
        return (first, top), (last, top), (last, bottom), (first, bottom)
    if len(values) != 8:
        raise ValueError("traces and samples, such as 148:185,150:750, or four vertices as eight numbers")
    return tuple(zip(values[::2], values[1::2], strict=True))


def orders(text: str) -> tuple[int, ...]:
    values = _numbers(text.rstrip(",")) if re.fullmatch(r"[0-9, ]+", text) else []
    if not values or min(values) < 1 or max(values) > limits.BLOCK_ELEMENTS or len(set(values)) < len(values):
        raise ValueError("how many to take, such as 2, or their orders, such as 1,3")
    return tuple(range(1, values[0] + 1) if len(values) == 1 and "," not in text else values)


def share(text: str) -> float:
    value = to_number(text.removesuffix("%"))
    if value is None or not 0 < value <= 100:
        raise ValueError("a share, such as 0.8 or 80%")
    return value / 100 if value > 1 or text.endswith("%") else value


def skip(text: str) -> tuple[int, int]:
    traces, samples = pair(text)
    if min(traces, samples) < 1:
        raise ValueError("steps of 1 or more, such as 2x1")
    return traces, samples


def widths(text: str) -> tuple[int, int]:
    values = _numbers(text)
    if len(values) not in (1, 2):
        raise ValueError("traces by samples, such as 3x20, or one number for both")
    return values[0], values[-1]


class Fan(NamedTuple):
    slowest: float  # 0 if there is no slow edge
    fastest: float | None  # None if it is to be found from the data


def fan(text: str) -> Fan:
    slow, colon, fast = text.strip().lower().rpartition(":")
    slowest, fastest = to_number(slow) if colon else 0.0, to_number(fast)
    if slowest is None or slowest < 0 or (fast != "auto" and (fastest is None or fastest <= 0)):
        raise ValueError("a velocity, such as 1400; the slowest and the fastest, such as 300:1400; or auto")
    if fastest is not None and slowest >= fastest:
        raise ValueError("the slowest velocity and then a faster one, such as 300:1400")
    return Fan(slowest, fastest)
