"""How eign --fan finds receiver lines, against the layouts that the receivers were made from."""

import numpy as np
import pytest
import shots

from usp.io.headers.geometry import Offsets
from usp.tools.eign.fan.lines import receiver_lines


def from_places(places):
    return Offsets(np.abs(places), "", np.array([places.real, places.imag]))


def check(offsets, line, station, spacing, chosen=None):
    """Each line is found whole, in order one way or the other, with its gaps and its spacing."""
    chosen = np.ones(len(line), bool) if chosen is None else chosen
    found = receiver_lines(offsets, chosen)
    assert sorted(sorted(one.traces) for one in found) == sorted(
        np.flatnonzero(chosen & (line == one)).tolist() for one in set(line)
    )
    for one in found:
        assert np.array_equal(np.abs(station[one.traces] - station[one.traces[0]]), one.stations)
        assert one.spacing == pytest.approx(spacing, rel=0.06)


def orders(random, distances):
    return np.arange(len(distances)), np.argsort(distances, kind="stable"), random.permutation(len(distances))


@pytest.mark.parametrize("seed", range(8))
def test_a_straight_line_with_gaps_in_any_order(seed):
    random = np.random.default_rng(seed)
    station = np.flatnonzero(random.random(50) > 0.15)
    x = 10.0 * (station - random.integers(50)) + 3
    for order in orders(random, np.abs(x)):
        check(from_places(x[order] * np.exp(1j * seed)), 0 * station, station[order], 10)
    for order in orders(random, np.abs(x))[1:]:
        check(Offsets(x[order], ""), 0 * station, station[order], 10)


@pytest.mark.parametrize("spacing", [0.5, 1.5, 2.5])
@pytest.mark.parametrize("first", [-17, -8, 4])
def test_whole_metre_offsets(spacing, first):
    station = np.arange(48)
    check(Offsets(np.rint(spacing * (station + first)), ""), 0 * station, station, spacing)


@pytest.mark.parametrize("seed", range(8))
def test_a_crooked_line_in_any_order(seed):
    random, station = np.random.default_rng(seed), np.arange(60)
    places = np.cumsum(10 * np.exp(1j * np.sin(station / random.uniform(4, 12) + seed)))
    places -= places[25] + 3
    for order in orders(random, np.abs(places)):
        check(from_places(places[order]), 0 * station, station[order], 10)


@pytest.mark.parametrize("skidded", [0, 1, 17, 39])
def test_a_skidded_receiver_keeps_its_station(skidded):
    station = np.arange(40)
    check(from_places((10 * station - 95 + 30j * (station == skidded)) * np.exp(2j)), 0 * station, station, 10)


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_lines_of_a_patch_with_dead_traces(seed, serpentine):
    random = np.random.default_rng(seed)
    source = random.uniform(-50, 250), random.uniform(0, 60)
    places, line = shots.patch(4, 30, apart=20 + 10 * seed, source=source, serpentine=serpentine)
    station, chosen = np.rint((places.real + source[0]) / 10), random.random(120) > 0.05
    for order in orders(random, np.abs(places)):
        check(from_places(places[order] * np.exp(1j * seed)), line[order], station[order], 10, chosen[order])
    if not serpentine:
        check(Offsets(np.rint(np.abs(places)), ""), line, station, 10, chosen | (station % 29 == 0))


@pytest.mark.parametrize("wrong", [0, 9999])
@pytest.mark.parametrize("trace", [3, 40, 66])
def test_one_wrong_offset_does_not_break_its_line(trace, wrong):
    places, line = shots.patch()
    offsets = np.where(np.arange(72) == trace, wrong, np.rint(np.abs(places)))
    check(Offsets(offsets, ""), line, np.arange(72) % 24, 10)


def test_components_without_codes_stay_apart_past_a_dead_trace():
    station, component = np.divmod(np.arange(60), 3)
    chosen = ~np.isin(np.arange(60), [0, 13, 30, 31])
    check(Offsets(10.0 * station + 5, ""), component, station, 10, chosen)
    check(from_places(10j * station + 5), component, station, 10, chosen)


def test_every_chosen_trace_is_on_one_line_whatever_the_headers_hold():
    random = np.random.default_rng(0)
    kinds = [
        np.zeros,
        lambda count: random.integers(-2, 3, count),
        lambda count: random.integers(-(2**31), 2**31, count),
        random.standard_cauchy,
        lambda count: np.cumsum(random.integers(-1, 4, count)),
        lambda count: np.arange(count) // random.integers(1, 6) * 10,
        lambda count: np.arange(count) % random.integers(1, 12) * 25,
        lambda count: np.where(random.random(count) < 0.1, 2e9, 1e-3 * np.arange(count)),
    ]
    for _ in range(400):
        count = random.integers(0, 50)
        values, *vectors = (kinds[kind](count).astype(float) for kind in random.integers(len(kinds), size=3))
        chosen = random.random(count) < random.choice([0.3, 0.9, 1])
        lines = receiver_lines(Offsets(values, "", np.array(vectors) if random.random() < 0.5 else None), chosen)
        assert sorted(trace for line in lines for trace in line.traces) == np.flatnonzero(chosen).tolist()
        for line in lines:
            assert len(line.stations) == len(line.traces)
            assert not line.stations[:1].any()
            assert set(np.diff(line.stations)) <= set(range(1, 17))
            assert 0 <= line.spacing < np.inf


def test_receivers_that_share_whole_metre_coordinates_are_not_components():
    station = np.arange(48)
    check(from_places(np.rint(0.5 * station + 2) + 0j), 0 * station, station, 0.5)
