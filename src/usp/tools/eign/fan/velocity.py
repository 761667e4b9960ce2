"""Finding the ground roll's fastest velocity from a shot."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from usp.tool.work import Floats
from usp.tools.eign.fan.cells import Frames, power
from usp.tools.eign.fan.faults import spikes
from usp.tools.eign.fan.separation import median_frequency

_HOP_PERIODS, _BAND = 0.5, 1.2  # in terms of the shot's median frequency
_EARLIEST_PERIODS = 2  # before this, a frame is too long to tell velocities apart
_BINS_AN_OCTAVE, _SMOOTHING_BINS, _FEWEST_CELLS = 16, 2, 2
_LEAST_FALL_DB, _FULL_FALL_DB = 6, 30  # from the ground roll's strongest velocity
_EDGE_DB = 3  # over the quietest velocity before the first arrivals; the ground roll is then as weak as the rest
_MARGIN = 1.2  # too slow a cone leaves the ground roll's fastest part untouched
_LEAST_SHARE, _MOST_SHARE = 0.3, 0.55  # of the first arrivals' velocity
_DISTINCT_ARRIVALS = 2.2  # over the ground roll's strongest velocity
_MOST_SCATTER = 2  # the upper quartile of the first arrivals' velocities over the lower
_SLOWEST_REFRACTION = 750  # in metres or feet a second; slower first arrivals are the ground roll's own
_FASTEST_ONSET = 1200  # faster ones are never taken for it, so the cone stays clear of them
_PHASE_OVER_ONSET = 2  # the ground roll's long waves travel faster than its onset
_SHORTEST_MUTE = 8  # samples
_QUIETEST = 1e-3  # of a trace's mean power


def fastest_velocity(samples: Floats, distances: Floats, delays_s: Floats, interval_s: float) -> float | None:
    """The velocity at which the strong low-frequency energy of a shot ends. None if the shot cannot tell."""
    times = delays_s[:, None] + interval_s * np.arange(samples.shape[1])
    samples = samples - spikes(samples)
    traces = (samples - samples.mean(axis=1, keepdims=True, dtype=np.float64)) / np.abs(samples).max()
    gained = traces * np.sqrt(times.clip(0))
    if not gained.any():
        return None
    hz = median_frequency(gained, interval_s)
    hop = max(2, round(_HOP_PERIODS / hz / interval_s))
    frames = Frames(hop, _BAND * hz, samples.shape[1], 0, interval_s)
    velocities, decibels = _profile(power(frames.cells(gained)).sum(axis=2), distances, times[:, frames.centres], hz)
    if len(velocities) < 2:
        return None
    arrivals = _mute_velocity(samples, distances, times) or _first_arrivals(traces, distances, times, hop)
    is_refracted = arrivals > min(max(_SLOWEST_REFRACTION, _DISTINCT_ARRIVALS * velocities[0]), _FASTEST_ONSET)
    if is_refracted:
        decibels = decibels[: max(1, np.count_nonzero(velocities <= _MOST_SHARE * arrivals))]
    fall = np.minimum(np.maximum.accumulate(decibels) - decibels, _FULL_FALL_DB)
    edge = _MARGIN * float(velocities[np.argmax(fall >= fall.max() - _EDGE_DB)])
    if is_refracted:
        return min(max(edge, _LEAST_SHARE * arrivals), _MOST_SHARE * arrivals)
    if 0 < arrivals < _SLOWEST_REFRACTION:
        return max(edge, _PHASE_OVER_ONSET * arrivals)
    return edge if fall.max() > _LEAST_FALL_DB else None


def _profile(strength: Floats, distances: Floats, times: Floats, hz: float) -> tuple[Floats, Floats]:
    """Distance over time, from where the shot is strongest up, and its cells' mean dB against others of their time."""
    usable = (times > _EARLIEST_PERIODS / hz) & (distances[:, None] > 0) & (strength > 0)
    if not usable.any():
        return np.zeros(0), np.zeros(0)
    rows, columns = np.nonzero(usable)
    bins = np.rint(_BINS_AN_OCTAVE * np.log2(distances[rows] / times[usable])).astype(int)
    shares = strength[usable].astype(np.float64) / strength.sum(axis=0)[columns]
    energy, decibels, count = (
        gaussian_filter1d(np.bincount(bins - bins.min(), one), _SMOOTHING_BINS, mode="constant")
        for one in (shares, 10 * np.log10(shares), np.ones(len(bins)))
    )
    peak = int(energy.argmax())
    kept = np.arange(peak, peak + int(np.argmax(np.append(count[peak:], 0) < _FEWEST_CELLS)))
    return 2 ** ((bins.min() + kept) / _BINS_AN_OCTAVE), decibels[kept] / count[kept]


def _mute_velocity(samples: Floats, distances: Floats, times: Floats) -> float:
    """A top mute has taken the first arrivals, but follows them. 0 if the farther traces have none."""
    far = np.flatnonzero(distances >= np.median(distances))
    firsts = (samples[far] != 0).argmax(axis=1)
    starts = times[far, firsts]
    is_muted = (firsts > _SHORTEST_MUTE) & (starts > 0)
    return float(np.median(distances[far] / np.where(is_muted, starts, np.inf)))


def _first_arrivals(traces: Floats, distances: Floats, times: Floats, window: int) -> float:
    """The median velocity, over the farther traces, of the time at which the power jumps the most; or 0."""
    far = distances >= np.median(distances)
    running, before = np.cumsum(traces[far] ** 2, axis=1), np.arange(1, traces.shape[1] + 1)
    after = (running[:, np.minimum(before + window, before[-1]) - 1] - running) / window
    jumps = after / (running / before + _QUIETEST * running[:, -1:] / before[-1] + 1e-60)
    jumps[(times[far] <= 0) | (before < window / 2)] = 0
    onsets = np.take_along_axis(times[far], np.minimum(jumps.argmax(axis=1)[:, None] + 1, before[-1] - 1), 1)[:, 0]
    low, middle, high = np.quantile(distances[far] / np.where(onsets > 0, onsets, np.inf), [0.25, 0.5, 0.75])
    return float(middle) if high < _MOST_SCATTER * low else 0.0
