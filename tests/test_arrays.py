import files
import numpy as np
import pytest

from usp.arrays import aligned_empty, copy_rows, is_constant, non_zero_rows


@pytest.mark.parametrize("ahead", [0, 1, 7])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_an_aligned_array_meets_a_cache_line_where_it_is_asked_to(precision, ahead):
    array = aligned_empty((3, 11), precision, ahead=ahead)
    assert (array.shape, array.dtype, array[0, ahead:].ctypes.data % 64) == ((3, 11), precision, 0)


@pytest.mark.parametrize("source_order", "CF")
@pytest.mark.parametrize("out_order", "CF")
def test_rows_are_copied_whatever_their_layout(source_order, out_order):
    source, out = np.array(files.noise(300, 513), order=source_order), np.zeros((300, 513), np.float32, out_order)
    copy_rows(out, source)
    assert np.array_equal(out, source)


def test_one_sample_anywhere_makes_a_row_non_zero():
    assert non_zero_rows(np.eye(7, 5, -1)).tolist() == [False, *[True] * 5, False]


@pytest.mark.parametrize("kind", ["<u2", ">i4", "f8", "?"])
def test_a_strided_word_is_constant_until_any_one_value_differs(kind):
    values = np.ones((5, 3), kind)[:, 1]
    assert is_constant(values)
    assert is_constant(values[:0])
    for index in range(5):
        values[:] = np.arange(5) != index
        assert not is_constant(values)
