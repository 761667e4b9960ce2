"""The parts that pictures are made of: sections, time slices and their shared colour scale."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from usp.arrays import Floats, Integers
from usp.axes import GATHER, KY, OFFSET
from usp.io.headers import words
from usp.io.headers.geometry import trace_offsets
from usp.plot.gain import GAIN_NOTE, decays, time_gain
from usp.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

    from usp.io.grid import Axis, Grid

RED, BLUE, GREY = "#d55e00", "#0072b2", "0.55"
_MOST_WIGGLES = 300
_GAINED_PERCENTILE = 95
_MOST_SCALED_TRACES = 200
_BIN_NAMES = {"iline": "In-line", "LinInd": "In-line", "xline": "Cross-line", "DphInd": "Cross-line", "cdp": "CDP"}


class Style(NamedTuple):
    wiggles: bool = False
    numbers: bool = False  # sample numbers down the side, and not times
    percentile: float = 98
    balance: bool = False
    gain: bool = True  # whether amplitudes that decay get a display gain


class Scale(NamedTuple):
    """The values at the two ends of a colour scale."""

    low: float
    high: float

    @classmethod
    def of(cls, *pictures: Floats, percentile: float = 98) -> Scale:
        """A scale that is symmetric about zero, unless all the values are positive, as in a velocity model."""
        thinned = [picture.ravel()[:: picture.size // 500_000 + 1] for picture in pictures]
        values = [one[np.isfinite(one) & (one != 0)].astype(np.float64) for one in thinned]
        if not any(one.size for one in values):
            return cls(-1, 1)
        if all(one.size and one.min() > 0 for one in values) and values[0].min() < values[0].max():
            return cls(min(one.min() for one in values), max(one.max() for one in values))
        clip = max(float(np.percentile(np.abs(one), percentile)) for one in values if one.size)
        return cls(-clip, clip)

    @classmethod
    def of_typical_trace(cls, *pictures: Floats, percentile: float) -> Scale:
        """The median of the traces' own scales, since the few traces beside a shot would leave all others grey."""
        clips = []
        for picture in pictures:
            rows = np.flatnonzero(picture.any(axis=1))
            if len(traces := np.abs(picture[rows[:: len(rows) // _MOST_SCALED_TRACES + 1]])):
                clips.append(np.median([np.percentile(trace[trace > 0], percentile) for trace in traces]))
        clip = float(max(clips, default=1))
        return cls(-clip, clip)

    def show(
        self, axes: Axes, picture: Floats, extent: tuple[float, float, float, float], *, is_map: bool = False
    ) -> AxesImage:
        """Draw a (horizontal, vertical) array whose first row is at the top."""
        colours = "viridis" if self.low > 0 else "RdBu_r" if is_map else "gray_r"
        axes.set_facecolor("0.75")  # what shows in empty bins
        return axes.imshow(
            picture.T,
            cmap=colours,
            vmin=self.low,
            vmax=self.high,
            extent=extent,
            aspect="auto",
            interpolation="nearest" if is_map else "antialiased",
        )


class Transform(NamedTuple):
    """The whole of the amplitudes, of which a section may be a part."""

    shape: tuple[int, int]
    has_ky: bool  # and not frequencies, whose step we do not know


class Section(NamedTuple):
    """Traces to draw, with the true units of their axes where the headers give them."""

    values: Floats
    positions: Integers
    first_sample: int
    time_zero_ms: float  # the time of sample 1
    interval_ms: float | None
    time_label: str
    coordinates: Floats | None
    coordinate_label: str
    is_in_time: bool = True  # and not a spectrum or a dispersion image
    has_offsets: bool = False  # as a shot has, and a stack has not
    transform: Transform | None = None

    @classmethod
    def of(cls, record: Record, positions: Integers | None = None, samples: slice = slice(0, None)) -> Section:
        stream, live = record.stream, record.live
        positions = record.positions if positions is None else positions
        if stream.axes.is_transform:
            shape = stream.first_sizes.wavenumbers or len(record), max(stream.samples // 2, 1)
            amplitudes, whole = record.samples[:, : shape[1]][:, samples], Transform(shape, stream.axes.samples == KY)
            if stream.first_sizes.carriers:
                amplitudes = amplitudes * (positions <= shape[0])[:, None]
            return cls(amplitudes, positions, samples.start + 1, 0, None, "Sample", None, "", False, False, whole)
        delays = record.delays_ms[live] if live.any() else np.zeros(1)
        axis = stream.axes.samples
        zero, label = float(delays[0]), axis.label()
        if np.ptp(delays):
            zero, label = 0.0, f"{axis.quantity.capitalize()} from the first sample ({axis.unit})"
        return cls(
            np.where(live[:, None], record.samples[:, samples], np.float32(0)),
            positions,
            samples.start + 1,
            zero,
            stream.interval_us and stream.interval_ms,
            label,
            *_coordinates(record, positions),
            stream.axes == GATHER,
            len(np.unique(trace_offsets(record, lambda _: None).values[live])) > 1,
        )

    def display_gain(self) -> Floats | None:
        """A factor for each sample, or None if the section is best drawn as it is."""
        if not (self.is_in_time and decays(self.values, has_offsets=self.has_offsets)):
            return None
        gain = time_gain(self.values)
        shot = int(np.searchsorted(self.depth(self.first_sample + np.arange(len(gain), dtype=np.float64)), 0))
        if shot < len(gain):  # what was recorded before the shot is noise, and is raised no further
            gain[:shot] = np.minimum(gain[:shot], gain[shot])
        return gain

    def depth(self, sample_number: Floats | float, *, numbers: bool = False) -> Floats | float:
        """The vertical coordinate of a sample: its time, or its number if `numbers` is set or there is no interval."""
        return (
            sample_number
            if numbers or not self.interval_ms
            else self.time_zero_ms + (sample_number - 1) * self.interval_ms
        )

    def extent(self, *, numbers: bool = False) -> tuple[float, float, float, float]:
        half = (self.positions[1] - self.positions[0]) / 2 if len(self.positions) > 1 else 0.5
        bottom, top = (
            self.depth(self.first_sample - 0.5 + count, numbers=numbers) for count in (self.values.shape[1], 0)
        )
        return self.positions[0] - half, self.positions[-1] + half, float(bottom), float(top)

    def label(self, axes: Axes, *, numbers: bool = False, left: bool = True, right: bool = False) -> None:
        """Trace numbers below and true units above; times on the left and sample numbers on the right."""
        axes.set_xlabel("Trace")
        axes.locator_params(axis="x", integer=True, nbins=6)
        if self.coordinates is not None and not numbers:
            # A straight continuation beyond the end traces keeps the mapping one to one.
            places, values = (
                np.concatenate([[2 * v[0] - v[-1]], v, [2 * v[-1] - v[0]]]) for v in (self.positions, self.coordinates)
            )
            order = np.argsort(values)
            there, back = (
                partial(np.interp, xp=places, fp=values),
                partial(np.interp, xp=values[order], fp=places[order]),
            )
            top = axes.secondary_xaxis("top", functions=(there, back))
            top.set_xlabel(self.coordinate_label)
            top.locator_params(nbins=5)
        interval, zero = self.interval_ms, self.time_zero_ms
        if left:
            axes.set_ylabel("Sample" if numbers or not interval else self.time_label)
        if right and interval and not numbers:
            functions = lambda t: (np.asarray(t) - zero) / interval + 1, lambda n: zero + (np.asarray(n) - 1) * interval
            axes.secondary_yaxis("right", functions=functions).set_ylabel("Sample")

    def wiggles(self, axes: Axes, clip: float, *, numbers: bool) -> None:
        step = -(-len(self.values) // _MOST_WIGGLES)
        left, right, bottom, top = self.extent(numbers=numbers)
        spacing = step * (right - left) / len(self.values)
        depths = self.depth(self.first_sample + np.arange(self.values.shape[1], dtype=np.float64), numbers=numbers)
        for position, trace in zip(self.positions[::step], self.values[::step], strict=True):
            swing = position + spacing * np.clip(trace / clip, -1.5, 1.5)
            axes.fill_betweenx(depths, position, np.maximum(swing, position), color="k", linewidth=0, rasterized=True)
            axes.plot(swing, depths, "k", linewidth=0.35, rasterized=True)
        axes.set(xlim=(left - spacing, right + spacing), ylim=(bottom, top))


def _coordinates(record: Record, positions: Integers) -> tuple[Floats | None, str]:
    """The first of offset, cross-line and in-line that runs one way along the record."""
    live, across = record.live, record.stream.axes.traces
    if across.count:
        return across.first + across.step * (positions - 1.0), across.label(record.stream.length_unit)
    for mnemonic in ("DstSgn", "DphInd", "LinInd"):
        word = words.named(record.stream, mnemonic)
        values = (trace_offsets(record, lambda _: None).values if mnemonic == "DstSgn" else record.word(word))[live]
        if mnemonic == "DstSgn" and across != OFFSET:  # the word has rounded the axis's values
            values = _without_ties(values.astype(np.float64))
        steps = np.diff(values)
        if len(steps) and ((steps > 0).all() or (steps < 0).all()):
            if mnemonic == "DstSgn":
                label = record.stream.axes.traces.label(record.stream.length_unit)
            elif word.fallback is not None and not record.word(word._replace(fallback=None)).any():
                label = "CDP"
            else:
                label = _BIN_NAMES[word.name]
            return (np.interp(positions, positions[live], values), label) if live[[0, -1]].all() else (None, "")
    return None, ""


def _without_ties(values: Floats) -> Floats:
    """Close velocities round to one whole number in the headers. This draws a line through each run of them."""
    knots = np.flatnonzero(np.diff(values, prepend=np.nan))
    knots[-1:] = len(values) - 1
    return np.interp(np.arange(len(values)), knots, values[knots]) if len(knots) > 1 else values


def show_sections(
    all_axes: Sequence[Axes],
    section: Section,
    panels: Mapping[str, Floats],
    scale: Scale,
    *,
    sample_numbers: bool = False,
    label: str = "Amplitude",
    gain: bool = False,
) -> None:
    """Versions of one record side by side, under one colour bar.

    With `gain`, all get the section's display gain if it needs one, and a scale to suit that in place of `scale`.
    """
    if gain and (factors := section.display_gain()) is not None:
        panels = {title: values * factors for title, values in panels.items()}
        scale, label = Scale.of_typical_trace(*panels.values(), percentile=_GAINED_PERCENTILE), f"{label}, {GAIN_NOTE}"
    for axes, (title, values) in zip(all_axes, panels.items(), strict=True):
        image = scale.show(axes, values, section.extent())
        section.label(axes, left=axes is all_axes[0], right=sample_numbers and axes is all_axes[-1])
        axes.tick_params(labelleft=axes is all_axes[0])
        axes.set_title(title)
    colour_bar(image, all_axes, label)


def colour_bar(image: AxesImage, all_axes: Sequence[Axes], label: str = "Amplitude") -> None:
    figure = all_axes[0].get_figure()
    assert figure is not None
    figure.colorbar(image, ax=list(all_axes), label=label, fraction=0.04, aspect=35, pad=0.015)


def bin_label(axis: Axis, name: str) -> str:
    """What to call an axis of a cube's grid. `name` serves for a header word that has no usual one."""
    return _BIN_NAMES.get(axis.word.name, f"{name} ({axis.word.name})")


def show_slice(
    axes: Axes, values: Floats, grid: Grid, scale: Scale, *, numbers: bool = False, left: bool = True
) -> AxesImage:
    """Draw a time slice, with each line of the cube running down the picture."""
    ends, labels = [], []
    for axis, size, name in ((grid.lines, len(values), "Line"), (grid.crosslines, values.shape[1], "Trace")):
        first, step = (1, 1) if axis is None or numbers else (axis.first, axis.step)
        ends.append((first - step / 2, first + (size - 0.5) * step))
        labels.append(name if axis is None or numbers else bin_label(axis, name))
    image = scale.show(axes, values, (*ends[0], ends[1][1], ends[1][0]), is_map=True)
    axes.set(xlabel=labels[0], ylabel=labels[1] if left else "")
    axes.locator_params(integer=True, nbins=6)
    axes.tick_params(labelleft=left)
    return image


def zoom(panels: Sequence[Axes], across: tuple[float, float], down: tuple[float, float], margin: float) -> None:
    """Show the part of interest, with a margin of that share of its size as far as the data go."""
    (left, right), (bottom, top) = panels[0].get_xlim(), panels[0].get_ylim()
    width, height = margin * (across[1] - across[0]) + 1, margin * (down[1] - down[0]) + (bottom - top) / 50
    for axes in panels:
        axes.set_xlim(max(left, across[0] - width), min(right, across[1] + width))
        axes.set_ylim(min(bottom, down[1] + height), max(top, down[0] - height))
