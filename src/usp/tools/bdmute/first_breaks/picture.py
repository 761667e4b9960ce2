"""The picture by which first breaks are judged."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import BLUE, RED, Scale, Section
from usp.tool.work import Floats, Record
from usp.tools.bdmute.first_breaks.traces import FEWEST_PERIODS, centred, dominant_period, windows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARGIN_PERIODS = 2  # shown above and below the picks
_CLIP = 0.7  # of the largest sample within half a period of a pick
_MOST_WIGGLES = 100


def draw_first_breaks(
    figure: Figure, before: Record, after: Record, picks_ms: Floats, mute_ms: Floats, title: str
) -> None:
    """The input, the input lined up on its picks, and the output. Each trace is scaled by its first arrival."""
    figure.set_size_inches(15, 7)
    section, interval = Section.of(before), before.stream.interval_ms
    left, middle, right = figure.subplots(1, 3)
    traces, length = centred(section.values), section.values.shape[1]
    period = dominant_period(traces, length / FEWEST_PERIODS)
    margin, has_pick, places = _MARGIN_PERIODS * period, ~np.isnan(picks_ms), section.positions

    shown, at = slice(0, length), np.zeros(len(traces), int)
    sizes = np.abs(section.values).max(axis=1)
    if has_pick.any():
        filled = np.interp(places, places[has_pick], picks_ms[has_pick])
        at = np.rint((filled - before.delays_ms) / interval).astype(int).clip(0, length - 1)
        shown = slice(max(at.min() - margin, 0), at.max() + margin)
        sizes = np.abs(windows(section.values, at - period // 2, period)).max(axis=1)
    gains = 1 / np.where(sizes > 0, _CLIP * sizes, np.inf)[:, None]

    for axes, record, name in ((left, before, "Input"), (right, after, "Output")):
        part = Section.of(record, samples=shown)
        _show(axes, part._replace(values=part.values * gains), name)
    shifts = section.time_zero_ms - before.delays_ms  # 0, unless the traces start at different times
    left.plot(places, mute_ms + shifts, color=RED, linewidth=1, label="Mute line")
    size = 5 if len(places) <= _MOST_WIGGLES else 2
    left.plot(places, picks_ms + shifts, "o", color=BLUE, markersize=size, label="Picks")
    if has_pick.any():
        lined_up = section._replace(
            values=windows(section.values, at - margin, 2 * margin) * gains,
            time_zero_ms=-margin * interval,
            time_label="Time from the pick (ms)",
        )
        _show(middle, lined_up, "Lined up on the picks")
        middle.plot(places[has_pick], np.zeros(has_pick.sum()), "o", color=BLUE, markersize=size)
        if not has_pick.all():
            left.plot(places[~has_pick], (filled + shifts)[~has_pick], "x", color=RED, markersize=6, label="Left out")
            middle.plot(places[~has_pick], np.zeros((~has_pick).sum()), "x", color=RED, markersize=6)
    else:
        middle.set_axis_off()
        middle.text(0.5, 0.5, "No first breaks were found", horizontalalignment="center")
    figure.legend(loc="outside lower center", ncols=3)
    figure.suptitle(f"{title}: {has_pick.sum()} of {len(places)} traces picked, each scaled by itself")


def _show(axes: Axes, section: Section, title: str) -> None:
    if len(section.values) <= _MOST_WIGGLES:
        section.wiggles(axes, 1, numbers=False)
    else:
        Scale(-1, 1).show(axes, section.values, section.extent())
    section.label(axes)
    axes.set_title(title)
    axes.autoscale(False)
