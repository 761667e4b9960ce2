"""The overview of a line, from its trace headers: a map, the fold, and any header word against the trace."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from usp.arrays import Bytes, Floats, Integers
from usp.errors import UspError
from usp.io.headers import words
from usp.io.headers.values import Header
from usp.record import Record
from usp.viewer.frames import label_word
from usp.viewer.survey import Survey

Json = dict[str, Any]

MOST_POINTS = 12_000  # of one colour in a chart
_TRACES_A_STEP = 8192
_SECONDS_AN_ANSWER = 0.3  # a large file is read over several answers, and the page draws each
_FARTHEST = 1e5  # from the other end of its trace; beyond that, a place at (0, 0) was never filled in
_TRACE = "Trace in the file"


class _Fold:
    """How many live traces each bin has. Of too many bins only some are kept, and their counts stay exact."""

    def __init__(self) -> None:
        self.bins: Integers = np.zeros(0, np.int64)
        self.counts: Integers = np.zeros(0, np.int64)
        self.firsts: Integers = np.zeros(0, np.int64)  # the first trace of each
        self.one_in = 1

    def add(self, bins: Integers, traces: Integers) -> None:
        self.bins, first, which = np.unique(np.append(self.bins, bins), return_index=True, return_inverse=True)
        self.counts = np.bincount(which, np.append(self.counts, np.ones(len(bins)))).astype(np.int64)
        self.firsts = np.append(self.firsts, traces)[first]
        lots = (self.bins.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(32)  # Fibonacci hashing
        while (kept := lots < 2**32 // self.one_in).sum() > MOST_POINTS:
            self.one_in *= 2
        self.bins, self.counts, self.firsts = self.bins[kept], self.counts[kept], self.firsts[kept]


class Overview:
    """It keeps the headers of one trace from each of equal runs. A fixed step would keep meeting the same channels."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._lock, stream = survey, threading.Lock(), survey.stream
        self._total, self._read, self._damage = survey.total_traces, 0, ""
        edges = np.linspace(0, self._total, min(self._total, MOST_POINTS) + 1).astype(np.int64)
        self._chosen = np.random.default_rng(0).integers(edges[:-1], edges[1:])
        self._headers: list[Bytes] = [np.zeros((0, stream.samples_start), np.uint8)]
        depth_point, self._fold = words.depth_point_word(stream), _Fold()
        self._has_bins = label_word(stream) is None or any(
            survey.read(number, survey.positions(number)).word(depth_point).any() for number in {1, survey.count(2)}
        )
        self._counted_by = depth_point if self._has_bins else words.named(stream, "RecNum")

    def _read_on(self) -> None:
        stream, deadline = self._survey.stream, time.monotonic() + _SECONDS_AN_ANSWER
        while self._read < self._total and not self._damage and time.monotonic() < deadline:
            blocks = []
            try:
                for block in self._survey.headers(range(self._read, min(self._read + _TRACES_A_STEP, self._total))):
                    blocks.append(block)
            except UspError as error:
                self._damage = str(error)
            record, start = Record(stream, np.concatenate([self._headers[0], *blocks])), self._read
            self._read += len(record)
            self._headers.append(
                record.block[self._chosen[(start <= self._chosen) & (self._chosen < self._read)] - start]
            )
            lines = record.word(words.named(stream, "LinInd")).astype(np.int64) * self._has_bins
            bins, live = (lines << 32) + record.word(self._counted_by) + 2**31, record.live
            self._fold.add(bins[live], start + 1 + np.flatnonzero(live))

    def answer(self, name: str | None) -> Json:
        """Each point has its trace, counted from 1 through the file. `name` is the header word to draw."""
        with self._lock:
            self._read_on()
            record = Record(self._survey.stream, np.concatenate(self._headers))
            fold, read = self._fold_chart(), self._read
        traces, stream = self._chosen[: len(record)] + 1, record.stream
        names = [name for name, word in stream.format.words.items() if record.word(word).any()]
        usual = words.find_word("offset", stream).name
        name = name or (usual if usual in names or not names else names[0])
        graph = _chart(f"{name} of each trace", _TRACE, name, {"": (traces, Header(name, stream).read(record), traces)})
        is_done = read == self._total or bool(self._damage)
        remarks = [
            "" if is_done else f"Reading the headers: {100 * read // self._total}%",
            f"Thinned to {MOST_POINTS} of the {self._total} traces, so an odd one may be missed; the fold counts all"
            if self._total > MOST_POINTS
            else "",
            self._damage,
        ]
        charts = {"map": _map(Record(stream, record.block[record.live]), traces[record.live]), "fold": fold}
        answer = {"charts": charts | {"graph": graph}, "words": list(dict.fromkeys([*names, name])), "word": name}
        return answer | {"isDone": is_done, "remark": ". ".join(filter(None, remarks))}

    def _fold_chart(self) -> Json:
        fold, name = self._fold, self._counted_by.name
        numbers = (fold.bins & 0xFFFFFFFF) - 2**31
        if not numbers.any():
            return _chart("No fold, as there are no depth points; utop --set can number them", "", "", {})
        title = "Fold" if self._has_bins else "Live traces in each record, as there are no depth points"
        title += ", on each in-line" if len(np.unique(fold.bins >> 32)) > 1 else ""
        title += f", for one in {fold.one_in}" if fold.one_in > 1 else ""
        return _chart(title, name, "Live traces", {"": (numbers, fold.counts, fold.firsts)}) | {"hasZero": True}


def _chart(title: str, across: str, up: str, series: Mapping[str, tuple[Floats | Integers, ...]]) -> Json:
    plain = [
        {"name": name, "x": x.tolist(), "y": y.tolist(), "traces": traces.tolist()}
        for name, (x, y, traces) in series.items()
    ]
    return {"title": title, "across": across, "up": up, "series": plain}


def _map(record: Record, traces: Integers) -> Json:
    """Where a map would show nothing, or one straight row, a chart that spreads the traces out takes its place."""
    stream = record.stream
    sources, receivers, centres = (
        np.array([Header(end + axis, stream).read(record) for axis in "xy"]) for end in ("s", "g", "cdp")
    )
    if sources.any() or receivers.any():
        places = {"Midpoints": (sources + receivers) / 2, "Receivers": receivers, "Sources": sources}
        if not (sources.any() and receivers.any()) and np.abs(sources - receivers).min(axis=1).max() > _FARTHEST:
            places = {"Sources": sources} if sources.any() else {"Receivers": receivers}
    elif (centres != centres[:, :1]).any() and stream.format.name != "su":  # SU keeps other things in those bytes
        places = {"Midpoints": centres}
    else:
        word, offsets = words.depth_point_word(stream), Header("offset", stream).read(record)
        if record.word(word).any() and offsets.any():
            title = "No coordinates: offset against depth point"
            return _chart(title, word.name, "Offset", {"": (record.word(word), offsets, traces)})
        return _chart("No map, as the headers have no coordinates", "", "", {})
    unit = f" ({stream.length_unit})" if stream.length_unit and not stream.format.has_angles(record).any() else ""
    labels, extents = [f"X{unit}", f"Y{unit}"], np.ptp(np.hstack(list(places.values())), axis=1)
    if extents.all():
        return _chart("Map", labels[0], labels[1], {name: (*xy, traces) for name, xy in places.items()}) | {
            "isToScale": True
        }
    along = int(extents.argmax())
    series = {name: (xy[along], traces, traces) for name, xy in places.items()}
    return _chart("Places along the line", labels[along], _TRACE, series)
