"""What every tool's parameters derive from."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from usp.errors import ParameterError, Warn
from usp.span import EVERYTHING, Span
from usp.tool.options import Kind, Others, Range, option, record_range, trace_range
from usp.tool.shared import Writing
from usp.tool.values import integer, picture_path

if TYPE_CHECKING:
    from usp.io.streams.dataset import Source
    from usp.record import Record
    from usp.tool.notes import Notes
    from usp.tool.plan import Plan


class RecordNumbers(NamedTuple):
    """Record positions that the user stated, and the options or cards that stated the two ends."""

    span: Span
    first_name: str
    last_name: str


class Selection(NamedTuple):
    """What the user chose with -rs, -re, -ns and -ne."""

    records: Span = EVERYTHING
    traces: Span = EVERYTHING
    other_records: Others | None = None
    other_traces: Others | None = None

    def span(self, kind: Kind, others: Others) -> Span:
        """The records or the traces outside which the engine does this."""
        span, its = (self.records, self.other_records) if kind is Kind.RECORDS else (self.traces, self.other_traces)
        return span if its is others else EVERYTHING


class Tool(Writing):
    """A tool's parameters. Its folder gives its name, and `plan.py` in that folder does its work.

    That module has `plan(tool, source, notes)`. A tool with parameter files has `prepare(tool, warn)` in its place,
    which reads them before the input is opened and returns a function of `(source, notes)`.

    The engine learns of files and record numbers from the kinds of the options. Those that come from elsewhere, such
    as from cards, are added to `files` and `record_numbers` in `check` or `prepare`.
    """

    usage: ClassVar[str] = "[-N in] [-O out] [options]"
    has_shell = False  # whether it runs as a command, so that it may read standard input and leave a listing unasked
    feeds_python = False  # whether a program takes its records, and so chooses their format only when it writes them
    plan: Callable[[Source, Notes], Plan]

    def __init_subclass__(cls) -> None:
        cls.name = cls.__module__.rpartition(".")[2]

    def __init__(self, given: dict[str, Any], typed: Sequence[str] = (), operands: Sequence[str] = ()) -> None:
        super().__init__(given, typed, operands)
        self.files: list[tuple[Kind, str]] = []
        self.record_numbers: list[RecordNumbers] = []
        self.selection = Selection()
        for declared in self.declarations():
            if isinstance(declared, Range):
                span = declared.span(self)  # this refuses a range that runs backwards
                if declared.kind is Kind.RECORDS:
                    self.record_numbers.append(RecordNumbers(span, declared.first.key, declared.last.key))
                    self.selection = self.selection._replace(records=span, other_records=declared.others)
                elif declared.kind is Kind.TRACES:
                    self.selection = self.selection._replace(traces=span, other_traces=declared.others)
            elif declared.kind is not Kind.SETTING and given.get(declared.key):
                self.files.append((declared.kind, given[declared.key]))

    def paths(self, *kinds: Kind) -> list[str]:
        return [path for kind, path in self.files if kind in kinds]

    def record_change(self) -> tuple[str, str] | None:
        """What its records stand for before and after, if they are not simply the input's, such as ("y", "t").

        One word twice says that it leaves some records out, and that the rest keep their numbers.
        """
        return None

    def reports_on_stdout(self) -> bool:
        """Whether the -V report goes to standard output, and not to standard error."""
        return False

    def prepare(self, warn: Warn) -> None:
        """Check the options, load the tool's code, and read its parameter files. After this, `plan` can be called."""
        self.check(warn)
        work = import_module(f"{type(self).__module__}.plan")
        self.plan = work.prepare(self, warn) if hasattr(work, "prepare") else partial(work.plan, self)


class Filter(Tool):
    """A tool whose -rs, -re, -ns and -ne choose what is processed. The rest passes unchanged."""

    chosen_records = record_range("record to process", Others.PASS)
    chosen_traces = trace_range("trace to process", Others.PASS)


class PrintingTool(Tool):
    """A tool that writes text, with `notes.append(tool.text_path, ...)`, in place of a data set."""

    text_file = Tool.output_path.reworded("file for the text")

    @property
    def output_path(self) -> str:  # type: ignore[override]
        return os.devnull

    @property
    def text_path(self) -> str:
        return self.text_file or "/dev/stdout"

    def prepare(self, warn: Warn) -> None:
        self.files.append((Kind.OUTPUT_FILE, self.text_path))
        super().prepare(warn)


class PlottingTool(Tool):
    """A tool that can draw one record. It calls `plot_within` once, and then asks `plots` of each record."""

    plot_path = option(
        "--plot",
        "also draw one record, as PNG, PDF or SVG",
        "file",
        picture_path,
        "",
        default_text="no picture",
        kind=Kind.OUTPUT_FILE,
    )
    plot_record = option("--plot-record", "the record to draw", "n", integer(0), 0, default_text="the first processed")
    _plotted = 0

    def prepare(self, warn: Warn) -> None:
        if self.plot_record and not self.plot_path:
            raise ParameterError("--plot-record chooses the record for --plot; name the picture with --plot FILE")
        super().prepare(warn)

    def plot_within(self, processed: Span) -> None:
        """Settle which of the processed records is drawn."""
        if self.plot_path:
            self._plotted = self.plot_record or processed.first
            if not processed.holds(self._plotted):
                raise ParameterError(f"--plot-record {self._plotted} is not processed; choose one of {processed}")
            self.record_numbers.append(RecordNumbers(Span(self._plotted), "--plot-record", ""))

    def plots(self, record: Record) -> bool:
        return record.number == self._plotted and record.skipped == 0
