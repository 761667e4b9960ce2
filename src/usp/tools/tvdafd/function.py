"""tvdafd for an array."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from usp.tool import ParameterError, limits
from usp.tool.arrays import call, numbers, record_of, stated_interval
from usp.tool.work import Floats
from usp.tools.tvdafd import Tvdafd
from usp.tools.tvdafd.plan import plan_table
from usp.tools.tvdafd.table import BoostTable


def tvdafd(
    samples: ArrayLike,
    interval_ms: float,
    points: ArrayLike,
    *,
    window_ms: float = 500,
    overlap_ms: float | None = None,
    low_cut_hz: float = 5,
    high_cut_hz: float | None = None,
    reference_hz: float | None = None,
    restore_mute: bool = True,
    delay_ms: float = 0,
    live: ArrayLike | None = None,
) -> Floats:
    """Multiply the spectrum by a power of frequency that changes down the trace. For --estimate, use `process`.

    Parameters
    ----------
    samples
        A (trace, sample) array. It is not changed.
    interval_ms
        The sample interval, in ms.
    points
        Pairs of a time in ms and the exponent at that time. Each may have a third value, the high cut in Hz at that
        time, as in the table that --estimate writes.
    window_ms
        The length of the windows in which the exponent is constant, in ms.
    overlap_ms
        The overlap of neighbouring windows, in ms. By default it is half of their length.
    low_cut_hz
        The low cut of the final band-pass, in Hz. 0 turns it off.
    high_cut_hz
        Its high cut, in Hz. By default it is 0.75 of the Nyquist frequency. If the points have cuts, it only lowers
        those that are above it.
    reference_hz
        The frequency that the boost leaves alone, in Hz. By default it is the geometric mean of the cuts.
    restore_mute
        Whether the zeros at the start of each trace are put back.
    delay_ms
        The time of the first sample, in ms.
    live
        For each trace, whether to process it. By default all are.

    Returns
    -------
    The boosted samples, as float32.

    Examples
    --------
    An exponent of 1 doubles a wave of twice the reference frequency.

    >>> wave = np.sin(2 * np.pi * 40 * 0.002 * np.arange(1000))[None]
    >>> boosted = usp.tvdafd(wave, 2, [(0, 1)], reference_hz=20)
    >>> round(float(boosted[0, 400:600].std() / wave[0, 400:600].std()), 2)
    2.0
    """
    with call(Tvdafd) as this:
        tool = this.parameters(
            {
                Tvdafd.interval_ms: stated_interval(interval_ms),
                Tvdafd.delay_ms: delay_ms,
                Tvdafd.window_ms: window_ms,
                Tvdafd.overlap_ms: overlap_ms,
                Tvdafd.low_cut_hz: low_cut_hz,
                Tvdafd.high_cut_hz: high_cut_hz,
                Tvdafd.reference_hz: reference_hz,
                Tvdafd.forget_mute: not restore_mute,
            }
        )
        record = record_of(samples, live, tool.interval_ms, tool.delay_ms)
        return this.apply(plan_table(tool, _table(points), record.stream, this.notes), record)


def _table(points: ArrayLike) -> BoostTable:
    table = numbers("points", points)
    if table.ndim != 2 or table.shape[1] not in (2, 3) or not len(table) or not np.isfinite(table).all():
        raise ParameterError(
            "points must be one or more pairs of a time in ms and an exponent, or triples with a high cut in Hz"
        )
    table = np.unique(table, axis=0)
    if not np.diff(table[:, 0]).all() or np.abs(table[:, 1]).max() > limits.EXPONENT:
        cut = ", and one high cut" if table.shape[1] == 3 else ""
        raise ParameterError(f"points must have one exponent for each time, of at most {limits.EXPONENT} in size{cut}")
    return BoostTable(tuple(map(tuple, table.tolist())), "ms")
