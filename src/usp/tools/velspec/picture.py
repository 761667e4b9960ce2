"""velspec's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import colour_bar
from usp.tool.work import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_semblance(figure: Figure, panel: Record, title: str, picks: list[tuple[float, float]]) -> None:
    figure.set_size_inches(6, 8)
    axes, stream, times = figure.subplots(), panel.stream, panel.times_ms[0]
    velocity, half = stream.axes.traces, stream.interval_ms / 2
    left, right = velocity.first - velocity.step / 2, velocity.values[-1] + velocity.step / 2
    extent = left, right, times[-1] + half, times[0] - half
    colour_bar(axes.imshow(panel.samples.T, "viridis", aspect="auto", extent=extent, vmin=0), [axes], "Semblance")
    if picks:
        axes.plot(*np.transpose(picks)[::-1], "o-", color="w", markerfacecolor="r", label="Picks, from pooled gathers")
        axes.legend(loc="lower left")
    axes.set(xlabel=velocity.label(stream.length_unit), ylabel=stream.axes.samples.label(), title=title)
