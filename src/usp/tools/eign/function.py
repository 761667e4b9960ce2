"""eign for an array."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from usp.tool import ParameterError, integer, number
from usp.tool.arrays import call, checked, pair, record_of
from usp.tool.work import Floats
from usp.tools.eign import Eign
from usp.tools.eign.by_regions import Regions
from usp.tools.eign.cards.origin import Cards
from usp.tools.eign.option_deck import deck_from_options

Region = Sequence[tuple[int, int]]

_LARGEST = 999_999_999  # that an option's value may spell; it is beyond the end of any record


def eign(
    samples: ArrayLike,
    *,
    train: Region | None = None,
    target: Region | None = None,
    block: tuple[int, int] = (4, 6),
    skip: tuple[int, int] = (1, 1),
    overlap: tuple[int, int] | None = None,
    vectors: int | Sequence[int] = 2,
    energy: float | None = None,
    biweight: float = 0,
    live: ArrayLike | None = None,
) -> Floats:
    """Learn a coherent noise in one region of a record, and remove it from another. For cards, use `process`.

    Parameters
    ----------
    samples
        A (trace, sample) array. It is not changed.
    train
        The region that holds the noise alone; by default, the target. A region is ((first trace, last trace), (first
        sample, last sample)), counted from 1, in which 0 stands for the record's own edge. Or it is four (trace,
        sample) vertices of a convex shape.
    target
        The region to clean; by default, the whole record.
    block
        The size of the blocks in which patterns are learnt, in traces and in samples.
    skip
        The steps between the elements of a block, in traces and in samples.
    overlap
        The elements that neighbouring blocks share, each way; by default, half of the block.
    vectors
        How many of the strongest eigenvectors stand for the noise, or a list of their orders, counted from 1.
    energy
        In place of `vectors`: take the fewest that hold this share of the training energy, from 0 to 1.
    biweight
        The constant of a robust fit that ignores outliers, usually 6 to 9. 0 is least squares.
    live
        For each trace, whether to process it. The others count as zeros, and come back unchanged.

    Returns
    -------
    The samples less the noise, as float32.

    Examples
    --------
    Two eigenvectors hold the whole of a plane wave.

    >>> traces, times = np.indices((24, 100))
    >>> noise = np.sin(0.5 * times - 0.9 * traces)
    >>> bool(np.abs(usp.eign(noise, train=((1, 12), (1, 50)), vectors=2)).max() < 1e-4)
    True
    """
    with call(Eign) as this:
        tool = this.parameters(
            {
                Eign.train: _region_text("train", train),
                Eign.target: _region_text("target", target),
                Eign.block: _pair_text("block", block, "x"),
                Eign.skip: _pair_text("skip", skip, "x"),
                Eign.overlap: _pair_text("overlap", overlap, "x"),
                Eign.vectors: _orders_text(vectors) if energy is None else None,
                Eign.energy: checked("energy", energy, number(1e-9, 1)),
                Eign.biweight: biweight,
            }
        )
        if energy is not None and vectors is not None and not np.array_equal(vectors, 2):
            this.notes.warn("vectors has no effect beside energy")
        plan = Regions(tool, Cards(deck_from_options(tool), "keywords")).plan(this.notes)
        return this.apply(plan, record_of(samples, live))


def _pair_text(name: str, values: tuple[int, int] | None, separator: str) -> str | None:
    if values is None:
        return None
    return separator.join(str(min(checked(name, one, integer(0)) or 0, _LARGEST)) for one in pair(name, values))


def _region_text(name: str, region: Region | None) -> str | None:
    """The region as --train spells it, so that both are read by one parser."""
    if region is None:
        return None
    if not hasattr(region, "__len__") or len(region) not in (2, 4):
        raise ParameterError(f"{name} must be a range of traces and one of samples, or four vertices")
    return ",".join(_pair_text(name, one, ":" if len(region) == 2 else ",") or "" for one in region)


def _orders_text(vectors: int | Sequence[int]) -> str:
    orders = [str(checked("vectors", one, integer(1))) for one in np.atleast_1d(vectors).tolist()]
    return orders[0] if np.ndim(vectors) == 0 else ",".join(orders) + ","
