"""hdrswap's work: matching each trace of the headers' data set with its samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from usp.tool import DataError, Span, Warn
from usp.tool.storage import FileDataset, Grid, Supply, find_grid, make_usable
from usp.tool.work import Accepts, Integers, Needs, Notes, Plan, Record, Source, words
from usp.tools.hdrswap import Hdrswap


def prepare(tool: Hdrswap, warn: Warn) -> Callable[[Source, Notes], Plan]:
    return partial(
        plan, tool, FileDataset(tool.headers_path, tool.header_overrides()._replace(may_lack_samples=True), warn)
    )


def plan(tool: Hdrswap, headers: FileDataset, samples: Source, notes: Notes) -> Plan:
    """The engine copies the headers' data set, whose samples are replaced on the way."""
    if headers.stream.samples == 0:
        theirs, own = samples.stream, headers.stream
        headers.stream = replace(
            own, samples=theirs.samples, interval_us=own.interval_us or theirs.interval_us, restamp=True
        )
    swap = _Swap(headers, samples, tool.crossline)
    notes.say(f"headers: {headers.name}, {headers.stream.describe()}")
    notes.say(f"taken from a grid of {swap.grid.describe()}" if swap.grid else "taken trace by trace")
    needs = Needs.TRACES if swap.grid is None or swap.grid.is_regular else Needs.RECORD
    return Plan(needs=needs, accepts=Accepts.ANYTHING, computes=False, neighbours=swap, replacement=headers)


class _Swap:
    """Gives each record of the headers' data set its samples.

    The samples are a whole grid if `ttds3d` made them, records filled to one length if they are USP and the headers
    are not, and otherwise just the same traces.
    """

    def __init__(self, headers: Source, samples: Source, crossline: str | None) -> None:
        self._samples, self._name, self._stream = samples, headers.name, headers.stream
        theirs, ours = samples.stream, headers.stream
        if theirs.samples != ours.samples:
            raise self._mismatch(f"{theirs.samples} samples a trace", f"{ours.samples}")
        self.grid = self._grid_of(headers, crossline)
        self._filled_to = theirs.traces_per_record if ours.traces_per_record is None else None
        width, their_width = self.grid.shape[1] if self.grid else ours.traces_per_record, self._record_length()
        if None not in (width, their_width) and width != their_width:
            raise self._mismatch(f"{their_width} traces a record", f"{width}")

    def margins(self, wanted: Span) -> tuple[list[int], list[int]]:
        return [], []

    def _record_length(self) -> int | None:
        """Of the samples' first record, unless they are not divided into records, or are matched trace by trace."""
        theirs = self._samples
        if theirs.stream.traces_per_record is not None or self.grid is None:
            return theirs.stream.traces_per_record
        parts = list(islice(theirs.scan(lambda part: (part.number, len(part))), 2))
        return parts[0][1] if parts[-1][0] == 2 else None

    def _grid_of(self, source: Source, crossline: str | None) -> Grid | None:
        theirs = self._samples
        if any(islice(theirs.scan(words.has_bin_numbers), 2)):
            return None
        try:
            grid = find_grid(source, crossline)
        except DataError:  # no cube, so ttds3d cannot have made the samples from it; a fault in the data comes again
            if crossline:
                raise
            return None
        if theirs.stream.format.is_usp:
            is_not_gridded = (
                grid.crosslines is None and theirs.stream.record_count == len(grid.lengths) != grid.shape[0]
            )
        else:
            is_not_gridded = theirs.total_traces == sum(grid.lengths) != math.prod(grid.shape)
        return None if is_not_gridded else grid

    def arrange(self, batches: Iterator[list[Record]], wanted: Span) -> Iterator[list[Record]]:
        supply, needed = Supply(self._samples), 0
        for batch in batches:
            for record in batch:
                needed = self._fill(record, supply, needed)
                if supply.taken < needed:
                    total = (
                        needed
                        + sum(map(len, batch[batch.index(record) + 1 :]))
                        + sum(len(r) for b in batches for r in b)
                    )
                    raise self._count_mismatch(supply.taken, total)
            yield batch
        if (available := supply.drain()) != needed:
            raise self._count_mismatch(available, needed)

    def _fill(self, record: Record, supply: Supply, needed: int) -> int:
        """Replace the record's samples, and return how many traces of the supply are now accounted for."""
        grid, count = self.grid, len(record)
        columns: Integers = np.arange(count)
        if grid is not None and not grid.is_regular:
            (row, columns), count = grid.place(record), grid.shape[1]
            while needed < row * count:  # lines that the cube lacks
                needed += count
                supply.take(count)
        elif grid is None and self._filled_to is not None and record.last:
            count = self._filled_to - record.skipped
            if count < len(record):
                raise self._mismatch(
                    f"{self._filled_to} traces a record", f"{record.skipped + len(record)} in record {record.number}"
                )
        parts = [part.samples for part in supply.take(count)]
        if sum(map(len, parts)) == count:
            auxiliary = record.auxiliary  # these have no bin, so they keep the samples that come with their headers
            own = Record(record.stream, record.block[auxiliary], encoding=record.encoding)
            if record.block.shape[1] != self._stream.trace_bytes:
                start, stored = self._stream.samples_start, record.block
                record.block = np.empty((len(record), self._stream.trace_bytes), np.uint8)
                record.block[:, :start] = stored[:, :start]
            record.encoding, record.non_finite, supply.non_finite = None, supply.non_finite, 0
            if np.array_equal(columns, np.arange(count)):
                np.concatenate(parts, out=record.samples)
            else:
                record.samples[:] = np.concatenate(parts)[columns]
                record.samples[columns < 0] = 0
            if len(own):
                make_usable(own)
                record.samples[auxiliary] = own.samples
        return needed + count

    def _count_mismatch(self, available: int, needed: int) -> DataError:
        if self.grid is None:
            return self._mismatch(f"{available} traces", f"{needed}")
        rows, width = self.grid.shape
        return self._mismatch(
            f"{available} traces ({available / width:g} records)", f"{rows * width} ({rows} lines of {width})"
        )

    def _mismatch(self, theirs: str, ours: str) -> DataError:
        return DataError(
            f"the samples from {self._samples.name} have {theirs}, but the headers from {self._name} have {ours}; "
            "transpose the samples back, or name the data set that they came from"
        )
