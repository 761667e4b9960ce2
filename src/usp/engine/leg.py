"""A leg of a flow: steps that see the same records, so that one record can go through them all on one thread."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from usp.engine.ledger import Ledger
from usp.engine.record_numbers import (
    LABELS,
    Labels,
    check_first_records,
    check_first_trace,
    check_last_records,
    count_chosen_traces,
)
from usp.engine.step import ENDLESS, Step
from usp.engine.target import states_new_length
from usp.errors import raised_by
from usp.io.formats.convert import convert
from usp.io.formats.samples import non_finite_warning
from usp.record import Record, Stream
from usp.span import EVERYTHING, Span
from usp.tool.notes import Notes
from usp.tool.plan import NON_FINITE, Needs, Shape


class Outcome(NamedTuple):
    """What came of one batch of records."""

    records: list[Record]
    notes: list[Notes]  # one for each step
    last_number: int  # of the records that went in
    traces_in: int
    traces_due: int  # that the output must hold for them


class Leg(NamedTuple):
    """Only its last step may change the stream or the shape of the records. It can be sent to another machine."""

    steps: list[Step]
    target: Stream  # the last step's output, in the format that is written

    @property
    def shape(self) -> Shape:
        return self.steps[-1].plan.shape

    @property
    def whole(self) -> bool:
        """Whether records must come whole."""
        return any(step.plan.needs is Needs.RECORD for step in self.steps)

    @property
    def needed(self) -> Span:
        """The records that must be read. A SEG-Y file with text after its last trace is read to the end, to copy it."""
        first, last = self.shape.records
        return Span(first if len(self.steps) == 1 else 1, None if self.target.format.has_trailer(self.target) else last)

    @property
    def numbers_traces(self) -> bool:
        """Whether the output needs trace sequence numbers that the input does not have."""
        return "tracl" in self.steps[-1].output.stale

    @property
    def counts_ensemble(self) -> bool:
        """Whether the output's SEG-Y header is new, so that its record length is ours to state."""
        return states_new_length(self.steps[-1].output, self.target)

    def traces_written(self, number: int, length: int, first: int, stop: int) -> int:
        """How many traces come out for traces `first` (from 0) up to `stop` of an input record of this length."""
        shape = self.shape
        before, after = shape.traces_out(first), shape.traces_out(stop)
        if not shape.records.holds(number) or before == after:
            return 0
        if after == shape.traces_out(length):
            after = max(after, self.target.traces_per_record or 0)  # USP fills a short record with dead traces
        return (after - before) * shape.copies

    def margins(self, wanted: Span) -> tuple[list[int], list[int]]:
        neighbours = self.steps[0].plan.neighbours
        return ([], []) if neighbours is None else neighbours.margins(wanted)

    def arrange(self, batches: Iterator[list[Record]], wanted: Span = EVERYTHING) -> Iterator[list[Record]]:
        """The batches to work on, up to the last that is needed."""
        needed, neighbours = self.needed, self.steps[0].plan.neighbours
        with raised_by(self.steps[0].name):
            for batch in batches if neighbours is None else neighbours.arrange(batches, wanted):
                yield batch
                if needed.ends_before(batch[-1].number + batch[-1].last):
                    return

    def work(self, batch: list[Record]) -> Outcome:
        records, all_notes = batch, [Notes() for _ in self.steps]
        for record in batch:
            record.stream.format.warn_of_headers(record, all_notes[0].warn)
        last_number, traces_in, due = batch[-1].number, sum(map(len, batch)), sum(map(self._traces_due, batch))
        for step, notes in zip(self.steps, all_notes, strict=True):
            if step.wants_labels:
                notes.add(LABELS, Labels.of(batch))
            count_chosen_traces(step.selection, records, notes)
            with raised_by(step.name):
                kept = (record for record in records if step.plan.shape.records.holds(record.number))
                records = [result for record in kept for result in step.run(record, notes)]
        with raised_by(step.name):
            records = [convert(record, self.target, notes.warn) for record in records]
        return Outcome(records, all_notes, last_number, traces_in, due)

    def _traces_due(self, record: Record) -> int:
        stop = record.skipped + len(record)
        return self.traces_written(record.number, stop if record.last else ENDLESS, record.skipped, stop)

    def finish(self, ledgers: Sequence[Ledger], records_seen: int) -> list[Record]:
        """Make the tools' last checks, and return their last records."""
        written = []
        for step, ledger in zip(self.steps, ledgers, strict=True):
            notes = Notes()
            with raised_by(step.name):
                check_first_records(ledger.tool, records_seen)
                check_first_trace(step.selection, ledger.totals)
                check_last_records(ledger.tool, records_seen, ledger.totals.get(LABELS), notes.warn)
                written += [convert(one, self.target, notes.warn) for one in step.finish(ledger.totals, notes)]
            if count := ledger.totals.get(NON_FINITE):
                ledger.log.warn(non_finite_warning(count))
            ledger.enter(notes)
            ledger.is_finished = True
        return written
