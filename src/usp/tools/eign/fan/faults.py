"""Faults of recording that are far stronger than the data, and would mislead the models: a bias, and wild samples."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter

from usp.tool.work import Floats, Mask

_MOST_SPIKES = 3  # on one trace
_SPIKE = 20.0  # times the largest of the trace's other samples; no wave is so short
_WILD_TRACE, _NEIGHBOURS = 1e4, 7  # times the usual peak of so many traces about it
_SAMPLES_MEASURED = 64  # for a first look at each trace's bias


def spikes(traces: Floats) -> Floats:
    """The wild samples, with zeros elsewhere. A whole trace may be wild."""
    sizes = np.abs(traces)
    ordinary = np.partition(sizes, -_MOST_SPIKES - 1, axis=1)[:, -_MOST_SPIKES - 1, None]
    peaks = ordinary[ordinary > 0]
    is_wild_trace = np.zeros(ordinary.shape, bool)
    is_wild_trace[ordinary > 0] = peaks / _WILD_TRACE > median_filter(peaks, _NEIGHBOURS, mode="mirror")
    return np.where(is_wild_trace | ((sizes / _SPIKE > ordinary) & (ordinary > 0)), traces, 0)


def without_bias(traces: Floats, recorded: Mask) -> Floats:
    """The traces less their medians, where those are larger than the usual swing about them."""
    step = traces.shape[1] // _SAMPLES_MEASURED + 1
    signs, counts = np.sign(traces[:, ::step]).sum(axis=1), recorded[:, ::step].sum(axis=1)
    result = traces.copy()
    for row in np.flatnonzero((np.abs(signs) > counts / 3) & (counts > _MOST_SPIKES)):
        values = traces[row, recorded[row]]
        bias = np.median(values)
        if abs(bias) > np.median(np.abs(values - bias)):
            result[row, recorded[row]] -= bias
    return result
