"""Moveout, semblance, picking and the stack, on hyperbolas whose times and velocities are known."""

import json

import files
import numpy as np
import pytest

import usp

TIMES, OFFSETS = 4.0 * np.arange(626), 100 + 100 * np.arange(24)
PRIMARIES = [(400, 1500, 1), (800, 1750, 0.4), (1250, 2050, -0.3), (1700, 2300, 0.3), (2200, 2550, -0.2)]
MULTIPLES = [(time, 1500, (-0.6) ** (time // 400 - 1)) for time in range(800, 2500, 400)] + [(1200, 1670, -0.3)]


def ricker(times_ms):
    phases = (np.pi * 25 * times_ms / 1000) ** 2
    return (1 - 2 * phases) * np.exp(-phases)


def gather(events, offsets=OFFSETS, faster=1):
    return sum(size * ricker(TIMES - np.hypot(t0, 1000 * offsets[:, None] / (faster * v))) for t0, v, size in events)


def line(gathers, write=files.segy, **words):
    count = len(gathers)
    cdp, offset = np.repeat(101 + np.arange(count), 24), np.tile(OFFSETS, count)
    return write(np.concatenate(gathers), **{"cdp": cdp, "offset": offset} | words)


@pytest.mark.parametrize("hz", [10, 45, 75])  # the last is 0.6 of Nyquist
def test_moveout_is_good_to_one_percent(job, hz):
    job["table"] = "velocity time\n1500 200\n2500 2000\n"
    data = line([np.cos(2 * np.pi * hz * (TIMES + 40) / 1000) * np.ones((24, 1))], delrt=40)
    result = files.parse(job.process("anmo -vtable", data), "sgy").samples
    recorded = np.hypot(TIMES + 40, 1000 * OFFSETS[:, None] / np.interp(TIMES + 40, [200, 2000], [1500, 2500]))
    assert np.abs(result - np.cos(2 * np.pi * hz * recorded / 1000))[(recorded > 60) & (recorded < 2520)].max() < 0.01
    muted = files.parse(job.process("bdnmo -vtable --stretch 30", data), "sgy").samples
    assert np.array_equal(muted, result * (recorded <= 1.3 * (TIMES + 40)))


def test_moveout_comes_off_again(job):
    job["table"], shot = "400 1500\n2200 2550\n", gather(PRIMARIES[1:], OFFSETS // 2)
    result = files.parse(job.process("anmo -vtable | anmo -vtable -R", files.su(shot, offset=OFFSETS // 2)), "su")
    assert np.abs(result.samples - shot).max() < 0.01 * np.abs(shot).max()


@pytest.mark.parametrize("format", ["segy", "su", "usp"])
def test_velocities_are_linear_between_records_from_a_table_or_from_velin(job, format):
    job["table"] = "Stacking velocities\nCDP;Time (s);Vrms (m/s)\n102;1;2000\n104;1;2400\n"
    job["in"] = line([gather([(1000, velocity, 1)]) for velocity in (2000, 2000, 2200, 2400, 2400)])
    job.run(f"clean -Nin --format {format} -Odata && velin -Ndata -vtable -flat -Ovelocities")
    for velocities in ("table", "velocities", " <(cat velocities)", " <(cat table)"):
        job.run(f"bdnmo -Ndata -v{velocities} -Oout.sgy")
        assert (job.load("out.sgy").samples.argmax(axis=1) == 250).all()
    assert job.run("bdnmo -Ndata -vtable -S --format su") == job.run("bdnmo -Ndata -cv2000 --format su")


@pytest.mark.parametrize(
    ("table", "phrase"),
    [
        ("400 0\n", "not above 0"),
        ("400 1.5\n900 2.1\n", "km/s"),
        ("0.4 1500\n1.2 2100\n", "seconds"),
        ("time vint\n400 1500\n", "RMS velocity"),
        ("101 400 1500\n101 900 1800\n101 1400 2100\n", "name the columns"),
        ("400 1500\n400 1600\n", "another velocity"),
        ("time velocity_ft_s\n400 5000\n", "ft/s"),
        ("# nothing\n", "no velocities"),
    ],
)
def test_bad_tables_get_one_line(job, table, phrase):
    job["stack.vel"] = table
    job.fail("bdnmo -vstack.vel -Oout", 2, phrase, input=line([gather(PRIMARIES)], binary={3255: 1}))


@pytest.mark.parametrize("command", ["anmo -cv1500", "velspec", "taupf"])
def test_no_offsets(job, command):
    job.fail(f"{command} -Oout", 1, "no offsets", "utop", input=files.su(gather(PRIMARIES), fldr=1))


def test_semblance_is_its_formula(job):
    samples, offsets, times = files.noise(6, 80), 60 * np.arange(6), TIMES[:80]
    data = files.su(samples, cdp=1, offset=offsets)
    result = files.parse(job.process("velspec -vmin1000 -vmax3000 -nvel3 -igt16 --stretch 41", data), "su").samples
    for velocity, own in zip((1000, 2000, 3000), result, strict=True):
        recorded = np.hypot(times, 1000 * offsets[:, None] / velocity)
        moved = np.array([np.interp(at, times, trace, right=0) for at, trace in zip(recorded, samples, strict=True)])
        moved *= recorded <= 1.41 * times
        top, bottom = moved.sum(axis=0) ** 2, np.count_nonzero(moved, axis=0) * (moved**2).sum(axis=0)
        assert own == pytest.approx(np.convolve(top, [1] * 5, "same") / np.convolve(bottom, [1] * 5, "same"), abs=1e-4)


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("other", files.FORMATS)
def test_a_new_axis_and_its_key_survive_every_format(job, format, other):
    job["in"] = line([gather(PRIMARIES)] * 3, binary={3255: 2})
    job.run(f"velspec -Nin -vmin1500 -vmax2500.5 -nvel11 -Oa.{format}")
    job.attempt(f"usp convert a.{format} -Ob.{other}")
    facts = json.loads(job.run(f"usp info --json b.{other}"))
    assert facts["axes"]["traces"] == {
        "quantity": "velocity",
        "unit": "ft/s",
        "first": 1500,
        "step": 100.05,
        "count": 11,
    }
    assert (facts["records"], facts["declared_key"]) == (3, ["cdp"])
    assert next(usp.read(job.folder / f"b.{other}")).axes == ("Velocity (ft/s)", "Time (ms)")
    if format == other:
        job.run(f"usp plot b.{other} -O panel.svg")
        assert "Velocity (ft/s)" in job.text("panel.svg")


@pytest.mark.parametrize("format", ["segy", "su", "usp"])
@pytest.mark.parametrize(
    ("tool", "records", "axis"),
    [
        ("editt -ns3 -ne9 -T0+2", 3, {"first": 1700, "step": 200, "count": 4}),
        ("editt -rs2", 2, {"first": 1500, "step": 100, "count": 11}),
        ("stack", 1, {"quantity": "offset"}),
        ("sisort --by offset", 11, {"quantity": "offset"}),
        ("ttds3d --xline none --format su", 626, {"quantity": "offset"}),
        ("pomega --x1 1 --dx 1", 3, {"quantity": "phase velocity"}),
    ],
)
def test_what_was_declared_stays_only_while_it_is_true(job, format, tool, records, axis):
    job["in"] = line([gather(PRIMARIES)] * 3)
    done = job.attempt(f"velspec -Nin -vmin1500 -vmax2500 -nvel11 --format {format} | {tool} | usp info --json")
    facts = json.loads(done.stdout)
    assert (facts["records"], facts["axes"]["traces"] | axis) == (records, facts["axes"]["traces"])
    assert not any("NumRec" in warning for warning in facts["warnings"])


@pytest.mark.parametrize(("noise", "group"), [(0, 1), (0.1, 1), (0.3, 1), (0.1, 3)])
def test_picks_follow_the_primaries_along_the_line_and_not_the_multiples(job, noise, group):
    factors = np.linspace(1, 1.1, 30)
    gathers = [gather(PRIMARIES, faster=one) + gather(MULTIPLES) for one in factors]
    job["in"] = line(gathers + noise * files.noise(30, 24, 626))
    job.report(f"velspec -Nin -vmin1300 -vmax3300 --group {group} --picks table -O/dev/null")
    table = np.loadtxt(job.folder / "table", delimiter=",", skiprows=1)
    records = np.unique(table[:, 2])
    assert len(records) > 2
    for record in records:
        times, velocities = table[table[:, 2] == record, :2].T
        assert (np.diff(velocities**2 * times) > 0).all()
        expected = factors[int(record) - 101] * np.array(PRIMARIES)[1:, 1]
        assert np.interp(np.array(PRIMARIES)[1:, 0], times, velocities) == pytest.approx(expected, rel=0.03)


def test_noise_has_nothing_to_pick(job):
    job.fail("velspec --picks table -Oout", 1, "nothing to pick", input=line(files.noise(20, 24, 626)))
    job["in"] = line([gather(PRIMARIES) * (index < 8) + 0.1 * files.noise(24, 626, seed=index) for index in range(30)])
    assert "nothing to pick around records 1" in job.report("velspec -Nin --picks table -Oout")


@pytest.mark.parametrize("route", ["segy sgy", "su su", "usp usp", "segy usp", "usp su"])
def test_a_stack_is_one_section(job, route):
    cube, (first, second) = files.noise(5, 24, 30), route.split()
    cube[:, 12:, :10] = 0
    middle, trid = np.repeat(1000 + 25 * np.arange(5), 24), np.tile(1 + (OFFSETS == 300), 5)
    half = np.tile(OFFSETS, 5) // 2
    job["in"] = line(cube, fldr=1 + np.arange(120) % 24, sx=middle - half, gx=middle + half, trid=trid)
    job.attempt(f"sisort -Nin -D --format {first} | stack -rs2 -ne20 -d1pos200 -pw0.5 -Oout.{second}")
    used = cube[1:, [1, *range(3, 20)]]
    (section,) = usp.read(job.folder / f"out.{second}")
    assert section.samples == pytest.approx(used.sum(axis=1) / np.count_nonzero(used, axis=1) ** 0.5, abs=1e-5)
    assert [section.header(name).tolist() for name in ("cdp", "nhs", "offset", "sx")] == [
        [102, 103, 104, 105], [18] * 4, [0] * 4, [1025, 1050, 1075, 1100],
    ]  # fmt: skip


def test_a_stack_lines_up_delays_and_says_when_it_is_of_shots(job):
    delays = 4 * np.arange(24)
    data = files.su(ricker(TIMES + delays[:, None] - 500), fldr=1, cdp=1 + np.arange(24), offset=OFFSETS, delrt=delays)
    result = files.parse(job.process("stack", data, "several depth points"), "su")
    assert result.samples[0] == pytest.approx(ricker(TIMES - 500), abs=1e-5)


def slanted(offsets):
    return sum(ricker(TIMES - time - slope * offsets[:, None]) for time, slope in ((600, 0.3), (1500, -0.2), (2000, 0)))


def test_a_straight_event_becomes_a_point(job):
    offsets = 10 * np.arange(48)
    data = files.su(slanted(offsets), fldr=1, offset=offsets)
    plain = files.parse(job.process("taupf --plain -p-0.5 -P0.5 -J41", data), "su").samples[:41]
    assert plain[[32, 12, 20], [150, 375, 500]] == pytest.approx(48, rel=1e-3)
    solved = files.parse(job.process("taupf -p-0.5 -P0.5 -J41", data), "su").samples[:41]
    assert np.unravel_index(solved[:, :250].argmax(), (41, 250)) == (32, 150)
    job.process("taupf -p-3 -P3 -J5", data, ["offsets alias", "-J is over"])


@pytest.mark.parametrize("format", ["segy", "su", "usp"])
def test_slant_stacks_go_back_on_a_spread_with_gaps(job, format):
    offsets = 10 * np.sort(np.random.default_rng(0).choice(60, 48, replace=False))
    shot = (slanted(offsets) + gather([(1000, 1800, 1)], offsets)) * (200 + offsets[:, None] / 2 < TIMES)
    words = {"fldr": np.repeat([7, 8], 48), "offset": np.tile(offsets, 2), "tstat": 5, "trid": 1 + (np.arange(96) == 3)}
    job["in"] = files.segy(np.tile(shot, (2, 1)), **words)
    job.attempt(f"taupf -Nin -p-0.5 -P0.5 -J61 --format {format} | scale | taupr -Oout.sgy")
    before, after = job.load("out.sgy"), files.parse(job["in"], "sgy")
    assert np.sum((after.samples - before.samples) ** 2) < 1e-3 * np.sum(before.samples**2)
    assert not before.samples[:, :50].any()
    assert all(before.word(name) == after.word(name) for name in ("fldr", "offset", "trid"))
    job.fail("taupr -Nin -Oother", 1, "taupf")
    job.fail("taupf -Nin -p-0.5 -P0.5 -J61 | clean -Z 2>/dev/null | taupr -Oother", 1, "do not cut")
