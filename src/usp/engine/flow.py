"""Running a flow in this process. A single tool is a flow of one."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from usp.engine.joining import split_after
from usp.engine.ledger import Ledger, commit_all
from usp.engine.leg import Leg, Outcome
from usp.engine.planning import plan_leg
from usp.engine.threads import SharedIterator, core_count, ordered_map
from usp.errors import ClosedPipeError, DataError, raised_by
from usp.io.files.output import OutputFile
from usp.io.streams.dataset import Dataset, FileDataset, Input, Relay
from usp.io.streams.writer import Encoder, Writer
from usp.progress import Progress
from usp.record import Record
from usp.tool.base import Tool


def threads_asked_for(ledgers: Sequence[Ledger]) -> int | None:
    """The most that any tool of a flow was given with --threads."""
    return max(ledger.tool.given.get(Tool.threads.key, 0) for ledger in ledgers) or None


class Count:
    """What an output must hold, worked out from the records that went in."""

    def __init__(self, traces: int = 0, longest_record: int = 0) -> None:
        self.traces, self.longest_record = traces, longest_record


def open_input(ledger: Ledger) -> FileDataset:
    with raised_by(ledger.tool.name):
        return FileDataset(ledger.tool.input_path, ledger.tool.overrides(), ledger.log.warn)


def write_flow(ledgers: Sequence[Ledger], source: Input, threads: int | None, *, keep_records: bool = False) -> None:
    """Run the tools into the last one's output, and commit their other files and then that."""
    with ExitStack() as stack:
        file = stack.enter_context(OutputFile(ledgers[-1].tool.output_path))
        flow = Flow(ledgers, source, threads, stack, keep_records=keep_records, is_mid_pipeline=file.is_pipe)
        writer = Writer(file, flow.leg.target, ledgers[-1].tool.output_order, ledgers[-1].log.warn)
        try:
            for record in flow.records(writer.encoder):
                writer.write(record.block)
            count = flow.count
            writer.finish(count.traces, flow.trailer, count.longest_record if flow.leg.counts_ensemble else None)
        except ClosedPipeError:
            flow.commit(None)
        else:
            flow.commit(file)


class Flow:
    """Planned tools, each leg of which draws its records from the one before. `stack` closes all that it opens.

    Between legs the traces are grouped afresh, as the next tool of a shell pipeline would, unless `keep_records`.
    """

    def __init__(
        self,
        ledgers: Sequence[Ledger],
        source: Input,
        threads: int | None,
        stack: ExitStack,
        *,
        keep_records: bool = False,
        is_mid_pipeline: bool = False,
    ) -> None:
        self._ledgers, self._threads, self._stack = ledgers, threads, stack
        self._running: list[tuple[Sequence[Ledger], SharedIterator[Record]]] = []
        self.trailer = source.trailer
        for ledger in ledgers:
            stack.enter_context(ledger)
        progress = None
        while True:
            self.leg = plan_leg(ledgers, source)
            self._own, ledgers = split_after(self.leg, ledgers)
            keep_records &= not self.leg.regroups
            for further in self.leg.steps[0].plan.further:
                stack.callback(further.close)
            if (replacement := self.leg.steps[0].plan.replacement) is not None:
                source = stack.enter_context(closing(replacement))
                self.trailer = self.trailer if self.leg.steps[0].plan.keeps_trailer else replacement.trailer
            total = source.total_traces and source.total_traces * source.stream.trace_bytes
            if not self._running and (total or not is_mid_pipeline):
                progress = stack.enter_context(Progress(self._own[0].tool.name, total))
            self._source, self._progress, self.count, progress = source, progress, Count(), None
            if not ledgers:
                return
            source = stack.enter_context(closing(self._output_for(ledgers[0].tool, keep_records)))

    def _output_for(self, tool: Tool, keep_records: bool) -> Input:
        name, given, target = f"the output of {self.leg.steps[-1].name}", tool.overrides(), self.leg.target
        stream = replace(target, stale=target.stale & {"tracl"})
        with raised_by(tool.name):
            if keep_records:
                from usp.io.streams.given import as_given

                return as_given(stream, self.records(), name, given)
            return Dataset(stream, Relay(self.records()), name, given)

    def records(self, encoder: Encoder | None = None) -> Iterator[Record]:
        """The records of the last leg. A long one may come in parts."""
        records = run_leg(self.leg, self._own, self._source, self._threads, self.count, self._progress, encoder)
        shared = self._stack.enter_context(closing(SharedIterator(records)))
        self._running.append((self._own, shared))
        return shared

    def commit(self, output: OutputFile | None) -> None:
        """A tool whose records nobody wants any more still goes on until its pictures and tables are whole."""
        for ledgers, records in reversed(self._running):
            while any(ledger.needs_more_records for ledger in ledgers) and next(records, None) is not None:
                pass
            if records.failure is not None and any(ledger.needs_more_records for ledger in ledgers):
                raise records.failure
            records.close()  # its threads must stop drawing on the leg before
        commit_all(output, self._ledgers)


def run_leg(
    leg: Leg,
    ledgers: Sequence[Ledger],
    source: Input,
    threads: int | None,
    count: Count,
    progress: Progress | None = None,
    encoder: Encoder | None = None,
) -> Generator[Record]:
    """The leg's records in order. With an `encoder`, each block holds the bytes to write.

    `count` is kept up to date with what must come out, for the output to be checked against.
    """

    def encoded(records: list[Record]) -> list[Record]:
        if encoder is not None:
            for record in records:
                record.block = encoder.encode(record)
        return records

    def work(batch: list[Record]) -> Outcome:
        outcome = leg.work(batch)
        encoded(outcome.records)
        return outcome

    def counted(records: list[Record], due: int) -> list[Record]:
        before, count.traces = count.traces, count.traces + due
        for record in records:
            if leg.numbers_traces:
                order = leg.target.order if encoder is None else encoder.order
                leg.target.format.number_in_sequence(record.block, order, before)
            before += len(record)
            count.longest_record = max(count.longest_record, record.skipped + len(record))
        return records

    seen = traces_in = 0
    if isinstance(source, Dataset) and leg.steps[0].plan.neighbours is None and not leg.steps[0].plan.further:
        with raised_by(leg.steps[0].name):
            traces_in = source.skip_to(leg.needed.first)
        if progress is not None:
            progress.advance(traces_in * source.stream.trace_bytes)
    batches = source.batches(whole=leg.whole)
    for further in leg.steps[0].plan.further:
        batches = further.deliver(batches, source.name, ledgers[0].log.warn)
    batches = leg.arrange(batches)
    joins = not ledgers[0].tool.has_shell  # a Python program goes on after the flow
    with closing(ordered_map(work, batches, threads or core_count(), _batch_bytes, joins=joins)) as outcomes:
        for outcome in outcomes:
            for ledger, notes in zip(ledgers, outcome.notes, strict=True):
                ledger.enter(notes)
            seen, traces_in = outcome.last_number, traces_in + outcome.traces_in
            if progress is not None:
                progress.advance(outcome.traces_in * source.stream.trace_bytes)
            yield from counted(outcome.records, outcome.traces_due)
    if traces_in < (source.total_traces or 0) and not leg.needed.ends_before(seen + 1):
        raise DataError(f"{source.name} shrank from {source.total_traces} to {traces_in} traces during the run; rerun")
    last_records = encoded(leg.finish(ledgers, seen))
    yield from counted(last_records, sum(map(len, last_records)))


def _batch_bytes(batch: list[Record]) -> int:
    return sum(record.block.nbytes for record in batch)
