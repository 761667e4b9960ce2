"""Timing whole processes in turn, and holding the figures to their targets."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROUNDS = int(os.environ.get("ROUNDS", "5"))
missed: list[str] = []


class Timing(NamedTuple):
    rounds: list[float]
    peak_mb: float

    @property
    def seconds(self) -> float:
        return statistics.median(self.rounds)

    def over(self, other: Timing) -> float:
        """The median, over the rounds, of this time divided by the other."""
        return statistics.median(one / two for one, two in zip(self.rounds, other.rounds, strict=True))


def alternate(*commands: str, rounds: int = ROUNDS, before: str = "") -> list[Timing]:
    """Run the commands in turn, again and again, so that a busy moment costs them all alike. `before` is not timed."""

    def once(command: str) -> list[bytes]:
        subprocess.run(before, shell=True, check=True)
        return subprocess.check_output(
            [sys.executable, "-S", Path(__file__).with_name("stopwatch.py"), command]
        ).split()

    os.sync()  # so that data which were just made are not written out during the timing
    runs = [[once(command) for command in commands] for _ in range(rounds)]
    return [
        Timing([float(seconds) for seconds, _ in own], max(int(peak) for _, peak in own) / 1e6)
        for own in zip(*runs, strict=True)
    ]


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)


def verdict(name: str, value: float, *, least: float | None = None, most: float | None = None) -> str:
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    if (least is not None and value < least) or (most is not None and value > most):
        missed.append(f"{name}: {value:.3g}, not {target}")
        return f"{target}: MISSED"
    return target


def figure(name: str, value: float, **target: float) -> None:
    row(name, f"{value:.0f}" if value >= 100 else f"{value:.3g}", verdict(name, value, **target) if target else "")
