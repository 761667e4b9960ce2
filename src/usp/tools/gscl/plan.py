"""gscl's work."""

import numpy as np

from usp.tool.work import Floats, Notes, Plan, Source, each_trace
from usp.tools.gscl import Gscl


def plan(gscl: Gscl, source: Source, notes: Notes) -> Plan:
    def gained(samples: Floats, times_ms: Floats) -> Floats:
        gain = np.where((times_ms > 0) | (gscl.power == 0), np.abs(times_ms / 1000) ** gscl.power, 0)
        return samples * (gscl.factor * 10.0**gscl.decades * gain).astype(np.float32)

    return each_trace(gscl, gained)
