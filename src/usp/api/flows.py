"""Running a flow of tools from Python."""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain
from typing import cast
from weakref import WeakSet

import numpy as np

from usp import record as core
from usp.api.files import read
from usp.api.record import Record, working_copy
from usp.cli.flow_text import parse_flow, shortened
from usp.engine.flow import Flow, open_input, threads_asked_for, write_flow
from usp.engine.ledger import Ledger, refuse_clashes
from usp.engine.log import Log
from usp.errors import ParameterError, UspError, raised_by
from usp.io.formats.convert import check_joinable, convert
from usp.io.streams.dataset import Input
from usp.io.streams.given import as_given, whole_records
from usp.overrides import Overrides
from usp.terminal import one_line
from usp.tool.arrays import warn
from usp.tool.blas import one_blas_thread

Source = str | os.PathLike[str] | Record | Iterable[Record]

_UNFINISHED: WeakSet[Generator[Record | None]] = WeakSet()


def process(flow: str, source: Source | None = None) -> Iterator[Record]:
    """Run tools as a shell pipeline would, with any of their options, and yield the records that come out.

    The flow is checked, and its parameter files and input are opened, at once. The work is done as the records are
    asked for, so the data may be of any size. Tables and pictures appear when the iterator is used up. If it is closed
    or dropped before that, the flow first goes on until they are whole. `eign` writes a listing only if it is given -L.

    Parameters
    ----------
    flow
        The tools and their options, joined by "|", as `usp run` takes them. If the last tool has -O, the whole flow
        runs at once into that file, and the records are then read from it as `read` would group them.
    source
        The input: a file's path, a record, or any iterable of records, which are left unchanged. It may be left out
        if the first tool has -N. Records stay as they are grouped, unless a tool has --key. An iterator is read a
        few records ahead, on other threads, unless the flow has --threads 1.

    Returns
    -------
    An iterator of records.

    Examples
    --------
    >>> images = usp.process("tvdafd --estimate boost.txt | pomega -c100 -C900 -nray81 --stack", "shots.sgy")
    >>> next(images)
    <usp.Record 1 of 81 traces, 52 samples at 0.976562 Hz, phase velocity 100 to 900>

    >>> shots = list(usp.read("shots.sgy"))
    >>> [smooth.samples.shape for smooth in usp.process("fkkstrip -H -l3 -pass -dup -rs2", shots)]
    [(24, 250)]
    """
    if not isinstance(flow, str):
        raise ParameterError(f"flow must be text, such as 'fkkstrip -l5 | clean', not a {type(flow).__name__}")
    if not isinstance(source, str | os.PathLike | Record | Iterable | None) or isinstance(source, bytes | np.ndarray):
        raise ParameterError(f"source must be a path or usp.Record objects, not a {type(source).__name__}")
    path, records = (os.fspath(source), None) if isinstance(source, str | os.PathLike) else (None, source)
    ledgers: list[Ledger] = []
    with _named_errors():
        stages = parse_flow(flow, {}, _PythonLog)
        first = stages[0][0]
        if (source is None) == (first.input_path is None):
            raise ParameterError("the input is either the source or the first tool's -N; give one of the two")
        first.given["-N"] = first.input_path or path
        stages[-1][0].feeds_python = stages[-1][0].output_path is None
        for tool, log in shortened(stages):
            with raised_by(tool.name):
                tool.prepare(log.warn)
            ledgers.append(Ledger(tool, log))
        refuse_clashes([ledger.tool for ledger in ledgers])
    output = ledgers[-1].tool.output_path
    if output is None:
        results = _run(ledgers, records)
        next(results)
        _UNFINISHED.add(results)
        return cast(Iterator[Record], results)
    with _named_errors(), raised_by(ledgers[0].tool.name), one_blas_thread(), _open(ledgers[0], records) as data:
        write_flow(ledgers, data, threads_asked_for(ledgers), keep_records=records is not None)
    return read(output) if os.path.isfile(output) and not output.startswith("/dev/std") else iter(())


class _PythonLog(Log):
    def show_warning(self, message: str) -> None:
        warn(f"{self.tool}: {message}")

    def tell(self, finding: str) -> None:
        print(f"{self.tool}: {one_line(finding)}", file=sys.stderr)

    def say(self, message: str) -> None:
        if self.verbose:
            self.tell(message)


@contextmanager
def _named_errors() -> Iterator[None]:
    """Let an error start with the name of its tool, and show its illustration, as a command's would."""
    try:
        yield
    except UspError as error:
        if error.tool is not None and not str(error).startswith(f"{error.tool}: "):
            error.args = (f"{error.tool}: {error}",)
            if error.detail:
                error.add_note(error.detail)
        raise


def _run(ledgers: Sequence[Ledger], records: Record | Iterable[Record] | None) -> Generator[Record | None]:
    """None as soon as the flow is planned, and then its records."""
    with _named_errors(), raised_by(ledgers[0].tool.name), one_blas_thread(), ExitStack() as stack:
        data = stack.enter_context(_open(ledgers[0], records))
        flow = Flow(ledgers, data, threads_asked_for(ledgers), stack, keep_records=records is not None)
        target, results = flow.leg.target, whole_records(flow.records())
        try:
            yield None
            for number, record in enumerate(results, 1):
                target.format.frame(target, record.block, target.order)
                yield Record._of(replace(record, number=number))
        except GeneratorExit:  # the caller wants no more records, which is like a closed pipe
            flow.commit(None)
            raise
        flow.commit(None)


@atexit.register
def _close_unfinished() -> None:
    """Any later, the flows' threads would be frozen, and a table that waited for them would hang the program."""
    with ExitStack() as stack:
        for results in list(_UNFINISHED):
            stack.callback(results.close)


def _open(ledger: Ledger, records: Record | Iterable[Record] | None) -> closing[Input]:
    if records is None:
        return closing(open_input(ledger))
    given = ledger.tool.overrides()
    if given._replace(key=None, interval_ms=None, delay_ms=None) != Overrides():
        raise ParameterError("of the options that describe an input, records take only --key, --interval and --delay")
    listed = [records] if isinstance(records, Record) else records
    copies = (working_copy(record, position) for position, record in enumerate(listed, 1))
    first = next(copies, None)
    if first is None:
        raise ParameterError("there are no records to process")
    stream = replace(first.stream, record_count=None)
    alike = (_like(stream, record) for record in chain([first], copies))
    return closing(as_given(stream, alike, "the records", given))


def _like(stream: core.Stream, record: core.Record) -> core.Record:
    """The record in the format of the first."""
    check_joinable(stream, record.stream, ("record 1", f"record {record.number}"))
    return convert(record, stream, warn)
