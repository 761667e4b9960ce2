"""Where eign's cards come from: a file, the command line, standard input, or eign.crd."""

import os
import re
from typing import NamedTuple

from usp.params.text import read_text
from usp.tool import ParameterError, Warn
from usp.tools.eign import Eign
from usp.tools.eign.cards import listing, standard_input
from usp.tools.eign.cards.deck import SAMPLE_DECK, Deck, format_deck, parse_deck
from usp.tools.eign.cards.search import typed_lines

_DEFAULT_FILE = "eign.crd"
_WAIT_S = 4.0  # for cards to come down a pipe
_BRIEF_WAIT_S = 1.0  # the same, when there is an eign.crd and no flag hints at other cards
_CARD = re.compile(rb"""([1-6])EIGN[ \t,;"]+[0-9]""", re.IGNORECASE)
_MARKER = re.compile(rb"^[ \t]*-eign\.crd", re.MULTILINE)


class Cards(NamedTuple):
    deck: Deck
    origin: str  # for the listing
    path: str | None = None  # a file that the run must not overwrite
    seed: int | None = None  # of the run whose listing this is


def parse_cards(content: str, source: str, warn: Warn) -> tuple[Deck, int | None]:
    """The deck in some text and, if that is a listing, the seed of its run."""
    parts = listing.split_listing(typed_lines(content, source))
    deck = parse_deck(parts.lines, source, warn)
    if parts.as_read and [line.text for line in parts.as_read] != format_deck(deck):
        warn(f"{source} has two decks that differ; the one under {listing.ECHO!r} is used, not {listing.AS_READ!r}")
    if parts.varies:
        warn(
            f"{source} lists a run in which --energy chose the eigenvectors for each record; its cards take the "
            f"first record's {len(deck.orders)} for all, so the output will differ"
        )
    return deck, parts.seed


def read_cards(tool: Eign, warn: Warn) -> Cards:
    def cards(content: str, source: str, origin: str, path: str | None = None) -> Cards:
        deck, seed = parse_cards(content, source, warn)
        return Cards(deck, origin, path, seed)

    path, inline, stdin = tool.cards_path, tool.inline_cards, standard_input.NAME
    is_free = tool.has_shell and standard_input.is_free(tool.input_path)
    if path:
        tool.warn_unused(warn, "beside -C with a file", Eign.inline_cards)
        if path == "-" and not os.path.exists(path):
            if not is_free:
                raise ParameterError(
                    "-C- takes the cards from a pipe or a here-document; give one, and name the data with -N"
                )
            return cards(standard_input.read_all(), stdin, stdin, "/dev/stdin")
        return cards(read_text(path), path, f"the file {path}", path)
    if inline and inline.strip():
        return cards(inline, "inline cards", "the command line (inline, after -eign.crd)")
    has_default = os.path.exists(_DEFAULT_FILE)
    if is_free and _is_worth_reading(tool, warn, has_default=has_default):
        content = standard_input.read_all()
        if content.strip():
            return cards(content, stdin, stdin, "/dev/stdin")
    if not has_default:
        raise ParameterError(
            "there are no cards; give --fan velocity, -C file, --train region, or a deck like this after -eign.crd "
            "(or, where eign itself reads -N, on standard input with a bare -C)",
            SAMPLE_DECK,
        )
    warn(f"no cards were given, so the file {_DEFAULT_FILE} is used; if that is meant, say -C{_DEFAULT_FILE}")
    origin = f"the file {_DEFAULT_FILE} in the working directory, as no others were given"
    return cards(read_text(_DEFAULT_FILE), _DEFAULT_FILE, origin, _DEFAULT_FILE)


def _is_worth_reading(tool: Eign, warn: Warn, *, has_default: bool) -> bool:
    """Whether to read standard input for cards.

    A job that relies on eign.crd may have an idle pipe there, or the list that a `while read` loop is working through.
    Reading would hang on the first, and use up the second.
    """
    is_promised = tool.has(Eign.cards_path) or tool.has(Eign.inline_cards)
    if has_default:
        return standard_input.shows(_has_cards, _WAIT_S if is_promised else _BRIEF_WAIT_S)
    if standard_input.is_ready(_WAIT_S):
        return True
    if is_promised:
        warn("still waiting for the cards on standard input")
    return is_promised


def _has_cards(start: bytes) -> bool:
    """One card's name is not enough, as a list of files may hold `line1eign 5`."""
    start = start.replace(b"\0", b"")  # as UTF-16 has
    return len(set(_CARD.findall(start))) > 1 or _MARKER.search(start) is not None
