"""The first trace headers of SEG-Y or SU data, and what can be measured of the way their words change.

A grouping of the traces is a mask of those that start a record, and is called `starts` throughout.
"""

from __future__ import annotations

from collections.abc import Iterator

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
        self._returns: dict[tuple[str | Word, ...], bool] = {}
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
        if words not in self._returns:
            starts = self.starts(*words)
            distinct = set(zip(*(self[word][starts].tolist() for word in words), strict=True))
            self._returns[words] = bool(len(distinct) < 0.9 * starts.sum())
        return self._returns[words]

    def is_monotonic(self, name: str) -> bool:
        """Whether a word rises at every trace, or falls at every one."""
        steps = np.diff(self[name])
        return bool((steps > 0).all() or (steps < 0).all())

    def runs_on(self, name: str, starts: Mask) -> bool | None:
        """Whether a word keeps its step from one record into the next; None if its steps are too unsteady to tell."""
        within, between = _steps_within_and_between(np.diff(self[name]), starts)
        if not (len(between) and (step := _median(within)) and (within == step).mean() > 0.85):
            return None
        kept = (between == step).mean()
        return True if kept > 0.4 else False if kept < 0.1 else None

    def lie_side_by_side(self, name: str, starts: Mask) -> bool:
        """Whether neighbouring records share a good part of a word's values, as a cube's lines share cross-lines."""
        records = np.cumsum(starts)
        pairs = np.sort((self[name] << 32) + records)  # the records that hold each value, in order
        steps = np.diff(pairs)
        shared = np.bincount(pairs[1:][steps == 1] & 0xFFFFFFFF)
        return bool(shared[shared >= 2].sum() > 0.3 * np.count_nonzero(steps[pairs[1:] & 0xFFFFFFFF > 1]))

    def counts_channels(self, starts: Mask) -> bool:
        """Whether the channel number runs one way through each record, and starts afresh with the next."""
        within, between = _steps_within_and_between(np.sign(np.diff(self["tracf"])), starts)
        way = np.sign(within.sum())
        return bool(way and (within != -way).all() and np.count_nonzero(between == way) <= len(between) // 10)

    def stays(self, place: tuple[str, str], other: tuple[str, str], starts: Mask) -> bool | None:
        """Whether one end of the ray path stays in place through each record; None if the coordinates do not tell."""
        moves = self.starts(*place)
        if (moves & ~starts).sum() > starts.sum() // 2:
            return False
        return True if self.is_set(*place) and (moves[1:].any() or self.changes(*other)) else None

    def offsets_start_afresh(self, starts: Mask) -> bool:
        """Neighbouring gathers cover the same offsets. Neighbouring bins of one shot do not."""
        rows = np.flatnonzero(starts)
        low, high = np.minimum.reduceat(self._offsets, rows), np.maximum.reduceat(self._offsets, rows)
        overlap = np.minimum(high[1:], high[:-1]) > np.maximum(low[1:], low[:-1])
        both_have_fold = (high > low)[1:] & (high > low)[:-1]
        return bool(2 * overlap.sum() > both_have_fold.sum())

    def offsets_scatter(self, starts: Mask) -> bool:
        """Whether the offsets often turn back within records, as those left over in a stack do."""
        within, _ = _steps_within_and_between(np.sign(np.diff(self._offsets)), starts)
        return bool(np.count_nonzero(within[1:] * within[:-1] < 0) > 0.4 * len(within))

    def position_jumps(self, starts: Mask) -> bool | None:
        """Whether the traces' place leaps back at each record, as a cube's does; None if no coordinates tell."""
        for east, north in (("cdpx", "cdpy"), ("sx", "sy")):
            within, between = _steps_within_and_between(np.hypot(np.diff(self[east]), np.diff(self[north])), starts)
            if len(between) and _median(within) > 0:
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
