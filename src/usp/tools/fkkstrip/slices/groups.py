"""Lines are filtered a few at a time, since one result needs `length` lines of input, and n need only n - 1 more.

`products.py`, `spectra.py` and `tiles.py` are the ways to filter a group. The threads with its lines share the work.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from usp.tool import MEGABYTE, Warn
from usp.tool.work import Floats, Mask, sample_arithmetic

HELD_BYTES = 128 * MEGABYTE  # for a group's input and results, unless the filter's own length asks for more


class Line(NamedTuple):
    """A line as the filter sees it."""

    weight: float  # from the taper across the lines
    live_bins: Mask
    content: Any  # from `GroupFilter.hold`; None for a line that the cube lacks


class Group(Protocol):
    def write(self, index: int, out: Floats, warn: Warn) -> None:
        """Put the result for one of the group's lines in a (column, time) array. It is asked for only once."""


class GroupFilter(Protocol):
    """Its size and its parts depend only on the filter and the cube, so results do not depend on who computes them."""

    size: int  # the lines in a group

    def hold(self, samples: Floats) -> Any:
        """What to keep of a line's (column, time) samples."""

    def group(self, lines: Sequence[Line]) -> Group:
        """`lines` are the group's own, with the filter's reach on both sides."""


class SharedTasks:
    """Each is done once, by whichever thread comes to it first. One that fails is tried again by the next thread."""

    def __init__(self, tasks: Iterable[Callable[[], None]]) -> None:
        self._undone = {number: (task, threading.Lock()) for number, task in enumerate(tasks)}

    @property
    def is_done(self) -> bool:
        return not self._undone

    def complete(self) -> None:
        """Do those that no other thread is doing, and then wait for the rest."""
        for waits in (False, True):
            for number in list(self._undone):
                self._do(number, waits)

    def _do(self, number: int, waits: bool) -> None:
        if (undone := self._undone.get(number)) is None:
            return
        task, lock = undone
        if lock.acquire(blocking=waits):
            try:
                if number in self._undone:
                    with sample_arithmetic():
                        task()
                    del self._undone[number]  # and with it goes its hold on the lines
            finally:
                lock.release()


def even_parts(size: int, about: int) -> list[slice]:
    count = max(round(size / max(about, 1)), 1)
    return [slice(*ends) for ends in pairwise(size * part // count for part in range(count + 1))]
