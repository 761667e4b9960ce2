"""sisort's work. No trace can be written before all have been read, so the reading is done while it plans."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

import numpy as np

from usp.methods.sort_table import SortTable
from usp.tool import DataError, ParameterError, Warn, limits
from usp.tool.storage import Progress, Sorter, remade, usable_records
from usp.tool.work import Bytes, Floats, Integers, Notes, Plan, Planner, Record, Source, Stream, counted, words
from usp.tools.sisort import Sisort
from usp.tools.sisort.keys import Sorting, sorting_of

_LEAST_FOLD = 1.2  # of gathers found from midpoints; with less, the midpoints must need binning


def prepare(tool: Sisort, warn: Warn) -> Planner:
    return partial(_plan, tool, SortTable.read(tool.table_path) if tool.table_path else None)


def _plan(tool: Sisort, table: SortTable | None, source: Source, notes: Notes) -> Plan:
    memory, stream = int(tool.megabytes * limits.MEGABYTE), _cut(source.stream, tool.end_ms)
    source.allow_memory(memory // 4)
    looks = source.scan(lambda record: record.copy() if record.live.any() else None, samples=True)
    if (first := next(filter(None, looks), None)) is None:
        raise DataError(f"{source.name} has no live trace to sort")
    sorting, read = sorting_of(tool, table, first, notes.warn), 0
    sorter = Sorter(stream.trace_bytes, len(sorting.gather + sorting.within), memory)
    with Progress("sisort, reading", source.total_traces and source.total_traces * stream.trace_bytes) as progress:
        for record in usable_records(source, notes.warn):
            keys = np.array([*(key(record) for key in chain(sorting.gather, sorting.within)), record.live])
            is_filler = words.is_filler(record) & stream.format.is_usp
            rows, read = ~is_filler if is_filler.any() else slice(None), read + len(record)
            sorter.add(record.block[rows, : stream.trace_bytes], keys[:, rows])
            progress.advance(len(record) * stream.trace_bytes)
    if table is not None and table.traces != str(read):
        notes.warn(f"{tool.table_path} was made from {table.traces} traces, and these are {read}")
    starts, numbers = _gathers(sorter.sort(), sorting)
    lengths = np.diff(starts)
    if sorting.sets_word and not sorting.numbers_by_key and lengths.mean() < _LEAST_FOLD:
        notes.warn(
            "hardly any traces share a midpoint; bin them, as with utop --set 'cdp = round((sx + gx) / 2 / 12.5)'"
        )
    low, high = -np.inf if tool.first_gather is None else tool.first_gather, tool.last_gather or np.inf
    if not len(kept := np.flatnonzero((low <= numbers) & (numbers <= high))):
        raise ParameterError(f"no gather is within -l and -m; their numbers are {numbers.min():g} to {numbers.max():g}")
    longest, numbers = int(lengths[kept].max()), numbers[kept]
    sorter.keep(np.repeat(np.isin(np.arange(len(lengths)), kept), lengths))
    notes.say(f"{counted(len(kept), 'gather')}, numbered {numbers[0]:g} to {numbers[-1]:g}, of up to {longest} traces")
    output = stream.keyed_by(*(word.word for word in sorting.words))
    parts = _parts(sorter.traces(), np.cumsum([0, *lengths[kept]]), output)

    def work(record: Record, notes: Notes) -> list[Record]:
        number = int(numbers[record.number - 1])
        words.number_usp_record(record, number, notes.warn)
        if sorting.sets_word:
            sorting.words[0].write(record, number)
        return [record]

    return remade(output, parts, source, longest, len(kept))._replace(work=work, writes=tuple(sorting.words))


def _cut(stream: Stream, end_ms: float | None) -> Stream:
    if not end_ms:
        return stream
    if (samples := int((stream.times_ms <= end_ms + 1e-9).sum())) < 2:
        raise ParameterError(f"-e {end_ms:g} leaves nothing of the traces; it is a time in ms")
    return replace(stream, samples=samples).resampled()


def _gathers(keys: Floats, sorting: Sorting) -> tuple[Integers, Floats]:
    """Where each gather starts, with the end of the last; and their numbers.

    As in any data set, a trace that is not live and has no number belongs to the gather that it stands in.
    """
    gather, live = keys[: len(sorting.gather)], keys[-1]
    rows = np.flatnonzero(gather.any(axis=0) | (live > 0))
    firsts = rows[np.append(True, np.diff(gather[:, rows]).any(axis=0))]
    numbers = sorting.sign * gather[-1, firsts] if sorting.numbers_by_key else np.arange(1.0, len(firsts) + 1)
    return np.array([0, *firsts[1:], len(live)]), numbers


def _parts(blocks: Iterator[Bytes], starts: Integers, stream: Stream) -> Iterator[Record]:
    """The blocks of traces, cut where gathers start."""
    done = 0
    for block in blocks:
        first, stop = np.searchsorted(starts, [done, done + len(block) - 1], "right")
        for gather, (start, end) in enumerate(pairwise([done, *starts[first:stop], done + len(block)]), first):
            skipped, is_last = int(start - starts[gather - 1]), bool(end == starts[gather])
            yield Record(stream, block[start - done : end - done], skipped=skipped, last=is_last, non_finite=0)
        done += len(block)
