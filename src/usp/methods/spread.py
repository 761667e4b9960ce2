"""Faults in a record's geometry that its headers alone show: gaps in the spread, and values that are junk."""

from __future__ import annotations

from itertools import chain

import numpy as np

from usp.arrays import Floats, Integers, Mask
from usp.errors import DataError, Warn
from usp.io.headers import words
from usp.io.headers.geometry import trace_offsets
from usp.record import Record
from usp.wording import located

_GAP = 1.6  # of the usual step
_REGULAR = 0.25  # of the usual step, by which most steps of a regular spread differ from it at most
_FEWEST_STEPS = 4
_STRAY = 20  # times the range of the other values


def median(values: Floats | Integers) -> float:
    ordered = np.sort(values)  # np.median would cost every start-up the import of numpy.ma
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def strays(values: Floats, least_range: float = 0) -> Mask:
    """Which values lie so far from the others that they must be junk.

    The others' range is that of the four fifths that are nearest to the median, and is at least `least_range`.
    """
    if len(values) < 3:
        return np.zeros(len(values), bool)
    distances = np.abs(values - median(values))
    usual = max(2 * np.sort(distances)[4 * (len(values) - 1) // 5], least_range)
    return (distances > _STRAY * usual) & (usual > 0)


def refuse_stray_delays(record: Record) -> None:
    """For a method that lays a record's traces on one time axis, which one junk delay would make enormous."""
    stream, live = record.stream, record.live
    delays = record.delays_ms[live]
    if (wrong := strays(delays, stream.samples * stream.interval_ms)).any():
        problem = f"a delay of {delays[wrong][0]:.10g} ms is far from the others' {median(delays):.10g}"
        remedy = "mend the header, drop the trace with editt, or state one delay for all with --delay"
        raise DataError(located(record.number, record.positions[live][wrong], f"{problem}; {remedy}"))


def places_along(record: Record) -> Floats:
    """Where each trace lies along its record: by its offset, or else by its bin's number, or else by its channel's."""
    live, offsets = record.live, trace_offsets(record, lambda _: None).values
    numbers = (record.word(words.named(record.stream, name)) for name in ("DphInd", "PrTrNm"))
    for places in chain([offsets], numbers):
        if live.any() and np.ptp(places[live]):
            return places.astype(np.float64)
    return record.positions.astype(np.float64)


def gaps(places: Floats, live: Mask) -> Mask:
    """Which traces follow a gap in a spread that is otherwise evenly spaced. A dead trace holds its place.

    The step across the source is no gap, and nor is the jump to another receiver line.
    """
    found, rows = np.zeros(len(places), bool), np.flatnonzero(live)
    steps = np.diff(places[rows]) / np.diff(rows)
    if len(steps) < _FEWEST_STEPS or (steps == steps[0]).all() or not (usual := median(np.abs(steps))):
        return found
    # Rounding to whole numbers makes the steps of an even spread differ by 1, unless they are all 1, as channels' are.
    rounding = 0 if (places[rows] % 1).any() or np.mean(np.abs(steps) == 1) > 0.8 else 1
    is_usual = np.abs(np.abs(steps) - usual) <= max(_REGULAR * usual, rounding)
    if is_usual.mean() < 2 / 3:
        return found
    ways = np.pad(np.sign(steps), 1, "reflect")
    carries_on = (ways[1:-1] == ways[:-2]) & (ways[1:-1] == ways[2:]) & (places[rows[1:]] * places[rows[:-1]] > 0)
    excess = (np.abs(steps) - usual) * np.diff(rows)
    found[rows[1:]] = carries_on & (excess > max((_GAP - 1) * usual, rounding))
    return found


def warn_of_gaps(record: Record, warn: Warn, traces: slice = slice(None)) -> None:
    """For a method that takes these traces of the record to be evenly spaced."""
    if (found := gaps(places_along(record)[traces], record.live[traces])).any():
        problem = "after a gap in the spread, but taken to be evenly spaced, which smears dipping events"
        warn(located(record.number, record.positions[traces][found], f"{problem}; keep dead traces in the gaps"))
