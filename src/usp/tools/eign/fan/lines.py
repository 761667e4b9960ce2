"""Finding the receiver lines of a shot, and each trace's station on its line."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from usp.tool.work import Complexes, Floats, Integers, Mask, Offsets

FEWEST_TRACES = 6  # on a line that is filtered
_LONGEST_GAP = 16  # stations; a longer gap starts another line
_LONGEST_STEP = 1.6  # spacings; a longer step is a gap if it keeps the line's heading, and else starts another line
_SAME_HEADING = 0.7  # a cosine
_HEADING_STEPS = 7
_LINE_WIDTH = 0.75  # spacings
_FARTHEST_SKID = 5  # spacings, for a receiver at the end of a line
_RECEIVERS_MEASURED = 200
_MOST_TURNS = 0.25  # of the traces; offsets that turn more often than this are not in the order of the channels
_SHARP_APEX = 0.7  # of the spacing: steps this long beside the nearest trace show that the source is on the line
_EVEN_STEP, _MOST_ODD_STEPS = 0.3, 0.35  # an even line's steps are within that share of the usual one, but for these
_WRONG_OFFSET = 3  # usual steps, from the offsets on both sides
_ROUNDING = 1.0  # whole-number offsets are wrong by less than this


class ReceiverLine(NamedTuple):
    traces: Integers  # rows of the record, in order along the line
    stations: Integers  # from 0; a gap leaves some out
    spacing: float
    is_uneven: bool = False  # it was found from offsets alone, and their steps differ widely


def receiver_lines(offsets: Offsets, chosen: Mask, channels: Integers | None = None) -> list[ReceiverLine]:
    """The lines of the chosen traces, from their coordinates if there are any, and else from their offsets.

    Offsets that make no even lines, as those of a sorted 3-D shot do not, are tried in the order of the `channels`.
    """
    lines = [line for one in _components(offsets, np.flatnonzero(chosen)) for line in _lines(offsets, one)]
    if channels is not None and any(line.is_uneven for line in lines):
        order = np.argsort(channels, kind="stable")
        others = receiver_lines(Offsets(offsets.values[order], offsets.origin), chosen[order])
        if not any(line.is_uneven or len(line.traces) < FEWEST_TRACES for line in others):
            return [line._replace(traces=order[line.traces]) for line in others]
    return lines


def _components(offsets: Offsets, traces: Integers) -> list[Integers]:
    """Where each receiver has several traces in a row, the first of each make one set, and so on."""
    places = offsets.values[traces] if offsets.vectors is None else [1, 1j] @ offsets.vectors[:, traces]
    firsts = np.flatnonzero(np.diff(places, prepend=np.inf))
    if len(firsts) < FEWEST_TRACES:
        return [traces]
    counts = np.diff(firsts, append=len(traces))
    each = int(np.sort(counts)[len(counts) // 2])
    is_whole = np.array_equal(places, np.rint(places))
    is_rounding = is_whole and np.median(np.abs(np.diff(places[firsts]))) < 1.5 * _ROUNDING
    if each == 1 or is_rounding:
        return [traces]
    whole = traces[firsts[counts == each]]  # a receiver with a dead trace is counted on from the last that has none
    component = (traces - whole[np.maximum(np.searchsorted(whole, traces, "right") - 1, 0)]) % each
    return [traces[component == one] for one in range(each)]


def _lines(offsets: Offsets, traces: Integers) -> list[ReceiverLine]:
    if len(traces) < 3:
        return [ReceiverLine(traces, np.arange(len(traces)), 0.0)]
    if offsets.vectors is None:
        runs = _by_offsets(offsets.values[traces], traces)
    else:
        runs = _by_places([1, 1j] @ offsets.vectors[:, traces])
    lines = []
    for rows, steps in runs:
        usual = _usual(steps)
        stations = np.append(0, np.cumsum(np.maximum(1, np.rint(steps / usual)))).astype(int)
        spacing = max(steps.sum() / max(stations[-1], 1), 0.0)
        is_odd = np.abs(steps - usual) > max(_EVEN_STEP * usual, _ROUNDING)
        is_uneven = offsets.vectors is None and bool(is_odd.sum() > _MOST_ODD_STEPS * max(len(steps), FEWEST_TRACES))
        for part in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(stations) > _LONGEST_GAP) + 1):
            lines.append(ReceiverLine(traces[rows[part]], stations[part] - stations[part[0]], spacing, is_uneven))
    return lines


Run = tuple[Integers, Floats]  # rows in order along a line, and the distance from each to the next


def _usual(steps: Floats) -> float:
    """The spacing. A mean serves where whole-number offsets make the steps alternate, as 1, 2, 1, 2."""
    moved = steps[steps > 0]
    if not len(moved):
        return 1.0
    short = np.quantile(moved, 0.4)
    is_coarse = _ROUNDING <= short < 2 * _ROUNDING
    return float(moved[moved <= (2.01 if is_coarse else _LONGEST_STEP) * short].mean())


def _by_places(places: Complexes) -> list[Run]:
    """Places are east + i north. The traces' own order is believed, unless it leaves scraps and another does better."""
    measured = places[:: len(places) // _RECEIVERS_MEASURED + 1]
    apart = places[None] - measured[:, None]
    nearest = apart[np.arange(len(apart)), np.where(apart == 0, np.inf, np.abs(apart)).argmin(axis=1)]
    spacing = float(np.median(np.abs(nearest)))
    if not spacing:
        return [(np.arange(len(places)), np.zeros(len(places) - 1))]

    def runs_of(orders: list[Integers]) -> list[Run]:
        return [run for rows in orders for run in _unbroken(rows, places[rows], spacing)]

    def length(runs: list[Run]) -> float:
        return float(sum(steps.sum() + _LONGEST_GAP * spacing for _, steps in runs))

    def has_scraps(runs: list[Run]) -> bool:
        return any(len(rows) < FEWEST_TRACES or np.median(steps) > 2 * spacing for rows, steps in runs)

    runs = runs_of([np.arange(len(places))])
    if has_scraps(runs):
        runs = min(runs, runs_of(_parallel_lines(places, np.angle((nearest**2).sum()) / 2, spacing)), key=length)
    if has_scraps(runs):
        runs = min(runs, runs_of([_walk(places)]), key=length)
    return runs


def _unbroken(rows: Integers, places: Complexes, spacing: float) -> list[Run]:
    """Cut receivers that come in order where they jump to another line. A line may be crooked."""
    if len(rows) < 3:
        return [(rows, np.abs(np.diff(places)))]
    moves = np.diff(_unskidded(places, spacing))
    lengths, headings = np.abs(moves), np.exp(1j * np.angle(moves))
    # Squaring a heading makes it the same as its opposite, which the next line of a serpentine has.
    axes = np.exp(0.5j * np.angle(uniform_filter1d(headings**2 * (lengths > 0), _HEADING_STEPS, mode="mirror")))
    jumps = np.abs((headings / axes).real) < _SAME_HEADING
    for end in (0, -1):
        if jumps[end] and lengths[end] < _FARTHEST_SKID * spacing:
            lengths[end] = spacing
    reversals = np.flatnonzero((headings[1:] / headings[:-1]).real < -_SAME_HEADING)
    reversals = reversals[np.minimum(lengths[reversals], lengths[reversals + 1]) > 0]
    jumps[reversals + (lengths[reversals + 1] > lengths[reversals])] = True
    starts = np.flatnonzero(jumps & (lengths > _LONGEST_STEP * spacing)) + 1
    return [(rows[part], lengths[part[:-1]]) for part in np.split(np.arange(len(rows)), starts)]


def _unskidded(places: Complexes, spacing: float) -> Complexes:
    """A receiver that was moved aside, round an obstacle, is put back between its neighbours."""
    steps, across = np.abs(np.diff(places)), np.abs(places[2:] - places[:-2])
    is_aside = (np.minimum(steps[1:], steps[:-1]) > _SAME_HEADING * across) & (np.rint(across / spacing) == 2)
    result = places.copy()
    result[1:-1][is_aside] = (places[2:] + places[:-2])[is_aside] / 2
    return result


def _parallel_lines(places: Complexes, azimuth: float, spacing: float) -> list[Integers]:
    """For receivers in any order: join those that lie one behind another, in the direction of nearest neighbours."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    turned = places * np.exp(-1j * azimuth) / spacing
    tree = KDTree(np.column_stack([turned.real / _LONGEST_GAP, turned.imag / _LINE_WIDTH]))
    count, labels = connected_components(tree.sparse_distance_matrix(tree, 1, p=np.inf, output_type="coo_matrix"))
    along = np.argsort(turned.real, kind="stable")
    return [along[labels[along] == label] for label in range(count)]


def _walk(places: Complexes) -> Integers:
    """For a crooked line in any order: from its far end, go always to the nearest receiver that is left."""
    left, order = places.copy(), [int(np.abs(places - places.mean()).argmax())]
    for _ in range(len(places) - 1):
        left[order[-1]] = np.inf
        order.append(int(np.abs(left - places[order[-1]]).argmin()))
    return np.array(order)


def _by_offsets(offsets: Floats, channels: Integers) -> list[Run]:
    """In the order of the channels, distances fall and then rise along each line, so lines meet at their peaks."""
    distances = np.abs(offsets)
    moves = np.diff(distances)
    sides_are_mixed = _turns(moves) == 0 and _turns(offsets) > 0
    if sides_are_mixed or max(_turns(moves), _turns(offsets)) > max(_MOST_TURNS * len(offsets), 1):
        rows = np.argsort(offsets, kind="stable")
        return [(rows, np.diff(offsets[rows]))]
    distances = _without_wrong_offsets(distances)
    trend = np.diff(median_filter(distances, 3, mode="nearest"))  # one displaced receiver is no peak
    moving = np.flatnonzero(trend)
    rises, falls = (one[np.diff(np.sign(trend[moving])) < 0] for one in (moving[:-1], moving[1:]))
    # Of the moves about a peak, the one from line to line is unlike both the one before it and the one after.
    changes = np.pad(np.abs(np.diff(np.diff(distances) / np.diff(channels))), 1)
    oddness = np.minimum(changes[1:], changes[:-1]) + (changes[1:] + changes[:-1]) / 10
    starts = [rise + 1 + int(oddness[rise : fall + 1].argmax()) for rise, fall in zip(rises, falls, strict=True)]
    parts = np.split(np.arange(len(offsets)), sorted(set(starts)))
    return [(rows, _steps_along(distances[rows], channels[rows])) for rows in parts]


def _without_wrong_offsets(distances: Floats) -> Floats:
    """A distance that is far above or below both its neighbours is put between them."""
    step = _usual(np.abs(np.diff(distances)))
    is_wrong = np.abs(distances - median_filter(distances, 3, mode="nearest")) > _WRONG_OFFSET * step
    is_wrong[1:-1] &= np.abs(distances[2:] - distances[:-2]) < _WRONG_OFFSET * step
    mended: Floats = np.interp(np.arange(len(distances)), np.flatnonzero(~is_wrong), distances[~is_wrong])
    return mended


def _turns(values: Floats) -> int:
    return int(np.count_nonzero(np.diff(np.sign(values[values != 0]))))


def _steps_along(distances: Floats, channels: Integers) -> Floats:
    """Abreast of a source that is off the line, the distance changes by less than the spacing."""
    steps, apex = np.abs(np.diff(distances)), int(distances.argmin())
    if len(steps) < 2:
        return steps
    spacing = _usual(steps[steps >= np.median(steps)])
    spacing = min(spacing, float(np.quantile(steps, 0.75))) or spacing
    if 1 < apex < len(steps) - 1:
        crossing = apex - 1 if abs(steps[apex - 1] - spacing) > abs(steps[apex] - spacing) else apex
        if min(steps[crossing - 1], steps[crossing + 1]) < _SHARP_APEX * spacing:
            return _straight_line(distances, channels, np.maximum(steps, spacing))
        steps[crossing] = distances[crossing] + distances[crossing + 1]
    is_even = np.ptp(steps / np.diff(channels)) <= 2 * _ROUNDING
    return steps if is_even else _straight_line(distances, channels, steps)


def _straight_line(distances: Floats, channels: Integers, otherwise: Floats) -> Floats:
    """The steps of a straight and even line, if one fits. Its squared distances are a parabola in the channel."""
    if len(distances) < FEWEST_TRACES:
        return otherwise
    powers, weights = np.vander(channels - channels.mean(), 3), 1 / (distances + _ROUNDING)
    parabola = np.linalg.lstsq(powers * weights[:, None], distances**2 * weights)[0]
    misfit = np.abs(np.sqrt(np.maximum(powers @ parabola, 0)) - distances).max()
    return np.sqrt(parabola[0]) * np.diff(channels) if parabola[0] > 0 and misfit < _ROUNDING else otherwise
