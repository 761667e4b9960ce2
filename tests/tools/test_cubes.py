"""ttds3d, hdrswap, clean and fkkstrip --slices."""

import itertools

import files
import literal
import numpy as np
import pytest

CUBE = files.noise(26, 14, 9)
LINES, BINS = np.indices(CUBE.shape[:2])
RAGGED = (LINES // 4 <= BINS + 1) & (BINS < 8 + LINES // 3) & (LINES != 11) & ((LINES != 5) | (BINS != 4))
EVERY_BIN = np.ones(CUBE.shape[:2], bool)
FLOW = "ttds3d -Nin -NDtxy -ODxyt -M16 -Ttmp1 | {} | ttds3d -NDxyt -ODtxy -M16 -Ttmp2 | hdrswap -N2in | clean -Z"


def cube_file(present=EVERY_BIN, words=("iline", "xline"), cube=CUBE, **more):
    numbers = dict(zip(words, (500 - 4 * LINES[present], 20 + 2 * BINS[present]), strict=True))
    return files.segy(cube[present], **numbers, delrt=100, **more)


def by_slices(filter, present=EVERY_BIN):
    cube = CUBE * present[..., None]
    return np.stack([filter(cube[..., time]) for time in range(cube.shape[2])], axis=2)[present]


@pytest.mark.parametrize("axes", ["".join(order) for order in itertools.permutations("txy")])
@pytest.mark.parametrize(
    ("source", "memory"), [("ttds3d -Nin", 1024), ("cat in | ttds3d", 0.002), ("ttds3d -Nin", 0.0002)]
)
def test_all_six_orders(job, axes, source, memory):
    job["in"] = cube_file()
    run = job.run if source.startswith("cat") else job.process
    job["turned"] = run(f"{source} -OD{axes} -M{memory}")
    result = job.load("turned", "usp")
    expected = CUBE.transpose(["yxt".index(axis) for axis in axes[::-1]])
    assert np.array_equal(result.samples, np.vstack(expected))
    assert (result.field(52, "i"), result.field(48, "i")) == expected.shape[:2]
    record, trace = np.indices(expected.shape[:2]).reshape(2, -1) + 1
    assert (result.word("RecNum"), result.word("TrcNum")) == (record.tolist(), trace.tolist())
    back = files.parse(run(f"{source.replace('in', 'turned')} -ND{axes} -ODtxy -M{memory} --format segy"), "sgy")
    assert np.array_equal(back.samples, np.vstack(CUBE))
    assert (set(back.word("dt")), set(back.word("delrt")), set(back.word("trid"))) == ({4000}, {100}, {1})


@pytest.mark.parametrize("words", [("iline", "xline"), ("fldr", "cdp")])
@pytest.mark.parametrize(
    "present", [EVERY_BIN, RAGGED, (LINES // 6 <= BINS) & (BINS < 10 + LINES // 6)], ids=["full", "ragged", "sheared"]
)
def test_there_and_back(job, words, present):
    job["in"] = cube_file(present, words)
    assert job.run(FLOW.format("cat")) == job["in"]
    assert np.array_equal(
        files.parse(job.run("cat in | ttds3d -ODtxy"), "usp").samples, np.vstack(CUBE * present[..., None])
    )


@pytest.mark.parametrize("format", files.FORMATS)
def test_gathers_go_by_position(job, format):
    job["in"] = files.segy(
        np.vstack(CUBE[:3]), fldr=np.repeat([1, 2, 9], 14), cdp=BINS[:3] + 2 * LINES[:3] + 1, offset=BINS[:3] + 1
    )
    assert np.array_equal(
        files.parse(job.run(f"usp convert in -Oin.{format}; ttds3d -Nin.{format} -ODtxy"), "usp").samples,
        np.vstack(CUBE[:3]),
    )


FILTERS = {
    "-l3 -i0.005": lambda picture: picture - literal.correlate(picture, literal.bessel(3, 0.005)),
    "-pass -xtaper3": lambda picture: literal.correlate(picture, literal.bessel(), tapers=(3, 10)),
    "-EDR -pass": lambda picture: literal.correlate(picture, np.transpose(literal.DETECTORS["-EDR"])),
    "-EV -pass -xtaper20": lambda picture: literal.correlate(
        picture, np.transpose(literal.DETECTORS["-EV"]), tapers=(20, 10)
    ),
    "-AM -l7 -pass -dup": lambda picture: literal.average_median(picture, 7, 1, pads=(10, 10), tapers=(0, 0)),
    "-H -l5 -pass": lambda picture: literal.mean(picture, 5, 1),
    "-H -oh3 -l5 -pass -dup -xpad1 -xtaper2": lambda picture: literal.mean(picture, 5, 3, pads=(9, 9), tapers=(0, 0)),
    "-H -oh4 -l3 -pass": lambda picture: literal.mean(picture, 3, 4),
}


@pytest.mark.parametrize("options", FILTERS)
@pytest.mark.parametrize("present", [EVERY_BIN, RAGGED], ids=["full", "ragged"])
def test_the_flow_and_slices_filter_every_time_slice(job, options, present):
    job["in"] = cube_file(present)
    expected, original = by_slices(FILTERS[options], present), job.load("in", "sgy")
    for run, command in (
        (job.process, FLOW.format(f"fkkstrip {options} | clean")),  # with clean, the cube is really transposed
        (job.process, f"fkkstrip --slices {options} -Nin"),
        (job.run, f"cat in | fkkstrip --slices {options}"),
    ):
        has_gaps = "-dup" in options and "--slices" in command and not present.all()
        warnings = ["ignores -xpad, -xtaper"] * ("-dup -xpad" in options) + ["count as zeros"] * has_gaps
        warnings += ["the taper covers"] * ("-pass" in options and "-dup" not in options)
        result = files.parse(run(command, warning=warnings), "sgy")
        assert literal.misfit(result.samples, expected) < 1e-4
        assert (result.file_header, result.headers.tobytes()) == (original.file_header, original.headers.tobytes())


def test_a_ragged_cube_as_usp_keeps_its_places(job):
    job["cube"] = cube_file(RAGGED)
    job.run("usp convert cube --format usp -Oin")
    for command in (
        FLOW.format("fkkstrip -l3 -i0.005"),
        "cat in | fkkstrip --slices -l3 -i0.005",
        "fkkstrip -Nin --slices -l3 -i0.005 --key LinInd --xline DphInd",
    ):
        result = files.parse(job.run(command), "usp")
        assert (
            literal.misfit(
                result.samples[np.array(result.word("StaCor")) == 0], by_slices(FILTERS["-l3 -i0.005"], RAGGED)
            )
            < 1e-4
        )


def test_dead_traces_and_a_range_of_slices(job):
    live = (BINS > 0) & (BINS != LINES)
    job["in"] = cube_file(trid=2 - live)
    expected = CUBE.copy()
    expected[live, 2:5] = by_slices(FILTERS["-l3 -i0.005"], live)[:, 2:5]
    result = files.parse(job.process("fkkstrip --slices -l3 -i0.005 -s3 -e5 -Nin"), "sgy").samples.reshape(CUBE.shape)
    assert result == pytest.approx(expected, abs=1e-5)
    assert np.array_equal(result[expected == CUBE], CUBE[expected == CUBE])
    assert not files.parse(job.process(FLOW.format("fkkstrip -l3")), "sgy").samples[~live.ravel()].any()


def test_words_that_must_be_named(job):
    job["in"] = cube_file(RAGGED, ("ep", "cdpt"), fldr=np.arange(RAGGED.sum()) // 2)
    job.fail("fkkstrip --slices -l3 --key ep -Nin", 1, "--xline")
    result = files.parse(job.run("fkkstrip --slices -l3 -i0.005 --key 17 --xline 25 -Nin"), "sgy")
    assert literal.misfit(result.samples, by_slices(FILTERS["-l3 -i0.005"], RAGGED)) < 1e-4


@pytest.mark.parametrize("command", ["ttds3d -Nin", "fkkstrip --slices -l3 -Nin", "cat in | fkkstrip --slices -l3"])
def test_cubes_that_cannot_be_placed(job, command):
    job["in"] = files.segy(np.vstack(CUBE), iline=LINES + 1, xline=np.where((LINES == 20) & (BINS == 5), 5, BINS + 1))
    job.fail(f"{command} -Oout", 1, "record 21 has two traces in one bin, at xline 5")
    job["in"] = files.segy(np.vstack(CUBE), iline=np.where(LINES == 20, 3, LINES + 1), xline=BINS + 1)
    job.fail(f"{command} -Oout", 1, "out of order at record 21")
    job["in"] = files.segy(np.vstack(CUBE), iline=LINES + 1, xline=np.where(BINS == 13, 2**30, BINS + 1))
    job.fail(f"{command} -Oout", 1, "name the right words")


def test_a_pipe_is_spooled_only_when_it_must_be(job):
    cube = files.noise(45, 200, 1000)
    lines, bins = np.indices(cube.shape[:2])
    job["in"] = files.su(np.vstack(cube), iline=lines + 1, xline=bins + 1)
    assert "one pass" in job.report("cat in | (ulimit -f 0; fkkstrip --slices -l3 -V)")
    assert "spooled" in job.report("cat in | fkkstrip --slices -l3 -H -oh2 -V")
    job["in"] = files.su(np.vstack(cube), iline=lines + 1, xline=bins + 1 + (lines == 40))
    job.fail("cat in | fkkstrip --slices -l3 -Oout", 1, "record 41", "--spool")
    assert job.run("cat in | fkkstrip --slices -l3 --spool") == job.run("fkkstrip --slices -l3 -Nin")


def test_scratch_names_harm_nothing(job):
    job["in"], job["tmp1"] = cube_file(), "precious"
    assert "scratch file" in job.report("ttds3d -Nin -M0.001 -Ttmp1 -V")
    assert (job.names(), job.text("tmp1")) == (["in", "tmp1"], "precious")
    job.fail("ttds3d -Nin -Tno/tmp", 2, "does not exist")


def test_ttds3d_keeps_within_its_memory(job):
    job["in"] = files.usp(np.ones((20, 250, 1000), np.float32), records=0)
    count = job.run("(cat in; for i in $(seq 29); do tail -c +1009 in; done) | (ulimit -v 450000; ttds3d -M16) | wc -c")
    assert int(count) // (260 + 4 * 250) == 1000 * 600


@pytest.mark.parametrize(
    ("samples", "phrases"),
    [
        (CUBE[..., :8], ["8 samples", "have 9"]),
        (CUBE[:, :13], ["13 traces a record", "have 14"]),
        (CUBE[:25], ["350 traces", "have 364"]),
        (CUBE[[0] * 27], ["378 traces", "have 364"]),
    ],
    ids=range(4),
)
def test_hdrswap_states_both_sizes(job, samples, phrases):
    job["in"] = cube_file()
    job.fail("hdrswap -N2in -Oout", 1, *phrases, input=files.usp(samples))


@pytest.mark.parametrize("format", ["usp", "segy", "su"])
def test_hdrswap_with_samples_that_never_were_on_a_grid(job, format):
    job["in"], job["other"] = cube_file(RAGGED), cube_file(RAGGED, cube=2 * CUBE, ep=7)
    job.run(f"usp convert other --format {format} | hdrswap -N2in -Oout", warning=["segyclean"] * (format == "su"))
    assert job["out"] == cube_file(RAGGED, cube=2 * CUBE)


def test_hdrswap_with_gaps_in_the_record_numbers(job):
    job["in"] = files.shots(CUBE[:3], offsets=0, numbers=[1, 2, 5])
    assert job.run("usp convert in --format usp | hdrswap -N2in") == job["in"]


@pytest.mark.parametrize("format", ["usp", "segy", "su"])
def test_lines_that_alternate_in_direction(job, format):
    job["in"] = files.segy(np.vstack(CUBE), iline=LINES + 1, xline=np.where(LINES % 2, 14 - BINS, BINS + 1))
    job.run(f"ttds3d -Nin | ttds3d -NDxyt -ODtxy --format {format} -Oback")
    assert job.run("hdrswap -N1back -N2in") == job["in"]
    job.fail(f"ttds3d -Nin -ODtyx --format {format} | hdrswap -N2in -Oout", 1, "26 traces a record", "have 14")


def test_a_cube_numbered_from_zero_as_usp(job):
    job["in"] = files.segy(CUBE[RAGGED], iline=LINES[RAGGED], xline=BINS[RAGGED])
    job.run("usp convert in -Oin.usp")
    assert job.run("hdrswap -Nin.usp -N2in") == job["in"]
    assert np.array_equal(
        files.parse(job.run("ttds3d -Nin.usp -ODtxy"), "usp").samples, np.vstack(CUBE * RAGGED[..., None])
    )


def test_dead_traces_with_blank_headers(job):
    live = RAGGED | (LINES == 0)
    job["in"] = files.segy(np.vstack(CUBE), iline=(LINES + 1) * live, xline=(BINS + 1) * live, trid=2 - live)
    for command in ("fkkstrip -Nin --slices -l3 -i0.005", FLOW.format("fkkstrip -l3 -i0.005")):
        assert (
            literal.misfit(
                files.parse(job.run(command), "sgy").samples[live.ravel()], by_slices(FILTERS["-l3 -i0.005"], live)
            )
            < 1e-4
        )


def test_a_key_that_cuts_across_the_lines(job):
    job["in"] = cube_file(fldr=np.arange(26 * 14) // 7)
    job.fail("ttds3d -Nin -Oout --key fldr", 1, "not its in-lines", "--key")
    assert np.array_equal(files.parse(job.run("ttds3d -Nin -ODtxy"), "usp").samples, np.vstack(CUBE))


@pytest.mark.parametrize("command", ["ttds3d", "fkkstrip --slices -l3"])
def test_slices_of_traces_with_different_delays(job, command):
    job.run(command, files.segy(np.vstack(CUBE), iline=LINES + 1, xline=BINS + 1, delrt=BINS), "different delays")
