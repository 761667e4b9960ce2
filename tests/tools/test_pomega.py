import files
import literal
import numpy as np
import pytest

OFFSETS = 20 + 3 * np.arange(32)
FREQUENCIES = np.fft.rfftfreq(512, 0.004)
SCAN = "-c100 -C500 -nray81"
SLOWNESSES = np.linspace(1 / 100, 1 / 500, 81)


def wave(velocity, offsets=OFFSETS, amplitude=1.0):
    """One velocity, or one for each frequency."""
    spectra = amplitude * np.exp(-2j * np.pi * FREQUENCIES * (0.1 + offsets[:, None] / velocity))
    return np.fft.irfft(spectra).astype(np.float32)


def curve(frequencies):
    return 150 + 150 * np.exp(-frequencies / 15)


def image(job, record, options=SCAN, offsets=OFFSETS, **settings):
    return job.compute(f"pomega {options}", record.reshape(-1, *record.shape[-2:]), offsets=offsets, **settings)


def picks(job, record, options=SCAN, **settings):
    image(job, record, f"{options} --picks curve.csv", **settings)
    return np.genfromtxt(job.folder / "curve.csv", delimiter=",", names=True, ndmin=1)


@pytest.mark.parametrize(
    ("options", "scan"),
    [
        ("", (1000, 10000, 20)),
        ("-c90 -C400 -nray37 -fmin7.3 -fmax125", (90, 400, 37, 7.3, 125)),
        ("-c900 -C80 -nray2 -fmin0", (900, 80, 2, 0)),
        ("-nray1", (1000, 10000, 1)),
    ],
)
def test_the_image_is_that_of_the_definition(job, options, scan):
    record = files.noise(32, 300)
    assert image(job, record, options) == pytest.approx(literal.dispersion(record, 4, OFFSETS, *scan), abs=2e-4)


def test_factors_that_are_kept_serve_only_the_same_geometry_and_change_no_bit(job):
    record, usual = files.noise(700, 200), (5 + 3 * np.arange(700), np.zeros(700, int))
    moved, delayed = (usual[0] + np.arange(700) % 2, usual[1]), (usual[0], 8 * (np.arange(700) % 3))
    shots = [usual, usual, moved, usual, delayed, delayed, usual, usual]
    data = b"".join(
        files.su(record, fldr=number, offset=offsets, delrt=delays) for number, (offsets, delays) in enumerate(shots, 1)
    )
    images = files.parse(job.process("pomega -c90 -C900 -nray70 --threads 1", data), "su").samples.reshape(8, 70, -1)
    assert literal.misfit(images[0], literal.dispersion(record, 4, usual[0], 90, 900, 70)) < 1e-5
    assert literal.misfit(images[2], literal.dispersion(record, 4, moved[0], 90, 900, 70)) < 1e-5
    assert literal.misfit(images[4], images[0]) > 0.1
    assert np.array_equal(images, images[[0, 0, 2, 0, 4, 4, 0, 0]])


def test_a_wide_spread_is_imaged_in_chunks_of_frequencies(job):
    record, offsets = files.noise(700, 500), 5 + 3 * np.arange(700)
    result = image(job, record, "-c90 -C900 -nray203 -fmin6 -fmax70", offsets)
    assert literal.misfit(result, literal.dispersion(record, 4, offsets, 90, 900, 203, 6, 70)) < 1e-5


def test_one_velocity_reaches_n_whatever_the_gains(job):
    result = image(job, wave(1 / SLOWNESSES[50]) * np.geomspace(1e-8, 1e8, 32, dtype=np.float32)[:, None])
    assert result[50, 3:] == pytest.approx(32, rel=1e-5)
    assert result.max() <= 32
    assert not result[:, :3].any()


def test_the_ridge_follows_a_dispersive_wave(job):
    result = image(job, wave(curve(FREQUENCIES)), f"{SCAN} -fmin3 -fmax35")[:, 7:]
    assert SLOWNESSES[result.argmax(axis=0)] == pytest.approx(1 / curve(FREQUENCIES[7:72]), abs=1e-4)


def test_order_and_sign_change_nothing(job):
    record = files.noise(32, 300)
    assert image(job, record[::-1], offsets=OFFSETS[::-1]) == pytest.approx(image(job, record), abs=1e-4)
    assert np.array_equal(image(job, record, offsets=-OFFSETS), image(job, record))


def test_only_the_chosen_live_traces_count(job):
    record = wave(200)
    record[5], record[6] = 0, files.noise(512)
    assert image(job, record, f"{SCAN} -ns3 -ne22", dead=np.arange(32) == 6)[50, 3:] == pytest.approx(18, rel=1e-5)
    assert not image(job, 0 * record, warning="fewer than two live").any()
    assert not image(job, record, dead=np.arange(32) > 0, warning="fewer than two live").any()


def test_delays_are_brought_to_one_origin(job):
    shifts = np.arange(32) % 5
    record = np.array([np.roll(trace, -shift) for trace, shift in zip(wave(200), shifts, strict=True)])
    result = files.parse(job.run(f"pomega {SCAN}", files.su(record, offset=OFFSETS, delrt=4 * shifts)), "su")
    assert result.samples[50, 3:] == pytest.approx(32, rel=1e-5)


def test_where_distances_come_from(job):
    exact = 2.25 + 0.4 * np.arange(32)
    record, coordinates = wave(200, exact), {"scalco": -100, "sx": 1000, "gx": np.rint(1000 + 100 * exact)}

    def is_focused(data, options="", warning=None):
        output = job.run(f"pomega {SCAN} {options} --format su", data, warning)
        return files.parse(output, "su").samples[50, 3:].min() > 31.999

    assert is_focused(files.su(record, offset=np.rint(exact), **coordinates))
    assert is_focused(files.su(record, **coordinates))
    assert is_focused(files.su(record), "--x1 2.25 --dx 0.4")
    assert not is_focused(files.su(record, offset=np.rint(exact), counit=2, **coordinates))
    assert is_focused(files.su(wave(200), offset=OFFSETS, **coordinates), warning="offsets disagree")
    assert is_focused(files.usp(wave(200)[None], DstUsg=OFFSETS))
    job.fail("pomega -Oout", 1, "--x1 and --dx", input=files.su(record))


@pytest.mark.parametrize("format", files.FORMATS)
def test_the_headers_of_the_image(job, format):
    job["in"] = files.shots(files.noise(3, 8, 500), format, numbers=[5, 7, 9])
    job.run(f"pomega -Nin -c100 -C400 -nray3 -rs2 -Oout.{format}")
    result = job.load(f"out.{format}")
    number, velocity = ("RecNum", "DstSgn") if format == "usp" else ("fldr", "offset")
    assert (result.word(number), result.word(velocity)) == ([7, 7, 7, 9, 9, 9], [100, 160, 400] * 2)
    assert result.samples.shape == (6, 103)
    if format == "usp":
        assert result.field(56, "i") * result.unit == pytest.approx(0.00048828125, rel=1e-6)
        assert (result.field(48, "i"), result.field(52, "i")) == (3, 2)
    else:
        assert (set(result.word("dt")), set(result.word("ns")), set(result.word("delrt"))) == ({488}, {103}, {0})
        assert result.word("d1")[0] == 0.48828125 if format == "su" else result.field(3273, "d") == 488.28125


def test_the_report_keeps_clear_of_the_data(job):
    job["in"] = files.shots(files.noise(1, 8, 500))
    assert b"8 traces at 25 to 200" in job.run("pomega -Nin -V -Oout")
    assert job.attempt("pomega -Nin -V").stdout == job["out"]


def test_stack_is_the_mean_image(job):
    cube = files.noise(3, 32, 300)
    assert image(job, cube, f"{SCAN} --stack -rs2") == pytest.approx(
        image(job, cube).reshape(3, 81, -1)[1:].mean(axis=0), abs=1e-5
    )


def test_picks_are_refined_between_grid_points(job):
    table = picks(job, wave(curve(FREQUENCIES)), "-c100 -C500 -nray41 -fmin4 -fmax35")
    assert table.dtype.names == ("record", "frequency_hz", "velocity", "velocity_low", "velocity_high", "coherence")
    assert table["frequency_hz"] == pytest.approx(FREQUENCIES[9:72], rel=1e-5)
    assert table["velocity"] == pytest.approx(curve(table["frequency_hz"]), rel=0.005)
    assert table["coherence"] == pytest.approx(1, abs=0.05)
    # A line of N receivers d apart has half power 0.443 / (f N d) to either side, in slowness.
    assert (1 / table["velocity_low"] - 1 / table["velocity_high"])[:30] == pytest.approx(
        0.886 / (table["frequency_hz"][:30] * 96), rel=0.03
    )


def test_neither_a_faster_branch_nor_a_notch_throws_the_picks(job):
    notch, strong = np.abs(FREQUENCIES - 15) < 1, (FREQUENCIES > 25) & (FREQUENCIES < 36)
    record = (
        wave(curve(FREQUENCIES), amplitude=1.0 * ~notch)
        + wave(330, amplitude=1.15 * strong)
        + 0.002 * files.noise(32, 512)
    )
    assert 1 / SLOWNESSES[image(job, record)[:, 60].argmax()] > 300
    table = picks(job, record, f"{SCAN} -fmin6 -fmax42")
    assert table["velocity"] == pytest.approx(curve(table["frequency_hz"]), rel=0.03)
    assert len(table) > 60
    assert np.abs(table["frequency_hz"] - 15).min() > 0.9


def test_noise_and_the_scans_edge_give_no_picks(job):
    for record, options in ((files.noise(32, 512), SCAN), (wave(199), "-c200 -C230 -fmax12")):
        image(job, record, f"{options} --picks curve.csv", warning="no picks")
        assert len(job.text("curve.csv").splitlines()) == 1


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("-fmin60", "above"),
        ("-fmin200 -fmax300", "none from"),
        ("--dx 2", "together"),
        ("-c5 -C5", "both 5"),
        ("-ns40", "trace 40"),
    ],
)
def test_refusals(job, options, phrase):
    job.fail(f"pomega {options} -Oout", 2, phrase, input=files.shots(wave(200)[None]))


@pytest.mark.parametrize(
    ("velocity", "low_hz", "high_hz"),
    [
        (lambda hz: 135 + 400 * np.exp(-hz / 3), 5, 10),  # a bend at the long wavelengths
        (lambda hz: 160 + 340 / (1 + (hz / 33) ** 7), 32, 48),  # a steep ridge: velocity falls as 1 / f^2
    ],
)
def test_bends_and_steep_ridges_are_kept(job, velocity, low_hz, high_hz):
    table = picks(job, wave(velocity(FREQUENCIES)) + 0.01 * files.noise(32, 512), "-c50 -C1000")
    table = table[(table["frequency_hz"] >= low_hz) & (table["frequency_hz"] <= high_hz)]
    assert len(table) >= 0.9 * np.count_nonzero((low_hz <= FREQUENCIES) & (high_hz >= FREQUENCIES))
    assert table["velocity"] == pytest.approx(velocity(table["frequency_hz"]), rel=0.02)


def test_a_scan_that_misses_the_wave_gives_no_picks_and_says_where_it_is(job):
    image(job, wave(curve(FREQUENCIES)), "--picks curve.csv", warning="there is one at 155 to 2")
    assert len(job.text("curve.csv").splitlines()) == 1


def test_picks_do_not_depend_on_nray(job):
    coarse, fine = (picks(job, wave(curve(FREQUENCIES)), f"-c50 -C1000 {rays}") for rays in ("", "-nray400"))
    assert np.array_equal(coarse, fine)
    assert coarse["velocity"] == pytest.approx(curve(coarse["frequency_hz"]), rel=0.002)


@pytest.mark.parametrize("sign", [np.positive, np.abs])
def test_folding_a_split_spread_is_pointed_out(job, sign):
    offsets = 4 * np.arange(-16, 16) + 2
    assert len(picks(job, wave(200, np.abs(offsets)), offsets=sign(offsets), warning="two sides of a split")) > 50


@pytest.mark.parametrize(("shape", "options"), [((20, 24, 512), ""), ((20, 24, 512), "--stack"), ((1, 500, 1024), "")])
def test_noise_gives_no_picks(job, shape, options):
    warnings = ["no picks"] * (1 if options else shape[0])
    offsets = 10 + 2 * np.arange(shape[1])
    image(job, files.noise(*shape), f"-c50 -C1000 {options} --picks curve.csv", offsets=offsets, warning=warnings)
    assert len(job.text("curve.csv").splitlines()) == 1
