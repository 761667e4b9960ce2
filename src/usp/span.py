"""Ranges of records, traces or slices as the legacy options give them."""

from typing import NamedTuple


class Span(NamedTuple):
    """Positions `first` to `last`, counted from 1 and both included. A `last` of None is the end of the data."""

    first: int = 1
    last: int | None = None

    def holds(self, position: int) -> bool:
        return position >= self.first and not self.ends_before(position)

    def ends_before(self, position: int) -> bool:
        return self.last is not None and self.last < position

    def within(self, count: int, skipped: int = 0) -> slice:
        """The span's part of `count` items that follow `skipped` others."""
        stop = count if self.last is None else min(max(self.last - skipped, 0), count)
        return slice(min(max(self.first - 1 - skipped, 0), stop), stop)

    def size(self, count: int, skipped: int = 0) -> int:
        part = self.within(count, skipped)
        return int(part.stop - part.start)

    def __str__(self) -> str:
        return f"{self.first} to {self.last or 'the last'}"


EVERYTHING = Span()
