"""What a two-dimensional filter sees at and beyond the edges of a record."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from usp.arrays import Floats, Integers, Mask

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


class _Weights:
    """The weights of an extended record. Records of one shape with the same `live` traces share them."""

    def __init__(self, edges: Edges, reach: int, samples: int, live: bytes) -> None:
        places, is_live = np.arange(-reach, len(live) + reach), np.frombuffer(live, bool)
        self.across = edges[0].weights(places, len(live)) * is_live.take(places, mode="clip")
        self.down = edges[1].weights(np.arange(-reach, samples + reach), samples)
        self.plain_rows, self._own = (self.across == 1).tolist(), slice(reach, -reach)
        self.tapers = [(rim, self.down[self._own][rim]) for rim in _rims(self.down[self._own].tobytes())]

    @cached_property
    def shares_taken(self) -> list[tuple[tuple[slice, slice], Floats]]:
        """Places in the record, and the share of each live sample there that the tapers take away."""
        across, down, whole = self.across[self._own, None], self.down[self._own], slice(None)
        ends = _rims(np.where(across > 0, across, np.float32(1)).tobytes())  # dead traces are left as they are
        return [((rim, whole), 1 - across[rim] * down) for rim in ends] + [
            ((whole, rim), np.asfortranarray((across == 1) * (1 - weights))) for rim, weights in self.tapers
        ]


_shared_weights = lru_cache(maxsize=2)(_Weights)


class Extension:
    """A record as the filter sees it, with `reach` more samples on every side and zeros for dead traces."""

    def __init__(self, samples: Floats, live: Mask, reach: int, edges: Edges) -> None:
        self._samples, self._reach, self._has_pads = samples, reach, edges[1].pad > 0
        self._weights = _shared_weights(edges, reach, samples.shape[1], live.tobytes())
        self.across, self.down = self._weights.across, self._weights.down

    @contextmanager
    def giving_back(self) -> Iterator[None]:
        """Keep what the tapers take from the live traces, and add it to the record afterwards."""
        taken = []
        for place, shares in self._weights.shares_taken:
            rim = self._samples[place]
            taken.append((rim, np.multiply(rim, shares, order=_loop_order(rim))))
        yield
        for rim, values in taken:
            np.add(rim, values, out=rim, order=_loop_order(rim))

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
        for rim, weights in self._weights.tapers:
            np.multiply(inner[:, rim], weights, out=inner[:, rim], order=_loop_order(inner[:, rim]))
        if not all(self._weights.plain_rows[first:stop]):
            taper(rows, self.across[first:stop])


def _loop_order(rim: Floats) -> Literal["C", "F"]:
    """NumPy's inner loop takes one trace's samples, which is slow for a few. With "F" it goes from trace to trace."""
    return "F" if rim.shape[1] < _NARROW_RIM else "C"


def taper(values: Floats, weights: Floats) -> None:
    """Multiply by weights along the first axis. What has a weight of 1 is not touched."""
    for rim in _rims(weights.tobytes()):
        values[rim] *= weights[rim].reshape(-1, *[1] * (values.ndim - 1))


@lru_cache(maxsize=16)
def _rims(weights: bytes) -> list[slice]:
    """The stretches of float32 weights that are not 1. They come as bytes so that they can be a cache key."""
    ends = np.flatnonzero(np.diff(np.frombuffer(weights, np.float32) != 1, prepend=False, append=False))
    return [slice(*pair) for pair in ends.reshape(-1, 2).tolist()]
