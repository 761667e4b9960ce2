"""The exponents that would flatten the spectra down the trace.

Each is minus a slope in log-log, fitted over the top of the band that holds signal, since that is what is to be
restored. That band keeps clear of the band-pass's cuts, of cuts that the data already have, and of their noise.
"""

from __future__ import annotations

import math

import numpy as np

from usp.methods.boost.power import Band
from usp.tool import limits
from usp.tool.work import Floats
from usp.tools.tvdafd.spectra import FEWEST_BINS, Spectra, flat_floor, log_slope

_CLEARANCE = 0.75  # the ratio of frequencies that the fit keeps from a cut
_FITTED_RATIO = 4  # two octaves
_FLOOR_RATIO = 1.5
_ABOVE_FLOOR = math.log(3)
_NARROWEST_RATIO = 3  # noise that seems to start lower than this above the low cut is not believed
# The cut falls as the eighth power of frequency. A steeper boost than this would leave too little of that fall.
_STEEPEST_UNDER_CUT = 4.0
_END_CLEARANCE = 0.9  # where the end of the signal is known, the fit goes nearly up to it


def exponents_in_band(spectra: Spectra, band: Band) -> Floats:
    """An exponent for each window, given one high cut for all. It is NaN where the band is too narrow for a slope."""
    low, high = _lowest(spectra, band), _CLEARANCE * min(band.high, spectra.high_cut)
    onsets = [_noise_onset(spectra.frequencies, level) for level in spectra.levels]
    tops = np.array([min(onset, high) if onset >= _NARROWEST_RATIO * low else high for onset in onsets])
    return np.clip(_exponents(spectra, low, tops), -limits.EXPONENT, limits.EXPONENT)


def exponents_under_cuts(spectra: Spectra, band: Band, cuts: Floats) -> Floats:
    """Likewise, given the frequency at which the signal ends in each window."""
    tops = np.minimum(_END_CLEARANCE * cuts, _CLEARANCE * min(band.high, spectra.high_cut))
    exponents = _exponents(spectra, _lowest(spectra, band), tops)
    # A spectrum that ends has lost its top. If it seems to rise, the fit is on its low flank, which must not be lifted.
    return np.clip(exponents, np.where(cuts < band.high, 0, -_STEEPEST_UNDER_CUT), _STEEPEST_UNDER_CUT)


def _lowest(spectra: Spectra, band: Band) -> float:
    return float(max(band.low, spectra.low_cut, _CLEARANCE * spectra.frequencies[0]) / _CLEARANCE)


def _exponents(spectra: Spectra, low: float, tops: Floats) -> Floats:
    frequencies, exponents = spectra.frequencies, np.full(len(tops), np.nan)
    for index, (level, top) in enumerate(zip(spectra.levels, tops, strict=True)):
        fitted = (frequencies >= max(low, top / _FITTED_RATIO)) & (frequencies <= top)
        if np.count_nonzero(fitted) >= FEWEST_BINS:
            exponents[index] = -log_slope(frequencies[fitted], level[fitted])
    return exponents


def _noise_onset(frequencies: Floats, level: Floats) -> float:
    """The last frequency that stands three times above the flat floor on which the spectrum ends; else 0."""
    floor = flat_floor(frequencies, level, _FLOOR_RATIO)
    above = frequencies[:0] if floor is None else frequencies[level > floor + _ABOVE_FLOOR]
    return float(above[-1]) if len(above) else 0.0
