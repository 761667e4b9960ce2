"""What a first look at a cube tells --slices: its grid, and the range of each time slice."""

from __future__ import annotations

from functools import partial

import numpy as np

from usp.tool import MEGABYTE, RECORD_BYTES, DataError
from usp.tool.storage import Grid, find_grid
from usp.tool.work import Floats, Integers, Notes, Record, Source, counted
from usp.tools.fkkstrip import Fkkstrip
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.window_filter import Extremes

_LEAST_LOOK_BYTES = 2 * MEGABYTE
_SPOOL_MEMORY = 32 * MEGABYTE


def find_outline(tool: Fkkstrip, filtering: Filtering, source: Source, notes: Notes) -> tuple[Grid, int | None]:
    """The grid, and its number of rows unless the cube is taken from a pipe as it comes."""
    method = filtering.method
    why = "the range of each slice" if method.needs_extremes else "the cube's outline"
    if source.total_traces is not None:
        notes.say(f"the file is read more than once, with a first look for {why}")
    else:
        if not (method.needs_extremes or tool.spool):
            source.allow_memory(RECORD_BYTES)  # these lines are about to be held anyway
            lines = max(method.length, method.reach + filtering.edges[0].taper + 1)
            grid = find_grid(source, tool.crossline, enough=(lines, _LEAST_LOOK_BYTES))
            if grid.is_regular:
                notes.say(f"one pass, on the grid of the first {grid.describe()}")
                return grid, None
        source.allow_memory(_SPOOL_MEMORY)
        notes.say(f"the pipe is spooled (past {_SPOOL_MEMORY // MEGABYTE} MiB, to TMPDIR), for a first look for {why}")
    grid = find_grid(source, tool.crossline)
    notes.say(grid.describe())
    return grid, grid.shape[0]


def check_rows(rows: int, length: int) -> None:
    if rows < length:
        raise DataError(
            f"the cube has {counted(rows, 'line')}, and the filter needs {length}; lower -l, or name the line's word "
            "with --key"
        )


def find_extremes(source: Source, grid: Grid, filtering: Filtering, times: slice) -> Extremes:
    """The least and the greatest value that any window sees in each slice."""
    (rows, width), reach, (across, down) = grid.shape, filtering.method.reach, filtering.edges
    positions, columns = np.arange(-reach, rows + reach), np.arange(-reach, width + reach)
    weights, origins = across.weights(positions, rows), positions.clip(0, rows - 1)
    has_holes = len(grid.lengths) < rows
    low, high = (np.full(times.stop - times.start, 0 if has_holes else end, np.float32) for end in (np.inf, -np.inf))
    measure = partial(_line_extremes, grid, times, columns.clip(0, width - 1), down.weights(columns, width))
    for row, least, greatest in source.scan(measure, whole=True, samples=True):
        for weight in weights[origins == row]:
            low, high = np.minimum(low, weight * least), np.maximum(high, weight * greatest)
    return low, high


def _line_extremes(
    grid: Grid, times: slice, origins: Integers, weights: Floats, record: Record
) -> tuple[int, Floats, Floats]:
    """`origins` and `weights` say what the filter sees along the line."""
    row, columns = grid.place(record)
    line, tapered = grid.spread(record, columns)[:, times], weights < 1
    parts: list[Floats] = [line[origins[tapered]] * weights[tapered, None]] if tapered.any() else []
    if len(plain := origins[~tapered]):
        parts.append(line[plain[0] : plain[-1] + 1])
    return row, np.min([part.min(axis=0) for part in parts], 0), np.max([part.max(axis=0) for part in parts], 0)
