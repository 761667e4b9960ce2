"""The first trace headers of SEG-Y or SU data, and what can be measured of the way their words change.

A grouping of the traces is a mask of those that start a record, and is called `starts` throughout.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from usp.arrays import Bytes, Integers, Mask
from usp.io.headers.tables import SEGY
from usp.io.streams.reader import Traces
from usp.limits import MEGABYTE
from usp.record import Stream, Word

_FIRST_LOOK = 64  # traces
_LONGEST_LOOK_BYTES = 32 * MEGABYTE


def growing_looks(stream: Stream, traces: Traces) -> Iterator[Look]:
    """The live traces' headers among the first 64 traces, then 128, and so on. A file and a pipe give the same."""
    most = max(_LONGEST_LOOK_BYTES // stream.trace_bytes, 2)
    step = max(1, 2 * MEGABYTE // stream.trace_bytes)
    headers: list[Bytes] = []
    lives: list[Mask] = []
    seen, wanted = 0, min(_FIRST_LOOK, most)
    while True:
        while seen < wanted and (block := traces.read(min(wanted - seen, step))) is not None:
            headers.append(block[:, :240].copy())
            lives.append(stream.live(block) & ~stream.blank(block))
            seen += len(block)
        rows, live = np.concatenate(headers)[:wanted], np.concatenate(lives)[:wanted]
        yield Look(stream, rows[live] if live.any() else rows, is_complete=seen < wanted)
        if seen < wanted or wanted == most:
            return
        wanted = min(2 * wanted, most)


class Look:
    """Some trace headers, whose words go by their SU names. `is_complete` says that the data have no more."""

    def __init__(self, stream: Stream, headers: Bytes, *, is_complete: bool) -> None:
        self._stream, self._headers, self.is_complete = stream, headers, is_complete
        self._values: dict[str | Word, Integers] = {}
        self._offsets = np.abs(self["offset"])
        # A stack's sources and receivers mean nothing, and are often left over from one trace of each gather.
        is_stack = self.is_monotonic("cdp") and self.changes("sx", "sy")
        if not self._offsets.any() and self.is_set("sx", "sy") and self.is_set("gx", "gy") and not is_stack:
            self._offsets = np.hypot(self["gx"] - self["sx"], self["gy"] - self["sy"]).astype(np.int64)
        self.is_prestack = bool(np.ptp(self._offsets) > max(1, self._offsets.max() // 5))

    def __len__(self) -> int:
        return len(self._headers)

    def __getitem__(self, word: str | Word) -> Integers:
        if word not in self._values:
            self._values[word] = self._stream.read_word(self._headers, SEGY[word] if isinstance(word, str) else word)
        return self._values[word]

    def is_set(self, *words: str | Word) -> bool:
        return any(self[word].any() for word in words)

    def starts(self, *words: str | Word) -> Mask:
        """The grouping in which a record ends wherever one of the words changes."""
        starts = np.arange(len(self)) == 0
        for word in words:
            starts[1:] |= self[word][1:] != self[word][:-1]
        return starts

    def changes(self, *words: str | Word) -> bool:
        return bool(self.starts(*words)[1:].any())

    def divides(self, *names: str) -> bool:
        """Whether the words change, and mostly stay for two traces or more."""
        return self.changes(*names) and typical_length(self.starts(*names)) >= 2

    def comes_back(self, *words: str | Word) -> bool:
        """Whether the words often return to values that they have left, so that the data are not sorted by them."""
        starts = self.starts(*words)
        distinct = set(zip(*(self[word][starts].tolist() for word in words), strict=True))
        return bool(len(distinct) < 0.9 * starts.sum())

    def is_monotonic(self, name: str) -> bool:
        """Whether a word rises at every trace, or falls at every one."""
        steps = np.diff(self[name])
        return bool((steps > 0).all() or (steps < 0).all())

    def runs_on(self, name: str, starts: Mask) -> bool:
        """Whether a word changes from trace to trace, and takes the same step from one record into the next."""
        within, between = _steps_within_and_between(np.diff(self[name]), starts)
        return bool(len(within) and len(between) and _median(within) and (between == _median(within)).mean() > 0.5)

    def lie_side_by_side(self, name: str, starts: Mask) -> bool:
        """Whether neighbouring records share a good part of a word's values, as a cube's lines share cross-lines."""
        records = [set(part.tolist()) for part in np.split(self[name], np.flatnonzero(starts)[1:])]
        shared = [len(one & other) for one, other in pairwise(records)]
        return sum(count for count in shared if count >= 2) > 0.3 * sum(map(len, records[1:]))

    def counts_channels(self, starts: Mask) -> bool:
        """Whether the channel number runs one way through each record, and starts afresh with the next."""
        within, between = _steps_within_and_between(np.diff(self["tracf"]), starts)
        return bool(len(within) and any((within * way > 0).all() and (between * way <= 0).all() for way in (1, -1)))

    def has_one_source(self, starts: Mask) -> bool | None:
        """Whether the source stays in one place through each record; None if the coordinates do not tell."""
        moves = self.starts("sx", "sy")
        if (moves & ~starts).sum() > starts.sum() // 2:
            return False
        return True if moves[1:].any() or (self.is_set("sx", "sy") and self.changes("gx", "gy")) else None

    def offsets_start_afresh(self, starts: Mask) -> bool:
        """Neighbouring gathers cover the same offsets. Neighbouring bins of one shot do not."""
        rows = np.flatnonzero(starts)
        low, high = np.minimum.reduceat(self._offsets, rows), np.maximum.reduceat(self._offsets, rows)
        overlap = np.minimum(high[1:], high[:-1]) > np.maximum(low[1:], low[:-1])
        both_have_fold = (high > low)[1:] & (high > low)[:-1]
        return bool(2 * overlap.sum() > both_have_fold.sum())

    def position_jumps(self, starts: Mask) -> bool | None:
        """Whether the traces' place leaps back at each record, as a cube's does; None if no coordinates tell."""
        for east, north in (("cdpx", "cdpy"), ("sx", "sy")):
            within, between = _steps_within_and_between(np.hypot(np.diff(self[east]), np.diff(self[north])), starts)
            if len(within) and len(between) and _median(within) > 0:
                return bool(_median(between) > 3 * _median(within))
        return None


def typical_length(starts: Mask) -> float:
    """The median number of traces in a record."""
    return _median(np.diff(np.flatnonzero(starts), append=len(starts)))


def cuts(one: Mask, other: Mask) -> bool:
    """Whether one grouping starts a record inside a record of the other."""
    return bool((one & ~other).any())


def _steps_within_and_between(steps: Integers, starts: Mask) -> tuple[Integers, Integers]:
    """The steps from trace to trace: those within records, and those from one record to the next."""
    return steps[~starts[1:]], steps[starts[1:]]


def _median(values: Integers) -> float:
    ordered = np.sort(values)  # np.median would cost every start-up the import of numpy.ma
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
