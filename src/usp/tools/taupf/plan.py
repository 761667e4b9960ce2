"""taupf's work."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from usp.methods.moveout.correction import offsets_of
from usp.methods.slant import FEWEST_SAMPLES, MOVEOUT, RAY_PARAMETER, Slants, levers, make_carriers, unmuted
from usp.methods.slant_picture import draw_slants
from usp.tool import DataError, ParameterError, Warn
from usp.tool.work import (
    GATHER,
    Axis,
    Complexes,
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
    report,
    trace_offsets,
    words,
)
from usp.tools.taupf import Taupf
from usp.tools.taupf.solving import Fit

_MOST_OF_THE_ENERGY = 0.95
_NEGLIGIBLE = 1e-6  # the share of the energy, at the highest frequencies, that is not worth fitting
_MOST_MISSED = 0.05  # of a record's energy, without a warning
_MOST_BY_DEFAULT = 2001
_TRACES_AT_FULL_FOLD = 500


def plan(tool: Taupf, source: Source, notes: Notes) -> Plan:
    stream = source.stream
    if stream.axes != GATHER or stream.samples < FEWEST_SAMPLES:
        raise DataError(f"{source.name} has {stream.sampling()} by {stream.axes.traces.quantity}, and is no gather")
    axis = _axis(tool, source, notes.warn)
    output, offset = panels(stream, axis), Header("offset", stream)
    notes.say(f"{axis.count} {axis.quantity}s from {axis.first:g} in steps of {axis.step:g}")

    def work(record: Record, notes: Notes) -> list[Record]:
        live, offsets = record.live, _offsets(tool, record, notes.warn)
        waves: Floats = np.zeros((axis.count, stream.samples))
        if live.any():
            check_one_delay(record, notes.warn)
            slants = Slants(levers(axis, offsets[live], offsets[live]), axis, stream.samples, stream.interval_ms)
            waves = _waves(tool, slants, record, notes)
        origins = np.append(np.full(axis.count, live.argmax()), np.arange(len(record)))
        result = record.with_samples(np.concatenate([waves, record.samples]), output, origins)
        stacks = result.part(slice(axis.count))
        offset.write(stacks, np.clip((1 if tool.is_parabolic else 1000) * np.array(axis.values), -0x7FFF, 0x7FFF))
        make_carriers(result.part(slice(axis.count, None)), offsets)
        words.number_usp_record(stacks, words.record_label(record, words.named(stream, "RecNum")), notes.warn)
        if tool.plots(record):
            notes.draw(tool.plot_path, draw_slants, record, stacks, reverse=False)
        return [result]

    return Plan(work, output, Shape(traces=lambda count: axis.count + count), Needs.RECORD, writes=(offset,))


def _offsets(tool: Taupf, record: Record, warn: Warn) -> Floats:
    if tool.spacing and not trace_offsets(record, warn).values[record.live].any():
        return tool.spacing * (record.positions - 1.0)
    return offsets_of(record, warn, "set them with utop, or give -dx")


def _waves(tool: Taupf, slants: Slants, record: Record, notes: Notes) -> Floats:
    if slants.wraps_round:
        notes.warn("the range delays the far traces by many times their length, so events wrap round; narrow -p and -P")
    traces = record.samples[record.live]
    is_data = unmuted(traces)
    spectra = slants.spectra(traces) * _band(tool, slants)
    count = _frequencies_holding(1 - _NEGLIGIBLE, spectra)
    if tool.high_hz is not None:
        traces = slants.traces(spectra).astype(np.float32)
    if tool.is_plain:
        return slants.summed(traces, len(slants.frequencies))
    fit = Fit(slants, traces, is_data, count)
    waves = fit.sparse() if tool.is_sparse else fit.least_squares()
    # A stated range is a filter, and parabolas make a model that should lack the noise.
    should_keep_all = None in (tool.first, tool.last) and not tool.is_parabolic
    missed = fit.missed(waves) if tool.verbose or should_keep_all else 0
    if tool.verbose:
        notes.say(f"{report.heading(record)}: the way back will miss {100 * missed:.2g}% of the energy")
    if should_keep_all and missed > _MOST_MISSED:
        notes.warn(f"the default range loses over {_MOST_MISSED:.0%} of a record's energy; see -V, and give -p and -P")
    return waves


def _band(tool: Taupf, slants: Slants) -> Floats:
    if tool.high_hz is None:
        return np.ones(len(slants.frequencies))
    start = 0.8 * tool.high_hz if tool.taper_hz is None else tool.taper_hz
    return np.sin(np.pi / 2 * np.interp(slants.frequencies, [start, tool.high_hz + 1e-9], [1, 0])) ** 2


def _frequencies_holding(share: float, spectra: Complexes) -> int:
    """How many of the first frequencies of the (trace, frequency) spectra hold that share of the energy."""
    energies = np.cumsum(np.square(np.abs(spectra), dtype=float).sum(axis=0))
    return int(np.searchsorted(energies, share * energies[-1])) + 1


class _Spread(NamedTuple):
    fold: int  # how many different levers a record has,
    spacing: float  # the usual step between them,
    length: float  # and their range
    high_hz: float  # most of the energy lies below this


def _spread(tool: Taupf, kind: Axis, record: Record) -> _Spread | None:
    traces = record.samples[record.live]
    if not traces.any() or not tool.kept_records.holds(record.number):
        return None
    offsets = _offsets(tool, record, lambda _: None)[record.live]
    if len(distinct := np.unique(levers(kind, offsets, offsets))) < 2:
        return None
    top = max(_frequencies_holding(_MOST_OF_THE_ENERGY, np.fft.rfft(traces.astype(float))) - 1, 1)
    high_hz = 1000 * top / (record.stream.samples * record.stream.interval_ms)
    spacing = float(np.median(np.diff(distinct)))
    return _Spread(len(distinct), spacing, float(np.ptp(distinct)), min(high_hz, tool.high_hz or np.inf))


def _fullest_spread(tool: Taupf, kind: Axis, source: Source) -> _Spread:
    """A line's first gathers have only a trace or two, so this looks on until the fold stops rising."""
    fullest, traces_since = None, 0
    for spread in filter(None, source.scan(partial(_spread, tool, kind), whole=True, samples=True)):
        if fullest is None or spread.fold > fullest.fold:
            fullest, traces_since = spread, 0
        if (traces_since := traces_since + spread.fold) >= _TRACES_AT_FULL_FOLD:
            break
    if fullest is None:
        raise DataError(f"no record of {source.name} has data at two offsets; see `usp info`")
    return fullest


def _axis(tool: Taupf, source: Source, warn: Warn) -> Axis:
    """The spread gives the defaults, and shows whether the stated range aliases."""
    kind = MOVEOUT if tool.is_parabolic else RAY_PARAMETER
    _, spacing, length, high_hz = _fullest_spread(tool, kind, source)
    widest, finest = 1000 / (spacing * high_hz), 1000 / (length * high_hz)
    first, last = -widest / 2, widest / 2
    if tool.is_parabolic:  # multiples are left with positive moveouts
        width = min(widest, source.stream.samples * source.stream.interval_ms / 2)
        first, last = -width / 8, 7 * width / 8
    first, last = _on_the_axis(tool, tool.first, first), _on_the_axis(tool, tool.last, last)
    name = f"{kind.quantity}s"
    if last <= first:
        raise ParameterError(f"the {name} would run from {first:g} down to {last:g}; give both -p and -P")
    count = tool.count or min(math.ceil(2 * (last - first) / finest) + 1, _MOST_BY_DEFAULT)
    if last - first > 1.001 * widest:
        warn(f"at {high_hz:.3g} Hz the offsets alias {name} that are {widest:.4g} apart; narrow -p and -P")
    if (last - first) / (count - 1) > finest:
        warn(f"at {high_hz:.3g} Hz the {name} alias unless -J is over {math.ceil((last - first) / finest)}")
    if tool.is_parabolic and last - first < source.stream.interval_ms:
        warn(f"the moveouts span less than a sample; -p and -P are in ms, and here run from {first:g} to {last:g}")
    return kind.spaced(first, (last - first) / (count - 1), count)


def _on_the_axis(tool: Taupf, stated: float | None, default: float) -> float:
    if stated is None:
        return default
    return 1000 * math.sin(math.radians(stated)) / tool.velocity if tool.velocity else stated
