"""tvdafd's table of control points: a time in ms and an exponent on each line."""

from __future__ import annotations

from collections.abc import Sequence

from usp import limits
from usp.errors import ParameterError
from usp.params.table import Row, read_rows
from usp.params.text import Line

Points = tuple[tuple[float, float], ...]


def parse_boost(lines: Sequence[Line], source: str) -> Points:
    """The points, in order of time."""
    rows: dict[float, Row] = {}
    for row in read_rows(lines, [2], "a time in ms and an exponent", {"time": 0}):
        time, exponent = row.values
        if abs(exponent) > limits.EXPONENT:
            raise row.line.error(f"exponent {exponent:g} is past the limit of {limits.EXPONENT}; the time comes first")
        earlier = rows.setdefault(time, row)
        if earlier.values[1] != exponent:
            raise row.line.error(f"{time:g} ms has another exponent on line {earlier.line.number}; keep one of them")
    if not rows:
        raise ParameterError(f"{source} has no control points; give a time in ms and an exponent on each line")
    return tuple((time, rows[time].values[1]) for time in sorted(rows))


def format_boost(points: Points) -> str:
    return "# time_ms exponent\n" + "".join(f"{time!r} {exponent!r}\n" for time, exponent in points)
