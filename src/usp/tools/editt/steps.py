"""Positions from a first to a last, in steps that may go backwards."""

from __future__ import annotations

from typing import NamedTuple

from usp.tool import ParameterError


class Steps(NamedTuple):
    """Positions `low` to `high`, counted from 1. A negative `step` starts from `high`; None there is the last."""

    low: int = 1
    high: int | None = None
    step: int = 1

    @classmethod
    def of(cls, first: int, last: int, step: int, keys: tuple[str, str, str]) -> Steps:
        """From three options, in which 0 is the default. Going backwards, the two ends may come in either order."""
        if step < 0:
            low, high = sorted((first, last)) if first and last else (last, first)
            return cls(low or 1, high or None, step)
        if 0 < last < first:
            raise ParameterError(
                f"{keys[1]} {last} is before {keys[0]} {first}; swap them, or go backwards with {keys[2]} -1"
            )
        return cls(first or 1, last or None, step or 1)

    def among(self, count: int) -> range:
        """The positions that are taken when there are `count`, in the order in which they are taken."""
        high = min(self.high or count, count)
        return range(self.low, high + 1, self.step) if self.step > 0 else range(high, self.low - 1, self.step)

    def size(self, count: int) -> int:
        return len(self.among(count))


def rows(positions: range, skipped: int, count: int) -> range:
    """Where the positions lie in a part of `count` traces that follows `skipped` others, counted from 0."""
    shifted = range(positions.start - 1 - skipped, positions.stop - 1 - skipped, positions.step)
    near, far = (0, count) if shifted.step > 0 else (count - 1, -1)
    return shifted[len(range(shifted.start, near, shifted.step)) : len(range(shifted.start, far, shifted.step))]
