"""The deck that eign's options stand for, when there are no cards."""

from __future__ import annotations

from dataclasses import replace

from usp.tool import ParameterError
from usp.tools.eign import Eign
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.cards.deck import ENCODED_TARGET, Deck, Training
from usp.tools.eign.region import inner_vertex, rectangle
from usp.tools.eign.values import TO_THE_END


def deck_from_options(tool: Eign) -> Deck:
    traces, samples = tool.block
    blocks = Blocks(tool.block, tool.skip, tool.overlap or (traces // 2, samples // 2))
    if blocks.overlap[0] >= traces or blocks.overlap[1] >= samples:
        raise ParameterError(f"--overlap must be less than the block, {traces}x{samples}, both ways; lower it")
    if not tool.energy and max(tool.vectors) > blocks.elements:
        raise ParameterError(f"a block of {traces}x{samples} has only {blocks.elements} eigenvectors; lower --vectors")
    for key, vertices in (("--train", tool.train), ("--target", tool.target)):
        if vertices and (inner := inner_vertex(vertices)) is not None:
            raise ParameterError(
                f"vertex {inner + 1} of {key} is inside the triangle of the others; make the region convex"
            )
    target = tool.target or rectangle((1, TO_THE_END), (1, TO_THE_END))
    deck = Deck(
        blocks, (Training(tool.train or target),), target, tool.vectors, tool.biweight, records=tool.kept_records
    )
    return replace(deck, outputs=(ENCODED_TARGET,), embed=False) if tool.writes_noise else deck
