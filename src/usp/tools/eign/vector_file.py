"""eign's `-E` file: a block's eigenvalues and eigenvectors, as text that is exact to float64."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from usp.params.text import Line
from usp.tool import ParameterError
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.eigen import Patterns

_MAGIC, _VERSION = "usp-eign-vectors", "1"


def format_vectors(patterns: Patterns, blocks: Blocks) -> str:
    lines = [
        f"{_MAGIC} {_VERSION}",
        f"block {blocks.size[0]} {blocks.size[1]}",
        f"skip {blocks.skip[0]} {blocks.skip[1]}",
        "# Strongest first, one to a line: the eigenvalue, then the block's elements, trace after trace.",
    ]
    rows = np.column_stack([patterns.values, patterns.vectors]).tolist()
    return "\n".join(lines + [" ".join(map(repr, row)) for row in rows]) + "\n"


def parse_vectors(lines: Sequence[Line], source: str, blocks: Blocks) -> Patterns:
    start = lines[0].text.split() if lines else []
    if start[:1] != [_MAGIC] or len(lines) < 3:
        raise ParameterError(f"{source} is not an eigenvector file; make one with mode 2 and -E")
    if start[1:] != [_VERSION]:
        raise lines[0].error(f"this release reads version {_VERSION} of the format, not {' '.join(start[1:])}; upgrade")
    for line, name, wanted in ((lines[1], "block", blocks.size), (lines[2], "skip", blocks.skip)):
        if line.text.split() != [name, *map(str, wanted)]:
            raise line.error(
                f"the file has '{line.text.strip()[:40]}', but 1EIGN has {name} {wanted[0]} {wanted[1]}; use the "
                "cards that made it, or run mode 2 again"
            )
    if len(lines) != 3 + blocks.elements:
        raise lines[-1].error(f"found {len(lines) - 3} eigenvectors, not {blocks.elements}; run mode 2 again")
    table = np.array([_row(line, 1 + blocks.elements) for line in lines[3:]])
    vectors = table[:, 1:]
    if np.abs(vectors).max() > 1.001 or not np.allclose(vectors @ vectors.T, np.eye(blocks.elements), atol=1e-5):
        raise ParameterError(f"the eigenvectors in {source} are not orthonormal, so it is damaged; run mode 2 again")
    return Patterns(table[:, 0], vectors, 0)


def _row(line: Line, count: int) -> list[float]:
    try:
        values = [float(word) for word in line.text.split()]
    except ValueError:
        values = []
    if len(values) != count or not all(map(math.isfinite, values)):
        raise line.error(f"this is not a row of {count} numbers, so the file is damaged; run mode 2 again")
    return values
