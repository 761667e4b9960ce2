"""One function for each kind of picture. Each draws on a figure that `render` makes and saves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from usp.arrays import Floats, Mask
from usp.io.convert import length_unit
from usp.io.grid import Grid
from usp.methods import operators
from usp.methods.blocks import Blocks
from usp.methods.boost import Boost
from usp.methods.dispersion import Scan
from usp.methods.eigen import Patterns
from usp.methods.region import Vertices, hull_edges
from usp.methods.ridge import Pick
from usp.plot.canvas import picture_bytes
from usp.plot.panels import Scale, Section, Style, colour_bar, show_sections, show_slice
from usp.record import Record, Stream

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RED, _BLUE, _GREY = "#d55e00", "#0072b2", "0.55"
_MOST_PATTERNS = 12
_MOST_SPECTRA = 500


def render(name: str, path: str, *content: Any) -> bytes:
    return picture_bytes(lambda figure: globals()[name](figure, *content), path)


def record(figure: Figure, section: Section, style: Style, title: str) -> None:
    figure.set_size_inches(9, 7)
    if style.balance:
        levels = np.sqrt(np.square(section.values, dtype=np.float64).mean(axis=1, keepdims=True))
        section = section._replace(values=section.values / np.where(levels > 0, levels, 1))
    axes, scale = figure.subplots(), Scale.of(section.values, percentile=style.percentile)
    if style.wiggles:
        section.wiggles(axes, scale.high, numbers=style.numbers)
    else:
        image = scale.show(axes, section.values, section.extent(numbers=style.numbers))
        colour_bar(image, [axes], "Amplitude / the trace's RMS" if style.balance else "Amplitude")
    section.label(axes, numbers=style.numbers, right=True)
    if style.numbers:
        axes.minorticks_on()
        axes.grid(color=_BLUE, alpha=0.35, linewidth=0.5)
    figure.suptitle(title)


def time_slice(figure: Figure, values: Floats, grid: Grid, style: Style, title: str) -> None:
    figure.set_size_inches(8, 6.5)
    axes, scale = figure.subplots(), Scale.of(values, percentile=style.percentile)
    colour_bar(show_slice(axes, values, grid, scale, numbers=style.numbers), [axes])
    figure.suptitle(title)


def mute(
    figure: Figure, before: Record, after: Record, times_ms: Floats, picks: list[tuple[float, float]], kind: str
) -> None:
    figure.set_size_inches(10, 6)
    section, panels = Section.of(before), figure.subplots(1, 2)
    show_sections(
        panels, section, {"Input": section.values, "Output": Section.of(after).values}, Scale.of(section.values)
    )
    shifts = section.time_zero_ms - before.delays_ms  # 0, unless the traces start at different times
    panels[0].autoscale(False)
    panels[0].plot(section.positions, times_ms + shifts, color=_RED, linewidth=1.5, label="Mute line")
    if picks:
        places, times = np.array(picks).T
        shifted = times + np.interp(places, section.positions, shifts)
        panels[0].plot(
            places,
            shifted,
            "o",
            color=_BLUE,
            markersize=3 if len(picks) > 20 else 6,
            markeredgecolor="w",
            markeredgewidth=0.4,
            label="Picks",
        )
    panels[0].legend(loc="lower left")
    figure.suptitle(f"bdmute -M{kind}, record {before.number}")


def boost(
    figure: Figure, before: Record, after: Record, chosen: Mask, operator: Boost, points: Sequence[tuple[float, float]]
) -> None:
    figure.set_size_inches(11, 8)
    upper, lower = figure.subfigures(2, 1, height_ratios=(2.4, 1), squeeze=False).flat
    section, result = Section.of(before), Section.of(after).values
    curve, *panels = upper.subplots(1, 3, width_ratios=(1, 3, 3), sharey=True)
    show_sections(panels, section, {"Before": section.values, "After": result}, Scale.of(section.values, result))
    panels[0].set_ylabel("")
    panels[0].tick_params(labelleft=False)
    interval, count = before.stream.interval_ms, before.stream.samples
    times, shift = (
        section.time_zero_ms + interval * np.arange(count),
        before.stream.first_delay_ms - section.time_zero_ms,
    )
    shift = shift if section.time_label != "Time (ms)" else 0
    curve.plot(operator.exponents(times + shift), times, color=_RED)
    curve.plot([point[1] for point in points], [point[0] - shift for point in points], "o", color=_RED, markersize=4)
    curve.set(xlabel="Exponent", ylabel=section.time_label, title="Boost", ylim=section.extent()[2:])
    curve.margins(x=0.15)
    curve.grid()

    rows = np.flatnonzero(chosen)[:: int(chosen.sum()) // _MOST_SPECTRA + 1]
    length = max(count // 4, 1)
    frequencies = np.fft.rfftfreq(length, interval / 1000)
    spectra = {}
    for name, start in (
        ("Early", count // 16),
        ("Middle", (count - length) // 2),
        ("Late", count - count // 16 - length),
    ):
        pieces = np.array([values[rows, start : start + length] for values in (section.values, result)], np.float64)
        amplitudes = np.abs(np.fft.rfft(pieces * np.hanning(length))).sum(axis=1)
        spectra[f"{name}: {times[start]:.0f} to {times[start + length - 1]:.0f} ms"] = amplitudes
    peak = max(amplitudes[0].max() for amplitudes in spectra.values()) or 1
    decibels = {title: 20 * np.log10(np.maximum(amplitudes / peak, 1e-12)) for title, amplitudes in spectra.items()}
    visible = [frequencies[(levels > levels.max() - 50).any(axis=0)].max() for levels in decibels.values()]
    top, weakest = (choose(levels.max() for levels in decibels.values()) for choose in (max, min))
    for axes, (title, levels) in zip(lower.subplots(1, 3, sharey=True), decibels.items(), strict=True):
        axes.plot(frequencies, levels[0], color=_GREY, label="Before")
        axes.plot(frequencies, levels[1], color=_RED, label="After")
        axes.set(
            title=title,
            xlabel="Frequency (Hz)",
            xlim=(0, max(*visible, 1e-3)),
            ylim=(max(weakest, top - 60) - 50, top + 5),
        )
        axes.grid()
    lower.axes[0].set_ylabel("Mean amplitude (dB)")
    lower.axes[0].legend(loc="lower center", ncols=2)
    figure.suptitle(f"tvdafd, record {before.number}")


def filtered_record(figure: Figure, before: Record, after: Record, operator: Floats | None, title: str) -> None:
    section = Section.of(before)
    panels = _filter_panels(section.values, Section.of(after).values)
    axes = _filter_axes(figure, operator, "trace", "sample")
    show_sections(axes, section, panels, Scale.of(*list(panels.values())[:2]))
    figure.suptitle(f"fkkstrip, record {before.number}: {title}")


def filtered_slice(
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


def eigen(
    figure: Figure,
    data: Record,
    box: tuple[slice, slice],
    noise: Floats,
    regions: tuple[Vertices | None, Vertices],
    patterns: Patterns,
    orders: Sequence[int],
    blocks: Blocks,
    removed: float,
) -> None:
    figure.set_size_inches(12, 8.5)
    upper, lower = figure.subfigures(2, 1, height_ratios=(2.8, 1), squeeze=False).flat
    section, panels = Section.of(data), upper.subplots(1, 3)
    estimate = np.zeros_like(section.values)
    estimate[box] = noise
    contents = {"Input": section.values, "Noise removed": estimate, "Residual": section.values - estimate}
    scale = Scale.of(section.values[box])
    show_sections(panels, section, contents, Scale(-scale.high, scale.high), sample_numbers=True)
    panels[0].autoscale(False)
    for vertices, colour, label in ((regions[1], _BLUE, "Target"), (regions[0], _RED, "Training")):
        if vertices is not None:
            edges = np.array([[*edge, (np.nan, np.nan)] for edge in hull_edges(vertices)], np.float64).reshape(-1, 2)
            if len({x for x, _ in vertices}) == len({y for _, y in vertices}) == 2:  # show a clipped rectangle whole
                edges = np.clip(edges, 1, section.values.shape)
            panels[0].plot(edges[:, 0], section.depth(edges[:, 1]), color=colour, linewidth=1.4, label=label)
    panels[0].legend(loc="lower left")

    left, right = lower.subfigures(1, 2, width_ratios=(1, 2), squeeze=False).flat
    axes, shown = left.subplots(), np.arange(1, min(len(patterns.values), max(*orders, 30) + 2) + 1)
    for part, colour, label in ((np.isin(shown, orders), _RED, "Chosen"), (~np.isin(shown, orders), _GREY, "Others")):
        axes.bar(shown[part], 100 * patterns.shares[shown[part] - 1], color=colour, label=label)
    axes.set(title="Eigenvalues", xlabel="Order", ylabel="Training energy (%)", xlim=(0.3, shown[-1] + 0.7))
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    _show_patterns(right.subplots(1, max(min(len(orders), _MOST_PATTERNS), 5), sharey=True), patterns, orders, blocks)
    right.supxlabel("Element across the traces", fontsize=9)
    right.suptitle(
        "Chosen eigenvectors" + f" (the first {_MOST_PATTERNS})" * (len(orders) > _MOST_PATTERNS),
        fontsize=10,
        fontweight="normal",
    )
    figure.suptitle(f"eign, record {data.number}: {100 * removed:.1f}% of the target's energy removed")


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


def dispersion(figure: Figure, coherence: Floats, scan: Scan, picks: list[Pick], title: str, stream: Stream) -> None:
    figure.set_size_inches(8.5, 5.5)
    axes, velocities = figure.subplots(), 1 / scan.slownesses
    frequencies = scan.frequencies[scan.first_bin :]
    mesh = axes.pcolormesh(
        frequencies, velocities, coherence[:, scan.first_bin :], vmin=0, vmax=1, shading="nearest", rasterized=True
    )
    axes.set_xlim(frequencies[0] - scan.spacing_hz / 2, frequencies[-1] + scan.spacing_hz / 2)
    if picks:
        frequency, velocity, low, high, _ = np.array(picks).T
        axes.plot(frequency, velocity, "o", color=_RED, markersize=2.8, label="Picked curve")
        axes.plot([*frequency, *frequency], [*low, *high], ".", color="w", markersize=1.6, label="Half-power width")
        axes.legend(loc="upper right", facecolor="0.8", markerscale=2)
    unit = length_unit(stream)
    axes.set(
        xlabel="Frequency (Hz)",
        ylabel=f"Phase velocity ({unit or 'offset units'}/s)",
        ylim=(velocities.min(), velocities.max()),
    )
    figure.colorbar(mesh, ax=axes, label="Coherence, F / N", pad=0.015, aspect=30)
    figure.suptitle(f"pomega, {title}")
