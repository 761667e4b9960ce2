"""High-frequency ringing on a few traces, such as a clipped receiver makes beside the source."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter

from usp.tool.work import Floats
from usp.tools.eign.fan.cells import smooth

_NEIGHBOURS = 15  # stations; the steady decay of reflections with offset survives a median over them
_BURST = 8.0  # times the neighbours' power
_SMOOTHING = (0, 0.7)  # hops


def bursts(traces: Floats, hop: int) -> Floats:
    """What must be taken off the traces to bring their loud stretches down to those of their neighbours."""
    count = traces.shape[1]
    starts = np.arange(0, count, hop)
    strength = smooth(np.add.reduceat(np.square(traces), starts, axis=1), *_SMOOTHING)
    live = strength.any(axis=1)
    allowed = _BURST * median_filter(strength[live], (_NEIGHBOURS, 1), mode="mirror")
    excess = np.zeros_like(strength)
    excess[live] = 1 - np.minimum(1, allowed / (strength[live] + 1e-30))
    taken = np.zeros_like(traces)
    for row in np.flatnonzero(excess.any(axis=1)):
        taken[row] = traces[row] * np.interp(np.arange(count), starts + (hop - 1) / 2, excess[row])
    return taken
