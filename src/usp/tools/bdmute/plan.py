"""bdmute's work: which picks serve a record, and where they fall on its traces."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from usp.params.pick_unit import pick_unit, usual_unit
from usp.tool import Warn
from usp.tool.work import (
    Floats,
    Integers,
    KeyHint,
    Mask,
    Needs,
    Notes,
    Plan,
    Record,
    Source,
    Stream,
    Totals,
    report,
    words,
)
from usp.tools.bdmute import Bdmute
from usp.tools.bdmute.mute import PickedRecords, apply_mute
from usp.tools.bdmute.muting import Muting, kept_shape
from usp.tools.bdmute.pick_file import Picks, doubt_about_unit, in_ms, read_picks


def prepare(tool: Bdmute, warn: Warn) -> Callable[[Source, Notes], Plan]:
    if tool.breaks_path:
        from usp.tools.bdmute.first_breaks import plan as picking  # it imports SciPy, for which -P must not wait

        return partial(picking.plan, tool)
    return partial(plan, tool, read_picks(tool, warn))


def plan(tool: Bdmute, picks: Picks, source: Source, notes: Notes) -> Plan:
    if tool.word.lower() != "recnum":
        has_one_time = all(len(curve) == 1 for curves in picks.curves.values() for curve in curves)
        source.group_by(KeyHint(tool.word, suits_single_traces=tool.by_offset or has_one_time))
    muting = FileMuting(tool, picks, source.stream, notes)
    is_one_function_of_offset = len(picks.curves) == 1 and (tool.from_near_trace or tool.by_offset)
    is_alike_on_all = is_one_function_of_offset and not (tool.no_extrapolation or tool.no_interpolation)
    return Plan(
        muting.work,
        shape=kept_shape(tool),
        needs=Needs.TRACES if is_alike_on_all else Needs.POSITIONS,
        finish=muting.finish,
        computes=False,
    )


class FileMuting(Muting):
    def __init__(self, tool: Bdmute, picks: Picks, stream: Stream, notes: Notes) -> None:
        super().__init__(tool, stream, notes, by_position=picks.by_position)
        self._curves, self._by_channel = picks.curves, picks.by_channel
        places = [place for curves in picks.curves.values() for curve in curves for place, _ in curve]
        self._reach = min(places), max(places)
        self._picked = PickedRecords(picks.curves, surgical=not (tool.above or tool.from_near_trace))
        self._is_one_record = not (stream.key or stream.traces_per_record or stream.other_key or tool.key)
        self._range = f"{self._picked.values[0]:g} to {self._picked.values[-1]:g}"

        usual = usual_unit(stream.time_unit_us)
        self._unit = pick_unit(
            picks.stated_unit, tool.pick_unit, usual, tool.time_factor, stream.interval_ms, notes.warn
        )
        self._doubt = doubt_about_unit(picks, self._unit, stream, from_near_trace=tool.from_near_trace)
        if self._doubt:
            notes.warn(self._doubt)
        self._say_mute(notes)
        if tool.from_near_trace:
            notes.say(f"velocity {tool.velocity:g}")
        notes.say(f"{len(picks.times)} picks on {self._name} {self._range}")
        notes.say(f"pick unit {self._unit.name}, pick times multiplied by {self._unit.factor:g}")
        notes.say(f"keeping records {tool.kept_records}, traces {tool.kept_traces}")

    def _is_inside(self, value: float) -> bool:
        return self._picked.values[0] <= value <= self._picked.values[-1]

    def _is_muted(self, value: float) -> bool:
        if self._tool.no_interpolation:
            return value in self._curves
        return self._is_inside(value) or not self._tool.no_extrapolation

    def times(self, record: Record, positions: Integers, notes: Notes) -> Floats:
        """What `work` would use, in ms, on a record of which these are only the traces at some `positions`."""
        live, value = record.live, self._value(record)
        offsets = self._offsets(record, live, notes)
        if not self._is_muted(value):
            return np.full(len(record), np.nan)
        if self._tool.by_offset and live.any():
            self._check_offsets(offsets[live], notes.warn)
        return self._pick_times(record, live, offsets, record.delays_ms, value, positions)

    def work(self, record: Record, notes: Notes) -> list[Record]:
        tool, name, live, delays = self._tool, self._name, record.live, record.delays_ms
        value = self._value(record, live)
        is_inside, is_muted = self._is_inside(value), self._is_muted(value)
        if self._word is not None and self._is_one_record and len(set(record.word(self._word)[live])) > 1:
            notes.warn(f"the data are one record, with the mute of its first {name}; for a mute each, add --key {name}")

        offsets = self._offsets(record, live, notes)
        if is_muted and tool.by_offset and live.any():
            self._check_offsets(offsets[live], notes.warn)
        elif tool.from_near_trace and not offsets.any() and self._stream.format.has_angles(record).any():
            notes.warn("the traces have no offsets, and their coordinates are angles, so the mute is flat")
        times = self._pick_times(record, live, offsets, delays, value) if is_muted else np.full(len(record), np.nan)
        before = record.copy() if tool.plots(record) else None
        effect = apply_mute(record.samples, times - delays, tool.ramp_ms, self._stream.interval_ms, above=tool.above)
        notes.add("in the picked range", int(is_inside))
        notes.add("muted", int(is_muted))
        notes.add("changed", int(effect.lowers_some))
        notes.add(
            "left with data", int(effect.leaves_some or not is_muted or self._passes_some(record, offsets, value))
        )
        if tool.verbose:
            used = times[~np.isnan(times)]
            outcome = f"{len(used)} muted at {used.min():.6g} to {used.max():.6g} ms" if len(used) else "not muted"
            notes.say(f"{report.heading(record)}, {name} {value}: {outcome}")
        if before is not None:
            own_picks = self._own_picks(record, offsets, value)
            from usp.tools.bdmute.picture import draw_mute

            notes.draw(tool.plot_path, draw_mute, before, record, times, own_picks, tool.mute)
        return [self._kept(record)]

    def _check_offsets(self, offsets: Floats, warn: Warn) -> None:
        """Traces beyond the picks take the nearest one, so offsets that are missing or of the other sign mute flat."""
        low, high = self._reach
        if low == high or not self._tool.above:
            return
        if len(offsets) > 1 and not offsets.any():
            warn("the traces have no offsets, so each takes the mute at offset 0; see `usp info`")
        elif not self._tool.ignore_sign and (0 <= low < -offsets.min() or -offsets.max() < high <= 0):
            sign = "negative" if high > 0 else "positive"
            warn(f"some offsets are {sign} but no pick is, so the mute is flat there; -A ignores the signs")

    def _places(self, record: Record, offsets: Floats, positions: Integers | None = None) -> Floats:
        """Where each trace is, in the terms of the picks."""
        if self._by_channel and (channels := words.channels(record, self._reach[1])) is not None:
            return channels.astype(np.float64)
        positions = record.positions if positions is None else positions
        places = offsets if self._tool.by_offset else positions.astype(np.float64)
        return np.abs(places) if self._tool.ignore_sign else places

    def _passes_some(self, record: Record, offsets: Floats, value: float) -> bool:
        """Whether a live trace lies beyond the picks of a surgical mute."""
        return bool(np.isnan(self._picked.times(value, self._places(record, offsets))[record.live]).any())

    def _pick_times(
        self,
        record: Record,
        live: Mask,
        offsets: Floats,
        delays: Floats,
        value: float,
        positions: Integers | None = None,
    ) -> Floats:
        """The mute's time on each trace in ms, or NaN for a trace that is left alone."""
        times = in_ms(self._picked.times(value, self._places(record, offsets, positions)), self._unit, delays)
        if self._tool.from_near_trace:
            times += 1000 * np.abs(offsets) / self._tool.velocity
        return self._mute_times(record, live, offsets, times)

    def _own_picks(self, record: Record, offsets: Floats, value: float) -> list[tuple[float, float]]:
        """The trace position and the time of each pick that was made on this very record."""
        is_near = self._tool.from_near_trace
        places, delay = np.abs(offsets) if is_near else self._places(record, offsets), record.delays_ms[0]
        return [
            (float(record.positions[np.abs(places - place).argmin()]), float(in_ms(np.array(time), self._unit, delay)))
            for curve in self._curves.get(value, [])
            for place, time in curve
            if is_near or places.min() <= place <= places.max()
        ]

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        tool = self._tool
        if totals.get("in the picked range") == 0:
            notes.warn(f"no record's {self._name} came within the picked range, {self._range}; check -hw")
        elif totals.get("muted") == 0:
            notes.warn(f"no record's {self._name} is one of those picked, so with -nointerp none was muted; check -hw")
        elif not self._doubt and totals.get("changed") == 0:
            places = (
                "offsets" if tool.by_offset or tool.from_near_trace else "traces, which count from 1 in each record"
            )
            notes.warn(f"the mute changed no sample; check -M, -md, the picks' times, and the {places}")
        elif not self._doubt and totals.get("left with data") == 0:
            notes.warn("the mute zeroed every sample of the traces that it reached; check -M and the picks' times")
        return []
