"""fkrad's work."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from usp.methods.radial.wavenumbers import Wavenumbers
from usp.plot.panels import BLUE
from usp.tool.work import (
    GATHER,
    Accepts,
    Axis,
    Floats,
    Header,
    Needs,
    Notes,
    Plan,
    Record,
    Shape,
    Source,
    panels,
    words,
)
from usp.tools.fkrad import Fkrad

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RADIUS = Axis("radius", "bins")


def plan(tool: Fkrad, source: Source, notes: Notes) -> Plan:
    stream, wavenumbers = source.stream, Wavenumbers.of(source)
    bins, count = wavenumbers.bins(tool)
    width = float(np.hypot(0.5 / tool.trace_spacing, 0.5 / tool.sample_spacing)) / count
    notes.say(f"{count} bins, each {width:.4g} cycles for each unit of -dx and -dy")
    output = replace(stream.along(GATHER, (stream.interval_us or 1000) / 1000), samples=wavenumbers.ny)
    number, offset = Header("RecNum" if stream.format.is_usp else "fldr", output), Header("offset", output)
    output = panels(output, _RADIUS.spaced(1, 1, count)).keyed_by(number.word)

    def work(record: Record, notes: Notes) -> list[Record]:
        sums = np.bincount(bins.ravel(), np.abs(wavenumbers.amplitudes(record)).ravel(), count + 1)[1:]
        result, spectrum = Record.blank(output, count, record.number), _logged(sums.astype(float))
        result.samples[:] = spectrum[:, None]
        number.write(result, record.number)
        offset.write(result, result.positions)
        if stream.format.is_usp:
            words.number_usp_record(result, record.number, notes.warn)
        else:
            Header("tracf", output).write(result, result.positions)
            Header("trid", output).write(result, 1)
        if tool.plots(record):
            notes.draw(tool.plot_path, _draw_spectrum, spectrum, width, record.number)
        return [result]

    return Plan(work, output, Shape(traces=count), Needs.RECORD, accepts=Accepts.ANYTHING, writes=(number, offset))


def _logged(sums: Floats) -> Floats:
    """From 0 at the least power to 1 at the greatest. Bins that hold nothing are 0."""
    if not sums.any():
        return sums
    logarithms = 2 * np.log(np.maximum(sums / sums[sums > 0].min(), 1))
    return logarithms / logarithms.max() if logarithms.any() else (sums > 0).astype(float)


def _draw_spectrum(figure: Figure, spectrum: Floats, width: float, number: int) -> None:
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    axes.plot(np.arange(len(spectrum)) + 1, spectrum, ".-", color=BLUE)
    axes.set(xlabel="Bin, as fkshape counts it", ylabel="Logarithm of the power, scaled", ylim=(0, 1.05))
    axes.set_xlim(0.5, len(spectrum) + 0.5)
    axes.locator_params(axis="x", integer=True)
    axes.grid()
    functions = lambda bins: (np.asarray(bins) - 0.5) * width, lambda k: np.asarray(k) / width + 0.5
    axes.secondary_xaxis("top", functions=functions).set_xlabel("Wavenumber (cycles for each unit of -dx and -dy)")
    figure.suptitle(f"fkrad, record {number}")
