"""The headers and mutes of a regular spread, made from those of the traces that were recorded."""

from __future__ import annotations

import numpy as np

from usp.methods.slant import Carried
from usp.tool import Warn
from usp.tool.work import Floats, Header, Mask, Record, Stream, trace_offsets, words


class RegularSpread:
    def __init__(self, offsets: Floats, stream: Stream) -> None:
        self.offsets, self._stream = offsets, stream
        self._coordinates = [Header(name, stream) for name in ("sx", "sy", "gx", "gy")]
        self._labels = {Header("offset", stream): offsets}
        if stream.format.is_usp:
            self._labels[Header("DstUsg", stream)] = np.abs(offsets)
        self.words = (*self._labels, *self._coordinates)

    def record_for(self, recorded: Record, carried: Carried, warn: Warn) -> tuple[Record, Mask]:
        """Traces of zeros with the headers of the nearest recorded ones, and which of their samples are not muted."""
        zeros, rows = np.zeros((len(self.offsets), self._stream.samples)), np.flatnonzero(carried.is_carrier)
        if len(rows):
            nearest = np.abs(self.offsets[:, None] - carried.offsets).argmin(axis=1)
            result = recorded.with_samples(zeros, self._stream, rows[nearest])
            self._move(result, recorded, carried.offsets[nearest])
            if np.ptp(self.offsets) < 0.01 * np.ptp(carried.offsets):
                warn("the regular spread is under a hundredth of the recorded one; here -p and -P are offsets")
            unmuted = carried.unmuted[nearest]
        else:
            result, unmuted = recorded.with_samples(zeros, self._stream, np.zeros(len(zeros), int)), zeros != 0
        for word, values in self._labels.items():
            word.write(result, values)
        words.number_usp_record(result, words.record_label(result, words.named(self._stream, "RecNum")), warn)
        return result, unmuted

    def _move(self, result: Record, recorded: Record, old_offsets: Floats) -> None:
        """Along the line from source to receiver. A shared source or receiver stays, or else the midpoint."""
        live, found = recorded.live, trace_offsets(recorded, lambda _: None)
        if found.vectors is None:
            return
        vectors, offsets = found.vectors[:, live], found.values[live]
        farthest = np.abs(offsets).argmax()
        sources, receivers = np.split(np.array([word.read(result) for word in self._coordinates]), 2)
        directions = np.broadcast_to(vectors[:, [farthest]] / (offsets[farthest] or 1), sources.shape).copy()
        np.divide(receivers - sources, old_offsets, out=directions, where=old_offsets != 0)
        places = np.array([word.read(recorded)[live] for word in self._coordinates])
        sources_move, receivers_move = (np.ptp(points, axis=1).any() for points in np.split(places, 2))
        share = 0 if not sources_move else 0.5 if receivers_move else 1
        change = directions * (self.offsets - old_offsets)
        moved = np.vstack([sources - share * change, receivers + (1 - share) * change])
        for word, values in zip(self._coordinates, moved, strict=True):
            word.write(result, values.round(2))
