"""The table that `presort` writes for `sisort`: which header words number the sources, receivers and depth points."""

from __future__ import annotations

from typing import NamedTuple

from usp.params.text import read_lines
from usp.tool import ParameterError

_TITLE = "presort table 1"


class SortTable(NamedTuple):
    """A word is "usual" if none was named."""

    traces: str
    source: str
    receiver: str
    depth_point: str
    offset: str

    def text(self) -> str:
        return "".join([f"{_TITLE}\n", *(f"{name} {value}\n" for name, value in self._asdict().items())])

    @classmethod
    def read(cls, path: str) -> SortTable:
        title, *rows = [line.text.strip() for line in read_lines(path)] or [""]
        values = {name: value.strip() for name, _, value in (row.partition(" ") for row in rows)}
        if title != _TITLE or set(values) != set(cls._fields):
            raise ParameterError(f"{path} is not a table from this presort; make it again, or leave -n out")
        return cls(**values)
