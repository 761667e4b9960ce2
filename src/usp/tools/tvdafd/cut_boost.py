"""A boost whose high cut changes down the trace too.

Filters with different cuts are not combinations of a few, as powers of frequency are. So each window has its own.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from usp.arrays import Floats
from usp.tools.tvdafd.boost import (
    TAIL_TOLERANCE,
    Band,
    Operator,
    Windows,
    design_frequencies,
    impulse_responses,
    reach_of,
)
from usp.tools.tvdafd.pchip import pchip
from usp.tools.tvdafd.varying_filter import BandedMatrix, WindowTransforms

_MOST_BANDED_WINDOWS = 128  # with more, the matrix takes too much memory to build


class CutBoost(Operator):
    """`points` are (time in ms, exponent, high cut in Hz).

    With no `reference_hz`, each window's reference frequency is the geometric mean of its own cuts. It so stays inside
    the band that is passed, and the trace keeps its level however low the cut goes.
    """

    def __init__(
        self,
        points: Floats,
        samples: int,
        interval_ms: float,
        windows: Windows,
        low_cut_hz: float,
        reference_hz: float | None,
        delay_ms: float = 0.0,
    ) -> None:
        super().__init__(points, samples, interval_ms, windows, low_cut_hz)
        self._low_cut_hz, self._reference_hz, self._usual_delay = low_cut_hz, reference_hz, delay_ms
        self._latest: tuple[float, WindowTransforms] | None = None

    def high_cuts(self, times_ms: Floats) -> Floats:
        """The curve is drawn through their logarithms, so that it moves evenly in octaves."""
        return np.exp(pchip(self._points[:, 0], np.log(self._points[:, 2]), times_ms))

    def _filter(self, samples: Floats, delay_ms: float) -> Floats:
        if delay_ms == self._usual_delay:
            return self._usual.apply(samples)
        latest = self._latest
        if latest is None or latest[0] != delay_ms:
            latest = self._latest = delay_ms, WindowTransforms(self._responses(delay_ms), self._tapers)
        return latest[1].apply(samples)

    @cached_property
    def _usual(self) -> BandedMatrix | WindowTransforms:
        responses = self._responses(self._usual_delay)
        reach = max(map(len, responses))
        if len(responses) > _MOST_BANDED_WINDOWS or not BandedMatrix.suits(self._samples, reach):
            return WindowTransforms(responses, self._tapers)
        tapers = np.array([np.pad(taper, (span.start, self._samples - span.stop)) for span, taper in self._tapers])
        return BandedMatrix(np.array([np.pad(one, (0, reach - len(one))) for one in responses]), tapers, TAIL_TOLERANCE)

    @cached_property
    def _tapers(self) -> list[tuple[slice, Floats]]:
        """The samples of each window, and its weights there, which add up to 1 over the windows."""
        shapes, total = list(self._windows.shapes(self._samples, self._interval_ms)), np.zeros(self._samples)
        for span, window in shapes:
            total[span] += window
        return [(span, (window / total[span]).astype(np.float32)) for span, window in shapes if len(window)]

    def _responses(self, delay_ms: float) -> list[Floats]:
        """The impulse response of each window that has a taper, from lag 0, for traces that start at this time."""
        times = delay_ms + self._windows.centres(self._samples, self._interval_ms)[: len(self._tapers)]
        frequencies = design_frequencies(self._samples, self._interval_ms)
        responses = []
        for exponent, cut in zip(self.exponents(times), self.high_cuts(times), strict=True):
            band = Band(self._low_cut_hz, cut, self._reference_hz or Band.middle(self._low_cut_hz, cut))
            response = impulse_responses(band.gains(frequencies, exponent)[None], self._samples)
            responses.append(response[0, : reach_of(response)].copy())
        return responses
