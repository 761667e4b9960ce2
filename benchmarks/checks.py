"""Holding a command's output to a known answer, before the command is timed."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import literal
import numpy as np

Shape = tuple[int, int, int]  # records, traces and samples
SLICE = 700  # the time slice of a cube that is checked, from 0


class Job(NamedTuple):
    """A shell command, and a function that ends the benchmark if that command's output is wrong."""

    command: str
    check: Callable[[str], None]

    def checked(self, before: str = "", after: str = "") -> str:
        """The command, with any text that must not change its output."""
        self.check(command := before + self.command + after)
        return command


def records(
    count: int, expected: Callable[[int], np.ndarray], tolerance: float, format: str = "su"
) -> Callable[[str], None]:
    """The output must have every record, and the first and the last must be as expected."""

    def check(command: str) -> None:
        wanted = {number: expected(number) for number in (1, count)}
        for number, record in enumerate(output(command, format, (count, *wanted[1].shape)), 1):
            if number in wanted and not literal.misfit(record, wanted[number]) <= tolerance:
                raise SystemExit(f"{command}: record {number} is wrong")

    return check


def time_slice(shape: Shape, expected: Callable[[], np.ndarray]) -> Callable[[str], None]:
    """The output must be a whole SEG-Y cube, with the expected time slice."""

    def check(command: str) -> None:
        picture = [line[:, SLICE].copy() for line in output(command, "sgy", shape)]
        if not literal.misfit(picture, expected()) <= 1e-4:
            raise SystemExit(f"{command}: time slice {SLICE + 1} is wrong")

    return check


def some_traces(command: str) -> None:
    """For a peer whose method is not ours: the output must be whole SU traces, finite and not all zero."""
    written = subprocess.check_output(command, shell=True)
    samples = int.from_bytes(written[114:116], sys.byteorder)
    traces = np.frombuffer(written, "=f4").reshape(-1, 60 + samples)[:, 60:]
    if not (traces.any() and np.isfinite(traces).all()):
        raise SystemExit(f"{command}: the output is empty, or not finite")


def output(command: str, format: str, shape: Shape) -> Iterator[np.ndarray]:
    """The samples of each record, as they come down a pipe."""
    (count, traces, samples), ahead = shape, 65 if format == "usp" else 60
    size, done = 4 * traces * (ahead + samples), 0
    with subprocess.Popen(["bash", "-o", "pipefail", "-c", command], stdout=subprocess.PIPE) as process:
        read = process.stdout.read
        read(int.from_bytes(read(4), sys.byteorder) if format == "usp" else 3600 if format == "sgy" else 0)
        while len(record := read(size)) == size:
            done += 1
            yield np.frombuffer(record, ">f4" if format == "sgy" else "=f4").reshape(traces, -1)[:, ahead:]
    if process.returncode or record or done != count:
        raise SystemExit(f"{command}: wrote {done} whole records, not {count}, and exited with {process.returncode}")
