"""Sums over sliding windows that never subtract, so that a huge sample spoils no window but its own."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from usp.arrays import Floats
from usp.tools.fkkstrip.window_filter import Precision

_LONGEST_ALWAYS_DOUBLED = 4


def window_sums(values: Floats, length: int) -> Floats:
    """Float64 sums of `length` neighbours along the first axis, at a cost that does not grow with `length`.

    Cut the axis into blocks of that length. A window is then the end of one block and the start of the next (van
    Herk's scheme).
    """
    count = len(values) - length + 1
    blocks = -(-count // length)
    starts = np.zeros(((blocks + 1) * length, *values.shape[1:]))
    starts[: len(values)] = values
    starts = starts.reshape(blocks + 1, length, *values.shape[1:])
    sums = np.empty_like(starts[:-1])
    sums[:, -1] = starts[:-1, -1]
    for row in range(length - 2, -1, -1):
        np.add(sums[:, row + 1], starts[:-1, row], out=sums[:, row])
    for row in range(1, length - 1):
        starts[1:, row] += starts[1:, row - 1]
    sums[:, 1:] += starts[1:, :-1]
    return sums.reshape(-1, *values.shape[1:])[:count]


def run_sums(flat: Floats, length: int, step: int, join: np.ufunc = np.add, dtype: Precision | None = None) -> Floats:
    """Element j is the sum of `length` values that start at j and lie `step` apart, for every j that has them all.

    In a flattened array, a step is a direction. With another `join`, such as np.multiply, these are not sums.
    """
    size = len(flat) - (length - 1) * step
    if length > _LONGEST_ALWAYS_DOUBLED and step <= size <= length * step:
        if join is np.add and dtype is None:
            return _few_sums(flat, length, step)
        return _few_runs(flat, length, step, join, dtype)
    return doubled_runs(flat, length, step, join, dtype)


def doubled_runs(
    values: Floats, length: int, step: int, join: np.ufunc = np.add, dtype: Precision | None = None
) -> Floats:
    """`run_sums` along the last axis, by joining runs of 1 into runs of 2, those into runs of 4, and so on."""
    total, covered = values, 1
    for bit in bin(length)[3:]:
        total, covered = join(total[..., : -covered * step], total[..., covered * step :], dtype=dtype), 2 * covered
        if bit == "1":
            total = total[..., :-step]
            join(total, values[..., covered * step :], out=total)
            covered += 1
    return total


def _few_sums(flat: Floats, length: int, step: int) -> Floats:
    """`_few_runs` as a product with a band of ones. That is more arithmetic, but its few calls suit threads better.

    The values must be finite, since the band's zeros multiply those outside a run.
    """
    rows, rest = divmod(len(flat), step)
    band = _band_of_ones(rows, length)
    sums = np.empty(len(band) * step + rest, flat.dtype)
    np.matmul(band, flat[: rows * step].reshape(rows, step), out=sums[: len(band) * step].reshape(-1, step))
    last_runs = flat[len(flat) - length * step :].reshape(length, step)[:, step - rest :]
    np.matmul(band[0, :length], last_runs, out=sums[len(band) * step :])
    return sums


@lru_cache(maxsize=8)
def _band_of_ones(rows: int, length: int) -> Floats:
    count = rows - length + 1
    return np.tri(count, rows, length - 1, np.float32) - np.tri(count, rows, -1, np.float32)


def _few_runs(flat: Floats, length: int, step: int, join: np.ufunc, dtype: Precision | None) -> Floats:
    """Van Herk's scheme again, for rows of `step` values that make one block and a part of the next."""
    size = len(flat) - (length - 1) * step
    block, rest = flat[: length * step].reshape(length, step), flat[length * step :]
    sums = np.empty((-(-size // step), step), dtype or flat.dtype)
    join.reduce(block[len(sums) - 1 :], axis=0, dtype=sums.dtype, out=sums[-1])
    for row in reversed(range(len(sums) - 1)):
        join(sums[row + 1], block[row], out=sums[row])
    start = np.full(step, join.identity, sums.dtype)
    for row in range(1, len(sums)):
        values = rest[(row - 1) * step : row * step]  # the last may be short
        join(start[: len(values)], values, out=start[: len(values)])
        join(sums[row], start, out=sums[row])
    return sums.ravel()[:size]
