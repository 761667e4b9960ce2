"""How SEG-Y differs from the other formats."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from usp.arrays import Floats, distinct
from usp.axes import TIME
from usp.errors import ParameterError, Warn
from usp.io.formats import first_sizes, text
from usp.io.formats.segy import file_header
from usp.io.formats.trace_header import SCALED_TIMES, TraceHeaderFormat, short_interval
from usp.io.formats.usp import line_header, packing
from usp.io.headers.tables import SEGY
from usp.io.headers.words import store, whole
from usp.record import Order, Record, Stream, Word

_TIME_FACTORS = (1, 10, 100, 1000, 10000)
_USP_DEAD_MARK = 30000  # a mark in tstat and not a real static, so it is ignored in choosing the time scalar


_LARGEST_POWER = 64  # of 2, in a weighting factor that is no junk


class Segy(TraceHeaderFormat):
    name, title, suffixes = "segy", "SEG-Y", (".sgy", ".segy")
    holds_ibm = True

    def time_ms(self, record: Record, word: Word) -> Floats:
        return record.scaled(word, SEGY["sctrh"])

    def warn_of_headers(self, record: Record, warn: Warn) -> None:
        """SU's segyread applies the weighting factors and leaves them in the headers, so they count only in SEG-Y."""
        super().warn_of_headers(record, warn)
        stream, word = record.stream, SEGY["trwf"]
        if stream.first_header and not (record.encoding and record.encoding.is_weighted):
            powers, first = word.view(record.block, stream.order), stream.first_value(word)
            if distinct(powers) != {first} and 0 < np.abs(powers[record.live] - first).max(initial=0) <= _LARGEST_POWER:
                warn(
                    "the traces have different weighting factors (bytes 169-170), so their amplitudes do not compare; "
                    "--descale applies the factors"
                )

    def length_unit(self, stream: Stream) -> str | None:
        return {1: "m", 2: "ft"}.get(file_header.fields(stream)["units"])

    def header_text(self, stream: Stream) -> list[str]:
        return text.cards(stream.file_header[: text.BLOCK])

    def record_length(self, stream: Stream) -> int:
        return file_header.fields(stream)["traces"]

    def has_trailer(self, stream: Stream) -> bool:
        return file_header.has_trailer(stream)

    def recounted(self, stream: Stream, record_length: Callable[[int], int] | None = None) -> Stream:
        if record_length is not None and stream.traces_per_record is not None:
            stream = replace(stream, traces_per_record=record_length(stream.traces_per_record))
        stated = self.record_length(stream)
        length = stated if record_length is None else record_length(stated)
        return replace(stream, file_header=file_header.with_counts(stream, None if length == stated else length))

    def for_new_traces(self, stream: Stream, record_length: int) -> Stream:
        header = file_header.for_new_traces(stream, record_length)
        stream = first_sizes.with_record_length(stream, record_length)
        return replace(stream, file_header=header, key=SEGY["fldr"], restamp=True)

    def storable(self, stream: Stream, warn: Warn, *, is_converted: bool) -> Stream:
        exact, rounded = stream.interval_us, short_interval(stream)
        is_rounded = (
            exact is not None
            and stream.interval_axes.samples == TIME
            and not math.isclose(exact, rounded, rel_tol=1e-6)
        )
        if is_rounded and (is_converted or stream.restamp):
            warn(f"most SEG-Y readers will see an interval of {rounded} us; the exact {exact:g} is in bytes 3273-3280")
        return replace(first_sizes.with_record_length(stream, stream.traces_per_record), delay_ms=None)

    def with_new_header(self, stream: Stream, origin: Stream, warn: Warn) -> Stream:
        if origin.first_sizes.has_packed_headers and (packed := packing.file_header_in(line_header.history(origin))):
            stream = replace(stream, order=packed[0], file_header=packed[1])
            header = file_header.with_counts(stream, origin.traces_per_record, keep_trailer=False)
            return replace(stream, file_header=header)
        lines = origin.format.header_text(origin) or ["Converted from Seismic Unix data"]
        stream = replace(stream, order=">", file_header=file_header.new_file_header(stream, lines, origin.length_unit))
        return replace(stream, file_header=file_header.with_counts(stream, origin.traces_per_record))

    def refresh(self, source: Record, result: Record, warn: Warn) -> None:
        if (delays_ms := source.stated_delays_ms) is not None:
            self._set_delays(result, delays_ms, warn)

    def _set_delays(self, record: Record, delays_ms: Floats, warn: Warn) -> None:
        """Set every trace's delay. A fraction of a ms needs the time scalar, so the other times are rescaled too."""
        times = {word: self.time_ms(record, word) for word in SCALED_TIMES if word.name != "delrt"}
        times[SEGY["tstat"]][record.dead & (times[SEGY["tstat"]] == _USP_DEAD_MARK)] = 0
        numbers = np.append(list(times.values()), delays_ms)
        fitting = [factor for factor in _TIME_FACTORS if np.abs(numbers).max() * factor <= 0x7FFF] or [1]
        exact = (factor for factor in fitting if np.allclose(numbers * factor, np.rint(numbers * factor), 0, 1e-3))
        factor = next(exact, fitting[-1])
        limitation = f"SEG-Y keeps these times in steps of {1 / factor:g} ms"
        if factor > 1 or record.word(SEGY["sctrh"]).any():
            for word, values in times.items():
                store(record, word, whole(values * factor, limitation, warn, 1e-3), warn)
            store(record, SEGY["sctrh"], -factor if factor > 1 else 0, warn)
        store(record, SEGY["delrt"], whole(delays_ms * factor, limitation, warn, 1e-3), warn)

    def byte_order(self, stream: Stream, *, to_file: bool) -> Order:
        return stream.order

    def encode_file_header(self, stream: Stream, order: Order, sample_format: int) -> bytes:
        if order != stream.order and stream.extra_headers:
            raise ParameterError("the byte order of additional trace headers cannot be changed; keep the input's")
        return file_header.encode(stream, order, sample_format)

    def final_counts(self, stream: Stream, order: Order, traces: int, longest_record: int | None) -> dict[int, bytes]:
        if longest_record is None:
            return {}
        return {file_header.ENSEMBLE_OFFSET: struct.pack(order + "h", file_header.ensemble_word(longest_record))}
