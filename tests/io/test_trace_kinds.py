"""Auxiliary traces, traces that are not time series, and traces whose delays differ."""

import files
import numpy as np
import pytest
import seg2_files

import usp

AUXILIARY = [*range(3, 11), *range(18, 23)]
SEISMIC = [0, 1, *range(11, 18), 1, 1, 1, 1]
CODES = np.ravel([SEISMIC, AUXILIARY], "F")  # each auxiliary trace has seismic neighbours
CODES = np.concatenate([CODES, np.ones(10, int)])
IS_AUXILIARY = np.isin(CODES, AUXILIARY)
SHOT = files.noise(len(CODES), 150) * np.where(IS_AUXILIARY, 1000, 1)[:, None].astype("f4")
WRITERS = {"sgy": files.segy, "su": files.su}
EIGN = "eign --train 27:36,1:150 -L/dev/null"


@pytest.fixture
def job(job):
    job["boost"], job["picks"] = "0 0\n600 1\n", "1 1 100\n1 36 300\n"
    return job


def shot(format, codes=CODES, samples=SHOT, **words):
    return WRITERS[format](samples, fldr=1, offset=10 * np.arange(1, len(codes) + 1), trid=codes, **words)


@pytest.mark.parametrize(
    ("command", "format"),
    [
        (EIGN, "sgy"),
        ("fkkstrip -l5", "su"),
        ("bdmute -Ppicks -Mon", "su"),
        ("tvdafd -Bboost", "sgy"),
        ("tvdafd --estimate table", "su"),
        ("clean -t100 -Z", "sgy"),
        ("usp run 'bdmute -Ppicks -Moff | fkkstrip -l3'", "sgy"),
    ],
)
def test_auxiliary_traces_pass_unchanged_and_are_dead_to_their_neighbours(job, command, format):
    job["auxiliary"] = shot(format)
    job["dead"] = shot(format, np.where(IS_AUXILIARY, 2, 1), SHOT * ~IS_AUXILIARY[:, None])
    job.report(f"{command} -Nauxiliary -Oone && {command} -Ndead -Oother")
    one, other = job.load("one", format), job.load("other", format)
    assert np.array_equal(one.samples[IS_AUXILIARY], SHOT[IS_AUXILIARY])
    assert np.array_equal(one.samples[~IS_AUXILIARY], other.samples[~IS_AUXILIARY])
    assert one.word("trid") == CODES.tolist()


def test_pomega_leaves_auxiliary_traces_out(job):
    job["with"] = shot("su", np.where(IS_AUXILIARY, CODES, 1))
    job["without"] = files.su(SHOT[~IS_AUXILIARY], fldr=1, offset=10 * (np.flatnonzero(~IS_AUXILIARY) + 1))
    assert job.run("pomega -Nwith") == job.run("pomega -Nwithout")


@pytest.mark.parametrize("first", ["sgy", "su"])
@pytest.mark.parametrize("route", ["sgy", "su", "usp", "usp sgy", "usp su", "su sgy usp"])
@pytest.mark.filterwarnings("ignore::usp.UspWarning")
def test_no_conversion_makes_an_auxiliary_trace_live(job, first, route):
    job["input"], path = shot(first), job.folder / "input"
    for step, format in enumerate(route.split()):
        records, path = list(usp.read(path)), job.folder / f"{step}.{format}"
        usp.write(path, records)
    (record,) = usp.read(path)
    assert np.array_equal(record.live, ~IS_AUXILIARY)
    assert np.array_equal(record.samples, SHOT)
    if format != "usp":
        expected = np.where(IS_AUXILIARY, 2, 1) if "usp" in route else CODES
        assert job.load(path.name).word("trid") == expected.tolist()


def test_usp_keeps_auxiliary_traces_as_dead_ones_and_says_so(job):
    result = files.parse(job.run("usp convert --format usp", shot("sgy"), warning="marked dead"), "usp")
    assert result.word("StaCor") == (30000 * IS_AUXILIARY).tolist()


def test_seg2_trace_types_pass_a_filter(job):
    types = ["TIME_BREAK", "SEISMIC_DATA", "SWEEP", "SEISMIC_DATA", "UPHOLE", "DEAD"]
    data = seg2_files.write(SHOT[:6], {"TRACE_TYPE": types, "SAMPLE_INTERVAL": 0.004})
    result = files.parse(job.run("tvdafd -Bboost", data), "sgy")
    assert result.word("trid") == [4, 1, 6, 1, 5, 2]
    assert (result.samples == SHOT[:6]).all(axis=1).tolist() == [kind != "SEISMIC_DATA" for kind in types]


def test_data_that_are_all_auxiliary_get_a_warning(job):
    data = shot("su", np.full(len(CODES), 9))  # old versions of SU mark autocorrelations so
    assert job.run("tvdafd -Bboost", data, warning="trid 9") == data


@pytest.mark.parametrize(
    "command", ["fkkstrip --slices -l3 -Ncube", "ttds3d -Ncube | fkkstrip -l3 | ttds3d -NDxyt -ODtxy | hdrswap -N2cube"]
)
@pytest.mark.parametrize("has_a_bin", [True, False])
def test_auxiliary_traces_in_a_cube(job, command, has_a_bin):
    """They stand in a bin like a dead trace, or lead each line with no cross-line number."""
    samples = files.noise(6 * 7, 10)
    inline, crossline = np.divmod(np.arange(6 * 7), 7)
    is_auxiliary = (inline + crossline) % 5 == 3 if has_a_bin else crossline == 0
    crossline = np.where(is_auxiliary & (not has_a_bin), 0, crossline + 20)
    job["cube"] = files.segy(samples, iline=inline + 1, xline=crossline, trid=np.where(is_auxiliary, 6, 1))
    job.report(command + " -Oout.sgy")
    result = job.load("out.sgy").samples
    bins = (samples * ~is_auxiliary[:, None]).reshape(6, 7, 10)
    expected = np.stack([usp.fkkstrip(bins[..., time], length=3) for time in range(10)], axis=-1)
    assert np.array_equal(result[is_auxiliary], samples[is_auxiliary])
    assert np.allclose(result[~is_auxiliary], expected.reshape(-1, 10)[~is_auxiliary], atol=1e-5)


@pytest.mark.parametrize(
    ("command", "code", "warning"),
    [
        ("tvdafd -Bboost", 118, "spectra"),
        ("tvdafd -Bboost", 130, "depth"),
        ("bdmute -Ppicks -Mon", 122, "wavenumber"),
        ("pomega", 113, "complex"),
        ("fkkstrip -l3", 201, "supack"),
        (EIGN, 111, "complex spectra"),
        ("usp convert --format usp", 114, "USP has no word"),
        ("fkkstrip -l3", 130, None),  # smoothing a model in depth is its job
        ("tvdafd -Bboost", 109, None),  # an autocorrelation is a time series
        ("usp convert --format segy", 111, None),
    ],
)
def test_su_traces_that_are_not_time_series(job, command, code, warning):
    codes = np.full(len(CODES), code)
    codes[0] = 2
    assert job.run(command, shot("su", codes), warning=warning)


def test_a_dispersion_image_is_no_time_series(job):
    assert job.run("pomega | pomega", shot("sgy", np.minimum(CODES, 2)), warning=["not time series", "bias"])


@pytest.mark.parametrize(
    ("command", "warning"),
    [(EIGN, "delays"), ("fkkstrip -l3", "delays"), ("tvdafd -Bboost", None), ("bdmute -Ppicks -Mon", None)],
)
def test_delays_that_differ_matter_only_where_traces_are_mixed(job, command, warning):
    data = shot("su", np.ones(len(CODES)), delrt=8 * (np.arange(len(CODES)) > 20))
    assert job.run(command, data, warning=warning)


def test_delays_that_only_seem_to_differ(job):
    is_scaled = np.arange(len(CODES)) % 3 == 0
    delays = np.where(IS_AUXILIARY, 0, 40) * np.where(is_scaled, 10, 1)
    assert job.run(EIGN, shot("sgy", delrt=delays, sctrh=-10 * is_scaled))
    assert job.run("fkkstrip -l3", files.su(SHOT, fldr=np.repeat([1, 2], 18), delrt=np.repeat([0, 100], 18)))


@pytest.mark.parametrize("command", ["fkkstrip --slices -l3", "ttds3d"])
def test_delays_that_differ_between_the_lines_of_a_cube(job, command):
    inline, crossline = np.divmod(np.arange(36), 6)
    assert job.run(command, files.segy(SHOT, iline=inline + 1, xline=crossline + 1, delrt=4 * inline), warning="delays")
