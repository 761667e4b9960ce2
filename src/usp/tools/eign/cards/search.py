"""Finding the cards of a deck among its titles and comments.

On a line of its own, a card is plain to see. But `sh` joins the lines of a csh script's inline deck into one, and there
"*3EIGN" may be a card that is commented out, or a card after a title that ends in a star. So each name gets a guess
at what it is, and the deck chooses among them.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from usp.params.text import Line, raw_lines
from usp.tool import ParameterError
from usp.tools.eign.cards.card import WIDTH, Card, Guess
from usp.tools.eign.cards.titles import field_ends

_NAME = re.compile(r"[1-6]EIGN", re.IGNORECASE)
_MISSPELT = re.compile(r"""\s*"?(\w?\s?EI?GE?N)[\s,;"]+[0-9]+([\s,;"]+[0-9]+|\s*$)""", re.IGNORECASE)
_MISSPELT_IN_TITLE = re.compile(r"([07-9]EIGN|[0-9](?:EIGEN|EGN|IEGN|EING))(?:\s+[0-9]+){2}", re.IGNORECASE)
_MARK = r"[*!#%$]|//|;(?![;\s]*[1-6]EIGN\"?;)|--(?!-)|(?:C+|REM|COMMENT)(?=[\s,;:*-]|[1-6]?EIGN)"
_COMMENT = re.compile(rf"""[\s"',]*(?:{_MARK})""", re.IGNORECASE)
_REMARK = re.compile(r"[#!]")
_WORD_ENDING_IN_C = re.compile(r"(?:[rsv]ec|spec|[ts]rc|[a-z]{2}ic|loc|etc|inc|desc|calc|proc)$", re.IGNORECASE)
_PROSE = re.compile(r" [^\W\d]|[:)]")
_COLUMN_RANGE = re.compile(r" [0-9]+-[0-9]")
_FEWEST_IN_REGION = 4  # numbers on a 3EIGN or 4EIGN card whose fields touch; prose that names a card has fewer
_TOO_MANY_FOR_PROSE = 6
_LONE_NUMBER = re.compile(r"""(?<=[\s,;"])[0-9]+(?![^\s,;"])""")
_WORDS = re.compile(r":? [^\W\d]{2}")
_REQUIRED = ("1EIGN", "2EIGN", "4EIGN", "5EIGN")
_TAIL = 80  # how much of a title is looked at to judge the card after it


def typed_lines(text: str, source: str) -> list[Line]:
    """The lines with their comments left in, since a `#` may be part of a title that has cards after it."""
    return [Line(source, number, line.rstrip()) for number, line in enumerate(raw_lines(text), 1) if line.strip()]


def find_cards(lines: Sequence[Line]) -> Iterator[Card]:
    """All that may be a card, in order."""
    lines_with_cards = sum(_count_cards(line.text) > 0 for line in lines)
    for line in lines:
        uncommented = "" if _COMMENT.match(line.text) else _REMARK.split(line.text, maxsplit=1)[0]
        if _count_cards(line.text if lines_with_cards == 1 else uncommented) > 1:
            yield from _joined_cards(line)
        elif card := _lone_card(line, uncommented):
            yield card


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Where each name stands, and the text from it up to the next."""
    starts = [name.start() for name in _NAME.finditer(text)]
    for start, stop in zip(starts, [*starts[1:], None], strict=False):
        yield start, text[start:stop].rstrip("\\ \t")


def _count_cards(text: str) -> int:
    return sum(_guess_by_fields(piece) is Guess.CARD for _, piece in _pieces(text))


def _guess_by_fields(piece: str) -> Guess:
    """Whether what follows a name is a card's fields or prose."""
    if len(_LONE_NUMBER.findall(piece[:_TAIL])) >= _TOO_MANY_FOR_PROSE and not _WORDS.match(piece, WIDTH):
        return Guess.CARD  # even if a field is mistyped, which must be an error
    ends = field_ends(piece, _FEWEST_IN_REGION)
    if len(ends) == 1:
        is_bare_card = piece[0] == "2" and piece[WIDTH : WIDTH + 1] != " "  # only 2EIGN has a default for every field
        return Guess.LIKELY_COMMENT if is_bare_card else Guess.MENTION
    if _COLUMN_RANGE.match(piece, WIDTH):
        return Guess.MENTION
    is_prose = len(ends) <= _FEWEST_IN_REGION and piece[WIDTH : WIDTH + 2] != "  " and _PROSE.match(piece, ends[-1])
    return Guess.LIKELY_COMMENT if is_prose else Guess.CARD


def _lone_card(line: Line, text: str) -> Card | None:
    pieces = list(_pieces(text))
    if not pieces:
        if misspelt := _MISSPELT.match(text):
            raise _no_card_name(line, misspelt[1])
        return None
    start, piece = min(pieces, key=lambda one: _guess_by_fields(one[1]))
    before, guess = text[:start].strip(" \t\"',;"), _guess_by_fields(piece)
    if not before:
        return Card(line, piece, _guess_at_line_start(piece))
    if guess is not Guess.CARD:
        return None
    is_mark = not before.isdigit() and not re.search(r"\w{3}", before)  # some comment mark that we do not know
    return Card(line, piece, Guess.LIKELY_COMMENT if is_mark else Guess.LIKELY_CARD)


def _guess_at_line_start(piece: str) -> Guess:
    """A title may start with a card's name too, as in "1EIGN card: the block"."""
    rest = piece[WIDTH:]
    if not rest:
        return Guess.LIKELY_CARD if piece[0] == "2" else Guess.MENTION
    has_many_numbers = len(_LONE_NUMBER.findall(rest)) > len(re.findall(r"[^\W\d]{2,}", rest))
    is_title = _guess_by_fields(piece) is not Guess.CARD and not has_many_numbers
    if is_title and (len(field_ends(piece, _FEWEST_IN_REGION)) == 1 or _COLUMN_RANGE.match(rest)):
        return Guess.MENTION
    return Guess.CARD


def _joined_cards(line: Line) -> Iterator[Card]:
    """The cards of a line that holds several, each judged by its fields and by the text before it."""
    text = line.text
    if (misspelt := _MISSPELT_IN_TITLE.search(text)) and not _REMARK.search(text, 0, misspelt.start()):
        raise _no_card_name(line, misspelt[1])
    starts, pieces = zip(*_pieces(text), strict=True)
    cards = [Card(line, piece, _guess_by_fields(piece), is_joined=True) for piece in pieces]
    titles = [text[: starts[0]].strip(), *(piece[field_ends(piece, _TAIL)[-1] :].strip() for piece in pieces[:-1])]
    blanks = [len(tail) - len(tail.rstrip()) for tail in (text[max(start - _TAIL, 0) : start] for start in starts)]
    sure = [at for at, card in enumerate(cards) if card.guess is Guess.CARD]
    indent, counts = min(blanks[at] for at in sure), Counter(cards[at].name for at in sure)
    # A required card that appears only once must be real. So what stands before it ends titles, and is no comment mark.
    title_ends = {titles[at][-1:] for at in sure if cards[at].name in _REQUIRED and counts[cards[at].name] == 1}
    for card, title, count in zip(cards, titles, blanks, strict=True):
        is_set_off = count > indent
        by_title = _guess_by_title(title, is_set_off=is_set_off)
        if card.guess is not Guess.CARD and is_set_off:
            by_title = Guess.MENTION
        elif title[-1:] in title_ends and not is_set_off:
            by_title = min(by_title, Guess.LIKELY_CARD)
        yield card._replace(guess=max(card.guess, by_title))


def _guess_by_title(title: str, *, is_set_off: bool) -> Guess:
    """Whether the text before a name ends a line of its own, or comments the card out.

    A name `is_set_off` if it has more blanks before it than the deck's other cards have.
    """
    tail = title[-_TAIL:]
    if tail.endswith(("C", "c")) and not _WORD_ENDING_IN_C.search(tail):
        return Guess.LIKELY_COMMENT
    if tail.endswith(("*", "!", "#", "%", "$", "//")):
        is_banner = tail.endswith(tail[-1] * 3)
        if is_banner or re.search(r"\w #$", tail):  # as in "LAST REC #"
            return Guess.CARD if is_banner and not is_set_off else Guess.LIKELY_CARD
        return Guess.LIKELY_COMMENT
    if title and is_set_off:
        return Guess.LIKELY_COMMENT if _COMMENT.match(title) or _REMARK.search(title) else Guess.LIKELY_CARD
    return Guess.CARD


def _no_card_name(line: Line, word: str) -> ParameterError:
    return line.error(f"{word.strip()!r} is no card name; those are 1EIGN to 6EIGN")
