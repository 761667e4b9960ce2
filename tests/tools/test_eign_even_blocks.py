"""The strided way to reach eign's blocks, against the literal tiling, in patches so small that seams are everywhere."""

from unittest import mock

import files
import literal
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from usp.tools.eign import even_blocks
from usp.tools.eign.blocks import Blocks
from usp.tools.eign.eigen import energy


@st.composite
def axes(draw):
    """A block's size, skip and overlap along one axis, and the length of a box that holds it."""
    size, skip = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    return size, skip, draw(st.integers(0, size - 1)), size * skip + draw(st.integers(0, 14))


@settings(max_examples=150)
@given(axes(), axes(), st.integers(1, 5), st.sampled_from([1, 100, 10**6]), st.sampled_from([1, 3, 1000]))
def test_sums_over_the_blocks(across, down, count, patch_elements, patch_columns):
    *layout, shape = zip(across, down, strict=True)
    box, blocks = files.noise(*shape), Blocks(*layout)
    basis = files.noise(count, blocks.elements, seed=1)
    products, fits = np.zeros((blocks.elements,) * 2), np.zeros(shape)
    for block in literal.blocks(np.ones(shape, bool), *layout):
        vector = box[block].ravel().astype(float)
        products += np.outer(vector, vector)
        fits[block] += (basis.T @ (basis @ vector)).reshape(blocks.size)
    sizes = {"_PATCH_ELEMENTS": patch_elements, "_PATCH_COLUMNS": patch_columns}
    with mock.patch.multiple(even_blocks, _patches=even_blocks._patches.__wrapped__, **sizes):
        assert literal.misfit(even_blocks.summed_products(box, blocks), products) < 1e-12
        assert literal.misfit(even_blocks.summed_fits(box, blocks, basis), fits) < 1e-5


@pytest.mark.parametrize("scale", [1e-30, 1e-21, 1, 1e19, 1e30])
def test_energy_at_any_scale(scale):
    with np.errstate(all="ignore"):
        assert energy(np.full((3, 5), 2 * scale, np.float32), True) / scale**2 == pytest.approx(60, rel=1e-5)
