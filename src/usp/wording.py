"""Small helps for messages."""

from collections.abc import Iterable

_MOST_RUNS = 8


def counted(count: int, noun: str) -> str:
    """The count with its noun, in the singular or the plural."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def traces_named(positions: Iterable[int], most_runs: int | None = _MOST_RUNS) -> str:
    """Positions as "trace 5", or as "traces 5, 9-12"."""
    runs: list[list[int]] = []
    for position in sorted(map(int, positions)):
        if not runs or position != runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(position)
    shown = [f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs[:most_runs]]
    others = sum(map(len, runs[len(shown) :]))
    noun = "trace" if sum(map(len, runs)) == 1 else "traces"
    return f"{noun} {', '.join(shown)}" + (f" and {others} more" if others else "")


def located(record: int, positions: Iterable[int], problem: str) -> str:
    """A message about some traces of a record. A command shows a warning of this form for its first few records."""
    return f"record {record}, {traces_named(positions)}: {problem}"


def fault_in(message: str) -> str | None:
    """The problem in a `located` message, less its figures. None for any other message."""
    place, _, problem = message.partition(": ")
    is_located = place.startswith("record ") and ", trace" in place
    return "".join(filter(str.isalpha, problem)) if is_located else None
