"""Records from one format to another. `docs/formats.md` says what each direction keeps and loses."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from usp.errors import DataError, Warn
from usp.format import Format
from usp.io.formats import first_sizes
from usp.io.formats.layout import check_record_size
from usp.io.formats.usp import packing
from usp.io.headers.tables import SEGY, SEGY_IN_USP, USP
from usp.io.headers.words import store
from usp.record import NATIVE, Record, Stream


def converted_stream(stream: Stream, format: Format, warn: Warn) -> Stream:
    """The stream as it will be in `format`. For USP, the caller must still set the number of traces a record."""
    if format == stream.format:
        return format.storable(stream, warn, is_converted=False)
    if stream.extra_headers:
        warn("only SEG-Y has room for the additional trace headers, so they are dropped")
    result = Stream(
        format,
        NATIVE,
        stream.samples,
        stream.interval_us,
        key=SEGY["fldr"] if stream.format.is_usp else stream.key,
        outer_key=stream.outer_key,
        record_count=stream.record_count,
        delay_ms=stream.first_delay_ms,
        axes=stream.axes,
        first_sizes=stream.first_sizes._replace(has_packed_headers=False),
        restamp=True,
    )
    if (key := stream.declared_key) is not None:
        if format.is_usp:  # which keeps only some words
            result = replace(result, declared_key=key if all(word.name in SEGY_IN_USP for word in key) else None)
        else:
            result = result.keyed_by(*key) if stream.format.is_usp else replace(result, declared_key=key)
    result = first_sizes.with_record_length(result, stream.traces_per_record)
    return format.with_new_header(format.storable(result, warn, is_converted=True), stream, warn)


def check_joinable(first: Stream, other: Stream, names: tuple[str, str]) -> None:
    """Raise unless the traces of the two streams can stand in one data set."""
    differences = [
        (first.samples, other.samples, "samples a trace"),
        (first.interval_us or 0, other.interval_us or 0, "us between samples"),
    ]
    if first.extra_headers or first.format == other.format:
        differences.append((first.extra_headers, other.extra_headers, "additional trace headers"))
    if first.format.is_usp and other.format.is_usp:
        differences.append((first.first_delay_ms, other.first_delay_ms, "ms of delay"))
    if {first.length_unit, other.length_unit} == {"m", "ft"}:
        raise DataError(f"{names[1]} is in {other.length_unit}, but {names[0]} in {first.length_unit}; keep them apart")
    if first.axes != other.axes:
        own, foreign = first.axes.samples.quantity, other.axes.samples.quantity
        raise DataError(f"{names[1]} runs down in {foreign}, but {names[0]} in {own}; keep them apart")
    differences += [
        (first.first_sizes.samples, other.first_sizes.samples, "samples a trace before the transform"),
        (first.first_sizes.traces, other.first_sizes.traces, "traces a record before the transform"),
    ]
    for ours, theirs, what in differences:
        if not math.isclose(ours, theirs, rel_tol=1e-6):
            raise DataError(f"{names[1]} has {theirs:g} {what}, but {names[0]} has {ours:g}; keep them apart")


def convert(record: Record, target: Stream, warn: Warn) -> Record:
    """The record in the target's format. Going to USP, a short record is filled with dead traces."""
    result = _with_headers_of(target, record, warn)
    if packing.has_own_delays(record):
        record = replace(record, stream=replace(record.stream, delay_ms=None))
    target.format.refresh(record, result, warn)
    result.new_delays_ms = None
    return result


def _with_headers_of(target: Stream, record: Record, warn: Warn) -> Record:
    source = record.stream
    filling = _dead_traces_to_add(record, target)
    is_alike = source.format == target.format and source.order == target.order
    if is_alike and source.extra_headers == target.extra_headers and not filling:
        return replace(record, stream=target)
    from usp.io.formats.foreign_headers import carry_headers

    block = np.empty((len(record) + filling, target.trace_bytes), np.uint8)
    block[:, : target.samples_start] = 0
    result = Record(target, block[: len(record)], record.number, record.skipped, record.last)
    result.samples[:] = record.samples
    carry_headers(record, result, warn)
    if filling:
        fillers = Record(target, block[len(record) :], record.number, record.skipped + len(record))
        fillers.samples[:] = 0
        fillers.mark_dead(slice(None))
        store(fillers, USP["RecNum"], int(result.word(USP["RecNum"])[0]), warn)
        store(fillers, USP["TrcNum"], fillers.positions, warn, is_label=True)
    return replace(result, block=block)


def _dead_traces_to_add(record: Record, target: Stream) -> int:
    """How many dead traces bring the record to the target's fixed length. Only a record's last part gets any."""
    if target.traces_per_record is None:
        return 0
    missing = target.traces_per_record - record.skipped - len(record)
    if missing < 0:
        traces = f"{record.skipped + len(record)}{'' if record.last else ' or more'}"
        raise DataError(
            f"record {record.number} has {traces} traces, but the USP output was begun with "
            f"{target.traces_per_record} a record; state the longest with --traces N"
        )
    if record.last:
        check_record_size(target, missing, record.number)
    return missing if record.last else 0
