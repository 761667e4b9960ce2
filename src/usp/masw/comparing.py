"""Judging modes across positions. One whose only ridge is a higher mode has no jump to give that away."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.arrays import Floats
from usp.masw.curves import PositionCurve, points
from usp.tools.pomega.picking.ridges import Ridge

# The ground may change along the line, which moves a curve along both axes. So a stretch is a higher mode only if it is
# this many times as fast as the other positions already were at a frequency so many times lower.
_FASTER, _LOWER = 1.25, 1.5
_MOST_WITNESSES = 50
_LONG_WAVE = 0.5  # of the longest wavelength; higher modes seldom carry waves so long


def compare_modes(curves: Sequence[PositionCurve]) -> list[PositionCurve]:
    """The curves, with the stretches that are far faster than the other positions' moved to the higher modes."""
    picked = [curve for curve in curves if curve.fundamental]
    trusted = {curve.number for curve in picked if _has_long_waves(curve)}
    witnesses = {one.number: points(one.fundamental) for one in picked if one.number in trusted or not trusted}
    witnesses = dict(list(witnesses.items())[:: len(witnesses) // _MOST_WITNESSES + 1])
    judged = []
    for curve in curves:
        others = [picks for number, picks in witnesses.items() if number != curve.number]
        kept: list[Ridge] = []
        faster: list[Ridge] = []
        for stretch in curve.fundamental:
            (faster if curve.number not in trusted and _is_faster(stretch, others) else kept).append(stretch)
        judged.append(curve._replace(fundamental=kept, higher=curve.higher + faster, faster_than_others=faster))
    return judged


def _has_long_waves(curve: PositionCurve) -> bool:
    frequencies, velocities = points(curve.fundamental)
    return bool((velocities / frequencies).max() > _LONG_WAVE * curve.wavelengths[1])


def _is_faster(stretch: Ridge, others: Sequence[tuple[Floats, Floats]]) -> bool:
    """Whether most of the comparisons that can be made say so."""
    ratios = [np.zeros(0)]
    for frequencies, velocities in others:
        below = np.searchsorted(frequencies, stretch.frequencies / _LOWER, "right") - 1
        ratios.append((stretch.velocities / velocities[below])[below >= 0])
    every = np.concatenate(ratios)
    return bool(len(every) and np.median(every) > _FASTER)
