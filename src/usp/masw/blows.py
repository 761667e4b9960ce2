"""Reading field files as blows: in metres, from the time of the shot, on one sample interval."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from usp.arrays import Floats
from usp.axes import GATHER
from usp.cli.subcommands import Masw
from usp.errors import DataError, ParameterError, UspError, Warn
from usp.io.formats.samples import non_finite_warning
from usp.io.formats.undefined import report_undefined
from usp.io.headers.geometry import source_place
from usp.io.streams.dataset import FileDataset
from usp.io.streams.keys import warn_of_other_key
from usp.record import Record, Stream
from usp.tools.pomega.mending import mend, remove_crosstalk
from usp.tools.pomega.spread import (
    COMPONENTS,
    best_component,
    components_of,
    ground_offsets,
    split_sides,
    usable_traces,
)

METRES = {"m": 1.0, "ft": 0.3048}
FEWEST_TRACES = 6
FIELD_SUFFIXES = (".dat", ".sg2", ".seg2", ".sgy", ".segy", ".su", ".usp")
_SAMPLES_A_PERIOD = 4  # at the highest frequency
_USABLE_NYQUIST = 0.9
_LATEST_START_MS = 20_000


class Blow(NamedTuple):
    """One side of one record."""

    name: str  # for messages
    samples: Floats  # the first is at the time of the shot
    interval_s: float
    highest_hz: float  # that its own sample interval could hold
    offsets: Floats  # in metres; negative on the side behind the source
    source: tuple[float, ...] | None  # its coordinates, if the headers have them
    unit: str  # of the file's lengths
    component: int  # its trace identification code


def field_files(paths: Sequence[str | None], warn: Warn) -> list[str | None]:
    """A folder stands for its seismic files. None is standard input."""
    found: dict[str, str | None] = {}
    for path in paths:
        names = [path]
        if path is not None and os.path.isdir(path):
            inside = (name for name in sorted(os.listdir(path)) if not name.startswith("."))
            names = [os.path.join(path, name) for name in inside if name.lower().endswith(FIELD_SUFFIXES)]
            if not names:
                raise DataError(
                    f"the folder {path} has no file that ends in {', '.join(FIELD_SUFFIXES)}; name the files"
                )
        for name in names:
            if os.path.realpath(name or "/dev/stdin") in found:
                warn(f"{name or 'standard input'} is named twice, and is used once")
            found.setdefault(os.path.realpath(name or "/dev/stdin"), name)
    return list(found.values())


def read_blows(path: str | None, command: Masw, warn: Warn, *, is_alone: bool) -> list[Blow]:
    """Every error and warning names the file. Unless it `is_alone`, one with no blow is only left out."""
    name = path or "standard input"

    def named(message: str) -> str:
        return message if name in message else f"{name}: {message}"

    def warn_of_file(message: str) -> None:
        warn(named(message))

    try:
        with closing(FileDataset(path, command.overrides(), warn_of_file)) as source:
            if source.stream.axes != GATHER:
                raise DataError("this is a spectrum or an image, and not shots in time; name only the field files")
            warn_of_other_key(source.stream, warn_of_file)
            if (highest_hz := _highest_hz(source.stream)) < command.low_hz + 1:
                raise ParameterError(
                    f"samples {source.stream.interval_ms:g} ms apart hold nothing above {highest_hz:g} Hz; check "
                    "--interval, which is in ms, and -fmin"
                )
            records = source.records(whole=True)
            blows = [blow for record in records for blow in _blows_of(record, name, command, warn_of_file)]
        if not blows and is_alone:
            raise DataError(f"no record has {FEWEST_TRACES} live traces on one side of its source; see `usp info`")
        if not blows:
            warn_of_file("it holds no blow that can be used, and is left out")
    except UspError as error:
        raise type(error)(named(str(error)), error.detail) from error
    return blows


def of_one_component(blows: Sequence[Blow], warn: Warn) -> list[Blow]:
    """For components that are in records or files of their own."""
    marked = {blow.component for blow in blows} - {1}
    best = best_component(marked)
    for blow in blows:
        if blow.component not in (1, best):
            warn(f"{blow.name} is of the {COMPONENTS[blow.component]} component, not the {COMPONENTS[best]}; left out")
    return [blow for blow in blows if blow.component in (1, best)]


def _highest_hz(stream: Stream) -> float:
    return _USABLE_NYQUIST * 500 / stream.interval_ms


def _blows_of(record: Record, file: str, command: Masw, warn: Warn) -> Iterator[Blow]:
    if record.non_finite:
        warn(non_finite_warning(record.non_finite))
    report_undefined(record, warn)
    used = np.zeros(len(record), bool)
    used[command.used_traces.within(len(record))] = True
    used = usable_traces(record, used, warn)
    if used.sum() < FEWEST_TRACES:
        warn(f"record {record.number} has fewer than {FEWEST_TRACES} live traces to use, and is left out")
        return
    stated, unit = command.stated_spread(), command.unit or record.stream.length_unit or "m"
    offsets = ground_offsets(record, used, stated, warn).values * METRES[unit]
    if np.ptp(np.abs(offsets)) == 0:
        raise DataError(
            f"record {record.number} has no geometry, as all its traces are at the offset {offsets[0]:g}; state the "
            "first offset and the spacing with --x1 and --dx"
        )
    interval_s = 1 / (_SAMPLES_A_PERIOD * command.high_hz)
    delays_ms = record.delays_ms[used]
    remove_crosstalk(record, used, offsets, np.inf if delays_ms.max() <= 0 else 0, warn)
    samples = _from_the_shot(record, *mend(record, used, offsets, delays_ms, command.high_hz, warn), interval_s)
    source, component = None if stated else source_place(record, used), int(components_of(record)[used][0])
    sides = [(1, np.flatnonzero(offsets))] if command.fold else zip((-1, 1), split_sides(offsets), strict=True)
    for sign, rows in sides:
        if len(rows) >= FEWEST_TRACES and np.ptp(np.abs(offsets[rows])):
            name, signed = f"{file}, record {record.number}", sign * np.abs(offsets[rows])
            yield Blow(name, samples[rows], interval_s, _highest_hz(record.stream), signed, source, unit, component)


def _from_the_shot(record: Record, samples: Floats, delays_ms: Floats, interval_s: float) -> Floats:
    """The traces less their mean and what the new interval cannot hold, and less what came before the shot."""
    own_s, count = record.stream.interval_ms / 1000, record.stream.samples
    traces, delays_s = samples.astype(np.float64), delays_ms / 1000
    if delays_ms.max() > _LATEST_START_MS:
        raise DataError(
            f"record {record.number} has a delay of {delays_ms.max():g} ms, long after any blow; see --delay"
        )
    times = np.arange(0, delays_s.max() + (count - 1) * own_s, interval_s)
    if len(times) < 2 * _SAMPLES_A_PERIOD:
        raise ParameterError(f"record {record.number} ends before or just after the shot; check --delay and -fmax")
    traces -= traces.mean(axis=1, keepdims=True)
    passed = np.interp(np.fft.rfftfreq(2 * count, own_s) * interval_s, [0.3, 0.5], [1, 0])
    smoothed = np.fft.irfft(np.fft.rfft(traces, 2 * count) * passed)[:, :count]
    own_times = own_s * np.arange(count)
    resampled = np.array(
        [np.interp(times - delay, own_times, one, 0, 0) for delay, one in zip(delays_s, smoothed, strict=True)]
    )
    # Each blow counts alike, whatever the instrument's gain.
    typical = np.median(np.sqrt(np.mean(resampled**2, axis=1)))
    return (resampled / (typical or 1)).astype(np.float32)
