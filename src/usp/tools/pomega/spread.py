"""The traces of a record that make one image, and their offsets along the ground. `usp masw` uses this too."""

from __future__ import annotations

import numpy as np

from usp.methods.spread import median, refuse_stray_delays, strays
from usp.tool import DataError, Warn
from usp.tool.work import Floats, Integers, Mask, Offsets, Record, distinct, is_constant, located, trace_offsets

# By trace identification code, from the best for Rayleigh waves to the worst.
COMPONENTS = {
    12: "vertical", 15: "rotated vertical", 1: "unmarked", 14: "in-line", 17: "radial", 11: "pressure",
    13: "cross-line", 16: "transverse",
}  # fmt: skip
_FAR_BEYOND = 5  # times the length of the nearest four fifths of the spread
_FEWEST_TO_JUDGE = 6
_SLIGHT, _STEEPEST = 1.005, 1.5  # lengths along the ground, over the level ones
_PROFILE_DEGREE = 3  # a smooth profile, since elevations are often rounded to whole metres


def best_component(codes: set[int]) -> int:
    return next((code for code in COMPONENTS if code in codes), 1)


def components_of(record: Record) -> Integers:
    codes = record.stream.format.trace_codes(record)
    return np.where((codes >= 11) & (codes <= 17), codes, 1)


def usable_traces(record: Record, chosen: Mask, warn: Warn) -> Mask:
    """The chosen traces that are live, hold more than a constant, and are of one component."""
    samples, used = record.samples, chosen & record.live
    flat = np.flatnonzero(used & (samples[:, 0] == samples[:, samples.shape[1] // 2]))
    used[flat := flat[np.ptp(samples[flat], axis=1) == 0]] = False
    if len(biased := flat[samples[flat, 0] != 0]):
        warn(located(record.number, record.positions[biased], "every sample is the same; left out"))
    codes = components_of(record)
    if len(present := distinct(codes[used])) > 1:
        best = best_component(present)
        problem = f"not of the {COMPONENTS[best]} component; left out"
        warn(located(record.number, record.positions[used & (codes != best)], problem))
        used &= codes == best
    if not is_constant(record.delays_ms):
        (own := record.copy()).mark_dead(~used)
        refuse_stray_delays(own)
    return used


def ground_offsets(record: Record, used: Mask, stated: tuple[float, float] | None, warn: Warn) -> Offsets:
    """The offsets of the used traces. Surface waves follow the ground, so a slope makes them longer."""
    offsets, origin, vectors, _ = trace_offsets(record, warn, used, spread=stated)
    offsets = offsets[used]
    if stated or len(offsets) < _FEWEST_TO_JUDGE or is_constant(np.abs(offsets)):
        return Offsets(offsets, origin)
    refuse_stray_offsets(record, used, np.abs(offsets))
    places = np.sort(offsets if vectors is None else vectors[0, used] + 1j * vectors[1, used])
    are_repeated = (places[:-1:2] == places[1::2]).all() or (places[:-2:3] == places[2::3]).all()
    if are_repeated and (vectors is not None or offsets.min() < 0 or not all(map(len, split_sides(offsets)))):
        problem = "several traces have each offset, and all are used; if they are components, keep one with editt"
        warn(located(record.number, record.positions[used], problem))
    heights = record.stream.format.lengths(record, "gelev")[used]
    if is_constant(heights):
        return Offsets(offsets, origin)
    along = offsets.copy()
    for side in split_sides(offsets):
        along[side] = np.copysign(_along_profile(np.abs(offsets[side]), heights[side]), offsets[side])
    if (stretch := np.ptp(np.abs(along)) / np.ptp(np.abs(offsets))) < _SLIGHT:
        return Offsets(offsets, origin)
    if stretch > _STEEPEST:
        outcome, along = "that is too steep to believe, so they are not used", offsets
    elif vectors is None or np.abs(np.hypot(*vectors[:, used]) - np.abs(offsets)).max() > 2:
        outcome, along = "the offsets are taken to be taped along it; if they are level, give --x1 and --dx", offsets
    else:
        outcome = "distances are taken along it; if the coordinates were taped so, give --x1 and --dx"
    problem = f"by the elevations, the slope is {stretch - 1:.1%} longer than the level spread; {outcome}"
    warn(located(record.number, record.positions[used], problem))
    return Offsets(along, origin)


def refuse_stray_offsets(record: Record, used: Mask, distances: Floats) -> None:
    nearest, far = np.sort(distances)[[0, 4 * (len(distances) - 1) // 5]]
    if far > nearest and (wrong := strays(distances) | (distances - far > _FAR_BEYOND * (far - nearest))).any():
        problem = f"an offset of {distances[wrong][0]:.10g} is far from the others' {median(distances):.6g}"
        remedy = "mend the header, drop the trace with editt, or give --x1 and --dx"
        raise DataError(located(record.number, record.positions[used][wrong], f"{problem}; {remedy}"))


def _along_profile(distances: Floats, heights: Floats) -> Floats:
    """Level distances from the source, made into those along a smooth line through the receivers."""
    known = ~strays(heights, 1) & ((heights != 0) | (np.abs(heights).min(initial=np.inf, where=heights != 0) < 5))
    if len(np.unique(distances[known])) < _FEWEST_TO_JUDGE:
        return distances
    slope = np.polynomial.Polynomial.fit(distances[known], heights[known], _PROFILE_DEGREE).deriv()
    places = np.unique(distances)
    steps = np.diff(places, prepend=0)
    lengths = np.cumsum(steps * np.hypot(1, slope(np.maximum(places - steps / 2, places[0]))))
    return np.interp(distances, places, lengths)


def split_sides(offsets: Floats) -> tuple[Integers, Integers]:
    """The traces on each side of the source. One side has none if the spread is end-on, and neither has offset 0."""
    rows = np.flatnonzero(offsets)
    is_behind = offsets[rows] < 0
    if len(rows) > 3 and is_behind.all() == is_behind.any():  # with no signs, a split spread's offsets fall, then rise
        distances = np.abs(offsets[rows])
        nearest, steps = int(distances.argmin()), np.diff(distances)
        if 0 < nearest < len(steps) and (steps[:nearest] <= 0).all() and (steps[nearest:] >= 0).all():
            spacing = np.median(np.abs(steps))
            ends_first_side = abs(-steps[nearest - 1] - spacing) <= abs(steps[nearest] - spacing)
            is_behind = np.arange(len(rows)) < nearest + ends_first_side
    return rows[is_behind], rows[~is_behind]
