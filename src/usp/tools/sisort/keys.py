"""What the traces are sorted by."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from usp.methods.sort_table import SortTable
from usp.tool import DataError, Warn
from usp.tool.work import Floats, Header, Record, trace_offsets, words
from usp.tools.sisort import Sisort

Key = Callable[[Record], Floats]


class Sorting(NamedTuple):
    """A gather is a run of one value of all the `gather` keys, of which the first counts most."""

    gather: list[Key]
    within: list[Key]
    words: list[Header]  # that will mark the gathers, the finest first
    sets_word: bool = False  # whether the first of those is empty, and is to be filled in
    numbers_by_key: bool = True  # whether the last `gather` key is the gather's number, and not a place
    sign: int = 1  # of that key, which is turned over to sort downwards


def sorting_of(tool: Sisort, table: SortTable | None, first: Record, warn: Warn) -> Sorting:
    """The first record with a live trace shows which words are set."""
    stream = first.stream

    def found(*names: str) -> list[Header]:
        """Those of the words that the format has and the data set."""
        known = [name for name in names if stream.format.is_usp or name != "RecInd"]
        return [word for name in known if (word := Header(name, stream)).read(first)[first.live].any()]

    def named(kind: str) -> list[Header]:
        name = getattr(table, kind, "usual")
        return [] if name == "usual" else [Header(name, stream)]

    def by(marks: list[Header], within: Key) -> Sorting:
        is_place = marks[0].word.name in ("sx", "gx", "SrPtXC", "RcPtXC")
        return Sorting([word.read for word in marks[:: 1 if is_place else -1]], [within], marks, False, not is_place)

    if tool.words:
        headers = [Header(name.lstrip("+-"), stream) for name in tool.words]
        keys = [partial(_signed, word, name.startswith("-")) for word, name in zip(headers, tool.words, strict=True)]
        return Sorting([keys[0]], list(keys[1:]), headers[:1], sign=-1 if tool.words[0].startswith("-") else 1)
    offset = next((word.read for word in named("offset")), lambda record: trace_offsets(record, warn).values)
    has_ends = bool(found("sx", "sy") or found("gx", "gy")) and not stream.format.has_angles(first).any()
    points = named("depth_point") or found(words.depth_point_word(stream).name)
    midpoints = [partial(_midpoint, Header("s" + axis, stream), Header("g" + axis, stream)) for axis in "xy"]
    if tool.by_offset:
        along: list[Key] = [word.read for word in points] or list(midpoints)
        word = (named("offset") or [Header("offset", stream)])[0]
        if not offset(first).any():
            raise _lacks("offsets", "offset = 25 * trace")
        is_set = bool(word.read(first).any())
        return Sorting([word.read if is_set else lambda record: np.rint(offset(record))], along, [word], not is_set)
    if tool.by_depth_point:
        if points:
            is_cube = not named("depth_point") and found("DphInd" if stream.format.is_usp else "xline")
            return by(points + (found("LinInd") if is_cube else []), offset)
        if has_ends:
            return Sorting(list(midpoints), [offset], [Header("cdp", stream)], True, False)
        raise _lacks("depth points", "cdp = 2 * record + trace")
    kind, end = ("source", "s") if tool.by_source else ("receiver", "g")
    usual = ["RecInd"] if tool.by_receiver else ["SrcLoc", "PrRcNm"] if stream.format.is_usp else ["fldr", "ep"]
    if tool.by_source and stream.key is not None and stream.key.name == "ep":
        usual.reverse()
    if marks := named(kind) or found(*usual)[:1]:
        return by(marks, offset)
    if found("sx", "sy", "gx", "gy"):
        return by([Header(end + axis, stream) for axis in "xy"], offset)
    raise _lacks(f"{kind}s", f"{end}x = 25 * (record + trace)")


def _signed(word: Header, is_reversed: bool, record: Record) -> Floats:
    return -word.read(record) if is_reversed else word.read(record)


def _midpoint(source: Header, receiver: Header, record: Record) -> Floats:
    return ((source.read(record) + receiver.read(record)) / 2).round(5)


def _lacks(what: str, example: str) -> DataError:
    return DataError(
        f"the traces have no {what}, and no coordinates to give them; set them first, as with utop --set '{example}' "
        "or utop --table"
    )
