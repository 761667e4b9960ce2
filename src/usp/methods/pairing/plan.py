"""The plan that combines each sample with the one that the second input has for it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from usp.methods.pairing import TwoInputs
from usp.tool import DataError
from usp.tool.work import Accepts, Floats, Further, Needs, Notes, Plan, Record, Source


def paired(tool: TwoInputs, source: Source, second: Further, combine: Callable[[Floats, Floats], Floats]) -> Plan:
    """`combine` gets the first input's samples, and the second's times -amp."""
    own, other = source.stream, second.stream
    steps, starts = (own.interval_us or 0, other.interval_us or 0), (own.first_delay_ms, other.first_delay_ms)
    if own.samples != other.samples or not all(math.isclose(*pair, rel_tol=1e-6) for pair in (steps, starts)):
        raise DataError(
            f"{source.name} has {own.sampling()} from {starts[0]:g}, but {second.name} has {other.sampling()} from "
            f"{starts[1]:g}; bring them to one sampling with editt"
        )
    first, last = tool.times_ms

    def work(record: Record, notes: Notes) -> list[Record]:
        chosen = record.live[:, None]
        if tool.start_ms is not None or tool.end_ms:
            chosen = chosen & (first <= record.times_ms) & (record.times_ms <= last)
        with np.errstate(all="ignore"):  # the engine reports a result that is too large
            np.copyto(
                record.samples, combine(record.samples, np.float32(tool.factor) * record.further[0]), where=chosen
            )
        return [record]

    return Plan(work, needs=Needs.POSITIONS, accepts=Accepts.ANY_AXIS, further=(second,))
