"""The picture of `eign --fan`, drawn to show harm as plainly as success."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from usp.plot.gain import time_gain
from usp.plot.panels import BLUE, RED, Scale, Section, show_sections
from usp.tool.work import Floats, Integers, Mask, Record
from usp.tools.eign.fan.coherence import Removal
from usp.tools.eign.fan.cone import Cone

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CLIP = 2.2  # times the RMS of a typical output trace
_SPECTRUM_DB = 60
_SHOWN_RANGE = 1e4  # frequencies are shown until the power has fallen by this much
_SPECTRUM_POINTS = 150


def draw_fan(
    figure: Figure, data: Record, noise: Floats, cone: Cone, distances: Floats, filtered: Integers, removal: Removal
) -> None:
    figure.set_size_inches(13, 9.5)
    upper, lower = figure.subfigures(2, 1, height_ratios=(3.2, 1), squeeze=False).flat
    section, panels = Section.of(data), upper.subplots(1, 3)
    before, after = section.values, section.values - noise
    gain = time_gain(after)
    contents = {"Input": before * gain, "Output": after * gain, "Removed: a reflection here is harm": noise * gain}
    show_sections(
        panels, section, contents, Scale(-_CLIP, _CLIP), label="Amplitude, under one gain in time for all three"
    )

    delays_s = data.delays_ms / 1000
    on_lines = np.isin(np.arange(len(data)), filtered) & (distances <= cone.reach)
    panels[0].autoscale(False)
    for edge_s in (cone.start_s(distances), cone.end_s(distances)):
        numbers = 1 + (edge_s - delays_s) * 1000 / data.stream.interval_ms
        depths = section.depth(np.where(on_lines & np.isfinite(edge_s), numbers, np.nan))
        panels[0].plot(section.positions, depths, color=RED, linewidth=1.1)

    steps_s = np.arange(before.shape[1]) * data.stream.interval_ms / 1000
    times_s = delays_s[:, None] + steps_s
    inside = (times_s >= cone.start_s(distances)[:, None]) & (times_s <= cone.end_s(distances)[:, None])
    inside &= on_lines[:, None]
    beside = (noise == 0) & (before != 0) & ~inside & (times_s > cone.arrivals_s(distances)[:, None])
    _show_spectra(lower.subplots(), before * gain, after * gain, inside, beside, data.stream.interval_ms)
    verdict = ", which is high" if removal.is_harmful else ""
    check = f"\n{removal}{verdict}" if removal.removed else ""
    figure.suptitle(f"eign --fan, record {data.number}: {cone}{check}")


def _show_spectra(axes: Axes, before: Floats, after: Floats, inside: Mask, beside: Mask, interval_ms: float) -> None:
    """If all is well, the output in the cone comes down to the spectrum beside it, and has no hole."""
    curves = [
        (before, inside, RED, "-", "Input, in the cone"),
        (after, inside, BLUE, "-", "Output, in the cone"),
        (before, beside, "0.3", "--", "Beside the cone, unchanged"),
    ]
    frequencies = np.fft.rfftfreq(before.shape[1], interval_ms / 1000)
    spectra = [(_spectrum(values, where), style) for values, where, *style in curves if where.any()]
    if not spectra:
        axes.set_axis_off()
        return
    top = max(spectrum.max() for spectrum, _ in spectra)
    shown = max(int(np.flatnonzero(spectrum >= top / _SHOWN_RANGE).max(initial=1)) for spectrum, _ in spectra)
    shown = min(len(frequencies), 2 + shown * 5 // 4)
    starts = np.arange(0, shown, shown // _SPECTRUM_POINTS + 1)
    for spectrum, (colour, dashes, label) in spectra:
        hz, mean = (
            np.add.reduceat(one[:shown], starts) / np.diff(starts, append=shown) for one in (frequencies, spectrum)
        )
        axes.plot(hz, 10 * np.log10(mean / top + 1e-30), color=colour, linestyle=dashes, label=label)
    axes.set(xlabel="Frequency (Hz)", ylabel="Power (dB)", xlim=(0, frequencies[shown - 1]), ylim=(-_SPECTRUM_DB, 3))
    axes.set_title("Spectra of a typical trace, under that gain: a hole in the output's is lost signal")
    axes.grid()
    axes.legend(loc="upper right")


def _spectrum(values: Floats, where: Mask) -> Floats:
    """The power of a sample at each frequency: the median over the traces that have the most of them."""
    counts = where.sum(axis=1)
    rows = counts >= counts.max() / 3
    spectra = np.abs(np.fft.rfft((values * where)[rows].astype(np.float64))) ** 2 / counts[rows, None]
    spectrum: Floats = np.median(spectra, axis=0) + 1e-300
    return spectrum
