"""From records to their transforms: the sizes, and headers from which the way back can restore the records."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from usp.methods.spread import warn_of_gaps
from usp.tool import DataError, limits
from usp.tool.storage import (
    MOST_CARRIERS,
    WAVENUMBERS,
    FirstSizes,
    Format,
    before_transform,
    check_record_size,
    convert,
    converted_stream,
)
from usp.tool.work import (
    OFFSET,
    Accepts,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    check_one_delay,
    fast_length,
    located,
    words,
)
from usp.tools.fftxy import Fftxy
from usp.tools.fftxy.picture import draw_pair
from usp.tools.fftxy.transform import forward


def plan_forward(tool: Fftxy, source: Source, format: Format, notes: Notes) -> Plan:
    stream = source.stream
    if stream.axes.is_transform:
        raise DataError(f"{source.name} is a transform already; add -R to go back")
    longest, may_vary, carriers = _record_length(tool, source)
    nx, ny = fast_length(longest), fast_length(stream.samples)
    length = nx + carriers
    if 2 * ny > limits.SAMPLES_PER_TRACE:
        raise DataError(f"the transform's traces would have {2 * ny} samples, past the limit; shorten the input's")
    first = FirstSizes(stream.samples, longest, length, stream.axes, may_vary, carriers=carriers)
    marked = replace(
        stream, samples=2 * ny, axes=WAVENUMBERS, first_sizes=first, traces_per_record=length, restamp=True
    )
    check_record_size(marked, length, 1)
    output = converted_stream(marked, format, notes.warn)
    if format.is_usp:
        output = replace(output, traces_per_record=length)
    own_headers, output_headers = replace(marked, samples=0), replace(output, samples=0)
    notes.say(f"{longest} traces by {stream.samples} samples, filled to {nx} by {ny}; records {tool.kept_records}")
    notes.say(f"kx = 0 is on trace {nx // 2 + 1}, and ky = 0 on sample {ny // 2 + 1}")

    def work(record: Record, notes: Notes) -> list[Record]:
        if len(record) > longest:
            raise DataError(
                f"record {record.number} has {len(record)} traces, but the transform was begun for {longest}; "
                "state the longest with --traces N"
            )
        live = record.live
        check_one_delay(record, notes.warn)
        if stream.axes.traces == OFFSET:
            warn_of_gaps(record, notes.warn)
        carried, lost = np.split(np.flatnonzero(record.auxiliary), [carriers])
        if record.samples[lost].any():
            problem = "auxiliary, but the transform has no room left for such samples, so they come back as zeros"
            notes.warn(located(record.number, record.positions[lost], f"{problem}; hdrswap can restore them"))
        result = Record(output, np.empty((length, output.trace_bytes), np.uint8), record.number)
        result.samples[nx:] = 0  # each carrier has the position of its trace, and then the samples among the phases
        result.samples[nx:][: len(carried), 0] = carried + 1
        result.samples[nx:][: len(carried), ny : ny + stream.samples] = record.samples[carried]
        record.samples[~live] = 0
        rows = np.minimum(np.arange(length), len(record) - 1)  # an added trace has the last one's header
        headers = Record(own_headers, record.block[rows, : stream.samples_start], record.number)
        added = np.arange(length) >= len(record)
        before_transform.mark(headers, ~live[rows] & ~added, added)
        if stream.format.is_usp and added.any():
            numbers = np.where(added, headers.positions, headers.word(words.named(stream, "TrcNum")))
            words.store(headers, words.named(stream, "TrcNum"), numbers, notes.warn, is_label=True)
        result.block[:, : output.samples_start] = convert(headers, output_headers, notes.warn).block
        with np.errstate(all="ignore"):  # the engine reports a result that is too large
            forward(record.samples, result.samples[:nx])
        if tool.plots(record):
            notes.draw(tool.plot_path, draw_pair, record, result, reverse=False)
        return [result]

    return Plan(work, output, Shape(traces=length), Needs.RECORD, accepts=Accepts.ANY_AXIS)


def _extent(part: Record) -> tuple[int, int, bool, int]:
    return part.number, part.skipped + len(part), part.last, int(part.auxiliary.sum())


def _record_length(tool: Fftxy, source: Source) -> tuple[int, bool, int]:
    """The length to make room for, whether records may be shorter, and how many auxiliary traces they may have.

    One length serves all, so that a trace is the same kx in every record. Of a pipe, only one record is looked at.
    """
    stream, kept, is_file = source.stream, tool.kept_records, source.total_traces is not None
    lengths, length, auxiliary = set(), 1, Counter[int]()
    for number, length, is_whole, count in () if stream.format.is_usp else source.scan(_extent):
        auxiliary[number] += count * kept.holds(number)
        if is_whole and kept.holds(number):
            lengths.add(length)
            if not is_file or kept.ends_before(number + 1):
                break
    carriers = min(max(auxiliary.values(), default=0), MOST_CARRIERS)
    if stated := tool.longest_record or stream.traces_per_record:
        return stated, bool(tool.longest_record or (source.total_traces or 0) % stated), carriers
    return max(lengths, default=length), len(lengths) > 1 or not is_file, carriers
