"""The parts of eign's listing that matter when it is read back as a deck."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from usp.params.text import Line
from usp.tools.eign.cards.card import WIDTH

# Users keep their listings, so these must always be recognised.
ORIGIN = "cards from "
ECHO = "Cards:"
AS_READ = "As read:"
EQUIVALENT = "Equivalent cards:"
EQUIVALENT_FOR_RECORD = "Equivalent cards for this record:"

_NAMES_A_FILE = ("input: ", ORIGIN)
_CARD = re.compile(r"[1-6]EIGN", re.IGNORECASE)
_SEED = re.compile(r"seed ([0-9]{1,18})")
_VECTOR_COUNT = re.compile(r"record [0-9]+: [0-9]+ training vectors, ([0-9]+) eigenvectors")
_TAB = 8


class Listing(NamedTuple):
    lines: Sequence[Line]  # the deck, once
    as_read: Sequence[Line] = ()  # its second copy, which -V adds
    seed: int | None = None
    varies: bool = False  # --energy took different numbers of eigenvectors in different records


def split_listing(lines: Sequence[Line]) -> Listing:
    """Take apart a listing. Any other deck comes back as it is."""
    if not any(line.text in (ECHO, EQUIVALENT, EQUIVALENT_FOR_RECORD) for line in lines):
        return Listing(lines)
    deck, as_read, heading, seed, counts = [], [], "", None, set()
    for line in lines:
        if not _CARD.match(line.text):
            heading = line.text
            if found := _SEED.fullmatch(line.text):
                seed = int(found[1])
            elif found := _VECTOR_COUNT.match(line.text):
                counts.add(found[1])
            elif not line.text.startswith(_NAMES_A_FILE):
                deck.append(line)
        elif heading == AS_READ:
            as_read.append(line)
        else:
            deck.append(_with_tabs(line) if heading == ECHO else line)
    return Listing(deck, as_read, seed, len(counts) > 1)


def _with_tabs(line: Line) -> Line:
    """Older listings echo tabs as blanks, which hides a spreadsheet's empty cells."""
    words = list(re.finditer(r"\S+", line.text))[1:]
    if any(word.start() % _TAB for word in words) or all(word.end() % WIDTH == 0 for word in words):
        return line
    return line._replace(text="\t".join(line.text[at : at + _TAB].strip() for at in range(0, len(line.text), _TAB)))
