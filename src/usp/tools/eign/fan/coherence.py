"""Energy that lines up across the traces at a reflection's dip. Ground roll does not do so at all frequencies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from usp.tool.work import Complexes, Floats, Integers, Mask
from usp.tools.eign.fan.blocks import Blocks
from usp.tools.eign.fan.cells import power, smooth

_STRONG = 0.3  # the weight in the band, of a frequency that is looked at
_EVENING_SMOOTHING = (0, 0.5, 0.7)  # over stations, frames and frequencies
_SEMBLANCE_SMOOTHING = (0, 0.7)  # over blocks and frames
_QUIET_SHARE = 0.25  # of the frequencies; the ground roll is taken to spare so many
_QUIET_TO_GAIN = 0.8
_GAIN_CYCLES, _FEWEST_STATIONS = 3.0, 5  # the gain is a median over stations that span so many cycles, or a block
_TRUST = 4  # the trust in a block is its semblance over chance, to this power
_CLEAR = 2.0  # times chance
_CHANCE, _MOST_CHANCE = 0.5, 0.6  # the first, over a block's cycles, is the semblance that ground roll may have
_EVIDENT = 0.8  # a line surely has reflections if its usual semblance is this share of chance
_TRUST_SMOOTHING = (1.2, 4)  # over stations and frames
_GAIN_SMOOTHING = (1.5, 0.7)
_PLAIN_EVENTS, _PLAINNESS = 2.5, 4  # an event's variance is this times its power, times its semblance to this power
_HARMFUL, _NEGLIGIBLE = 0.15, 0.1  # the coherent share of what was removed, and the removed share of what was given


class Removal(NamedTuple):
    """Sums over the cone, in which every cell of the input has a power of about 1."""

    given: float = 0.0
    removed: float = 0.0
    coherent: float = 0.0  # of what was removed

    def plus(self, other: Removal) -> Removal:
        return Removal(*np.add(self, other))

    @property
    def coherent_share(self) -> float:
        """The share of what was removed that lines up at the reflections' dips."""
        return min(self.coherent / (self.removed + 1e-30), 1)

    @property
    def is_harmful(self) -> bool:
        return self.coherent_share > _HARMFUL and self.removed > _NEGLIGIBLE * self.given

    def __str__(self) -> str:
        return f"{self.coherent_share:.0%} of what was removed is coherent at reflections' dips"


class Coherence:
    """How well the data line up in each block and frame. Cells are in units of the level beside the cone."""

    def __init__(self, data: Complexes, blocks: Blocks, band: Floats, arrived: Mask) -> None:
        self._blocks, self._band = blocks, band * (band > _STRONG) / band[band > _STRONG].sum()
        self._strong: list[int] = np.flatnonzero(self._band).tolist()
        self._chance = min(_CHANCE / blocks.cycles, _MOST_CHANCE)
        # All cells are made equally strong, so that neither the ground roll's frequencies nor a bad trace prevail.
        self._strength = smooth(power(data), *_EVENING_SMOOTHING) + 1e-9
        evened = data * (1 / np.sqrt(self._strength))
        stacked, self._given = blocks.scan(evened, self._band), power(evened) @ self._band
        self._best_dips = stacked.argmax(axis=2)
        self._semblance = blocks.shared_power(stacked.max(axis=2), self._given) / (blocks.mean(self._given) + 1e-9)
        stacked, given = (smooth(one, *_SEMBLANCE_SMOOTHING) for one in (stacked, self._given))
        self._arrived = blocks.median(arrived.astype(np.float32))
        self._trust = self._arrived * (blocks.shared_power(stacked.max(axis=2), given).clip(0) / self._chance) ** _TRUST

    def evidence(self) -> float:
        """From 0 if nothing on the line looks like a reflection, to 1."""
        return min(float(self._trust.sum() / (self._arrived.sum() + 1e-9)) / _EVIDENT**_TRUST, 1)

    def gain(self) -> Floats:
        """By (station, frame, 1), how many times the level the reflections' power is. It is often 10 near the source.

        Ground roll raises some frequencies, and stronger reflections raise them all, so the quietest tell the gain. But
        so may noise of a wide band. They are therefore believed where the traces clearly line up. Elsewhere the gain is
        taken from such places nearby, but is never more than the quietest tell.
        """
        blocks, ranked = self._blocks, np.sort(self._strength[..., self._strong])
        quiet = ranked[..., round(_QUIET_SHARE * (ranked.shape[2] - 1))]
        stations = max(int(blocks.width * min(_GAIN_CYCLES / blocks.cycles, 1)), _FEWEST_STATIONS)
        told = np.log(np.maximum(_QUIET_TO_GAIN * median_filter(quiet, (stations | 1, 1), mode="mirror"), 1))
        trust = self._trust[blocks.nearest]
        total, weight = (smooth(one, *_TRUST_SMOOTHING) for one in (trust * told, trust))
        nearby = np.minimum(told, total / (weight + 1))
        believed = nearby + (told - nearby) * trust / (trust + _CLEAR**_TRUST)
        gain: Floats = np.exp(smooth(believed, *_GAIN_SMOOTHING))[..., None]
        return gain

    def plain_events(self, data: Complexes) -> Floats:
        """By (block, frame, dip), the variance of single events that are one plane wave, and far above the level."""
        stacks = [self._blocks.stack(data, index, self._best_dips) for index in self._strong]
        variance = _PLAIN_EVENTS * np.median(stacks, axis=0) * self._semblance.clip(0, 1) ** _PLAINNESS
        variances = np.zeros((*variance.shape, len(self._blocks.dips)), np.float32)
        np.put_along_axis(variances, self._best_dips[..., None], np.maximum(variance - 1, 0)[..., None], axis=2)
        return variances

    def removal(self, noise: Complexes, dips: Integers, inside: Mask) -> Removal:
        """Check the noise that was found: stack it along the `dips` of the reflections that were left."""
        blocks, evened = self._blocks, noise * (inside[..., None] / np.sqrt(self._strength))
        stacked = np.sum([self._band[one] * blocks.stack(evened, one, dips) for one in self._strong], 0)
        removed = power(evened) @ self._band
        total, shared = blocks.mean(removed), blocks.shared_power(stacked, removed)
        parts = blocks.mean(self._given * inside), total, shared * (shared > self._chance * total)
        return Removal(*(float(part[blocks.nearest].sum()) for part in parts))
