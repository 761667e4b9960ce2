"""Finding the cards of a deck among its titles and comments.

On a line of its own, a card is plain to see. But `sh` joins the lines of a csh script's inline deck into one, and there
"*3EIGN" may be a card that is commented out, or a card after a title that ends in a star. So each card gets a standing,
and the deck chooses among them.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from usp.errors import ParameterError
from usp.params.text import Line, raw_lines
from usp.tools.eign.cards.card import WIDTH, Card, Standing, is_plain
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
    texts = [f"{line.text} #{line.comment}" if line.comment else line.text for line in lines]
    if all(map(is_plain, texts)):
        yield from map(Card, lines, texts)
        return
    lines_with_cards = sum(_count_cards(text) > 0 for text in texts)
    for line, text in zip(lines, texts, strict=True):
        uncommented = "" if _COMMENT.match(text) else _before_remark(text)
        if _count_cards(text if lines_with_cards == 1 else uncommented) > 1:
            yield from _joined_cards(line, text)
        elif card := _lone_card(line, uncommented):
            yield card


def _before_remark(text: str) -> str:
    return _REMARK.split(text, maxsplit=1)[0]


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Where each name stands, and the text from it up to the next."""
    starts = [name.start() for name in _NAME.finditer(text)]
    for start, stop in zip(starts, [*starts[1:], None], strict=False):
        yield start, text[start:stop].rstrip("\\ \t")


def _field_ends(piece: str) -> list[int]:
    return field_ends(piece, _FEWEST_IN_REGION, has_flag=piece[0] in "12")


def _count_cards(text: str) -> int:
    return sum(_standing_by_fields(piece) is Standing.SURE for _, piece in _pieces(text))


def _standing_by_fields(piece: str) -> Standing:
    """Whether what follows a name is a card's fields or prose."""
    if len(_LONE_NUMBER.findall(piece[:_TAIL])) >= _TOO_MANY_FOR_PROSE and not _WORDS.match(piece, WIDTH):
        return Standing.SURE  # even if a field is mistyped, which must be an error
    ends = _field_ends(piece)
    if len(ends) == 1:
        is_bare_card = piece[0] == "2" and piece[WIDTH : WIDTH + 1] != " "  # only 2EIGN has a default for every field
        return Standing.UNLIKELY if is_bare_card else Standing.MENTION
    if _COLUMN_RANGE.match(piece, WIDTH):
        return Standing.MENTION
    is_prose = len(ends) <= _FEWEST_IN_REGION and piece[WIDTH : WIDTH + 2] != "  " and _PROSE.match(piece, ends[-1])
    return Standing.UNLIKELY if is_prose else Standing.SURE


def _lone_card(line: Line, text: str) -> Card | None:
    pieces = list(_pieces(text))
    if not pieces:
        if misspelt := _MISSPELT.match(text):
            raise _no_card_name(line, misspelt[1])
        return None
    start, piece = min(pieces, key=lambda one: _standing_by_fields(one[1]))
    before, standing = text[:start].strip(" \t\"',;"), _standing_by_fields(piece)
    if not before:
        return Card(line, piece, _standing_at_line_start(piece))
    if standing is not Standing.SURE:
        return None
    is_mark = not before.isdigit() and not re.search(r"\w{3}", before)  # some comment mark that we do not know
    return Card(line, piece, Standing.UNLIKELY if is_mark else Standing.LIKELY)


def _standing_at_line_start(piece: str) -> Standing:
    """A title may start with a card's name too, as in "1EIGN card: the block"."""
    rest = piece[WIDTH:]
    if not rest:
        return Standing.LIKELY if piece[0] == "2" else Standing.MENTION
    has_many_numbers = len(_LONE_NUMBER.findall(rest)) > len(re.findall(r"[^\W\d]{2,}", rest))
    is_title = _standing_by_fields(piece) is not Standing.SURE and not has_many_numbers
    if is_title and (len(_field_ends(piece)) == 1 or _COLUMN_RANGE.match(rest)):
        return Standing.MENTION
    return Standing.SURE


def _joined_cards(line: Line, text: str) -> Iterator[Card]:
    pieces = list(_pieces(text))
    tails = [text[max(start - _TAIL, 0) : start] for start, _ in pieces]
    titles = [text[: pieces[0][0]], *(_title_of(piece) for _, piece in pieces[:-1])]
    blanks = [len(tail) - len(tail.rstrip()) for tail in tails]
    by_fields = [_standing_by_fields(piece) for _, piece in pieces]
    indent = min(count for count, standing in zip(blanks, by_fields, strict=True) if standing is Standing.SURE)
    if (misspelt := _MISSPELT_IN_TITLE.search(text)) and not _REMARK.search(text, 0, misspelt.start()):
        raise _no_card_name(line, misspelt[1])
    cards = [Card(line, piece, standing, True) for (_, piece), standing in zip(pieces, by_fields, strict=True)]
    title_ends = _ends_of_titles(cards, titles)
    for card, title, count in zip(cards, titles, blanks, strict=True):
        is_set_off = count > indent
        by_title = _standing_by_title(title.strip(), is_set_off=is_set_off)
        if card.standing is not Standing.SURE and is_set_off:
            by_title = Standing.MENTION
        elif title.strip()[-1:] in title_ends and not is_set_off:
            by_title = min(by_title, Standing.LIKELY)
        yield card._replace(standing=max(card.standing, by_title))


def _ends_of_titles(cards: list[Card], titles: list[str]) -> set[str]:
    """The last character of the title before each card that is required and appears only once.

    Those cards must be real, so in this deck these characters end titles and do not comment a card out.
    """
    counts = Counter(card.name for card in cards if card.standing is Standing.SURE)
    return {
        title.strip()[-1:]
        for card, title in zip(cards, titles, strict=True)
        if card.standing is Standing.SURE and card.name in _REQUIRED and counts[card.name] == 1
    }


def _title_of(piece: str) -> str:
    """Roughly, what follows the card's fields."""
    return piece[field_ends(piece, _TAIL, has_flag=piece[0] in "12")[-1] :]


def _standing_by_title(title: str, *, is_set_off: bool) -> Standing:
    """Whether the text before a name ends a line of its own, or comments the card out.

    A name `is_set_off` if it has more blanks before it than the deck's other cards have.
    """
    tail = title[-_TAIL:]
    if tail.endswith(("C", "c")) and not _WORD_ENDING_IN_C.search(tail):
        return Standing.UNLIKELY
    if tail.endswith(("*", "!", "#", "%", "$", "//")):
        is_banner = tail.endswith(tail[-1] * 3)
        if is_banner or re.search(r"\w #$", tail):  # as in "LAST REC #"
            return Standing.SURE if is_banner and not is_set_off else Standing.LIKELY
        return Standing.UNLIKELY
    if title and is_set_off:
        return Standing.UNLIKELY if _COMMENT.match(title) or _REMARK.search(title) else Standing.LIKELY
    return Standing.SURE


def _no_card_name(line: Line, word: str) -> ParameterError:
    return line.error(f"{word.strip()!r} is no card name; those are 1EIGN to 6EIGN")
