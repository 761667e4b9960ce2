"""The plane geometry of polygons: what is inside, where edges meet, and the outline of several together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.tool.work import Floats, Mask

Polygon = tuple[tuple[float, float], ...]  # vertices as (across, down); the last is joined to the first

_ROUNDING = 1e-9
_ASIDE = 1e-5  # how far from an edge to look for what is on either side of it


def edges_of(polygons: Sequence[Polygon]) -> Floats:
    """An (edge, end, coordinate) array."""
    return np.concatenate([np.stack([one, np.roll(one, -1, axis=0)], axis=1) for one in polygons], dtype=np.float64)


def _cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def _meetings(edge: Floats, others: Floats) -> Floats:
    """How far along the edge each of the others meets it, from 0 to 1. It is NaN if it does not, or is parallel."""
    own, theirs, gap = edge[1] - edge[0], others[:, 1] - others[:, 0], others[:, 0] - edge[0]
    with np.errstate(all="ignore"):
        along, along_theirs = _cross(gap, theirs) / _cross(own, theirs), _cross(gap, own) / _cross(own, theirs)
    meet = (np.abs(along - 0.5) <= 0.5 + _ROUNDING) & (np.abs(along_theirs - 0.5) <= 0.5 + _ROUNDING)
    return np.where(meet, along, np.nan)


def is_flat(polygon: Polygon) -> bool:
    """Whether all the vertices lie on one line."""
    steps = np.array(polygon[1:]) - polygon[0]
    return bool((np.abs(_cross(steps, steps[0])) <= _ROUNDING * np.abs(steps).max(axis=0).prod()).all())


def first_crossing(polygon: Polygon) -> tuple[int, int] | None:
    """The vertices that start two edges which meet, though they are not neighbours."""
    edges = edges_of([polygon])
    for index, edge in enumerate(edges):
        others = edges[index + 2 : len(edges) - (index == 0)]
        if len(met := np.flatnonzero(~np.isnan(_meetings(edge, others)))):
            return index, index + 2 + int(met[0])
    return None


def contains(polygons: Sequence[Polygon], across: Floats, down: Floats) -> Mask:
    """Which points are in any polygon. `across` has a value for each row, and `down` a row of values for each."""
    inside = np.zeros(down.shape, bool)
    for polygon in polygons:
        is_odd = np.zeros(down.shape, bool)
        for (x0, y0), (x1, y1) in edges_of([polygon]):
            if len(rows := np.flatnonzero((x0 <= across) != (x1 <= across))):
                is_odd[rows] ^= down[rows] < (y0 + (across[rows] - x0) * (y1 - y0) / (x1 - x0))[:, None]
        inside |= is_odd
    return inside


def outline(polygons: Sequence[Polygon]) -> Floats:
    """The pieces of edges that bound the polygons' union. Where polygons overlap or abut, there is no edge to taper."""
    edges = edges_of(polygons)
    edges = edges[(edges[:, 0] != edges[:, 1]).any(axis=1)]
    if len(polygons) == 1:
        return edges
    cut = []
    for edge in edges:
        along = _meetings(edge, edges)
        places = np.unique(np.round([0, 1, *along[(along > 0) & (along < 1)]], 8))
        points = edge[0] + places[:, None] * (edge[1] - edge[0])
        cut.append(np.stack([points[:-1], points[1:]], axis=1))
    pieces = np.concatenate(cut)
    normals = (pieces[:, 1] - pieces[:, 0])[:, ::-1] * [1, -1]
    normals *= _ASIDE / np.hypot(*normals.T)[:, None]
    sides = (pieces.mean(axis=1) + side * normals for side in (1, -1))
    left, right = (contains(polygons, points[:, 0], points[:, 1:])[:, 0] for points in sides)
    return pieces[~(left & right)]
