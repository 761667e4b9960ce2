"""Telling the fundamental mode from the higher ones, and from the air wave."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.tools.pomega.picking.ridges import Ridge
from usp.tools.pomega.picking.wavenumbers import WavenumberImage

_SOUND = (318.0, 356.0)  # m/s, from -20 to 40 degrees Celsius
_LOWEST_AIR_HZ, _AIR_SCATTER = 30.0, 0.02
_END_PEAKS = 2  # independent ones, which give a stretch's velocity and slope at its end
_JUMP_SHARE, _JUMP_LOBES = 0.04, 0.3  # a jump between modes exceeds both
_STEEPEST_FALL = 1.0  # of ln(velocity) against ln(frequency), across a gap, unless the stretches are steeper
_CLIMB_SHARE, _CLIMB_LOBES = 0.08, 0.5  # a steady climb of more than both has left the fundamental mode too
_SLOWER, _MUCH = 1.15, 0.35  # a wave under the picks: its slowness over theirs, and its share of their octaves
_APART_LOBES = 1.5  # any nearer, and taking out the faster wave would bend it
_MINOR = 0.25  # of the evidence: so little cannot make the rest a higher mode
_SCRAP = 0.2  # unless it is this much in itself, which is a clear ridge a third of an octave long


def is_like_sound(ridge: Ridge) -> bool:
    """Sound has one velocity at all frequencies."""
    low, middle, high = np.quantile(ridge.velocities, [0.25, 0.5, 0.75])
    return bool(high - low < _AIR_SCATTER * middle and _SOUND[0] < middle < _SOUND[1])


def sort_out_air(ridges: Sequence[Ridge]) -> tuple[list[Ridge], list[Ridge]]:
    """The ridges of the ground, and those of the air wave.

    Geophones pick up only the higher frequencies of sound, so its ridge starts high, or at least after the ground's.
    """
    ground: list[Ridge] = []
    air: list[Ridge] = []
    first_hz = min((ridge.frequencies[0] for ridge in ridges if not is_like_sound(ridge)), default=np.inf)
    for ridge in ridges:
        starts_high = np.quantile(ridge.frequencies, 0.1) > _LOWEST_AIR_HZ or ridge.frequencies[0] > first_hz
        (air if starts_high and is_like_sound(ridge) else ground).append(ridge)
    return ground, air


def sort_modes(curve: Sequence[Ridge], image: WavenumberImage) -> tuple[list[Ridge], list[Ridge]]:
    """The stretches of the fundamental mode, and those of higher modes.

    The fundamental mode is the slowest. So a stretch is a higher mode if the curve jumps up to it, or down from it.
    A scrap that would condemn a far longer stretch is itself dropped, as noise.
    """
    fundamental: list[Ridge] = []
    higher: list[Ridge] = []
    for stretch in curve:
        while fundamental and (jump := _jump(fundamental[-1], stretch, image)):
            before, after = sum(_evidence(one, image) for one in fundamental), _evidence(stretch, image)
            if jump > 0 and before < min(_MINOR * after, _SCRAP):
                fundamental.pop()
            elif jump < 0 and after >= min(_MINOR * _evidence(fundamental[-1], image), _SCRAP):
                higher.append(fundamental.pop())
            else:
                higher += [stretch] if jump > 0 else []
                break
        else:
            fundamental.append(stretch)
    fundamental, climbed = _before_climb(fundamental, image)
    if climbed and sum(_evidence(one, image) for one in fundamental) < _SCRAP:  # it has climbed from the start
        fundamental, climbed = [], fundamental + climbed
    return fundamental, sorted(higher + climbed, key=lambda stretch: stretch.frequencies[0])


def lying_under(slower: Sequence[Ridge], curve: Sequence[Ridge], image: WavenumberImage) -> list[Ridge]:
    """The parts that are clearly another, slower wave than the curve; none unless they cover much of its band."""
    wavenumbers = np.full(len(image.frequencies), np.inf)
    for stretch in curve:
        wavenumbers[stretch.rows] = stretch.wavenumbers
    least = np.maximum(_SLOWER * wavenumbers, wavenumbers + _APART_LOBES * image.lobe)
    under = [one.part(is_under) for one in slower if (is_under := one.wavenumbers > least[one.rows]).any()]
    octaves = [sum(np.sum(1 / one.frequencies) for one in ridges) for ridges in (under, curve)]
    return under if octaves[0] > _MUCH * octaves[1] else []


def _evidence(ridge: Ridge, image: WavenumberImage) -> float:
    """Coherence^2, summed over ln(frequency)."""
    return float(np.sum(ridge.coherence**2 / ridge.frequencies) * (image.frequencies[1] - image.frequencies[0]))


def _end(ridge: Ridge, last: bool, image: WavenumberImage) -> tuple[float, float, float]:
    """ln(frequency), ln(velocity) and the slope of one against the other."""
    count = max(3, round(_END_PEAKS * image.oversampling))
    x, y = (np.log(values[-count:] if last else values[:count]) for values in (ridge.frequencies, ridge.velocities))
    return float(x.mean()), float(y.mean()), float(np.polyfit(x, y, 1)[0]) if len(x) > 2 else 0.0


def _jump(before: Ridge, after: Ridge, image: WavenumberImage) -> int:
    """1 if the curve jumps up from one to the other, -1 if it jumps down, and 0 if they may be one mode."""
    (x1, y1, slope1), (x2, y2, slope2) = _end(before, True, image), _end(after, False, image)
    tolerance = max(_JUMP_SHARE, _JUMP_LOBES * image.lobe / before.wavenumbers[-1])
    highest, lowest = min(max(slope1, slope2), 0), min(slope1, slope2, -_STEEPEST_FALL)
    return int(y2 - y1 > highest * (x2 - x1) + tolerance) - int(y2 - y1 < lowest * (x2 - x1) - tolerance)


def _before_climb(curve: list[Ridge], image: WavenumberImage) -> tuple[list[Ridge], list[Ridge]]:
    """A short spread blurs a jump into a climb. The curve ends where it has climbed halfway to a sure one."""
    if not curve:
        return [], []
    peaks = Ridge(*(np.concatenate(values) for values in zip(*curve, strict=True)))
    tolerances = np.maximum(_CLIMB_SHARE, _CLIMB_LOBES * image.lobe / peaks.wavenumbers)
    logs = np.log(peaks.velocities)
    excess = logs - np.minimum.accumulate(logs + tolerances)  # over the least that the slowest so far could be
    if (excess <= 0).all():
        return curve, []
    sure = int(np.argmax(excess > 0))
    end = peaks.rows[np.flatnonzero(excess[:sure] <= -_CLIMB_SHARE / 2)[-1]]
    kept, left = (
        [one.part(rows) for one in curve if (rows := side(one.rows, end)).any()] for side in (np.less_equal, np.greater)
    )
    return kept, left
