"""A record made ready for picking: its dominant period, its filtered traces, and the jumps in their energy."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.signal import butter, sosfilt, sosfiltfilt

from usp.tool.work import Floats, Integers

SHORTEST_PERIOD = 6  # samples; shorter windows would hold too few to measure anything
FEWEST_PERIODS = 4  # in a trace

_HIGH_CUT = 5.0  # times the dominant frequency
_LOW_CUTS = (0.4, 2.0)  # the second band shows a weak arrival under the rumble of wind or traffic
_LEAD_PERIODS = 0.4
_HIGHEST_CUT = 0.9  # of the Nyquist frequency
_NOISE_PERIODS = 6.0  # the noise before a time is measured over this long
_HIGH_BAND_PERIODS = 5.0  # noise in the second band comes in bursts, so it counts only after this long a recording
_RECENT_PERIODS = 1.0  # or over this long, if that gives more
_QUIET_QUANTILE = 0.3  # of a trace's energies, which stands in for its noise where little was recorded before a time
_QUIET_PERIODS = 1.0  # it makes up the noise's window to this length
# A trace may end far quieter than it starts, so its opening samples stand in if they are louder. But they may be the
# arrival itself, above all after a mute, so they count only up to a share of the trace's greatest energy.
_OPENING_PERIODS, _FEWEST_OPENING = 0.25, 4
_OPENING_SHARE, _MUTED_SHARE = 0.03, 0.003
_CAUTION = 3.0  # either stand-in is a guess, and is raised by this factor
_SILENCE = 1e-6  # energy, beside that of a trace's largest sample
_BLOCK_SAMPLES = 2**16


def in_blocks(work: Callable[[slice], Floats], shape: tuple[int, ...], margin: int = 0) -> Floats:
    """The results of `work` on a few rows at a time, as float32, so that what it needs on the way takes little memory.

    `shape` is that of the traces. A block has `margin` more on each side, for work that looks at neighbours.
    """
    size, result = max(_BLOCK_SAMPLES // shape[1], 2 * margin, 1), np.empty(0, np.float32)
    for start in range(0, shape[0], size):
        first = max(start - margin, 0)
        block = work(slice(first, start + size + margin))[start - first :][:size]
        if not start:
            result = np.empty((shape[0], *block.shape[1:]), np.float32)
        result[start : start + size] = block
    return result


def centred(samples: Floats) -> Floats:
    """Each trace without its bias, and with a largest sample of 1. Zeros that a mute left stay zero."""
    traces = samples.astype(np.float64)
    starts, ends = _recorded(traces)
    for trace, start, end in zip(traces, starts, ends, strict=True):
        if end - start > len(trace) / 2:  # a lone wavelet between zeros has no bias
            trace[start:end] -= np.median(trace[start:end])
    return traces / np.maximum(np.abs(traces).max(axis=1, keepdims=True), np.finfo(float).tiny)


def dominant_period(traces: Floats, longest: float) -> int:
    """In samples. Frequencies are weighed by their power squared, so that a floor of noise counts for little."""
    size = 2 * traces.shape[1]
    means, frequencies = traces.mean(axis=1, keepdims=True, dtype=float), np.fft.rfftfreq(size)
    power = in_blocks(lambda rows: np.abs(np.fft.rfft(traces[rows] - means[rows], size)) ** 2, traces.shape)
    power /= np.maximum(power.sum(axis=1, keepdims=True), np.finfo(np.float32).tiny)
    typical = np.median(power, axis=0, overwrite_input=True).astype(float)
    weights = typical**2 * frequencies  # each octave counts alike, so drift counts for little
    period = weights.sum() / (weights @ frequencies) if weights.any() else 0
    return max(round(min(period, longest)), SHORTEST_PERIOD)


def windows(traces: Floats, starts: Integers, length: int) -> Floats:
    """A piece of each trace. Beyond the trace's ends it is zero."""
    places = starts[:, None] + np.arange(length)
    inside = places.clip(0, traces.shape[1] - 1)
    return np.where(places == inside, np.take_along_axis(traces, inside, axis=1), np.float64(0))


def _recorded(traces: Floats) -> tuple[Integers, Integers]:
    """Where each trace starts and ends, without the zeros of mutes and padding."""
    return (traces != 0).argmax(axis=1), traces.shape[1] - (traces[:, ::-1] != 0).argmax(axis=1)


class Traces:
    """Traces filtered about a period. `smooth` keeps the shape of an onset, and the `bands` are for detecting one."""

    def __init__(self, traces: Floats, period: int) -> None:
        self.period, self.length = period, traces.shape[1]
        self.starts, ends = _recorded(traces)
        nyquist_share = 2 / period
        self.smooth = traces
        if _HIGH_CUT * nyquist_share < _HIGHEST_CUT:  # this takes out hiss, and most of the air wave
            high_cut = butter(2, _HIGH_CUT * nyquist_share, output="sos")
            self.smooth = in_blocks(lambda rows: sosfiltfilt(high_cut, traces[rows], padtype="even"), traces.shape)
        self.bands = [Band(self.smooth, period, cut, self.starts, ends) for cut in _LOW_CUTS]

    def jump(self, times: Integers, periods: float, rows: slice = slice(None)) -> Floats:
        """The energy in so many periods after each of the (trace, any) times, in dB above the noise before it."""
        count = round(periods * self.period)
        wide, high = (band.after(times, count, rows) / band.noise(times, rows) for band in self.bands)
        knows_noise = times - self.starts[rows, None] >= _HIGH_BAND_PERIODS * self.period
        return 10 * np.log10(np.maximum(wide, high * knows_noise))


class Band:
    """Traces under a low cut, and their energy about any (trace, any) times. Only its running sums are kept."""

    def __init__(self, traces: Floats, period: int, cut: float, starts: Integers, ends: Integers) -> None:
        self._traces, self._period, self._starts = traces, period, starts[:, None]
        self._low_cut = butter(2, 2 * cut / period, "highpass", output="sos")
        self._sums = in_blocks(
            lambda rows: np.pad(np.cumsum(self.filtered(rows) ** 2, axis=1), ((0, 0), (1, 0))), traces.shape
        )
        self._rows = self._sums.shape[1] * np.arange(len(traces))[:, None]
        self._quiet = np.array([[self._quiet_energy(*one)] for one in zip(self._sums, starts, ends, strict=True)])

    def filtered(self, rows: slice) -> Floats:
        """The cut is causal, or it would put energy before the arrival. A lead-in keeps the start from ringing it."""
        lead = round(_LEAD_PERIODS * self._period) + 1
        led = np.pad(self._traces[rows], ((0, 0), (lead, 0)), "reflect", reflect_type="odd")
        return np.asarray(sosfilt(self._low_cut, led - led[:, :1])[:, lead:])

    def _quiet_energy(self, sums: Floats, start: int, end: int) -> float:
        if end - start < FEWEST_PERIODS * self._period:
            return 0.0
        energies = np.sort(np.diff(sums[start : end + 1 : self._period])) / self._period
        count = max(round(_OPENING_PERIODS * self._period), _FEWEST_OPENING)
        opening = (sums[start + count] - sums[start]) / count
        most = (_MUTED_SHARE if start >= _FEWEST_OPENING else _OPENING_SHARE) * energies[-1]
        return float(max(_CAUTION * energies[int(_QUIET_QUANTILE * len(energies))], min(_CAUTION * opening, most)))

    def _up_to(self, times: Integers, rows: slice) -> Floats:
        return self._sums.take(self._rows[rows] + times.clip(0, self._traces.shape[1]))

    def after(self, times: Integers, count: int, rows: slice) -> Floats:
        """The mean energy of so many samples from each time on."""
        return (self._up_to(times + count, rows) - self._up_to(times, rows)) / count + _SILENCE

    def noise(self, times: Integers, rows: slice) -> Floats:
        """The mean energy before each time."""
        levels, total = [], self._up_to(times, rows)
        for periods in (_NOISE_PERIODS, _RECENT_PERIODS):
            count = (times - self._starts[rows]).clip(0, round(periods * self._period))
            missing = np.maximum(_QUIET_PERIODS * self._period - count, 0)
            levels.append((total - self._up_to(times - count, rows) + missing * self._quiet[rows]) / (count + missing))
        return np.asarray(np.maximum(levels[0], levels[1]) + _SILENCE)
