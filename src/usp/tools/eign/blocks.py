"""Tiling a box of samples with small, perhaps overlapping blocks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from usp.tool.work import Floats, Integers, Mask

_CHUNK_ELEMENTS = 2**18  # blocks are worked on in chunks that stay in the cache


class Blocks(NamedTuple):
    """The shape and spacing of blocks. Each pair is (across the traces, down the samples).

    A block takes every `skip`-th trace or sample, and shares `overlap` of them with its neighbour.
    """

    size: tuple[int, int]
    skip: tuple[int, int] = (1, 1)
    overlap: tuple[int, int] = (0, 0)

    @property
    def elements(self) -> int:
        return self.size[0] * self.size[1]

    @property
    def steps(self) -> tuple[int, int]:
        """From one block to the next, in the traces and the samples that it takes."""
        return self.size[0] - self.overlap[0], self.size[1] - self.overlap[1]

    @property
    def smallest_box(self) -> tuple[int, int]:
        """The fewest traces and samples that can be tiled: a block must fit at each of the `skip` starting points."""
        return self.size[0] * self.skip[0], self.size[1] * self.skip[1]

    def starts(self, axis: int, length: int, stagger: int = 0) -> Integers:
        """Where blocks start along an axis: at the near edge, from `stagger` in steps, and flush with the far edge."""
        size, skip = self.size[axis], self.skip[axis]
        starts: list[int] = []
        for lattice in range(skip):
            last = len(range(lattice, length, skip)) - size
            starts += [lattice + skip * at for at in {0, *range(stagger, last, self.steps[axis]), last}]
        return np.sort(starts)


class Tiling:
    """Blocks in a box. `origins` are the flat indices of their first elements, in rising order.

    It `is_even` if it covers the whole box, with no stagger.
    """

    def __init__(self, blocks: Blocks, shape: tuple[int, int], origins: Integers, *, is_even: bool = False) -> None:
        self.blocks, self.shape, self.origins, self.is_even = blocks, shape, origins, is_even
        across, down = (np.arange(blocks.size[axis]) * blocks.skip[axis] for axis in (0, 1))
        self.offsets = (across[:, None] * shape[1] + down).ravel()

    def chunks(self, work_per_block: int = 0) -> Iterator[tuple[slice, Integers]]:
        """A stretch of the flattened box, and (element, block) indices into it, for some blocks at a time."""
        step = max(_CHUNK_ELEMENTS // max(self.blocks.elements, work_per_block // 16), 1 if work_per_block else 256)
        for first in range(0, len(self.origins), step):
            origins = self.origins[first : first + step]
            yield slice(origins[0], origins[-1] + self.offsets[-1] + 1), self.offsets[:, None] + (origins - origins[0])

    def select(self, mask: Mask, *, wholly: bool) -> Tiling:
        """The blocks that lie wholly in the mask, or else that touch it."""
        flat, reduce = mask.ravel(), np.all if wholly else np.any
        chosen = np.concatenate([reduce(flat[span].take(indices), axis=0) for span, indices in self.chunks()])
        return Tiling(self.blocks, self.shape, self.origins[chosen])

    @cached_property
    def share(self) -> Floats:
        """One over the number of blocks that hold each sample."""
        counts = np.zeros(self.shape[0] * self.shape[1], np.float32)
        for offset in self.offsets:
            counts[self.origins + offset] += 1
        return (1 / np.maximum(counts, 1)).reshape(self.shape)


def tile(blocks: Blocks, shape: tuple[int, int], seed: tuple[int, ...] | None = None) -> Tiling:
    """Cover the box. With a `seed`, each row of blocks (one time interval) is staggered at random."""
    return _even_tiling(blocks, shape) if seed is None else _tiling(blocks, shape, seed)


def _tiling(blocks: Blocks, shape: tuple[int, int], seed: tuple[int, ...] | None = None) -> Tiling:
    down = blocks.starts(1, shape[1])
    staggers = np.zeros(len(down), np.int64)
    if seed is not None:
        staggers = np.random.default_rng(seed).integers(blocks.steps[0], size=len(down))
    rows = [
        (blocks.starts(0, shape[0], stagger)[:, None] * shape[1] + down[staggers == stagger]).ravel()
        for stagger in set(staggers.tolist())
    ]
    return Tiling(blocks, shape, np.sort(np.concatenate(rows)), is_even=seed is None)


_even_tiling = lru_cache(maxsize=4)(_tiling)  # records of one shape share it
