"""A short operator as a banded matrix, so that BLAS does most of its work in one pass.

The operator's first axis runs over rows of the data. Along its second axis, each row has shifted copies: the row moved
along itself, or the same row of a cube's neighbouring lines. With the copies laid out as (row, copy, sample), a few
rows of the result are one small matrix product.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.tool.work import Floats, stacked

ROWS = 4  # of the result, in one product
_CACHED_SAMPLES = 2**20


class Band:
    """Copy 0 is not shifted. An even operator weighs opposite shifts alike, so they share a copy: their sum."""

    def __init__(self, operator: Floats, rows: int = ROWS) -> None:
        length, reach = len(operator), len(operator) // 2
        self._is_even = np.array_equal(operator, operator[:, ::-1])
        self._shifts = [reach, *range(reach), *([] if self._is_even else range(reach + 1, length))]
        self.copies = len(self._shifts)
        self.strip_samples = _CACHED_SAMPLES // (self.copies + 2)
        self.weights = np.zeros((rows, rows + 2 * reach, self.copies), np.float32)  # (result's row, row, copy)
        for row in range(rows):
            self.weights[row, row : row + length] = operator[:, self._shifts]

    def fill(self, copies: Floats, shifted: Sequence[Floats]) -> None:
        """Make all the copies but the first, from the rows under each of the operator's shifts."""
        for copy, shift in enumerate(self._shifts[1:], 1):
            if self._is_even:
                np.add(shifted[shift], shifted[-1 - shift], out=copies[:, copy])
            else:
                copies[:, copy] = shifted[shift]

    def blocks(self, copies: Floats) -> Floats:
        """A view of what each product needs: (product, row and copy, sample)."""
        rows, seen, _ = self.weights.shape
        return stacked(copies, seen, rows)
