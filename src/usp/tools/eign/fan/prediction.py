"""Prediction-error filters along a line, and the most likely split of data between two of them.

A filter is an array (lag, station, frame, frequency). At station i it gives the sum over the lags of
`filter[lag, i] * cells[i - lag]`. It turns cells that follow its model into errors that are unrelated and have a power
of 1. So if B is the filter as a matrix, B^H B is the inverse of the model's covariance, and has only a few diagonals.
That is why the whole line can be solved at once, at a cost that is linear in its length.
"""

from __future__ import annotations

import numpy as np

from usp.tool.work import Complexes, Floats, Integers
from usp.tools.eign.fan.cells import power

_LEAST_UNPREDICTED = 1e-4  # of the power, at each order; it keeps float32 stable


def fit_filter(correlations: Complexes, rows: Integers) -> Complexes:
    """The filter for `correlations[lag, row]`, the mean of cells[i] * conj(cells[i - lag]), by Levinson's recursion.

    Station i takes row `rows[i]`. The first stations have few before them, and take the filters of lower order.
    """
    taps, error = np.zeros_like(correlations), correlations[0].real.copy()
    taps[0] = 1
    starts = []
    for order in range(1, len(taps)):
        if order <= len(rows):
            starts.append(taps[:, rows[order - 1]] / np.sqrt(error[rows[order - 1]]))
        reflection = (taps[:order] * correlations[order:0:-1]).sum(axis=0) / -error
        taps[1 : order + 1] += reflection * taps[order - 1 :: -1].conj()
        error *= np.maximum(1 - power(reflection), _LEAST_UNPREDICTED)
    result: Complexes = (taps * (1 / np.sqrt(error)))[:, rows]
    result[:, : len(starts)] = np.stack(starts, axis=1)
    return result


def split(data: Complexes, signal_filter: Complexes, noise_filter: Complexes) -> Complexes:
    """The signal s that makes |signal_filter s|^2 + |noise_filter (data - s)|^2 least.

    This is Cs (Cs + Cn)^-1 data, for the covariances Cs and Cn that the two filters stand for.
    """
    diagonals = np.zeros_like(signal_filter)
    _add_diagonals(signal_filter, diagonals)
    _add_diagonals(noise_filter, diagonals)
    return _solve_banded(diagonals, _there_and_back(noise_filter, data))


def from_neighbours(cells: Complexes, filter: Complexes) -> Complexes:
    """What each station's cells should be under the filter's model, given those of all the other stations."""
    own_weight: Floats = power(filter[0])
    for lag in range(1, len(filter)):
        own_weight[:-lag] += power(filter[lag, lag:])
    return cells - _there_and_back(filter, cells) * (1 / own_weight)


def _there_and_back(filter: Complexes, cells: Complexes) -> Complexes:
    """B^H B cells."""
    errors = filter[0] * cells
    for lag in range(1, len(filter)):
        errors[lag:] += filter[lag, lag:] * cells[:-lag]
    result: Complexes = filter[0].conj() * errors
    for lag in range(1, len(filter)):
        result[:-lag] += filter[lag, lag:].conj() * errors[lag:]
    return result


def _add_diagonals(filter: Complexes, diagonals: Complexes) -> None:
    """Add B^H B. Its element in row i + d and column i is at `diagonals[d, i]`."""
    conjugate, stations = filter.conj(), filter.shape[1]
    for lag in range(min(len(filter), stations)):
        diagonals[: lag + 1, : stations - lag] += conjugate[lag::-1, lag:] * filter[lag, lag:]


def _solve_banded(diagonals: Complexes, right: Complexes) -> Complexes:
    """Solve a Hermitian system for every frame and frequency at once, as L D L^H. Both arrays are used up."""
    stations = len(right)
    for i in range(stations):
        below = min(len(diagonals), stations - i) - 1
        pivot, column = 1 / diagonals[0, i].real, diagonals[1 : below + 1, i]
        conjugate = column.conj()
        column *= pivot
        for step in range(below):
            diagonals[: below - step, i + 1 + step] -= column[step:] * conjugate[step]
        right[i + 1 : i + 1 + below] -= column * right[i]
        right[i] *= pivot
    np.conjugate(diagonals, out=diagonals)
    for i in reversed(range(stations - 1)):
        below = min(len(diagonals), stations - i) - 1
        right[i] -= (diagonals[1 : below + 1, i] * right[i + 1 : i + 1 + below]).sum(axis=0)
    return right
