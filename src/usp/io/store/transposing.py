"""Transposing a volume that does not fit in memory, in the manner of an external merge sort.

The input is cut into slabs of whole records. Each is transposed in memory and stored as a *run*: a part of the volume
that is already in output order. Seen as a matrix whose rows are the output axes slower than the record axis, the volume
is its runs side by side, so merging them only takes a few rows from each in turn. When there are too many runs for
those reads to be large, neighbours are merged into longer runs first. A record that is too long for a slab is built
from runs of its traces in the same way.

If the record axis is to be the fastest, a run's rows would be only a few samples long, and slow to merge. So the runs
have the output's last two axes swapped, and each output record is transposed by itself after the merge.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from usp.arrays import Floats, copy_rows
from usp.io.files.scratch import Spool
from usp.limits import MEGABYTE

_LARGEST_SLAB_BYTES = 32 * MEGABYTE
_SMALLEST_READ_BYTES = 32 * 1024


class _Runs:
    """Matrices of `rows` rows each, stored one after another, to be read as if they stood side by side."""

    def __init__(self, rows: int, memory: int, folder: str | None) -> None:
        self._rows, self._memory, self._folder = rows, memory, folder
        self.spool = Spool(memory, folder)
        self._runs: list[tuple[int, int]] = []  # byte offset and width

    def add(self, pieces: Iterable[Floats]) -> None:
        start = self.spool.size
        for piece in pieces:
            self.spool.append(piece, behind=piece.nbytes >= MEGABYTE)
        self._runs.append((start, (self.spool.size - start) // (4 * self._rows)))

    @property
    def piece_size(self) -> int:
        """The most samples that are merged at once."""
        return max(1, (self._memory // 2 if self.spool.on_disk else min(self._memory, _LARGEST_SLAB_BYTES)) // 4)

    def merged(self) -> Iterator[Floats]:
        """The joined matrix, row after row, in flat pieces: whole rows, or parts of one that is too long for that."""
        fan_in = max(2, self._memory // _SMALLEST_READ_BYTES)
        while self.spool.on_disk and len(self._runs) > fan_in and self._rows > 1:
            longer = _Runs(self._rows, 0, self._folder)
            for first in range(0, len(self._runs), fan_in):
                longer.add(self._merge(self._runs[first : first + fan_in]))
            self.spool.close()
            self.spool, self._runs = longer.spool, longer._runs
        yield from self._merge(self._runs)
        self.spool.close()

    def _merge(self, runs: list[tuple[int, int]]) -> Iterator[Floats]:
        capacity, total = self.piece_size, sum(width for _, width in runs)
        if total > capacity:  # not even one row fits, but then each run's share of it is a large read by itself
            for row in range(self._rows):
                for start, width in runs:
                    for first in range(0, width, capacity):
                        yield self._read(start + 4 * (row * width + first), min(capacity, width - first))
            return
        for row in range(0, self._rows, capacity // total):
            count = min(capacity // total, self._rows - row)
            joined = np.empty((count, total), np.float32)
            column = 0
            for start, width in runs:
                piece = self._read(start + 4 * row * width, count * width)
                # Moving each row as one item is far faster than as a few floats.
                joined[:, column : column + width].view(f"V{4 * width}")[:, 0] = piece.view(f"V{4 * width}")
                column += width
            yield joined.reshape(-1)

    def _read(self, offset: int, count: int) -> Floats:
        piece = np.empty(count, np.float32)
        self.spool.read_into(piece, offset)
        return piece


class Transposer:
    """Takes a (record, trace, sample) volume trace by trace, and gives it back with its axes in `order`."""

    def __init__(self, traces: int, samples: int, order: tuple[int, ...], memory: int, folder: str | None) -> None:
        self._sizes = [0, traces, samples]
        self._order, self._memory, self._folder = order, memory, folder
        self._run_order = (order[0], 0, order[1]) if order[2] == 0 else order
        capacity = max(1, min(memory // 2, _LARGEST_SLAB_BYTES) // (4 * samples))
        self._slab_traces = capacity - capacity % traces or capacity
        self._slab: Floats = np.empty((0, 0, 0), np.float32)  # (record, trace, sample), stored in the runs' order
        self._held = self._taken = 0
        self._runs = _Runs(self._rows_above(0), memory, folder)
        self._record_runs: _Runs | None = None

    def _rows_above(self, axis: int) -> int:
        """The size of the runs' axes slower than `axis`, within one record."""
        return math.prod(self._sizes[one] for one in self._run_order[: self._run_order.index(axis)] if one != 0)

    @property
    def shape(self) -> tuple[int, ...]:
        """The output's shape, once all traces have been added."""
        sizes = [self._taken // self._sizes[1], *self._sizes[1:]]
        return tuple(sizes[axis] for axis in self._order)

    @property
    def uses_scratch(self) -> bool:
        return self._runs.spool.size + 4 * self._held * self._sizes[2] > self._memory

    def add(self, traces: Floats) -> None:
        per_record = self._sizes[1]
        while len(traces):
            if not self._held:
                self._slab = self._empty_slab()
            record, first = divmod(self._held, self._slab.shape[1])
            places = self._slab[record, first : first + len(traces)]
            copy_rows(places, traces[: len(places)])
            self._held, self._taken, traces = self._held + len(places), self._taken + len(places), traces[len(places) :]
            if self._held < len(self._slab) * self._slab.shape[1]:
                continue
            if self._slab_traces >= per_record:
                self._runs.add([self._released_slab()])
            else:
                self._record_runs = self._record_runs or _Runs(self._rows_above(1), self._memory // 2, self._folder)
                self._record_runs.add([self._released_slab()])
                if self._taken % per_record == 0:
                    self._runs.add(self._record_runs.merged())
                    self._record_runs = None

    def _empty_slab(self) -> Floats:
        """For several whole records, or else for what fits of the rest of one."""
        _, per_record, samples = self._sizes
        traces = min(self._slab_traces, per_record - self._taken % per_record)
        shape = max(self._slab_traces // per_record, 1), traces, samples
        return np.empty([shape[axis] for axis in self._run_order], np.float32).transpose(np.argsort(self._run_order))

    def _released_slab(self) -> Floats:
        filled = self._slab[: self._held // self._slab.shape[1]]
        self._slab, self._held = np.empty((0, 0, 0), np.float32), 0
        return np.ascontiguousarray(filled.transpose(self._run_order))

    def traces(self, most: int) -> Iterator[Floats]:
        """The output's traces in order, as (trace, sample) arrays of at most `most`."""
        if self._held:
            self._runs.add([self._released_slab()])
        blocks = _in_rows(self._runs.merged(), self.shape[2]) if self._order == self._run_order else self._swapped(most)
        for block in blocks:
            yield from (block[first : first + most] for first in range(0, len(block), most))

    def _swapped(self, most: int) -> Iterator[Floats]:
        """The output's traces, from runs in which each output record is still transposed."""
        _, traces, samples = self.shape
        if traces * samples <= self._runs.piece_size:
            for piece in self._runs.merged():
                yield from piece.reshape(-1, samples, traces).swapaxes(1, 2)
            return
        record = None
        for rows in _in_rows(self._runs.merged(), traces):
            record = record or Transposer(samples, traces, (0, 2, 1), self._memory // 2, self._folder)
            record.add(rows)
            if record.shape[0]:
                yield from record.traces(most)
                record = None


def _in_rows(pieces: Iterator[Floats], length: int) -> Iterator[Floats]:
    """Flat pieces, as matrices whose rows have this length."""
    rest: Floats = np.empty(0, np.float32)
    for piece in pieces:
        flat = np.concatenate([rest, piece]) if len(rest) else piece
        whole = flat[: len(flat) - len(flat) % length].reshape(-1, length)
        rest = flat[whole.size :].copy()
        yield whole
