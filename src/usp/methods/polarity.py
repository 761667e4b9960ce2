"""Comparing each trace with the next, to find those that are wired the other way round or were triggered late.

From one trace to the next a wave changes its phase by much the same amount all along a spread, even if it is aliased or
dispersed. So each pair's cross-spectrum, in short windows, is correlated with that of the pairs around it. A sound
pair then has a positive peak at lag 0, a pair with one trace reversed a negative one, and a late trace a shifted one.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Floats, Integers, Mask
from usp.errors import Warn
from usp.methods.spread import gaps, places_along
from usp.record import Record
from usp.wording import located

_FEWEST_TRACES = 6
_NEIGHBOURS = 4  # pairs on each side
_WINDOWS = 6  # would fill a trace; they overlap by half
_SHORTEST_WINDOW = 32  # samples
_WHITENING = 0.75  # the power of a cross-spectrum's amplitude that is divided out
_LEAST_LIKENESS = 0.4
_MARGIN = 1.3  # by which the peak of one sign must beat that of the other
_TRACES_AT_ONCE = 256


class Links(NamedTuple):
    """What each trace but the first is like, beside the one before it and the trend of the spread."""

    signs: Integers  # 1, or -1 if one of the two is reversed, or 0 if the data do not tell
    lags: Integers  # samples by which it comes later than it should
    likeness: Floats  # at that lag, from 0 to 1


def links(samples: Floats) -> Links:
    """Compare neighbouring traces, which must be live and evenly spaced, on one side of their source."""
    parts = []
    for first in range(0, len(samples) - 1, _TRACES_AT_ONCE):
        start = max(first - _NEIGHBOURS, 0)
        correlations = _correlations(samples[start : first + _TRACES_AT_ONCE + _NEIGHBOURS + 1])
        parts.append(correlations[first - start :][:_TRACES_AT_ONCE])
    correlations = np.concatenate(parts)
    highest, lowest = correlations.max(axis=1), -correlations.min(axis=1)
    likeness, length = np.maximum(highest, lowest), correlations.shape[1]
    is_clear = (likeness > _LEAST_LIKENESS) & (likeness > _MARGIN * np.minimum(highest, lowest))
    lags = (np.abs(correlations).argmax(axis=1) + length // 2) % length - length // 2
    return Links(np.where(is_clear, np.where(highest > lowest, 1, -1), 0), lags, likeness)


def _correlations(samples: Floats) -> Floats:
    """(pair, lag) correlations of each pair's cross-spectrum with the sum of its neighbours'."""
    length = min(max(samples.shape[1] // _WINDOWS, _SHORTEST_WINDOW), samples.shape[1])
    traces = samples - samples.mean(axis=1, keepdims=True, dtype=np.float64)
    traces = (traces / np.maximum(traces.std(axis=1, keepdims=True), 1e-300)).astype(np.float32)
    step = max(length // 2, 1)
    windows = sliding_window_view(np.pad(traces, ((0, 0), (step, step))), length, axis=1)[:, ::step]
    spectra = np.fft.rfft(windows * np.hanning(length).astype(np.float32))
    own = spectra[1:] * spectra[:-1].conj()
    own /= np.abs(own) ** _WHITENING + 1e-12
    around = np.zeros_like(own)
    for distance in range(1, _NEIGHBOURS + 1):
        around[distance:] += own[:-distance]
        around[:-distance] += own[distance:]
    sizes = np.linalg.norm(own, axis=(1, 2)) * np.linalg.norm(around, axis=(1, 2)) + 1e-30
    return np.fft.irfft((own * around.conj()).sum(axis=1), length) * (length / 2 / sizes[:, None])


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
    for rows in even_runs(places, usable & (np.ptp(samples, axis=1) > 0)):
        signs = links(samples[rows]).signs
        for chain in np.split(np.arange(len(rows)), np.flatnonzero(signs == 0) + 1):
            if len(chain) >= _FEWEST_TRACES:
                is_opposite = np.cumprod([1, *signs[chain[:-1]]]) < 0
                found[rows[chain]] = ~is_opposite if is_opposite.mean() > 0.5 else is_opposite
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
