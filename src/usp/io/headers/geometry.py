"""A trace's offset, as every tool understands it.

The offset word holds whole numbers, which are too coarse for a short spread, and some writers apply the coordinates'
scalar to it. So the offset is computed from the source and receiver coordinates wherever they agree with the word, or
the word is not set.
"""

from typing import NamedTuple

import numpy as np

from usp.arrays import Floats, Mask
from usp.errors import Warn
from usp.io.headers import words
from usp.io.headers.tables import SEGY
from usp.record import Record, Stream, Word

_COORDINATE_BYTES = 16  # sx, sy, gx and gy lie side by side in every format
_LONGEST_OFFSET = 1e5  # a source or receiver at (0, 0) that is farther off than this was never filled in
_SPREAD_IN_DEGREES = 0.05  # no spread of receivers is this short in metres or feet
_ROUNDING_MISFIT = 0.5 + 2**0.5  # the most that rounding the offset and all four coordinates can come to
_SURVEYING_TOLERANCE = 0.02  # of the longest offset: nominal and surveyed offsets differ by so much


class Offsets(NamedTuple):
    """Signed distances from the source to each receiver, and where they come from, in words for a report."""

    values: Floats
    origin: str
    vectors: Floats | None = None  # (east or north, trace) from source to receiver, if the coordinates are sound
    disagree: Mask | bool = False  # the traces whose offset word is far from what their coordinates give


def offset_word(stream: Stream) -> Word:
    return words.find_word("offset", stream)


def trace_offsets(
    record: Record, warn: Warn, judged: Mask | None = None, *, spread: tuple[float, float] | None = None
) -> Offsets:
    """The offset of every trace. The `judged` traces, by default the live ones, settle which headers to believe.

    `spread` is the first offset and the step that the user stated, which take the place of the headers.
    """
    if spread is not None:
        return Offsets(spread[0] + spread[1] * (record.positions - 1.0), "--x1 and --dx")
    judged = record.live if judged is None else judged
    stated = Offsets(record.word(offset_word(record.stream)).astype(np.float64), "the offsets")
    vectors = _receiver_vectors(record, judged, warn)
    if vectors is None:
        return stated
    distances = np.hypot(*vectors)
    if not stated.values[judged].any():
        if _is_stacked(record, judged):
            return stated
    elif not _offsets_match_distances(record, stated.values, distances, judged):
        most = max(_ROUNDING_MISFIT, _SURVEYING_TOLERANCE * distances[judged].max())
        if (disagree := judged & (np.abs(distances - np.abs(stated.values)) > most)).any():
            warn("the offsets disagree with the source and receiver coordinates; using the offsets, so check them")
            return stated._replace(disagree=disagree)
        return stated._replace(vectors=vectors)
    return Offsets(_signed(distances, vectors, stated.values, judged), "the coordinates", vectors)


def source_place(record: Record, judged: Mask) -> tuple[float, ...] | None:
    """The coordinates of a shot's source; None if neither it nor the receivers have any."""
    sources, receivers = (points[:, judged] for points in _sources_and_receivers(record))
    return tuple(np.median(sources, axis=1).tolist()) if sources.any() or receivers.any() else None


def whole_offsets(record: Record) -> Floats:
    """Offsets for a converted header: the offset word, unless it is unset or has the coordinates' scalar."""
    stated, exact = record.word(SEGY["offset"]), trace_offsets(record, lambda _: None).values
    is_rounding = stated.any() and np.abs(exact - stated)[record.live].max(initial=0) < 1
    return np.where(is_rounding | ~record.live, stated, exact)


def _sources_and_receivers(record: Record) -> tuple[Floats, Floats]:
    """The sources and the receivers, each as (east or north, trace)."""
    points = np.array([record.stream.format.lengths(record, name) for name in ("sx", "sy", "gx", "gy")])
    return points[:2], points[2:]


def _receiver_vectors(record: Record, judged: Mask, warn: Warn) -> Floats | None:
    """East and north from each source to its receiver; None unless the coordinates are set, and are lengths."""
    start = words.find_word("sx", record.stream).offset
    if not record.headers[:, start : start + _COORDINATE_BYTES].view(np.uint64).any():
        return None
    sources, receivers = _sources_and_receivers(record)
    vectors = receivers - sources
    distances = np.hypot(*vectors)[judged]
    if not distances.any() or record.stream.format.has_angles(record)[judged].any():
        return None
    if not (sources[:, judged].any() and receivers[:, judged].any()) and distances.max() > _LONGEST_OFFSET:
        return None
    longitudes, latitudes = np.abs(sources[:, judged])
    on_the_globe = 1 < longitudes.max() <= 360 and 1 < latitudes.max() <= 90
    if on_the_globe and distances.max() < _SPREAD_IN_DEGREES:
        warn("the coordinates look like degrees, though bytes 89-90 do not say so; they are not used for offsets")
        return None
    return vectors


def _is_stacked(record: Record, judged: Mask) -> bool:
    """A stack has an offset of 0, but may keep the coordinates of one trace of each bin, or the bin's own."""
    sources, receivers = (points[:, judged] for points in _sources_and_receivers(record))
    bins = np.array([record.word(words.named(record.stream, name))[judged] for name in ("LinInd", "DphInd")])
    has_one_receiver = receivers.any() and not np.ptp(receivers, axis=1).any()
    return bool(np.ptp(bins, axis=1).any() and np.ptp(sources, axis=1).any() and not has_one_receiver)


def _offsets_match_distances(record: Record, stated: Floats, distances: Floats, judged: Mask) -> bool:
    """Whether the offset word is the distances rounded, as they are or under the coordinates' scalar."""
    # The word may have been rounded up or down, so it may be off by up to 1. If the coordinates are whole numbers too,
    # they are no more precise than the word, and are used only if they round to it.
    ends_are_whole = not any((points[:, judged] % 1).any() for points in _sources_and_receivers(record))
    if np.abs(distances - np.abs(stated))[judged].max() < (0.5 + 1e-9 if ends_are_whole else 1):
        return True
    scaled = np.abs(record.stream.format.lengths(record, "offset"))[judged]
    unit = scaled.max() / np.abs(stated[judged]).max()
    return bool(unit != 1 and np.abs(distances[judged] - scaled).max() <= 1.5 * unit + 1e-3 * scaled.max())


def _signed(distances: Floats, vectors: Floats, stated: Floats, judged: Mask) -> Floats:
    """The distances with the offset word's signs. Where that is 0, the side of the source gives the sign."""
    along = vectors[np.abs(vectors[:, judged]).sum(axis=1).argmax()]
    if stated[judged].any() and stated[judged].min() >= 0 and (along * stated)[judged].min() < 0:
        return distances  # the word is unsigned: it is positive on both sides of the source
    if (along * stated)[judged].sum() < 0:
        along = -along
    return np.copysign(distances, np.where(stated != 0, stated, along)) + 0.0
