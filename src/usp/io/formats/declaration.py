"""A declared record key and declared axes as 16-bit words, which each format keeps in a place of its own.

`docs/formats.md` has the layout.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import replace

from usp.axes import GATHER, Axes, Axis
from usp.io.headers.words import word_at_byte
from usp.record import Stream

WORDS = 36
KEY_WORDS = 2  # the first words, which hold the mark and the key
SHORT_WORDS = 12  # the first words, which are all that SU has room for
SHORT_TEXT = 2 * (SHORT_WORDS - 3)
_LAYOUT = struct.Struct(f">2sBBH{SHORT_TEXT}sff40s")
_MARK, _NO_KEY = b"dc", 0xFF
_LENGTH = "L"  # in a unit, for the data's unit of length


def text_of(axes: Axes) -> bytes:
    """The quantity and the unit across the traces, and then those down the samples unless they are times."""
    named = [axes.traces] if axes.samples == GATHER.samples else [axes.traces, axes.samples]
    text = ",".join(f"{axis.quantity},{axis.unit.format(length=_LENGTH)}" for axis in named)
    return b"" if axes.letters else text.encode()


def encode(stream: Stream) -> list[int]:
    """The words are all 0 if the stream declares nothing."""
    key, axes = stream.declared_key, stream.interval_axes
    if not (text := text_of(axes)) and key is None:
        return [0] * WORDS
    codes = [_NO_KEY, _NO_KEY] if key is None else [*(word.offset // 2 + 1 for word in key), 0, 0][:2]
    across, (start, rest) = axes.traces, (text[:SHORT_TEXT], text[SHORT_TEXT:])
    packed = _LAYOUT.pack(_MARK, *codes, across.count, start, across.first, across.step, rest)
    return list(struct.unpack(f">{WORDS}H", packed))


def is_marked(words: Sequence[int]) -> bool:
    return words[0] == int.from_bytes(_MARK)


def declared(stream: Stream, words: Sequence[int]) -> Stream:
    """The stream with what the words declare. Those that are left out count as 0."""
    if not is_marked(words):
        return stream
    packed = struct.pack(f">{len(words)}H", *words).ljust(_LAYOUT.size, b"\0")
    _, code, outer_code, count, start, first, step, rest = _LAYOUT.unpack(packed)
    if None not in (key := tuple(word_at_byte(2 * one - 1) for one in (code, outer_code) if one)):
        stream = replace(stream, declared_key=tuple(filter(None, key)))
    names = (start + rest).rstrip(b"\0").decode(errors="replace").replace("{", "").replace("}", "").split(",")
    if len(names) not in (2, 4):
        return stream
    across, *down = (Axis(names[at], _with_length(names[at + 1])) for at in range(0, len(names), 2))
    axes = Axes(down[0] if down else GATHER.samples, across.spaced(first, step, count))
    if stream.axes.is_transform:
        return replace(stream, first_sizes=stream.first_sizes._replace(axes=axes))
    return replace(stream, axes=axes)


def _with_length(unit: str) -> str:
    return "/".join("{length}" if part == _LENGTH else part for part in unit.split("/"))
