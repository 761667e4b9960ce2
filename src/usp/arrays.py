"""Names for the kinds of array that pass between modules, and a few ways to keep NumPy fast on them."""

import ctypes
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

# These are numpy.typing's NDArray spelt out, since importing that module would slow every start by 1%.
_Shape = tuple[Any, ...]
Bytes = np.ndarray[_Shape, np.dtype[np.uint8]]
Floats = np.ndarray[_Shape, np.dtype[np.floating[Any]]]
Complexes = np.ndarray[_Shape, np.dtype[np.complexfloating[Any, Any]]]
Integers = np.ndarray[_Shape, np.dtype[np.integer[Any]]]
Mask = np.ndarray[_Shape, np.dtype[np.bool_]]

_CACHE_LINE_BYTES = 64
_BUFFERED_VALUES = 512
_TILE_COLUMNS = 256


@contextmanager
def sample_arithmetic() -> Iterator[None]:
    """For work on samples. An overflow raises no warning here, since it shows as inf or NaN in the result.

    Headers lie between a record's traces. NumPy would copy such rows into a buffer and back to have longer loops, which
    takes several times as long as the arithmetic. It does not do that with a buffer too small to hold two rows.
    """
    with np.errstate(all="ignore"):  # this also restores the buffer's size
        np.setbufsize(_BUFFERED_VALUES)
        yield


def aligned_empty(
    shape: tuple[int, ...], precision: np.dtype[Any] | type[np.floating[Any]] = np.float32, *, ahead: int = 0
) -> Floats:
    """An empty array that starts `ahead` values before a cache line. Writing whole lines is twice as fast."""
    storage = np.empty(math.prod(shape) + _CACHE_LINE_BYTES, precision)
    line = ctypes.addressof(ctypes.c_char.from_buffer(storage.data)) + ahead * storage.itemsize
    return np.ndarray(shape, precision, storage, -line % _CACHE_LINE_BYTES)


def whole_lines(samples: int) -> int:
    """The length, no less than this, of float32 rows that all start on a cache line if the first does."""
    return samples + -samples % (_CACHE_LINE_BYTES // 4)


@cache
def fast_length(least: int) -> int:
    """The first length from here on that has no prime factors but 2, 3 and 5, and so is quick to transform."""
    powers = range(least.bit_length() + 1)
    odd_parts = (3**threes * 5**fives for threes in powers for fives in powers)
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in odd_parts)


def copy_rows(out: Floats, source: Floats) -> None:
    """`out[:] = source`, for matrices. If one is a transposed view, it goes in tiles that stay in the cache."""
    if abs(out.strides[0]) < abs(out.strides[1]):
        out, source = out.T, source.T
    step = _TILE_COLUMNS if abs(source.strides[1]) > source.itemsize else max(source.shape[1], 1)
    for first in range(0, source.shape[1], step):
        out[:, first : first + step] = source[:, first : first + step]


def stacked(matrices: Floats, size: int, step: int) -> Floats:
    """A view in which each `size` neighbouring matrices are stacked into one, at every `step`.

    The rows must be evenly spaced in memory, within a matrix and from one matrix to the next.
    """
    (count, rows, columns), (stride, *strides) = matrices.shape, matrices.strides
    shape, strides = ((count - size) // step + 1, size * rows, columns), [step * stride, *strides]
    if matrices.flags.c_contiguous:  # this takes a tenth of the time
        return np.ndarray(shape, matrices.dtype, matrices, strides=strides)
    return as_strided(matrices, shape, strides)


def non_zero_rows(samples: Floats) -> Mask:
    """`samples.any(axis=1)`, without reading the whole of a row whose middle sample settles it."""
    found: Mask = samples[:, samples.shape[1] // 2] != 0
    found[~found] = samples[~found].any(axis=1)
    return found


def is_constant(values: Integers | Floats | Mask) -> bool:
    """Whether the values are all the same, as a header word's mostly are in a record.

    It takes one NumPy call at most. Each call on over 500 values lets another thread in, and changing threads takes far
    longer than such a call.
    """
    content = values.tobytes()
    return content == content[: values.itemsize] * len(values)


def distinct(values: Integers) -> set[int]:
    return set((values[:1] if is_constant(values) else values).tolist())
