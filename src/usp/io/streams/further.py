"""A tool's further input, whose samples are delivered with each record of its main input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from enum import Enum, auto
from itertools import islice

import numpy as np

from usp.arrays import Floats
from usp.errors import DataError, Warn
from usp.io.files.source import ByteSource
from usp.io.formats.samples import non_finite_warning
from usp.io.formats.undefined import report_undefined
from usp.io.streams.dataset import FileDataset, Source
from usp.limits import PARAMETER_FILE_BYTES
from usp.overrides import Overrides
from usp.record import Record
from usp.wording import counted


class Supply:
    """A data set's traces, so many at a time, whatever its records."""

    def __init__(self, source: Source) -> None:
        self._records = source.records(whole=False)
        self._rest: Record | None = None
        self.taken = self.non_finite = self._left = 0
        self.is_between_records = True

    def next_is_dead(self) -> bool:
        return self._has_more() and self._rest is not None and bool(self._rest.dead[0])

    def _has_more(self) -> bool:
        if not self._rest and (record := next(self._records, None)) is not None:
            self._rest, self.non_finite = record, self.non_finite + (record.non_finite or 0)
        return bool(self._rest)

    def take(self, count: int) -> list[Record]:
        """In as many parts as they came in. There are fewer only at the end of the data."""
        parts = []
        while count and self._has_more():
            assert self._rest is not None
            part, self._rest = self._rest.part(slice(0, count)), self._rest.part(slice(count, None))
            parts.append(part)
            count, self.taken, self.is_between_records = count - len(part), self.taken + len(part), part.last
        return parts

    def drain(self) -> int:
        """How many traces there were in all."""
        self._left += len(self._rest or ()) + sum(map(len, self._records))
        self._rest = None
        return self.taken + self._left


def bytes_or_traces(path: str, warn: Warn) -> bytes | Further:
    """The data set that a file or pipe holds, or its bytes if they are text."""
    source = ByteSource(None if path == "-" else path)
    if b"\0\0\0" in source.peek(0, 4096):
        return Further(source, warn)
    with closing(source):
        return source.peek(0, PARAMETER_FILE_BYTES)


class Pairing(Enum):
    """What a further input holds for the main one."""

    SAME_SHAPE = auto()
    TRACE_FOR_RECORD = auto()
    ONE_FOR_ALL = auto()  # one record, or one trace


class Further:
    """The samples reach `work` as `record.further`: a row for each trace, or one for all. Dead traces are zeros."""

    def __init__(self, path: str | ByteSource | None, warn: Warn, pairing: Pairing = Pairing.SAME_SHAPE) -> None:
        """Open it in the tool's `prepare`, since a plan may be made twice and a pipe can be read only once."""
        self.source, self.pairing = FileDataset(path, Overrides(), warn), pairing
        self.stream, self.name = self.source.stream, self.source.name

    def likely_pairing(self, main: Source) -> Pairing:
        """Judged by the first records of each."""
        own, theirs = (list(islice(one.scan(len, whole=True), 2)) for one in (self.source, main))
        if own == [1] or (own == theirs[:1] and len(theirs) > 1):
            return Pairing.ONE_FOR_ALL
        is_alike = own[0] == theirs[0] or self.source.total_traces == (main.total_traces or -1)
        is_padded = self.stream.format.is_usp != main.stream.format.is_usp and len(own) == len(theirs)
        return Pairing.SAME_SHAPE if is_alike or (is_padded and own[0] > 1) else Pairing.TRACE_FOR_RECORD

    def deliver(self, batches: Iterator[list[Record]], main: str, notes_warn: Warn) -> Iterator[list[Record]]:
        """`main` is the name of the input that the batches come from."""
        supply, traces, record = Supply(self.source), 0, None
        for_all = self._samples(supply.take(2**62), notes_warn) if self.pairing is Pairing.ONE_FOR_ALL else None
        for batch in batches:
            for record in batch:
                traces += len(record)
                if self.pairing is Pairing.SAME_SHAPE:
                    samples = self._same_traces(record, supply, notes_warn)
                elif self.pairing is Pairing.TRACE_FOR_RECORD:
                    if not record.skipped:
                        for_all = self._samples(supply.take(1), notes_warn)
                    samples = for_all
                else:
                    samples = None if for_all is None else _rows_for(record, for_all)
                if samples is None:
                    length = counted(record.skipped + len(record), "trace")
                    raise self._misfit(supply, main, f"{length} in record {record.number}, {traces} up to there")
                record.further = (*record.further, samples)
            yield batch
        if record is not None and supply.drain() > supply.taken:
            raise self._misfit(supply, main, f"{counted(traces, 'trace')} in {counted(record.number, 'record')}")
        if supply.non_finite:
            notes_warn(f"{self.name}: {non_finite_warning(supply.non_finite)}")

    def _same_traces(self, record: Record, supply: Supply, warn: Warn) -> Floats | None:
        """USP fills its records with dead traces, which the other input need not have."""
        is_filled = record.stream.format.is_usp and not self.stream.format.is_usp
        parts = supply.take(int(np.flatnonzero(record.live).max(initial=0)) + 1 if is_filled else len(record))
        while sum(map(len, parts)) < len(record) and not supply.is_between_records and (more := supply.take(1)):
            parts += more
        while record.last and self.stream.format.is_usp and not supply.is_between_records:
            if record.stream.format.is_usp or not supply.next_is_dead():
                break
            supply.take(1)
        samples, has_records = self._samples(parts, warn), self.stream.key or self.stream.traces_per_record
        if samples is None or record.live[len(samples) :].any() or (len(samples) < len(record) and not is_filled):
            return None
        if record.last and has_records and not supply.is_between_records:
            return None
        return np.pad(samples, ((0, len(record) - len(samples)), (0, 0))) if len(samples) < len(record) else samples

    def _samples(self, parts: list[Record], warn: Warn) -> Floats | None:
        for part in parts:
            report_undefined(part, lambda message: warn(f"{self.name}, {message}"))
            part.samples[~part.live] = 0
            if (part.delays_ms[part.live] != self.stream.first_delay_ms).any():
                warn(f"the traces of {self.name} have different delays, and are paired sample by sample all the same")
        return np.concatenate([part.samples for part in parts]) if parts else None

    def _misfit(self, supply: Supply, main: str, its_shape: str) -> DataError:
        wanted = {
            Pairing.SAME_SHAPE: "the same shape",
            Pairing.TRACE_FOR_RECORD: "one trace for each record",
            Pairing.ONE_FOR_ALL: "one trace, or one record as long as each",
        }[self.pairing]
        own = counted(supply.drain(), "trace")
        if self.stream.traces_per_record:
            own += f" in records of {self.stream.traces_per_record}"
        return DataError(f"{self.name} has {own}, but {main} has {its_shape}; it must have {wanted}")

    def close(self) -> None:
        self.source.close()


def _rows_for(record: Record, samples: Floats) -> Floats | None:
    """The part of one record for all that stands beside this part of a record."""
    if len(samples) == 1:
        return samples
    stop = record.skipped + len(record)
    return samples[record.skipped : stop] if stop == len(samples) or (stop < len(samples) and not record.last) else None
