"""What crews really record, through usp masw and pomega, against the curves that made the data."""

import files
import numpy as np
import pytest
from masw.sites import SOIL, SPREAD, blow, blows, everywhere, scaled, seg2, su, survey

from usp.errors import DataError

CHANNELS = np.arange(1, 25)


@pytest.fixture(params=["masw", "pomega"])
def check(request, masw, job):
    """Checks that the command finds the soil's curve in one SU record, and gives this warning."""

    def run(data, warning):
        if request.param == "masw":
            result = masw([data])
            result.follows(SOIL, 12, 60, 0.012)
            assert warning in result.warnings
            assert result.warnings.count("0.dat") == 1
        else:
            job.process("pomega -c100 -C500 -fmin15 -fmax60 --picks picks.csv", data, warning=warning)
            hz, velocities = np.loadtxt(job.folder / "picks.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
            assert np.ptp(hz) > 40
            assert velocities == pytest.approx(SOIL(hz), rel=0.012)

    return run


@pytest.mark.parametrize(("first", "last"), [(13, 24), (1, 6), (9, 16)])
def test_reversed_channels_are_turned_over(check, first, last):
    signs = np.where((first <= CHANNELS) & (last >= CHANNELS), -1, 1)[:, None]
    check(su(blow() * signs), f"traces {first}-{last}: the polarity is reversed")


@pytest.mark.parametrize(("first", "late"), [(13, 0.008), (13, -0.004), (7, 0.015), (17, 0.03)])
def test_a_part_from_another_trigger_is_shifted_back(check, first, late):
    check(su(np.where(CHANNELS[:, None] < first, blow(), blow(late=late))), f"traces {first}-24: ")


@pytest.mark.parametrize("degrees", [25, -15, np.linspace(0, 35, 24)])
def test_distances_are_taken_along_the_ground(check, degrees):
    steps, angles = np.diff(SPREAD, prepend=0), np.radians(degrees)
    level, heights = np.cumsum(steps * np.cos(angles)), np.cumsum(steps * np.sin(angles))
    check(su(blow(), level, source=0, scalel=-10, gelev=np.rint(1000 + 10 * heights)), "taken along it")


def test_offsets_with_no_coordinates_count_as_taped(check):
    check(su(blow(), gelev=100 + CHANNELS), "taken to be taped")


def test_only_the_vertical_component_is_used(check):
    traces = np.stack([blow(modes=scaled(0.85)), blow(), blow(modes=scaled(1.2))], axis=1).reshape(72, -1)
    check(su(traces, np.repeat(SPREAD, 3), trid=np.tile([13, 12, 14], 24)), "not of the vertical component")


def test_components_in_files_of_their_own_or_unmarked(masw):
    result = masw([su(blow(modes=scaled(0.85)), trid=13), su(blow(), trid=12)])
    result.follows(SOIL, 9, 70)
    assert "0.dat, record 1 is of the cross-line component" in result.warnings
    assert "if they are components" in masw([su(np.repeat(blow(), 2, axis=0), np.repeat(SPREAD, 2))]).warnings


def test_constant_channels_are_left_out(check):
    check(su(np.where(CHANNELS[:, None] == 5, 3, blow())), "trace 5: every sample is the same")


def test_a_flat_blow_is_left_out(masw):
    result = masw([*blows(), seg2(0 * blow() + 3)])
    result.follows(SOIL, 9, 70)
    assert "2.dat: it holds no blow" in result.warnings


@pytest.mark.parametrize(("word", "junk"), [("offset", 99999), ("offset", -400), ("delrt", 32000)])
def test_one_junk_header_is_refused_unless_its_trace_is_not_used(masw, job, word, junk):
    data = su(blow(), **{word: np.where(CHANNELS == 24, junk, SPREAD * (word == "offset"))})
    with pytest.raises(DataError, match=r"0\.dat: record 1, trace 24: "):
        masw([data])
    job.fail("pomega -Oout", 1, "record 1, trace 24: ", input=data)
    masw([data], "-ne23").follows(SOIL, 10, 70)


@pytest.mark.parametrize(
    "pulse", [[40], [20, 20, 20], 30 * np.exp(-np.arange(8) / 2), 10 * np.cos(np.arange(9)) * 0.7 ** np.arange(9), [3]]
)
@pytest.mark.parametrize("gains", [1, np.linspace(2, 0.5, 24)[:, None]])
def test_a_trigger_pulse_and_a_bias_are_removed(masw, pulse, gains):
    traces = blow() + 50 * files.noise(24, 1)
    traces[:, : len(pulse)] += gains * np.array(pulse)
    result = masw([seg2(traces)])
    result.follows(SOIL, 9, 70)
    assert "from the trigger" in result.warnings


@pytest.mark.parametrize("true_offsets", [SPREAD + 7, SPREAD + 10, SPREAD[::-1], SPREAD - 29])
def test_a_blow_with_a_stale_source_is_named(masw, true_offsets):
    stale = seg2(blow(true_offsets, seed=7))
    result = masw([stale, *blows(2)])
    result.follows(SOIL, 9, 70)
    assert "0.dat, record 1: unlike other blows" in result.warnings
    assert "0.dat" not in result.said.replace(result.warnings, "")


def test_of_two_unlike_blows_both_are_named(masw):
    assert "0.dat, record 1; 1.dat, record 1: unlike" in masw([*blows(1), seg2(blow(SPREAD + 10))]).warnings


def test_a_noisy_blow_is_not_taken_for_a_stale_one(masw):
    assert not masw([*blows(3), seg2(blow(noise=2, seed=9))]).warnings


@pytest.mark.parametrize(("faster", "strength"), [(1.6, 2), (1.6, 5), (1.4, 3)])
def test_the_fundamental_is_found_under_a_stronger_mode(masw, faster, strength):
    result = masw(survey((SOIL, everywhere), (lambda hz: faster * SOIL(hz), lambda hz: strength + 0 * hz)))
    result.follows(SOIL, 25, 60, 0.04)
    assert "--all-modes" in result.warnings
