"""Running a flow on a cluster.

A leg is a run of tools that see the same records. Each leg reads one shared file and writes the next.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing

from usp.engine.cluster.connection import connect
from usp.engine.cluster.pieces import SharedDataset
from usp.engine.cluster.tasks import Piece, Process
from usp.engine.flow import Count, open_input, run_leg
from usp.engine.joining import split_after
from usp.engine.ledger import Ledger, commit_all
from usp.engine.leg import Leg
from usp.engine.log import Log
from usp.engine.planning import plan_leg
from usp.errors import ParameterError, raised_by
from usp.io.files.output import OutputFile
from usp.io.streams.dataset import FileDataset
from usp.io.streams.writer import Writer
from usp.progress import Progress
from usp.tool.base import PrintingTool


def run_on_cluster(
    ledgers: Sequence[Ledger], workers: int | None, address: str | None, threads: int | None, log: Log
) -> None:
    path = _shared_file(ledgers[0].tool.input_path, "-N")
    prints = isinstance(ledgers[-1].tool, PrintingTool)  # then scratch files go beside the input, and none is kept
    output = f"{path}.scratch" if prints else _shared_file(ledgers[-1].tool.output_path, "-O")
    if address is not None and threads is not None:
        log.warn("--threads has no effect with --scheduler, whose workers have their own")
    with ExitStack() as stack:
        local = stack.enter_context(closing(open_input(ledgers[0])))
        if local.layout is None:
            raise ParameterError(f"{path} is SEG-2, a single record; run it with no cluster, or `usp convert` it first")
        trailer = local.trailer
        final = stack.enter_context(OutputFile(output, shared=True))
        for ledger in ledgers:
            stack.enter_context(ledger)
        scratch = stack.enter_context(ExitStack())  # the file between two legs, which is never committed
        cluster = stack.enter_context(connect(workers, address, threads, log))

        remaining = ledgers
        while remaining:
            source = SharedDataset(path, local, cluster)
            leg = plan_leg(remaining, source)
            own, remaining = split_after(leg, remaining)
            with scratch.pop_all():
                file = scratch.enter_context(OutputFile(output, shared=True)) if remaining else final
                if remaining:
                    writer = Writer(file, leg.target, leg.target.order, lambda _: None)
                else:
                    writer = Writer(file, leg.target, own[-1].tool.output_order, own[-1].log.warn)
                if not (plan := leg.steps[0].plan).runs_in_order:
                    count = _write_on_workers(leg, own, source, writer)
                else:
                    count, records = Count(), plan.replacement or local
                    if plan.replacement is not None:
                        stack.enter_context(closing(plan.replacement))
                        trailer = trailer if plan.keeps_trailer else plan.replacement.trailer
                    for record in run_leg(leg, own, records, threads, count, None, writer.encoder):
                        writer.write(record.block)
                writer.finish(count.traces, trailer, count.longest_record if leg.counts_ensemble else None)
            if remaining:
                assert file.temporary is not None
                path, reader, name = file.temporary, remaining[0], f"the output of {own[-1].tool.name}"
                with raised_by(reader.tool.name):
                    local = FileDataset(path, reader.tool.overrides(), reader.log.warn, name)
                scratch.callback(local.close)
        commit_all(None if prints else final, ledgers)


def _shared_file(path: str | None, key: str) -> str:
    if path is None or path.startswith(("/dev/std", "/dev/fd/")) or (os.path.exists(path) and not os.path.isfile(path)):
        raise ParameterError(f"workers share files, not pipes or devices; name a regular file with {key}")
    return path


def _write_on_workers(leg: Leg, ledgers: Sequence[Ledger], source: SharedDataset, writer: Writer) -> Count:
    file, start = writer.file, writer.begin()
    assert file.temporary is not None

    def with_offsets() -> Iterator[tuple[Piece, int]]:
        offset = start
        with raised_by(leg.steps[0].name):
            for piece in source.pieces(whole=leg.whole, leg=leg):
                yield piece, offset
                offset += piece.traces_out * leg.target.trace_bytes

    trace_bytes, traces = source.stream.trace_bytes, 0
    job = Process(source.shared, leg, writer.encoder, file.temporary, file.name, start)
    with Progress("usp run", (source.total_traces or 0) * trace_bytes) as progress:
        for piece, all_notes in source.cluster.map(job, with_offsets()):
            for batch_notes in all_notes:
                for ledger, notes in zip(ledgers, batch_notes, strict=True):
                    ledger.enter(notes)
            traces += piece.traces_out
            file.skip(piece.traces_out * leg.target.trace_bytes)
            progress.advance((piece.stop - piece.first) * trace_bytes)
    for record in leg.finish(ledgers, source.records_seen):
        block = writer.encoder.encode(record)
        if leg.numbers_traces:
            writer.encoder.number(block, traces)
        writer.write(block)
        traces += len(block)
    return Count(traces, leg.shape.traces_out(source.longest_record))
