"""Sums over sliding windows that never subtract, so that a huge sample spoils no window but its own."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats
from usp.tools.fkkstrip.window_filter import Precision


def doubled_sums(values: Floats, length: int, step: int) -> Floats:
    """Along the last axis, the sum of `length` values that lie `step` apart, from each place that has them all.

    Runs of 1 are joined into runs of 2, those into runs of 4, and so on. In a flattened array, a step is a direction.
    """
    total, covered = values, 1
    for bit in bin(length)[3:]:
        total, covered = total[..., : -covered * step] + total[..., covered * step :], 2 * covered
        if bit == "1":
            total = total[..., :-step]
            total += values[..., covered * step :]
            covered += 1
    return total


def block_sums(values: Floats, length: int, join: np.ufunc = np.add, precision: Precision = np.float64) -> Floats:
    """Along the first axis, the sums of `length` neighbours, at a cost that does not grow with `length`.

    Cut the axis into blocks of that length. A window is then the end of one block and the start of the next (van
    Herk's scheme). With np.multiply to `join` the values, these are products.
    """
    count, rest = len(values) - length + 1, values.shape[1:]
    blocks = values[: len(values) // length * length].reshape(-1, length, *rest)
    starts = min(count, length)  # of windows in a block
    sums = np.empty((len(blocks), starts, *rest), precision)
    join.reduce(blocks[:, starts - 1 :], axis=1, dtype=precision, out=sums[:, -1])
    for row in reversed(range(starts - 1)):
        join(sums[:, row + 1], blocks[:, row], out=sums[:, row])
    in_next = np.full((len(blocks), *rest), join.identity, precision)
    for row in range(1, starts):
        added = values[length + row - 1 :: length]  # the last block may have none
        join(in_next[: len(added)], added, out=in_next[: len(added)])
        join(sums[:, row], in_next, out=sums[:, row])
    return sums.reshape(-1, *rest)[:count]
