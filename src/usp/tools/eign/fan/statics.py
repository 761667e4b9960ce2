"""Each trace's own time shift and gain, which would otherwise make reflections look like noise.

They serve only to tell signal from noise. The output keeps them.
"""

from __future__ import annotations

import numpy as np

from usp.tool.work import Complexes, Floats
from usp.tools.eign.fan.cells import power, smooth

_LARGEST_STEP, _TRIAL_SHIFTS = 0.2, 41  # in periods of the ground roll, in one pass
_USUAL_SHIFT = 0.1  # periods
_CONFIDENCE = 0.3  # overlapping cells are not independent, so each counts for less than one
_UNIT_GAIN_WEIGHT, _LARGEST_GAIN = 50.0, 1.4
_TREND_SMOOTHING = 3.0  # stations; what varies more slowly is dip, and the signal model follows it
_DAMPING = 0.7  # the neighbours move too
_MISFIT_SMOOTHING = (0, 0.5, 1.5)
_SIGNAL_MISFIT, _LEAST_MISFIT = 0.3, 0.05


class Statics:
    def __init__(self, stations: int, frequencies: Floats, noise_hz: float) -> None:
        self._cycles = frequencies / noise_hz  # in one period of the ground roll
        self._shifts = np.zeros(stations)
        self.correction = np.ones((stations, 1, len(frequencies)), np.complex64)

    def refine(self, data: Complexes, predicted: Complexes, misfit: Floats, weights: Floats) -> Complexes:
        """A further correction, which fits each trace to what its neighbours predict. Noisy cells count for little."""
        expected = power(predicted)
        weights = weights / (smooth(misfit + _SIGNAL_MISFIT * expected, *_MISFIT_SMOOTHING) + _LEAST_MISFIT)
        cross = (weights * data * predicted.conj()).sum(axis=1)

        trials = np.linspace(-_LARGEST_STEP, _LARGEST_STEP, _TRIAL_SHIFTS)
        fits = (cross @ np.exp(2j * np.pi * self._cycles[:, None] * trials)).real
        fits -= 0.5 * ((self._shifts[:, None] + trials) / _USUAL_SHIFT) ** 2
        chances = np.exp(_CONFIDENCE * (fits - fits.max(axis=1, keepdims=True)))
        steps = chances @ trials / chances.sum(axis=1)
        steps = _DAMPING * (steps - smooth(steps, _TREND_SMOOTHING))
        self._shifts += steps
        shifting = np.exp(2j * np.pi * self._cycles * steps[:, None])

        matched = np.maximum((cross * shifting).real.sum(axis=1), 0)
        gains = (matched + _UNIT_GAIN_WEIGHT) / ((weights * expected).sum(axis=(1, 2)) + _UNIT_GAIN_WEIGHT)
        gains = (gains / smooth(gains, _TREND_SMOOTHING)).clip(1 / _LARGEST_GAIN, _LARGEST_GAIN) ** _DAMPING
        change: Complexes = (shifting / gains[:, None]).astype(np.complex64)[:, None]
        self.correction *= change
        return change
