"""What the ground roll looks like: its power in each cell, and how it steps from one trace to the next."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Complexes, Floats, Mask
from usp.tools.eign.fan.cells import power, smooth

_FADE, _FADE_SMOOTHING = 0.2, (1.5, 0.8, 0.7)  # a residual weaker than this share of the level is hardly noise
_OWN_SMOOTHING = (0, 0.35, 0.6)  # over stations, frames and frequencies
_SHARED_SMOOTHING = (2, 0.8)
_EVENING = 0.25  # the power of its own power by which a cell is divided before it is compared with its neighbours
_OWN_WEIGHT, _FLOOR = 0.1, 0.01  # added to the variance that a cell shares with its neighbours
_UNPREDICTED = 0.1
_DEAD_VARIANCE = 1e6
_EXCESS, _EXCESS_CAP, _EXCESS_SMOOTHING = 3.2, 100.0, (30, 10)


class NoiseModel:
    """Cells are in units of the signal's level."""

    def __init__(self, data: Complexes, expected: Floats, band: Floats, inside: Mask, live: Mask) -> None:
        self._live = live
        # Where the cone is no stronger than what lies beside it, there is no ground roll, and little is removed.
        strength = np.minimum(power(data) / expected, _EXCESS_CAP) @ band / band.sum()
        total, count = (smooth(one, *_EXCESS_SMOOTHING) for one in (strength * inside, inside.astype(np.float32)))
        excess = (total / (count + 1e-6) / _EXCESS) ** 3
        self._presence = (excess / (1 + excess) + 1e-3)[..., None]

    def learn(self, residual: Complexes) -> None:
        """Learn from the data less the present signal. The array is used up."""
        nearby = smooth(power(residual), *_FADE_SMOOTHING)
        residual *= nearby / (nearby + _FADE)
        own = smooth(power(residual), *_OWN_SMOOTHING) + 1e-3
        evening = own**_EVENING
        residual *= 1 / evening

        steps, strength = np.zeros_like(residual), power(residual)
        steps[1:] = residual[1:] * residual[:-1].conj()
        strength[1:] = (strength[1:] + strength[:-1]) / 2
        strength = smooth(strength, *_SHARED_SMOOTHING)
        self._step = smooth(steps, *_SHARED_SMOOTHING) * (1 / ((1 + _UNPREDICTED) * strength + 1e-9))
        self._step[~(self._live & np.append(False, self._live[:-1]))] = 0

        variance = (evening**2 * strength + _OWN_WEIGHT * own + _FLOOR) * self._presence
        variance[~self._live] = _DEAD_VARIANCE
        self._scale = 1 / np.sqrt(variance)

    def filter(self) -> Complexes:
        """Each trace's noise is predicted from that of the trace before."""
        step, scale = self._step, self._scale
        gain = 1 / np.sqrt(1 - power(step))
        taps = np.zeros((2, *step.shape), np.complex64)
        taps[0] = gain * scale
        taps[1, 1:] = step[1:] * (-gain[1:] * scale[:-1])
        return taps
