"""The plan of a tool that is one function of each trace."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from usp.arrays import Floats
from usp.record import Record
from usp.tool import report
from usp.tool.base import Tool
from usp.tool.notes import Notes
from usp.tool.plan import Plan


def each_trace(tool: Tool, function: Callable[[Floats, Floats], Floats]) -> Plan:
    """`function` gets the live traces as (trace, sample) and their times in ms, and returns their new samples.

    The times are one row if the traces share it. The function may change the samples that it is given.
    """

    def work(record: Record, notes: Notes) -> list[Record]:
        live, before = record.live, report.rms(record) if tool.verbose else 0
        if live.any():
            rows, times = slice(None) if live.all() else live, record.times_ms
            with np.errstate(all="ignore"):  # the engine reports a result that is too large
                record.samples[rows] = function(record.samples[rows], times if len(times) == 1 else times[rows])
        if tool.verbose:
            notes.say(report.change(before, record))
        return [record]

    return Plan(work)
