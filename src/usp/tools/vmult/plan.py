"""vmult's work."""

import numpy as np

from usp.methods.pairing.plan import paired
from usp.tool import Warn
from usp.tool.work import Floats, Further, Notes, Plan, Planner, Source
from usp.tools.vmult import Vmult


def prepare(vmult: Vmult, warn: Warn) -> Planner:
    second = Further(vmult.second_path, warn)

    def plan(source: Source, notes: Notes) -> Plan:
        second.pairing = second.likely_pairing(source)
        notes.say(f"{second.name} is paired as {second.pairing.name.lower().replace('_', ' ')}")
        return paired(vmult, source, second, _divided if vmult.divide else np.multiply)

    return plan


def _divided(first: Floats, second: Floats) -> Floats:
    return np.where(second == 0, 0, first / second)
