"""From transforms back to records of their first sizes, under their first headers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from usp.tool import DataError, Warn
from usp.tool.storage import (
    SU,
    WAVENUMBERS,
    FirstSizes,
    Format,
    GivenRecords,
    before_transform,
    clear_transform_words,
    convert,
    converted_stream,
    line_header,
    packed_records,
    packing,
    without_samples,
)
from usp.tool.work import GATHER, Accepts, Needs, Notes, Plan, Record, Shape, Source, Stream, words
from usp.tools.fftxy import Fftxy
from usp.tools.fftxy.picture import draw_pair
from usp.tools.fftxy.transform import inverse


def plan_back(tool: Fftxy, source: Source, format: Format, notes: Notes) -> Plan:
    _check(source.stream, source.name)
    first = source.stream.first_sizes
    way = _WayBack(tool, source.stream, format, notes.warn)
    notes.say(f"back to {first.traces} traces by {first.samples} samples; records {tool.kept_records}")
    if format.is_usp or not first.may_vary:
        shape = Shape(traces=first.traces)
        return Plan(way.work, way.output, shape, Needs.RECORD, accepts=Accepts.ANYTHING)

    # Only a record itself tells how long it was, and a plan must declare its lengths. So the work is done in reading.
    waiting: dict[int, Notes] = {}

    def restored() -> Iterator[Record]:
        for record in source.records(whole=True):
            if tool.kept_records.holds(record.number):
                (result,) = way.work(record, waiting.setdefault(record.number, Notes()))
                yield replace(result, non_finite=record.non_finite)
            else:
                yield Record.blank(way.output, 1)

    def pass_on(record: Record, notes: Notes) -> list[Record]:
        own = waiting.pop(record.number)
        notes.warnings += own.warnings
        notes.writes += own.writes
        return [record]

    records = GivenRecords(format.recounted(way.output, lambda _: first.traces), restored(), source.name)
    return Plan(pass_on, needs=Needs.RECORD, accepts=Accepts.ANYTHING, replacement=records)


def _check(stream: Stream, name: str) -> None:
    first = stream.first_sizes
    if stream.axes != WAVENUMBERS:
        raise DataError(f"{name} is not a transform that fftxy made, as it has no mark kk; leave out -R")
    if not (first.samples and first.traces):
        raise DataError(
            f"{name} does not state its first sizes (OrNTRC and OrNSMP), which -R needs; transform it again"
        )
    if stream.samples % 2 or stream.samples < 2 * first.samples:
        raise DataError(
            f"{name} has {stream.samples} samples a trace, which is not a whole transform of {first.samples}; "
            "do not cut a transform"
        )


class _WayBack:
    def __init__(self, tool: Fftxy, stream: Stream, format: Format, warn: Warn) -> None:
        self._tool, self._first = tool, stream.first_sizes
        first, stale = self._first, stream.stale & {"tracl"}
        # USP's headers are converted while they are still a transform's, which unpacks those that they carry.
        if stream.format.is_usp and not format.is_usp:
            stream = converted_stream(replace(stream, samples=first.samples), format, warn)
        self._marked_headers = replace(stream, samples=0, traces_per_record=None, axes=GATHER)
        if stream.format.is_usp:
            header = line_header.without_entries(stream, packing.is_file_header)
            stream, stale = replace(stream, file_header=header), stale | {"tracl"}
        stream = replace(stream, samples=first.samples, axes=first.axes, first_sizes=FirstSizes(), restamp=True)
        self._own_headers = replace(stream, samples=0, traces_per_record=None)
        output = converted_stream(replace(stream, traces_per_record=None), format, warn)
        self.output = replace(
            output, traces_per_record=first.traces if format.is_usp else None, stale=output.stale | stale
        )

    def work(self, record: Record, notes: Notes) -> list[Record]:
        first, output = self._first, self.output
        traces = min(first.traces, len(record) - int(before_transform.added(record).sum()))
        is_cut = len(record) < first.traces or len(record) != (first.filled_traces or len(record))
        is_cut |= first.wavenumbers < first.traces and first.carriers > 0
        if is_cut or not traces or (traces < first.traces and not (first.may_vary or output.format.is_usp)):
            raise DataError(
                f"record {record.number} has {len(record)} traces, which are not a whole transform of {first.traces}; "
                "do not cut a transform, or regroup it with --key"
            )
        transform, carriers = np.split(record.samples, [len(record) - first.carriers])
        with np.errstate(all="ignore"):  # the engine reports a result that is too large
            samples, is_real = inverse(transform, traces, first.samples)
        if not is_real:
            notes.warn("the transform is no longer symmetric about the origin, so the real part of its inverse is kept")
        headers = self._headers(replace(record, block=record.block[:traces]), notes.warn)
        result = Record(output, np.empty((len(headers), output.trace_bytes), np.uint8), record.number)
        result.block[:, : output.samples_start] = headers.block
        result.samples[:traces], result.samples[traces:] = samples, 0
        not_live = np.flatnonzero(before_transform.not_live(record)[:traces])
        result.samples[not_live] = 0
        for carrier in carriers:
            if (row := carrier[0] - 1) in not_live:
                result.samples[int(row)] = carrier[len(carrier) // 2 :][: first.samples]
            elif carrier.any():
                notes.warn("the last traces of the transform were changed, so auxiliary ones come back as zeros")
        if self._tool.plots(record):
            notes.draw(self._tool.plot_path, draw_pair, result, record, reverse=True)
        return [result]

    def _headers(self, record: Record, warn: Warn) -> Record:
        """As they were, in the output's format. USP fills a short record with dead traces."""
        headers, output = without_samples(record), replace(self.output, samples=0)
        if headers.stream.format != self._marked_headers.format:
            headers = convert(headers, self._marked_headers, warn)
        for _, packed in packed_records(headers):  # the output is USP, so say what it loses of these
            before_transform.restore(packed)
            if not headers.word(words.named(headers.stream, "RecNum")).any():  # it did not fit
                packed.stream = replace(packed.stream, key=words.find_word("fldr", packed.stream))
            convert(packed, replace(output, traces_per_record=None), warn)
        packing.clear(headers)
        if record.stream.format == SU:
            clear_transform_words(headers)
        before_transform.restore(headers)
        return convert(replace(headers, stream=self._own_headers), output, warn)
