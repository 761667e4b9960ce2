"""polymute's pick file: each segment is a polygon."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from usp.params import picks
from usp.params.columns import OFFSET
from usp.params.headings import Form
from usp.params.text import read_text, table_lines
from usp.tools.polymute.outline import Polygon, first_crossing, is_flat

_FARTHEST = 1e12


class Polygons(NamedTuple):
    by_record: dict[float, list[Polygon]]  # in order of record value; vertices are (trace, time) as they were written
    stated_unit: str | None
    by_channel: bool = False  # whether the heading calls the traces channels


def read_polygons(path: str) -> Polygons:
    return polygons_of(parse_file(read_text(path), path))


def parse_file(text: str, path: str) -> picks.PickFile:
    form = picks.pick_form("on")
    form = Form(form.layouts, form.needs, ((OFFSET, "polygons go by trace, so give trace numbers"),))
    return picks.parse_picks(table_lines(text, path), path, form)


def polygons_of(file: picks.PickFile) -> Polygons:
    by_record: dict[float, list[Polygon]] = {}
    for ring in rings_of(file):
        by_record.setdefault(ring[0].record, []).append(checked_polygon(ring))
    return Polygons(dict(sorted(by_record.items())), file.unit, file.by_channel)


def rings_of(file: picks.PickFile) -> Iterator[list[picks.Pick]]:
    """The picks of each polygon."""
    for segment in file.segments:
        for pick in segment:
            if pick.record != segment[0].record:
                raise pick.line.error(
                    f"a polygon has vertices on records {segment[0].record:g} and {pick.record:g}; keep it to one"
                )
            if max(map(abs, _vertex(pick))) > _FARTHEST:
                raise pick.line.error("this vertex is too far from any record; correct it")
        yield from _rings(segment) if file.is_table else [segment]


def _vertex(pick: picks.Pick) -> tuple[float, float]:
    return pick.place or 0, pick.time


def _rings(run: list[picks.Pick]) -> Iterator[list[picks.Pick]]:
    """A table has no Segment lines, so there a polygon also ends where it comes back to its first vertex."""
    ring: list[picks.Pick] = []
    for pick in run:
        ring.append(pick)
        if _vertex(pick) == _vertex(ring[0]) and len(set(map(_vertex, ring))) > 1:
            yield ring
            ring = []
    if ring:
        yield ring


def checked_polygon(ring: list[picks.Pick]) -> Polygon:
    """A vertex that repeats the one before it, or that closes the polygon, counts once."""
    kept = [pick for pick, after in zip(ring, [*ring[1:], ring[0]], strict=True) if _vertex(pick) != _vertex(after)]
    polygon, name = tuple(map(_vertex, kept)), f"the polygon on record {ring[0].record:g}"
    if len(polygon) < 3:
        raise ring[0].line.error(f"{name} has fewer than three vertices; give it three or more, all on that record")
    if is_flat(polygon):
        raise ring[0].line.error(f"{name} has all its vertices on one line, so it has no inside; move one")
    if crossing := first_crossing(polygon):
        one, other = (kept[index].line for index in crossing)
        raise other.error(
            f"{name} crosses itself, where the edges from here and from line {one.number} meet; put its vertices in "
            "order, or end each of several polygons by repeating its first vertex"
        )
    return polygon
