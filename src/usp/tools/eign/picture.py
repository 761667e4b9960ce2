"""eign's picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import BLUE, GREY, RED, Scale, Section, show_sections, zoom
from usp.tool.work import Floats, Record
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.eigen import Patterns
from usp.tools.eign.region import Vertices, hull_edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PATTERNS = 12


def draw_eigen(
    figure: Figure,
    data: Record,
    box: tuple[slice, slice],
    noise: Floats,
    regions: tuple[Vertices | None, Vertices],
    patterns: Patterns,
    orders: Sequence[int],
    blocks: Blocks,
) -> None:
    figure.set_size_inches(12, 8.5)
    upper, lower = figure.subfigures(2, 1, height_ratios=(2.8, 1), squeeze=False).flat
    section, panels = Section.of(data), upper.subplots(1, 3)
    estimate = np.zeros_like(section.values)
    estimate[box] = noise
    contents = {"Input": section.values, "Removed": estimate, "Residual": section.values - estimate}
    scale = Scale.of(section.values[estimate != 0], percentile=92)
    show_sections(panels, section, contents, Scale(-scale.high, scale.high), sample_numbers=True, gain=True)
    panels[0].autoscale(False)
    for vertices, colour, label in ((regions[1], BLUE, "Target"), (regions[0], RED, "Training")):
        if vertices is not None:
            edges = np.array([[*edge, (np.nan, np.nan)] for edge in hull_edges(vertices)], np.float64).reshape(-1, 2)
            if len({x for x, _ in vertices}) == len({y for _, y in vertices}) == 2:  # show a clipped rectangle whole
                edges = np.clip(edges, 1, section.values.shape)
            panels[0].plot(edges[:, 0], section.depth(edges[:, 1]), color=colour, linewidth=1.4, label=label)
    panels[0].legend(loc="best")
    corners = np.clip([*regions[1], *(regions[0] or ())], 1, section.values.shape)
    (left_end, top), (right_end, bottom) = corners.min(axis=0), corners.max(axis=0)
    zoom(panels, (left_end, right_end), (float(section.depth(top)), float(section.depth(bottom))), 0.25)

    left, right = lower.subfigures(1, 2, width_ratios=(1, 2), squeeze=False).flat
    axes, shown = left.subplots(), np.arange(1, min(len(patterns.values), max(*orders, 30) + 2) + 1)
    for part, colour, label in ((np.isin(shown, orders), RED, "Chosen"), (~np.isin(shown, orders), GREY, "Others")):
        axes.bar(shown[part], 100 * patterns.shares[shown[part] - 1], color=colour, label=label)
    axes.set(title="Eigenvalues", xlabel="Order", ylabel="Training energy (%)", xlim=(0.3, shown[-1] + 0.7))
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    _show_patterns(right.subplots(1, max(min(len(orders), _MOST_PATTERNS), 5), sharey=True), patterns, orders, blocks)
    right.supxlabel("Element across the traces", fontsize=9)
    which = f" (the first {_MOST_PATTERNS})" if len(orders) > _MOST_PATTERNS else ""
    right.suptitle(f"Chosen eigenvectors{which}", fontsize=10, fontweight="normal")
    figure.suptitle(f"eign, record {data.number}: what the regions remove")


def _show_patterns(all_axes: Sequence[Axes], patterns: Patterns, orders: Sequence[int], blocks: Blocks) -> None:
    vectors = patterns.choose(orders)
    scale = Scale(-np.abs(vectors).max(), np.abs(vectors).max())
    for axes, order, vector in zip(all_axes, orders, vectors, strict=False):
        scale.show(
            axes, vector.reshape(blocks.size), (0.5, blocks.size[0] + 0.5, blocks.size[1] + 0.5, 0.5), is_map=True
        )
        axes.set(xticks=[1, blocks.size[0]], yticks=[1, blocks.size[1]])
        axes.set_title(f"{order}: {100 * patterns.shares[order - 1]:.1f}%", fontsize=8)
    for axes in all_axes[len(orders) :]:
        axes.set_axis_off()
    all_axes[0].set_ylabel("Element down the samples")
