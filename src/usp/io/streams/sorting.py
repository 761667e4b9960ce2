"""Ranking the header words that may divide traces into shots, gathers or lines.

A word that changes in runs is not enough: shots carry bin numbers, stacks carry left-over shot numbers, and a line
through a cube climbs its in-lines in steps. So each candidate key is scored by how the other words move within and
between its records. One undivided line scores 0, and is what the others have to beat.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from usp.arrays import Mask
from usp.io.streams.look import Look, cuts, typical_length
from usp.io.streams.points import POINTS

BIN, SOURCE, RECEIVER = ("cdp", "iline", "xline"), ("sx", "sy"), ("gx", "gy")
_LEAST_MEAN_LENGTH = 1.3  # traces
SHORTEST_LIKELY_LINE = 10  # traces; shorter runs along a stack are shot points

_KEYS: dict[str, list[tuple[str, ...]]] = {
    "shots": [("fldr",), ("ep",), SOURCE],
    "receiver gathers": [RECEIVER, ("tracf",)],
    "CMP gathers": [("cdp",), ("xline", "iline")],
    "offset sections": [("offset",)],
    "lines": [("iline",), ("xline",), ("cdp",), ("fldr",)],
}


class Candidate(NamedTuple):
    """A record ends where one of the `words` changes. `starts` marks the first trace of each."""

    score: int
    kind: str
    words: tuple[str, ...]
    starts: Mask
    signs: list[str]

    @property
    def may_be_one_line(self) -> bool:
        """Whether something runs straight on through its records, as it does along a stack."""
        return not self.starts[1:].any() or any(
            sign.endswith(("run on", "runs on", "single fold")) for sign in self.signs
        )


def rank(look: Look) -> list[Candidate]:
    """The best candidate for each grouping of the traces that the headers allow, the likeliest first."""
    scored = [
        Candidate(sum(POINTS.get(kind, {}).get(sign, 0) for sign in signs), kind, words, starts, signs)
        for kind, words, starts, signs in candidates(look)
    ]
    if any(one.words == ("fldr",) and not one.may_be_one_line for one in scored):
        scored = [one for one in scored if one.starts[1:].any()]
    best: dict[bytes, Candidate] = {}
    for candidate in sorted(scored, key=lambda candidate: -candidate.score):
        best.setdefault(candidate.starts.tobytes(), candidate)
    return list(best.values())


def candidates(look: Look) -> Iterator[tuple[str, tuple[str, ...], Mask, list[str]]]:
    """Each kind of record that some words could mark: the kind, the words, the grouping and its signs."""
    yield "one line", (), look.starts(), []
    signs = cache(partial(_signs, look))
    is_one_shot_point = look.is_prestack and look.stays(SOURCE, RECEIVER, look.starts()) is True
    for kind, keys in _KEYS.items():
        for words in keys if kind == "shots" or not is_one_shot_point else ():
            if _may_mark_records(look, words):
                shown = [sign for sign, shows in signs(words).items() if shows]
                yield kind, words, look.starts(*words), [words[0], *shown]


def _may_mark_records(look: Look, words: tuple[str, ...]) -> bool:
    if words == ("tracf",) and look.changes(*RECEIVER):  # a channel of a rolling spread is no receiver
        return False
    if words == ("offset",) and not (look.changes("offset") and look.changes(*BIN, *SOURCE, "fldr", "ep")):
        return False
    is_stack = look.is_monotonic("cdp") and not look.changes("offset", "iline", "xline", *RECEIVER)
    if is_stack and typical_length(look.starts(*words)) < SHORTEST_LIKELY_LINE:  # left-over numbers
        return False
    is_set = look.is_set(*words) if words in (SOURCE, RECEIVER) else look.is_set(words[0])
    return is_set and len(look) >= _LEAST_MEAN_LENGTH * look.starts(*words).sum()


def _signs(look: Look, words: tuple[str, ...]) -> dict[str, bool]:
    """What the headers show of the records that these words mark."""
    starts = look.starts(*words)
    bins = [name for name in BIN if cuts(look.starts(name), starts)]
    shots = [name for name in ("fldr", "ep") if cuts(look.starts(name), starts)]
    runs_on = {name: look.runs_on(name, starts) for name in (*bins, *shots)}
    is_divided, has_grid = bool(starts[1:].any()), look.changes("iline") and look.changes("xline")
    leaps = has_grid and any(runs_on.get(name) is False for name in ("iline", "xline"))
    side_by_side = any(look.lie_side_by_side(name, starts) for name in bins)
    lengths, typical = np.diff(np.flatnonzero(starts), append=len(look)), typical_length(starts)
    source_stays, jumps = look.stays(SOURCE, RECEIVER, starts), look.position_jumps(starts)
    return {
        "undivided": not is_divided,
        "short": is_divided and typical < SHORTEST_LIKELY_LINE,
        "equal lengths": len(lengths) > 2 and (lengths[:-1] == typical).mean() > 0.8,  # the last may be cut short
        "one is long": lengths.max() > 1.5 * typical,
        "key returns": look.comes_back(*words),
        "source stays": source_stays is True,
        "source moves": source_stays is False,
        "receiver moves": look.stays(RECEIVER, SOURCE, starts) is False,
        "place jumps": jumps is True,
        "place runs on": jumps is False,
        "channels count": look.counts_channels(starts),
        "channels run on": look.runs_on("tracf", starts) is True,
        "one channel": look.is_set("tracf") and not look.changes("tracf"),
        "offsets vary": look.is_prestack,
        "one offset each": look.is_prestack and look.is_set("offset") and not cuts(look.starts("offset"), starts),
        "offsets scatter": look.is_prestack and look.offsets_scatter(starts),
        "offsets repeat": look.offsets_start_afresh(starts),
        "holds shots": any(look.divides(name) and not look.comes_back(name) for name in shots),
        "shots return": any(look.comes_back(name) for name in shots),
        "holds bins": bool(bins),
        "bins return": look.comes_back(*BIN),
        "single fold": look.starts(*BIN).mean() > 0.8 and not look.comes_back(*BIN),
        "side by side": side_by_side,
        "grid leaps": leaps,
        "crosses lines": "iline" in bins and "xline" in bins,
        "climbs grid": has_grid and is_divided and not (leaps or side_by_side),
        "bins run on": any(runs_on[name] for name in bins),
        "field records run on": bool(runs_on.get("fldr")),
        "source points run on": bool(runs_on.get("ep")),
        "one field record": look.is_set("fldr") and not look.changes("fldr"),
        "short in a stack": typical < SHORTEST_LIKELY_LINE and look.is_monotonic("cdp") and len(set(lengths)) > 2,
        "short, with one offset": typical < SHORTEST_LIKELY_LINE and bins == ["cdp"] and not look.is_prestack,
        "thin lines": leaps and typical < SHORTEST_LIKELY_LINE and lengths.min() > 1,
        "long runs of bins": typical >= SHORTEST_LIKELY_LINE and bins == ["cdp"] and look.is_monotonic("cdp"),
    }
