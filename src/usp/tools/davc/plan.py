"""davc's work."""

from functools import partial

import numpy as np

from usp.methods.windows import window_sums
from usp.tool import ParameterError
from usp.tool.work import Floats, Needs, Notes, Plan, Record, Source, each_trace
from usp.tools.davc import Davc

_FULL_SCALE = 2047


def plan(davc: Davc, source: Source, notes: Notes) -> Plan:
    half = round(davc.window_ms / 2 / source.stream.interval_ms)
    if half < 1:
        raise ParameterError(f"-w {davc.window_ms:g} is under two samples long; give the window in ms")
    if davc.last_start_ms in (None, davc.first_start_ms):
        return each_trace(davc, partial(_gained, davc, half, davc.first_start_ms))
    last = davc.chosen_records.last or max(source.scan(lambda record: record.number))
    records, starts = [davc.chosen_records.first, last], [davc.first_start_ms or 0, davc.last_start_ms or 0]

    def work(record: Record, notes: Notes) -> list[Record]:
        start_ms = float(np.interp(record.number, records, starts))
        return each_trace(davc, partial(_gained, davc, half, start_ms)).work(record, notes)

    return Plan(work, needs=Needs.POSITIONS)


def _gained(davc: Davc, half: int, start_ms: float | None, samples: Floats, times_ms: Floats) -> Floats:
    """What comes before the start does not count, and gets the gain that holds there."""
    counted = samples if start_ms is None else samples * (times_ms >= start_ms)
    sums = window_sums(np.square(counted, dtype=float) if davc.by_rms else np.abs(counted), half)
    is_data = counted != 0
    counts = window_sums((is_data[:1] if is_data.all() else is_data).astype(np.float32), half)
    levels = np.sqrt(sums / counts) if davc.by_rms else sums / counts
    gain = np.where(sums > 0, davc.percent / 100 * _FULL_SCALE / levels, 0)
    if start_ms is not None:
        first = (times_ms < start_ms).sum(axis=1, keepdims=True).clip(max=samples.shape[1] - 1)
        gain = np.where(times_ms < start_ms, np.take_along_axis(gain, first, axis=1), gain)
    return gain if davc.writes_gain else samples * gain
