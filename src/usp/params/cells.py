"""The cells of a table's lines, and the numbers in them, with whichever separator and decimal mark."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from usp.params.numbers import to_number
from usp.params.text import Line

_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_SEPARATING_COMMA = re.compile(r",(\s|$|[^\W\d]|[^\s,]*,)|[^\W\d],")
_TWO_NUMBERS = re.compile(r"[+-]?[0-9.]+\s+[+-]?[0-9.]+\s")
_STARTS_AS_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_HUNDREDS = re.compile(r"[+-]?[1-9][0-9]{2}")
_UNGROUPED = re.compile(r"[+-]?[1-9][0-9]{3,}")
_NO_VALUE = {"nan", "inf", "-inf", "na", "n/a", "null"}


class Cells(NamedTuple):
    line: Line
    texts: list[str]
    separator: str | None  # None stands for blanks, between which no cell can be empty

    @property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return sum(map(is_number, self.texts))

    @property
    def extent(self) -> int:
        """The number of cells, less the remarks that end the line."""
        return max((index for index, text in enumerate(self.texts, 1) if not is_remark(text)), default=0)


def split(line: Line, *, tabs: bool = False) -> Cells:
    """Split a line into cells, at semicolons, commas or blanks.

    A comma between digits is a decimal comma if something else separates the cells. A tab counts as a blank or, with
    `tabs`, ends a cell.
    """
    text = line.text.strip()
    # After numbers between blanks, any comma or semicolon is in a remark.
    unquoted = "" if _TWO_NUMBERS.match(text) else _QUOTED.sub("0", text)
    if tabs and "\t" in text:
        text, separator = line.text, "\t"
    elif ";" in unquoted and not _is_comma_row(unquoted.partition(";")[0]):
        separator = ";"
    elif "," in unquoted and (_SEPARATING_COMMA.search(unquoted) or len(unquoted.split()) == 1):
        separator = ","
    else:
        return Cells(line, [word.strip('"') for word in _WORD.findall(text)], None)
    import csv

    try:
        texts = [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        raise line.error("this is not a row of a table; is it the right file?") from None
    while texts and not texts[-1]:  # a spreadsheet's empty columns
        texts.pop()
    return Cells(line, texts, separator)


def _is_comma_row(text: str) -> bool:
    """Whether commas already separate numbers here, so that a later semicolon is in a remark."""
    return bool(_SEPARATING_COMMA.search(text)) and sum(map(is_number, text.split(","))) > 1


def value_of(text: str) -> float | None:
    """The number in a cell, with either decimal mark."""
    return to_number(text.replace(",", "."))


def is_number(text: str) -> bool:
    return value_of(text) is not None


def is_remark(text: str) -> bool:
    """Whether the cell is plain text: not a number, a mistyped number, or a mark such as NaN for a missing one."""
    return bool(text) and not _STARTS_AS_NUMBER.match(text) and text.lower() not in _NO_VALUE


def read_numbers(rows: Sequence[Cells]) -> list[tuple[float, ...]]:
    """The values of rows of one length.

    A cell such as 1.200 or 1,200 could be a decimal fraction or have a thousands mark. It is refused unless the other
    cells suggest a fraction.
    """
    columns = list(zip(*(row.texts for row in rows), strict=True))
    clear = [text for column in columns for text in column if not _THOUSANDS.fullmatch(text)]
    marks = {mark for text in clear for mark in ",." if mark in text and is_number(text)}  # the file's decimal marks
    has_hundreds = [any(map(_HUNDREDS.fullmatch, column)) for column in columns]
    is_ungrouped = any(map(_UNGROUPED.fullmatch, clear))
    for row in rows:
        usual_mark = "," if row.separator == ";" else "."
        for text, among_hundreds in zip(row.texts, has_hundreds, strict=True):
            if not _THOUSANDS.fullmatch(text):
                continue
            mark = text[-4]
            if marks:
                is_decimal = marks == {mark}
            else:  # 1.200 under 900 is more likely 1200
                is_suspect = among_hundreds and abs(int(text[:-4])) < 10
                is_decimal = not is_suspect and (mark == usual_mark or (mark == "." and is_ungrouped))
            if not is_decimal:
                whole = text.replace(mark, "")
                raise row.line.error(
                    f"{text} could be {whole} or a decimal fraction; write {whole}, or {text}0 for the fraction"
                )
    return [tuple(_number(text, row.line) for text in row.texts) for row in rows]


def _number(text: str, line: Line) -> float:
    value = None if text.endswith(",") else value_of(text)
    if value is None:
        raise line.error(f"{text[:40]!r} is not a number; correct it" if text else "a value is missing; fill it in")
    return value
