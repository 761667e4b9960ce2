"""Blocks that stand at even steps. Strided views reach them several times as fast as lists of indices do."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from usp.tool.work import Floats, stacked
from usp.tools.eign.blocks import Blocks

_PATCH_ELEMENTS = 2**20  # blocks are worked on in patches of about this size
_PATCH_COLUMNS = 1024
_FEW_VECTORS = 3  # up to here, a product for each vector is faster than one for all


class _Patch(NamedTuple):
    """A part of the box that blocks fill at even steps. Each pair is (across the traces, down the samples)."""

    starts: tuple[slice, slice]  # of the blocks
    covered: tuple[slice, slice]  # without the traces and samples that they skip


def summed_products(box: Floats, blocks: Blocks) -> Floats:
    """The sum of v v^T over the blocks v, in float64."""
    total, windows = np.zeros((blocks.elements, blocks.elements)), _windows(box, blocks)
    for patch in _patches(blocks, box.shape):
        vectors = windows[patch.starts].transpose(2, 3, 0, 1).astype(np.float64, order="C").reshape(len(total), -1)
        total += np.dot(vectors, vectors.T)  # `@` keeps other threads waiting if its result is small
    return total


def suits(blocks: Blocks, vectors: int) -> bool:
    """Whether `summed_fits` is the faster way. It is not for many vectors in blocks that mostly overlap."""
    return math.prod(_cells(blocks)) * vectors <= 3 * blocks.elements


def summed_fits(box: Floats, blocks: Blocks, basis: Floats) -> Floats:
    """For each sample, the sum of the least-squares fits of the blocks that hold it. The basis is orthonormal rows."""
    (across, down), cells, weights = blocks.steps, _cells(blocks), _cell_weights(blocks, basis)
    total = np.zeros(box.shape, np.float32)
    on_traces = _windows(box, blocks._replace(size=(1, blocks.size[1])))[:, :, 0]
    for index, (starts, covered) in enumerate(_patches(blocks, box.shape)):
        vectors = stacked(on_traces[covered[0], starts[1]].swapaxes(1, 2).copy(), blocks.size[0], across)
        # BLAS copies its operands for a product of matrices, which a few products with one vector do not have to.
        coefficients = (basis[:, None] @ vectors[:, None])[:, :, 0] if len(basis) <= _FEW_VECTORS else basis @ vectors
        in_cells, area = weights @ _covering(coefficients, cells), total[covered]
        for sample, values in enumerate(in_cells.reshape(-1, down, in_cells.shape[2]).swapaxes(0, 1)):
            sums = area[:, sample::down]
            if index == 0:
                sums[:] = values[: len(sums), : sums.shape[1]]
            else:
                sums += values[: len(sums), : sums.shape[1]]
    return total


def _windows(box: Floats, blocks: Blocks) -> Floats:
    """A view of the block that would start at each sample: (trace, sample, trace in the block, sample in it)."""
    starts = [box.shape[axis] - (blocks.size[axis] - 1) * blocks.skip[axis] for axis in (0, 1)]
    within = [box.strides[axis] * blocks.skip[axis] for axis in (0, 1)]
    return as_strided(box, (*starts, *blocks.size), (*box.strides, *within))


def _cells(blocks: Blocks) -> tuple[int, int]:
    """How many cells, each one step long and wide, a block covers along each axis."""
    return -(-blocks.size[0] // blocks.steps[0]), -(-blocks.size[1] // blocks.steps[1])


def _cell_weights(blocks: Blocks, basis: Floats) -> Floats:
    """The matrix that makes a cell's samples from the coefficients of all the blocks that cover it."""
    (traces, samples), (across, down), cells = blocks.size, blocks.steps, _cells(blocks)
    padded = np.zeros((len(basis), cells[0] * across, cells[1] * down), np.float32)
    padded[:, :traces, :samples] = basis.reshape(-1, traces, samples)
    by_cell = padded.reshape(-1, cells[0], across, cells[1], down)[:, ::-1]
    return by_cell.transpose(2, 4, 1, 3, 0).reshape(across * down, -1)


@lru_cache(maxsize=8)
def _patches(blocks: Blocks, shape: tuple[int, ...]) -> list[_Patch]:
    patches = []
    for lattice in product(*map(range, blocks.skip)):
        traces, samples = (range(lattice[axis], shape[axis], blocks.skip[axis]) for axis in (0, 1))
        for starts, covered in _stretches(blocks, 1, samples, _PATCH_COLUMNS):
            rows = max(_PATCH_ELEMENTS // (blocks.elements * len(range(shape[1])[starts])), 1)
            patches += [_Patch((own, starts), (span, covered)) for own, span in _stretches(blocks, 0, traces, rows)]
    return patches


def _stretches(blocks: Blocks, axis: int, lattice: range, most: int) -> Iterator[tuple[slice, slice]]:
    """Along one axis, the starts of each run of blocks, and what it covers. The last is flush with the far edge."""
    size, last = blocks.size[axis], len(lattice) - blocks.size[axis]
    even = range(0, last + 1, blocks.steps[axis])
    runs = [even[first : first + most] for first in range(0, len(even), most)]
    if even[-1] < last:
        runs.append(range(last, last + 1))
    for run in runs:
        first, final = lattice[run[0]], lattice[run[-1]]
        yield (
            slice(first, final + 1, run.step * lattice.step),
            slice(first, lattice[run[-1] + size - 1] + 1, lattice.step),
        )


def _covering(coefficients: Floats, cells: tuple[int, int]) -> Floats:
    """For each cell, the coefficients of the blocks that cover it, as (row, block and coefficient, column)."""
    (rows, count, columns), above = coefficients.shape, cells[0] - 1
    shifted = np.zeros((rows + 2 * above, cells[1], count, columns + cells[1] - 1), np.float32)
    for shift in range(cells[1]):
        shifted[above : above + rows, shift, :, shift : shift + columns] = coefficients
    return stacked(shifted.reshape(len(shifted), cells[1] * count, -1), cells[0], 1)
