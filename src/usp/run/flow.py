"""Running stages in this process, from one input to one output. A single tool is a flow of one stage."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

from usp.io.dataset import Dataset, FileDataset, Relay, Survey
from usp.io.layout import Overrides
from usp.io.output import OutputFile
from usp.io.writer import Encoder, Writer, output_format
from usp.record import Format, Record
from usp.run.ledger import Ledger, commit_all, refuse_clashes
from usp.run.leg import Leg, Outcome, split_into_legs
from usp.run.log import Log
from usp.run.options import Arguments
from usp.run.progress import Progress
from usp.run.stage import Stage
from usp.run.threads import core_count, ordered_map


class Destination(NamedTuple):
    path: str | None
    format: str | None = None
    traces: int | None = None  # in each record, if the format is USP

    @classmethod
    def of(cls, arguments: Arguments) -> Destination:
        return cls(arguments["-O"], arguments["--format"], arguments["--traces"])

    @classmethod
    def between(cls, stage: Stage) -> Destination:
        """What a stage in the middle of a flow writes for the next."""
        return cls.of(stage.arguments)._replace(path=None)

    def format_for(self, default: Format) -> Format:
        return output_format(self.format, self.path, default)


def overrides(arguments: Arguments) -> Overrides:
    keys = ("--input-format", "--byte-order", "--sample-format", "--samples", "--interval", "--salvage")
    return Overrides(*(arguments[key] for key in keys))


def open_input(path: str | None, arguments: Arguments, log: Log) -> closing[FileDataset]:
    return closing(FileDataset(path, overrides(arguments), log.warn, arguments["--key"]))


def run_tool(stage: Stage, log: Log) -> None:
    arguments = stage.arguments
    refuse_clashes([stage], arguments["-N"], arguments["-O"])
    with open_input(arguments["-N"], arguments, log) as source, OutputFile(arguments["-O"]) as file:
        run_flow([Ledger(stage, log)], source, file, Destination.of(arguments), arguments["--threads"])


def run_flow(
    ledgers: Sequence[Ledger], source: Dataset, file: OutputFile, destination: Destination, threads: int | None
) -> None:
    """Run the ledgers' stages, and commit their side files and then the output."""
    with ExitStack() as stack:
        for ledger in ledgers:
            stack.enter_context(ledger)
        total = source.total_bytes
        wanted = total is not None or not file.is_pipe  # not from the middle of a pipeline
        progress: Progress | None = stack.enter_context(Progress(ledgers[0].log.tool, total, wanted=wanted))
        *earlier, final = split_into_legs(ledgers)
        data = source
        for group, following in zip(earlier, [*earlier[1:], final], strict=False):
            leg = bind_leg(group, data, Destination.between(group[-1].stage))
            records = run_leg(leg, group, data, threads, progress)
            data, progress = stack.enter_context(closing(_regrouped(leg, records, following[0].stage))), None

        leg = bind_leg(final, data, destination)
        writer = Writer(file, leg.target)
        try:
            for record in run_leg(leg, final, data, threads, progress, writer.encoder):
                writer.write(record.block)
            writer.finish(source.trailer)
        except BrokenPipeError:
            pass  # the next tool has all that it wants; the side files cover at least that
        commit_all(file, ledgers)


def bind_leg(ledgers: Sequence[Ledger], source: Survey, destination: Destination) -> Leg:
    return Leg.bind(ledgers, source, destination.format_for(source.stream.format), destination.traces)


def _regrouped(leg: Leg, records: Iterator[Record], stage: Stage) -> Dataset:
    name, arguments = f"the output of {leg.stages[-1].arguments.tool}", stage.arguments
    return Dataset(leg.target, Relay(records), name, key=arguments["--key"], interval_ms=arguments["--interval"])


def run_leg(
    leg: Leg,
    ledgers: Sequence[Ledger],
    source: Dataset,
    threads: int | None,
    progress: Progress | None = None,
    encoder: Encoder | None = None,
) -> Generator[Record]:
    """The leg's records in order. With an `encoder`, each block holds the bytes to write."""

    def encoded(records: list[Record]) -> list[Record]:
        if encoder is not None:
            for record in records:
                record.block = encoder.encode(record)
        return records

    def work(batch: list[Record]) -> Outcome:
        outcome = leg.work(batch)
        encoded(outcome.records)
        return outcome

    batches = leg.arrange(source.batches(whole=leg.whole))
    seen = 0
    with closing(ordered_map(work, batches, threads or core_count(), _batch_bytes)) as outcomes:
        for outcome in outcomes:
            for ledger, notes in zip(ledgers, outcome.notes, strict=True):
                ledger.enter(notes)
            seen = outcome.last_number
            if progress is not None:
                progress.advance(outcome.traces_in * source.stream.trace_bytes)
            yield from outcome.records
    yield from encoded(leg.finish(ledgers, seen))


def _batch_bytes(batch: list[Record]) -> int:
    return sum(record.block.nbytes for record in batch)
