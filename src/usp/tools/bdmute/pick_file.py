"""bdmute's picks: reading them as the mute type means them, and judging whether their unit fits the data."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from usp.params import picks
from usp.params.columns import LONGEST_TIME_IN_SECONDS, SAMPLES, TIME, TRACE, Column, vocabulary
from usp.params.pick_unit import PickUnit
from usp.params.text import read_text, table_lines
from usp.tool import Warn
from usp.tool.work import Floats, Stream
from usp.tools.bdmute import Bdmute

# Where record values repeat, --first-breaks adds a column that tells the records apart.
BREAKS_HEADING = "record,trace,time_ms"
POSITION_HEADING = "input_position"
_POSITION = Column(POSITION_HEADING, (vocabulary("inputposition"),))


class Picks(NamedTuple):
    curves: dict[float, list[picks.Curve]]  # for each picked record value
    times: Floats  # all of them, as they were written
    stated_unit: str | None
    by_position: bool  # whether the record values are positions in the input
    by_channel: bool  # whether the places are channel numbers


def read_picks(tool: Bdmute, warn: Warn) -> Picks:
    return picks_of(tool, *parse_file(tool, read_text(tool.picks_path), warn), warn)


def parse_file(tool: Bdmute, text: str, warn: Warn) -> tuple[picks.PickFile, bool]:
    """The picks as they were written, and whether their record values are positions."""
    path, numbering = tool.picks_path, tool.together(Bdmute.first_value, Bdmute.value_step)
    form = picks.pick_form(tool.mute, tool.word if tool.has(Bdmute.word) else None)
    lines = table_lines(text, path)
    heading = next((line.text for line in lines if line.text), "")
    by_position = POSITION_HEADING in heading and tool.mute in ("on", "off") and numbering is None
    if by_position:
        form = form._replace(layouts=((_POSITION, TRACE, TIME),))
    return picks.without_marks(picks.parse_picks(lines, path, form), warn), by_position


def picks_of(tool: Bdmute, file: picks.PickFile, by_position: bool, warn: Warn) -> Picks:
    path, numbering = tool.picks_path, tool.together(Bdmute.first_value, Bdmute.value_step)
    curves: dict[float, list[picks.Curve]]
    if tool.from_near_trace:  # each record has a time at zero offset, which is a curve of one point
        curves = {value: [((0.0, time),)] for value, time in picks.near_curve(file.segments, numbering)}
    else:
        segments = picks.gathered(file, warn, renumbered=numbering is not None, surgical=not tool.above)
        absolute = tool.by_offset and tool.ignore_sign
        curves = picks.record_curves(segments, numbering, by_offset=tool.by_offset, absolute=absolute, join=tool.above)
    for one, other in pairwise(curves):
        counts = len(curves[one]), len(curves[other])
        if counts[0] != counts[1] and not tool.no_interpolation:
            warn(
                f"{path}: records {one:g} and {other:g} have {counts[0]} and {counts[1]} segments, which cannot be "
                "blended, so records between such a pair take the mute of the nearer; pick as many on each"
            )
            break
    times = np.array([pick.time for segment in file.segments for pick in segment])
    return Picks(curves, times, file.unit, by_position, file.by_channel)


def in_ms(times: Floats, unit: PickUnit, delays_ms: Floats | float) -> Floats:
    """True times for picks as they were written. Samples count from the start of the trace."""
    return times * unit.ms + delays_ms if unit.name == SAMPLES else times * unit.ms


def doubt_about_unit(picked: Picks, unit: PickUnit, stream: Stream, *, from_near_trace: bool) -> str | None:
    """A warning, if the picks do not fit the traces."""
    interval, delay = stream.interval_ms, stream.first_delay_ms
    times, end = in_ms(picked.times, unit, delay), delay + interval * (stream.samples - 1)
    largest = np.abs(times).max()
    # Picks in seconds would still be near the trace if they were a thousand times later.
    may_be_seconds = unit.name in ("ms", "us") and 0 < largest <= min(LONGEST_TIME_IN_SECONDS, 2 * end / 1000)
    if (times > end).all():
        symptom = "lie after the last sample"
    elif largest <= interval and (largest > 0 or not from_near_trace):
        symptom = "lie within one sample of time zero"
    elif may_be_seconds:
        symptom = f"lie within {largest:g} ms of time zero"
    else:
        return None
    if may_be_seconds and unit.name == "ms":
        symptom += ", and look like seconds"
    advice = "check the unit in their heading" if picked.stated_unit else "check --pick-unit, or scale them with -dt"
    return f"all picks, read in {unit.name}, {symptom}; {advice}"
