"""Tables of numbers, separated by blanks, tabs, commas or semicolons, perhaps under a title and a heading."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from usp.params.numbers import to_number
from usp.params.text import Line

_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eEdD][+-]?[0-9]+)?")


class Row(NamedTuple):
    line: Line
    values: tuple[float, ...]


def cells(line: Line) -> list[str]:
    """A comma separates cells, unless semicolons or blanks do and it stands between digits."""
    text = line.text.strip()
    unquoted = re.sub(r'"[^"]*"', "0", text)
    delimiter = None
    if ";" in unquoted:
        delimiter = ";"
    elif "," in unquoted and (re.search(r",(\s|,|$|[^\W\d])|[^\W\d],", unquoted) or not re.search(r"\s", unquoted)):
        delimiter = ","
    if delimiter is None:
        return [cell.strip('"') for cell in text.split()]
    try:
        found = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise line.error("this is not a row of a table; is it the right file?") from None
    while found and not found[-1]:  # a spreadsheet's empty columns
        found.pop()
    return found


def _is_number(cell: str) -> bool:
    return to_number(cell.replace(",", ".")) is not None


def _is_heading(found: list[str], widths: Sequence[int]) -> bool:
    """Words, not a first row with a slip in it: skipping that would change the result in silence."""
    numbers = sum(map(_is_number, found))
    if numbers == 0:
        return not re.match(r"[+-]?[.,]?[0-9]", found[0]) or any(re.search(r"[^\W\d]{3}", cell) for cell in found)
    is_word = re.fullmatch(r"[^\W\d]{2,}\W*", found[0]) and found[0].lower() not in ("nan", "inf", "na")
    return bool(is_word) or (len(found) > max(widths) and numbers < min(widths) and found[1].isalpha())


def read_rows(
    lines: Sequence[Line], widths: Sequence[int], columns: str, places: Mapping[str, int] | None = None
) -> list[Row]:
    """Rows of one of the `widths`, which `columns` describes for messages.

    `places` are the columns in which a heading may have a name that starts with each of some words.
    """
    table = [(line, found) for line in lines if (found := cells(line))]
    start = next((index for index, (_, found) in enumerate(table) if not _is_heading(found, widths)), len(table))
    for line, names in table[:start]:
        if start < len(table) and len(names) == len(table[start][1]):
            _check_heading(line, names, columns, places or {})
    table = table[start:]
    decimals = {mark for _, found in table for cell in found for mark in ",." if _is_decimal(cell, mark)}
    rows = []
    for line, found in table:
        if len(found) not in widths or len(found) != len(table[0][1]):
            raise line.error(f"found {len(found)} value{'s' * (len(found) != 1)}; each row needs {columns}")
        rows.append(Row(line, tuple(_number(cell, line, decimals) for cell in found)))
    return rows


def _check_heading(line: Line, names: list[str], columns: str, places: Mapping[str, int]) -> None:
    """Columns go by order, so a heading that shows another order must not be skipped."""
    if any(map(_is_number, names)):
        return  # a title
    for word, place in places.items():
        found = [index for index, name in enumerate(names) if name.lower().startswith(word)]
        if len(found) == 1 and found[0] != place % len(names):
            raise line.error(f"the heading has the {word} in column {found[0] + 1}; the columns must be {columns}")


def _is_decimal(cell: str, mark: str) -> bool:
    """Whether the cell shows beyond doubt that this file writes decimals with `mark`."""
    return mark in cell and _is_number(cell) and not _THOUSANDS.fullmatch(cell)


def _number(cell: str, line: Line, decimals: set[str]) -> float:
    if _THOUSANDS.fullmatch(cell):
        mark, other = (",", ".") if "," in cell else (".", ",")
        if other in decimals or (mark == "," and mark not in decimals and ";" not in line.text):
            whole = cell.replace(mark, "")
            raise line.error(f"{cell} could be {whole} or a decimal fraction; write it without a thousands separator")
    value = to_number(cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell)
    if value is None:
        raise line.error(f"{cell[:40]!r} is not a number; correct it" if cell else "a value is missing; fill it in")
    return value
