"""fkkstrip's pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import Scale, Section, colour_bar, show_sections, show_slice
from usp.tool.work import Floats, Record
from usp.tools.fkkstrip import operators

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from usp.tool.storage import Grid


def draw_filtered_record(figure: Figure, before: Record, after: Record, operator: Floats | None, title: str) -> None:
    section = Section.of(before)
    panels = _filter_panels(section.values, Section.of(after).values)
    axes = _filter_axes(figure, operator, "trace", "sample")
    show_sections(axes, section, panels, Scale.of(*list(panels.values())[:2]), gain=True)
    figure.suptitle(f"fkkstrip, record {before.number}: {title}")


def draw_filtered_slice(
    figure: Figure, before: Floats, after: Floats, grid: Grid, name: str, operator: Floats | None, title: str
) -> None:
    all_axes, scale = _filter_axes(figure, operator, "line", "bin"), Scale.of(before, after)
    figure.set_figheight(4.2)
    for axes, (heading, values) in zip(all_axes, _filter_panels(before, after).items(), strict=True):
        image = show_slice(axes, values, grid, scale, left=axes is all_axes[0])
        axes.set_title(heading)
    colour_bar(image, all_axes)
    figure.suptitle(f"fkkstrip, {name}: {title}")


def _filter_panels(before: Floats, after: Floats) -> dict[str, Floats]:
    return {"Input": before, "Output": after, "Difference (input - output)": before - after}


def _filter_axes(figure: Figure, operator: Floats | None, across: str, down: str) -> list[Axes]:
    """Three empty panels, beside the operator's response if there is an operator."""
    figure.set_size_inches(10 if operator is None else 13, 5.5)
    if operator is None:
        return list(figure.subplots(1, 3))
    left, right = figure.subfigures(1, 2, width_ratios=(3.3, 1), squeeze=False).flat
    axes = right.subplots()
    # Zoom in on what the operator passes, or a long smoother would be a dot.
    wavenumbers = np.linspace(-np.pi, np.pi, 401)
    passed = operators.response(operator, wavenumbers, wavenumbers)
    limit = min(
        0.5, 1.5 * np.abs(wavenumbers[(passed > 0.05 * passed.max()).any(axis=0)]).max(initial=0.02) / (2 * np.pi)
    )
    wavenumbers = 2 * np.pi * np.linspace(-limit, limit, 201)
    image = axes.imshow(
        operators.response(operator, wavenumbers, wavenumbers).T, extent=(-limit, limit, limit, -limit), vmin=0
    )
    axes.set(
        title="The operator's response",
        xlabel=f"Wavenumber (cycles per {across})",
        ylabel=f"Wavenumber (cycles per {down})",
    )
    right.colorbar(image, ax=axes, label="Gain", location="bottom", fraction=0.04)
    return list(left.subplots(1, 3))
