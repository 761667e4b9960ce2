"""The file that lists the records to take."""

from __future__ import annotations

import re

from usp.params.cells import is_number, read_numbers, split
from usp.params.columns import RECORD, vocabulary
from usp.params.headings import Form
from usp.params.table import Row, read_table
from usp.params.text import Line, read_text, table_lines
from usp.tool import ParameterError, Warn

_COLUMN = RECORD._replace(synonyms=(vocabulary("position pos"), *RECORD.synonyms))
_WORD_NAMES = r"(?i)\b(ffid|fldr|recnum|prrcnm|cdp|cmp|dphind|iline|inline|linind|xline)\b"


def read_list(path: str, word: str | None, warn: Warn) -> list[int]:
    """Positions or, given a header word, its values. They stand in a column of a table, or all on one line."""
    lines = table_lines(read_text(path), path)
    column = _COLUMN if word is None else _COLUMN._replace(synonyms=RECORD.synonyms).preferring(word)
    try:
        rows = read_table(lines, Form(((column,),), "one record number")).rows
    except ParameterError:
        if not (rows := _on_one_line(lines)):
            raise
    if not rows:
        raise ParameterError(f"{path} lists no records; give one record number on each line")
    for line, (value,) in rows:
        if not value.is_integer():
            raise line.error(f"{value:g} is not a whole number; correct it")
        if word is None and value < 1:
            raise line.error(f"there is no record {value:g}, as positions count from 1; for header values, give -hw")
    above = " ".join(line.text for line in lines if line.number < rows[0].line.number)
    if word is None and (named := re.search(_WORD_NAMES, above)) and not re.search(r"(?i)\bpos(ition)?\b", above):
        warn(f"{path} speaks of {named[0]}, but its numbers are taken as positions; for header values, give -hw")
    return [int(row.values[0]) for row in rows]


def _on_one_line(lines: list[Line]) -> list[Row]:
    """A row for each number, if the file is a single line of numbers."""
    typed = [line for line in lines if line.text]
    if len(typed) != 1:
        return []
    line, cells = typed[0], split(typed[0])
    if not all(map(is_number, cells.texts)):
        return []
    if re.fullmatch(r"[0-9]{1,3},[0-9]{3}", text := line.text.strip()):
        raise line.error(f"{text} could be one number or two; leave out the comma, or put a blank after it")
    return [Row(line, values) for values in read_numbers([cells._replace(texts=[text]) for text in cells.texts])]
