"""bdmute's work with --first-breaks: pick each record, mute it as -P would with those picks, and write the table."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from usp.methods.pulse import PULSE_MS, PULSE_WARNING, common_pulse
from usp.methods.spread import refuse_stray_delays
from usp.tool.work import (
    Floats,
    KeyHint,
    Needs,
    Notes,
    Plan,
    Record,
    Source,
    Stream,
    Totals,
    is_constant,
    located,
    report,
    trace_offsets,
)
from usp.tools.bdmute import Bdmute
from usp.tools.bdmute.first_breaks.picker import first_breaks, time_of_pulse
from usp.tools.bdmute.first_breaks.picture import draw_first_breaks
from usp.tools.bdmute.mute import PickedRecords, apply_mute
from usp.tools.bdmute.muting import Muting, kept_shape
from usp.tools.bdmute.pick_file import BREAKS_HEADING, POSITION_HEADING

_DECIMALS = 4  # of a ms, at least. The mute uses the times as they are written, so that -P repeats it exactly.


class _Rows(NamedTuple):
    """One record's part of the table."""

    value: int
    position: int
    text: str


def plan(tool: Bdmute, source: Source, notes: Notes) -> Plan:
    if tool.word.lower() != "recnum":
        source.group_by(KeyHint(tool.word, suits_single_traces=False))
    picking = _Picking(tool, source.stream, notes)
    return Plan(picking.work, shape=kept_shape(tool), needs=Needs.RECORD, finish=picking.finish, computes=False)


class _Picking(Muting):
    def __init__(self, tool: Bdmute, stream: Stream, notes: Notes) -> None:
        super().__init__(tool, stream, notes)
        self._interval_ms = stream.interval_ms
        self._say_mute(notes)
        notes.say(f"picking first breaks; record values are {self._name}")
        notes.say(f"keeping records {tool.kept_records}, traces {tool.kept_traces}")

    def work(self, record: Record, notes: Notes) -> list[Record]:
        tool, live, value = self._tool, record.live, self._value(record)
        kept = tool.kept_traces.within(len(record))
        offsets = trace_offsets(record, lambda _: None, live).values
        picks = np.full(len(record), np.nan)
        picks[kept] = self._picks(record, offsets, notes)[kept]
        picks = picks.round(max(_DECIMALS, 2 - math.floor(math.log10(self._interval_ms)))) + 0.0  # which has no -0
        has_pick = ~np.isnan(picks)
        curve = list(zip(record.positions[has_pick].tolist(), picks[has_pick].tolist(), strict=True))

        times = picks
        if curve:
            filled = PickedRecords({value: [curve]}, surgical=not tool.above).times(value, record.positions * 1.0)
            times = self._mute_times(record, live, self._offsets(record, live, notes), filled)
            text = "".join(f"{value},{trace},{time}\n" for trace, time in curve)
            notes.add("rows", [_Rows(value, record.number, text)])
        before = record.copy() if tool.plots(record) else None
        apply_mute(record.samples, times - record.delays_ms, tool.ramp_ms, self._interval_ms, above=tool.above)

        self._count(record, picks[kept], notes)
        if before is not None:
            title = f"bdmute --first-breaks -M{tool.mute}, record {record.number}"
            notes.draw(tool.plot_path, draw_first_breaks, before, record, picks, times, title)
        return [self._kept(record)]

    def _picks(self, record: Record, offsets: Floats, notes: Notes) -> Floats:
        refuse_stray_delays(record)
        live, delays, interval = record.live, record.delays_ms, self._interval_ms
        picks = first_breaks(record.samples, interval, delays, offsets, live)
        if (time := time_of_pulse(picks, offsets, interval)) is None:
            return picks
        if is_constant(offsets[live]):
            notes.warn(located(record.number, record.positions[live], f"{PULSE_WARNING}; check the picks"))
            return picks
        notes.warn(located(record.number, record.positions[live], f"{PULSE_WARNING}; the picks go by what is left"))
        samples, first = record.samples.copy(), max(round((time - delays[live].max()) / interval), 0)
        near = slice(max(first - 2, 0), first + math.ceil(PULSE_MS / interval))
        opening = np.median(np.abs(samples[live, near] - samples[live, :1]), axis=0)
        peak = near.start + int(opening[: max(len(opening) // 8, 4)].argmax())
        samples[live, near] -= common_pulse(samples[live], near, peak)
        return first_breaks(samples, interval, delays, offsets, live)

    def _count(self, record: Record, picks: Floats, notes: Notes) -> None:
        made = picks[~np.isnan(picks)]
        notes.add("traces", len(picks))
        notes.add("left out", len(picks) - len(made))
        notes.add("records without picks", int(not len(made)))
        extent = f" at {made.min():.6g} to {made.max():.6g} ms" if len(made) else ""
        outcome = f"{len(made)} picked{extent}, {len(picks) - len(made)} left out"
        notes.say(f"{report.heading(record)}, {self._name} {self._value(record)}: {outcome}")

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        path, rows = self._tool.breaks_path or "", totals.get("rows", [])
        repeated = [value for value, count in Counter(one.value for one in rows).items() if count > 1]
        if repeated:
            notes.warn(
                f"{self._name} {repeated[0]} is on more than one record, so {path} has the column {POSITION_HEADING}, "
                "by which -P will go; it suits only these records in this order"
            )
            texts = [one.text.replace("\n", f",{one.position}\n") for one in rows]
            notes.save(path, "".join([f"{BREAKS_HEADING},{POSITION_HEADING}\n", *texts]))
        else:
            notes.save(path, "".join([f"{BREAKS_HEADING}\n", *(one.text for one in rows)]))

        if totals.get("left out"):
            message = f"{totals['left out']} of {totals['traces']} traces are dead or have no clear first break"
            message += f", and are left out of {path}"
            if count := totals["records without picks"]:
                message += f"; {count} {'record has' if count == 1 else 'records have'} no pick, and no mute"
            notes.warn(message)
        return []
