"""Cards as Fortran programs and spreadsheets spell them, turned into the plain form."""

from __future__ import annotations

import re

_SPELT_FLAG = re.compile(r"(?<![^\s,0-9])(?:\.(?:TRUE|FALSE|T|F)\.?|(?:TRUE|FALSE)\.?)(?![^\s,])", re.IGNORECASE)
_QUOTED = re.compile(r"""(["'])([^"']*)\1""")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=0+(?:\t|$))")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[., '][0-9]{3}")
_GROUPED_AMONG_BLANKS = re.compile(r"(?<=\s)[1-9][0-9]?,0[0-9]{2}(?!\S)")
_NAME_WIDTH = 5


def plain_spelling(text: str, flag_column: int | None) -> str:
    """The card with commas between any cells, no quotes, and its flag as one letter.

    A number that can be taken for two different ones raises ValueError.
    """
    name, body = text[:_NAME_WIDTH], text[_NAME_WIDTH:].rstrip(" \t,;/")
    if body.startswith(('"', "'")) and body.count(body[0]) % 2:  # it closes a quote around the name
        body = body[1:]
    body = _QUOTED.sub(lambda cell: _plain_cell(cell[2]), body).rstrip(" \t,;\"'")
    if ";" in body:
        body = ",".join(_plain_cell(cell) for cell in body.split(";"))
    elif grouped := _GROUPED_AMONG_BLANKS.search(body):
        raise _unclear_number(grouped[0])
    elif body.startswith("\t"):
        body = _DECIMAL_COMMA.sub(".", body)
    text = name + body.replace("\t", ",")
    return text if flag_column is None else _with_plain_flag(text, flag_column)


def _plain_cell(cell: str) -> str:
    cell = cell.strip()
    if _GROUPED.fullmatch(cell):
        raise _unclear_number(cell)
    return cell.replace(",", ".")


def _unclear_number(text: str) -> ValueError:
    return ValueError(f"{text!r} can be read in two ways; write it with digits alone")


def _with_plain_flag(text: str, column: int) -> str:
    flag = _SPELT_FLAG.search(text, _NAME_WIDTH)
    if flag is None:
        return text
    before, letter, after = text[: flag.start()], flag[0].strip(".")[0], text[flag.end() :]
    if "," not in text and flag.start() < column <= flag.end():  # it may be too long for its field
        return before.ljust(column - 1) + letter + after
    return before + letter.rjust(len(flag[0])) + after
