"""SEG-2, which engineering seismographs write: one record a file, read by ObsPy and presented as SEG-Y."""

from __future__ import annotations

import io
import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from usp import limits
from usp.arrays import Floats
from usp.errors import DataError, ParameterError
from usp.io import segy
from usp.io.layout import Overrides, check_samples
from usp.io.source import ByteSource
from usp.io.words import SEGY, Warn, store, with_scalar
from usp.record import Record, Stream

_UNITS = {
    "METERS": ("m", 1.0),
    "METRES": ("m", 1.0),
    "CENTIMETERS": ("m", 0.01),
    "FEET": ("ft", 1.0),
    "INCHES": ("ft", 1 / 12),
}


def read_seg2(source: ByteSource, given: Overrides, warn: Warn) -> Record:
    name = source.name
    if given.samples or given.sample_format or given.order:
        raise ParameterError(f"{name} is SEG-2, which states its own layout; of the overrides only --interval applies")
    traces = _whole_traces(_parse(source), name, given.salvage, warn)
    strings = [trace.stats.seg2 for trace in traces]
    intervals = _numbers(strings, "SAMPLE_INTERVAL", name)[:, 0]
    if np.ptp(intervals) and given.interval_ms is None:
        raise DataError(f"the traces of {name} have different sample intervals; export them separately")

    interval_us = float(f"{intervals[0] * 1e6:.9g}")
    stream = Stream("segy", ">", len(traces[0].data), interval_us if 1e-6 <= interval_us <= 1e9 else None, restamp=True)
    unit, scale = _UNITS.get(str(strings[0].get("UNITS", "")).upper(), (None, 1.0))
    notes = [f"{key} {value}" for key, value in strings[0].items() if isinstance(value, str)]
    stream = replace(stream, file_header=segy.new_file_header(stream, ["From SEG-2. First trace:", *notes][:38], unit))
    record = Record.blank(replace(stream, file_header=segy.with_counts(stream, len(traces))), len(traces))
    with np.errstate(all="ignore"):
        record.samples[:] = [trace.data for trace in traces]

    sources, receivers = (scale * _numbers(strings, f"{end}_LOCATION", name) for end in ("SOURCE", "RECEIVER"))
    east, north = (receivers - sources)[:, :2].T
    channels = _numbers(strings, "CHANNEL_NUMBER", name)[:, 0]
    words: dict[str, Any] = {
        "tracl": record.positions,
        "fldr": _numbers(strings[:1], "SHOT_SEQUENCE_NUMBER", name, lenient=True)[0, 0] or 1,
        "tracf": channels if channels.all() else record.positions,
        "trid": 1,
        "counit": 1,
        "offset": np.copysign(np.hypot(east, north), np.where(np.abs(east) >= np.abs(north), east, north)),
    }
    words |= with_scalar("scalco", sx=sources[:, 0], sy=sources[:, 1], gx=receivers[:, 0], gy=receivers[:, 1])
    words |= with_scalar("scalel", selev=sources[:, 2], gelev=receivers[:, 2])
    words |= with_scalar("sctrh", delrt=1000 * _numbers(strings, "DELAY", name)[:, 0])
    for word, values in words.items():
        store(record, SEGY[word], values, warn)
    if np.ptp(_numbers(strings, "DESCALING_FACTOR", name)[:, 0]):
        warn(f"the channels of {name} have different descaling factors, which are not applied: samples are as stored")
    return record


def _parse(source: ByteSource) -> list[Any]:
    raw = source.peek(0, limits.SEG2_FILE_BYTES + 1)
    if len(raw) > limits.SEG2_FILE_BYTES:
        raise DataError(f"{source.name} is past the limit of {limits.SEG2_FILE_BYTES >> 30} GiB for SEG-2; split it")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ObsPy warns of strings that it does not apply, such as DELAY; we do
        try:
            from obspy.io.seg2.seg2 import SEG2
        except ImportError:
            raise DataError(
                f"{source.name} is SEG-2, which needs ObsPy; install the extra: pip install 'usp-seismic[seg2]'"
            ) from None
        try:
            traces = list(SEG2().read_file(io.BytesIO(raw)))
        except Exception as error:  # ObsPy raises whatever its parsing runs into
            raise DataError(f"{source.name} is damaged or cut short as SEG-2 ({error}); copy it again") from None
    if not traces:
        raise DataError(f"{source.name} has no traces; check the recording")
    return traces


def _whole_traces(traces: list[Any], name: str, salvage: bool, warn: Warn) -> list[Any]:
    samples = len(traces[0].data)
    check_samples(samples, name)
    for index, trace in enumerate(traces):
        if len(trace.data) == samples:
            continue
        problem = f"trace {index + 1} of {name} has {len(trace.data)} samples, but those before it have {samples}"
        if not salvage or index < len(traces) - 1:
            raise DataError(f"{problem}; if the file is cut short, --salvage keeps its {index} whole traces")
        warn(f"{problem}; keeping the {index} whole traces")
        return traces[:index]
    return traces


def _numbers(strings: list[Any], key: str, name: str, *, lenient: bool = False) -> Floats:
    """(trace, 3): the first three numbers of each trace's string, with 0 for those that it lacks."""
    values = np.zeros((len(strings), 3))
    for index, trace in enumerate(strings):
        for column, token in enumerate(str(trace.get(key, "")).split()[:3]):
            try:
                value = float(token.replace(",", "."))
            except ValueError:
                value = math.nan
            if abs(value) < 1e15:
                values[index, column] = value
            elif column == 0 and not lenient:
                raise DataError(f"trace {index + 1} of {name} has {token} for {key}; correct it to a number")
    return values
