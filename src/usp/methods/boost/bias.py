"""A recorder's constant bias, which a filter would take for a step at each end of the trace and at each mute."""

from __future__ import annotations

from functools import cache

import numpy as np

from usp.tool.work import Floats, Mask

_PIECES = 16
_ONE_SIDED = 0.7  # the size of the mean of the pieces' signs, below which a trace is looked at no further
_OF_THE_PEAK = 0.1  # a smaller bias does little harm, and is filtered like the rest
_STEADY = 3  # a bias is this many times the range of the middle half of the pieces' means


@cache
def _pieces(samples: int) -> Floats:
    """The (sample, piece) matrix that sums each piece of a trace."""
    return np.eye(_PIECES, dtype=np.float32)[np.arange(samples) * _PIECES // samples]


def bias_in(samples: Floats) -> Floats | None:
    """The bias in each sample, or None if no trace has one that stands clear of its own low frequencies."""
    sums = samples @ _pieces(samples.shape[1])
    signs = np.sign(sums)
    rows = np.flatnonzero(np.abs(signs.sum(axis=1)) > _ONE_SIDED * np.maximum(np.abs(signs).sum(axis=1), _PIECES / 4))
    if not len(rows):
        return None
    traces = samples[rows]
    counts = (traces != 0).astype(np.float32) @ _pieces(samples.shape[1])
    means = np.sort(sums[rows] / np.where(counts, counts, np.nan))  # those of muted pieces come last
    last = np.count_nonzero(counts, axis=1)[:, None] - 1
    low, level, high = np.take_along_axis(means, (last * [1, 2, 3] + [0, 0, 3]) // 4, axis=1).T
    least = np.maximum(_STEADY * (high - low), _OF_THE_PEAK * np.abs(traces - level[:, None]).max(axis=1))
    if not (is_biased := np.abs(level) > least).any():
        return None
    bias, level = np.zeros(samples.shape, np.float32), level[is_biased, None]
    bias[rows[is_biased]] = level * _left_by_mutes(traces[is_biased] / level)
    return bias


def _left_by_mutes(shares: Floats) -> Floats | int:
    """How much of the bias each sample has, given the samples as shares of it. In a mute's ramp it is all they have."""
    if shares.all():
        return 1
    return np.where(_in_mute(shares) | _in_mute(shares[:, ::-1])[:, ::-1], np.clip(shares, 0, 1), 1)


def _in_mute(shares: Floats) -> Mask:
    """From each run of zeros until the trace jumps, or has risen to its bias. A lone zero is an ordinary sample."""
    places, steps = np.arange(shares.shape[1], dtype=np.int32), np.abs(np.diff(shares, prepend=np.float32(0)))
    starts, ends = (shares == 0) & (steps == 0), (shares >= 1) | (steps > 0.5)
    last_start, last_end = (np.maximum.accumulate(np.where(marks, places, -1), axis=1) for marks in (starts, ends))
    return np.greater(last_start, last_end)
