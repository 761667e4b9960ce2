"""eign's training and target regions in `usp view`. Only the numbers of the corners that are moved change."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from usp.params.rewriting import appended, typed_lines, with_cells, with_lines
from usp.tool import ParameterError, Tool, Warn
from usp.tool.editing import Drawing, Editor, PickKind, Point, Scales, Shapes, Shown
from usp.tool.work import Stream
from usp.tools.eign import Eign
from usp.tools.eign.by_regions import Regions
from usp.tools.eign.cards.deck import Deck, format_deck
from usp.tools.eign.cards.origin import Cards, parse_cards
from usp.tools.eign.option_deck import deck_from_options
from usp.tools.eign.region import Vertices, in_hull_order, inner_vertex
from usp.tools.eign.values import TO_THE_END

_WIDTH = 5  # of a card's name, and of each field
_NUMBER = re.compile(
    r"[+-]?[0-9]+?(?:\.0*)?(?=[1-6]EIGN|[^0-9.]|$)", re.IGNORECASE
)  # a shell may have joined the cards
_TRAINING_HINT = "Drag a box over pure noise, then drag its corners. The dashed one is the target. For eign -C."
_TARGET_HINT = "Drag a box over what is to be cleaned, then drag its corners. The dashed one is the training region."


class RegionEditor(Editor):
    """A new file has the blocks and eigenvectors that `eign --train` would use."""

    option, holds = "--cards", "eign's cards"
    kinds = (
        PickKind("training", "8", "Training", "Draw eign's training region", _TRAINING_HINT, "box"),
        PickKind("target", "9", "Target", "Draw eign's target region", _TARGET_HINT, "box"),
    )

    @classmethod
    def file_of(cls, stage: Tool) -> str | None:
        return stage.cards_path if isinstance(stage, Eign) else None

    def _deck(self, text: str, warn: Warn = lambda _: None) -> Deck:
        try:
            return parse_cards(text, self.path, warn)[0] if text.strip() else deck_from_options(Eign({}))
        except ParameterError as error:
            if error.detail:  # a sample deck, which is no help to someone who has named the wrong file
                raise ParameterError(f"{str(error).partition(';')[0]}; name another file with --cards") from error
            raise

    def check(self, text: str, stream: Stream) -> None:
        self._deck(text)

    def is_empty(self, text: str, stream: Stream) -> bool:
        return not text.strip()

    def drawing(self, text: str, kind: str, shown: Shown) -> Drawing:
        warnings: list[str] = []
        deck, record = self._deck(text, warnings.append), shown.record
        regions = {"target": deck.target} | ({"training": deck.training_for(record.number)} if deck.training else {})
        for name, vertices in regions.items() if len(record) == shown.traces else ():
            try:
                Regions(Eign({}), Cards(deck, self.path)).area(vertices, record, name)
            except ParameterError as error:
                warnings.append(f"eign would refuse this: {error}")
        corners = {name: _corners(one, (shown.traces, record.stream.samples)) for name, one in regions.items()}
        own = [corners.pop(kind)] if kind in corners else []
        guides = [[[point.x, point.y] for point in [*one, one[0]]] for one in corners.values()]
        positions = shown.positions.astype(np.float64)
        scales = Scales("record trace sample", positions, positions, np.ones(len(record)), 1)
        return Drawing(own, guides, scales, record.number, warnings=warnings)

    def changed(self, text: str, kind: str, shown: Shown, shapes: Shapes) -> str:
        if [len(shape) for shape in shapes] != [4]:
            raise ParameterError("a region has four corners; drag a box to draw it anew")
        corners = [point.stored or (max(point.x, 1), max(point.y, 1)) for point in sorted(shapes[0], key=_card_order)]
        vertices = tuple((round(x), round(y)) for x, y in corners)
        if inner_vertex(vertices) is not None:
            raise ParameterError("a region must be convex, so that corner cannot go there")
        deck = self._deck(text)
        if kind == "target":
            name, old, wanted = "4EIGN", deck.target, replace(deck, target=vertices)
        elif deck.training:
            serving = next((one for one in deck.training if shown.record.number <= one.last_record), deck.training[-1])
            training = tuple(one._replace(vertices=vertices) if one is serving else one for one in deck.training)
            name, old, wanted = "3EIGN", serving.vertices, replace(deck, training=training)
        else:
            raise ParameterError("these cards use stored eigenvectors, and have no training region")
        if not text.strip():
            return appended("", format_deck(wanted))
        for result in _rewritten(text, name, old, vertices, format_deck(wanted)):
            with suppress(ParameterError):
                if self._deck(result) == wanted:
                    return result
        raise ParameterError(f"the {name} card of {self.path} is typed too loosely to change; put it in its columns")


def _card_order(point: Point) -> int:
    return point.key or 0


def _corners(vertices: Vertices, last: tuple[int, int]) -> list[Point]:
    """In order round the region. An upright box is cut off at the record's edges, which leaves it as true."""
    is_upright = len(set(vertices)) == 4 and all(len(set(axis)) == 2 for axis in zip(*vertices, strict=True))
    drawn = [
        tuple(min(max(n, 1), end) if is_upright or n == TO_THE_END else n for n, end in zip(one, last, strict=True))
        for one in vertices
    ]
    order = in_hull_order(vertices)
    keys = sorted(range(len(vertices)), key=lambda key: order.index(vertices[key]))
    return [Point(drawn[key][0], drawn[key][1], key, vertices[key]) for key in keys]


def _rewritten(text: str, name: str, old: Vertices, new: Vertices, cards: list[str]) -> Iterator[str]:
    """Texts in which a card of that name may have the new vertices, the least changed first."""
    lines = typed_lines(text)
    before, after = ([number for vertex in vertices for number in vertex] for vertices in (old, new))
    found = [(at, one) for at, line in enumerate(lines) for one in re.finditer(name, line, re.IGNORECASE)]
    for at, card in found:
        line = lines[at]
        words = [word.span() for word in _NUMBER.finditer(line, card.end())]
        fields = [(start, start + _WIDTH) for start in range(card.end() + _WIDTH, len(line), _WIDTH)]
        for spans in (fields[:8], words[:8], words[1:9]):
            cells = [line[start:end] for start, end in spans]
            if all(_NUMBER.fullmatch(cell.strip()) for cell in cells) and list(map(float, cells)) == before:
                changes = [
                    (*span, str(number).rjust(_WIDTH) if spans == fields[:8] else str(number))
                    for span, was, number in zip(spans, before, after, strict=True)
                    if number != was
                ]
                yield with_lines(text, {at + 1: [with_cells(line, changes)]})
    for at, card in found:  # such as one with decimal commas
        for plain in (one for one in cards if one.startswith(name)):
            yield with_lines(text, {at + 1: [lines[at][: card.start()] + plain]})


EDITORS = [RegionEditor]
