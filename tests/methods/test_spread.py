import numpy as np
import pytest

from usp.methods.spread import gaps, strays


@pytest.mark.parametrize(
    ("places", "dead", "after_gaps"),
    [
        ([10, 20, 30, 50, 60, 70, 80], [], [3]),
        ([80, 70, 60, 30, 20, 10], [], [3]),
        ([1, 2, 3, 4, 5, 7, 8, 9], [], [5]),
        ([10, 20, 30, 0, 50, 60, 70], [3], []),
        ([-70, -60, -50, 50, 60, 70], [], []),
        ([70, 60, 50, 40, 65, 75, 85], [], []),
        ([10, 20, 30, 40, 10, 20, 30, 40], [], []),
        ([2, 3, 5, 6, 8, 9, 11], [], []),
        ([1, 2, 4, 8, 16, 32, 64], [], []),
        ([5, 5, 5, 5, 5, 5], [], []),
    ],
)
def test_gaps(places, dead, after_gaps):
    live = ~np.isin(np.arange(len(places)), dead)
    assert np.flatnonzero(gaps(np.array(places, float), live)).tolist() == after_gaps


def test_strays():
    assert np.flatnonzero(strays(np.array([10, 20, 30, 2e9, 50, 60.0]))).tolist() == [3]
    assert not strays(np.array([10, 20, 30, 40, 50, 300.0])).any()
    assert not strays(np.array([0, 0, 0, 0, 0, 100.0]), least_range=1000).any()
