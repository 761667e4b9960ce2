"""The shape-preserving cubic of Fritsch and Carlson.

SciPy has it, but importing `scipy.interpolate` would double the start-up of every `tvdafd` in a pipeline.
"""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats


def pchip(knots: Floats, values: Floats, at: Floats) -> Floats:
    """The curve through (knots, values) at the given places; constant beyond the ends. Knots must rise."""
    if len(knots) < 3:
        return np.asarray(np.interp(at, knots, values))
    widths = np.diff(knots)
    secants = np.diff(values) / widths
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    monotone = secants[:-1] * secants[1:] > 0
    slopes = np.zeros(len(knots))
    np.divide(
        (before + after) * secants[:-1] * secants[1:],
        before * secants[1:] + after * secants[:-1],
        out=slopes[1:-1],
        where=monotone,
    )
    slopes[0], slopes[-1] = _end_slope(widths, secants), _end_slope(widths[::-1], secants[::-1])

    at = np.clip(at, knots[0], knots[-1])
    piece = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, len(widths) - 1)
    run = at - knots[piece]
    fraction = run / widths[piece]
    secant, left, right = secants[piece], slopes[piece], slopes[piece + 1]
    bend = 3 * secant - 2 * left - right + fraction * (left + right - 2 * secant)
    return np.asarray(values[piece] + run * (left + fraction * bend))


def _end_slope(widths: Floats, secants: Floats) -> float:
    """The three-point estimate, held back so that the curve does not overshoot."""
    slope = ((2 * widths[0] + widths[1]) * secants[0] - widths[0] * secants[1]) / (widths[0] + widths[1])
    if slope * secants[0] <= 0:
        return 0.0
    overshoots = secants[0] * secants[1] <= 0 and abs(slope) > 3 * abs(secants[0])
    return float(3 * secants[0] if overshoots else slope)
