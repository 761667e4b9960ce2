"""The frequency at which the signal ends, in each window down the trace.

There are two witnesses. Neighbouring traces share the signal and not the noise, but statics and crossing events also
make them differ. The spectrum falls until it meets the noise, but only white noise shows as a floor. So each is
believed only as far as the other allows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from usp.methods.boost.power import Band
from usp.tool.work import Floats
from usp.tools.tvdafd.coherence import neighbour_coherence
from usp.tools.tvdafd.spectra import FEWEST_BINS, Spectra, flat_floor, log_slope, running_median

_DECIBEL = math.log(10) / 20
# Falls from the top of the spectrum.
_LEAST_FALL = 6 * _DECIBEL  # what is stronger than this is never cut
_BLIND_FALL = 20 * _DECIBEL  # where the cut goes if nothing shows the noise
_GREATEST_FALL = 40 * _DECIBEL  # what is weaker than this is never restored

_EQUAL_SHARES = 0.5  # the coherence where signal and noise are equally strong
_ABOVE_FLOOR = 3 * _DECIBEL  # and how far the spectrum is then above the noise
_CLEAR_COHERENCE = 0.7  # neighbours must reach this somewhere in the strong band, to be a witness
_FLOOR_RATIO = 1.5  # the span of frequencies, up to Nyquist, over which a floor of noise must be flat
_GENTLE_SLOPE = 0.2  # in log-log
_EARLY_RATIO = 1.25  # coherence that ends this far below the least fall was not ended by noise
_OCTAVE = 2.0  # the span anywhere else, since signal may be flat for a while too
_NOISE_FALL = 6 * _DECIBEL  # a spectrum that falls more than this in an octave has not met the noise
_FILTER_CLEARANCE = 0.85  # the ratio of frequencies kept from a high cut that the data have already had
_USABLE_SHARE = 0.75  # of Nyquist; a spectrum that falls only beyond it says nothing of the signal
_LOWEST_CUT_RATIO = 2.0  # to the low cut

_HIGHEST_GROUND_ROLL_HZ = 25.0
_TALLEST_GROUND_ROLL = 30 * _DECIBEL
_THIRD_OCTAVE = 2 ** (1 / 3)
_FLANK_FALL = 6 * _DECIBEL  # in a third of an octave


def signal_ends(traces: Floats, spectra: Spectra, band: Band) -> Floats:
    """A high cut in Hz for each window of the spectra, at most the band's.

    A window of noise alone takes its cut from those above and below. If all are like that, the band's cut stands.
    """
    ends = np.array(
        [_end(spectra, index, neighbour_coherence(traces[:, span])) for index, span in enumerate(spectra.spans)]
    )
    found = np.flatnonzero(~np.isnan(ends))
    if not len(found):
        return np.full(len(ends), band.high)
    ends = np.interp(np.arange(len(ends)), found, ends[found])
    ends = running_median(running_median(ends, 1), 1)  # twice, for strays that are one window apart
    return np.asarray(np.minimum(np.maximum(ends, _LOWEST_CUT_RATIO * band.low), band.high))


def _end(spectra: Spectra, index: int, coherence: Floats) -> float:
    """Where the signal ends in one window, or NaN if it shows none."""
    frequencies, outline = spectra.frequencies, spectra.broad[index]
    first = _above_ground_roll(frequencies, outline)
    if outline[first:].max() - outline[-1] < _LEAST_FALL:
        # The spectrum is level, but for narrow peaks such as surface waves make. They may be all the signal there is.
        if np.median(coherence) >= _EQUAL_SHARES:
            return float(frequencies[-1])
        outline, first = spectra.smooth[index], 0
        if coherence[outline.argmax()] < _CLEAR_COHERENCE:
            return math.nan
    peak = int(outline[first:].argmax())
    level = spectra.smooth[index, first:] - outline[first + peak]
    return _verdict(_Window(frequencies[first:], level, peak, coherence[first:]), spectra.high_cut)


def _above_ground_roll(frequencies: Floats, level: Floats) -> int:
    """The index of the foot of a steep peak at low frequencies, or 0. The rest of the signal is judged without it."""
    falls = level - np.interp(_THIRD_OCTAVE * frequencies, frequencies, level)
    past_flank = np.maximum.accumulate(falls) > _FLANK_FALL
    may_be_signal = level > level.max() - _TALLEST_GROUND_ROLL
    is_foot = past_flank & (falls < _FLANK_FALL / 2) & may_be_signal & (frequencies <= _HIGHEST_GROUND_ROLL_HZ)
    is_foot[-FEWEST_BINS:] = False
    return int(is_foot.argmax())


def _verdict(window: _Window, filtered_above_hz: float) -> float:
    """Weigh the spectrum against the coherence."""
    frequencies = window.frequencies
    under_filter = min(_FILTER_CLEARANCE * filtered_above_hz, frequencies[-1])
    # With few traces, a short stretch of floor may slope by chance. So a long one is tried too.
    floors = [window.floor(frequencies[-1], ratio, _LEAST_FALL) for ratio in (_FLOOR_RATIO, _OCTAVE**2)]
    if under_filter < frequencies[-1]:
        floors.append(window.floor(under_filter, _OCTAVE, _BLIND_FALL))
    by_spectrum = min(window.falls_to(-_BLIND_FALL), *(floor.onset for floor in floors))
    by_neighbours = window.coherence_end()
    if by_neighbours is None:
        return by_spectrum if by_spectrum < _USABLE_SHARE * frequencies[-1] else math.nan

    end = max(by_neighbours, window.falls_to(-_LEAST_FALL))
    here, beyond = np.interp([end, max(end, min(_OCTAVE * end, under_filter))], frequencies, window.level)
    # What the neighbours do not share may be signal, if it is still strong or still falls as signal does.
    if end > _EARLY_RATIO * by_neighbours or here - beyond > _NOISE_FALL:
        end = max(end, by_spectrum)
    return min([end, window.falls_to(-_GREATEST_FALL), *(floor.onset for floor in floors if floor.overrules)])


class _Floor(NamedTuple):
    onset: float = math.inf  # in Hz, where the signal is no stronger than it
    overrules: bool = False  # whether it is to be believed even where neighbours agree beyond it


class _Window(NamedTuple):
    frequencies: Floats
    level: Floats  # the log spectrum, which is 0 at its top
    peak: int  # the index of that top
    coherence: Floats

    def falls_to(self, threshold: float) -> float:
        return _crossing(self.frequencies[self.peak :], (self.level[self.peak :] - threshold) / _LEAST_FALL)

    def floor(self, below_hz: float, ratio: float, least_fall: float) -> _Floor:
        """The flat noise, if any, that fills this ratio of frequencies and lies at least `least_fall` down."""
        below = self.frequencies <= below_hz
        if np.count_nonzero(below) < FEWEST_BINS:
            return _Floor()
        height = flat_floor(self.frequencies[below], self.level[below], ratio)
        if height is None or height > -least_fall:
            return _Floor()
        onset = self.falls_to(height + _ABOVE_FLOOR)
        rest = below & (self.frequencies >= min(_FLOOR_RATIO * onset, below_hz / ratio))
        if np.count_nonzero(rest) < FEWEST_BINS:
            return _Floor(onset)
        slope, is_deep = log_slope(self.frequencies[rest], self.level[rest]), height <= -_BLIND_FALL
        if slope < -_GENTLE_SLOPE and not is_deep:
            return _Floor()  # a spectrum that is strong, and falls gently all the way, may well be signal
        is_shared = bool(np.median(self.coherence[rest]) >= _EQUAL_SHARES)  # as noise is, after traces have been mixed
        return _Floor(onset, is_shared or (is_deep and slope < _GENTLE_SLOPE))

    def coherence_end(self) -> float | None:
        """Where neighbours cease to agree, or None if they do not agree even where the spectrum is strong."""
        strong = (self.frequencies <= self.falls_to(-_LEAST_FALL)) & (self.level > -_LEAST_FALL)
        clearest = int(np.where(strong, self.coherence, 0).argmax())
        if not strong[clearest] or self.coherence[clearest] < _CLEAR_COHERENCE:
            return None
        return _crossing(self.frequencies[clearest:], self.coherence[clearest:] / _EQUAL_SHARES - 1)


def _crossing(frequencies: Floats, margins: Floats) -> float:
    """The frequency that best parts positive margins below it from negative ones above it.

    Each octave has an equal vote, and no margin counts for more than 1, so a notch or a line does not decide.
    """
    last = int(np.cumsum(np.clip(margins, -1, 1) / frequencies).argmax())
    if last == len(frequencies) - 1 or margins[last] <= 0:
        return float(frequencies[last])
    return float(np.interp(0, -margins[last : last + 2], frequencies[last : last + 2]))
