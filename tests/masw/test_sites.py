"""usp masw on ground and spreads of many kinds, against the curves that made the data."""

import statistics

import files
import numpy as np
import pytest
from masw import sites
from masw.sites import OVERTONE, SOIL, SPREAD, band, blow, everywhere, falling, scaled, seg2, sound, su, survey

from usp.errors import DataError

SPLIT = 2.0 * np.arange(-24, 24) + 1


@pytest.mark.parametrize(
    ("curve", "settings", "covered"),
    [
        (SOIL, {}, (9, 70)),
        (SOIL, {"channels": 12}, (13, 70)),
        (SOIL, {"spacing": 0.5}, (24, 95)),
        (SOIL, {"spacing": 5, "seconds": 2}, (4, 30)),
        (SOIL, {"channels": 96, "spacing": 1}, (6, 80)),
        (falling(600, 900, 30), {"peak_hz": 40}, (25, 95)),
        (falling(60, 130, 6), {"spacing": 1, "seconds": 2}, (7, 55)),
        (falling(200, 190, 25), {}, (7, 85)),
    ],
)
def test_plain_sites_need_no_option(masw, curve, settings, covered):
    result = masw(survey((curve, everywhere), **settings))
    result.follows(curve, *covered)
    assert not result.warnings


def test_a_curve_that_climbs_far_is_cut_unless_all_modes_are_wanted(masw):
    inverse = falling(260, 170, 25)
    result = masw(data := survey((inverse, everywhere)))
    result.follows(inverse, 6, 20)
    assert (result.hz[-1] < 30, "--all-modes" in result.warnings) == (True, True)
    masw(data, "--all-modes").follows(inverse, 6, 90)


@pytest.mark.parametrize(
    ("strong", "covered", "error"),
    [((35, 200), (9, 30), 0.01), ((0, 14), (18, 70), 0.01), ((20, 35), (11, 70), 0.03), ((16, 200), (10, 12), 0.05)],
)
def test_a_stronger_higher_mode_stays_out(masw, strong, covered, error):
    masw(survey((SOIL, everywhere), (OVERTONE, band(*strong, 4)))).follows(SOIL, *covered, error)


def test_the_higher_mode_is_named_and_its_picks_are_marked(masw):
    result = masw(survey((SOIL, everywhere), (OVERTONE, band(35, 200, 4))))
    assert result.warnings.count("leaves the fundamental mode from 3") == 2
    for mode, curve in (("fundamental", SOIL), ("higher", OVERTONE)):
        hz, velocities = np.array(
            [(p["frequency_hz"], p["velocity"]) for p in result.picks if p["mode"] == mode], float
        ).T
        assert velocities == pytest.approx(curve(hz), rel=0.03)


@pytest.mark.parametrize("lowest_hz", [30, 55])
def test_positions_with_only_a_higher_mode_are_found_out_by_the_others(masw, lowest_hz):
    modes = [(SOIL, band(0, 45))] * 2 + [(OVERTONE, band(lowest_hz, 80))] * 2
    result = masw([seg2(blow(modes=[one], seed=index), source=4 * index) for index, one in enumerate(modes)])
    result.follows(SOIL, 9, 42)
    assert {pick["mode"] for pick in result.picks if pick["position"] in "34"} == {"higher"}
    assert [line.split()[4] for line in result.warnings.splitlines()] == ["3", "4"]


def test_stiffer_ground_is_not_taken_for_a_higher_mode(masw):
    result = masw([seg2(blow(modes=scaled(factor)), source=factor) for factor in (1, 1.4)])
    assert {pick["mode"] for pick in result.picks} == {"fundamental"}
    assert "the ground may change along the line" in result.warnings


def test_the_air_wave_is_left_out_unless_it_is_wanted(masw):
    stiff = falling(450, 800, 25)
    result = masw(data := survey((stiff, everywhere), (sound, band(35, 200, 4))))
    result.follows(stiff, 22, 32, 0.02)
    assert "the air wave, from 3" in result.said
    assert masw(data, "--keep-air-wave").velocities[-1] == pytest.approx(340, rel=0.01)


def test_an_air_wave_that_starts_low_is_left_out_too(masw):
    stiff = falling(450, 800, 25)
    result = masw(survey((stiff, everywhere), (sound, band(25, 200, 2))))
    assert result.velocities == pytest.approx(stiff(result.hz), rel=0.05)


def test_ground_as_fast_as_sound_is_kept_with_a_warning(masw):
    result = masw(survey((sound, everywhere)))
    result.follows(sound, 11, 90)
    assert "may be the air wave" in result.warnings
    with pytest.raises(DataError, match="--keep-air-wave"):
        masw(survey((sound, band(40, 200)), late=0.15))


def test_uneven_spacing_and_bad_channels(masw):
    offsets, data = 5 + np.cumsum(np.random.default_rng(1).uniform(0.7, 3.3, 24)), []
    for seed in range(3):
        traces = blow(offsets, seed=seed)
        traces[[3, 10 + seed]], traces[7], traces[15] = 0, 50 * files.noise(500, seed=seed), -traces[15]
        data.append(seg2(traces, offsets))
    result = masw(data, "-fmin9")
    assert result.warnings.count("trace 16: the polarity is reversed") == 3
    result.follows(SOIL, 13, 60, 0.02)
    assert result.positions == 1


@pytest.mark.parametrize(("noise", "high_hz", "error"), [(0.03, 70, 0.01), (3, 35, 0.05)])
def test_late_triggers_and_opposite_blows_are_lined_up(masw, noise, high_hz, error):
    lates = (0, 0.001, 0.012, 0.013)  # as they stand, these blows would cancel
    result = masw([seg2((-1) ** n * blow(seed=n, late=late, noise=noise)) for n, late in enumerate(lates)])
    result.follows(SOIL, 12, high_hz, error)
    assert result.positions == 1


def test_formats_and_intervals_mix_at_one_position(masw):
    segy = su(blow(ms=1, seed=2, seconds=2), source=0, ms=1, write=files.segy, binary={3217: 1000})
    result = masw([seg2(blow(ms=0.5), ms=0.5), su(blow(ms=4, seed=1), source=0, ms=4), segy])
    result.follows(SOIL, 9, 70)
    assert result.positions == 1


def test_feet_are_converted(masw):
    feet = 20 + 5.0 * np.arange(24)
    traces = [blow(0.3048 * feet, seed=seed) for seed in range(2)]
    result = masw([seg2(one, feet, units="FEET") for one in traces])
    result.follows(SOIL, 10, 85)
    assert "feet" in result.warnings
    result = masw([su(one, feet) for one in traces], "--unit ft -C 656")
    result.follows(SOIL, 21, 85)
    assert 190 < result.velocities.max() < 200  # 656 ft/s


@pytest.mark.parametrize("stored", [SPLIT, np.abs(SPLIT)])
def test_the_sides_of_a_split_spread_are_two_positions_unless_folded(masw, stored):
    data = [su(np.vstack([blow(SPLIT[:24], scaled(0.98)), blow(SPLIT[24:], scaled(1.02))]), stored)]
    result = masw(data)
    for position, factor in (("1", 0.98), ("2", 1.02)):
        own = [(pick["frequency_hz"], pick["velocity"]) for pick in result.picks if pick["position"] == position]
        hz, velocities = np.array(own, float).T
        assert velocities == pytest.approx(factor * SOIL(hz), rel=0.005)
    assert masw(data, "--fold").positions == 1


@pytest.mark.parametrize(("has_coordinates", "factors"), [(True, (1, 1, 1)), (False, (0.8, 1, 1.25))])
def test_a_spread_that_rolls_along_is_not_stacked(masw, has_coordinates, factors):
    records = (
        su(blow(modes=scaled(factor), seed=n), source=2 * n if has_coordinates else None, fldr=n + 1)
        for n, factor in enumerate(factors)
    )
    assert masw([b"".join(records)]).positions == 3


@pytest.mark.parametrize(("sources", "factors"), [((0, 10, 20), (0.96, 1, 1.05)), ((0, 0, 0), (0.99, 1, 1.015))])
def test_the_deviation_is_the_standard_deviation_of_positions_or_else_of_blows(masw, sources, factors):
    data = [seg2(blow(modes=scaled(one), noise=0), source=at) for at, one in zip(sources, factors, strict=True)]
    result = masw(data, "-fmin15 -fmax50")
    assert result.positions == len(set(sources))
    literal = [statistics.stdev(factor * velocity for factor in factors) for velocity in SOIL(result.hz)]
    assert result.deviations == pytest.approx(literal, rel=0.02)
    result.follows(lambda hz: statistics.mean(factors) * SOIL(hz), 16, 47, 0.003)


def test_scatter_between_blows_is_not_blamed_on_the_ground(masw):
    result = masw([seg2(blow(modes=scaled(factor))) for factor in (0.9, 1.1)], "-fmax15")
    assert "the blows disagree" in result.warnings
    assert "ground" not in result.warnings


def test_a_short_record_and_a_curve_that_leaves_the_scan_are_pointed_out(masw):
    assert "ends at 250 ms, before the slowest waves" in masw(sites.blows(seconds=0.25)).warnings
    peat = falling(35, 90, 6)
    data = survey((peat, everywhere), spacing=1, seconds=2)
    assert "a lower -c" in masw(data).warnings
    masw(data, "-c25").follows(peat, 5, 30, 0.02)
    rock = survey((falling(800, 1500, 30), everywhere), spacing=3, peak_hz=40)
    assert "a higher -C" in masw(rock).warnings


def test_a_reversed_spread_joins_its_twin(masw):
    assert masw([su(blow()), su(blow(SPREAD[::-1], seed=1), SPREAD[::-1])]).positions == 1


def test_a_source_that_moves_by_whole_spacings_makes_a_new_position(masw):
    assert masw([su(blow(SPREAD + step), SPREAD + step) for step in (0, 2, 10)]).positions == 3


def test_a_clear_ridge_has_no_holes(masw):
    for modes in ([(SOIL, everywhere), (sound, band(35, 200, 5))], [(falling(260, 170, 25), everywhere)]):
        hz = masw(survey(*modes, noise=0.1)).hz
        assert np.diff(np.log2(hz)) == pytest.approx(1 / 12, rel=0.01)
