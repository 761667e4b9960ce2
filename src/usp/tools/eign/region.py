"""A region of a record: the samples in or on the convex hull of some vertices."""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from usp.tool.work import Floats, Mask

Vertex = tuple[int, int]  # trace and sample, from 1
Vertices = tuple[Vertex, ...]


class Region(NamedTuple):
    """`mask` marks the region's samples within `box`, its bounding box in the record."""

    box: tuple[slice, slice]
    mask: Mask
    is_rectangle: bool

    def taper(self, widths: tuple[int, int], shape: tuple[int, int]) -> Floats:
        """Weights that rise to 1 over so many traces and samples inside the region. A record's own edge has none."""
        from scipy.ndimage import distance_transform_edt

        rims = [(int(part.start > 0), int(part.stop < size)) for part, size in zip(self.box, shape, strict=True)]
        padded = np.pad(self.mask, rims)
        if padded.all():
            return np.ones(self.mask.shape, np.float32)
        depth = distance_transform_edt(padded, sampling=[1 / (width + 1) for width in widths])
        inner = tuple(slice(rim[0], rim[0] + size) for rim, size in zip(rims, self.mask.shape, strict=True))
        return np.asarray(np.sin(np.pi / 2 * np.minimum(depth[inner], 1)) ** 2, np.float32)


def rectangle(traces: tuple[int, int], samples: tuple[int, int]) -> Vertices:
    return (traces[0], samples[0]), (traces[1], samples[0]), (traces[1], samples[1]), (traces[0], samples[1])


def _turn(origin: Vertex, towards: Vertex, point: Vertex) -> int:
    """Positive if `point` is to the left of the line, negative if to the right."""
    return (towards[0] - origin[0]) * (point[1] - origin[1]) - (towards[1] - origin[1]) * (point[0] - origin[0])


def inner_vertex(vertices: Vertices) -> int | None:
    """The index of a vertex that is strictly inside a triangle of the others."""
    for index, point in enumerate(vertices):
        for a, b, c in combinations(vertices, 3):
            turns = [_turn(a, b, point), _turn(b, c, point), _turn(c, a, point)]
            if min(turns) > 0 or max(turns) < 0:
                return index
    return None


def hull_edges(vertices: Vertices) -> list[tuple[Vertex, Vertex]]:
    """Directed edges that have every vertex on them or to their left."""
    points = sorted(set(vertices))
    return [(a, b) for a in points for b in points if a != b and all(_turn(a, b, point) >= 0 for point in points)]


@lru_cache(maxsize=8)
def region_in(vertices: Vertices, shape: tuple[int, int]) -> Region | None:
    """The region clipped to a record of this shape; None if nothing is left. Exact, as it uses only integers."""
    lows = [max(min(vertex[axis] for vertex in vertices), 1) for axis in (0, 1)]
    highs = [min(max(vertex[axis] for vertex in vertices), shape[axis]) for axis in (0, 1)]
    traces = np.arange(lows[0], highs[0] + 1)
    first, last = np.full(len(traces), lows[1]), np.full(len(traces), highs[1])
    for (x0, y0), (x1, y1) in hull_edges(vertices):
        rise, run = (y1 - y0) * (traces - x0), x1 - x0
        if run > 0:
            first = np.maximum(first, y0 - (-rise // run))
        elif run < 0:
            last = np.minimum(last, y0 + rise // run)
    filled = np.flatnonzero(first <= last)
    if not len(filled):
        return None
    rows = slice(filled[0], filled[-1] + 1)
    samples = np.arange(first[filled].min(), last[filled].max() + 1)
    mask = (samples >= first[rows, None]) & (samples <= last[rows, None])
    box = slice(int(traces[rows][0]) - 1, int(traces[rows][-1])), slice(int(samples[0]) - 1, int(samples[-1]))
    return Region(box, mask, bool(mask.all()))


def in_hull_order(vertices: Vertices) -> Vertices:
    """Round the region, since cards may give its vertices in any order."""
    across, down = np.array(vertices).T - np.mean(vertices, axis=0)[:, None]
    return tuple(vertices[index] for index in np.argsort(np.arctan2(down, across)))
