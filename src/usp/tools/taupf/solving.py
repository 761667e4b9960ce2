"""Finding the waves that add up to a gather.

The fit is made in time, by conjugate gradients, and not for each frequency apart. So the waves are no longer than the
traces, and muted samples count as unknown, where a fit to their zeros would smear every event that meets the mute.
"""

from __future__ import annotations

import numpy as np

from usp.methods.slant import Slants
from usp.methods.windows import window_sums
from usp.tool.work import Floats, Mask

_DAMPING = 1e-2  # as a share of the number of traces
_MOST_STEPS = 50
_CLOSE_ENOUGH = 1e-5  # the share of the gather's energy that a fit may miss
_REWEIGHTINGS, _STEPS_FOR_EACH = 3, 25
_LEAST_WEIGHT = 0.01  # as a share of the greatest
_HALF_WINDOW = 6  # samples on either side, over which a wave's RMS gives its weight


class Fit:
    """`is_data` marks the samples that are not muted, and `count` is how many frequencies are used."""

    def __init__(self, slants: Slants, traces: Floats, is_data: Mask, count: int) -> None:
        self._slants, self._is_data, self._count = slants, is_data, count
        self._scale = float(np.abs(traces).max()) or 1.0  # so that no square leaves the range of float32
        self._traces = traces * is_data / self._scale

    def least_squares(self) -> Floats:
        return self._scale * self._solved(self._traces, 1.0, _MOST_STEPS)

    def sparse(self) -> Floats:
        """Each fit favours the samples that were strong in the one before. What the last misses is fitted plainly."""
        waves: Floats = self._slants.summed(self._traces, self._count) / len(self._traces)
        for _ in range(_REWEIGHTINGS):
            weights = np.sqrt(window_sums(waves**2, _HALF_WINDOW))
            waves = self._solved(self._traces, weights / (weights.max() or 1) + _LEAST_WEIGHT, _STEPS_FOR_EACH, 0)
        return self._scale * (waves + self._solved(self._traces - self._made(waves), 1.0, _MOST_STEPS))

    def missed(self, waves: Floats) -> float:
        """The share of the gather's energy that the waves do not make."""
        return _energy(self._traces - self._made(waves / self._scale)) / (_energy(self._traces) or 1)

    def _made(self, waves: Floats) -> Floats:
        return self._slants.spread(waves, self._count) * self._is_data

    def _solved(self, traces: Floats, weights: Floats | float, steps: int, damping: float = _DAMPING) -> Floats:
        """The waves `weights` z that minimise |traces - made|² + damping |z|², as far as the steps go."""
        damping, enough = damping * len(traces), _CLOSE_ENOUGH * _energy(self._traces)
        solution = direction = np.zeros((self._slants.waves, traces.shape[1]), np.float32)
        earlier = 1.0
        for _ in range(steps):
            gradient = weights * self._slants.summed(traces, self._count) - damping * solution
            if _energy(traces) <= enough or not (size := _energy(gradient)):
                break
            direction, earlier = gradient + size / earlier * direction, size
            made = self._made(weights * direction)
            step = size / (_energy(made) + damping * _energy(direction))
            solution, traces = solution + step * direction, traces - step * made
        return weights * solution


def _energy(values: Floats) -> float:
    return float(np.square(values).sum(dtype=float))
