"""Blocks that stand at even steps. Strided views reach them several times as fast as lists of indices do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Floats, stacked
from usp.tools.eign.blocks import Blocks

_PATCH_ELEMENTS = 2**20  # blocks are worked on in patches of about this size
_PATCH_COLUMNS = 1024

Patch = tuple[slice, slice]


def summed_products(box: Floats, blocks: Blocks) -> Floats:
    """The sum of v v^T over the blocks v, in float64."""
    total = np.zeros((blocks.elements, blocks.elements))
    for patch in _patches(blocks, box.shape):
        windows = sliding_window_view(box[patch], blocks.size)[:: blocks.steps[0], :: blocks.steps[1]]
        vectors = windows.transpose(2, 3, 0, 1).astype(np.float64, order="C").reshape(blocks.elements, -1)
        total += vectors @ vectors.T
    return total


def suits(blocks: Blocks, vectors: int) -> bool:
    """Whether `summed_fits` is the faster way. It is not for many vectors in blocks that mostly overlap."""
    return math.prod(_cells(blocks)) * vectors <= 3 * blocks.elements


def summed_fits(box: Floats, blocks: Blocks, basis: Floats) -> Floats:
    """For each sample, the sum of the least-squares fits of the blocks that hold it. The basis is orthonormal rows."""
    (across, down), cells, weights = blocks.steps, _cells(blocks), _cell_weights(blocks, basis)
    total = np.zeros(box.shape, np.float32)
    for traces, samples in _patches(blocks, box.shape):
        laid_out = sliding_window_view(box[traces, samples], blocks.size[1], axis=1)[:, ::down].swapaxes(1, 2).copy()
        coefficients = basis @ stacked(laid_out, blocks.size[0], across)
        in_cells = weights @ _covering(coefficients, cells)
        for sample, values in enumerate(in_cells.reshape(-1, down, in_cells.shape[2]).swapaxes(0, 1)):
            sums = total[traces, samples][:, sample::down]
            sums += values[: len(sums), : sums.shape[1]]
    return total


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


def _patches(blocks: Blocks, shape: tuple[int, ...]) -> Iterator[Patch]:
    """Parts of the box that blocks fill at even steps, without their skipped traces and samples."""
    for lattice in product(*map(range, blocks.skip)):
        traces, samples = (range(lattice[axis], shape[axis], blocks.skip[axis]) for axis in (0, 1))
        for down, columns in _stretches(blocks, 1, samples, _PATCH_COLUMNS):
            for across, _ in _stretches(blocks, 0, traces, max(_PATCH_ELEMENTS // (blocks.elements * columns), 1)):
                yield across, down


def _stretches(blocks: Blocks, axis: int, lattice: range, most: int) -> Iterator[tuple[slice, int]]:
    """Along one axis, what each run of blocks covers, and its number of blocks. The last is flush with the far edge."""
    size, last = blocks.size[axis], len(lattice) - blocks.size[axis]
    even = range(0, last + 1, blocks.steps[axis])
    runs = [even[first : first + most] for first in range(0, len(even), most)]
    for starts in runs + [range(last, last + 1)] * (even[-1] < last):
        yield slice(lattice[starts[0]], lattice[starts[-1] + size - 1] + 1, lattice.step), len(starts)


def _covering(coefficients: Floats, cells: tuple[int, int]) -> Floats:
    """For each cell, the coefficients of the blocks that cover it, as (row, block and coefficient, column)."""
    (rows, count, columns), above = coefficients.shape, cells[0] - 1
    shifted = np.zeros((rows + 2 * above, cells[1], count, columns + cells[1] - 1), np.float32)
    for shift in range(cells[1]):
        shifted[above : above + rows, shift, :, shift : shift + columns] = coefficients
    return stacked(shifted.reshape(len(shifted), cells[1] * count, -1), cells[0], 1)
