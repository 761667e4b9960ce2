"""Each position's own curve."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from usp.arrays import Floats
from usp.cli.subcommands import Masw
from usp.errors import ParameterError
from usp.masw.blows import METRES
from usp.masw.combining import Curve
from usp.masw.imaging import Imaging, Window, window_of_surface_waves
from usp.masw.modes import lying_under, sort_modes, sort_out_air
from usp.masw.positions import Position
from usp.tools.pomega.picking.curve import best_curve, within
from usp.tools.pomega.picking.ridges import Ridge, find_peaks, find_ridges
from usp.tools.pomega.picking.wavenumbers import WavenumberImage

SOILS = (50.0, 1000.0)  # m/s
_SHORTEST_WAVE = 1.05  # spacings; at one spacing a wave looks like one of infinite velocity
_SHORTEST_IMAGED = 0.5  # spacings; shorter waves only repeat the image
_LONGEST_WAVE = 1.2  # times the mean offset, and never longer than the spread; longer ones have not yet formed
_LARGEST_ERROR = 0.035  # of the velocity
_SAME_PEAK_LOBES = 0.5


class PositionCurve(NamedTuple):
    """Lengths are in metres."""

    number: int
    position: Position
    imaging: Imaging
    image: WavenumberImage
    velocities: tuple[float, float]  # the limits
    wavelengths: tuple[float, float]
    fundamental: list[Ridge]
    higher: list[Ridge]
    air: list[Ridge]
    faster_than_others: list[Ridge]  # those of `higher` that only the other positions show to be so

    def of_the_stack(self) -> Curve:
        return _samples(self.fundamental, self.image)

    def of_each_blow(self) -> list[Curve]:
        """The peaks that each blow alone has on the stack's curve."""
        curves, position = [], self.position
        expected = np.full(len(self.image.frequencies), np.nan)
        for stretch in self.fundamental:
            expected[stretch.rows] = stretch.wavenumbers
        for samples in position.aligned:
            peaks = find_peaks(self.imaging.image(samples, position.distances, position.interval_s))
            near = peaks.part(np.abs(peaks.wavenumbers - expected[peaks.rows]) < _SAME_PEAK_LOBES * self.image.lobe)
            curves.append(_samples([near], self.image))
        return curves


def curve_of(number: int, position: Position, command: Masw) -> PositionCurve:
    stack, distances, metres = position.stack, position.distances, METRES[position.blows[0].unit]
    duration = stack.shape[1] * position.interval_s
    window = window_of_surface_waves(stack, distances, position.interval_s)
    if command.window_ms is not None:
        window = Window(command.window_ms[0] / 1000, command.window_ms[1] / 1000)
        if window.start >= duration:
            raise ParameterError(
                f"--window starts after the end of {position.blows[0].name}, at {1000 * duration:g} ms"
            )
    highest = min(command.high_hz, *(blow.highest_hz for blow in position.blows))
    stated = command.slowest, command.fastest
    slowest, fastest = (
        default if given is None else given * metres for given, default in zip(stated, SOILS, strict=True)
    )
    if slowest >= fastest:
        raise ParameterError(f"the scan from {slowest / metres:g} to {fastest / metres:g} is empty; check -c and -C")
    shortest = float(np.median(np.diff(np.unique(distances))))
    shortest = _SHORTEST_IMAGED * min(shortest, command.wavelengths[0] * metres if command.wavelengths else shortest)
    window = window._replace(end=min(window.end, duration))
    imaging = Imaging(window, (command.low_hz, highest), max(slowest, highest * shortest), command.plane_waves)
    image = imaging.image(stack, distances, position.interval_s)

    wavelengths = _SHORTEST_WAVE * image.spacing, min(image.length, _LONGEST_WAVE * float(distances.mean()))
    if command.wavelengths is not None:
        wavelengths = command.wavelengths[0] * metres, command.wavelengths[1] * metres

    def pick(image: WavenumberImage) -> tuple[list[Ridge], list[Ridge]]:
        precise = [one.part(_errors(one, image) < _LARGEST_ERROR) for one in find_ridges(image)]
        ridges = within(precise, (slowest, fastest), wavelengths)
        ridges = [one for one in ridges if len(one.rows) > image.oversampling]  # one independent frequency is no curve
        ridges, air = (ridges, []) if command.keeps_air_wave else sort_out_air(ridges)
        return best_curve(ridges, image), air

    curve, air = pick(image)
    fundamental, higher = (curve, []) if command.keeps_all_modes else sort_modes(curve, image)
    if curve and not command.keeps_all_modes:  # a strong higher mode hides the fundamental, so look under the picks
        under = imaging._replace(without=fundamental or higher)
        rest = under.image(stack, distances, position.interval_s)
        if slower := lying_under(sort_modes(pick(rest)[0], rest)[0], under.without, image):
            fundamental, higher, imaging = slower, curve, under
            image = replace(image, coherence=np.maximum(image.coherence, rest.coherence))
    return PositionCurve(
        number, position, imaging, image, (slowest, fastest), wavelengths, fundamental, higher, air, []
    )


def _errors(ridge: Ridge, image: WavenumberImage) -> Floats:
    """Of each velocity, as a share of it. A broad peak is precise only if the traces agree on it very well."""
    phase_errors = np.sqrt((1 - ridge.coherence**2) / image.traces) / ridge.coherence
    errors: Floats = phase_errors * np.sqrt(12) / (2 * np.pi) * image.lobe / ridge.wavenumbers  # as of a line's slope
    return errors


def _samples(stretches: list[Ridge], image: WavenumberImage) -> Curve:
    return Curve(*points(stretches), np.concatenate([np.zeros(0), *(_errors(one, image) for one in stretches)]))


def points(stretches: list[Ridge]) -> tuple[Floats, Floats]:
    """Their frequencies and velocities."""
    frequencies = np.concatenate([np.zeros(0), *(one.frequencies for one in stretches)])
    return frequencies, np.concatenate([np.zeros(0), *(one.velocities for one in stretches)])
