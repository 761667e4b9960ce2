"""--estimate: a table of control points from a first look at the data."""

from __future__ import annotations

import numpy as np

from usp.methods.boost.power import Band, Operator, Windows
from usp.tool import DataError, Warn
from usp.tool.work import Floats, Stream
from usp.tools.tvdafd.cut_boost import CutBoost
from usp.tools.tvdafd.signal_end import signal_ends
from usp.tools.tvdafd.slopes import exponents_in_band, exponents_under_cuts
from usp.tools.tvdafd.spectra import Spectra
from usp.tools.tvdafd.table import Points

_GREATEST_GAIN = 4.0  # in RMS; the default reference frequency does not suit data that gain more
_SILENCE = 1e-4  # of the greatest RMS; what is weaker gains only the filter's tails
_NO_BAND = "no window of the chosen traces holds a band of signal wide enough for a slope"


def estimated_points(
    traces: Floats,
    delays_ms: Floats,
    interval_ms: float,
    windows: Windows,
    band: Band,
    warn: Warn,
    *,
    find_cuts: bool,
) -> Points:
    """A time, an exponent and, with `find_cuts`, a high cut for each window. The traces are in the input's order."""
    spectra = Spectra.of(traces, interval_ms, windows)
    if spectra is None or np.isnan(exponents := exponents_in_band(spectra, band)).all():
        raise DataError(f"{_NO_BAND}; lengthen -lw, or use -B")
    if np.ptp(delays_ms) > windows.length / 2:
        warn(
            f"the traces' delays run from {delays_ms.min():g} to {delays_ms.max():g} ms, so the table's times are rough"
        )
    delay = float(np.median(delays_ms))
    times = [round((span.start + span.stop - 1) / 2 * interval_ms + delay, 3) for span in spectra.spans]
    if not find_cuts:
        fits = zip(times, exponents.tolist(), strict=True)
        return tuple((time, round(exponent, 3)) for time, exponent in fits if not np.isnan(exponent))

    cuts = signal_ends(traces, spectra, band)
    exponents = exponents_under_cuts(spectra, band, cuts)
    fitted = np.flatnonzero(~np.isnan(exponents))
    if len(fitted):
        exponents = np.interp(np.arange(len(times)), fitted, exponents[fitted])
    else:
        warn(f"{_NO_BAND}, so the exponents are 0 and only the cuts are applied; lengthen -lw")
        exponents = np.zeros(len(times))
    rows = zip(times, exponents.tolist(), cuts.tolist(), strict=True)
    return tuple((time, round(exponent, 3), float(f"{cut:.4g}")) for time, exponent, cut in rows)


def check_gain(boost: Operator, traces: Floats, stream: Stream, warn: Warn) -> None:
    """Warn if the boost, tried on the traces, raises their level far in any half of a window.

    The spectra cannot tell that, since they count all traces alike and leave out narrow peaks.
    """
    length, band = max(round(boost.windows.length / 2 / stream.interval_ms), 1), boost.band
    starts = np.linspace(0, stream.samples, max(stream.samples // length, 1), endpoint=False).astype(int)
    boosted = boost.apply(traces, stream.first_delay_ms) * (traces != 0)
    before, after = (np.add.reduceat(np.einsum("ij,ij->j", one, one, dtype=float), starts) for one in (traces, boosted))
    gains = np.sqrt(after / (before + _SILENCE**2 * before.max()))
    worst = int(gains.argmax())
    if gains[worst] > _GREATEST_GAIN:
        time = stream.times_ms[[starts[worst] + min(length, stream.samples) // 2]]
        exponent, remedy = boost.exponents(time)[0], "lower the exponents there"
        if exponent > 0:
            reference = Band.middle(band.low, boost.high_cuts(time)[0] if isinstance(boost, CutBoost) else band.high)
            remedy += f" if that is noise, or --fref {reference * gains[worst] ** (1 / exponent):.0f} would keep it"
        warn(f"the boost raises the level up to {gains[worst]:.0f} times, near {time[0]:.0f} ms; {remedy}")
