"""The sample at which an arrival starts, from its own trace and from those beside it."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.tool.work import Floats, Integers, Mask
from usp.tools.bdmute.first_breaks.traces import Traces, in_blocks, windows

_SEARCH_BEFORE, _SEARCH_AFTER = 1.0, 0.5  # periods about a rough time
_UNSEEN = 2e-3  # of a window's energy: a precursor this faint is not the onset
_LEAST_LIKENESS = 0.8  # correlation
_REVERSED = 0.9  # what a match of opposite polarity is worth, since half a cycle's slip looks much the same
_FLAT = 1e-12  # energy that is only rounding
_AGREEMENT = 0.15  # periods
_TREND_NEIGHBOURS = 4  # on each side


class Match(NamedTuple):
    """How traces are compared: the periods before and after a pick, the largest lag, and the traces on each side."""

    before: float
    after: float
    lag: float
    neighbours: int


SAME_CYCLE = Match(0.5, 1.5, 0.8, 6)
SAME_ONSET = Match(0.25, 0.5, 0.25, 3)


def onsets(traces: Traces, rough: Integers, reach: float = _SEARCH_BEFORE) -> Integers:
    """The last sample of noise on each trace, by Akaike's criterion, within `reach` periods of a rough time."""
    return in_blocks(lambda rows: _onsets(traces, rows, rough[rows], reach), traces.smooth.shape).astype(int)


def _onsets(traces: Traces, rows: slice, rough: Integers, reach: float) -> Floats:
    before, after = round(_SEARCH_BEFORE * traces.period), round(_SEARCH_AFTER * traces.period) + 2
    pieces = windows(traces.smooth[rows], rough - before, before + after)
    splits = np.arange(2, before + after - 1)
    rest = before + after - splits
    sums, squares = np.cumsum(pieces, axis=1), np.cumsum(pieces**2, axis=1)
    level = sums[:, splits - 1] / splits
    noise = squares[:, splits - 1] / splits - level**2
    # The signal is measured from the level of the noise, because half a cycle has a mean of its own.
    signal = (squares[:, -1:] - squares[:, splits - 1] - 2 * level * (sums[:, -1:] - sums[:, splits - 1])) / rest
    signal += level**2
    floor = _UNSEEN * pieces.var(axis=1, keepdims=True) + np.finfo(float).tiny
    # Zeros before the recording are not quieter than its noise.
    is_cut = (rough - before < traces.starts[rows])[:, None]
    recorded_noise = traces.bands[0].noise(rough[:, None], rows)
    floor += is_cut * np.minimum(recorded_noise / 2, pieces.var(axis=1, keepdims=True) / 10)
    criterion = splits * np.log(np.maximum(noise, 0) + floor) + rest * np.log(np.maximum(signal, 0) + floor)
    criterion[:, np.abs(splits - before) > reach * traces.period] = np.inf
    return np.asarray((rough - before + splits[criterion.argmin(axis=1)] - 1).clip(0, traces.length - 1))


def agreed(traces: Traces, picks: Integers, trusted: Mask, match: Match) -> tuple[Floats, Mask]:
    """The median of each pick and of its neighbours' picks, carried over to its trace by matching the waveforms.

    Unlike a smoothing of the times, this keeps statics, and the corner at the shot. The mask says on which traces most
    of the neighbours match and agree.
    """
    moves, are_alike = in_blocks(
        lambda rows: _votes(traces.smooth[rows], traces.period, picks[rows], trusted[rows], match),
        traces.smooth.shape,
        match.neighbours,
    ).T
    return picks + moves, are_alike > 0


def _votes(traces: Floats, period: int, picks: Integers, trusted: Mask, match: Match) -> Floats:
    """For each trace, the move that its neighbours vote for, and whether most agree."""
    before, after, lag = (round(share * period) for share in (match.before, match.after, match.lag))
    length = before + after
    pieces = windows(traces, picks - before - lag, length + 2 * lag)
    sums, squares = (_running_sums(values, length) for values in (pieces, pieces**2))
    sizes = np.sqrt(np.maximum(squares - sums**2 / length, 0) + _FLAT)  # at each lag, without the mean
    shapes = (pieces[:, lag : lag + length] - sums[:, [lag]] / length) / sizes[:, [lag]]
    spectra, shape_spectra = np.fft.rfft(pieces), np.fft.rfft(shapes, pieces.shape[1]).conj()
    rows, lags, voters = np.arange(len(picks)), [np.zeros(len(picks))], np.zeros(len(picks))
    for away in (*range(-match.neighbours, 0), *range(1, match.neighbours + 1)):
        others = (rows + away).clip(0, rows[-1])
        likeness = np.fft.irfft(spectra * shape_spectra[others], pieces.shape[1])[:, : 2 * lag + 1] / sizes
        likeness = np.maximum(likeness, -_REVERSED * likeness)
        votes = (others == rows + away) & trusted[others]
        lags.append(np.where(votes & (likeness.max(axis=1) >= _LEAST_LIKENESS), likeness.argmax(axis=1) - lag, np.nan))
        voters += votes
    moves = np.nanmedian(lags, axis=0)
    agreeing = (np.abs(lags[1:] - moves) <= _AGREEMENT * period).sum(axis=0)
    return np.column_stack([moves, agreeing > voters / 2])


def _running_sums(values: Floats, length: int) -> Floats:
    sums = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    return sums[:, length:] - sums[:, :-length]


def foretold(times: Floats, trusted: Mask) -> Floats:
    """Each trace's time as the trusted traces about it foretell it, or NaN if they are too few.

    Straight lines are drawn through those on its left, on its right, and on both sides, and the one nearest to its own
    time serves. So a pick at a corner, or at the end of a receiver line, has a line that fits it.
    """
    reach = _TREND_NEIGHBOURS
    around = sliding_window_view(np.pad(np.where(trusted, times, np.nan), reach, constant_values=np.nan), 2 * reach + 1)
    left, right = list(range(-reach, 0)), list(range(1, reach + 1))
    guesses = []
    for side in (left, right, left + right):
        pairs = np.array(list(combinations(side, 2))).T
        one, other = around[:, reach + pairs[0]], around[:, reach + pairs[1]]
        lines = one - pairs[0] * (other - one) / (pairs[1] - pairs[0])
        has_enough = np.isfinite(lines).sum(axis=1) > 1
        guesses.append(np.full(len(times), np.nan))
        guesses[-1][has_enough] = np.nanmedian(lines[has_enough], axis=1)
    nearest = np.nan_to_num(np.abs(guesses - times), nan=np.inf).argmin(axis=0)
    return np.asarray(np.choose(nearest, guesses))
