"""A boost whose high cut changes down the trace too.

Filters with different cuts are not combinations of a few, as powers of frequency are. So each window has its own.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from usp.methods.boost.pchip import pchip
from usp.methods.boost.power import (
    Band,
    Operator,
    TraceFilter,
    Windows,
    design_frequencies,
    impulse_responses,
    reach_of,
)
from usp.methods.boost.varying_filter import BandedMatrix, WindowTransforms
from usp.tool.work import Floats, Stream

_MOST_BANDED_WINDOWS = 128  # with more, the matrix takes too much memory to build


class CutBoost(Operator):
    """`points` are (time in ms, exponent, high cut in Hz). Of the `band`, only the low cut is used.

    With no `reference_hz`, each window's reference frequency is the geometric mean of its own cuts. It so stays inside
    the band that is passed, and the trace keeps its level however low the cut goes.
    """

    def __init__(
        self, points: Floats, stream: Stream, windows: Windows, band: Band, reference_hz: float | None
    ) -> None:
        super().__init__(points, stream, windows, band)
        self.reference_hz = reference_hz

    def high_cuts(self, times_ms: Floats) -> Floats:
        """The curve is drawn through their logarithms, so that it moves evenly in octaves."""
        return np.exp(pchip(self.points[:, 0], np.log(self.points[:, 2]), times_ms))

    def _design(self, delay_ms: float) -> TraceFilter:
        responses = self._responses(delay_ms)
        reach, is_few = max(map(len, responses)), len(responses) <= _MOST_BANDED_WINDOWS
        if not (delay_ms == self.delay_ms and is_few and BandedMatrix.suits(self.samples, reach)):
            return WindowTransforms(responses, self._tapers).apply
        tapers = np.array([np.pad(taper, (span.start, self.samples - span.stop)) for span, taper in self._tapers])
        return BandedMatrix(np.array([np.pad(one, (0, reach - len(one))) for one in responses]), tapers).apply

    @cached_property
    def _tapers(self) -> list[tuple[slice, Floats]]:
        """The samples of each window, and its weights there, which add up to 1 over the windows."""
        shapes, total = list(self.windows.shapes(self.samples, self.interval_ms)), np.zeros(self.samples)
        for span, window in shapes:
            total[span] += window
        return [(span, (window / total[span]).astype(np.float32)) for span, window in shapes if len(window)]

    def _responses(self, delay_ms: float) -> list[Floats]:
        """The impulse response of each window that has a taper, from lag 0, for traces that start at this time."""
        times = self._centres(delay_ms)[: len(self._tapers)]
        frequencies = design_frequencies(self.samples, self.interval_ms)
        responses = []
        for exponent, cut in zip(self.exponents(times), self.high_cuts(times), strict=True):
            band = Band(self.band.low, cut, self.reference_hz or Band.middle(self.band.low, cut))
            response = impulse_responses(band.gains(frequencies, exponent)[None], self.samples)
            responses.append(response[0, : reach_of(response)].copy())
        return responses
