"""tvdafd's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.methods.boost.power import Operator
from usp.plot.panels import GREY, RED, Scale, Section, show_sections
from usp.tool.work import Floats, Mask, Record
from usp.tools.tvdafd.cut_boost import CutBoost
from usp.tools.tvdafd.table import Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SPECTRA = 500


def draw_boost(figure: Figure, before: Record, after: Record, chosen: Mask, operator: Operator, points: Points) -> None:
    figure.set_size_inches(11, 8)
    upper, lower = figure.subfigures(2, 1, height_ratios=(2.4, 1), squeeze=False).flat
    section, result = Section.of(before), Section.of(after).values
    curve, *panels = upper.subplots(1, 3, width_ratios=(1, 3, 3), sharey=True)
    show_sections(
        panels, section, {"Before": section.values, "After": result}, Scale.of(section.values, result), gain=True
    )
    panels[0].set_ylabel("")
    panels[0].tick_params(labelleft=False)
    interval, count = before.stream.interval_ms, before.stream.samples
    times, shift = (
        section.time_zero_ms + interval * np.arange(count),
        before.stream.first_delay_ms - section.time_zero_ms,
    )
    shift = shift if section.time_label != "Time (ms)" else 0
    curve.plot(operator.exponents(times + shift), times, color=RED)
    curve.plot([point[1] for point in points], [point[0] - shift for point in points], "o", color=RED, markersize=4)
    curve.set(xlabel="Exponent", ylabel=section.time_label, title="Boost", ylim=section.extent()[2:])
    curve.margins(x=0.15)
    curve.grid()
    if isinstance(operator, CutBoost):
        _draw_cuts(curve, operator.high_cuts(times + shift), times)

    rows = np.flatnonzero(chosen)[:: int(chosen.sum()) // _MOST_SPECTRA + 1]
    length = max(count // 4, 1)
    frequencies = np.fft.rfftfreq(length, interval / 1000)
    spectra = {}
    for name, start in (
        ("Early", count // 16),
        ("Middle", (count - length) // 2),
        ("Late", count - count // 16 - length),
    ):
        pieces = np.array([values[rows, start : start + length] for values in (section.values, result)], np.float64)
        amplitudes = np.abs(np.fft.rfft(pieces * np.hanning(length))).sum(axis=1)
        spectra[f"{name}: {times[start]:.0f} to {times[start + length - 1]:.0f} ms"] = amplitudes
    peak = max(amplitudes[0].max() for amplitudes in spectra.values()) or 1
    decibels = {title: 20 * np.log10(np.maximum(amplitudes / peak, 1e-12)) for title, amplitudes in spectra.items()}
    visible = [frequencies[(levels > levels.max() - 50).any(axis=0)].max() for levels in decibels.values()]
    top, weakest = (choose(levels.max() for levels in decibels.values()) for choose in (max, min))
    for axes, (title, levels) in zip(lower.subplots(1, 3, sharey=True), decibels.items(), strict=True):
        axes.plot(frequencies, levels[0], color=GREY, label="Before")
        axes.plot(frequencies, levels[1], color=RED, label="After")
        axes.set(
            title=title,
            xlabel="Frequency (Hz)",
            xlim=(0, max(*visible, 1e-3)),
            ylim=(max(weakest, top - 60) - 50, top + 5),
        )
        axes.grid()
    lower.axes[0].set_ylabel("Mean amplitude (dB)")
    lower.axes[0].legend(loc="lower center", ncols=2)
    figure.suptitle(f"tvdafd, record {before.number}")


def _draw_cuts(curve: Axes, cuts: Floats, times: Floats) -> None:
    """Add the high cut to the exponent's panel, with a scale of its own along the top."""
    axes = curve.twiny()
    axes.plot(cuts, times, "--", color=GREY)
    axes.set(xlabel="High cut (Hz), dashed", xlim=(0, 1.1 * cuts.max()))
    curve.set_title("")
