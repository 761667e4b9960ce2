"""A table of header words, whose heading names them."""

from __future__ import annotations

import re

import numpy as np

from usp.params.cells import Cells, is_remark, read_numbers, split
from usp.params.text import read_text, table_lines
from usp.tool import ParameterError, Warn
from usp.tool.work import Floats, Header, Mask, Record, Stream, counted, value_reader

_OTHER_NAMES = {"ffid": "fldr", "chan": "tracf", "channel": "tracf", "cmp": "cdp"}
_UNIT = re.compile(r"\s*[(\[](m|ft|ms)[)\]]|_(m|ft|ms)$", re.IGNORECASE)


def _word_name(text: str) -> str:
    name = _UNIT.sub("", text).strip().lower()
    return _OTHER_NAMES.get(name, name)


class WordTable:
    def __init__(self, path: str, matched: str) -> None:
        self.path, self._matched = path, [_word_name(name) for name in matched.split(",")]
        lines = table_lines(read_text(path), path)
        tabs = any("\t" in line.text and " " in line.text.strip() for line in lines)
        self._names: list[str] = []
        self._rows: list[Cells] = []
        for line in lines:
            cells = split(line._replace(text=_UNIT.sub("", line.text or line.comment)), tabs=tabs)
            names = [_word_name(text) for text in cells.texts]
            if not (self._rows or cells.numbers) and set(self._matched) < set(names):
                self._names = names  # the nearest above the rows counts, since a title may name a word too
            elif self._names and line.text and cells.texts and names != self._names and (self._rows or cells.numbers):
                self._rows.append(split(line, tabs=tabs))
        if not self._rows:
            raise ParameterError(f"{path} needs a heading with {matched} and the words to set, and rows under it")

    def bind(self, stream: Stream, warn: Warn) -> list[Header]:
        """Find the columns' words in this stream, and read the rows. The words that will be set are returned."""
        if repeated := {name for name in self._names if name and self._names.count(name) > 1}:
            raise ParameterError(f"{self.path} has two columns called {min(repeated)}; rename the one to skip")
        self._readers, self.words = [value_reader(name, stream) for name in self._matched], []
        for name in (name for name in self._names if name not in (*self._matched, "record", "trace", "")):
            try:
                self.words.append(Header(name, stream))
            except ParameterError as error:
                warn(f"{self.path}: a column is skipped, as {error}")
        if not self.words:
            raise ParameterError(f"no column of {self.path} but those of --on is a header word; see `man utop`")
        columns = [self._names.index(name) for name in (*self._matched, *(word.name for word in self.words))]
        self._values: dict[tuple[float, ...], tuple[float, ...]] = {}
        cells = [self._chosen(row, columns) for row in self._rows]
        for row, values in zip(cells, read_numbers(cells), strict=True):
            key, own = tuple(np.round(values[: len(self._matched)], 4)), values[len(self._matched) :]
            if self._values.setdefault(key, own) != own:
                raise row.line.error("a row above is for the same traces, with other values; name more words in --on")
        return self.words

    def _chosen(self, row: Cells, columns: list[int]) -> Cells:
        """Between blanks, a cell too few would shift the rest."""
        is_short = row.separator is None and len(row.texts) < len(self._names) and not self._may_end_early(row)
        if len(row.texts) <= max(columns) or row.extent > len(self._names) or is_short:
            raise row.line.error(
                f"found {counted(len(row.texts), 'value')} under {len(self._names)} names; give one each"
            )
        return row._replace(texts=[row.texts[column] for column in columns])

    def _may_end_early(self, row: Cells) -> bool:
        """Whether the cells that it lacks are remarks in the other rows."""
        return all(is_remark(text) for other in self._rows[:100] for text in other.texts[len(row.texts) :])

    def look_up(self, record: Record) -> tuple[Mask, Floats]:
        """Which traces have a row, and their values as (word, trace)."""
        keys = zip(*(read(record).round(4).tolist() for read in self._readers), strict=True)
        rows, nothing = [self._values.get(key) for key in keys], (0.0,) * len(self.words)
        return np.array([row is not None for row in rows]), np.array([row or nothing for row in rows]).T
