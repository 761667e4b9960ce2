"""One notion of a trace's offset in every tool, and the overrides for its delay and scale."""

import files
import numpy as np
import pytest
import seg2_files

import usp

pytestmark = pytest.mark.filterwarnings("error::usp.UspWarning")

TRUE = 0.75 * np.arange(-8, 16) + 0.3  # a split spread, whose nearest offsets round to 0
ONES = np.ones((len(TRUE), 300), "f4")
CENTIMETRES = np.rint(100 * TRUE)
EAST = {"scalco": -100, "sx": 50_000_000, "sy": 600_000_000, "gx": 50_000_000 + CENTIMETRES, "gy": 600_000_000}
SOUTH_WEST = {"scalco": -1000, "sx": 1000, "sy": 9000, "gx": 1000 - 6 * CENTIMETRES, "gy": 9000 - 8 * CENTIMETRES}
SURVEYS = {
    "rounded": EAST | {"offset": np.rint(TRUE)},
    "truncated": EAST | {"offset": np.trunc(TRUE)},
    "scaled": EAST | {"offset": CENTIMETRES},
    "unset": EAST,
    "rounded, on a diagonal": SOUTH_WEST | {"offset": np.rint(TRUE)},
    "scaled, on a diagonal": SOUTH_WEST | {"offset": 10 * CENTIMETRES},
}
WRITERS = {"sgy": files.segy, "su": files.su}


def shot(format="sgy", samples=ONES, **words):
    binary = {"binary": {3217: 1000}} if format == "sgy" else {}
    return WRITERS[format](samples, fldr=1, dt=1000, **binary, **words)


def distances(job, data):
    job["input"] = data
    (record,) = usp.read(job.folder / "input")
    return record.distances


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("survey", SURVEYS)
def test_distances_are_exact(job, survey, format):
    assert np.allclose(distances(job, shot(format, **SURVEYS[survey])), np.abs(TRUE))


@pytest.mark.parametrize("survey", ["truncated", "unset", "rounded, on a diagonal", "scaled, on a diagonal"])
def test_bdmute_places_picks_by_exact_signed_offsets(job, survey):
    job["picks"] = "1 -10 0.5\n1 15 250.5\n"
    muted = files.parse(job.run("bdmute -Ppicks -Mdiston -rp0", shot(**SURVEYS[survey])), "sgy").samples
    assert np.abs((muted == 0).sum(axis=1) - (100.5 + 10 * TRUE)).max() <= 1


def test_near_mutes_and_the_spared_distance_use_exact_offsets(job):
    job["picks"] = "1 20\n"
    data = job.run("bdmute -Ppicks -Mnearon -v100 -md1.1 -rp0", shot("su", **SURVEYS["scaled"]))
    expected = np.where(np.abs(TRUE) <= 1.1, 0, 20 + 10 * np.abs(TRUE))
    assert np.abs((files.parse(data, "su").samples == 0).sum(axis=1) - expected).max() <= 1


@pytest.mark.parametrize("survey", ["truncated", "scaled, on a diagonal"])
def test_pomega_finds_the_true_velocity(job, survey):
    phase = (np.pi * 40 * (0.001 * np.arange(512) - 0.05 - np.abs(TRUE)[:, None] / 150)) ** 2
    data = shot(samples=(1 - 2 * phase) * np.exp(-phase), **SURVEYS[survey])
    job.run("pomega -c80 -C400 -nray200 -fmin25 -fmax70 --picks curve", data, warning="split spread")
    assert np.allclose(np.loadtxt(job.folder / "curve", delimiter=",", skiprows=1)[:, 2], 150, rtol=0.005)


@pytest.mark.parametrize(("survey", "rounding"), [("scaled", np.rint), ("unset", np.rint), ("truncated", np.trunc)])
def test_usp_gets_offsets_in_whole_units(job, survey, rounding):
    result = files.parse(job.run("usp convert --format usp", shot(**SURVEYS[survey]), warning="whole units"), "usp")
    assert result.word("DstSgn") == rounding(TRUE).tolist()


def test_a_scalar_that_multiplies_the_offsets_too(job):
    tens = np.arange(1, 25)
    assert np.array_equal(distances(job, shot(scalco=10, sx=7, gx=7 + tens, offset=tens)), 10 * tens)


def test_a_record_made_in_python_keeps_its_fractions(job):
    usp.write(job.folder / "made.sgy", [usp.Record(ONES, 1, offsets=TRUE)])
    assert np.allclose(distances(job, job["made.sgy"]), np.abs(TRUE))


def test_rounding_everything_is_no_disagreement(job):
    receivers = np.arange(1, 25) + 0.51  # these round up, and the source and most offsets round down
    data = shot(scalco=-100, sx=49, sy=49, gx=np.rint(100 * receivers), gy=np.rint(100 * receivers))
    job.run("usp convert --format usp -Oall.usp", data, warning="whole units")
    assert np.abs(distances(job, job["all.usp"]) - 2**0.5 * (receivers - 0.49)).max() <= 0.5


@pytest.mark.parametrize("format", files.FORMATS)
def test_offsets_that_disagree_with_the_coordinates_are_used_with_a_warning(job, format):
    metres = 10 * np.arange(1, 25)
    feet = np.rint(metres / 0.3048)
    if format == "usp":
        data = files.usp(ONES[None], SrPtXC=500, RcPtXC=500 + metres, DstSgn=feet)
    else:
        data = shot(format, sx=500, gx=500 + metres, offset=feet)
    with pytest.warns(usp.UspWarning, match="disagree"):
        assert np.array_equal(distances(job, data), feet)


@pytest.mark.parametrize("command", ["pomega", "bdmute -Ppicks -Mdiston"])
def test_the_tools_warn_of_a_disagreement(job, command):
    job["picks"] = "1 0 10\n1 900 200\n"
    data = files.segy(files.noise(*ONES.shape), fldr=1, **EAST, offset=30 * np.arange(1, 25))
    assert job.run(command, data, warning="disagree")


def test_surveyed_offsets_may_stray_a_little_from_the_nominal_ones(job):
    nominal = 100 * np.arange(1, 25)
    assert np.array_equal(distances(job, shot(sx=9, gx=9 + nominal + 7, offset=nominal)), nominal)


@pytest.mark.parametrize("unit", [2, 3, 4])
@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("step", [0, 25])
def test_angles_are_never_lengths(job, format, unit, step):
    offsets = step * np.arange(1, 25)
    job["angles"] = shot(counit=unit, sx=36000, sy=180000, gx=36001 + np.arange(24), gy=180000, offset=offsets)
    records, path = list(usp.read(job.folder / "angles")), job.folder / f"out.{format}"
    if format == "usp":
        with pytest.warns(usp.UspWarning, match="longitudes"):
            usp.write(path, records)
        assert not any(job.load("out.usp").word("RcPtXC"))
    else:
        usp.write(path, records)
    assert np.array_equal(distances(job, path.read_bytes()), offsets)


def test_degrees_that_are_not_labelled(job):
    data = shot(scalco=-10000, sx=105000, sy=599000, gx=105001 + np.arange(24), gy=599000)
    with pytest.warns(usp.UspWarning, match="degrees"):
        assert not distances(job, data).any()


def test_pomega_asks_for_the_geometry_when_it_has_only_angles(job):
    job.fail("pomega", 1, "--x1", input=files.su(files.noise(24, 50), counit=2, sx=36000, gx=36001 + np.arange(24)))


def delayed_input(format):
    if format == "seg2":
        return seg2_files.write(ONES, {"DELAY": 0.007})
    return files.usp(ONES[None], interval=1, delay=7) if format == "usp" else shot(format, delrt=7)


@pytest.mark.parametrize("source", [*files.FORMATS, "seg2"])
@pytest.mark.parametrize("target", files.FORMATS)
def test_a_stated_delay_goes_into_any_output(job, source, target):
    job["input"] = delayed_input(source)
    usp.write(job.folder / f"out.{target}", list(usp.read(job.folder / "input", delay_ms=-20)))
    result = job.load(f"out.{target}")
    assert result.field(160, "f") == -20 if target == "usp" else set(result.word("delrt")) == {-20}


@pytest.mark.parametrize(
    ("command", "format"),
    [
        ("bdmute -Ppicks -Mon -rp0 --delay -30", "usp"),
        ("bdmute -Ppicks -Mon -rp0 --delay=-30", "seg2"),
        ("usp run 'clean | bdmute -Ppicks -Mon -rp0' --delay -30", "su"),
        ("usp run 'clean --delay 5 | bdmute -Ppicks -Mon -rp0 --delay -30 | clean'", "sgy"),
    ],
)
def test_a_stated_delay_moves_the_mute(job, command, format):
    job["picks"] = "1 1 100\n"
    result = files.parse(job.run(command + " --format su", delayed_input(format)), "su")
    assert set((result.samples == 0).sum(axis=1)) == {130}
    assert set(result.word("delrt")) == {-30}


def test_a_delay_of_zero_is_an_override_too(job):
    result = files.parse(job.run("clean --delay 0", shot("su", delrt=7, f1=0.007)), "su")
    assert not any(result.word("delrt") + result.word("f1"))


@pytest.mark.parametrize(("delay", "scalar"), [(2.5, -10), (0.0625, -10000)])
def test_a_fractional_delay_rescales_the_other_times_of_every_trace(job, delay, scalar):
    job["input"] = shot(sstat=3, trid=np.resize([1, 2, 5], 24))
    usp.write(job.folder / "out.sgy", usp.read(job.folder / "input", delay_ms=delay))
    result = job.load("out.sgy")
    assert [set(result.word(name)) for name in ("sctrh", "delrt", "sstat")] == [
        {scalar}, {-scalar * delay}, {-scalar * 3},
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("data", "delay", "name", "stored"),
    [(shot("su"), 2.6, "delrt", 3), (shot(), 100.126, "delrt", 10013), (shot(sctrh=-100, sstat=127), 400, "sstat", 13)],
    ids=["su", "delay", "static"],
)
def test_times_that_a_delay_forces_to_be_rounded(job, data, delay, name, stored):
    job["input"] = data
    with pytest.warns(usp.UspWarning, match="rounded"):
        usp.write(job.folder / "out", usp.read(job.folder / "input", delay_ms=delay))
    assert set(job.load("out", "sgy" if len(data) > ONES.nbytes + 24 * 240 else "su").word(name)) == {stored}


def test_a_delay_keeps_the_time_unit_of_usp(job):
    """The next tool reads its picks in that unit."""
    result = files.parse(job.run("clean --delay 8", files.usp(ONES[None], interval=2000, unit=1e-6)), "usp")
    assert (result.field(56, "i"), result.field(160, "f"), result.unit) == (2000, 8000, pytest.approx(1e-6))


def test_a_delay_survives_transposing(job):
    data = job.run("ttds3d --delay 12 | ttds3d -NDxyt -ODtxy --format segy", files.shots(files.noise(3, 4, 5)))
    assert set(files.parse(data, "sgy").word("delrt")) == {12}


def test_a_flow_descales_its_input_once(job):
    data = seg2_files.write(ONES[:3], {"DESCALING_FACTOR": [2, 0.5, 4]})
    result = files.parse(job.run("usp run 'clean | clean' --descale", data), "sgy")
    assert result.samples[:, 0].tolist() == [2, 0.5, 4]
    job.fail("usp run 'clean | clean --descale'", 2, "first stage", input=data)
    assert job.run("clean --descale", files.usp(ONES[None, :3]), warning="no effect")
