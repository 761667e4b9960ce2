"""The mute's weights, as pure functions of the polygons, the record's shape and the tapers.

Vertices are (trace, sample) numbers, counted from 1. They may be fractions, and may lie outside the record.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.tool.work import Floats
from usp.tools.polymute.outline import Polygon, contains, outline

Pair = tuple[float, float]

_ON_THE_OUTLINE = 1e-4
_SHORTEST_REACH = 0.01  # stands for a taper of 0 in one direction
_STRIP_VALUES = 2**14  # so that a strip's intermediate results stay in the cache


def mask(
    polygons: Sequence[Polygon], shape: tuple[int, int], tapers: Pair, *, inside: bool = False, mirrored: bool = False
) -> Floats:
    """The (trace, sample) weights: 1 where the data are kept, and 0 where they are muted.

    `tapers` is the reach in traces and in samples. `inside` mutes inside the polygons. `mirrored` is for a transform,
    of which `shape` is the amplitude half.
    """
    return weights(signed_distance(polygons, shape, tapers, mirrored=mirrored), tapers, inside=inside)


def mirror_images(polygons: Sequence[Polygon], shape: tuple[int, int]) -> list[Polygon]:
    """The polygons turned through a transform's origin."""
    across, down = (2 * (size // 2 + 1) for size in shape)
    return [tuple((across - trace, down - sample) for trace, sample in polygon) for polygon in polygons]


def signed_distance(
    polygons: Sequence[Polygon],
    shape: tuple[int, int],
    tapers: Pair,
    *,
    mirrored: bool = False,
    shifts: Sequence[float] | None = None,
) -> Floats:
    """Each sample's distance from the outline, in reaches of the taper. It is negative inside.

    `shifts` says by how many samples each trace starts late.
    """
    if mirrored:
        polygons = [*polygons, *mirror_images(polygons, shape)]
    reach = np.maximum(tapers, _SHORTEST_REACH) if any(tapers) else np.ones(2)
    traces, samples = (np.arange(1.0, size + 1) for size in shape)
    starts = np.zeros(shape[0]) if shifts is None else np.asarray(shifts, np.float64)
    edges, distance = outline(polygons) / reach, np.empty(shape, np.float32)
    step = max(1, _STRIP_VALUES // shape[1])
    for first in range(0, shape[0], step):
        rows = slice(first, first + step)
        down = samples + starts[rows, None]
        distance[rows] = _distance(edges, traces[rows, None] / reach[0], down / reach[1])
    down = np.broadcast_to(samples, shape) if shifts is None else samples + starts[:, None]
    np.negative(distance, out=distance, where=contains(polygons, traces, down))
    if mirrored:  # the Nyquist row or column of an even size is its own opposite, which the plane does not know
        opposite = [(2 * (size // 2) - np.arange(size)) % size for size in shape]
        np.minimum(distance, distance[opposite[0]][:, opposite[1]], out=distance)
    return distance


def _distance(edges: Floats, across: Floats, down: Floats) -> Floats:
    least = np.full(down.shape, np.inf)
    for (x0, y0), (x1, y1) in edges.tolist():
        length = float(np.hypot(x1 - x0, y1 - y0))
        cosine, sine = (x1 - x0) / length, (y1 - y0) / length
        aside = down * cosine - ((across - x0) * sine + y0 * cosine)
        beyond = np.abs(down * sine + ((across - x0) * cosine - y0 * sine - length / 2))
        beyond -= length / 2
        np.maximum(beyond, 0, out=beyond)
        beyond *= beyond
        aside *= aside
        aside += beyond
        np.minimum(least, aside, out=least)
    return np.sqrt(least)


def weights(distance: Floats, tapers: Pair, *, inside: bool) -> Floats:
    """A raised cosine that falls from the outline into the muted side. With no taper, the outline counts as inside."""
    if not any(tapers):
        return ((distance <= _ON_THE_OUTLINE) != inside).astype(np.float32)
    depth = -distance if inside else distance
    result = (depth <= 0).astype(np.float32)
    tapered = (depth > 0) & (depth < 1)
    result[tapered] = 0.5 + 0.5 * np.cos(np.pi * depth[tapered])
    return result
