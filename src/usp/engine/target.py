"""The stream that a leg writes: its format, and the counts and history that its file header must state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from usp.engine.leg import Step, states_new_length
from usp.errors import Warn
from usp.format import Format
from usp.io.formats.convert import converted_stream
from usp.io.streams.dataset import Dataset, Source
from usp.io.streams.given import GivenRecords
from usp.io.streams.keys import warn_of_other_key
from usp.limits import MEGABYTE
from usp.record import Record, Stream
from usp.tool.plan import Shape

_LONGEST_LOOK_BYTES = 32 * MEGABYTE


def target_stream(
    step: Step, source: Source, format: Format, traces: int | None, history: Iterable[str], warn: Warn
) -> Stream:
    """`traces` is the length of USP records, where the user states it."""
    stream, shape = step.output, step.plan.shape
    if not shape.keeps_all:
        fixed = shape.traces if isinstance(shape.traces, int) else None
        stream = stream.format.recounted(stream, lambda length: fixed or shape.traces_out(length))
    target = format.with_history(converted_stream(stream, format, warn), history, warn)
    if not format.is_usp:
        if traces is not None:
            warn("--traces has no effect, as the output is not USP")
        if states_new_length(stream, target):
            target = format.recounted(target, lambda _: _first_length(shape, source))
        return replace(target, stale=target.stale - {"tracl"})
    warn_of_other_key(stream, warn)
    if stream.format == format and shape.keeps_all and traces is None:
        return target  # even if --key groups it otherwise, the data set keeps its shape
    is_stated = traces and source.total_traces is None
    longest, count = (traces, source.stream.record_count) if is_stated else record_lengths(shape, source)
    records = 1 if not shape.copies else count and max(shape.records.size(count) * shape.copies, 1)
    return replace(target, traces_per_record=traces or max(longest or 0, 1), record_count=records, key=None)


def _extent(record: Record) -> tuple[int, int, bool]:
    return record.number, record.skipped + len(record), record.last


def record_lengths(shape: Shape, source: Source) -> tuple[int, int | None]:
    """The longest record that will be written, and how many will be read, as far as either can be known.

    A file's headers are read once for this. Of a pipe, only the first record can be known.
    """
    stream, is_file = source.stream, source.total_traces is not None
    if stream.traces_per_record is not None:
        return shape.traces_out(stream.traces_per_record), stream.record_count
    if isinstance(source, GivenRecords) and source.extent:
        return source.extent
    if isinstance(shape.traces, int) and not is_file:
        return shape.traces, stream.record_count
    if isinstance(source, Dataset) and (index := source.record_index()) is not None:
        count = index.count(shape.records.last)
        lengths = (len(index.traces(number)) for number in range(shape.records.first, count + 1))
        return max(map(shape.traces_out, lengths), default=0), count
    longest = count = 0
    for count, traces, last in source.scan(_extent):
        if shape.records.holds(count) or not is_file:
            longest = max(longest, shape.traces_out(traces))
        if last and (shape.records.ends_before(count + 1) or not is_file):
            break
    return longest, count if is_file else stream.record_count


def _first_length(shape: Shape, source: Source) -> int:
    """The length of the first record that will be written, or 0 if its end is too far off to look for."""
    if isinstance(shape.traces, int):
        return shape.traces
    if isinstance(source, GivenRecords) and source.extent:
        return source.extent[0]
    for _, traces, last in source.scan(_extent):
        if last:
            return shape.traces_out(traces)
        if traces * source.stream.trace_bytes > _LONGEST_LOOK_BYTES:
            break
    return 0
