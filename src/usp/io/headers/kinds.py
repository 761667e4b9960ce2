"""What a tool should say about traces that are not the ordinary seismic ones that it expects."""

from __future__ import annotations

from usp.arrays import is_constant
from usp.axes import TIME
from usp.errors import Warn
from usp.record import IS_AUXILIARY, Record, Stream

IS_SEISMIC = ~IS_AUXILIARY  # by trace identification code
IS_SEISMIC[2] = False

_DEPTH = "sampled in depth"
_NOT_TIME_SERIES = {  # by trace identification code; all but the first are SU's
    25: _DEPTH,
    **dict.fromkeys((110, 111, 112, 114), "complex spectra"),
    **dict.fromkeys((113, 115), "complex, with two values a sample"),
    **dict.fromkeys((116, 117, 118, 119, 126), "spectra"),
    **dict.fromkeys((121, 122), "wavenumber transforms"),
    127: "cepstra",
    130: _DEPTH,
    **dict.fromkeys((201, 202), "packed by supack1 or supack2"),
}


def _first_code(stream: Stream) -> int:
    return int(stream.format.trace_codes(stream.first_trace)[0]) if stream.first_header else 1


def other_than_time_series(stream: Stream, *, depth_will_do: bool = False) -> str | None:
    """What the traces are, if the first live one's code says that they are not time series."""
    code = _first_code(stream)
    kind = _NOT_TIME_SERIES.get(code)
    return None if kind is None or (kind == _DEPTH and depth_will_do) else f"{kind} (trid {code})"


def check_for_filtering(stream: Stream, warn: Warn, *, needs_time: bool) -> None:
    axis = stream.axes.samples
    if stream.axes.is_transform:
        warn("the traces hold a transform's amplitudes and phases, but are processed as if they were time series")
    elif kind := other_than_time_series(stream, depth_will_do=not needs_time):
        warn(f"the traces are {kind}, not time series, but are processed as if they were")
    elif axis != TIME and needs_time:
        warn(f"the traces run down in {axis.quantity}, and are not time series; 1 {axis.unit} is taken to be 1 ms")
    if IS_AUXILIARY[code := _first_code(stream)]:
        warn(f"the data start with no seismic trace: those with trid {code} are auxiliary, and pass unchanged")


def check_one_delay(record: Record, warn: Warn) -> None:
    """For a filter that mixes traces sample by sample."""
    delays = record.delays_ms
    if not is_constant(delays) and len(set(delays[record.live].tolist())) > 1:
        warn("traces of one record have different delays, so the filter mixes samples of different times; align them")
