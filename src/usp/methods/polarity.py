"""Comparing each trace with the next, to find those that are wired the other way round.

From one trace to the next a wave changes its phase by much the same amount all along a spread, even if it is aliased or
dispersed. So each pair's cross-spectrum, in short windows, is correlated with that of the pairs around it. A sound
pair then has a positive peak at lag 0, a pair with one trace reversed a negative one, and a late trace a shifted one.
"""

from __future__ import annotations

from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Complexes, Floats, Integers, Mask
from usp.errors import Warn
from usp.methods.spread import gaps, median, places_along
from usp.record import Record
from usp.wording import located

_FEWEST_TRACES = 6
_NEIGHBOURS = 4  # pairs on each side
_WINDOWS = 12  # would fill a trace; they overlap by half
_SHORTEST_WINDOW = 48  # samples
_WHITENING = 0.75  # the power of a cross-spectrum's amplitude that is divided out
_AGREEMENT = 4  # the power of the neighbours' agreement by which each time and frequency is weighted
_LEAST_LIKENESS = 0.4
_SURE_LIKENESS = 0.6  # for a reversal that only one pair shows
_AS_ALIKE = 0.7  # of the usual likeness: a reversed trace has its neighbours' waves, which a noisy one has not
_CHANCE = 2.0  # the likeness that unrelated traces reach, times the root of the number of cells that count
_BEYOND_CHANCE = 1.5  # for a reversal or a delay
_MAJORITY = 3  # times as many traces as the reversed ones, if only a part of the spread can be compared
_WITH_TREND = 0.05  # of the pairs are more alike than by chance, unless the record is all noise
_REFINEMENTS = 2
_TRACES_AT_ONCE = 64


class Links(NamedTuple):
    """What each trace but the first is like, beside the one before it and the trend of the spread."""

    signs: Integers  # 1, or -1 if one of the two is reversed, or 0 if the data do not tell
    likeness: Floats  # from 0 to 1


def links(samples: Floats) -> Links:
    """Compare neighbouring traces, which must be live and evenly spaced, on one side of their source."""
    parts = []
    for first in range(0, len(samples) - 1, _TRACES_AT_ONCE):
        start = max(first - 2 * _NEIGHBOURS, 0)
        own = _cross_spectra(samples[start : first + _TRACES_AT_ONCE + 2 * _NEIGHBOURS + 1])
        correlations, chance = _correlations(own, own)
        has_trend = np.mean(np.abs(correlations[:, 0]) > chance) > _WITH_TREND
        for _ in range(_REFINEMENTS * bool(has_trend and (correlations[:, 0] < 0).any())):  # such pairs have blurred it
            trust = np.clip(correlations[:, 0] / _SURE_LIKENESS, -1, 1).astype(np.float32)
            correlations, chance = _correlations(own, own * trust[:, None, None])
        kept = slice(first - start, first - start + _TRACES_AT_ONCE)
        parts.append((correlations[kept], chance[kept]))
    correlations, chance = map(np.concatenate, zip(*parts, strict=True))
    highest, lowest = correlations.max(axis=1), -correlations.min(axis=1)
    # Half a cycle's delay gives a trough at lag 0 too, but then there is a higher peak beside it.
    clear = (_BEYOND_CHANCE * chance).clip(_LEAST_LIKENESS, _SURE_LIKENESS)
    is_reversed = -correlations[:, 0] > np.maximum(highest, clear)
    is_in_step = correlations[:, 0] > np.maximum(lowest, chance).clip(_LEAST_LIKENESS)
    is_alike = is_in_step | (highest > np.maximum(lowest, clear))
    return Links(is_alike.astype(int) - is_reversed, np.maximum(highest, lowest))


def _cross_spectra(samples: Floats) -> Complexes:
    """By (pair, window, frequency), and partly whitened, so that no one event decides."""
    step = max(samples.shape[1] // _WINDOWS, _SHORTEST_WINDOW) // 16 * 8  # a multiple of 8 is quick to transform
    traces = samples - samples.mean(axis=1, keepdims=True, dtype=np.float64)
    traces = (traces / np.maximum(traces.std(axis=1, keepdims=True), 1e-300)).astype(np.float32)
    windows = sliding_window_view(np.pad(traces, ((0, 0), (step, step))), 2 * step, axis=1)[:, ::step]
    spectra = np.fft.rfft(windows * np.hanning(2 * step).astype(np.float32))
    cross: Complexes = spectra[1:] * spectra[:-1].conj()
    return cross * (1 / (np.abs(cross) ** _WHITENING + 1e-9))


def _correlations(own: Complexes, others: Complexes) -> tuple[Floats, Floats]:
    """(pair, lag) correlations of each pair with the trend of the others around it, and what chance would give."""
    around, sizes, most = np.zeros_like(own), np.abs(own), np.full(own.shape, 1e-20, np.float32)
    for distance in range(1, _NEIGHBOURS + 1):
        for here, there in permutations((slice(distance, None), slice(-distance))):
            around[here] += others[there]
            most[here] += sizes[there]
    cells = own * around.conj() * (np.abs(around) / most) ** _AGREEMENT
    weights, length = np.abs(cells), 2 * (own.shape[2] - 1)
    totals = weights.sum(axis=(1, 2)) + 1e-30
    correlations = np.fft.irfft(cells.sum(axis=1), length) * (length / 2 / totals[:, None])
    return correlations, _CHANCE * np.linalg.norm(weights, axis=(1, 2)) / totals


def even_runs(places: Floats, usable: Mask) -> list[Integers]:
    """The rows of each run of neighbouring usable traces that goes one way, with no gap and no source in it."""
    steps = np.sign(np.diff(places))
    breaks = ~usable[1:] | ~usable[:-1] | gaps(places, usable)[1:] | (places[1:] * places[:-1] < 0) | (steps == 0)
    breaks[1:] |= steps[1:] != steps[:-1]
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(places)]
    return [np.arange(first, stop) for first, stop in pairwise(edges) if stop - first >= _FEWEST_TRACES]


def reversed_traces(samples: Floats, places: Floats, usable: Mask) -> Mask:
    """Which traces have the opposite sign to most of those that they can be compared with."""
    found = np.zeros(len(samples), bool)
    varies = (samples != samples[:, :1]).any(axis=1) & (samples.shape[1] >= _SHORTEST_WINDOW)
    for rows in even_runs(places, usable & varies):
        signs, likeness = links(samples[rows])
        for chain in np.split(np.arange(len(rows)), np.flatnonzero(signs == 0) + 1):
            pairs = chain[:-1]
            turns = pairs[signs[pairs] < 0]
            if len(chain) < _FEWEST_TRACES or not len(turns):
                continue
            is_doubtful = len(turns) % 2 and likeness[turns].min() < _SURE_LIKENESS
            if is_doubtful or likeness[turns].max() < _AS_ALIKE * median(likeness[pairs]):
                continue
            is_opposite = np.cumprod([1, *signs[pairs]]) < 0
            if is_opposite.mean() > 0.5:
                is_opposite = ~is_opposite
            others, is_enclosed = (~is_opposite).sum(), not is_opposite[[0, -1]].any()
            if others >= len(rows) / 2 or (is_enclosed and others >= _MAJORITY * is_opposite.sum()):
                found[rows[chain]] = is_opposite
    return found


def reversed_in(record: Record) -> Mask:
    """`reversed_traces` of a record, each of whose components is judged by itself."""
    places, codes, live = places_along(record), record.stream.format.trace_codes(record), record.live
    found = np.zeros(len(record), bool)
    for code in set(codes[live].tolist()):
        own = (codes == code) | ~live
        found[own] |= reversed_traces(record.samples[own], places[own], live[own])
    return found


def warn_of_reversed(record: Record, found: Mask, outcome: str, warn: Warn) -> None:
    if found.any():
        warn(located(record.number, record.positions[found], f"the polarity looks reversed; {outcome}"))
