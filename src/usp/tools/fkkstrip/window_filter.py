"""What fkkstrip's filters have in common.

Each takes data that already extend `reach` samples beyond the result on both ends of their first two axes. A third
axis holds separate pictures: the time slices of a cube.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from usp.tool.work import Floats, aligned_empty

Precision = type[np.floating[Any]]
Extremes = tuple[Floats, Floats]  # the least and the greatest value that any window sees, for each picture


class Filter(ABC):
    operator: Floats | None = None  # for the linear ones
    needs_extremes = False
    strip_samples: int | None = None  # if a record is best filtered in strips of this size, which stay in the cache
    least_tile_area = 0  # of each line in a tile of a cube: more is faster, for a filter that needs little memory

    def __init__(self, length: int) -> None:
        self.length, self.reach = length, length // 2

    @abstractmethod
    def apply(self, extended: Floats, extremes: Extremes | None = None) -> Floats: ...

    def input_array(self, shape: tuple[int, ...], precision: Precision) -> Floats:
        """An array for `apply`, laid out as suits the filter, whose start is to be filled with data of this shape.

        If it is larger than that, the rest is the filter's own, and the result has a rest that means nothing.
        """
        return aligned_empty(shape, precision)

    def strip_rows(self, traces: int, samples: int) -> int:
        """The traces in each strip of a record. The strips are about equal, as each takes as long as a full one."""
        if self.strip_samples is None:
            return traces
        strips = max(min(round(traces * samples / self.strip_samples), traces // (4 * self.reach)), 1)
        return min(4 * math.ceil(traces / strips / 4), traces)
