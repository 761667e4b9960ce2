"""Where a header value or a time is: at a record, a trace, a cross-line or a time slice."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from usp.errors import ParameterError, UspError
from usp.io.headers import words
from usp.io.headers.geometry import trace_offsets
from usp.record import Record, Word
from usp.viewer.cube import Cube
from usp.viewer.survey import Survey

_SPELLINGS = {"crossline": "xline", "inline": "iline", "ms": "time"}


def find(survey: Survey, cube: Callable[[], Cube], name: str, value: float, number: int) -> dict[str, Any]:
    """The view and the position in it, with a trace `x` or a sample `y` if the value is only there.

    Record `number` is in view, and is looked at first.
    """
    stream, record = survey.stream, survey.read(number, survey.positions(number))
    name, grid = _SPELLINGS.get(name.lower(), name), None
    word = None if name.lower() == "time" else words.find_word(name, stream)
    is_gather = len(np.unique(trace_offsets(record, lambda _: None).values[record.live])) > 1
    if not is_gather and (word is None or _varies(record, word)):
        with suppress(UspError):
            grid = cube().grid
    if word is None:
        sample = _position("time", value, stream.first_delay_ms, stream.interval_ms, stream.samples)
        return {"view": "slice", "number": sample} if grid else {"view": "record", "number": number, "y": sample}
    if grid and (bins := grid.crosslines) and (name.lower() == "xline" or bins.word.offset == word.offset):
        return {"view": "crossline", "number": _position(name, value, bins.first, bins.step, bins.size)}
    if not _varies(record, word):
        if found := survey.find(word, value):
            return {"view": "record", "number": found}
    elif len(rows := np.flatnonzero(record.word(word) == value)):
        return {"view": "record", "number": number, "x": int(survey.positions(number)[rows[0]])}
    return _first_trace(survey, name, word, value)


def _varies(record: Record, word: Word) -> bool:
    return len(np.unique(record.word(word)[record.live])) > 1


def _position(name: str, value: float, first: float, step: float, size: int) -> int:
    """The nearest along an axis, from 1."""
    position = 1 + round((value - first) / step)
    if not 1 <= position <= size:
        raise ParameterError(
            f"there is no {name} {value:.10g}; they run from {first:.10g} to {first + (size - 1) * step:.10g}"
        )
    return position


def _first_trace(survey: Survey, name: str, word: Word, value: float) -> dict[str, Any]:
    ends: list[int] = []
    for number, skipped, values in survey.dataset.scan(
        lambda part: (part.number, part.skipped, part.word(word).copy())
    ):
        if len(rows := np.flatnonzero(values == value)):
            return {"view": "record", "number": number, "x": skipped + int(rows[0]) + 1}
        ends = [min([*ends, int(values.min())]), max([*ends, int(values.max())])]
    raise ParameterError(f"no record has {value:.10g} in {name}, which runs from {ends[0]} to {ends[1]}")
