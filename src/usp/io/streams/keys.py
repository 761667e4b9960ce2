"""Choosing the header word that divides SEG-Y or SU traces into records, where the user has named none."""

from typing import NamedTuple

from usp.errors import Warn
from usp.io.headers.tables import SEGY
from usp.io.streams.look import Look, cuts, growing_looks, typical_length
from usp.io.streams.reader import Traces
from usp.io.streams.sorting import RECORD_WORDS, recognise
from usp.record import Stream, Word

_CONVINCING_RECORDS = 5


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
    """Guess the record key from the first traces. `named` and `single_traces` come from a tool's `KeyHint`."""
    for look in growing_looks(stream, traces):
        found = recognise(look)
        if look.starts(*found.words).sum() >= _CONVINCING_RECORDS and not (found.is_tentative or found.other):
            break
    choice = Choice(SEGY.get(found.key or ""), SEGY.get(found.outer or ""), found.other)
    return choice if named is None else _adjust_to_named_word(look, choice, named, single_traces)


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
    return choice if are_gathers and named.name not in RECORD_WORDS else choice._replace(other=named.name)


def warn_of_other_key(stream: Stream, warn: Warn) -> None:
    """For a command whose result depends on how the traces are grouped."""
    if stream.other_key is not None:
        own = "none" if stream.key is None else stream.key.name
        taken = "as one record" if stream.key is None else f"by {own}"
        warn(
            f"the traces are grouped {taken}, but their headers suit --key {stream.other_key} too, and the result "
            f"depends on it; settle it with --key {stream.other_key} or --key {own}"
        )
