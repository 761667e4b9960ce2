"""What the page draws: an array of values with its axes, and the gains for showing it."""

from __future__ import annotations

import json
import struct
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from usp.arrays import Floats, Integers
from usp.axes import KX, KY
from usp.io.grid import Axis
from usp.io.headers import words
from usp.io.headers.geometry import trace_offsets
from usp.plot.gain import time_gain
from usp.plot.panels import Section, bin_label
from usp.plot.wavenumbers import decibel_scale
from usp.record import Record, Stream, Word
from usp.viewer.cube import Cube, Direction
from usp.viewer.survey import MOST_SAMPLES
from usp.wording import counted

_AGC_WINDOWS_A_TRACE = 10
_MOST_BINS_A_TRACE = 20  # in a line that is emptier, the numbers are not those of bins
_FAINTEST = 1e-12  # of the strongest power; no gain raises silence


class Ruler(NamedTuple):
    """An axis on which number n, counted from 1, stands for `first + (n - 1) * step`."""

    label: str
    first: float = 1
    step: float = 1


class Frame(NamedTuple):
    """The page counts traces (across) and samples (down) from 1. Row k of `values` is trace `first + k * step`."""

    values: Floats
    title: str
    across: Ruler
    down: Ruler
    traces: int  # in the whole record, of which `values` may hold only some
    first: int = 1
    step: int = 1
    coordinates: Floats | None = None  # of each row, if they run one way: offsets, cross-lines or wavenumbers
    coordinate_label: str = ""
    offsets: Floats | None = None
    delays_ms: Floats | None = None  # of each row, if they differ
    is_map: bool = False
    is_in_time: bool = False
    faintest: float = 0  # of a transform's amplitudes, which are drawn in dB from there up
    decays: bool = False  # whether it is best seen with a gain in time
    label: str = ""  # what tells this record or cut from the others, in any file, such as "fldr 105"
    axis: str = ""  # the quantity across the traces, such as "offset" or "velocity"
    traces_at: Integers | None = None  # if some rows are empty bins: the trace in each row, or 0
    words: dict[str, list[int]] | None = None  # of a flow's output, which is in no file: each trace's header

    def packed(self, gains: Collection[str] = (), warnings: Collection[str] = ()) -> bytes:
        """The length of a JSON description, that description, and then the arrays that it names as float32."""
        arrays = {"values": self.values} | _gains(self, gains)
        fields: dict[str, Any] = self._asdict()
        fields = {name: _plain(one) for name, one in fields.items() if name != "values"}
        sizes = {name: array.size for name, array in arrays.items()}
        text = json.dumps(fields | {"shape": self.values.shape, "arrays": sizes, "warnings": list(warnings)}).encode()
        text += b" " * (-len(text) % 4)
        return b"".join(
            [struct.pack("<I", len(text)), text, *(one.astype("<f4", copy=False).tobytes() for one in arrays.values())]
        )


def _plain(field: Any) -> Any:
    if isinstance(field, Ruler):
        return field._asdict()
    return field.tolist() if isinstance(field, np.ndarray) else field


def header_words(record: Record) -> dict[str, list[int]]:
    """Those that are set on some trace."""
    found = ((name, record.word(word)) for name, word in record.stream.format.words.items())
    return {name: [int(value) for value in values] for name, values in found if values.any()}


def label_word(stream: Stream) -> Word | None:
    """The word that numbers the records, if there is one."""
    return words.named(stream, "RecNum") if stream.key is not None or stream.format.is_usp else None


def columns_of(record: Record, positions: Integers, traces: int) -> Integers | None:
    """Each trace's column, from 1, if the record is a line that has empty bins between its traces."""
    return _columns(Section.of(record, positions), traces)


def _columns(section: Section, traces: int) -> Integers | None:
    bins = section.coordinates
    if bins is None or section.has_offsets or not section.is_in_time or len(bins) < traces or (bins % 1).any():
        return None
    steps = np.abs(bins - bins[0]).astype(np.int64)
    columns: Integers = 1 + steps // np.gcd.reduce(steps)
    most = min(_MOST_BINS_A_TRACE * traces, MOST_SAMPLES // section.values.shape[1])
    return columns if traces < columns[-1] <= most else None


def _with_empty_bins(frame: Frame, columns: Integers) -> Frame:
    assert frame.coordinates is not None
    count, (first, last) = int(columns[-1]), frame.coordinates[[0, -1]].tolist()
    values, traces_at = np.full((count, frame.values.shape[1]), np.nan, np.float32), np.zeros(count, np.int64)
    values[columns - 1], traces_at[columns - 1] = frame.values, np.arange(1, len(columns) + 1)
    return frame._replace(
        values=values,
        across=Ruler(frame.coordinate_label, first, (last - first) / (count - 1)),
        traces=count,
        coordinates=None,
        delays_ms=None if frame.delays_ms is None else frame.delays_ms[np.maximum.accumulate(traces_at) - 1],
        traces_at=traces_at,
    )


def record_frame(record: Record, positions: Integers, traces: int) -> Frame:
    axis, beyond = record.stream.axes.traces, ""
    if positions[0] <= axis.count < traces:
        beyond = f" (and {counted(traces - axis.count, 'trace')} not on the axis)"
        positions, traces = positions[positions <= axis.count], axis.count
        record = record.part(slice(len(positions)))
    section, live, word = Section.of(record, positions), record.live, label_word(record.stream)
    label = f"{word.name} {number}" if word and (number := words.record_label(record, word)) else ""
    frame = Frame(
        section.values,
        f"record {record.number}" + (f", {label}" if label else "") + beyond,
        Ruler("Trace"),
        Ruler(section.time_label, section.time_zero_ms, section.interval_ms)
        if section.interval_ms
        else Ruler("Sample"),
        traces,
        int(positions[0]),
        int(positions[1] - positions[0]) if len(positions) > 1 else 1,
        section.coordinates,
        section.coordinate_label,
        trace_offsets(record, lambda _: None).values if section.has_offsets and section.is_in_time else None,
        record.delays_ms if live.any() and np.ptp(record.delays_ms[live]) else None,
        is_in_time=section.is_in_time and bool(section.interval_ms),
        decays=record.number == 1 and section.display_gain() is not None,
        label=label,
        axis=axis.quantity,
    )
    if section.transform is None:
        return frame if (columns := _columns(section, traces)) is None else _with_empty_bins(frame, columns)
    (nx, ny), floor = section.transform.shape, decibel_scale(section.values).low
    return frame._replace(
        down=Ruler(KY.label(), (ny // 2) / ny, -1 / ny) if section.transform.has_ky else frame.down,
        coordinates=(positions - (nx // 2 + 1)) / nx,
        coordinate_label=KX.label(),
        faintest=float(10 ** (floor / 20)),
    )


def cube_frame(cube: Cube, stream: Stream, direction: Direction, index: int) -> Frame:
    grid, values = cube.grid, cube.cut(direction, index)
    lines, bins = _bin_ruler(grid.lines, "Line"), _bin_ruler(grid.crosslines, "Trace")
    frame = Frame(
        values, stream.slice_name(index), lines, bins, grid.shape[0], step=cube.steps(direction)[0], is_map=True
    )
    if direction == "slice":
        return frame._replace(label=frame.title)
    down = Ruler(stream.axes.samples.label(), stream.first_delay_ms, stream.interval_ms) if stream.interval_us else None
    title = f"{bins.label.lower()} {bins.first + index * bins.step:g}"
    return frame._replace(title=title, label=title, down=down or Ruler("Sample"), is_map=False, is_in_time=bool(down))


def _bin_ruler(axis: Axis | None, name: str) -> Ruler:
    return Ruler(name) if axis is None else Ruler(bin_label(axis, name), axis.first, axis.step)


def _gains(frame: Frame, wanted: Collection[str]) -> dict[str, Floats]:
    """Factors by sample, by trace, and by both. The page puts the input's on the output too, so that they compare."""
    gains: dict[str, Floats] = {}
    if not wanted or not (values := np.nan_to_num(frame.values)).any():
        return gains
    peak = np.abs(values).max()
    values = values / peak
    if "time" in wanted:
        gain = gains["sampleGain"] = time_gain(values)
        shot = int(np.ceil(-frame.down.first / frame.down.step)) if frame.is_in_time else 0
        if 0 < shot < len(gain):  # what was recorded before the shot is noise, and is raised no further
            gain[:shot] = np.minimum(gain[:shot], gain[shot])
        values = values * gain
    if "balance" in wanted:
        gains["traceGain"] = _inverse_rms(np.square(values).mean(axis=1))
        values = values * gains["traceGain"][:, None]
    if "agc" in wanted:
        half = max(values.shape[1] // (2 * _AGC_WINDOWS_A_TRACE), 2)
        places, running = (
            np.arange(values.shape[1]),
            np.pad(np.cumsum(np.square(values), axis=1, dtype=np.float64), ((0, 0), (1, 0))),
        )
        low, high = np.maximum(places - half, 0), np.minimum(places + half + 1, len(places))
        gains["cellGain"] = _inverse_rms(((running[:, high] - running[:, low]) / (high - low)).astype(np.float32))
    return gains


def _inverse_rms(power: Floats) -> Floats:
    gain: Floats = 1 / np.sqrt(np.maximum(power, _FAINTEST * power.max()))
    return gain


def spectrum(values: Floats, interval_ms: float) -> dict[str, list[float]]:
    """The traces' mean amplitude spectrum, in dB, under a Hann window. Each trace's constant bias is left out."""
    size = max(2 * values.shape[1], 256)
    traces, window = np.nan_to_num(values).astype(np.float64), np.hanning(values.shape[1] + 2)[1:-1]
    windowed = (traces - np.average(traces, axis=1, weights=window)[:, None]) * window
    amplitudes = np.abs(np.fft.rfft(windowed, size)).mean(axis=0) / values.shape[1]
    return {
        "hz": np.fft.rfftfreq(size, interval_ms / 1000).tolist(),
        "db": (20 * np.log10(amplitudes + 1e-300)).tolist(),
    }
