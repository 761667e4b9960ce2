"""The part of a shot that holds the ground roll."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from usp.tool.work import Floats

_FIRST_ARRIVALS = 2.0  # their velocity over the cone's fastest


class Cone(NamedTuple):
    """From distance / `fastest` to `tail_s` after distance / `slowest`, as far out as `reach`."""

    fastest: float
    slowest: float = 0.0  # with 0, the cone goes on to the end of each trace
    tail_s: float = 0.0
    reach: float = math.inf

    def arrivals_s(self, distances: Floats) -> Floats:
        """Roughly when the first arrivals come. Before that there are no reflections to learn from."""
        return distances / (_FIRST_ARRIVALS * self.fastest)

    def start_s(self, distances: Floats) -> Floats:
        return np.where(distances <= self.reach, distances / self.fastest, np.inf)

    def end_s(self, distances: Floats) -> Floats:
        return distances / self.slowest + self.tail_s if self.slowest else np.full(len(distances), np.inf)

    def beyond_s(self, distances: Floats, times_s: Floats) -> Floats:
        """For each (trace, time), how long it is before or after the cone. Inside, that is 0 or less."""
        return np.maximum(self.start_s(distances)[:, None] - times_s, times_s - self.end_s(distances)[:, None])

    def __str__(self) -> str:
        if self == NO_CONE:
            return "none"
        text = f"{self.slowest:g} to {self.fastest:g}" if self.slowest else f"up to {self.fastest:g}"
        text += f", tail {1000 * self.tail_s:g} ms" if self.slowest and self.tail_s else ""
        return f"velocities {text}" + (f", offsets up to {self.reach:g}" if math.isfinite(self.reach) else "")


NO_CONE = Cone(1.0, reach=-1.0)  # it holds no sample
