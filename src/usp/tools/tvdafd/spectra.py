"""The traces' mean spectrum in windows down the trace, which is what --estimate starts from."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.methods.boost.power import Windows
from usp.tool.work import Complexes, Floats, Integers

FIRST_BIN = 3  # below it, the taper's main lobe smears a steep spectrum
FEWEST_BINS = 4
_LIVE_SHARE = 0.75  # of a piece's samples; with fewer, it holds the edge of a mute, which is not signal
_LINE_BINS = 4  # the width of a spectral line, such as mains hum or a notch against it
_LINE_HEIGHT = 0.3
_PEAK_OCTAVES = 1.5
_THIRD_OCTAVE = math.log(2) / 3
_NARROWEST_BAND = 2.25 * math.log(2)  # a fall that leaves less is the flank of a peak, not a high cut
_CUT_SLOPE = 5.0  # 30 dB an octave
_FLOOR_SLOPE = -0.6


def window_spans(samples: int, interval_ms: float, windows: Windows) -> list[slice]:
    """Windows of the operator's length that lie wholly on the trace and overlap by about half."""
    length = min(max(round(windows.length / interval_ms), 1), samples)
    count = -(-2 * (samples - length) // length) + 1
    return [slice(start, start + length) for start in np.linspace(0, samples - length, count).astype(int).tolist()]


def unit_spectra(pieces: Floats) -> Complexes:
    """The spectra of the pieces that are not muted, each scaled to unit energy so that none outvotes the rest."""
    pieces = pieces[np.count_nonzero(pieces, axis=1) >= _LIVE_SHARE * pieces.shape[1]].astype(np.float64)
    pieces -= pieces.mean(axis=1, keepdims=True)
    spectra = np.fft.rfft(pieces * np.hanning(pieces.shape[1] + 2)[1:-1])
    return np.asarray(spectra / np.maximum(np.linalg.norm(spectra, axis=1, keepdims=True), 1e-300))


class Spectra(NamedTuple):
    """Log amplitude spectra, as (window, frequency), of the windows that hold data."""

    spans: list[slice]
    frequencies: Floats
    levels: Floats  # without spectral lines, and with narrow peaks held down
    smooth: Floats  # the running median of the spectra as measured
    broad: Floats  # without narrow peaks
    low_cut: float  # in Hz, of a band-pass that the data have already had; 0 if none
    high_cut: float  # infinity if none

    @classmethod
    def of(cls, traces: Floats, interval_ms: float, windows: Windows) -> Spectra | None:
        """None if no window holds data, or if the windows are too short to have a spectrum."""
        spans = window_spans(traces.shape[1], interval_ms, windows)
        amplitudes = np.array([np.abs(unit_spectra(traces[:, span])).sum(axis=0) for span in spans])
        frequencies = np.fft.rfftfreq(spans[0].stop - spans[0].start, interval_ms / 1000)[FIRST_BIN:]
        filled: Integers = np.flatnonzero(amplitudes.any(axis=1))
        if len(frequencies) < FEWEST_BINS or not len(filled):
            return None
        levels = np.log(np.maximum(amplitudes[filled, FIRST_BIN:], 1e-12 * amplitudes.max()))
        smooth = running_median(levels, _LINE_BINS)
        levels = np.where(np.abs(levels - smooth) > _LINE_HEIGHT, smooth, levels)
        broad = _without_peaks(frequencies, levels)
        levels = np.minimum(levels, broad + math.log(2))
        cuts = _cuts_in_data(frequencies, broad.mean(axis=0))
        return cls([spans[index] for index in filled], frequencies, levels, smooth, broad, *cuts)


def running_median(values: Floats, reach: int) -> Floats:
    """Along the last axis, over `reach` places on either side. Slopes and steps stay as they are."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)], "edge")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1, axis=-1), axis=-1))


def log_slope(frequencies: Floats, level: Floats) -> float:
    return float(np.polyfit(np.log(frequencies), level, 1)[0])


def flat_floor(frequencies: Floats, level: Floats, ratio: float) -> float | None:
    """The level on which the spectrum ends, if it is flat or rising over this last ratio of frequencies."""
    last = frequencies >= min(frequencies[-1] / ratio, frequencies[-3])
    return float(np.median(level[last])) if log_slope(frequencies[last], level[last]) > _FLOOR_SLOPE else None


def _without_peaks(frequencies: Floats, levels: Floats) -> Floats:
    """Log spectra less their narrow peaks, such as ground roll makes. Slopes and cuts stay as they are."""
    firsts, stops = (np.searchsorted(frequencies, frequencies * 2 ** (side * _PEAK_OCTAVES / 2)) for side in (-1, 1))
    for extreme in (np.min, np.max):
        levels = np.column_stack(
            [extreme(levels[:, first:stop], axis=1) for first, stop in zip(firsts, stops, strict=True)]
        )
    return levels


def _cuts_in_data(frequencies: Floats, level: Floats) -> tuple[float, float]:
    """The low and high cuts, in Hz, of a band-pass that the data have already had; 0 and infinity if none.

    A cut is where the log spectrum, on either side of its peak, first falls more steeply than the earth would make it,
    and does not come back.
    """
    places = np.log(frequencies)
    peak = places[level.argmax()]
    searched = {-1: places <= peak, 1: places >= max(peak, places[0] + _NARROWEST_BAND)}
    cuts = []
    for side in (-1, 1):
        envelope = np.maximum.accumulate(level[::-side])[::-side]  # the highest level from here outward
        fall = envelope - np.interp(places + side * _THIRD_OCTAVE, places, envelope)
        steep = np.flatnonzero((fall > _CUT_SLOPE * _THIRD_OCTAVE) & searched[side])[::side]
        if len(steep):  # the cut is halfway down that first fall
            beyond = frequencies[envelope < envelope[steep[0]] - fall[steep[0]] / 2]
            cuts.append(float(beyond[::side][0]))
        else:
            cuts.append(math.exp(side * math.inf))
    return cuts[0], cuts[1]
