"""usp plot: a picture of one record, or of one time slice."""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import replace

import numpy as np

from usp.arrays import Floats, Integers
from usp.cli.subcommands import Plot
from usp.engine.ledger import commit_all, refuse_overwriting
from usp.engine.log import Log
from usp.errors import ParameterError
from usp.io.files.side_file import SideFile
from usp.io.formats.samples import non_finite_warning
from usp.io.formats.undefined import report_undefined
from usp.io.grid import Grid, find_grid
from usp.io.streams.dataset import Dataset, FileDataset
from usp.io.streams.keys import warn_of_other_key
from usp.plot.canvas import render
from usp.plot.data import draw_record, draw_time_slice
from usp.plot.panels import Section, Style
from usp.record import Record
from usp.terminal import one_line

_MOST_SAMPLES = 2**25  # far more than a picture has pixels; a longer record is thinned as it is read


def run(command: Plot, log: Log) -> None:
    path, picture = command.only_input(), command.picture
    refuse_overwriting(picture, [path or "/dev/stdin"])
    style = Style(command.wiggle, command.axes == "numbers", command.clip, command.balance, not command.no_gain)
    with closing(FileDataset(path, command.overrides(), log.warn)) as source, SideFile(picture) as file:

        def title(what: str) -> str:
            return one_line(command.title or (f"{_legible(os.path.basename(path))}, {what}" if path else what))

        warn_of_other_key(source.stream, log.warn)
        if command.slice_ms is None:
            section, what = _section(source, command, log)
            content = render(picture, draw_record, section, style, title(what))
        else:
            values, grid, what = _time_slice(source, command.slice_ms, command.crossline)
            content = render(picture, draw_time_slice, values, grid, style, title(what))
        file.write(content)
        file.seal(len(content))
        commit_all(file)


def _legible(name: str) -> str:
    """A file name that is not UTF-8 comes from an older system, and is most likely Latin-1."""
    raw = os.fsencode(name)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _section(source: Dataset, command: Plot, log: Log) -> tuple[Section, str]:
    number, traces, samples = command.record or 1, command.trace_range, command.sample_range
    if samples.first > source.stream.samples:
        raise ParameterError(
            f"-s asks for sample {samples.first}, but the traces have {source.stream.samples}; lower it"
        )
    if source.stream.axes.is_transform and samples.first > (half := source.stream.samples // 2):
        raise ParameterError(f"-s asks for sample {samples.first}, but only the {half} amplitudes are drawn; lower it")
    if traces.last is None and traces.first <= (on_the_axis := source.stream.axes.traces.count):
        traces = traces._replace(last=on_the_axis)  # any further traces only carry headers
    kept: list[tuple[Integers, Record]] = []
    step, seen, non_finite = 1, 0, 0

    def thinned(positions: Integers, part: Record) -> tuple[Integers, Record]:
        rows = (positions - traces.first) % step == 0
        return positions[rows], replace(part, block=part.block[rows])

    for part in source.records(whole=False):
        seen = part.number
        if seen == number:
            report_undefined(part, log.warn)
            rows = traces.within(len(part), part.skipped)
            kept.append(thinned(part.positions[rows], replace(part, block=part.block[rows])))
            non_finite += part.non_finite or 0
            if sum(len(one) for _, one in kept) * source.stream.samples > _MOST_SAMPLES:
                step *= 2
                kept = [thinned(*one) for one in kept]
            if part.last or traces.ends_before(part.skipped + len(part) + 1):
                break
    if not kept:
        raise ParameterError(
            f"--record asks for record {number}, but the input has only {seen}; records go by position, not by "
            "RecNum, and `usp info` counts them"
        )
    record = Record(source.stream, np.concatenate([one.block for _, one in kept]), number)
    if not len(record):
        raise ParameterError(f"-ns asks for trace {traces.first}, but record {number} is shorter; lower it")
    if non_finite:
        log.warn(non_finite_warning(non_finite))
    what = f"record {number}, one trace in {step}" if step > 1 else f"record {number}"
    return Section.of(
        record, np.concatenate([positions for positions, _ in kept]), samples.within(source.stream.samples)
    ), what


def _time_slice(source: Dataset, time: float, crossline: str | None) -> tuple[Floats, Grid, str]:
    stream = source.stream
    index = round((time - stream.first_delay_ms) / stream.interval_ms)
    if not 0 <= index < stream.samples:
        last = stream.first_delay_ms + (stream.samples - 1) * stream.interval_ms
        raise ParameterError(
            f"--slice {time:g} is outside the data; "
            f"choose from {stream.first_delay_ms:g} to {last:g} {stream.axes.samples.unit}"
        )
    grid = find_grid(source, crossline)
    values = np.full(grid.shape, np.nan, np.float32)
    for record in source.records(whole=True):
        (row, columns), live = grid.place(record), record.live
        values[row, columns[live]] = record.samples[live, index]
    return values, grid, stream.slice_name(index)
