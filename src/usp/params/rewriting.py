"""Changing a few lines or cells of a parameter file, and nothing else in it.

Nothing here knows how a tool reads the file. So a row comes in several spellings, the likeliest first, and the caller
takes the first that the tool's own reader gives back as it was meant.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from usp.params.cells import Cells, is_number, split
from usp.params.numbers import to_number
from usp.params.picks import Pick

Values = tuple[float, float | None, float]  # a row's record value, its place if the table has one, and its time
Columns = tuple[int | None, ...]  # the cells that hold those

_LINE_END = re.compile(r"((?<!\r)\r+\n|\n|\r)")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_ROWS_JUDGED = 40


def typed_lines(text: str) -> list[str]:
    """Every line exactly as it was typed, without its end. The readers' line n is at index n - 1."""
    return _LINE_END.split(text)[::2]


def with_lines(text: str, replacements: Mapping[int, Sequence[str]]) -> str:
    """The text with any number of lines, or none, in place of each of some lines, which count from 1."""
    parts = [*_LINE_END.split(text), ""]
    end = parts[1] or "\n"
    for number, lines in replacements.items():
        parts[2 * number - 2] = end.join(lines)
        if not lines:
            parts[2 * number - 1] = ""
    loses_open_end = not replacements.get(len(parts) // 2, True)  # the last line, which had no end
    return "".join(parts).removesuffix(end) if loses_open_end else "".join(parts)


def appended(text: str, added: Sequence[str]) -> str:
    lines = typed_lines(text)
    return with_lines(text, {len(lines): [*filter(None, lines[-1:]), *added, ""]}) if added else text


def spelt(value: float, like: str = "") -> str:
    """With at least the decimals of the cell `like`, and never so that they could be taken for grouped thousands."""
    decimals = re.fullmatch(r"[+-]?[0-9]*[.,]([0-9]+)", like)
    whole, _, fraction = np.format_float_positional(value + 0.0, trim="-").partition(".")
    text = f"{whole}.{fraction.ljust(len(decimals[1]) if decimals else 0, '0')}".rstrip(".")
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


def with_cells(line: str, cells: Sequence[tuple[int, int, str]]) -> str:
    """The line with a new text from each start to its end. A column that was padded with blanks stays aligned."""
    for start, end, text in sorted(cells, reverse=True):
        first = len(line[:start].rstrip(" ")) + 1 if line[:start].endswith("  ") else None
        line = (
            line[:start] + text + line[end:] if first is None else line[:first] + text.rjust(end - first) + line[end:]
        )
    return line


def _value(cell: str) -> float | None:
    return to_number(cell.replace(",", "."))


def _readings(pick: Pick) -> Iterator[tuple[Cells, Columns]]:
    """Each way to find the pick's values among the cells of its row."""
    for tabs in (True, False) if "\t" in pick.line.text else (False,):
        cells = split(pick.line, tabs=tabs)
        values = [_value(text) for text in cells.texts]
        found: list[Sequence[int | None]] = [
            [None] if own is None else [at for at, value in enumerate(values) if value == own] for own in pick[:3]
        ]
        yield from ((cells, columns) for columns in product(*found) if len(set(columns)) == len(columns))


def _spans(line: str, cells: Cells) -> list[tuple[int, int]]:
    line, spans = line.replace("\u2212", "-"), [(0, 0)]
    for text in cells.texts:
        start = line.find(text, spans[-1][1])
        spans.append((start, start + len(text)) if start >= 0 else (spans[-1][1], spans[-1][1]))
    return spans[1:]


class Rows:
    """The rows of a file of picks, and others like them."""

    def __init__(self, text: str, picks: Sequence[Pick]) -> None:
        self.lines = typed_lines(text)
        judged = [reading for pick in picks[:: len(picks) // _ROWS_JUDGED + 1] for reading in _readings(pick)]
        self._votes = Counter(columns for _, columns in judged)
        has_commas = any("," in cell and is_number(cell) for cells, _ in judged for cell in cells.texts)
        self._decimal_mark = "," if has_commas else "."

    def moved(self, pick: Pick, values: Values) -> list[str]:
        """The pick's own row with these values. Only a pair of bounds that the reader insists on goes with it."""
        line = self.lines[pick.line.number - 1]
        return [
            self._written(line, cells, self._values(pick, values, cells, columns, with_bounds))
            for with_bounds in (False, True)
            for cells, columns in self._likeliest(pick)
        ]

    def added(self, model: Pick, values: Values, known: Mapping[int, float]) -> list[str]:
        """A row laid out like the model's. Its other cells are marked as missing, unless their values are `known`."""
        rows = []
        for with_bounds in (False, True):
            for whole, columns in self._likeliest(model):
                line, cells = model.line.text, whole
                if cells.separator is None:  # a remark at the end is the model's own
                    end = _spans(line, cells)[cells.extent - 1][1]
                    line = line[: end + 1 if line.startswith('"', end) else end]
                    cells = cells._replace(texts=cells.texts[: cells.extent])
                own = self._values(model, values, cells, columns, with_bounds)
                own |= {at: self._spelt(value, cells.texts[at]) for at, value in known.items()}
                others = [at for at, text in enumerate(cells.texts) if text and at not in columns]
                missing = {at: "nan" if is_number(cells.texts[at]) else "-" for at in others}
                for rest in (dict.fromkeys(others, ""), missing, {})[cells.separator is None :]:
                    rows.append(self._written(line, cells, rest | own))
        return list(dict.fromkeys(rows))

    def _likeliest(self, pick: Pick) -> list[tuple[Cells, Columns]]:
        return sorted(_readings(pick), key=lambda reading: -self._votes[reading[1]])

    def _values(self, pick: Pick, values: Values, cells: Cells, columns: Columns, with_bounds: bool) -> dict[int, str]:
        pairs = zip(columns, pick[:3], values, strict=True)
        new = {at: value for at, old, value in pairs if at is not None and value is not None and value != old}
        if with_bounds and columns[2] is not None:
            for at in range(len(cells.texts))[columns[2] + 1 :][:2]:
                if at not in columns and (bound := _value(cells.texts[at])) is not None:
                    new[at] = round(bound + values[2] - pick.time, 9)
        return {at: self._spelt(value, cells.texts[at]) for at, value in new.items()}

    def _spelt(self, value: float, like: str) -> str:
        return spelt(value, like).replace(".", self._decimal_mark)

    @staticmethod
    def _written(line: str, cells: Cells, texts: Mapping[int, str]) -> str:
        spans = _spans(line, cells)
        return with_cells(line, [(*spans[at], text) for at, text in texts.items()])
