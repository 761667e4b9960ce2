"""taupf and taupr, on events whose slopes and moveouts are known."""

import files
import numpy as np
import pytest
import viewing

TIMES, OFFSETS = 4.0 * np.arange(751), 100 + 50 * np.arange(48)
PRIMARIES = [(500, 1500, 1), (900, 1800, 0.4), (1300, 2000, -0.3), (1550, 2150, 0.3), (2050, 2400, 0.25)]
MULTIPLES = [(500 * n, 1500, (-0.5) ** (n - 1)) for n in range(2, 6)] + [(1400, 1700, -0.3), (1800, 1880, 0.2)]
PARABOLIC = "taupf --parabolic -p-100 -P700 -J101"


def ricker(times_ms):
    phases = (np.pi * 25 * times_ms / 1000) ** 2
    return (1 - 2 * phases) * np.exp(-phases)


def corrected(events):
    """The gather after moveout with the primaries' velocities and a 30% stretch mute, from the formula."""
    recorded = np.hypot(TIMES, 1000 * OFFSETS[:, None] / np.interp(TIMES, *np.transpose(PRIMARIES)[:2]))
    arrivals = [size * ricker(recorded - np.hypot(time, 1000 * OFFSETS[:, None] / v)) for time, v, size in events]
    return sum(arrivals) * (recorded <= 1.3 * TIMES) * (recorded <= TIMES[-1])


def decibels(truth, result):
    return 10 * np.log10(np.sum(truth**2) / np.sum((result - truth) ** 2))


def line(offsets, time=600, slope=0.3):
    return ricker(TIMES[:300] - time - slope * offsets[:, None])


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize(("option", "least"), [("", 14), ("--sparse", 16.5)])
def test_multiples_are_modelled_and_subtracted(job, format, option, least):
    job["in"] = files.shots(corrected(PRIMARIES + MULTIPLES)[None], format, offsets=OFFSETS)
    job.run(f"{PARABOLIC} -Nin {option} | taupr --keep 60:700 -Omodel")
    result = files.parse(job.run("vstak -N1in -N2model -amp-1"), format).samples
    assert decibels(corrected(PRIMARIES)[:, 200:], result[:, 200:]) > least
    assert not result[files.parse(job["in"], format).samples.cumsum(axis=1) == 0].any()


def test_a_range_may_start_below_zero(job):
    job["in"] = files.shots(corrected(PRIMARIES)[None], "su", offsets=OFFSETS)
    job.run(f"{PARABOLIC} -Nin -Ostacks")
    whole, open_ended, narrow = (job.run(f"taupr -Nstacks --keep {part}") for part in ("-100:60", ":60", "-20:60"))
    assert whole == open_ended != narrow


@pytest.mark.parametrize(("slope", "warning"), [(0.05, None), (1.5, "the default range loses over 5%")])
def test_an_event_outside_the_default_range_gets_a_warning(job, slope, warning):
    offsets = 10 * np.arange(60)
    job["in"] = files.shots(line(offsets, 150, slope)[None], "su", offsets=offsets)
    job.run("taupf -Nin -Oout", warning=warning)


def test_a_parabola_becomes_a_point_at_its_moveout_in_each_gather(job):
    offsets = np.array([OFFSETS, -OFFSETS[::-1] // 2])
    squares = (offsets / np.abs(offsets).max(axis=1, keepdims=True)) ** 2
    shares = []
    for option in ("--plain", "", "--sparse"):
        cube = ricker(TIMES[:300] - 400 - 300 * squares[:, :, None])
        for stacks in job.compute(f"{PARABOLIC} {option}", cube, offsets=offsets).reshape(2, -1, 300)[:, :101]:
            assert np.unravel_index(stacks.argmax(), stacks.shape) == (50, 100)
        shares.append(np.sum(stacks[49:52] ** 2) / np.sum(stacks**2))
    assert shares[2] > 0.95 > max(shares[:2])


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("options", ["-p-0.1 -P0.7 -J101", "-p-0.1 -P0.7 -J101 --sparse", "--parabolic -p-50 -P500"])
def test_the_way_back_with_a_fifth_of_the_traces_missing(job, format, options):
    offsets, dead = 100 + 12 * np.arange(60), np.random.default_rng(1).permutation(60) < 12
    shot = sum(ricker(TIMES[:300] - np.hypot(time, offsets[:, None] / v)) for time, v in ((400, 1.6), (700, 2)))
    shot += 0 if "parabolic" in options else line(offsets, 200, 0.5)
    result = job.compute(f"taupf {options} | taupr", shot[None], format, offsets=offsets, dead=dead)
    assert decibels(shot[~dead], result[~dead]) > 30


@pytest.mark.parametrize("format", ["segy", "su", "usp"])
def test_mutes_are_restored_but_a_chance_zero_is_not(job, format):
    shot, is_muted = files.noise(12, 100), np.zeros((12, 100), bool)
    is_muted[:6, :3] = is_muted[3:, 40:55] = is_muted[:, 98:] = True
    shot[is_muted] = shot[:, 20:22] = 0
    job["in"] = files.su(shot, fldr=1, offset=10 * np.arange(12))
    data = job.run(f"taupf -Nin -p-0.1 -P0.1 -J9 --format {format} | taupr --keep 0: --format su")
    np.testing.assert_array_equal(files.parse(data, "su").samples == 0, is_muted)


@pytest.mark.parametrize("format", ["segy", "usp"])
def test_the_defaults_suit_a_line_whose_fold_rises(job, format):
    gathers = [10 * np.arange(fold) for fold in (1, 2, 3, 24, 24, 2)]
    offsets, numbers = np.concatenate(gathers), np.repeat(np.arange(6) + 1, list(map(len, gathers)))
    job["in"] = files.segy(line(offsets), cdp=numbers, offset=offsets)
    job.report(f"usp convert in --key cdp --format {format} -Ogathers")
    result = files.parse(job.run("taupf -Ngathers | taupr --format segy"), "sgy")
    assert decibels(line(offsets), result.samples[np.not_equal(result.word("trid"), 2)]) > 30


@pytest.mark.parametrize("size", [1e-25, 1e25])
def test_any_size_of_amplitude_and_an_empty_record(job, size):
    offsets = 10 * np.arange(24)
    cube = np.array([line(offsets), 0 * line(offsets), line(offsets)])
    flow, dead = "taupf -p-0.5 -P0.5 --sparse | taupr", np.arange(3)[:, None] == 2
    assert decibels(cube.reshape(72, -1), job.compute(flow, size * cube, offsets=offsets, dead=dead) / size) > 30
    assert not job.compute(f"{flow} -p0 -P200 -J5", size * cube, offsets=offsets, dead=dead)[5:].any()


@pytest.mark.parametrize("format", files.FORMATS)
def test_a_regular_spread_fills_the_gaps(job, format):
    offsets, wanted = 10 * np.delete(np.arange(40), [5, 6, 17, 30]), 15 * np.arange(27)
    data = files.shots(np.array([line(offsets)] * 2), format, offsets=offsets)
    result = files.parse(job.run("taupf -p-0.5 -P0.5 -J61 --sparse | taupr -p0 -P390 -J27", data), format)
    assert decibels(np.tile(line(wanted), (2, 1)), result.samples) > 30
    assert result.word("DstSgn" if format == "usp" else "offset") == 2 * wanted.tolist()
    assert result.word("RecNum" if format == "usp" else "fldr") == 27 * [1] + 27 * [2]


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_regular_spread_keeps_the_point_that_the_gather_shares(job, share):
    offsets, wanted = 20 * np.arange(12), np.array([-4, 52, 108, 164])
    data = files.segy(line(offsets), fldr=1, offset=offsets, sx=1000 - share * offsets, gx=1000 + (1 - share) * offsets)
    result = files.parse(job.process("taupf --key fldr | taupr -p-4 -P164 -J4", data), "sgy")
    assert result.word("sx") == (1000 - share * wanted).tolist()
    assert result.word("gx") == (1000 + (1 - share) * wanted).tolist()


@pytest.mark.parametrize("format", files.FORMATS)
def test_a_polygon_or_a_range_removes_one_slope(job, format):
    offsets = 10 * np.arange(48)
    kept = line(offsets, 700, -0.2)
    job["polygon"] = "1 36 100\n1 61 100\n1 61 1100\n1 36 1100\n"
    for rest in ("polymute -Ppolygon -Min | taupr", "taupr --keep :0.05", "taupr --keep=-0.5:0.05"):
        flow = f"taupf -p-0.5 -P0.5 -J61 --sparse | {rest}"
        assert decibels(kept, job.compute(flow, (kept + line(offsets))[None], format, offsets=offsets)) > 30


def test_a_polygon_picked_in_the_viewer_serves(job):
    offsets = 10 * np.arange(48)
    kept = line(offsets, 700, -0.2)
    job["in.sgy"] = files.shots(np.array([kept + line(offsets)] * 2), offsets=offsets, numbers=[7, 8])
    job.run("taupf -Nin.sgy -p-0.5 -P0.5 -J61 --sparse -Ostacks.sgy")
    with viewing.start(job, "stacks.sgy --picks polygon") as viewer:
        viewer.pick("polygon", 2, [(3, 20), (33, 20), (33, 280), (3, 280)])
    result = files.parse(job.run("polymute -Nstacks.sgy -Ppolygon | taupr"), "sgy")
    assert decibels(np.tile(kept, (2, 1)), result.samples) > 30


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("change", ["editt -e800", "editt -ne30", "editt -ns2", "filt -fh50 -d2"])
def test_changed_sizes_are_refused(job, format, change):
    job["in"] = files.shots(line(10 * np.arange(24))[None], format, offsets=10 * np.arange(24))
    job.report(f"taupf -Nin -p-0.5 -P0.5 -J21 | {change} -Ochanged")
    job.fail("taupr -Nchanged -Oout", 1, "taupf")


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("taupf --plain --sparse", "one of them"),
        ("taupf --parabolic -v1500", "leave -v out"),
        ("taupr --keep 60", "60:700"),
        ("taupr --keep 800:900", "from -100 to 700"),
        ("taupr -p0 -P100", "-J"),
        ("taupr -D -p0 -P100 -J5", "one or the other"),
    ],
)
def test_bad_options_get_one_line(job, command, phrase):
    job.run(f"{PARABOLIC} --plain -Oin", files.shots(corrected(PRIMARIES)[None], offsets=OFFSETS))
    job.fail(f"{command} -Nin -Oout", 2, phrase)
