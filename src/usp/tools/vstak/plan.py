"""vstak's work."""

import numpy as np

from usp.methods.pairing.plan import paired
from usp.tool import Warn
from usp.tool.work import Floats, Further, Pairing, Planner
from usp.tools.vstak import Vstak


def prepare(vstak: Vstak, warn: Warn) -> Planner:
    second = Further(vstak.second_path, warn, Pairing.TRACE_FOR_RECORD if vstak.panel else Pairing.SAME_SHAPE)
    return lambda source, notes: paired(vstak, source, second, _spliced if vstak.splice else np.add)


def _spliced(first: Floats, second: Floats) -> Floats:
    return np.where(first == 0, second, first)
