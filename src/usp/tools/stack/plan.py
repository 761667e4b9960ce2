"""stack's work."""

import numpy as np

from usp.methods.interpolation import shifted
from usp.tool import DataError
from usp.tool.work import (
    Floats,
    Header,
    Mask,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    Totals,
    is_constant,
    trace_offsets,
    words,
)
from usp.tools.stack import Stack


def plan(stack: Stack, source: Source, notes: Notes) -> Plan:
    stream, depth_point = source.stream, words.depth_point_word(source.stream)
    names = ["offset", "nhs", "sx", "sy", "gx", "gy"]
    names += [] if stream.format.name == "su" else ["cdpx", "cdpy"]  # SU's plots would take these for their axes
    headers = {name: Header(name, stream) for name in (*names, *["DstUsg"] * stream.format.is_usp)}

    def work(record: Record, notes: Notes) -> list[Record]:
        used = record.live & _within_distances(stack, record, notes)
        result = record.with_samples(_stacked(record, used, stack.power), stream, np.array([used.argmax()]))
        if used.any() and not is_constant(record.word(depth_point)[used]):
            notes.warn("a record holds several depth points, and all are summed; sisort -D makes gathers of them")
        values = {"offset": 0, "DstUsg": 0, "nhs": min(used.sum(), 0x7FFF)}
        for axis in "xy" if used.any() else "":
            ends = [headers[end + axis].read(record)[used] for end in "sg"]
            if any(end.any() for end in ends):
                values |= dict.fromkeys(("s" + axis, "g" + axis, "cdp" + axis), np.mean(ends).round(2))
        for name in filter(headers.__contains__, values):
            headers[name].write(result, values[name])
        if not used.any():
            result.mark_dead(slice(None))
        notes.add("stacked", int(used.sum()))
        notes.say(f"record {record.number}: {used.sum()} of {len(record)} traces")
        return [result]

    def finish(totals: Totals, notes: Notes) -> list[Record]:
        if not totals.get("stacked"):
            raise DataError("no live trace is within the chosen traces and offsets; check -ns, -ne and the distances")
        return []

    return Plan(work, None, Shape(traces=1, joins=True), Needs.RECORD, finish, writes=tuple(headers.values()))


def _within_distances(stack: Stack, record: Record, notes: Notes) -> Mask | bool:
    behind, ahead = (stack.nearest_behind, stack.farthest_behind), (stack.nearest_ahead, stack.farthest_ahead)
    if behind == ahead == (0, None):
        return True
    offsets = trace_offsets(record, notes.warn).values
    is_behind, is_ahead = (
        (abs(near) <= sign * offsets) & (sign * offsets <= (np.inf if far is None else abs(far)))
        for sign, (near, far) in ((-1, behind), (1, ahead))
    )
    return np.where(offsets < 0, is_behind, is_ahead)


def _stacked(record: Record, used: Mask, power: float) -> Floats:
    """One trace, on the times of the first that is used."""
    samples, delays_ms = record.samples if used.all() else record.samples[used], record.delays_ms[used]
    if used.any() and not is_constant(delays_ms):
        samples = shifted(samples, (delays_ms - delays_ms[0]) / record.stream.interval_ms, samples.shape[1])
    counts = np.maximum(np.count_nonzero(samples, axis=0), 1)
    return np.asarray(samples.sum(axis=0, keepdims=True, dtype=float) / counts**power)
