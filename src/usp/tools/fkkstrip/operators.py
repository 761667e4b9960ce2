"""fkkstrip's linear operators, as (trace, sample) arrays that are laid over the data without flipping."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from usp.tool.work import Floats

# As displayed: rows are samples and columns are traces.
_DETECTORS = {
    "edge": [[0, 1, 0], [1, -4, 1], [0, 1, 0]],
    "edge-vertical": [[-1, 0, 1], [-1, 0, 1], [-1, 0, 1]],
    "edge-horizontal": [[-1, -1, -1], [0, 0, 0], [1, 1, 1]],
    "edge-right": [[-1, -1, 0], [-1, 0, 1], [0, 1, 1]],
    "edge-left": [[0, 1, 1], [-1, 0, 1], [-1, -1, 0]],
}
DETECTORS = tuple(_DETECTORS)
_SMOOTHER_TOLERANCE = 0.01
_GREATEST_GAIN = 2  # that scaling an operator to sum to 1 may give to any wavenumber
_FIRST_ZERO_OF_J0 = 2.404825557695773


def detector(name: str) -> Floats:
    return np.array(_DETECTORS[name], np.float64).T.copy()


def bessel(length: int, intercept: float, taper_percent: float) -> Floats:
    """J0(pi i r), under a raised cosine that takes the outer `taper_percent` of the radius (length + 1) / 2."""
    radius, outer = _radius(length), (length + 1) / 2
    fall = outer * taper_percent / 100
    window = np.sin(np.pi / 2 * np.clip((outer - radius) / fall, 0, 1)) ** 2 if fall else radius <= outer
    return _unit_peak(_j0(np.pi * intercept * radius) * window)


def laplacian_of_gaussian(length: int, sigma: float) -> Floats:
    """(r^2 - 2 sigma^2) exp(-r^2 / 2 sigma^2), less its mean."""
    scaled = _radius(length) ** 2 / (2 * sigma**2)
    operator = (scaled - 1) * np.exp(-scaled)
    return _unit_peak(operator - operator.mean())


def checked_bessel(
    length: int, intercept: float, taper_percent: float, warn: Callable[[str], None], *, keep_level: bool
) -> Floats:
    """The Bessel operator, with a warning if it is no smoother. With `keep_level` it sums to 1 in any case."""
    operator = bessel(length, intercept, taper_percent)
    total = operator.sum()
    problem = f"the Bessel operator of length {length} passes a ring of wavenumbers, and sums to {total:.3g}"
    remedy = f"for a plain smoother, use an intercept of {float(f'{1 / length:.1g}'):g}"
    passes_ring = abs(total - 1) > _SMOOTHER_TOLERANCE
    if not keep_level:
        if passes_ring:
            warn(f"{problem}; {remedy}")
        return operator
    if total < 1 / _GREATEST_GAIN:
        # The central lobe has no negative weights, so it amplifies nothing and cannot overshoot.
        operator = np.where(np.pi * intercept * _radius(length) < _FIRST_ZERO_OF_J0, operator, 0)
        width = np.count_nonzero(operator[length // 2])
        warn(f"{problem}; to keep a model's level, only its central lobe is used, of width {width}; {remedy}")
    elif passes_ring:
        warn(f"{problem}; scaled to keep a model's level, it amplifies that ring by {1 / total:.3g}; {remedy}")
    return operator / operator.sum()


def response(operator: Floats, across: Floats, down: Floats) -> Floats:
    """The magnitude of the response on a grid of wavenumbers, in radians a sample."""
    lags = np.arange(len(operator)) - len(operator) // 2
    return np.abs(np.exp(1j * np.outer(across, lags)) @ operator @ np.exp(1j * np.outer(lags, down)))


def _radius(length: int) -> Floats:
    lags = np.arange(length) - length // 2
    return np.asarray(np.hypot(lags[:, None], lags))


def _j0(x: Floats) -> Floats:
    """The mean of cos(x sin t) over a quarter turn, for which the midpoint rule is exact to rounding.

    Importing `scipy.special` for this would take longer than filtering a hundred megabytes with a small operator.
    """
    steps = math.ceil(x.max() / 2) + 12
    distinct, where = np.unique(x, return_inverse=True)
    total = sum(np.cos(distinct * math.sin((step + 0.5) * math.pi / 2 / steps)) for step in range(steps))
    return np.asarray(total / steps)[where].reshape(x.shape)


def _unit_peak(operator: Floats) -> Floats:
    """Scale an operator that is even along both axes so that its largest response is 1 in magnitude."""
    lags = np.arange(len(operator)) - len(operator) // 2

    def magnitudes(across: Floats, down: Floats) -> Floats:
        return np.abs(np.cos(np.outer(across, lags)) @ operator @ np.cos(np.outer(lags, down)))

    grid, spacing = np.linspace(0, np.pi, min(8 * len(operator), 2048) + 1, retstep=True)
    coarse = magnitudes(grid, grid)
    peak = 0.0
    for flat in np.argpartition(coarse, -24, axis=None)[-24:]:  # zoom in on each of the best
        centre = grid[list(np.unravel_index(flat, coarse.shape))]
        for width in spacing / 4.0 ** np.arange(4):
            across, down = centre[:, None] + width * np.linspace(-1, 1, 9)
            fine = magnitudes(across, down)
            best = np.unravel_index(fine.argmax(), fine.shape)
            centre, peak = np.array([across[best[0]], down[best[1]]]), max(peak, fine[best])
    return operator / (peak or 1.0)
