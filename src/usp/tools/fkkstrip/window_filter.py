"""What fkkstrip's filters have in common.

Each takes data that already extend `reach` samples beyond the result on both ends of their first two axes. A third
axis holds separate pictures: the time slices of a cube.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from usp.arrays import Floats

_STRIP_SAMPLES = 2**18  # small enough for the cache; large enough that threads seldom wait for the interpreter

Extremes = tuple[Floats, Floats]  # the least and the greatest value that any window sees, for each picture


class Filter(ABC):
    operator: Floats | None = None  # for the linear ones
    needs_extremes = False

    def __init__(self, length: int) -> None:
        self.length, self.reach = length, length // 2

    @abstractmethod
    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats: ...

    def room(self, rows: int, columns: int) -> tuple[int, int]:
        """The shape, no smaller than this one, that the filter is fastest on."""
        return rows, columns

    def lines_at_once(self) -> int:
        """How many lines of a cube are best filtered together, if memory allows."""
        return max(2 * self.reach, 4)

    def empty_tile(self, lines: int, columns: int, times: int, precision: type[np.floating[Any]]) -> Floats:
        """Room for part of a cube, laid out as suits the filter, and with more columns if that is faster."""
        return np.empty((lines, columns, times), precision)

    def _strips(self, extended: Floats) -> Iterator[tuple[slice, Floats]]:
        """Rows of the result, and the data for them, in strips that stay in the cache."""
        step = max(_STRIP_SAMPLES // extended[0].size, 4 * self.reach)
        for first in range(0, len(extended) - 2 * self.reach, step):
            yield slice(first, first + step), extended[first : first + step + 2 * self.reach]

    def _result_for(self, extended: Floats) -> Floats:
        rows, columns, *pictures = extended.shape
        return np.empty((rows - 2 * self.reach, columns - 2 * self.reach, *pictures), np.float32)
