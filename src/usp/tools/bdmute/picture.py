"""bdmute's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import BLUE, RED, Scale, Section, show_sections, zoom
from usp.tool.work import Floats, Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_mute(
    figure: Figure, before: Record, after: Record, times_ms: Floats, picks: list[tuple[float, float]], kind: str
) -> None:
    figure.set_size_inches(10, 6)
    section, panels = Section.of(before), figure.subplots(1, 2)
    show_sections(
        panels,
        section,
        {"Input": section.values, "Output": Section.of(after).values},
        Scale.of(section.values, percentile=92),
        gain=True,
    )
    shifts = section.time_zero_ms - before.delays_ms  # 0, unless the traces start at different times
    panels[0].autoscale(False)
    panels[0].plot(section.positions, times_ms + shifts, color=RED, linewidth=1.5, label="Mute line")
    if picks:
        places, times = np.array(picks).T
        shifted = times + np.interp(places, section.positions, shifts)
        panels[0].plot(
            places,
            shifted,
            "o",
            color=BLUE,
            markersize=3 if len(picks) > 20 else 6,
            markeredgecolor="w",
            markeredgewidth=0.4,
            label="Picks",
        )
    panels[0].legend(loc="lower left")
    left, right, bottom, top = section.extent()
    if len(seen := (times_ms + shifts)[(times_ms + shifts >= top) & (times_ms + shifts <= bottom)]):
        zoom(panels, (left, right), (min(seen.min(), max(top, 0)), seen.max()), 3)
    figure.suptitle(f"bdmute -M{kind}, record {before.number}")
