"""Sorting traces that do not fit in memory. Only their keys and places stay in it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from usp.arrays import Bytes, Floats, Integers, Mask
from usp.io.files.scratch import Spool
from usp.limits import MEGABYTE

_LARGEST_RUN_BYTES, _LARGEST_BLOCK_BYTES = 128 * MEGABYTE, 32 * MEGABYTE


class Sorter:
    """A stable sort of whole traces by the first `ranks` rows of their keys. The first counts most."""

    def __init__(self, trace_bytes: int, ranks: int, memory: int, folder: str | None = None) -> None:
        self._trace_bytes, self._ranks = trace_bytes, ranks
        self._order: Integers = np.empty(0, int)  # the stored place of each trace that is to come out
        self._run_traces = max(1, min(memory // 4, _LARGEST_RUN_BYTES) // trace_bytes)
        self._spool = Spool(memory // 2, folder)
        self._waiting: list[tuple[Bytes, Floats]] = []
        self._held = 0
        self._keys: list[Floats] = []  # of each run, as (key, trace), in the order in which it is stored

    def add(self, traces: Bytes, keys: Floats) -> None:
        self._waiting.append((traces, keys))
        self._held += len(traces)
        if self._held >= self._run_traces:
            self._store_run()

    def _store_run(self) -> None:
        waiting, self._waiting, self._held = self._waiting, [], 0
        keys = np.concatenate([keys for _, keys in waiting], axis=1)
        order = np.lexsort(keys[: self._ranks][::-1])
        run, places, first = np.empty((len(order), self._trace_bytes), np.uint8), np.argsort(order), 0
        for traces, _ in waiting:
            run[places[first : first + len(traces)]] = traces
            first += len(traces)
        self._spool.append(run, behind=True)
        self._keys.append(keys[:, order])

    def sort(self) -> Floats:
        """All the keys, in order."""
        if self._waiting:
            self._store_run()
        keys, self._keys = np.concatenate(self._keys, axis=1), []
        self._order = np.lexsort(keys[: self._ranks][::-1])
        return keys[:, self._order]

    def keep(self, chosen: Mask) -> None:
        """Leave out the others of the sorted traces."""
        self._order = self._order[chosen]

    def traces(self) -> Iterator[Bytes]:
        """The sorted traces, a block at a time. A block's traces lie side by side in each run, so reads are long."""
        order, step = self._order, min(self._run_traces, max(1, _LARGEST_BLOCK_BYTES // self._trace_bytes))
        try:
            for first in range(0, len(order), step):
                wanted = order[first : first + step]
                places = np.argsort(wanted)
                stored, block = wanted[places], np.empty((len(wanted), self._trace_bytes), np.uint8)
                for start, stop in pairwise([0, *np.flatnonzero(np.diff(stored) != 1) + 1, len(stored)]):
                    piece = np.empty((stop - start, self._trace_bytes), np.uint8)
                    self._spool.read_into(piece, int(stored[start]) * self._trace_bytes)
                    block[places[start:stop]] = piece
                yield block
        finally:
            self._spool.close()
