"""polymute's picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import BLUE, RED, Scale, Section, colour_bar, show_sections
from usp.plot.wavenumbers import DECIBELS, decibel_scale, show_amplitudes
from usp.tool.work import Floats, Record
from usp.tools.polymute.outline import Polygon

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_mute(
    figure: Figure,
    before: Record,
    after: Record,
    factors: Floats,
    polygons: Sequence[Polygon],
    mirror_images: Sequence[Polygon],
    side: str,
) -> None:
    """Vertices are trace and sample numbers. A record between picked ones has no polygons, but only its mute."""
    figure.set_size_inches(11, 6)
    section, result, panels = Section.of(before), Section.of(after), figure.subplots(1, 2)
    numbers = section.transform is not None  # as a transform's picks are
    if numbers:
        scale = decibel_scale(section.values)
        for axes, title, shown in zip(panels, ("Input", "Output"), (section, result), strict=True):
            image = show_amplitudes(axes, shown, scale, numbers=True)
            axes.set_title(title)
        colour_bar(image, panels, DECIBELS)
    else:
        pictures = {"Input": section.values, "Output": result.values}
        show_sections(panels, section, pictures, Scale.of(section.values), gain=True)
    axes = panels[0]
    axes.autoscale(False)
    for label, style, drawn in (("Polygon", "o-", polygons), ("Its mirror image", "--", mirror_images)):
        for index, polygon in enumerate(drawn):
            traces, samples = np.array([*polygon, polygon[0]]).T
            depths = section.depth(samples, numbers=numbers)
            axes.plot(traces, depths, style, color=RED, markersize=4, label=None if index else label)
    if min(factors.shape) > 1 and factors.min() < factors.max():
        depths = section.depth(np.arange(1.0, factors.shape[1] + 1), numbers=numbers)
        colour, middle = "w" if numbers else BLUE, (factors.min() + factors.max()) / 2
        axes.contour(section.positions, depths, factors.T, [middle], colors=colour, linewidths=1.2)
        axes.plot([], [], color=colour, label="Middle of the taper")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", facecolor="0.8")
    figure.suptitle(f"polymute -M{side}, record {before.number}")
