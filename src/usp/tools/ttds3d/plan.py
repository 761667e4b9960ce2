"""ttds3d's work: feeding a cube's lines to the transposer, and numbering what comes out."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from usp.tool import DataError, ParameterError, Warn, limits
from usp.tool.storage import (
    USP,
    FreshRecords,
    GivenRecords,
    Grid,
    Progress,
    Transposer,
    check_delays,
    check_record_size,
    find_grid,
    non_finite_warning,
    output_format,
    part_length,
)
from usp.tool.work import Accepts, Floats, Notes, Plan, Record, Source, warn_of_other_key, words
from usp.tools.ttds3d import Ttds3d
from usp.tools.ttds3d.part import Part


def prepare(tool: Ttds3d, warn: Warn) -> Callable[[Source, Notes], Plan]:
    return partial(plan, tool, _scratch_folder(tool.scratch_path))


def plan(tool: Ttds3d, folder: str | None, source: Source, notes: Notes) -> Plan:
    """No trace can be written before all have been read, so the reading is done here."""
    transposer, part = _read_volume(tool, folder, source, notes)
    records, length, samples = transposer.shape
    if samples > limits.SAMPLES_PER_TRACE:
        raise DataError(f"the output's traces would have {samples} samples, past the limit; choose another -OD")
    notes.say(f"{' to '.join(tool.axes)}: {records} records of {length} traces of {samples} samples")
    format = output_format(tool.format, tool.output_path, USP)
    like = part.timed(source.stream.off_axis(), tool.axes[0].index("t"))
    fresh = FreshRecords(like, format, (length, samples), records, notes.warn)
    parts = _parts(transposer.traces(part_length(fresh.stream)), length, fresh)
    transposed = GivenRecords(fresh.stream, parts, source.name, records * length)
    return Plan(_number, accepts=Accepts.ANYTHING, computes=False, replacement=transposed)


def _read_volume(tool: Ttds3d, folder: str | None, source: Source, notes: Notes) -> tuple[Transposer, Part]:
    stream, memory = source.stream, int(tool.megabytes * limits.MEGABYTE)
    source.allow_memory(memory // 2, folder)
    warn_of_other_key(stream, notes.warn)
    grid = _grid(source, tool)
    if grid is not None:
        notes.say(grid.describe())
    slowest_first = tool.axes[0][::-1]
    order = tuple(slowest_first.index(axis) for axis in tool.axes[1][::-1])
    width = grid.shape[1] if grid else stream.traces_per_record or 0
    part = Part.of(tool, width, stream.samples)
    transposer = Transposer(*part.record_shape, order, memory, folder)
    with Progress("ttds3d, reading", source.total_traces and 4 * source.total_traces * stream.samples) as progress:
        for traces in part.taken_from(_gridded_traces(source, grid, notes.warn)):
            transposer.add(traces)
            progress.advance(traces.nbytes)
    where = "went through a scratch file" if transposer.uses_scratch else "fits in memory"
    notes.say(f"with -M {tool.megabytes:g}, the volume {where}")
    return transposer, part


def _number(record: Record, notes: Notes) -> list[Record]:
    words.number_record(record, record.number, notes.warn)
    words.number_traces(record, notes.warn)
    return [record]


def _scratch_folder(name: str | None) -> str | None:
    if name is None:
        return None
    folder = name if os.path.isdir(name) else os.path.dirname(name) or "."
    if not os.path.isdir(folder):
        raise ParameterError(f"-T {name} is in a folder that does not exist; make it, or name another")
    return folder


def _grid(source: Source, tool: Ttds3d) -> Grid | None:
    """None for USP records that have no bin numbers: they are lines as they stand, and need no first look."""
    stream, crossline = source.stream, tool.crossline
    if not tool.axes[0].startswith("t"):
        crossline = crossline or "none"  # the traces are not at bins
    if stream.traces_per_record is not None and (
        crossline == "none" or (crossline is None and not any(islice(source.scan(words.has_bin_numbers), 2)))
    ):
        return None
    grid = find_grid(source, crossline)
    if grid.crosslines is not None and not grid.is_regular:
        check_record_size(stream, grid.shape[1], 1)
    return grid


def _gridded_traces(source: Source, grid: Grid | None, warn: Warn) -> Iterator[Floats]:
    """Every bin's samples in order, with zeros for dead and missing traces."""
    stream = source.stream
    width = grid.shape[1] if grid else stream.traces_per_record or 0
    placing = None if grid is None or grid.is_regular else grid
    done = non_finite = 0

    def zeros(count: int) -> Iterator[Floats]:
        if count > 0:
            yield np.broadcast_to(np.float32(0), (count, stream.samples))

    try:
        for record in source.records(whole=placing is not None):
            non_finite += record.non_finite or 0
            check_delays(record, warn)
            if placing is None:
                traces = record.samples
                traces[~record.live] = 0
            else:
                row, columns = placing.place(record)
                yield from zeros(row * width - done)
                done, traces = row * width, placing.spread(record, columns)
            done += len(traces)
            yield traces
        check_record_size(stream, -done % width, done // width + 1)
        yield from zeros(-done % width)  # what --salvage left of the last line
    finally:  # with -ER, the reading stops early
        if non_finite:
            warn(non_finite_warning(non_finite))


def _parts(traces: Iterator[Floats], length: int, fresh: FreshRecords) -> Iterator[Record]:
    """The traces, cut at the ends of records, under headers that have no numbers yet."""
    done = 0
    for block in traces:
        first = 0
        while first < len(block):
            part = block[first : first + length - done % length]
            yield fresh.unnumbered(part, skipped=done % length, last=(done + len(part)) % length == 0)
            first, done = first + len(part), done + len(part)
