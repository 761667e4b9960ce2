"""A power of frequency whose exponent changes down the trace.

By definition the output is the sum over windows k of  B(f) (f / fref)^e_k  applied to  w_k(t) x(t).  That would take
a transform for each window. But the powers of frequency over a range of exponents are, to a part in a thousand,
combinations of a few filters G_r, so the same sum is that of  G_r(f)  applied to  a_r(t) x(t):  about five terms,
however many windows there are.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from usp.methods.boost.bias import bias_in
from usp.methods.boost.pchip import pchip
from usp.methods.boost.varying_filter import TAIL_TOLERANCE, BandedMatrix, Transforms
from usp.tool import ParameterError, Warn
from usp.tool.work import Floats, Stream

_GAIN_TOLERANCE = 1e-3
# Windows follow the table if they miss its exponent by no more than one of these: an amount, or a share of its range.
_HARMLESS_MISS, _HARMLESS_SHARE = 0.1, 0.25
_WIDEST_FAMILY = 2.0  # exponents that share filters; over more, float32 would lose digits to cancellation

TraceFilter = Callable[[Floats], Floats]


class Band(NamedTuple):
    """The band-pass's cuts, and the frequency that the boost leaves alone, in Hz."""

    low: float
    high: float
    reference: float

    @classmethod
    def of(cls, interval_ms: float, low: float, high: float | None, reference: float | None, warn: Warn) -> Band:
        """With defaults filled in, and the high cut at most Nyquist."""
        nyquist = 500 / interval_ms
        if high is not None and high > nyquist:
            warn(f"the high cut, {high:g} Hz, is above the Nyquist frequency, and is lowered to {nyquist:g}")
        high = 0.75 * nyquist if high is None else min(high, nyquist)
        if low >= high:
            raise ParameterError(f"the low cut, {low:g} Hz, must be below the high cut, {high:g} Hz; lower it")
        return cls(low, high, reference or cls.middle(low, high))

    @staticmethod
    def middle(low: float, high: float) -> float:
        """The default reference frequency."""
        return math.sqrt(max(low, 1) * high)

    def amplitude(self, frequencies: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return 1 / ((1 + (self.low / frequencies) ** 8) * (1 + (frequencies / self.high) ** 8))

    def gains(self, frequencies: Floats, exponent: float) -> Floats:
        """The amplitude of the boost and the band-pass together."""
        return np.asarray((frequencies / self.reference) ** exponent * self.amplitude(frequencies))


class Windows(NamedTuple):
    """Flat windows with raised-cosine ends, the first centred on the first sample. Times are in ms."""

    length: float
    overlap: float

    def check(self, interval_ms: float) -> None:
        if self.length - self.overlap < interval_ms:
            raise ParameterError(
                f"windows of {self.length:g} ms that overlap by {self.overlap:g} are less than a sample "
                f"({interval_ms:g} ms) apart; lengthen them, or lessen the overlap"
            )

    def centres(self, samples: int, interval_ms: float) -> Floats:
        hop = self.length - self.overlap
        return hop * np.arange(math.ceil((samples - 1) * interval_ms / hop - 1e-9) + 1, dtype=np.float64)

    def shapes(self, samples: int, interval_ms: float) -> Iterator[tuple[slice, Floats]]:
        """The samples of each window, and its weights there before they are scaled to add up to 1."""
        half, edge = self.length / 2, min(self.overlap, self.length / 2)
        for centre in self.centres(samples, interval_ms):
            first = max(math.ceil((centre - half) / interval_ms - 1e-9), 0)
            stop = min(math.floor((centre + half) / interval_ms + 1e-9) + 1, samples)
            inward = half - np.abs(np.arange(first, stop) * interval_ms - centre)
            rise = np.clip(inward / edge, 1e-6, 1) if edge else np.ones(len(inward))
            yield slice(first, stop), np.sin(np.pi / 2 * rise) ** 2


def design_frequencies(samples: int, interval_ms: float) -> Floats:
    """Frequencies from above 0 Hz to Nyquist, so close that no filter's tail wraps round."""
    return np.fft.rfftfreq(1 << max(4 * samples - 1, 8191).bit_length(), interval_ms / 1000)[1:]


def impulse_responses(filters: Floats, samples: int) -> Floats:
    """(filter, lag from 0), given the amplitudes at the design frequencies."""
    return np.fft.irfft(np.pad(filters, ((0, 0), (1, 0))))[:, :samples]


def reach_of(responses: Floats) -> int:
    """The number of lags that matter in any of the responses."""
    tails = np.cumsum(responses[:, ::-1] ** 2, axis=1)[:, ::-1]
    return max(int((tails > TAIL_TOLERANCE**2 * tails[:, :1]).any(axis=0).sum()), 1)


class _FilterFamily:
    """A few filters whose combinations give (f / centre)^e B(f) for every e from `low` to `high`."""

    def __init__(self, low: float, high: float, band: Band, frequencies: Floats) -> None:
        self._middle, self._band = (low + high) / 2, band
        self._centre = math.sqrt(max(band.low, frequencies[0]) * band.high)
        self._probes = np.geomspace(frequencies[0], frequencies[-1], 200)
        self._nodes = np.linspace(low, high, 17)
        table = self._table(self._nodes, self._probes)
        left, strengths, right = np.linalg.svd(table, full_matrices=False)
        gains = table / np.maximum(band.amplitude(self._probes), 1e-300)
        rank = 1
        while (np.abs(table - table @ right[:rank].T @ right[:rank]) > _GAIN_TOLERANCE * gains + 1e-200).any():
            rank += 1
            if rank == len(self._nodes) or strengths[rank - 1] < 1e-9 * strengths[0]:
                break
        self._directions = right[:rank] / strengths[:rank, None]
        self._mixes = left[:, :rank]

    def filters(self, frequencies: Floats) -> Floats:
        """The family's amplitude responses, as (filter, frequency)."""
        mixed = sum(
            np.outer(mix, self._table(node[None], frequencies))
            for mix, node in zip(self._mixes, self._nodes, strict=True)
        )
        return mixed * (frequencies / self._centre) ** self._middle

    def _table(self, exponents: Floats, frequencies: Floats) -> Floats:
        powers = np.exp(np.outer(exponents - self._middle, np.log(frequencies / self._centre)))
        return np.asarray(powers * self._band.amplitude(frequencies))

    def weights(self, exponents: Floats) -> Floats:
        """(exponent, filter): the combinations that give (f / fref)^e B(f)."""
        scale = (self._centre / self._band.reference) ** exponents
        return np.asarray(self._table(exponents, self._probes) @ self._directions.T * scale[:, None])


class Operator(ABC):
    """A boost for traces of one length and interval. Those that start at `delay_ms`, as all usually do, go fastest.

    `points` start with (time in ms, exponent), in order of time.
    """

    def __init__(self, points: Floats, stream: Stream, windows: Windows, band: Band) -> None:
        self.points, self.windows, self.band = points, windows, band
        self.samples, self.interval_ms, self.delay_ms = stream.samples, stream.interval_ms, stream.first_delay_ms
        self._latest: tuple[float, TraceFilter] | None = None  # for traces with another delay

    def exponents(self, times_ms: Floats) -> Floats:
        return pchip(self.points[:, 0], self.points[:, 1], times_ms)

    def check_windows(self, warn: Warn) -> None:
        """Warn if the windows are too long to follow the control points."""
        times = self.delay_ms + self.interval_ms * np.arange(self.samples, dtype=np.float64)
        wanted, (applied,) = self.exponents(times), self._blend(self.exponents(self._centres(self.delay_ms))[:, None])
        worst = np.abs(applied - wanted).argmax()
        if abs(applied[worst] - wanted[worst]) > max(_HARMLESS_MISS, _HARMLESS_SHARE * np.ptp(wanted)):
            warn(
                f"windows of {self.windows.length:g} ms are too long to follow the table: at {times[worst]:g} ms the "
                f"exponent is about {applied[worst]:.2f}, not {wanted[worst]:.2f}; shorten -lw"
            )

    def apply(self, samples: Floats, delay_ms: float, *, restore_mute: bool = True) -> Floats:
        """The boosted (trace, sample) data."""
        with np.errstate(all="ignore"):  # an overflow shows as inf or NaN in the result
            bias = bias_in(samples)
            result = self._filter_for(delay_ms)(samples if bias is None else samples - bias)
            if bias is not None and not self.band.low and self.points[:, 1].max() <= 0:  # 0 Hz is passed
                result += bias
        if restore_mute and not samples[:, 0].all():
            onsets = (samples != 0).argmax(axis=1).astype(np.int32)
            np.copyto(result[:, : onsets.max()], 0, where=np.arange(onsets.max(), dtype=np.int32) < onsets[:, None])
        return result

    def _filter_for(self, delay_ms: float) -> TraceFilter:
        if delay_ms == self.delay_ms:
            return self._usual_filter
        latest = self._latest
        if latest is None or latest[0] != delay_ms:
            latest = self._latest = delay_ms, self._design(delay_ms)
        return latest[1]

    @cached_property
    def _usual_filter(self) -> TraceFilter:
        return self._design(self.delay_ms)

    @abstractmethod
    def _design(self, delay_ms: float) -> TraceFilter:
        """The filter for traces that start at this time. Only the usual delay repays the making of a matrix."""

    def _centres(self, delay_ms: float) -> Floats:
        return delay_ms + self.windows.centres(self.samples, self.interval_ms)

    def _blend(self, values: Floats) -> Floats:
        """From (window, quantity) to (quantity, sample), by the windows' weights scaled to add up to 1."""
        blended, total = np.zeros((values.shape[1], self.samples)), np.zeros(self.samples)
        for its_values, (span, window) in zip(values, self.windows.shapes(self.samples, self.interval_ms), strict=True):
            blended[:, span] += np.outer(its_values, window)
            total[span] += window
        return blended / total


class Boost(Operator):
    """The operator with one band-pass for the whole trace."""

    def __init__(self, points: Floats, stream: Stream, windows: Windows, band: Band) -> None:
        super().__init__(points, stream, windows, band)
        low, high = self.points[:, 1].min(), self.points[:, 1].max()
        self._edges = np.linspace(low, high, max(math.ceil((high - low) / _WIDEST_FAMILY), 1) + 1)
        frequencies = design_frequencies(self.samples, self.interval_ms)
        self._families = [_FilterFamily(first, last, self.band, frequencies) for first, last in pairwise(self._edges)]
        filters = np.vstack([family.filters(frequencies) for family in self._families])
        responses = impulse_responses(filters, self.samples)
        self._responses = responses[:, : reach_of(self._weights(self._edges) @ responses)].copy()

    @cached_property
    def _transforms(self) -> Transforms:
        return Transforms(self._responses, self.samples)

    def _weights(self, exponents: Floats) -> Floats:
        owner = np.searchsorted(self._edges[1:-1], exponents)
        return np.hstack([one.weights(exponents) * (owner == at)[:, None] for at, one in enumerate(self._families)])

    def _design(self, delay_ms: float) -> TraceFilter:
        tapers = self._blend(self._weights(self.exponents(self._centres(delay_ms)))).astype(np.float32)  # a_r(t)
        if delay_ms == self.delay_ms and BandedMatrix.suits(self.samples, self._responses.shape[1]):
            return BandedMatrix(self._responses, tapers).apply
        return partial(self._transforms.apply, tapers=tapers)
