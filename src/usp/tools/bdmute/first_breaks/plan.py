"""bdmute's work with --first-breaks: pick each record, mute it as -P would with those picks, and write the table."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from usp.arrays import Floats
from usp.io.headers.geometry import trace_offsets
from usp.io.streams.dataset import Source
from usp.io.streams.keys import KeyHint
from usp.record import Record, Stream
from usp.tool import report
from usp.tool.notes import Notes, Totals
from usp.tool.plan import Needs, Plan
from usp.tools.bdmute import Bdmute
from usp.tools.bdmute.first_breaks.picker import first_breaks
from usp.tools.bdmute.first_breaks.picture import draw_first_breaks
from usp.tools.bdmute.mute import PickedRecords, apply_mute
from usp.tools.bdmute.muting import Muting, kept_shape
from usp.tools.bdmute.pick_file import BREAKS_HEADING, POSITION_HEADING

_DECIMALS = 4  # of a ms. The mute uses the times as they are written, so that -P repeats it exactly.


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
        picks[kept] = first_breaks(record.samples, self._interval_ms, record.delays_ms, offsets, live)[kept]
        picks = picks.round(_DECIMALS) + 0.0  # which has no -0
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
