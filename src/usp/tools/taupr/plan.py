"""taupr's work."""

from dataclasses import replace

import numpy as np

from usp.methods.slant import CARRIED, RAY_PARAMETER, Slants, open_carriers
from usp.tool import DataError
from usp.tool.work import OFFSET, Header, Needs, Notes, Plan, Record, Shape, Source
from usp.tools.taupr import Taupr


def plan(tool: Taupr, source: Source, notes: Notes) -> Plan:
    stream, axis, name = source.stream, source.stream.axes.traces, source.name
    if axis.quantity != RAY_PARAMETER.quantity or stream.samples < CARRIED:
        raise DataError(f"{name} runs across {axis.quantity}, and is no slant stack; make one with taupf")
    output = replace(stream.across(OFFSET), stale=stream.stale | {"tracl"})

    def work(record: Record, notes: Notes) -> list[Record]:
        stacks, result = record.part(slice(axis.count)), replace(record, block=record.block[axis.count :])
        is_cut = not len(result) or result.live.any()
        is_carrier, offsets, onsets = open_carriers(result)
        if is_cut or (stacks.live.any() and not is_carrier.any()):
            raise DataError(
                f"record {record.number} is not the {axis.count} slant stacks that taupf wrote, with the dead traces "
                "after them; do not cut, sort or zero those"
            )
        if is_carrier.any():
            slants = Slants(offsets, np.array(axis.values), stream.samples, stream.interval_ms)
            traces = slants.spread(stacks.samples * stacks.live[:, None])
            result.samples[is_carrier] = traces * (np.arange(stream.samples) >= onsets[:, None])
        return [result]

    shape = Shape(traces=lambda count: max(count - axis.count, 0))
    return Plan(work, output, shape, Needs.RECORD, writes=(Header("StaCor", stream),))
