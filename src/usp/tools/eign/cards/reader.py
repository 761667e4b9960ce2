"""Choosing among the readings of a deck whose cards are hard to tell from its titles and comments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from usp.params.text import Line
from usp.tool import ParameterError
from usp.tools.eign.cards.card import Card, Field, Guess, Values, flag_column, plain_text, read_card
from usp.tools.eign.cards.search import find_cards
from usp.tools.eign.cards.titles import Ends, possible_ends

T = TypeVar("T")
_REMEDY = "to be sure, give the cards on lines of their own, with a # in front of any that is not meant"
_SHOWN = 60  # the most characters of a card in a warning


class CardReader:
    """Takes the likeliest reading that makes sense, and warns if another makes sense too."""

    def __init__(self, lines: Sequence[Line], warn: Callable[[str], None]) -> None:
        self.echo: list[str] = []  # the cards read so far, in a form that can be read again
        self._warn = warn
        self._cards: dict[str, list[Card]] = defaultdict(list)
        for card in find_cards(lines):
            self._cards[card.name].append(card)

    def has(self, name: str, *, in_prose: bool = True) -> bool:
        return any(in_prose or card.guess < Guess.MENTION for card in self._cards[name])

    def single(self, name: str) -> Card:
        """The card of a kind that a deck has one of."""
        best = min(card.guess for card in self._cards[name])
        first, *others = (card for card in self._cards[name] if card.guess == best)
        if others:
            raise others[0].error(f"there is one already, on line {first.line.number}; keep one of them")
        return first

    def repeated(self, name: str, read: Callable[[CardReader, list[Card]], T]) -> T:
        """What `read` makes of the cards of a kind that may repeat."""
        cards = self._cards[name]
        choices: list[list[Card]] = []
        for worst in (Guess.LIKELY_CARD, Guess.CARD, Guess.LIKELY_COMMENT):
            choice = [card for card in cards if card.guess <= worst]
            if choice and choice not in choices:
                choices.append(choice)
        choices = choices or [cards]
        sound = [choice for choice in choices if _makes_sense(read, choice)] or choices[:1]
        chosen, *others = sound
        if others or chosen is not choices[0]:
            other = others[0] if others else choices[0]
            disputed = max(card.guess for card in (*chosen, *other))
            card = next(card for card in cards if card.guess == disputed)
            taken = "a card" if card in chosen else "a comment"
            self._warn_of(card, f"what stands before it may or may not comment it out, and it is taken as {taken}")
        return read(self, chosen)

    def read(
        self, card: Card, fields: Sequence[Field], check: Callable[[Values], object], *, gaps_matter: bool = True
    ) -> Values:
        """The values of a card, without any title that is joined to it."""
        ends = possible_ends(card.text, len(fields), flag_column(fields)) if card.is_joined else Ends((len(card.text),))
        readings: dict[Values, Card] = {}
        errors = []
        for end in ends.places:
            part = card._replace(text=card.text[:end].rstrip())
            try:
                readings.setdefault(read_card(part, fields, check, gaps_matter=gaps_matter), part)
            except ParameterError as error:
                errors.append(error)
        if not readings:
            raise errors[0]
        values, part = next(iter(readings.items()))
        drops_more = len(part.text) < len(card.text[: ends.places[0]].rstrip())
        if drops_more or (len(readings) > 1 and not ends.is_clear):
            title = card.text[len(part.text) :].strip()[:_SHOWN]
            self._warn_of(part, f"the shell has joined the lines, and {title!r} is taken as a title after this card")
        self.echo.append(plain_text(part, fields))
        return values

    def _warn_of(self, card: Card, doubt: str) -> None:
        self._warn(f"{card.line.source} line {card.line.number}: {card.text[:_SHOWN]!r}: {doubt}; {_REMEDY}")


def _makes_sense(read: Callable[[CardReader, list[Card]], object], cards: list[Card]) -> bool:
    try:
        read(CardReader([], lambda _: None), cards)
    except ParameterError:
        return False
    return True
