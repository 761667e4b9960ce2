"""The picture of `taupf` and `taupr`: a gather beside its slant stacks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from usp.plot.panels import Scale, Section, show_sections
from usp.tool.work import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERCENTILE = 99.8  # slant stacks are mostly empty


def draw_slants(figure: Figure, gather: Record, stacks: Record, *, reverse: bool) -> None:
    """The input is on the left, and the output on the right."""
    figure.set_size_inches(12, 7)
    traces, waves = Section.of(gather), Section.of(stacks)
    sides = [(traces, Scale.of(traces.values)), (waves, Scale.of(waves.values, percentile=_PERCENTILE))]
    sides = sides[::-1] if reverse else sides
    for axes, title, (section, scale) in zip(figure.subplots(1, 2), ("Input", "Output"), sides, strict=True):
        show_sections([axes], section, {title: section.values}, scale, gain=True)
    figure.suptitle(f"{'taupr' if reverse else 'taupf'}, record {gather.number}")
