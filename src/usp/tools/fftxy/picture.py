"""fftxy's picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

from usp.plot.panels import Scale, Section, colour_bar, show_sections
from usp.plot.wavenumbers import DECIBELS, decibel_scale, show_amplitudes
from usp.tool.work import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_pair(figure: Figure, data: Record, transform: Record, *, reverse: bool) -> None:
    """The input is on the left, and the output on the right."""
    figure.set_size_inches(12, 6)
    panels = figure.subplots(1, 2)
    of_data, of_transform = panels[::-1] if reverse else panels
    section, amplitudes = Section.of(data), Section.of(transform)
    titles = ("Output", "Input") if reverse else ("Input", "Output")
    show_sections([of_data], section, {titles[0]: section.values}, Scale.of(section.values), gain=True)
    colour_bar(show_amplitudes(of_transform, amplitudes, decibel_scale(amplitudes.values)), [of_transform], DECIBELS)
    of_transform.set_title(titles[1])
    figure.suptitle(f"fftxy{' -R' * reverse}, record {data.number}")
