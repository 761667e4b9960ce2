"""Learning the patterns of a noise and rebuilding data from them (Done, Kirlin and Moghaddamjoo, 1991)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from usp.tool import ParameterError
from usp.tool.work import Floats, Mask, sample_arithmetic
from usp.tools.eign import even_blocks
from usp.tools.eign.blocks import Blocks, Tiling, tile
from usp.tools.eign.region import Region, Vertices, region_in

_REWEIGHTINGS = 5
_GOOD_FIT = 1e-5  # of the block's largest magnitude
_SINGULAR_PIVOT = 1e-10
_SAFE_ENERGIES = 1e-20, 1e38  # beyond these, squares in float32 may have underflowed or overflowed


class Patterns(NamedTuple):
    """Eigenvalues, strongest first, and their eigenvectors as rows, from this many training blocks."""

    values: Floats
    vectors: Floats
    blocks: int

    @property
    def shares(self) -> Floats:
        return self.values / (self.values.sum() or 1)

    def choose(self, orders: Sequence[int]) -> Floats:
        return self.vectors[[order - 1 for order in orders]]

    def strongest(self, share: float) -> tuple[int, ...]:
        """The orders of the fewest eigenvectors that hold this share of the training energy."""
        count = int(np.searchsorted(np.cumsum(self.shares), share - 1e-12)) + 1
        return tuple(range(1, min(count, len(self.values)) + 1))


class Area(NamedTuple):
    """A region of one record, with the blocks that cover its bounding box."""

    region: Region
    tiling: Tiling

    @classmethod
    def of(
        cls, vertices: Vertices, shape: tuple[int, int], blocks: Blocks, name: str, seed: tuple[int, ...] | None = None
    ) -> Area:
        """`name` says in messages which region of which record this is."""
        region = region_in(vertices, shape)
        if region is None:
            raise ParameterError(f"{name} lies outside its {shape[0]} traces of {shape[1]} samples; move it")
        traces, samples = region.mask.shape
        if traces < blocks.smallest_box[0] or samples < blocks.smallest_box[1]:
            raise ParameterError(
                f"{name} spans {traces} traces and {samples} samples, but a block with its skips needs "
                f"{blocks.smallest_box[0]} and {blocks.smallest_box[1]}; enlarge the region, or shrink the block"
            )
        return cls(region, tile(blocks, (traces, samples), seed))

    def cut(self, samples: Floats, live: Mask) -> Floats:
        """The bounding box, with zeros for dead traces. If there are none, it is a view and not a copy."""
        box, rows = samples[self.region.box], live[self.region.box[0], None]
        return box if rows.all() else np.where(rows, box, np.float32(0))

    def inside(self, live: Mask) -> Mask | bool:
        """The region's samples on live traces, within the box; True if that is all of them."""
        rows = live[self.region.box[0]]
        return True if self.region.is_rectangle and rows.all() else self.region.mask & rows[:, None]


def learn(samples: Floats, live: Mask, area: Area) -> Patterns | None:
    """The eigenvectors of mean(v v^T) over the blocks wholly in the region; None if those hold nothing."""
    inside = area.inside(live)
    tiling = area.tiling if isinstance(inside, bool) else area.tiling.select(inside, wholly=True)
    box = samples[area.region.box]
    covariance = even_blocks.summed_products(box, tiling.blocks) if tiling.is_even else _summed_products(box, tiling)
    if not covariance.any():
        return None
    values, columns = np.linalg.eigh(covariance / len(tiling.origins))
    vectors = columns.T[::-1]
    largest = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=1)[:, None], axis=1)
    return Patterns(np.maximum(values[::-1], 0), vectors * np.sign(largest), len(tiling.origins))


def _summed_products(box: Floats, tiling: Tiling) -> Floats:
    flat, total = box.astype(np.float64).ravel(), np.zeros((tiling.blocks.elements,) * 2)
    for span, indices in tiling.chunks():
        vectors = flat[span].take(indices, mode="clip")
        total += vectors @ vectors.T
    return total


def encode(box: Floats, area: Area, vectors: Floats, biweight: float = 0) -> Floats:
    """Rebuild the area's box from the eigenvectors: each sample is the mean of the fits of the blocks that hold it.

    Only the samples inside the region are meaningful. Blocks that miss the region are fitted too, which does no harm.
    """
    if len(vectors) == area.tiling.blocks.elements:
        return box.copy()  # a complete basis, and so exact
    if area.tiling.is_even and not biweight and even_blocks.suits(area.tiling.blocks, len(vectors)):
        rebuilt = even_blocks.summed_fits(box, area.tiling.blocks, vectors.astype(np.float32))
    else:
        rebuilt = _summed_fits(box, area.tiling, vectors, biweight)
    rebuilt *= area.tiling.share
    return rebuilt


def _summed_fits(box: Floats, tiling: Tiling, vectors: Floats, biweight: float) -> Floats:
    flat, total = box.ravel(), np.zeros(box.size, np.float32)
    basis = vectors.astype(np.float32)
    for span, indices in tiling.chunks(len(vectors) ** 2 if biweight else 0):
        data = flat[span].take(indices, mode="clip")
        fit = _biweight_fit(data, vectors, biweight) if biweight else basis.T @ (basis @ data)
        total[span] += np.bincount(indices.ravel(), fit.ravel())
    return total.reshape(box.shape)


def estimate_noise(box: Floats, inside: Mask | bool, area: Area, vectors: Floats, biweight: float) -> Floats:
    """The encoding where `inside`, and 0 in the rest of the box."""
    with sample_arithmetic():
        noise = encode(box, area, vectors, biweight)
    return noise if inside is True else np.where(inside, noise, np.float32(0))


def _biweight_fit(columns: Floats, vectors: Floats, constant: float) -> Floats:
    """Fit each column by least squares with Tukey's weights (1 - (r / cS)^2)^2, S being its median |r|."""
    data = np.ascontiguousarray(columns.T, np.float64)
    count, elements = vectors.shape
    coefficients = data @ vectors.T
    good_enough = _GOOD_FIT * np.abs(columns).max(axis=0)
    active = np.ones(len(data), bool)
    for _ in range(_REWEIGHTINGS):
        misfit = np.abs(data - coefficients @ vectors)
        ordered = np.sort(misfit.astype(np.float32), axis=1)
        median = (ordered[:, elements // 2].astype(np.float64) + ordered[:, (elements - 1) // 2]) / 2
        active &= median > good_enough
        if not active.any():
            break
        misfit *= 1 / np.where(active, constant * median, np.inf)[:, None]
        weights = np.square(np.maximum(1 - np.square(misfit), 0))
        if count <= 16:
            normal = ((vectors[:, None] * vectors).reshape(-1, elements) @ weights.T).reshape(count, count, -1)
        else:
            normal = ((weights[:, None] * vectors) @ vectors.T).transpose(1, 2, 0)
        solution, solvable = _solve(normal, vectors @ (weights * data).T)
        active &= solvable
        np.copyto(coefficients, solution.T, where=active[:, None])
    return vectors.T @ coefficients.T


def _solve(matrices: Floats, sides: Floats) -> tuple[Floats, Mask]:
    """Solve many small symmetric systems, stacked along the last axis, and say which were not singular.

    `numpy.linalg.solve` is slower on tiny systems, and gives up on all of them if one is singular.
    """
    solvable = np.ones(sides.shape[1], bool)
    for row in range(len(sides)):
        solvable &= matrices[row, row] > _SINGULAR_PIVOT
        inverse = solvable / np.where(solvable, matrices[row, row], 1)
        matrices[row, row + 1 :] *= inverse
        sides[row] *= inverse
        matrices[row + 1 :, row + 1 :] -= matrices[row + 1 :, row, None] * matrices[row, row + 1 :]
        sides[row + 1 :] -= matrices[row + 1 :, row] * sides[row]
    for row in reversed(range(len(sides))):
        sides[:row] -= matrices[:row, row] * sides[row]
    return sides, solvable


def energy(box: Floats, inside: Mask | bool) -> float:
    values = box if inside is True else box * inside
    total = float(np.vecdot(values, values).sum(dtype=np.float64))
    if not _SAFE_ENERGIES[0] < total < _SAFE_ENERGIES[1]:
        total = float(np.square(values, dtype=np.float64).sum())
    return total
