"""How well a gather's traces agree along the hyperbola of each time and velocity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from usp.methods.windows import window_sums
from usp.tool.work import Floats


class Sums(NamedTuple):
    """Each is (velocity, time), over the traces that have data there."""

    stacked: Floats  # the square of their sum
    energy: Floats  # the sum of their squares
    fold: Floats

    def semblance(self, half_gate: int) -> Floats:
        stacked, most = (window_sums(one, half_gate) for one in (self.stacked, self.fold * self.energy))
        return np.minimum(stacked / np.maximum(most, np.finfo(np.float32).tiny), 1)


def hyperbola_sums(
    samples: Floats, starts: Floats, times: Floats, offsets: Floats, slownesses: Floats, stretch: float
) -> Sums:
    """All times are in samples: each trace's first, those to scan, and the slownesses for each unit of offset.

    Samples are interpolated linearly, which is enough for a measure that is summed over a gate.
    """
    count = samples.shape[1]
    padded = np.pad(samples / (np.abs(samples).max() or 1), ((0, 0), (0, 2)))
    values, slopes = padded.reshape(-1), np.diff(padded, append=np.float32(0)).reshape(-1)
    rows, starts = padded.shape[1] * np.arange(len(samples))[:, None], starts.astype(np.float32)[:, None]
    squares, latest = (times**2).astype(np.float32), ((1 + stretch / 100) * times).astype(np.float32)
    sums = Sums(*np.zeros((3, len(slownesses), len(times)), np.float32))
    for row, slowness in enumerate(slownesses):
        recorded = np.sqrt(squares + np.square(slowness * offsets[:, None], dtype=np.float32))
        places = recorded - starts
        np.copyto(places, count, where=(recorded > latest) | (places < 0) | (places > count - 1))
        whole = np.floor(places)
        at = whole.astype(np.intp) + rows
        moved = values.take(at) + slopes.take(at) * (places - whole)
        sums.stacked[row], sums.energy[row] = moved.sum(axis=0) ** 2, np.einsum("ij,ij->j", moved, moved)
        sums.fold[row] = np.count_nonzero(moved, axis=0)
    return sums
