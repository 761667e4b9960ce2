"""A command's words to its user. None of them ever mix with data."""

from __future__ import annotations

import os
import sys
import threading

from usp.terminal import one_line, write_text
from usp.wording import fault_in

_MOST_WARNINGS = 100
_MOST_RECORDS_NAMED = 3  # for each kind of fault


class Log:
    """Warnings, each once, and with `verbose` a report, which goes to standard output if `report_on_stdout`."""

    def __init__(self, tool: str, *, verbose: bool = False, report_on_stdout: bool = False) -> None:
        self.tool, self.verbose, self.report_on_stdout = tool, verbose, report_on_stdout
        self._warned: set[str] = set()
        self._faults: dict[str, int] = {}
        self._lock = threading.Lock()

    def warn(self, message: str) -> None:
        with self._lock:
            if message in self._warned or len(self._warned) >= _MOST_WARNINGS:
                return
            if (fault := fault_in(message)) is not None:
                if (count := self._faults.get(fault, 0)) > _MOST_RECORDS_NAMED:
                    return
                self._faults[fault] = count + 1
            self._warned.add(message)
        if fault is not None and count == _MOST_RECORDS_NAMED:
            message += " (further records with this fault are not named)"
        self.show_warning(message)

    def show_warning(self, message: str) -> None:
        self._write(f"warning: {message}")

    def tell(self, finding: str) -> None:
        self._write(finding)

    def say(self, message: str) -> None:
        if self.verbose:
            self._write(message, 1 if self.report_on_stdout else 2)

    def fail(self, message: str, detail: str = "") -> None:
        self._write(message)
        if detail:
            write_text("".join(f"    {one_line(line)}\n" for line in detail.splitlines()), 2)

    def _write(self, message: str, descriptor: int = 2) -> None:
        clear = "\r\x1b[K" if "tqdm" in sys.modules and os.isatty(descriptor) else ""  # wipes a progress bar
        write_text(f"{clear}{self.tool}: {one_line(message)}\n", descriptor)
