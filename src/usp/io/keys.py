"""Choosing the record key of SEG-Y and SU data from their first trace headers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from usp.arrays import Bytes, Integers
from usp.io.reader import Traces
from usp.io.words import SEGY
from usp.limits import MEGABYTE
from usp.record import Stream, Word

_CANDIDATES = [SEGY[name] for name in ("fldr", "cdp", "iline", "ep")]
_FIRST_LOOK = 64  # traces; the look doubles until it settles the matter
_LONGEST_LOOK_BYTES = 32 * MEGABYTE
_CONVINCING_RUNS = 5


def _growing_looks(stream: Stream, traces: Traces) -> Iterator[tuple[Bytes, bool]]:
    """The first 64, 128, ... headers, and whether those are all there are. The same for a file and a pipe."""
    most = max(_LONGEST_LOOK_BYTES // stream.trace_bytes, 2)
    step = max(1, 2 * MEGABYTE // stream.trace_bytes)
    headers: list[Bytes] = []
    seen, wanted = 0, min(_FIRST_LOOK, most)
    while True:
        while seen < wanted and (block := traces.read(min(wanted - seen, step))) is not None:
            headers.append(block[:, :240].copy())
            seen += len(block)
        yield np.concatenate(headers)[:wanted], seen < wanted
        if seen < wanted or wanted == most:
            return
        wanted = min(2 * wanted, most)


def choose_key(stream: Stream, traces: Traces) -> Word | None:
    """The candidate with the shortest median run of two traces or more; None if the data are one record."""
    key = None
    for seen, complete in _growing_looks(stream, traces):
        live = stream.live(seen)
        headers = seen[live] if live.any() else seen  # dead traces often have blank headers
        values = {word: stream.read_word(headers, word) for word in _CANDIDATES}
        runs = {word: _run_lengths(values[word]) for word in _CANDIDATES}
        medians = {word: _median(runs[word]) for word in _CANDIDATES}
        # If records are longer than the look, a word that is set says more than one that is 0 so far.
        merits = {word: (medians[word], not complete and not values[word].any()) for word in _CANDIDATES}
        key = min((word for word in _CANDIDATES if medians[word] >= 2), key=merits.__getitem__, default=None)
        if _is_2d_stack(stream, headers):
            key = None
        if key is not None and len(runs[key]) >= _CONVINCING_RUNS:
            break
    return key


def _run_lengths(values: Integers) -> Integers:
    return np.diff(np.flatnonzero(np.diff(values)), prepend=-1, append=len(values) - 1)


def _median(runs: Integers) -> float:
    ordered = np.sort(runs)  # np.median would cost every start-up the import of numpy.ma
    return float(ordered[len(runs) // 2] + ordered[(len(runs) - 1) // 2]) / 2


def _is_2d_stack(stream: Stream, headers: Bytes) -> bool:
    steps = np.diff(stream.read_word(headers, SEGY["cdp"]))
    return (
        not stream.read_word(headers, SEGY["offset"]).any()
        and not np.diff(stream.read_word(headers, SEGY["iline"])).any()
        and bool((steps > 0).all() or (steps < 0).all())
    )
