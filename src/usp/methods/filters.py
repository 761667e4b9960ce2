"""fkkstrip's filters by name, and applying one to a record."""

from __future__ import annotations

import numpy as np

from usp.arrays import Floats, Mask
from usp.methods import operators
from usp.methods.average_median import AverageMedian
from usp.methods.edges import Edges, extend
from usp.methods.linear import Linear
from usp.methods.means import Mean
from usp.methods.window_filter import Filter

AVERAGE_MEDIANS = ("average-median-1", "average-median-2", "average-median-3")
MEANS = ("arithmetic", "geometric", "contra-harmonic", "harmonic")
KINDS = ("bessel", "gaussian-laplacian", *operators.DETECTORS, *AVERAGE_MEDIANS, *MEANS)


def make_filter(
    kind: str, length: int, *, intercept: float = 0.05, taper_percent: float = 50, sigma: float = 4, exponent: float = 2
) -> Filter:
    """One of the `KINDS`. An even length is raised by one."""
    length |= 1
    if kind == "bessel":
        return Linear(operators.bessel(length, intercept, taper_percent))
    if kind == "gaussian-laplacian":
        return Linear(operators.laplacian_of_gaussian(length, sigma))
    if kind in operators.DETECTORS:
        return Linear(operators.detector(kind))
    if kind in AVERAGE_MEDIANS:
        return AverageMedian(length, AVERAGE_MEDIANS.index(kind) + 1)
    return Mean(length, kind, exponent)


def filter_record(samples: Floats, live: Mask, method: Filter, edges: Edges, *, subtract: bool) -> None:
    """Replace the live traces by their filtered version, or by what that leaves of them."""
    where = True if live.all() else live[:, None]
    with np.errstate(all="ignore"):  # an overflow leaves its mark in the result
        traces, count = samples.shape
        room = method.room(traces + 2 * method.reach, count + 2 * method.reach)
        filtered = method.apply(extend(samples, live, method.reach, edges, room))[:traces, :count]
        if subtract:
            np.subtract(samples, filtered, out=samples, where=where)
        else:
            np.copyto(samples, filtered, where=where)
