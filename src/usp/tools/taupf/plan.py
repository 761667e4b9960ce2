"""taupf's work."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from usp.methods.moveout.correction import offsets_of
from usp.methods.slant import CARRIED, RAY_PARAMETER, Slants, make_carriers
from usp.tool import DataError, ParameterError, Warn
from usp.tool.work import (
    OFFSET,
    Axis,
    Floats,
    Header,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    check_one_delay,
    panels,
    trace_offsets,
    words,
)
from usp.tools.taupf import Taupf

_MOST_OF_THE_ENERGY = 0.95


def plan(tool: Taupf, source: Source, notes: Notes) -> Plan:
    stream = source.stream
    if stream.axes.traces != OFFSET or stream.samples < CARRIED:
        raise DataError(f"{source.name} has {stream.sampling()} by {stream.axes.traces.quantity}, and is no gather")
    axis = _axis(tool, source, notes.warn)
    output, offset = panels(stream, axis), Header("offset", stream)
    notes.say(f"{axis.count} ray parameters from {axis.first:g} in steps of {axis.step:g}")

    def work(record: Record, notes: Notes) -> list[Record]:
        live, offsets = record.live, _offsets(tool, record, notes.warn)
        waves: Floats = np.zeros((axis.count, stream.samples))
        if live.any():
            check_one_delay(record, notes.warn)
            slants = Slants(offsets[live], np.array(axis.values), stream.samples, stream.interval_ms)
            waves = (slants.summed if tool.is_plain else slants.solved)(record.samples[live], _band(tool, slants))
        origins = np.append(np.full(axis.count, live.argmax()), np.arange(len(record)))
        result = record.with_samples(np.concatenate([waves, record.samples]), output, origins)
        stacks = result.part(slice(axis.count))
        offset.write(stacks, np.clip(1000 * np.array(axis.values), -0x7FFF, 0x7FFF))
        make_carriers(result.part(slice(axis.count, None)), offsets)
        words.number_usp_record(stacks, words.record_label(record, words.named(stream, "RecNum")), notes.warn)
        return [result]

    return Plan(work, output, Shape(traces=lambda count: axis.count + count), Needs.RECORD, writes=(offset,))


def _offsets(tool: Taupf, record: Record, warn: Warn) -> Floats:
    if tool.spacing and not trace_offsets(record, warn).values[record.live].any():
        return tool.spacing * (record.positions - 1.0)
    return offsets_of(record, warn, "set them with utop, or give -dx")


def _band(tool: Taupf, slants: Slants) -> Floats:
    if tool.high_hz is None:
        return np.ones(len(slants.frequencies))
    start = 0.8 * tool.high_hz if tool.taper_hz is None else tool.taper_hz
    return np.sin(np.pi / 2 * np.interp(slants.frequencies, [start, tool.high_hz + 1e-9], [1, 0])) ** 2


def _spread(tool: Taupf, record: Record) -> tuple[float, float, float] | None:
    """The usual step between the offsets, their range, and the frequency below which most of the energy lies."""
    offsets = np.unique(_offsets(tool, record, lambda _: None)[record.live])
    energies = np.cumsum((np.abs(np.fft.rfft(record.samples[record.live].astype(float))) ** 2).sum(axis=0))
    if len(offsets) < 2 or not energies[-1] or not tool.kept_records.holds(record.number):
        return None
    top = max(np.searchsorted(energies, _MOST_OF_THE_ENERGY * energies[-1]), 1)
    high_hz = 1000 * top / (record.stream.samples * record.stream.interval_ms)
    return float(np.median(np.diff(offsets))), float(np.ptp(offsets)), min(high_hz, tool.high_hz or np.inf)


def _axis(tool: Taupf, source: Source, warn: Warn) -> Axis:
    """The first record with data gives the defaults, and shows whether the stated range aliases."""
    spreads = source.scan(partial(_spread, tool), whole=True, samples=True)
    if (spread := next(filter(None, spreads), None)) is None:
        raise DataError(f"no record of {source.name} has data at two offsets; see `usp info`")
    spacing, length, high_hz = spread
    widest, finest = 1000 / (spacing * high_hz), 1000 / (length * high_hz)
    first, last = (
        default
        if stated is None
        else 1000 * math.sin(math.radians(stated)) / tool.velocity
        if tool.velocity
        else stated
        for stated, default in ((tool.first, -widest / 2), (tool.last, widest / 2))
    )
    if last <= first:
        raise ParameterError(f"the ray parameters would run from {first:g} down to {last:g}; give both -p and -P")
    count = tool.count or min(math.ceil(2 * (last - first) / finest) + 1, 2001)
    if last - first > 1.001 * widest:
        warn(f"at {high_hz:.3g} Hz the offsets alias ray parameters that are {widest:.3g} apart; narrow -p and -P")
    if (last - first) / (count - 1) > finest:
        warn(f"at {high_hz:.3g} Hz the ray parameters alias unless -J is over {math.ceil((last - first) / finest)}")
    return RAY_PARAMETER.spaced(first, (last - first) / (count - 1), count)
