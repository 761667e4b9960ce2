import files
import numpy as np
import pytest
import shots

from usp.methods.polarity import reversed_traces

OFFSETS = 10.0 * np.arange(1, 49)


def found_in(samples, offsets=OFFSETS, dead=()):
    usable = ~np.isin(np.arange(len(samples)), dead)
    return np.flatnonzero(reversed_traces(samples.astype(np.float32), offsets, usable)).tolist()


def shot_with(flipped, offsets=OFFSETS):
    samples = sum(shots.shot(offsets))
    samples[flipped] *= -1
    return samples


@pytest.mark.parametrize(
    "flipped", [[], [0], [2], [20], [47], [20, 22], [5, 30, 31], [*range(12, 24)], [*range(36, 48)]]
)
def test_it_finds_just_the_reversed_traces(flipped):
    assert found_in(shot_with(flipped)) == flipped


def test_each_side_of_a_split_spread_is_judged_by_itself():
    offsets = OFFSETS - 245
    assert found_in(shot_with([8, 40], offsets), offsets, dead=[33]) == [8, 40]
    assert found_in(shot_with(offsets < 0, offsets), offsets) == []  # as a radial component records


def test_a_long_spread_is_compared_across_its_pieces():
    offsets = np.arange(1.0, 601)
    assert found_in(shot_with([255, 256, 512], offsets), offsets) == [255, 256, 512]


@pytest.mark.parametrize("delay", [2, 5, 10])  # the last is half a cycle of the ground roll
def test_a_late_trace_is_not_reversed(delay):
    samples = shot_with([])
    samples[20] = np.roll(samples[20], delay)
    assert found_in(samples) == []


@pytest.mark.parametrize("length", [1, 2, 8, 40, 300])
def test_unrelated_traces_are_not_reversed(length):
    assert found_in(files.noise(2000, length), np.arange(1.0, 2001)) == []
