"""What a two-dimensional filter sees at and beyond the edges of a record."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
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


class Extension:
    """A record as the filter sees it, with `reach` more samples on every side and zeros for dead traces.

    The rims that are tapered are only a few samples wide, so NumPy's loops are told to run across the traces ("F").
    """

    def __init__(self, samples: Floats, live: Mask, reach: int, edges: Edges) -> None:
        self._samples, self._reach, (traces, count) = samples, reach, samples.shape
        self.across = _extended_weights(edges[0], traces, reach) * live.take(
            np.arange(-reach, traces + reach), mode="clip"
        )
        self.down = _extended_weights(edges[1], count, reach)
        self._has_pads, self._plain_rows = edges[1].pad > 0, (self.across == 1).tolist()
        inner = self.down[reach:-reach]
        self._tapers = [(rim, inner[rim]) for rim in _rims(inner.tobytes())]

    def tapered_off(self) -> Callable[[], None]:
        """Keep what the tapers take from the live traces, and return a function that adds it to the record."""
        across, down = (weights[self._reach : -self._reach] for weights in (self.across, self.down))
        samples, rows = self._samples, np.flatnonzero((across > 0) & (across < 1))
        from_rows, is_plain = samples[rows] * (1 - across[rows, None] * down), across[:, None] == 1
        from_rims = [np.multiply(samples[:, rim], 1 - weights, order="F") * is_plain for rim, weights in self._tapers]

        def give_back() -> None:
            samples[rows] += from_rows
            for (rim, _), values in zip(self._tapers, from_rims, strict=True):
                np.add(samples[:, rim], values, out=samples[:, rim], order="F")

        return give_back

    def clear(self, room: Floats) -> None:
        """Set the zeros beyond the traces' ends, which `fill` leaves alone."""
        room[:, : self._reach] = room[:, len(self.down) - self._reach : len(self.down)] = 0

    def fill(self, rows: Floats, first: int) -> None:
        """Put rows of the extended record in `rows`, from row `first` on. Its first trace is row `reach`."""
        reach, samples, stop = self._reach, self._samples, first + len(rows)
        traces, inner = samples[max(first - reach, 0) : max(stop - reach, 0)], rows[:, reach:-reach]
        if len(traces) == len(rows):
            inner[:] = traces
        else:
            before = min(max(reach - first, 0), len(rows))
            inner[:before], inner[before:][: len(traces)], inner[before + len(traces) :] = (
                samples[0],
                traces,
                samples[-1],
            )
        if self._has_pads:
            np.multiply(inner[:, :1], self.down[:reach], out=rows[:, :reach])
            np.multiply(inner[:, -1:], self.down[-reach:], out=rows[:, -reach:])
        for rim, weights in self._tapers:
            np.multiply(inner[:, rim], weights, out=inner[:, rim], order="F")
        if not all(self._plain_rows[first:stop]):
            taper(rows, self.across[first:stop])


@lru_cache(maxsize=8)
def _extended_weights(edge: Edge, size: int, reach: int) -> Floats:
    return edge.weights(np.arange(-reach, size + reach), size)


def taper(values: Floats, weights: Floats) -> None:
    """Multiply by weights along the first axis. What has a weight of 1 is not touched."""
    for rim in _rims(weights.tobytes()):
        values[rim] *= weights[rim].reshape(-1, *[1] * (values.ndim - 1))


@lru_cache(maxsize=16)
def _rims(weights: bytes) -> list[slice]:
    """The stretches of float32 weights that are not 1. They come as bytes so that they can be a cache key."""
    ends = np.flatnonzero(np.diff(np.frombuffer(weights, np.float32) != 1, prepend=False, append=False))
    return [slice(*pair) for pair in ends.reshape(-1, 2).tolist()]
