"""Where a tool's notes end up: messages, totals, and the files that it writes beside the data."""

from __future__ import annotations

import os
import stat
from collections.abc import Sequence

from usp.engine.log import Log
from usp.engine.signals import ignore_stop_signals
from usp.errors import ClosedPipeError, ParameterError
from usp.io.files.output import OutputFile
from usp.io.files.side_file import SideFile
from usp.terminal import one_line
from usp.tool.base import Tool
from usp.tool.notes import Notes, Totals
from usp.tool.options import Kind


class Ledger:
    """There is one for each prepared tool, in the process that the user started. A `with` block opens its files."""

    def __init__(self, tool: Tool, log: Log) -> None:
        self.tool, self.log = tool, log
        log.verbose, log.report_on_stdout = tool.verbose, tool.reports_on_stdout()
        self.totals: Totals = {}
        self.is_finished = False  # whether the tool has seen all the records that it needs
        self._report_path = next(iter(tool.paths(Kind.REPORT_FILE)), None)
        self._incomplete = set(tool.paths(Kind.OUTPUT_FILE))
        self._sizes = dict.fromkeys(tool.paths(Kind.OUTPUT_FILE, Kind.REPORT_FILE), 0)
        self._files: dict[str, OutputFile] = {}

    def __enter__(self) -> Ledger:
        seismic = [self.tool.given.get(option.key) for option in self.tool.options() if option.is_seismic]
        try:
            for path in self._sizes:
                self._files[path] = OutputFile(path) if path in seismic else SideFile(path)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._files.values():
            file.discard()

    def enter(self, notes: Notes) -> None:
        for message in notes.warnings:
            self.log.warn(message)
        for finding in notes.findings:
            self.log.tell(finding)
        if self._report_path is None:
            for line in notes.report:
                self.log.say(line)
        elif notes.report:
            self._write(self._report_path, "".join(f"{one_line(line)}\n" for line in notes.report).encode())
        for path, content, completes in notes.writes:
            self._write(path, content)
            if completes:
                self._incomplete.discard(path)
        for name, amount in notes.amounts:
            self.totals[name] = self.totals[name] + amount if name in self.totals else amount

    def _write(self, path: str, content: bytes) -> None:
        """If the reader of a listing or a table has seen enough, the job goes on without that file."""
        self._sizes[path] += len(content)  # a KeyError here means that the tool has not declared the file
        if path in self._files:
            try:
                self._files[path].write(content)
            except ClosedPipeError:
                self._files.pop(path).discard()
                self._incomplete.discard(path)

    @property
    def needs_more_records(self) -> bool:
        """Whether a picture or table would be missing or cut short if the tool stopped now."""
        return bool(self._incomplete) and not self.is_finished

    def sealed_files(self) -> list[OutputFile]:
        """The files that have content. A listing says so if it does not cover every record."""
        assert not self.needs_more_records
        if not self.is_finished and self._report_path is not None:
            self._write(self._report_path, b"Stopped here, because the next tool wanted no more records.\n")
        files = {path: file for path, file in self._files.items() if self._sizes[path]}
        for path, file in files.items():
            file.seal(self._sizes[path])
        return list(files.values())


def commit_all(output: OutputFile | None, ledgers: Sequence[Ledger] = ()) -> None:
    """Give a command's files their names. No signal stops it from here on, so it never fails having changed some.

    `output` is None if the records went to Python, or into a pipe whose reader has stopped.
    """
    side_files = [file for ledger in ledgers for file in ledger.sealed_files()]
    ignore_stop_signals()
    for file in side_files if output is None else [*side_files, output]:
        file.commit()


def refuse_clashes(tools: Sequence[Tool]) -> None:
    """Only a flow's output may take its input's place. No other file that it writes may be one that it uses."""
    source, output = tools[0].input_path, tools[-1].output_path
    parameters = [path for tool in tools for path in tool.paths(Kind.INPUT_FILE)]
    if output is not None:
        refuse_overwriting(output, parameters)
    used = [*parameters, source or "/dev/stdin"]
    if output is not None or tools[-1].has_shell:
        used.append(output or "/dev/stdout")
    for path in (path for tool in tools for path in tool.paths(Kind.OUTPUT_FILE, Kind.REPORT_FILE)):
        refuse_overwriting(path, used)
        used.append(path)


def refuse_overwriting(path: str, used: Sequence[str]) -> None:
    is_device = os.path.exists(path) and stat.S_ISCHR(os.stat(path).st_mode)  # such as /dev/null
    if os.path.realpath(path) in map(os.path.realpath, used) and not is_device:
        raise ParameterError(f"{path} is named for two purposes, and one would spoil the other; rename one")
