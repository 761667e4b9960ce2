"""What a two-dimensional filter sees at and beyond the edges of a record."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from usp.tool.work import Floats, Integers

_NARROW_RIM = 32  # samples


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


class Extension:
    """How the filter sees a record: with `reach` more samples on every side, tapers, and zeros for dead traces."""

    def __init__(self, edges: Edges, reach: int, samples: int, live: bytes) -> None:
        places, is_live = np.arange(-reach, len(live) + reach), np.frombuffer(live, bool)
        self.across = edges[0].weights(places, len(live)) * is_live.take(places, mode="clip")
        self.down = edges[1].weights(np.arange(-reach, samples + reach), samples)
        self._reach, self._has_pads, self._plain_rows = reach, edges[1].pad > 0, (self.across == 1).tolist()
        own = self.down[reach:-reach]
        self._tapers = [(rim, own[rim]) for rim in _rims(own.tobytes())]

    def fill(self, samples: Floats, rows: Floats, first: int) -> None:
        """Put rows of the extended record in `rows`, from row `first` on. Its first trace is row `reach`.

        Where there are no pads, what lies beyond the traces' ends is left alone, and must be 0.
        """
        reach, stop = self._reach, first + len(rows)
        traces, inner = samples[max(first - reach, 0) : max(stop - reach, 0)], rows[:, reach:-reach]
        before = min(max(reach - first, 0), len(rows))
        inner[before : before + len(traces)] = traces
        if len(traces) < len(rows):
            inner[:before], inner[before + len(traces) :] = samples[0], samples[-1]
        if self._has_pads:
            np.multiply(inner[:, :1], self.down[:reach], out=rows[:, :reach])
            np.multiply(inner[:, -1:], self.down[-reach:], out=rows[:, -reach:])
        for rim, weights in self._tapers:
            # NumPy's inner loop takes one trace's samples, which is slow for a few. "F" goes from trace to trace.
            np.multiply(inner[:, rim], weights, out=inner[:, rim], order="F" if len(weights) < _NARROW_RIM else "C")
        if not all(self._plain_rows[first:stop]):
            taper(rows, self.across[first:stop])


extension_of = lru_cache(maxsize=2)(Extension)  # records of one shape, with the same live traces, share it


def taper(values: Floats, weights: Floats) -> None:
    """Multiply by weights along the first axis. What has a weight of 1 is not touched."""
    for rim in _rims(weights.tobytes()):
        values[rim] *= weights[rim].reshape(-1, *[1] * (values.ndim - 1))


@lru_cache(maxsize=16)
def _rims(weights: bytes) -> list[slice]:
    """The stretches of float32 weights that are not 1. They come as bytes so that they can be a cache key."""
    ends = np.flatnonzero(np.diff(np.frombuffer(weights, np.float32) != 1, prepend=False, append=False))
    return [slice(*pair) for pair in ends.reshape(-1, 2).tolist()]
