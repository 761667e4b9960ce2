"""The work of `eign --fan`: the cone, each record's receiver lines, and the listing."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from usp.methods.polarity import reversed_traces, warn_of_reversed
from usp.tool import DataError, ParameterError, Warn
from usp.tool.work import (
    Floats,
    Integers,
    Mask,
    Needs,
    Notes,
    Offsets,
    Plan,
    Record,
    Shape,
    Source,
    Totals,
    counted,
    non_zero_rows,
    trace_offsets,
    words,
)
from usp.tools.eign import Eign
from usp.tools.eign.fan.coherence import Removal
from usp.tools.eign.fan.cone import NO_CONE, Cone
from usp.tools.eign.fan.lines import FEWEST_TRACES, ReceiverLine, receiver_lines
from usp.tools.eign.fan.picture import draw_fan
from usp.tools.eign.fan.separation import GroundRoll, Line, find_ground_roll
from usp.tools.eign.fan.velocity import fastest_velocity
from usp.tools.eign.values import Fan

_FEWEST_SAMPLES = 32
_RECORDS_MEASURED = 10  # for --fan auto


def plan(tool: Eign, fan: Fan, source: Source, notes: Notes) -> Plan:
    if source.stream.samples < _FEWEST_SAMPLES:
        raise DataError(f"--fan needs traces of {_FEWEST_SAMPLES} samples, and these have {source.stream.samples}")
    interval_s = source.stream.interval_ms / 1000
    fastest = fan.fastest or _measured_velocity(tool, fan, source, notes)
    cone = Cone(fastest, fan.slowest, tool.tail_ms / 1000, tool.reach or math.inf) if fastest else NO_CONE
    notes.say(f"the cone: {cone}; writing {'the ground roll' if tool.writes_noise else 'what is left'}")
    cleaning = _Cleaning(tool, cone, interval_s)
    return Plan(cleaning.work, shape=Shape(tool.kept_records), needs=Needs.RECORD, finish=cleaning.finish)


def _usable(record: Record) -> Mask:
    usable: Mask = record.live & non_zero_rows(record.samples)
    return usable


def _offsets(tool: Eign, record: Record, usable: Mask, warn: Warn) -> Offsets:
    offsets = trace_offsets(record, warn, usable, spread=tool.stated_spread())
    if np.ptp(values := offsets.values[usable]) == 0:
        raise DataError(
            f"all {len(values)} live traces of record {record.number} are at the offset {values[0]:g}, and --fan needs "
            "shots; state the geometry with --x1 and --dx"
        )
    return offsets


def _measured_velocity(tool: Eign, fan: Fan, source: Source, notes: Notes) -> float | None:
    """One velocity for all records, so that neighbouring shots are treated alike."""
    interval_s = source.stream.interval_ms / 1000

    def measure(record: Record) -> tuple[int, float | None]:
        usable = _usable(record)
        if not tool.kept_records.holds(record.number) or usable.sum() < FEWEST_TRACES:
            return record.number, None
        distances = np.abs(_offsets(tool, record, usable, lambda _: None).values[usable])
        delays_s = record.delays_ms[usable] / 1000
        return record.number, fastest_velocity(record.samples[usable], distances, delays_s, interval_s)

    last = tool.kept_records.first + _RECORDS_MEASURED - 1
    looks = list(islice(source.scan(measure, whole=True, samples=True), min(last, tool.kept_records.last or last)))
    found = [velocity for _, velocity in looks if velocity]
    if not found:
        notes.warn(
            f"--fan auto finds no ground roll in records {tool.kept_records.first} to {looks[-1][0]}, so none is "
            "removed; if `usp plot` shows some, give its velocity"
        )
        return None
    fastest = float(f"{np.median(found):.3g}")
    if fastest <= fan.slowest:
        raise ParameterError(f"--fan auto finds {fastest:g} as the fastest velocity; give a slowest one below that")
    spread = f"the median of {len(found)} records, which give {min(found):.0f} to {max(found):.0f}"
    finding = f"the ground roll's fastest velocity is {fastest:g}" + f" ({spread})" * (len(found) > 1)
    notes.say(finding)
    notes.tell(finding)
    return fastest


class _Cleaning:
    def __init__(self, tool: Eign, cone: Cone, interval_s: float) -> None:
        self._tool, self._cone, self._interval_s = tool, cone, interval_s

    def work(self, record: Record, notes: Notes) -> list[Record]:
        tool, samples, usable = self._tool, record.samples, _usable(record)
        noise, distances, lines = np.zeros_like(samples), np.zeros(len(record)), []
        if usable.sum() >= FEWEST_TRACES:
            offsets = _offsets(tool, record, usable, notes.warn)
            distances = np.abs(offsets.values)
            # The components of a multi-component receiver have their own codes, and are filtered apart.
            codes = np.maximum(record.stream.format.trace_codes(record), 1)
            channels = words.channels(record, math.inf)
            for code in np.unique(codes[usable]):
                lines += receiver_lines(offsets, usable & (codes == code), channels)
        lines = [line for line in lines if len(line.traces) >= FEWEST_TRACES and line.spacing > 0]
        frequencies, removal, is_reversed = [], Removal(), np.zeros(len(record), bool)
        for line in lines:
            places, every = offsets.values[line.traces], np.ones(len(line.traces), bool)
            is_reversed[line.traces] = reversed_traces(samples[line.traces], places, every)
            if (found := self._on_line(record, line, distances, np.where(is_reversed, -1, 1))) is not None:
                noise[line.traces] = found.samples
                frequencies.append(found.frequency_hz)
                removal = removal.plus(found.removal)
        warn_of_reversed(record, is_reversed, "that is allowed for, and left as it is", notes.warn)
        self._list(record, lines, frequencies, noise, removal, int(usable.sum()), notes)
        if tool.plots(record):
            on_lines = np.array([trace for line in lines for trace in line.traces], int)
            notes.draw(tool.plot_path, draw_fan, record, noise, self._cone, distances, on_lines, removal)
        changed = noise != 0
        if tool.writes_noise:
            samples[record.live] = noise[record.live]
        else:
            np.subtract(samples, noise, out=samples, where=changed)
        return [record]

    def _on_line(self, record: Record, line: ReceiverLine, distances: Floats, signs: Integers) -> GroundRoll | None:
        """The traces are put on their stations and on one time axis, and their ground roll is taken back off it."""
        delays_s, count = record.delays_ms[line.traces] / 1000, record.stream.samples
        shifts = np.rint((delays_s - delays_s.min()) / self._interval_s).astype(int)
        if shifts.max() > count:
            raise DataError(f"the delays in record {record.number} differ by more than a trace's length; check them")
        gridded = np.zeros((line.stations[-1] + 1, count + shifts.max()), np.float32)
        for trace, station, shift in zip(line.traces, line.stations, shifts, strict=True):
            gridded[station, shift : shift + count] = signs[trace] * record.samples[trace]
        on_stations = np.interp(np.arange(len(gridded)), line.stations, distances[line.traces])
        found = find_ground_roll(Line(gridded, on_stations, line.spacing, delays_s.min(), self._interval_s), self._cone)
        if found is None:
            return None
        places = zip(line.stations, shifts, strict=True)
        noise = np.array([found.samples[one, shift : shift + count] for one, shift in places])
        return found._replace(samples=noise * signs[line.traces, None])

    def _list(
        self,
        record: Record,
        lines: list[ReceiverLine],
        frequencies: list[float],
        noise: Floats,
        removal: Removal,
        usable: int,
        notes: Notes,
    ) -> None:
        on_lines = sum(len(line.traces) for line in lines)
        figures = [f"{on_lines} traces on {counted(len(lines), 'receiver line')}"]
        if frequencies:
            changed = noise != 0
            before, taken = record.samples[changed].astype(np.float64), noise[changed]
            fall = 10 * np.log10((np.sum(before**2) + 1e-300) / (np.sum((before - taken) ** 2) + 1e-300))
            figures.append(f"{int(changed.any(axis=1).sum())} in the cone")
            # Each line's taper is one period of its own frequency, so the lowest gives the longest.
            span = " to ".join(dict.fromkeys(f"{one:.1f}" for one in (min(frequencies), max(frequencies))))
            figures.append(f"its median frequency {span} Hz, its energy lowered by {fall:.1f} dB")
            figures.append(str(removal))
        elif lines:
            figures.append("none in the cone")
        if on_lines < usable:
            figures.append(f"{usable - on_lines} passed unchanged, on no line of {FEWEST_TRACES} traces")
            notes.add("short", [record.number])
        if removal.is_harmful:
            notes.add("harmed", [(removal.coherent_share, record.number)])
        if any(line.is_uneven for line in lines):
            figures.append("its offsets step unevenly")
            notes.add("uneven", [record.number])
        notes.say(f"record {record.number}: {', '.join(figures)}")
        notes.add("lines", np.array([len(lines), len(frequencies)]))

    def finish(self, totals: Totals, notes: Notes) -> list[Record]:
        if numbers := totals.get("short"):
            notes.warn(
                f"{_records(numbers)} has too few traces on a receiver line, as --fan needs {FEWEST_TRACES}, "
                "so those passed unchanged; if that is a surprise, check the geometry and --key with `usp info`"
            )
        if numbers := totals.get("uneven"):
            notes.warn(
                f"{_records(numbers)} has offsets that do not step evenly along a receiver line, so reflections may "
                "be lost; if it is a 3-D shot, give it coordinates or channel numbers"
            )
        if harmed := sorted(totals.get("harmed", []), reverse=True):
            share, worst = harmed[0]
            notes.warn(
                f"{_records([number for _, number in harmed])} may have lost reflections, as {share:.0%} of what was "
                f"removed is coherent at their dips; look with --plot and --plot-record {worst}, and narrow the cone"
            )
        lines, filtered = totals.get("lines", (0, 0))
        if lines and not filtered and self._cone != NO_CONE:
            notes.warn(f"no data lie in the cone ({self._cone}), so nothing changed; check the offsets' unit")
        return []


def _records(numbers: list[int]) -> str:
    others = f" (and {len(numbers) - 1} more; see the listing)" if len(numbers) > 1 else ""
    return f"record {numbers[0]}{others}"
