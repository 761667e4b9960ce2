"""Header words as a tool sees them: by any of their names, in any format, and in true units."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from usp.arrays import Floats, Integers
from usp.errors import DataError
from usp.io.headers.tables import SCALARS, SEGY
from usp.io.headers.words import exact_factor, find_word
from usp.record import Record, Stream, Word
from usp.wording import located


class Header:
    """One word of a stream's trace headers. Coordinates, elevations and times are taken under their SEG-Y scalars."""

    def __init__(self, name: str, stream: Stream) -> None:
        self.word, self.name = find_word(name, stream), name
        scalar = None if stream.format.is_usp else SCALARS.get(self.word.name)
        self._scalar = None if scalar == "sctrh" and stream.format.name == "su" else scalar

    def read(self, record: Record) -> Floats:
        if self._scalar is None:
            return record.word(self.word).astype(np.float64)
        return record.scaled(self.word, SEGY[self._scalar])

    def write(self, record: Record, values: Floats | Integers | float) -> None:
        """Set it on each trace, rounded if need be. The plan must list it under `writes`."""
        record.has_new_words = True
        words: dict[Word, Floats] = {self.word: np.broadcast_to(np.asarray(values, np.float64), len(record))}
        if self.word.fallback is not None and not record.stream.format.is_usp:
            words[self.word.fallback] = words[self.word]  # a bin number goes into both of its SEG-Y words
        if self._scalar is not None:
            words = self._under_scalar(record, SEGY[self._scalar], words[self.word])
        for word, numbers in words.items():
            bounds, rounded = np.iinfo(word.kind), np.rint(numbers)
            if (wrong := ~((bounds.min <= rounded) & (rounded <= bounds.max))).any():
                problem = f"{word.name} holds {bounds.min} to {bounds.max}, and cannot take {numbers[wrong][0]:.10g}"
                raise DataError(located(record.number, record.positions[wrong], problem))
            word.view(record.headers, record.stream.order)[:] = rounded

    def _under_scalar(self, record: Record, scalar: Word, values: Floats) -> dict[Word, Floats]:
        """The words to store. If the present scalar would round the values, it changes, and all its words with it."""
        scalars = record.word(scalar)
        sizes = np.where(np.isin(np.abs(scalars), (10, 100, 1000, 10000)), np.abs(scalars), 1)
        stored = np.where(scalars < 0, values * sizes, values / sizes)
        if np.allclose(stored, np.rint(stored), 0, 1e-6) and np.abs(stored).max() <= np.iinfo(self.word.kind).max:
            return {self.word: stored}
        shared = {SEGY[name]: record.scaled(SEGY[name], scalar) for name, its in SCALARS.items() if its == scalar.name}
        shared[self.word] = values
        factor = exact_factor(np.concatenate(list(shared.values())), self.word)
        scaled = {word: its * factor for word, its in shared.items()}
        return scaled | {scalar: np.full(len(record), -factor if factor > 1 else 1.0)}


def value_reader(name: str, stream: Stream) -> Callable[[Record], Floats]:
    """What gives each trace's value of a header word, or its position as `record` or `trace`."""
    if name.lower() == "record":
        return lambda record: np.full(len(record), float(record.number))
    if name.lower() == "trace":
        return lambda record: record.positions.astype(np.float64)
    return Header(name, stream).read
