"""Reading and writing data sets from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import chain

from usp import record as core
from usp.api.record import Record, working_copy
from usp.engine.flow import Count
from usp.errors import ParameterError
from usp.io.files.output import OutputFile
from usp.io.formats.convert import check_joinable, convert, converted_stream
from usp.io.formats.registry import SEGY, SU, output_format
from usp.io.formats.samples import non_finite_warning
from usp.io.formats.segy import file_header
from usp.io.headers.tables import SU_TRACE_COUNT
from usp.io.streams.dataset import FileDataset
from usp.io.streams.keys import warn_of_other_key
from usp.io.streams.writer import Writer
from usp.tool.arrays import call, warn
from usp.tool.shared import Reading, Writing


def read(
    path: str | os.PathLike[str],
    *,
    key: str | int | None = None,
    interval_ms: float | None = None,
    samples: int | None = None,
    sample_format: str | int | None = None,
    byte_order: str | None = None,
    input_format: str | None = None,
    salvage: bool = False,
    delay_ms: float | None = None,
    descale: bool = False,
) -> Iterator[Record]:
    """Yield the records of a data set, one at a time. What is not stated here is taken from the file.

    Parameters
    ----------
    path
        A USP, SEG-Y, SU or SEG-2 file. The format is told from its bytes.
    key
        The header word whose runs are the records, or "none" for one record.
    interval_ms
        The sample interval, in ms.
    samples
        The number of samples in a trace.
    sample_format
        How the samples are stored: "ibm", "ieee", "int16" and so on, or a SEG-Y code.
    byte_order
        "big" or "little".
    input_format
        "usp", "segy", "su" or "seg2".
    salvage
        Whether to keep the whole traces of a file that is cut short. Otherwise that is an error.
    delay_ms
        The time of every trace's first sample, in ms.
    descale
        Whether to multiply the samples by SEG-2's descaling factors, or SEG-Y's weighting factors.

    Examples
    --------
    >>> for shot in usp.read("shots.sgy"):
    ...     print(shot)
    <usp.Record 1 of 24 traces, 250 samples at 4 ms, offset 25 to 600>
    <usp.Record 2 of 24 traces, 250 samples at 4 ms, offset 25 to 600>
    """
    with call(Reading) as this:
        given = this.parameters(
            {
                Reading.key: key,
                Reading.interval_ms: interval_ms,
                Reading.samples: samples,
                Reading.sample_format: sample_format,
                Reading.byte_order: byte_order,
                Reading.input_format: input_format,
                Reading.salvage: salvage,
                Reading.delay_ms: delay_ms,
                Reading.descale: descale,
            }
        )
        with closing(FileDataset(os.fspath(path), given.overrides(), this.warn)) as source:
            warn_of_other_key(source.stream, this.warn)
            warn_once = cache(this.warn)
            for record in source.records(whole=True):
                record.stream.format.warn_of_headers(record, warn_once)
                if record.non_finite:
                    warn(f"record {record.number}: {non_finite_warning(record.non_finite)}")
                yield Record._of(record)


def write(
    path: str | os.PathLike[str],
    records: Record | Iterable[Record],
    *,
    format: str | None = None,
    traces: int | None = None,
    ibm: bool = False,
    output_byte_order: str | None = None,
) -> None:
    """Write records as a data set. The file appears under its name only when it is complete.

    Parameters
    ----------
    path
        The file to write.
    records
        One record or many, all of one sample count and interval. An iterator is written as it comes, so it may be of
        any size.
    format
        "usp", "segy" or "su". By default it is what the file's suffix says, or else the first record's.
    traces
        The number of traces to which USP records are filled with dead ones. By default it is the longest record of a
        list, or the first of an iterator.
    ibm
        Whether to write SEG-Y samples as IBM floats.
    output_byte_order
        "big" or "little". By default it is what the commands would write.

    Examples
    --------
    >>> usp.write("reversed.su", (shot.with_samples(-shot.samples) for shot in usp.read("shots.sgy")))
    >>> len(list(usp.read("reversed.su")))
    2
    """
    records = [records] if isinstance(records, Record) else records
    copies = (working_copy(record, position) for position, record in enumerate(records, 1))
    first = next(copies, None)
    if first is None:
        raise ParameterError("there are no records to write")
    lengths = [len(one.samples) for one in records if isinstance(one, Record)] if isinstance(records, Sequence) else []
    with call(Writing) as this, OutputFile(os.fspath(path)) as file:
        given = this.parameters(
            {Writing.format: format, Writing.traces: traces, Writing.output_order: output_byte_order}
        )
        target = _target(first, lengths, os.fspath(path), given)
        if not target.format.is_usp:
            given.warn_unused(this.warn, "as the output is not USP", Writing.traces)
        if ibm and not target.format.holds_ibm:
            raise ParameterError("only SEG-Y holds IBM floats")
        writer, count = Writer(file, target, given.output_order, this.warn, ibm=ibm), Count()
        like_first = replace(target, interval_us=first.stream.interval_us)
        restamping = writer.encoder._replace(stream=replace(target, restamp=True))
        for record in chain([first], copies):
            check_joinable(like_first, record.stream, ("record 1", f"record {record.number}"))
            encoder = writer.encoder if record.stream == first.stream else restamping
            block = encoder.encode(convert(record, target, this.warn))
            if "tracl" in record.stream.stale and not block[:, :8].any():
                encoder.number(block, count.traces)
            writer.write(block)
            count.traces += target.traces_per_record or len(record)
            count.longest_record = max(count.longest_record, len(record))
        has_new_header = first.stream.format != target.format or "tracl" in first.stream.stale
        writer.finish(count.traces, longest_record=count.longest_record if has_new_header else None)
        file.commit()


def _target(first: core.Record, lengths: list[int], path: str, given: Writing) -> core.Stream:
    """The stream to write. `lengths` are those of all the records, if they are known."""
    format = output_format(given.format, path, first.stream.format)
    target = replace(converted_stream(first.stream, format, warn), record_count=None)
    if format == SEGY:
        return replace(target, file_header=file_header.with_counts(target, None, keep_trailer=False))
    if format == SU:
        has_other_count = lengths and sum(lengths) != first.word(SU_TRACE_COUNT)[0]
        return format.recounted(target) if has_other_count else target
    return replace(target, traces_per_record=given.traces or max(lengths, default=len(first)))
