"""Finding a trace-header word by any of its names, and setting one safely."""

from __future__ import annotations

from typing import Any

import numpy as np

from usp.arrays import Floats, Integers, Mask
from usp.errors import ParameterError, Warn
from usp.io.headers.tables import SEGY, USP
from usp.record import Record, Stream, Word


def named(stream: Stream, mnemonic: str) -> Word:
    """The word that a USP mnemonic stands for in this stream. Outside USP, RecNum is the record key."""
    word = stream.format.word_for_mnemonic(mnemonic, stream.key)
    assert word is not None, f"{mnemonic} has no counterpart"
    return word


def find_word(name: str, stream: Stream) -> Word:
    """The word of this stream that a user means by a USP mnemonic, an SU name or a SEG-Y byte, in any case."""
    known, is_mnemonic = _known_word(name)
    format = stream.format
    word = format.word_for_mnemonic(known.name, stream.key) if is_mnemonic else format.word_for_segy(known)
    if word is None:
        raise ParameterError(
            f"header word {name} has no counterpart in {format.title} data; `usp info` lists the input's words"
        )
    return word


def _known_word(name: str) -> tuple[Word, bool]:
    """The word of that name, and whether it is USP's."""
    lowered = name.strip().lower()
    if lowered.isascii() and lowered.isdigit():
        return _at_byte(int(lowered[:9])), False
    if lowered in SEGY:
        return SEGY[lowered], False
    mnemonics = {mnemonic.lower(): word for mnemonic, word in USP.items()}
    if lowered in mnemonics:
        return mnemonics[lowered], True

    from difflib import get_close_matches

    from segyio import tracefield

    long_names = {key.lower(): byte for key, byte in tracefield.keys.items()}
    if lowered in long_names:
        return _at_byte(long_names[lowered]), False
    known = mnemonics | SEGY
    close = get_close_matches(lowered, known, n=1)
    remedy = f"did you mean {known[close[0]].name}?" if close else "give a USP mnemonic, an SU name or a SEG-Y byte"
    raise ParameterError(f"no header word is called {name}; {remedy}")


def word_at_byte(byte: int) -> Word | None:
    for word in SEGY.values():
        if word.offset == byte - 1:
            return word
    if 219 <= byte <= 239 and byte % 2:  # writers keep their own line numbers here, mostly in four bytes
        return Word(f"byte {byte}", byte - 1, "i4" if byte <= 237 else "i2")
    return None


def _at_byte(byte: int) -> Word:
    if word := word_at_byte(byte):
        return word
    nearest = min(SEGY.values(), key=lambda word: (word.offset >= byte, abs(word.offset - byte)))
    raise ParameterError(f"no SEG-Y header word starts at byte {byte}; {nearest.name} starts at {nearest.offset + 1}")


def store(record: Record, word: Word, values: Integers | Floats | int, warn: Warn, *, is_label: bool = False) -> None:
    """Set a word on every trace. A value that does not fit gets a warning, and never wraps round.

    A label (a record or bin number) that does not fit becomes 0, which stands for unset. A measurement becomes the
    nearest value that fits.
    """
    stored, given = word.view(record.headers, record.stream.order), np.asarray(values)
    if given.dtype.kind == "i" and not np.count_nonzero((cast := given.astype(stored.dtype)) != given):
        stored[:] = cast
        return
    bounds, rounded = np.iinfo(word.kind), np.rint(given.astype(np.float64))
    fitted: Floats = np.clip(rounded, bounds.min, bounds.max)
    misfits = fitted != rounded
    if misfits.any():
        outcome = "0" if is_label else "the nearest that fits"
        warn(f"{word.name} holds {bounds.min} to {bounds.max}; values that do not fit are written as {outcome}")
        fitted = np.where(misfits & is_label, 0, fitted)
    stored[:] = fitted


def whole(values: Floats, limitation: str, warn: Warn, tolerance: float = 1e-4) -> Floats:
    """The values rounded, with a warning of the `limitation` if that changes them."""
    rounded = np.rint(values)
    if np.abs(values - rounded).max() > tolerance:
        warn(f"{limitation}, so some are rounded")
    return rounded


def exact_factor(numbers: Floats, word: Word) -> int:
    """The least power of ten that makes the numbers whole, or else the greatest with which they fit the word."""
    largest = np.iinfo(word.kind).max
    factors = [factor for factor in (1, 10, 100, 1000, 10000) if np.abs(numbers).max() * factor <= largest] or [1]
    exact = (factor for factor in factors if np.allclose(numbers * factor, np.rint(numbers * factor), 0, 1e-6))
    return next(exact, factors[-1])


def with_scalar(scalar: str, **values: Floats) -> dict[str, Any]:
    """The words under the coarsest SEG-Y scalar that keeps them exact, or else the finest that fits."""
    factor = exact_factor(np.concatenate(list(values.values())), SEGY[next(iter(values))])
    return {word: value * factor for word, value in values.items()} | {scalar: -factor if factor > 1 else 1}


def number_record(record: Record, number: int, warn: Warn) -> None:
    """Give a record a number that keeps it apart from its neighbours in any format."""
    for mnemonic in ("RecNum", "PrRcNm"):
        store(record, named(record.stream, mnemonic), number, warn, is_label=True)


def number_traces(record: Record, warn: Warn) -> None:
    """Number the traces by their positions."""
    for mnemonic in ("TrcNum", "PrTrNm"):
        store(record, named(record.stream, mnemonic), record.positions, warn, is_label=True)


def number_usp_record(record: Record, number: int, warn: Warn) -> None:
    """Set RecNum and TrcNum, which only USP has, of a record that is made of other records' traces."""
    if record.stream.format.is_usp:
        store(record, USP["RecNum"], number, warn, is_label=True)
        store(record, USP["TrcNum"], record.positions, warn, is_label=True)


def record_label(record: Record, word: Word, live: Mask | None = None) -> int:
    """A word of the record's first live trace."""
    headers = record.opening_headers_given(live)
    return int(record.stream.read_word(headers if len(headers) else record.headers, word)[0])


def depth_point_word(stream: Stream) -> Word:
    """The CDP number, or in SEG-Y and SU the cross-line if the first live trace has only that."""
    word = named(stream, "DphInd")
    if word.fallback is None:
        return word
    own = word._replace(fallback=None)
    return own if stream.first_value(own) and not stream.first_value(word.fallback) else word.fallback


def is_filler(record: Record) -> Mask:
    """Which traces only fill a record up: they are not live, and have no samples, offset or receiver."""
    found: Mask = ~record.live
    if found.any():
        found &= ~np.any([record.word(named(record.stream, name)) for name in ("DstSgn", "RcPtXC")], axis=0)
        found[found] = ~record.samples[found].any(axis=1)
    return found


def has_bin_numbers(record: Record) -> bool:
    """Whether any trace has an in-line, cross-line or CDP number. What `ttds3d` writes has none."""
    return any(record.word(named(record.stream, mnemonic)).any() for mnemonic in ("LinInd", "DphInd"))


def channels(record: Record, highest: float) -> Integers | None:
    """The traces' channel numbers. None if they are not set, or all lie above the `highest` that the user names."""
    numbers = record.word(named(record.stream, "PrTrNm"))
    live = numbers[record.live]
    return numbers if len(live) and 0 < live.min() <= highest and (len(live) == 1 or np.ptp(live)) else None
