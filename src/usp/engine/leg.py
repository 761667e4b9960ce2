"""A step is one tool's plan, held to what it declared. A leg is steps that one record can go through on one thread."""

from __future__ import annotations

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
from usp.errors import DataError, ParameterError, UspError, raised_by
from usp.io.formats.convert import convert
from usp.io.formats.samples import all_finite, decode, make_usable, non_finite_warning
from usp.io.formats.undefined import report_undefined
from usp.record import Record, Stream
from usp.span import EVERYTHING, Span
from usp.tool.base import Selection, Tool
from usp.tool.notes import Notes, Totals
from usp.tool.options import Kind, Others
from usp.tool.plan import NON_FINITE, Needs, Plan, Shape

ENDLESS = 2**62  # stands for the length of a record whose end has not come yet


class Step(NamedTuple):
    name: str  # of the tool
    plan: Plan
    input: Stream
    output: Stream
    selection: Selection = Selection()
    wants_labels: bool = False  # whether the user named a last record, which might have been meant as a RecNum

    @classmethod
    def of(cls, tool: Tool, plan: Plan, input: Stream) -> Step:
        name, names_last = tool.name, any(numbers.span.last is not None for numbers in tool.record_numbers)
        plan = plan._replace(shape=_less_dropped(plan.shape, tool.selection))
        if plan.needs is not Needs.RECORD and (plan.shape.copies > 1 or isinstance(plan.shape.traces, int)):
            raise _broken(name, "makes new records from old ones, but does not ask for them whole (Needs.RECORD)")
        output = plan.output or input
        if plan.output is None and plan.shape.traces not in (None, EVERYTHING.size):
            output = output.off_axis()
        if _sampling(output) != _sampling(input):
            output = output.resampled()
        passes = any(tool.selection.span(kind, Others.PASS) != EVERYTHING for kind in (Kind.RECORDS, Kind.TRACES))
        if passes and (_sampling(output) != _sampling(input) or not plan.shape.keeps_all):
            raise ParameterError(
                "every trace must change alike here, so none can be left out of a range; choose traces with editt first"
            )
        return cls(name, plan, input, output, tool.selection, names_last)

    def run(self, record: Record, notes: Notes) -> list[Record]:
        if self.plan.sees_non_finite:
            decode(record)
        else:
            make_usable(record)
        if record.non_finite:
            notes.add(NON_FINITE, record.non_finite)
            record.non_finite = 0
        shape, number, is_last = self.plan.shape, record.number, record.last
        before, after = shape.traces_out(record.skipped), shape.traces_out(record.skipped + len(record))
        results = [result for result in self._work_on_chosen(record, notes) if len(result)]
        lengths, declared = [len(result) for result in results], [after - before] * shape.copies * (after > before)
        if lengths != declared:
            raise _broken(self.name, f"made records of {lengths} traces from record {number}, but declared {declared}")
        for result in results:
            self._check_samples(result, number)
            result.skipped, result.last = before, is_last or after == shape.traces_out(ENDLESS)
        return results

    def _work_on_chosen(self, record: Record, notes: Notes) -> list[Record]:
        selection, chosen = self.selection, record
        if not selection.span(Kind.RECORDS, Others.PASS).holds(record.number):
            return [record]
        if selection.other_traces and selection.traces != EVERYTHING:
            chosen = record.part(selection.traces.within(len(record), record.skipped))
            chosen.opening = record.opening_headers
        if self.plan.computes and len(chosen):
            report_undefined(chosen, notes.warn)
        results = self.plan.work(chosen, notes) if len(chosen) or self.plan.needs is Needs.RECORD else []
        if any(result.has_new_words for result in results) and not self.plan.writes:
            raise _broken(self.name, "set a header word, but did not declare that (Plan.writes)")
        if chosen is record or selection.other_traces is Others.DROP:
            return results
        for result in results:
            chosen.block[:] = result.block
        return [record]

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        results = self.plan.finish(totals, notes)
        if results and self.plan.shape.copies:
            raise _broken(self.name, "made records at the end, but did not declare that (Shape.copies of 0)")
        for result in results:
            self._check_samples(result, result.number)
        return results

    def _check_samples(self, result: Record, number: int) -> None:
        is_declared = result.stream is self.input or _sampling(result.stream) == _sampling(self.output)
        if not is_declared or result.block.shape[1] != self.output.trace_bytes:
            raise _broken(
                self.name, f"made traces of {result.stream.sampling()}, but declared {self.output.sampling()}"
            )
        result.stream, result.non_finite = self.output, None if self.plan.sees_non_finite else 0
        if self.plan.computes and not all_finite(result.samples):
            raise DataError(f"the result for record {number} is too large for float32; scale the data down")


def _less_dropped(shape: Shape, selection: Selection) -> Shape:
    records, traces = (selection.span(kind, Others.DROP) for kind in (Kind.RECORDS, Kind.TRACES))
    if traces != EVERYTHING and not isinstance(shape.traces, int):
        traces_out = shape.traces_out
        shape = shape._replace(traces=lambda count: traces_out(traces.size(count)))
    return shape if records == EVERYTHING else shape._replace(records=records)


def _sampling(stream: Stream) -> tuple[object, ...]:
    return stream.format, stream.samples, stream.interval_us, stream.delay_ms, stream.axes


def _broken(name: str, what: str) -> UspError:
    return UspError(f"{name} {what}; this is a fault in the tool's plan, so please report it")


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

    @property
    def regroups(self) -> bool:
        """Whether the records that come out are to be found afresh, even if a Python program gave those that go in."""
        return self.shape.joins or bool(self.steps[-1].plan.writes)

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


def states_new_length(stream: Stream, target: Stream) -> bool:
    """Whether the target's file header has a place for the length of a record, which the stream's did not give."""
    has_place = target.format.record_length(target) is not None
    return has_place and stream.format != target.format and stream.traces_per_record is None
