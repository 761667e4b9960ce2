"""What reflections look like from trace to trace: plane waves, at the dips on which all frequencies agree."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Complexes, Floats, Integers, Mask
from usp.tools.eign.fan.blocks import Blocks
from usp.tools.eign.fan.cells import power, smooth
from usp.tools.eign.fan.prediction import fit_filter

_ORDER = 4  # of the prediction-error filter
_FAINTEST_FREQUENCY = 0.2  # its weight in the band; fainter ones would hardly move the dips
_DIP_SMOOTHING = 1.2  # frames
_SHARPNESS = 5.0  # the power to which a block's dip spectrum is raised
_USUAL_DIPS = 0.15  # the power to which the whole line's is raised, to favour its dips
_STEEPNESS_PENALTY = 0.3
_STRONG_EVENTS = 1.5  # a block's variance is this times the signal's power, where that is above the level
_STRENGTH_SMOOTHING = 0.5  # frames
_LEAST_WHITE, _MOST_WHITE = 0.004, 0.3  # the share of the signal that neighbours cannot predict
_PATCH = (4.3, 0, 0.8)  # over which predictability is measured
_PATCH_STEP = 3  # stations
_BEST_PATCHES = 0.001
_FAINTEST_PATCH = 0.05  # of the level


class SignalModel:
    """Cells are in units of the level. `plain_events` are variances by (block, frame, dip) that are already known.

    Without `evidence` of reflections the model has no dips, so that it cannot make flat events out of noise.
    """

    def __init__(self, blocks: Blocks, band: Floats, plain_events: Floats, evidence: float) -> None:
        self._blocks, self._band, self._plain_events = blocks, band, plain_events
        self._favour = np.exp(-_STEEPNESS_PENALTY * blocks.dips**2).astype(np.float32)
        self._waves = blocks.plane_waves(_ORDER + 1).transpose(1, 2, 0).copy()  # lag, dip, frequency
        self._waves[1:] *= evidence
        self._white = _LEAST_WHITE

    def expected_power(self) -> Floats:
        """By (station, frame, 1): the level, or more where there is a plain event."""
        expected: Floats = 1 + self._plain_events.sum(axis=2, keepdims=True)[self._blocks.nearest]
        return expected

    def learn(self, signal: Complexes) -> None:
        """Find the dips and the strength of the present signal, in each block and frame."""
        spectrum = (
            smooth(self._blocks.scan(signal, self._band * (self._band > _FAINTEST_FREQUENCY)), 0, _DIP_SMOOTHING)
            + 1e-20
        )
        usual = spectrum.sum(axis=(0, 1))
        spectrum *= self._favour * (usual / usual.max()) ** _USUAL_DIPS
        spectrum = np.maximum(spectrum / spectrum.max(axis=2, keepdims=True), 0.01) ** _SHARPNESS
        strength = self._blocks.median(power(signal) @ self._band / self._band.sum())
        variance = np.maximum(1, _STRONG_EVENTS * smooth(strength, 0, _STRENGTH_SMOOTHING))
        self._variances = spectrum * (variance / spectrum.sum(axis=2))[..., None] + self._plain_events

    def learn_roughness(self, predicted: Complexes, misfit: Floats, arrived: Mask) -> None:
        """Noise only adds to the misfit, so the best-predicted patches tell how predictable the signal itself is."""
        patches = arrived & (np.arange(len(arrived)) % _PATCH_STEP == 0)[:, None]
        missed, found = (smooth(one * arrived[..., None], *_PATCH)[patches] for one in (misfit, power(predicted)))
        usable = found > _FAINTEST_PATCH
        if usable.any():
            roughness = float(np.quantile(missed[usable] / found[usable], _BEST_PATCHES))
            self._white = min(_LEAST_WHITE + roughness, _MOST_WHITE)

    def filter(self) -> Complexes:
        correlations = np.stack([self._variances @ waves.view(np.float32) for waves in self._waves]).view(np.complex64)
        correlations[0] *= 1 + self._white
        return fit_filter(correlations, self._blocks.nearest)

    def dips(self) -> Integers:
        """By (block, frame), the likeliest of the blocks' dips."""
        dips: Integers = self._variances.argmax(axis=2)
        return dips
