"""taupr's work."""

from dataclasses import replace

import numpy as np

from usp.methods.slant import FEWEST_SAMPLES, MOVEOUT, RAY_PARAMETER, Slants, levers, open_carriers
from usp.methods.slant_picture import draw_slants
from usp.tool import DataError, ParameterError
from usp.tool.work import OFFSET, Axis, Header, Mask, Needs, Notes, Plan, Record, Shape, Source
from usp.tools.taupr import Taupr
from usp.tools.taupr.regular import RegularSpread


def plan(tool: Taupr, source: Source, notes: Notes) -> Plan:
    stream, axis, name = source.stream, source.stream.axes.traces, source.name
    if (
        axis.quantity not in (RAY_PARAMETER.quantity, MOVEOUT.quantity)
        or not axis.count
        or stream.samples < FEWEST_SAMPLES
    ):
        raise DataError(f"{name} runs across {axis.quantity}, and is no whole slant stack; make one with taupf")
    output, is_kept = replace(stream.across(OFFSET), stale=stream.stale | {"tracl"}), _kept(tool, axis)
    regular = RegularSpread(np.linspace(tool.first or 0, tool.last or 0, tool.count), output) if tool.count else None
    notes.say(f"{is_kept.sum()} of the {axis.count} {axis.quantity}s are used")

    def work(record: Record, notes: Notes) -> list[Record]:
        stacks, result = (
            record.part(slice(axis.count)),
            replace(record, stream=output, block=record.block[axis.count :]),
        )
        is_cut = not len(result) or result.live.any()
        rows, recorded, unmuted, is_whole = carried = open_carriers(result, axis)
        if is_cut or not is_whole or (stacks.live.any() and not rows.any()):
            raise DataError(
                f"record {record.number} is not the {axis.count} slant stacks that taupf wrote, with the dead traces "
                "after them; do not cut, resample, sort or zero those"
            )
        offsets = recorded
        if regular is not None:
            result, unmuted = regular.record_for(result, carried, notes.warn)
            rows, offsets = result.live, regular.offsets
        stacks.samples[~(is_kept & stacks.live)] = 0
        if rows.any():
            slants = Slants(levers(axis, offsets, recorded), axis, stream.samples, stream.interval_ms, is_reused=False)
            result.samples[rows] = np.where(unmuted, slants.spread(stacks.samples), 0)
        if tool.plots(record):
            notes.draw(tool.plot_path, draw_slants, result, stacks, reverse=True)
        return [result]

    shape = Shape(traces=tool.count or (lambda count: max(count - axis.count, 0)))
    return Plan(
        work, output, shape, Needs.RECORD, writes=(Header("StaCor", stream), *(regular.words if regular else ()))
    )


def _kept(tool: Taupr, axis: Axis) -> Mask:
    values, rounding = np.array(axis.values), 1e-3 * axis.step
    low, high = tool.kept_part or (-np.inf, np.inf)
    if not (is_kept := (low - rounding <= values) & (values <= high + rounding)).any():
        raise ParameterError(
            f"--keep {low:g}:{high:g} holds none of the {axis.quantity}s, which run from {values[0]:g} to "
            f"{values[-1]:g} in steps of {axis.step:g}; widen it"
        )
    return np.asarray(is_kept)
