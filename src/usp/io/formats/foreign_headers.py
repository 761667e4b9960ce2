"""Trace headers from one format or byte order to another. A run that keeps both never loads this."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from usp.arrays import Mask
from usp.errors import Warn
from usp.io.formats.registry import FORMATS, SU
from usp.io.formats.su.format import FEET, UNIT_WORD, clear_declaration, clear_transform_words, looks_like_float
from usp.io.formats.trace_header import SCALED_TIMES, TraceHeaderFormat, standard_reversal
from usp.io.formats.usp import packing, translation
from usp.io.headers import before_transform
from usp.io.headers.tables import SEGY, USP
from usp.io.headers.words import store, whole
from usp.record import Record, Stream

_SU_COUNT_AND_MARK = slice(204, 210)  # SU's ntr and mark, where SEG-Y has its transduction constant
_SU_PLOT_WORDS = slice(180, 192)
_SU_UNSCALE = slice(200, 204)


def carry_headers(record: Record, result: Record, warn: Warn) -> None:
    """Fill the result's blank headers from the record's."""
    source, target = record.stream, result.stream
    if source.format == SU != target.format and (source.declared_key is not None or not source.axes.letters):
        clear_declaration(record := without_samples(record))
    if source.format == target.format:
        _copy_headers(record, result)
    elif source.axes.is_transform:
        _translate_transform(record, result, warn)
    elif not isinstance(source.format, TraceHeaderFormat):
        translation.from_usp(record, result, warn)
    elif not isinstance(target.format, TraceHeaderFormat):
        translation.to_usp(record, source.format, result, warn)
    else:
        _copy_headers(record, result)
        _mend_between_segy_and_su(record, source.format, result, warn)
    is_new_to_su = target.format == SU != source.format and not source.first_sizes.has_packed_headers
    if is_new_to_su and result.headers[:, _SU_PLOT_WORDS].any():
        warn(
            "Seismic Unix takes the CDP coordinates and in-line numbers for d1, f1 and d2, which spoils its plots; "
            "pass the data through its segyclean first"
        )


def without_samples(record: Record) -> Record:
    """A copy of the record's headers, as traces of no samples."""
    stream = replace(record.stream, samples=0)
    return replace(record, stream=stream, block=record.block[:, : stream.samples_start].copy())


def packed_records(record: Record) -> Iterator[tuple[Mask, Record]]:
    """The SEG-Y or SU headers that a USP transform carries, and the traces that they belong to."""
    for rows, name, order, headers in packing.unpack(record):
        yield rows, Record(Stream(FORMATS[name], order, 0, record.stream.interval_us), headers, record.number)


def _translate_transform(record: Record, result: Record, warn: Warn) -> None:
    """A transform keeps what its traces were before it, and in USP it carries the other formats' headers whole."""
    source, target = record.stream.format, result.stream.format
    record = without_samples(record)
    if source == SU:
        clear_transform_words(record)
    not_live, added = before_transform.not_live(record), before_transform.added(record)
    if isinstance(source, TraceHeaderFormat) and isinstance(target, TraceHeaderFormat):
        _copy_headers(record, result)
        _mend_between_segy_and_su(record, source, result, warn)
    elif isinstance(source, TraceHeaderFormat):
        translation.to_usp(record, source, result, lambda _: None)  # what that loses is packed
        USP["StaCor"].view(result.headers, result.stream.order)[result.dead & ~record.dead] = 0
        before_transform.mark(result, not_live, added)
        packing.pack(record, result, warn)
    else:
        packed = list(packed_records(record))
        if sum(len(own) for _, own in packed) < len(record):
            translation.from_usp(record, result, warn)
            SEGY["tstat"].view(result.headers, result.stream.order)[not_live | added] = 0
            result.mark_dead(not_live)
            before_transform.mark(result, not_live, added)
        for rows, own in packed:
            unpacked = Record.blank(replace(result.stream, samples=0), len(own))
            _copy_headers(own, unpacked)
            if own.stream.format != target and isinstance(own.stream.format, TraceHeaderFormat):
                _mend_between_segy_and_su(own, own.stream.format, unpacked, warn)
            result.headers[rows] = unpacked.headers


def _copy_headers(record: Record, result: Record) -> None:
    """Copy the trace headers, and change their byte order if need be.

    Words are swapped by the widths in the SEG-Y standard whenever the format changes too.
    """
    source, target = record.stream, result.stream
    if source.order == target.order:
        shared = min(record.headers.shape[1], result.headers.shape[1])
        result.headers[:, :shared] = record.headers[:, :shared]
    else:
        reversal = source.format.header_reversal() if source.format == target.format else standard_reversal()
        result.headers[:, : len(reversal)] = record.headers[:, reversal]


def _mend_between_segy_and_su(record: Record, format: TraceHeaderFormat, result: Record, warn: Warn) -> None:
    """Clear what the other format's programs would take for something else, and apply SEG-Y's time scalar."""
    order = result.stream.order
    result.headers[:, _SU_COUNT_AND_MARK] = 0
    if format == SU:
        for name in ("cdpx", "cdpy", "iline", "xline", "sp"):
            SEGY[name].view(result.headers, order)[:] = record.word(SEGY[name])
        unscale = record.headers[:, _SU_UNSCALE].view(record.stream.order + "i4")[:, 0]
        result.headers[looks_like_float(unscale), _SU_UNSCALE] = 0
        UNIT_WORD.view(result.headers, order)[record.word(UNIT_WORD) == FEET] = 0
        SEGY["sctrh"].view(result.headers, order)[:] = 0  # unassigned in SU, where no time is scaled
    scalars = SEGY["sctrh"].view(result.headers, order)
    if (scaled := np.isin(np.abs(scalars), (10, 100, 1000, 10000))).any():
        for word in SCALED_TIMES:
            store(result, word, whole(format.time_ms(record, word), "SU keeps times in whole ms", warn), warn)
        scalars[scaled] = 0
