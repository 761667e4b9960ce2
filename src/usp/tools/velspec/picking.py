"""Picking stacking velocities.

A gather's *evidence* is the agreement between its different traces, which is 0 on average for noise at any fold. So
that of neighbouring gathers can be added until there is enough. Dynamic programming finds the best path through it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.methods.windows import window_sums
from usp.tool.work import Floats, Integers, Mask
from usp.tools.velspec.semblance import Sums

_ENOUGH_TRACES = 150  # for one velocity function, which also draws on the functions on either side
_BALANCING_MS = 500
_QUIET = 0.2  # of the energy nearby: what is weaker than this is only a wavelet's tail
_NEARBY_GATES = 6
_BENDING = 1.2  # the cost of a change of velocity, as (its share)^2 for each second, in units of the best evidence
_SLOWEST_INTERVAL, _FASTEST_INTERVAL = 0.8, 2.6  # interval velocities, as shares of the RMS velocity above them
_OVER_THE_SCAN = 1.3  # and as a share of the highest velocity that is scanned
_FASTER, _NEAR_KNOTS = 1.8, 3  # how far a primary may lie from a multiple: as a factor of velocity, and in time
_VALLEY = 0.6  # of a peak; the evidence falls below this between two events
_DOUBT = 0.05  # the weight of what may be a multiple
_CLEAR_OF_NOISE, _OF_THE_BEST = 4.0, 0.15  # a pick stands this many times above the noise, and has this of the best
_SAMPLES_IN_GATE = 4  # independent ones


def balanced(samples: Floats, interval_ms: float) -> Floats:
    """With a slow gain that evens the traces out, so that a few loud ones do not decide."""
    levels = window_sums(np.abs(samples), round(_BALANCING_MS / 2 / interval_ms))
    return samples / (levels + 0.01 * levels.max(axis=1, keepdims=True) + np.finfo(np.float32).tiny)


class Evidence(NamedTuple):
    """Of one gather, or the sum of several."""

    values: Floats  # (velocity, knot)
    traces: float
    moment: float  # the record numbers, each times its traces
    variance: float  # of the values, if there is only noise

    @classmethod
    def of(cls, sums: Sums, half_gate: int, knots: Integers, traces: int, number: float) -> Evidence:
        stacked, energy = (window_sums(one, half_gate)[:, knots] for one in (sums.stacked, sums.energy))
        nearby = window_sums(energy.mean(axis=0, keepdims=True), _NEARBY_GATES) / (2 * _NEARBY_GATES + 1)
        values = (stacked - energy) / (energy + _QUIET * nearby + 1e-6 * energy.max() + 1e-30)
        return cls(values, traces, number * traces, 2 / _SAMPLES_IN_GATE * (traces > 1))

    def plus(self, other: Evidence, weight: float = 1) -> Evidence:
        traces, moment = self.traces + weight * other.traces, self.moment + weight * other.moment
        return Evidence(self.values + weight * other.values, traces, moment, self.variance + weight**2 * other.variance)


class Function(NamedTuple):
    record: int
    picks: list[tuple[float, float]]  # (time in ms, velocity); none if there was nothing to pick


@dataclass
class Picker:
    """It takes the gathers' evidence in order, by addition, and holds only that of three functions at a time."""

    times_ms: Floats  # of the knots
    velocities: Floats
    pools: list[Evidence]
    functions: list[Function] = field(default_factory=list)

    def __add__(self, other: Picker) -> Picker:
        for evidence in other.pools:
            if self.pools[-1].traces < _ENOUGH_TRACES:
                self.pools[-1] = self.pools[-1].plus(evidence)
                continue
            if len(self.pools) > 1:
                self._pick(-2)
            self.pools = [*self.pools[-2:], evidence]
        return self

    def finish(self) -> list[Function]:
        for index in range(-min(len(self.pools), 2), 0):
            self._pick(index)
        return self.functions

    def _pick(self, index: int) -> None:
        pooled = own = self.pools[index]
        for other in (index - 1, index + 1):
            if -len(self.pools) <= other < 0:
                pooled = pooled.plus(self.pools[other], 0.5)
        record = round(pooled.moment / pooled.traces if len(self.functions) or index == -1 else own.moment / own.traces)
        self.functions.append(Function(record, _picks(pooled, self.times_ms, self.velocities)))


def _picks(evidence: Evidence, times_ms: Floats, velocities: Floats) -> list[tuple[float, float]]:
    """The path's points at the peaks of the evidence along it."""
    noise = _CLEAR_OF_NOISE * evidence.variance**0.5
    values = np.maximum(evidence.values, 0)
    values *= np.where(_may_be_multiples(values, velocities, noise), _DOUBT, 1)
    path = _best_path(values / max(values.max(), 1e-30), times_ms, velocities)
    along = evidence.values[path, np.arange(len(path))]
    around = np.pad(along, 1)
    least = max(noise, _OF_THE_BEST * along.max(), 1e-6)
    peaks = np.flatnonzero((along >= least) & (along >= around[:-2]) & (along > around[2:]))
    return list(zip(times_ms[peaks].tolist(), velocities[path[peaks]].tolist(), strict=True))


def _may_be_multiples(values: Floats, velocities: Floats, noise: float) -> Mask:
    """What is slower than a clear peak of about its time, and apart from it, as a multiple is beside a primary."""
    nearby = sliding_window_view(np.pad(values, ((0, 0), (1, 1))), 3, axis=1).max(axis=2)
    around = np.pad(values, ((1, 1), (0, 0)), constant_values=np.inf)
    is_peak = (values > around[:-2]) & (values >= around[2:]) & (values > np.maximum(noise, 0.8 * nearby))
    found = np.zeros(values.shape, bool)
    for row, knot in zip(*np.nonzero(is_peak), strict=True):
        peak, knots = values[row, knot], slice(max(knot - _NEAR_KNOTS, 0), knot + _NEAR_KNOTS + 1)
        lowest_between = np.minimum.accumulate(nearby[row::-1, knot])[::-1]
        is_apart = (lowest_between < _VALLEY * peak) & (_FASTER * velocities[: row + 1] > velocities[row])
        found[: row + 1, knots] |= is_apart[:, None] & (peak > _OF_THE_BEST * values[: row + 1, knots])
    return found


def _best_path(scores: Floats, times_ms: Floats, velocities: Floats) -> Integers:
    """The velocity's index at each knot. By Dix's formula, a step must have an interval velocity that can exist."""
    ratios = velocities[:, None] / velocities  # (after, before)
    is_small = np.abs(np.subtract.outer(*[np.arange(len(velocities))] * 2)) <= 1
    fastest = np.minimum(_FASTEST_INTERVAL, _OVER_THE_SCAN * velocities[-1] / velocities)
    totals, origins = scores[:, 0], []
    for knot in range(1, len(times_ms)):
        before, after = times_ms[knot - 1 : knot + 1] / 1000
        squares = (ratios**2 * after - before) / (after - before)
        may_exist = (squares >= _SLOWEST_INTERVAL**2) & ((squares <= fastest**2) | is_small)
        reached = totals - np.where(may_exist, _BENDING * np.log(ratios) ** 2 / (after - before), np.inf)
        origins.append(reached.argmax(axis=1))
        totals = reached.max(axis=1) + scores[:, knot]
    path = [int(totals.argmax())]
    for origin in reversed(origins):
        path.append(origin[path[-1]])
    return np.array(path[::-1])
