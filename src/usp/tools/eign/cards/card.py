"""Punch cards: reading their five-column fields, even when typed loosely."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from usp.errors import ParameterError
from usp.params.numbers import to_integer
from usp.params.text import Line
from usp.tools.eign.cards.spelling import plain_spelling

WIDTH = 5
_SEQUENCE_COLUMN = 72  # from here on, punched cards carried their place in the deck
_REMARK = re.compile(r"\s(?!TRUE\b|FALSE\b)(?:A )?[^\W\d]{2}", re.IGNORECASE)
_PLAIN = re.compile("[1-6]EIGN +[0-9]+(?: +[0-9]+| +[TF])*")
_RULER = "".join(f"----+----{digit}" for digit in range(1, 8))

Values = tuple[int, ...]


class Field(NamedTuple):
    """Five columns. A `default` of None makes it required. A `flag` takes T or F, read as 1 or 0."""

    meaning: str
    default: int | None = None
    allowed: Sequence[int] | None = None
    flag: bool = False


UNUSED = Field("unused", 0)


class Standing(IntEnum):
    """How sure we are that some text is a real card, and not part of a title or a comment. Lower is surer."""

    SURE = 0
    LIKELY = 1
    UNLIKELY = 2
    MENTION = 3


class Card(NamedTuple):
    line: Line
    text: str  # from the card's name on
    standing: Standing = Standing.SURE
    is_joined: bool = False  # its line holds other cards, so `text` may run on into a title

    @property
    def name(self) -> str:
        return self.text[:WIDTH].upper()

    def error(self, message: str, field: int | None = None) -> ParameterError:
        columns = "" if field is None else f" columns {WIDTH * field + 6}-{WIDTH * field + 10}"
        picture = f"{self.text[:80].expandtabs()[:80]}\n{_RULER[:60]}"
        return self.line.error(f"{self.name}{columns}: {message}", picture)


def is_plain(text: str) -> bool:
    """Whether this is a card with nothing odd about it. Most are, and preparing to judge the others slows the start."""
    return len(text) < _SEQUENCE_COLUMN and _PLAIN.fullmatch(text) is not None


def flag_column(fields: Sequence[Field]) -> int | None:
    return next((WIDTH * (at + 2) for at, field in enumerate(fields) if field.flag), None)


def plain_text(card: Card, fields: Sequence[Field]) -> str:
    """The card in its plainest spelling, without a sequence number or a remark after its last field."""
    text = card.text
    if is_plain(text):
        return text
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
    if "\t" not in card.text and (values := _by_cells(text, fields, check)):  # tabs may be there only to line things up
        return values
    readings: dict[Values, Values] = {}
    misfits = []
    for cells in _readings(text, fields):
        try:
            values = _values(cells, fields)
            check(values)
            readings.setdefault(values if gaps_matter else tuple(filter(None, values)), values)
        except ValueError as error:
            misfits.append(error.args)
    if len(readings) > 1:
        raise card.error("its numbers can be read in two ways; right-align each in its own five columns")
    if not readings:
        raise card.error(*misfits[0] if misfits else ["its numbers are off their columns; right-align each in five"])
    return readings.popitem()[1]


def _by_cells(text: str, fields: Sequence[Field], check: Callable[[Values], object]) -> Values | None:
    """The values of a spreadsheet's row that has a cell for each field, empty ones included, if it is one."""
    row = _spreadsheet_row(text)
    fills_unused = any(field is UNUSED and cell for field, cell in zip(fields, row, strict=False))
    if "," not in text or "" not in row or fills_unused:
        return None
    try:
        values = _values(row, fields)
        check(values)
    except ValueError:
        return None
    return values


def _readings(text: str, fields: Sequence[Field]) -> Iterator[list[str]]:
    """Ways to share the card's words out among the fields, the likeliest first."""
    words = list(re.compile(r"[^\s,]+").finditer(text, WIDTH))
    has_commas = "," in text
    by_columns = [text[start : start + WIDTH].strip() for start in range(WIDTH, len(text), WIDTH)]
    if not has_commas and all(word.end() % WIDTH == 0 for word in words):
        yield by_columns
        # Numbers on their columns may still be meant in order, if they leave out only a field that is not used.
        fills_unused = any(
            field is UNUSED and cell not in ("", "0") for field, cell in zip(fields, by_columns, strict=False)
        )
        has_early_flag = any(
            cell.upper() in ("T", "F") and not field.flag for field, cell in zip(fields, by_columns, strict=False)
        )
        if all(by_columns) and (has_early_flag or (fills_unused and fields[0] is UNUSED)):
            yield from _in_order(by_columns, fields)
        return
    # Wide gaps stand for blank fields, which reading word after word would close up.
    if has_commas or len(re.findall(r" {9,}", text)) <= sum(field is UNUSED for field in fields):
        yield from _in_order([word[0] for word in words], fields)
    if not has_commas:
        ending_in = [(word.end() - 1) // WIDTH - 1 for word in words]
        ending_nearest = [max(round(word.end() / WIDTH) - 2, 0) for word in words]
        for places in (ending_in, ending_nearest):
            cells = {place: word[0] for place, word in zip(places, words, strict=True)}
            if len(cells) == len(words) and not any(fields[at] is UNUSED for at in cells if at < len(fields)):
                yield [cells.get(at, "") for at in range(max(cells) + 1)]
    elif "" in (row := _spreadsheet_row(text))[1:]:
        yield row
        yield _around_unused(row, fields)


def _spreadsheet_row(text: str) -> list[str]:
    return [cell.strip() for cell in text[WIDTH:].lstrip(" ").removeprefix(",").split(",")]


def _around_unused(words: list[str], fields: Sequence[Field]) -> list[str]:
    cells = list(words)
    for at, field in enumerate(fields):
        if field is UNUSED and at < len(cells):
            cells.insert(at, "")
    return cells


def _in_order(words: list[str], fields: Sequence[Field]) -> Iterator[list[str]]:
    """Word after word, with a T or F going to the flag's field, and an unused field left out or given as 0."""
    choices = [_around_unused(words, fields)]
    if any(field is UNUSED and words[at : at + 1] == ["0"] for at, field in enumerate(fields)):
        choices.append(list(words))
    flag = next((at for at, field in enumerate(fields) if field.flag), None)
    for cells in choices:
        typed = next((at for at, cell in enumerate(cells) if cell.upper() in ("T", "F")), None)
        if flag is not None and typed is not None and typed < flag:
            cells[typed:typed] = [""] * (flag - typed)
        yield cells


def _values(cells: list[str], fields: Sequence[Field]) -> Values:
    if any(cells[len(fields) :]):
        extra = next(cell for cell in cells[len(fields) :] if cell)
        raise ValueError(
            f"{extra[:20]!r} is past the card's last field, which ends at column {WIDTH * len(fields) + 5}"
        )
    return tuple(_value(cells[at] if at < len(cells) else "", field, at) for at, field in enumerate(fields))


def _value(cell: str, field: Field, at: int) -> int:
    if not cell or field is UNUSED:
        if field.default is None:
            raise ValueError(f"the {field.meaning} is missing; fill it in", at)
        return field.default
    if field.flag:
        if cell.upper() not in ("T", "F"):
            raise ValueError(f"the {field.meaning} must be T or F, not {cell[:20]!r}", at)
        return int(cell.upper() == "T")
    value, allowed = to_integer(cell) if len(cell) <= _SEQUENCE_COLUMN else None, field.allowed
    if value is None or abs(value) >= 2**31:
        raise ValueError(f"the {field.meaning} must be a whole number, not {cell[:20]!r}", at)
    if allowed is not None and value not in allowed:
        choices = f"{allowed[0]} to {allowed[-1]}" if isinstance(allowed, range) else ", ".join(map(str, allowed))
        raise ValueError(f"the {field.meaning} must be one of {choices}, not {value}", at)
    return value
