"""pomega's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.panels import RED
from usp.tool.work import Floats, Stream
from usp.tools.pomega.dispersion import Scan
from usp.tools.pomega.picking.curve import Pick

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_dispersion(
    figure: Figure, coherence: Floats, scan: Scan, picks: list[Pick], title: str, stream: Stream
) -> None:
    figure.set_size_inches(8.5, 5.5)
    axes, velocities = figure.subplots(), 1 / scan.slownesses
    frequencies = scan.frequencies[scan.first_bin :]
    mesh = axes.pcolormesh(
        frequencies, velocities, coherence[:, scan.first_bin :], vmin=0, vmax=1, shading="nearest", rasterized=True
    )
    axes.set_xlim(frequencies[0] - scan.spacing_hz / 2, frequencies[-1] + scan.spacing_hz / 2)
    if picks:
        frequency, velocity, low, high, _ = np.array(picks).T
        axes.plot(frequency, velocity, "o", color=RED, markersize=2.8, label="Picked curve")
        axes.plot([*frequency, *frequency], [*low, *high], ".", color="w", markersize=1.6, label="Half-power width")
        axes.legend(loc="upper right", facecolor="0.8", markerscale=2)
    unit = stream.length_unit
    axes.set(
        xlabel="Frequency (Hz)",
        ylabel=f"Phase velocity ({unit or 'offset units'}/s)",
        ylim=(velocities.min(), velocities.max()),
    )
    figure.colorbar(mesh, ax=axes, label="Coherence, F / N", pad=0.015, aspect=30)
    figure.suptitle(f"pomega, {title}")
