"""fkkstrip's linear operators, as (trace, sample) arrays that are laid over the data without flipping."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from usp.arrays import Floats
from usp.errors import ParameterError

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


def check_smoother(operator: Floats, option: str, warn: Callable[[str], None], *, for_a_model: bool) -> None:
    """Object to a Bessel operator whose peak has left zero wavenumber. `option` is how the user sets the intercept."""
    total, length = operator.sum(), len(operator)
    problem = f"the Bessel operator of length {length} sums to {total:.4g}, not 1"
    remedy = f"for a smoother, use {option}{float(f'{1 / length:.1g}'):g}"
    if abs(total - 1) > _SMOOTHER_TOLERANCE:
        if for_a_model:
            raise ParameterError(f"{problem}: it passes a ring of wavenumbers, and would ruin a model; {remedy}")
        warn(f"{problem}: it passes a ring of wavenumbers; {remedy}")
    elif for_a_model and abs(total - 1) > 1e-3:
        warn(f"{problem}, and scales a model's values by as much; {remedy}")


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
