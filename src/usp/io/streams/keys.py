"""Choosing the header word that divides SEG-Y or SU traces into records, where the user has named none."""

from typing import NamedTuple

import numpy as np

from usp.errors import Warn
from usp.io.headers.tables import SEGY
from usp.io.streams.look import Look, cuts, growing_looks, typical_length
from usp.io.streams.reader import Traces
from usp.io.streams.sorting import BIN, SHORTEST_LIKELY_LINE, Candidate, rank
from usp.record import Stream, Word

_CONVINCING_RECORDS = 5
_FEWEST_FOR_DOUBT = 8  # traces; fewer show too few signs for the scores to be compared
_CLEAR_LEAD, _SURE_LEAD = 7, 28  # points: to take a key with no warning, and to stop looking
_RECORD_WORDS = ("fldr", "cdp", "iline", "ep", "xline")  # the preferred first, where they mark the same records


class Choice(NamedTuple):
    """A record ends where `key` or `outer` changes. `other` is a value for --key that is plausible too."""

    key: Word | None
    outer: Word | None = None
    other: str | None = None


class KeyHint(NamedTuple):
    """The header word by which a tool's parameters name records, such as bdmute's -hw.

    `suits_single_traces` says whether the parameters would still make sense if each trace were a record.
    """

    word: str
    suits_single_traces: bool


def choose_key(stream: Stream, traces: Traces, named: Word | None = None, single_traces: bool = False) -> Choice:
    """The declared record key, or a guess from the first traces. `named` and `single_traces` are a tool's `KeyHint`."""
    for look in growing_looks(stream, traces):
        choice, is_sure = _declared(stream, look) or _guess(look)
        if is_sure:
            break
    return choice if named is None else _adjust_to_named_word(look, choice, named, single_traces)


def _declared(stream: Stream, look: Look) -> tuple[Choice, bool] | None:
    """Other programs keep our declaration while they sort or stack the traces, so the headers must bear it out."""
    if (words := stream.declared_key) is None:
        return None
    key, outer, *_ = *words, None, None
    choice, are_single = Choice(key, outer), len(look) > 1 and look.starts(*words).all()
    if not stream.axes.letters:
        return choice, True
    if (not words and look.is_prestack) or look.comes_back(*words) or (are_single and not look.changes("offset")):
        return None
    if words and not look.is_set(*words):
        return None if look.is_complete else (choice, False)
    return choice, not are_single


def _guess(look: Look) -> tuple[Choice, bool]:
    best, *others = rank(look)
    is_sure = not others or best.score - others[0].score >= _SURE_LEAD
    is_sure &= bool(best.starts.sum() >= _CONVINCING_RECORDS) and not _may_be_survey_edge(look, best)
    others = [other for other in others if other.starts[1:].any() or best.may_be_one_line]
    if len(look) < _FEWEST_FOR_DOUBT and best.starts[1:].any():
        others = []
    lead = best.score - others[0].score if others else np.inf
    key, outer, *_ = [*(SEGY[name] for name in _key_words(look, best)), None, None]
    other = None if lead >= _CLEAR_LEAD else _key_words(look, others[0])[0] if others[0].starts[1:].any() else "none"
    return Choice(key, outer, other), is_sure


def _may_be_survey_edge(look: Look, best: Candidate) -> bool:
    """Whether the traces seen so far may be unlike those to come."""
    if best.words[0] in BIN or best.kind == "lines":  # the far end of a long spread, or a survey's single-fold rim
        offsets_vary = look.changes("offset") or (look.changes("gx", "gy") and not look.changes("sx", "sy"))
        if offsets_vary and (best.kind == "lines" or not look.is_prestack):
            return True
    is_short = best.kind != "CMP gathers" and typical_length(best.starts) < SHORTEST_LIKELY_LINE
    return is_short and look.changes(*BIN) and not look.comes_back(*BIN)  # the first line of a stacked cube


def _key_words(look: Look, candidate: Candidate) -> list[str]:
    """The key, and any outer key, for a candidate. Of several words that mark its records, the usual one is taken."""
    words = sorted(candidate.words, key=lambda name: -look.starts(name).sum())
    same = [name for name in _RECORD_WORDS if np.array_equal(look.starts(name), candidate.starts)]
    if candidate.starts[1:].any():
        return words if len(words) > 1 and not look.is_set("fldr", "cdp") else [(same or words)[0], *words[1:]]
    if not look.is_complete:  # a word that is constant so far may yet change
        lines = [name for name in BIN[1:] if name in same and look.is_set(name) and not look.is_prestack]
        if likeliest := lines[:1] or words:
            return likeliest
        same.sort(key=lambda name: not look.is_set(name))
    is_stack = look.is_monotonic("cdp") and not look.is_set("offset")
    has_left_overs = not words and any(look.divides(name) for name in _RECORD_WORDS)
    return [] if is_stack or has_left_overs or same == ["xline"] else same[:1]


def _adjust_to_named_word(look: Look, choice: Choice, named: Word, single_traces: bool) -> Choice:
    """Adjust the guessed key for a tool whose parameters name records by the `named` word.

    Where that word could number records but changes within them, it is given as the `other` key, so the tool warns.
    """
    if named.fallback is not None:
        own = named._replace(fallback=None)
        named = own if look.is_set(own) else named.fallback
    guessed = [word for word in (choice.key, choice.outer) if word is not None]
    if named in guessed:
        return choice._replace(other=None)
    if named.name == choice.other:
        return Choice(named)
    if not (look.is_complete or look.changes(named, *guessed)):  # either may change past the end of the look
        return choice._replace(outer=named) if guessed else choice._replace(key=named)
    by_name = look.starts(named)
    if not cuts(by_name, look.starts(*guessed)):
        return choice
    # Shots and gathers stay whole, and each goes by its first trace's value, as it does in USP.
    are_gathers = look.is_prestack and look.changes(*guessed)
    has_runs = typical_length(by_name) >= 2
    if (has_runs and not look.comes_back(named)) if are_gathers else (has_runs or single_traces):
        return Choice(named)
    return choice if are_gathers and named.name not in _RECORD_WORDS else choice._replace(other=named.name)


def warn_of_other_key(stream: Stream, warn: Warn) -> None:
    """For a command whose result depends on how the traces are grouped."""
    if stream.other_key is not None:
        own = "none" if stream.key is None else stream.key.name
        taken = "as one record" if stream.key is None else f"by {own}"
        warn(
            f"the traces are grouped {taken}, but their headers suit --key {stream.other_key} too, and the result "
            f"depends on it; settle it with --key {stream.other_key} or --key {own}"
        )
