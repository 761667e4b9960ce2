"""A transform's `FirstSizes` as eight 16-bit words, which each format keeps in a place of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from usp.axes import BY_LETTERS, DISPERSION_IMAGE, GATHER, SPECTRA, Axes, FirstSizes
from usp.record import Stream

WORDS = 8
_FIRST_AXES = (GATHER, SPECTRA, DISPERSION_IMAGE)  # by their stored numbers
_MAY_VARY, _PACKED, _CARRIER = 0x100, 0x200, 0x400
MOST_CARRIERS = 0xFFFF // _CARRIER


def encode(stream: Stream) -> list[int]:
    """The letters of the axes, some flags, and three sizes in two halves each, the high one first."""
    first = stream.first_sizes
    flags = _FIRST_AXES.index(first.axes if first.axes.letters else GATHER)  # a declaration holds any others
    flags |= _MAY_VARY * first.may_vary | _PACKED * first.has_packed_headers
    flags |= _CARRIER * first.carriers
    halves = [half for size in (first.samples, first.traces, first.filled_traces) for half in divmod(size, 2**16)]
    return [int.from_bytes(stream.axes.letters.encode(), "big"), flags, *halves]


def decode(words: Sequence[int]) -> tuple[Axes, FirstSizes] | None:
    """None if the words are not those of a transform."""
    axes, flags = BY_LETTERS.get(words[0].to_bytes(2, "big").decode("latin-1")), words[1]
    first_axes, carriers = flags % _MAY_VARY, flags // _CARRIER
    if axes is None or not axes.is_transform or first_axes >= len(_FIRST_AXES):
        return None
    samples, traces, filled = (high << 16 | low for high, low in zip(words[2::2], words[3::2], strict=True))
    return axes, FirstSizes(
        samples, traces, filled, _FIRST_AXES[first_axes], bool(flags & _MAY_VARY), bool(flags & _PACKED), carriers
    )


def with_record_length(stream: Stream, length: int | None) -> Stream:
    """A SEG-Y or SU stream that is to be written. If it is a transform, its mark states the length of its records."""
    if not stream.axes.is_transform:
        return stream
    first = stream.first_sizes._replace(filled_traces=length or stream.first_sizes.filled_traces)
    return replace(stream, first_sizes=first, traces_per_record=None)
