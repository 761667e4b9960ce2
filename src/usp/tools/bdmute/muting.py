"""What bdmute does with a record, wherever its picks come from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from usp.tool import EVERYTHING, DataError, Warn
from usp.tool.work import Floats, Mask, Notes, Record, Shape, Stream, Word, offset_word, trace_offsets, words
from usp.tools.bdmute import Bdmute


def kept_shape(tool: Bdmute) -> Shape:
    return Shape(traces=None if tool.kept_traces == EVERYTHING else tool.kept_traces.size)


def record_word(stated: str | None, stream: Stream, warn: Warn) -> Word | None:
    """The word that the picks' record values refer to, or None if they are positions. `stated` is the value of -hw."""
    name = stated or "RecNum"
    word = words.find_word(name, stream)
    if stated is None and stream.first_value(word) == 0:
        warn(f"{word.name} is 0 on the first record, so records go by position; -hw names another word")
        return None
    if word.name == "fldr" and stream.key is None and name.lower() == "recnum":
        return None  # the data are one record, whatever their field record numbers do
    return word


class Muting:
    """With `by_position`, the picks' record values are positions in the input, whatever the headers say."""

    def __init__(self, tool: Bdmute, stream: Stream, notes: Notes, *, by_position: bool = False) -> None:
        self._tool, self._stream = tool, stream
        self._word = None if by_position else record_word(tool.given.get(Bdmute.word.key), stream, notes.warn)
        self._name = "position" if self._word is None else self._word.name
        self._offset_word = offset_word(stream)

    def _say_mute(self, notes: Notes) -> None:
        tool = self._tool
        notes.say(f"mute {tool.mute}, ramp {tool.ramp_ms:g} ms, offsets up to {tool.spared_offset:g} unmuted")
        if tool.shift_ms:
            notes.say(f"mute shifted by {tool.shift_ms:g} ms from the picks")

    def _value(self, record: Record, live: Mask | None = None) -> int:
        """What the picks call this record."""
        return record.number if self._word is None else words.record_label(record, self._word, live)

    def _offsets(self, record: Record, live: Mask, notes: Notes) -> Floats:
        tool = self._tool
        if tool.from_near_trace or tool.by_offset or tool.has(Bdmute.spared_offset):
            return trace_offsets(record, notes.warn, live).values
        # All that matters now is which offsets are 0, and a word that is not 0 settles that at less cost.
        stated = record.word(self._offset_word).astype(np.float64)
        return stated if stated.all() else trace_offsets(record, lambda _: None).values

    def _mute_times(self, record: Record, live: Mask, offsets: Floats, picks_ms: Floats) -> Floats:
        """The mute's time on each trace in ms, or NaN for a trace that is left alone."""
        tool, distances, word = self._tool, np.abs(offsets), self._offset_word
        times = picks_ms + tool.shift_ms
        opening = record.opening_headers_given(live)
        is_stack = not tool.has(Bdmute.spared_offset) and not self._stream.read_word(opening, word).any()
        if is_stack and record.word(word)[live].any():
            raise DataError(
                f"record {record.number} has no offsets on its first {record.skipped} traces, which were muted as a "
                "stack, but has some later; say with -md0 or -md-1 whether zero offsets are spared"
            )
        if not is_stack or distances[live].any():  # -md's default would spare the whole of a stack
            times[distances <= tool.spared_offset] = np.nan
        times[~live] = np.nan
        return times

    def _kept(self, record: Record) -> Record:
        kept = self._tool.kept_traces
        if kept == EVERYTHING:
            return record
        return replace(record, block=record.block[kept.within(len(record), record.skipped)])
