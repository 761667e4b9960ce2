"""Punch cards: reading their five-column fields, even when typed loosely."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from usp.params.numbers import to_integer
from usp.params.text import Line
from usp.tool import ParameterError
from usp.tools.eign.cards.spelling import plain_spelling

WIDTH = 5
_SEQUENCE_COLUMN = 72  # from here on, punched cards carried their place in the deck
_REMARK = re.compile(r"\s(?!TRUE\b|FALSE\b)(?:A )?[^\W\d]{2}", re.IGNORECASE)
_WORD = re.compile(r"\S+")
_RULER = "".join(f"----+----{digit}" for digit in range(1, 7))

Values = tuple[int, ...]


class Field(NamedTuple):
    """Five columns. A `default` of None makes it required. A `flag` takes T or F, read as 1 or 0."""

    meaning: str
    default: int | None = None
    allowed: Sequence[int] | None = None
    flag: bool = False


UNUSED = Field("unused", 0)


class Guess(IntEnum):
    """What a card's name and the text after it seem to be. The lower the guess, the likelier it is a real card."""

    CARD = 0
    LIKELY_CARD = 1
    LIKELY_COMMENT = 2
    MENTION = 3  # a title speaks of the card


class Card(NamedTuple):
    line: Line
    text: str  # from the card's name on
    guess: Guess = Guess.CARD
    is_joined: bool = False  # its line holds other cards, so `text` may run on into a title

    @property
    def name(self) -> str:
        return self.text[:WIDTH].upper()

    def error(self, message: str, field: int | None = None) -> ParameterError:
        columns = "" if field is None else f" columns {WIDTH * field + 6}-{WIDTH * field + 10}"
        picture = f"{self.text[:80].expandtabs()[:80]}\n{_RULER}"
        return self.line.error(f"{self.name}{columns}: {message}", picture)


def flag_column(fields: Sequence[Field]) -> int | None:
    return next((WIDTH * (at + 2) for at, field in enumerate(fields) if field.flag), None)


def plain_text(card: Card, fields: Sequence[Field]) -> str:
    """The card in its plainest spelling, without a sequence number or a remark after its last field."""
    text = card.text
    is_delimited = re.search(r"[\t,;]", text[:_SEQUENCE_COLUMN])
    if not is_delimited and not text[_SEQUENCE_COLUMN - 1 : _SEQUENCE_COLUMN].strip():
        text = text[:_SEQUENCE_COLUMN]
    remark = _REMARK.search(text, WIDTH * (len(fields) + 1))
    try:
        return plain_spelling(text[: remark.start()] if remark else text, flag_column(fields))
    except ValueError as error:
        raise card.error(str(error)) from None


def read_card(
    card: Card, fields: Sequence[Field], check: Callable[[Values], object] = len, *, gaps_matter: bool = True
) -> Values:
    """The fields' values. A card that keeps to its columns is read by them; any other must have only one reading.

    `check` may reject a reading by raising ValueError(message, field). For a card that is just a list, turn
    `gaps_matter` off: readings that differ only in which fields are blank then count as one.
    """
    text = plain_text(card, fields)
    row = [cell.strip() for cell in text[WIDTH:].lstrip(" ").removeprefix(",").split(",")]
    # A spreadsheet's row has a cell for each field, empty or not. But tabs may be there only to line things up.
    if "," in text and "" in row and "\t" not in card.text and not any(_unused_cells(row, fields)):
        with suppress(ValueError):
            return _values(row, fields, check)
    readings: dict[Values, Values] = {}
    misfits = []
    for cells in _between_commas(text, row, fields) if "," in text else _between_blanks(text, fields):
        try:
            values = _values(cells, fields, check)
            readings.setdefault(values if gaps_matter else tuple(filter(None, values)), values)
        except ValueError as error:
            misfits.append(error.args)
    if len(readings) > 1:
        raise card.error("its numbers can be read in two ways; right-align each in its own five columns")
    if not readings:
        raise card.error(*misfits[0] if misfits else ["its numbers are off their columns; right-align each in five"])
    return readings.popitem()[1]


def _between_commas(text: str, row: list[str], fields: Sequence[Field]) -> Iterator[list[str]]:
    """Ways to share the cells of a row out among the fields, the likeliest first."""
    yield from _in_order(text[WIDTH:].replace(",", " ").split(), fields)
    if "" in row[1:]:
        yield from (row, _around_unused(row, fields))


def _between_blanks(text: str, fields: Sequence[Field]) -> Iterator[list[str]]:
    """Likewise for words between blanks."""
    words = list(_WORD.finditer(text, WIDTH))
    if all(word.end() % WIDTH == 0 for word in words):
        yield (cells := [text[start : start + WIDTH].strip() for start in range(WIDTH, len(text), WIDTH)])
        # Numbers on their columns may still be meant in order, if they leave out only a field that is not used.
        starts_early = fields[0] is UNUSED and cells[:1] != ["0"]
        has_early_flag = any(_is_flag(cell) and not field.flag for field, cell in zip(fields, cells, strict=False))
        if all(cells) and (has_early_flag or starts_early):
            yield from _in_order(cells, fields)
        return
    # Wide gaps stand for blank fields, which reading word after word would close up.
    if len(re.findall(r" {9,}", text)) <= fields.count(UNUSED):
        yield from _in_order([word[0] for word in words], fields)
    ending_in = [(word.end() - 1) // WIDTH - 1 for word in words]
    ending_nearest = [max(round(word.end() / WIDTH) - 2, 0) for word in words]
    for places in (ending_in, ending_nearest):
        by_place = {place: word[0] for place, word in zip(places, words, strict=True)}
        cells = [by_place.get(at, "") for at in range(max(places) + 1)]
        if len(by_place) == len(words) and not any(_unused_cells(cells, fields)):
            yield cells


def _unused_cells(cells: list[str], fields: Sequence[Field]) -> list[str]:
    return [cell for field, cell in zip(fields, cells, strict=False) if field is UNUSED]


def _is_flag(cell: str) -> bool:
    return cell.upper() in ("T", "F")


def _around_unused(words: list[str], fields: Sequence[Field]) -> list[str]:
    cells = list(words)
    for at, field in enumerate(fields):
        if field is UNUSED and at < len(cells):
            cells.insert(at, "")
    return cells


def _in_order(words: list[str], fields: Sequence[Field]) -> Iterator[list[str]]:
    """Word after word, with a T or F going to the flag's field, and an unused field left out or given as 0."""
    choices = [_around_unused(words, fields)]
    if "0" in _unused_cells(words, fields):
        choices.append(list(words))
    flag = next((at for at, field in enumerate(fields) if field.flag), None)
    for cells in choices:
        typed = next((at for at, cell in enumerate(cells) if _is_flag(cell)), None)
        if flag is not None and typed is not None and typed < flag:
            cells[typed:typed] = [""] * (flag - typed)
        yield cells


def _values(cells: list[str], fields: Sequence[Field], check: Callable[[Values], object]) -> Values:
    if extra := next(filter(None, cells[len(fields) :]), None):
        last_column = WIDTH * (len(fields) + 1)
        raise ValueError(f"{extra[:20]!r} is past the card's last field, which ends at column {last_column}")
    values = tuple(_value(cells[at] if at < len(cells) else "", field, at) for at, field in enumerate(fields))
    check(values)
    return values


def _value(cell: str, field: Field, at: int) -> int:
    if not cell or field is UNUSED:
        if field.default is None:
            raise ValueError(f"the {field.meaning} is missing; fill it in", at)
        return field.default
    if field.flag:
        if not _is_flag(cell):
            raise ValueError(f"the {field.meaning} must be T or F, not {cell[:20]!r}", at)
        return int(cell.upper() == "T")
    value, allowed = to_integer(cell) if len(cell) <= _SEQUENCE_COLUMN else None, field.allowed
    if value is None or abs(value) >= 2**31:
        raise ValueError(f"the {field.meaning} must be a whole number, not {cell[:20]!r}", at)
    if allowed is not None and value not in allowed:
        choices = f"{allowed[0]} to {allowed[-1]}" if isinstance(allowed, range) else ", ".join(map(str, allowed))
        raise ValueError(f"the {field.meaning} must be one of {choices}, not {value}", at)
    return value
