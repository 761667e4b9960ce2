"""usp convert: one or several data sets, written as one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from usp.cli.execute import refuse_terminal
from usp.cli.subcommands import Convert
from usp.engine.flow import Count, run_leg
from usp.engine.ledger import Ledger, commit_all
from usp.engine.leg import Leg, Step
from usp.engine.log import Log
from usp.engine.target import record_lengths, target_stream
from usp.errors import DataError, ParameterError
from usp.io.files.output import OutputFile
from usp.io.formats.convert import check_joinable
from usp.io.formats.registry import SEGY, output_format
from usp.io.headers import words
from usp.io.streams.dataset import FileDataset
from usp.io.streams.keys import warn_of_other_key
from usp.io.streams.writer import Writer
from usp.progress import Progress
from usp.record import Order, Record, Stream
from usp.tool.base import Tool
from usp.tool.notes import Notes
from usp.tool.plan import Plan, Shape


def _copying(command: Convert, stream: Stream, before: int = 0) -> Step:
    """The step that copies one input, whose records follow `before` others."""

    def work(record: Record, notes: Notes) -> list[Record]:
        notes.add("records", int(record.last))
        if command.renumber:
            words.number_record(record, before + record.number, notes.warn)
        return [record]

    return Step(command.name, Plan(work, computes=False), stream, stream)


class _Inputs:
    """Opens a file each time it is wanted, as there may be thousands. A pipe is opened once and kept."""

    def __init__(self, command: Convert, log: Log, stack: ExitStack) -> None:
        self._given, self._log, self._stack = command.overrides(), log, stack
        self.paths = command.input_paths()
        self._pipes: dict[int, FileDataset] = {}

    @contextmanager
    def open(self, index: int) -> Iterator[FileDataset]:
        path = self.paths[index]
        if path is not None and os.path.isfile(path):
            with closing(FileDataset(path, self._given, self._log.warn)) as source:
                yield source
            return
        if index not in self._pipes:
            self._pipes[index] = self._stack.enter_context(closing(FileDataset(path, self._given, self._log.warn)))
        yield self._pipes[index]


def run(command: Convert, log: Log) -> None:
    with ExitStack() as stack:
        inputs = _Inputs(command, log, stack)
        last = inputs.paths[-1]
        if command.output_path is None:
            if len(inputs.paths) > 1 and last is not None and not os.path.exists(last):
                raise ParameterError(f"there is no input {last}; if it is the output, write -O {last}")
            refuse_terminal(1, Convert)
        target, total_bytes = _joined_stream(inputs, command, log)
        file = stack.enter_context(OutputFile(command.output_path))
        progress = stack.enter_context(Progress(log.tool, total_bytes))
        writer = Writer(file, target, command.output_order, log.warn, ibm=command.ibm)
        records, trailer, last_key, count, counts_ensemble = 0, b"", None, Count(), False
        for index in range(len(inputs.paths)):
            with inputs.open(index) as source:
                ledger, leg = Ledger(Tool(command.given), log), Leg([_copying(command, source.stream, records)], target)
                log.say(f"input: {source.name}, {source.stream.describe()}")
                parts = run_leg(leg, [ledger], source, command.threads, count, progress, writer.encoder)
                for part, record in enumerate(parts):
                    keys = _key_values(record, writer.encoder.order)
                    if part == 0 and keys is not None and keys[0] == last_key:
                        log.warn(
                            f"{source.name} starts with the record number before it, so the two records run together; "
                            "--renumber keeps them apart"
                        )
                    last_key = keys and keys[1]
                    writer.write(record.block)
                log.say(f"{ledger.totals['records']} records copied")
                records += ledger.totals["records"]
                trailer = source.trailer() if index == 0 else trailer
                counts_ensemble = leg.counts_ensemble or index > 0
        writer.finish(count.traces, lambda: trailer, count.longest_record if counts_ensemble else None)
        commit_all(file)


def _key_values(record: Record, order: Order) -> tuple[int, int] | None:
    """The record key of an encoded record's first and last trace."""
    if record.stream.format.is_usp or record.stream.key is None:
        return None
    values = record.stream.key.view(record.headers, order)
    return int(values[0]), int(values[-1])


def _joined_stream(inputs: _Inputs, command: Convert, log: Log) -> tuple[Stream, int | None]:
    """The output's stream, which has the first input's file header, and the bytes to copy if they are known."""
    with inputs.open(0) as source:
        format = output_format(command.format, command.output_path, SEGY if command.ibm else source.stream.format)
        if command.ibm and not format.holds_ibm:
            raise ParameterError("only SEG-Y holds IBM floats; leave out --ibm, or write SEG-Y")
        step = _copying(command, source.stream)
        target = target_stream(step, source, format, command.traces, [command.history()], log.warn)
        first, sizes = (source.stream, source.name), [source.total_traces]
        factors = {source.stream.descaling_factors}
        if command.renumber:
            warn_of_other_key(source.stream, log.warn)
    for index in range(1, len(inputs.paths)):
        with inputs.open(index) as source:
            check_joinable(replace(target, interval_us=first[0].interval_us), source.stream, (first[1], source.name))
            sizes.append(source.total_traces)
            factors.add(source.stream.descaling_factors)
            if len(factors - {()}) > 1:
                log.warn(
                    "the SEG-2 files have different descaling factors, so their amplitudes do not compare; "
                    "--descale applies them"
                )
            keys = {stream.key.name if stream.key else "fldr" for stream in (first[0], source.stream)}
            if not format.is_usp and len(keys) > 1:
                log.warn(
                    f"the inputs have different record keys, {' and '.join(sorted(keys))}; the output has only one"
                )
            if format.is_usp:
                longest, count = record_lengths(Shape(), source)
                if target.traces_per_record is None:
                    raise DataError("USP inputs are joined record by record; leave out --key")
                total = count and target.record_count and count + target.record_count
                target = replace(
                    target,
                    traces_per_record=command.traces or max(longest, target.traces_per_record),
                    record_count=total,
                )
            else:
                target = replace(format.recounted(target), restamp=True)
    return target, None if None in sizes else sum(filter(None, sizes)) * target.trace_bytes
