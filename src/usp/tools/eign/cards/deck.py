"""eign's deck of cards: what its fields mean, and how they must agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from usp.params.text import Line
from usp.tool import EVERYTHING, ParameterError, Span, limits
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.cards.card import UNUSED, WIDTH, Card, Field, Values
from usp.tools.eign.cards.reader import CardReader
from usp.tools.eign.region import Vertices, inner_vertex
from usp.tools.eign.values import TO_THE_END

TRAIN_ALWAYS, STORED_VECTORS, TEST = 0, 1, 2  # the modes
TRAINING, ENCODED_TRAINING, TARGET, ENCODED_TARGET, RESIDUAL, ENCODED_RESIDUAL = range(1, 7)  # the outputs

SAMPLE_DECK = """\
1EIGN    6    4    1    1    3    2    2
2EIGN    0         5    T
3EIGN         3  400   14  400   14  700    3  700
4EIGN         1    1   48    1   48 1000    1 1000
5EIGN    1    2"""

_SIZES, _COUNTS = range(1, limits.BLOCK_ELEMENTS + 1), range(limits.BLOCK_ELEMENTS + 1)
_POSITIONS, BIWEIGHTS = range(2**31), (0, 6, 7, 8, 9)
_BLOCK_FIELDS = [
    Field("block size in traces", None, _SIZES),
    Field("block size in samples", None, _SIZES),
    Field("skip in traces", 1, range(TO_THE_END + 1)),
    Field("skip in samples", 1, range(TO_THE_END + 1)),
    Field("overlap in traces", 0, _COUNTS),
    Field("overlap in samples", 0, _COUNTS),
    Field("number of eigenvectors for the target", None, _SIZES),
    Field("biweight constant for the target", 0, BIWEIGHTS),
    Field("number of eigenvectors for the residual", 0, _COUNTS),
    Field("biweight constant for the residual", 0, BIWEIGHTS),
    Field("stagger flag", 0, flag=True),
]
_RUN_FIELDS = [
    Field("mode", 0, range(3)),
    UNUSED,
    Field("output", 0, range(7)),
    Field("embedding flag", 1, flag=True),
    Field("first record", 0, _POSITIONS),
    Field("last record", 0, _POSITIONS),
]
_REGION_FIELDS = [UNUSED, *(Field(f"{axis} of vertex {n}") for n in range(1, 5) for axis in ("trace", "sample"))]
_TRAINING_FIELDS = [*_REGION_FIELDS, Field("last record", 0, _POSITIONS)]
_ORDER_FIELDS = [Field("eigenvector order", 0, _COUNTS)] * 10


class Training(NamedTuple):
    vertices: Vertices
    last_record: int = TO_THE_END


@dataclass(frozen=True)
class Deck:
    blocks: Blocks
    training: tuple[Training, ...]
    target: Vertices
    orders: tuple[int, ...]  # of the eigenvectors that encode the target; 1 is the strongest
    biweight: float = 0
    residual_orders: tuple[int, ...] = ()
    residual_biweight: int = 0
    stagger: bool = False
    mode: int = TRAIN_ALWAYS
    outputs: tuple[int, ...] = (RESIDUAL,)
    embed: bool = True
    records: Span = EVERYTHING
    echo: tuple[str, ...] = field(default=(), compare=False)  # the cards that it was read from

    def training_for(self, record: int) -> Vertices:
        return next((one for one in self.training if record <= one.last_record), self.training[-1]).vertices


def parse_deck(lines: Sequence[Line], source: str, warn: Callable[[str], None] = lambda _: None) -> Deck:
    reader = CardReader(lines, warn)

    def needed(name: str) -> str:
        if not reader.has(name):
            raise ParameterError(f"{source}: there is no {name} card; add one, as in this deck", SAMPLE_DECK)
        return name

    block_card, run_card = reader.single(needed("1EIGN")), reader.single(needed("2EIGN"))
    *shape, count, biweight, residual_count, residual_biweight, stagger = reader.read(
        block_card, _BLOCK_FIELDS, _check_block
    )
    blocks = Blocks((shape[0], shape[1]), (shape[2] or 1, shape[3] or 1), (shape[4], shape[5]))
    mode, _, output, embed, first, last = reader.read(run_card, _RUN_FIELDS, _check_run)
    if output == ENCODED_RESIDUAL and not residual_count:
        raise run_card.error("output 6 needs eigenvectors for the residual; give their number in 1EIGN 46-50", 2)
    outputs = tuple(range(1, 7 if residual_count else 6)) if mode == TEST and not output else (output or RESIDUAL,)
    if mode != STORED_VECTORS or outputs[0] in (TRAINING, ENCODED_TRAINING):
        needed("3EIGN")
    training = reader.repeated("3EIGN", _training) if reader.has("3EIGN", in_prose=mode != STORED_VECTORS) else ()
    target = _vertices(reader.read(reader.single(needed("4EIGN")), _REGION_FIELDS, _check_region))
    orders = reader.repeated(needed("5EIGN"), partial(_orders, count, blocks))
    residual_orders: tuple[int, ...] = ()
    if ENCODED_RESIDUAL in outputs:
        residual_orders = reader.repeated(needed("6EIGN"), partial(_orders, residual_count, blocks))
    return Deck(
        blocks,
        training,
        target,
        orders,
        biweight,
        residual_orders,
        residual_biweight,
        bool(stagger),
        mode,
        outputs,
        bool(embed),
        Span(first or 1, (first or 1) if mode == TEST else last or None),
        tuple(reader.echo),
    )


def _check_block(values: Values) -> None:
    elements = values[0] * values[1]
    if elements > limits.BLOCK_ELEMENTS:
        raise ValueError(f"a block of {elements} elements is past the limit of {limits.BLOCK_ELEMENTS}; shrink it", 1)
    for axis in (0, 1):
        if values[4 + axis] >= values[axis]:
            raise ValueError(f"the overlap, {values[4 + axis]}, must be less than the size, {values[axis]}", 4 + axis)
    for at in (6, 8):
        if values[at] > elements:
            raise ValueError(f"a block has only {elements} eigenvectors, not {values[at]}; ask for fewer", at)


def _check_run(values: Values) -> None:
    mode, _, _, _, first, last = values
    if 0 < last < first and mode != TEST:
        raise ValueError(f"the last record, {last}, is before the first, {first}; swap them", 5)


def _vertices(values: Values) -> Vertices:
    return tuple(zip(values[1:9:2], values[2:9:2], strict=True))


def _check_region(values: Values) -> None:
    inner = inner_vertex(_vertices(values))
    if inner is not None:
        raise ValueError(
            f"vertex {inner + 1} is inside the triangle of the others; make the region convex", 1 + 2 * inner
        )


def _check_early_training(values: Values) -> None:
    _check_region(values)
    if not values[9]:
        raise ValueError("another 3EIGN card follows, and last records must rise; give this one's, or remove one", 9)


def _training(reader: CardReader, cards: list[Card]) -> tuple[Training, ...]:
    regions: list[Training] = []
    for number, card in enumerate(cards, 1):
        values = reader.read(card, _TRAINING_FIELDS, _check_region if number == len(cards) else _check_early_training)
        last = values[9] or TO_THE_END
        if regions and last <= regions[-1].last_record:
            raise card.error(f"last records must rise, but {last} follows {regions[-1].last_record}; correct one", 9)
        regions.append(Training(_vertices(values), last))
    return tuple(regions)


def _orders(count: int, blocks: Blocks, reader: CardReader, cards: list[Card]) -> tuple[int, ...]:
    orders: list[int] = []

    def check(values: Values, *, is_last: bool) -> None:
        for at, order in enumerate(values):
            if order > blocks.elements:
                raise ValueError(f"a block has only {blocks.elements} eigenvectors, so none of order {order}", at)
            if order and order in (*orders, *values[:at]):
                raise ValueError(f"order {order} is there twice; keep one", at)
        listed = len(orders) + sum(order > 0 for order in values)
        if is_last and listed != count:
            raise ValueError(f"1EIGN asks for {count} eigenvectors, but {listed} are listed; make them agree")

    for number, card in enumerate(cards, 1):
        values = reader.read(card, _ORDER_FIELDS, partial(check, is_last=number == len(cards)), gaps_matter=False)
        orders += filter(None, values)
    return tuple(orders)


def format_deck(deck: Deck) -> list[str]:
    """Cards that give this deck again."""

    def card(number: int, *values: object) -> str:
        return f"{number}EIGN" + "".join(f"{value:>{WIDTH}}" for value in values).rstrip()

    def region(vertices: Vertices) -> list[int]:
        return [min(value, TO_THE_END) for vertex in vertices for value in vertex]

    blocks, output = deck.blocks, deck.outputs[0] if len(deck.outputs) == 1 else 0
    counts = (len(deck.orders), f"{deck.biweight:.3g}", len(deck.residual_orders), deck.residual_biweight)
    return [
        card(1, *blocks.size, *blocks.skip, *blocks.overlap, *counts, "FT"[deck.stagger]),
        card(2, deck.mode, "", output, "FT"[deck.embed], deck.records.first, deck.records.last or ""),
        *(
            card(3, "", *region(one.vertices), "" if one.last_record == TO_THE_END else one.last_record)
            for one in deck.training
        ),
        card(4, "", *region(deck.target)),
        *(
            card(number, *orders[start : start + 10])
            for number, orders in ((5, deck.orders), (6, deck.residual_orders))
            for start in range(0, len(orders), 10)
        ),
    ]
