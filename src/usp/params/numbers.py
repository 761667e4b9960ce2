"""Numbers as Fortran reads them: `.05`, `5.`, `1d-3`, `+3`, and `500.0` for an integer."""

from __future__ import annotations

import re

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_LARGEST = 1e30


def to_number(text: str) -> float | None:
    """The number that `text` spells, or None. Neither NaN nor anything near infinity is one."""
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e"))
    return value if abs(value) <= _LARGEST else None


def to_integer(text: str) -> int | None:
    value = to_number(text)
    return int(value) if value is not None and value.is_integer() and abs(value) <= 2**53 else None
