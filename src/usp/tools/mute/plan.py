"""mute's work."""

import numpy as np

from usp.tool.work import Notes, Plan, Record, Source, trace_offsets
from usp.tools.mute import Mute

_ROUNDING = 1e-6  # of a sample: the line is on a sample that it comes this close to


def plan(mute: Mute, source: Source, notes: Notes) -> Plan:
    interval_ms = source.stream.interval_ms
    if 0 < abs(mute.time_ms) < interval_ms:
        notes.warn(f"-tm {mute.time_ms:g} is less than one sample; it is in ms, and not in seconds")

    def work(record: Record, notes: Notes) -> list[Record]:
        offsets, live = trace_offsets(record, notes.warn).values, record.live
        if mute.ignores_sign:
            offsets = np.abs(offsets)
        elif mute.has(Mute.velocity) and (offsets[live] / mute.velocity < 0).any():
            notes.warn("some offsets are negative, and their mute is earlier than -tm; -A ignores the signs")
        if mute.has(Mute.velocity) and live.sum() > 1 and not offsets[live].any():
            notes.warn("the traces have no offsets, so the mute is flat; set them with utop")
        late = (record.times_ms - mute.time_ms - 1000 * offsets[:, None] / mute.velocity) / interval_ms
        weights = np.clip(1 + late / mute.ramp, 0, 1) if mute.ramp else late > -_ROUNDING
        chosen = live & (np.abs(offsets) >= mute.nearest)
        record.samples[chosen] *= (1.0 - weights if mute.mutes_after else weights)[chosen]
        return [record]

    return Plan(work, computes=False)
