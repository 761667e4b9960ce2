"""What a two-dimensional filter sees at and beyond the edges of a record."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from usp.arrays import Floats, Integers, Mask


class Edge(NamedTuple):
    """Along one axis: `pad` copies of each edge sample, a `taper` inward from the pad's end, and zeros beyond."""

    pad: int = 0
    taper: int = 0

    def untapered_share(self, size: int) -> float:
        """The share of an axis of this size that lies inside the taper's inner ends."""
        tapered = max(min(self.taper, (size + 2 * self.pad) // 2) - self.pad, 0)
        return 1 - 2 * tapered / size

    def weights(self, positions: Integers, size: int) -> Floats:
        """The weight at positions, counted from 0, in or beyond an axis of this size."""
        taper = min(self.taper, (size + 2 * self.pad) // 2)
        depth = np.minimum(positions, size - 1 - positions) + self.pad + 1
        return np.asarray(np.sin(np.pi / 2 * np.clip(depth / (taper + 1), 0, 1)) ** 2, np.float32)


Edges = tuple[Edge, Edge]  # across the traces, and down the samples


def extend(samples: Floats, live: Mask, reach: int, edges: Edges, room: tuple[int, int]) -> Floats:
    """The record as the filter sees it, with `reach` more samples on every side and zeros for dead traces.

    Zeros after that bring it to the shape `room`.
    """
    traces, count = samples.shape
    whole, rows, columns = np.empty(room, np.float32), traces + 2 * reach, count + 2 * reach
    whole[rows:] = whole[:rows, columns:] = 0
    extended = whole[:rows, :columns]
    middle = extended[reach:-reach]
    middle[:, reach:-reach] = samples
    middle[:, :reach], middle[:, -reach:] = samples[:, :1], samples[:, -1:]
    middle[~live] = 0
    extended[:reach], extended[-reach:] = middle[0], middle[-1]
    for view, edge in ((extended, edges[0]), (extended.T, edges[1])):
        size = len(view) - 2 * reach
        taper(view, edge.weights(np.arange(-reach, size + reach), size))
    return whole


def taper(values: Floats, weights: Floats) -> None:
    """Multiply along the first axis by weights that are 1 in one stretch, if anywhere. That stretch is not touched."""
    ones = np.flatnonzero(weights == 1)
    for rim in (slice(ones[0]), slice(ones[-1] + 1, None)) if len(ones) else (slice(None),):
        values[rim] *= weights[rim].reshape(-1, *[1] * (values.ndim - 1))
