"""scale's work."""

import numpy as np

from usp.tool.work import Accepts, Floats, Notes, Plan, Source, each_trace
from usp.tools.scale import Scale


def plan(scale: Scale, source: Source, notes: Notes) -> Plan:
    first, last = scale.times_ms

    def scaled(samples: Floats, times_ms: Floats) -> Floats:
        raised = samples
        if scale.power != 1:
            raised = np.where(samples == 0, 0, np.copysign(np.abs(samples, dtype=float) ** scale.power, samples))
        return np.where((first <= times_ms) & (times_ms <= last), scale.factor * raised + scale.bias, samples)

    return each_trace(scale, scaled)._replace(accepts=Accepts.ANY_AXIS)
