"""bdmute's pick files: xsd's segments, or a plain table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from usp.errors import ParameterError
from usp.params.table import read_rows
from usp.params.text import Line

_FIRST_LINE = re.compile(r"\W*(units|no_seg)", re.IGNORECASE)
_SEGMENT = re.compile(r"\W*segment\s*=", re.IGNORECASE)
_COUNT = re.compile(r"\bpicks\s*=\s*([0-9]{1,9})(?!.*picks\s*=)", re.IGNORECASE)
_COLUMNS = "a record value, a trace (or offset) and a time"
_PLACES = {"time": -1, "record": 0, "shot": 0, "trace": -2, "offset": -2}  # in a heading

Curve = tuple[tuple[float, float], ...]  # (place, time), in order of place


class Pick(NamedTuple):
    record: float
    place: float | None  # a trace number or an offset; a two-column table has none
    time: float
    line: Line


Segments = list[list[Pick]]


def parse_segments(lines: Sequence[Line], source: str, *, near: bool) -> Segments:
    """The segments that have picks, in the file's order. With `near`, a plain table may have two columns."""
    starts = [index for index, line in enumerate(lines) if _SEGMENT.match(line.text)]
    if starts:
        for line in lines[1 : starts[0]]:
            if not _FIRST_LINE.match(line.text) and read_rows([line], [3], _COLUMNS):
                raise line.error("this pick comes before the first Segment line; move it into a segment")
        segments = [_xsd_segment(lines[start:stop]) for start, stop in zip(starts, [*starts[1:], None], strict=True)]
    else:
        widths, columns = ([2, 3], f"{_COLUMNS}, or a record value and a time") if near else ([3], _COLUMNS)
        picks = [
            Pick(row.values[0], row.values[1] if len(row.values) == 3 else None, row.values[-1], row.line)
            for row in read_rows(lines, widths, columns, _PLACES)
        ]
        segments = [list(group) for _, group in groupby(picks, lambda pick: pick.record)]
    if not any(segments):
        raise ParameterError(f"{source} has no picks; give {_COLUMNS} on each line")
    return [segment for segment in segments if segment]


def _xsd_segment(lines: Sequence[Line]) -> list[Pick]:
    head, body = lines[0], [line for line in lines[1:] if line.text.strip(",; \t") and not _FIRST_LINE.match(line.text)]
    rows = read_rows(body, [3], _COLUMNS)
    if len(rows) < len(body):
        raise body[0].error(f"this is neither a Segment line nor a pick; each pick needs {_COLUMNS}")
    count = _COUNT.search(head.text) or _COUNT.search(head.comment)  # a name may hold a #
    if count and int(count[1]) != len(rows):
        raise head.error(f"the segment announces {count[1]} picks, but has {len(rows)}; correct the count or the picks")
    return [Pick(row.values[0], row.values[1], row.values[2], row.line) for row in rows]


def _curve(picks: Sequence[tuple[float, Pick]], what: str) -> Curve:
    """(place, time) for picks with their places."""
    by_place: dict[float, Pick] = {}
    for place, pick in picks:
        earlier = by_place.setdefault(place, pick)
        if earlier.time != pick.time:
            raise pick.line.error(
                f"{what} {place:g} has the time {pick.time:g} here, and {earlier.time:g} on line "
                f"{earlier.line.number}; keep one of them"
            )
    return tuple((place, by_place[place].time) for place in sorted(by_place))


def near_curve(segments: Segments, numbering: tuple[float, float] | None) -> Curve:
    """(record value, time at zero offset). `numbering` is the first value and the step, to number the picks afresh."""
    picks = [pick for segment in segments for pick in segment]
    if numbering is not None:
        places = [numbering[0] + index * numbering[1] for index in range(len(picks))]
    elif len(picks) > 1 and len({pick.record for pick in picks}) == 1:  # picked on a stack shown as one record
        places = [pick.record if pick.place is None else pick.place for pick in picks]
    else:
        places = [pick.record for pick in picks]
    return _curve(list(zip(places, picks, strict=True)), "record")


def record_curves(
    segments: Segments, numbering: tuple[float, float] | None, *, by_offset: bool, absolute: bool, join: bool
) -> dict[float, list[Curve]]:
    """Each picked record's curves, by record value: one if `join`, else one for each segment, in order of place."""
    by_record: dict[float, list[list[tuple[float, Pick]]]] = {}
    for index, segment in enumerate(segments):
        for pick in segment:
            if pick.record != segment[0].record:
                raise pick.line.error(
                    f"segment {index + 1} has picks on records {segment[0].record:g} and {pick.record:g}; split it, "
                    "or move the stray pick"
                )
        value = segment[0].record if numbering is None else numbering[0] + index * numbering[1]
        placed = [(abs(pick.place or 0) if absolute else pick.place or 0, pick) for pick in segment]
        pieces = by_record.setdefault(value, [])
        if join and pieces:
            pieces[0] += placed
        else:
            pieces.append(placed)
    what = "offset" if by_offset else "trace"
    return {value: sorted(_curve(piece, what) for piece in by_record[value]) for value in sorted(by_record)}
