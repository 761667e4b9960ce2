"""The phase-shift image by frequency and wavenumber (cycles a unit of length), as finely as the spread calls for.

Picks come from this and not from the image that the user asked for, which may be coarse. It also covers every
wavenumber that the spread can tell apart, so a wave outside the scan is not mistaken for its side lobe inside.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from usp.tool.work import Complexes, Floats
from usp.tools.pomega.steering import phasors

_STEPS_A_LOBE = 12
_MOST_STEPS, _STEPS_AT_ONCE = 2**14, 512


@dataclass(frozen=True)
class WavenumberImage:
    """Adding two gives their mean, weighted by the records in each."""

    coherence: Floats  # (frequency, wavenumber), from 0 to 1
    frequencies: Floats
    wavenumbers: Floats
    traces: float
    length: float  # from the nearest trace to the farthest
    spacing: float
    oversampling: float  # neighbouring frequencies that hold the same information, as zero-filling makes them
    records: int = 1

    @property
    def lobe(self) -> float:
        """From a wave's peak to its first null."""
        return 1 / self.length

    def power(self, coherence: Floats) -> Floats:
        """F^2 / N, whose mean is 1 for random phases.

        Averaging records narrows the scatter of F, so it is stretched back about its mean for one threshold to serve.
        """
        mean = np.sqrt(np.pi) / 2
        stretched: Floats = mean + (coherence * np.sqrt(self.traces) - mean) * np.sqrt(self.records)
        return np.maximum(stretched, 0) ** 2

    def __add__(self, other: WavenumberImage) -> WavenumberImage:
        theirs, records = other.coherence, self.records + other.records
        if not np.array_equal(self.wavenumbers, other.wavenumbers):
            theirs = np.array([np.interp(self.wavenumbers, other.wavenumbers, row) for row in theirs])
        share = other.records / records
        return replace(
            self,
            coherence=self.coherence + share * (theirs - self.coherence),
            traces=self.traces + share * (other.traces - self.traces),
            length=self.length + share * (other.length - self.length),
            records=records,
        )


def plane_waves(angles: Floats) -> Complexes:
    return phasors(angles / (2 * np.pi))


def wavenumber_image(
    phases: Complexes,
    frequencies: Floats,
    distances: Floats,
    slowest: float,
    oversampling: float,
    steering: Callable[[Floats], Complexes] = plane_waves,
) -> WavenumberImage:
    """`phases` is exp(i phase) by (frequency, trace). `steering` turns 2 pi k r into each trace's factor."""
    places, length = np.unique(distances), float(np.ptp(distances))
    spacing = max(float(np.median(np.diff(places))), length / (len(distances) - 1) / 2)
    step = 1 / (_STEPS_A_LOBE * length)
    count = int(max(1 / spacing, frequencies.max(initial=0) / slowest) / step) + _STEPS_A_LOBE
    wavenumbers = step * np.arange(min(count, _MOST_STEPS), dtype=np.float64)
    coherence = np.empty((len(frequencies), len(wavenumbers)), np.float32)
    for part in (slice(first, first + _STEPS_AT_ONCE) for first in range(0, len(wavenumbers), _STEPS_AT_ONCE)):
        factors = steering(2 * np.pi * np.outer(distances, wavenumbers[part])).astype(np.complex64)
        coherence[:, part] = np.abs(phases @ factors) / np.abs(factors).sum(axis=0)
    return WavenumberImage(coherence, frequencies, wavenumbers, len(distances), length, spacing, oversampling)
