import files
import literal
import numpy as np
import pytest
from scipy.special import jn_zeros

RECORD = files.noise(33, 47)
DIMMED = "the taper covers more than a quarter"
SMOOTHERS = ["", "-AM", "-AM -oa2", "-AM -oa3", "-H", "-H -oh2", "-H -oh3", "-H -oh4"]
FILTERS = {
    "-l7 -i0.1 -ftaper30": lambda data, **edges: literal.correlate(data, literal.bessel(7, 0.1, 30), **edges),
    "-l4 -ftaper0": lambda data, **edges: literal.correlate(data, literal.bessel(5, 0.05, 0), **edges),
    "-E -EG -l9 -sig1.5": lambda data, **edges: literal.correlate(data, literal.gaussian_laplacian(9, 1.5), **edges),
    "-E -EDR": lambda data, **edges: literal.correlate(data, np.transpose(literal.DETECTORS["-EDR"]), **edges),
    "-AM -l3": lambda data, **edges: literal.average_median(data, 3, 1, **edges),
    "-AM -oa2 -l7": lambda data, **edges: literal.average_median(data, 7, 2, **edges),
    "-AM -oa3 -l15": lambda data, **edges: literal.average_median(data, 15, 3, **edges),
    "-H -l3": lambda data, **edges: literal.mean(data, 3, 1, **edges),
    "-H -oh2 -l5": lambda data, **edges: literal.mean(data, 5, 2, **edges),
    "-H -oh3 -p-1.5 -l11": lambda data, **edges: literal.mean(data, 11, 3, -1.5, **edges),
    "-H -oh4 -l33": lambda data, **edges: literal.mean(data, 33, 4, **edges),
}
EDGES = {
    "": {},
    "-xtaper40 -ytaper0 -xpad3": {"tapers": (40, 0)},
    "-dup": {"pads": (20, 20), "tapers": (0, 0)},
    "-dup -xpad1 -ypad6 -xtaper2 -ytaper9": {"pads": (20, 20), "tapers": (0, 0)},
}


def filtered(job, options, record=RECORD, **settings):
    return job.compute(f"fkkstrip {options}", np.asarray(record, np.float32)[None], **settings)


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("options", FILTERS)
def test_filters_and_edges_are_those_of_the_definition(job, options, edges):
    record = RECORD + 5 * ("-dup" in edges)
    warning = "ignores -xpad, -ypad, -xtaper, -ytaper" if edges.startswith("-dup -xpad") else None
    warning = warning if "-dup" in edges else DIMMED
    result = filtered(job, f"{options} {edges} -pass", record, warning=warning)
    assert literal.misfit(result, FILTERS[options](record, **EDGES[edges])) < 1e-4


@pytest.mark.parametrize("options", [*SMOOTHERS, "-EG", "-EH"])
def test_the_two_outputs_add_up_to_the_input(job, options):
    dead = np.arange(33) == 7
    passed, rest = filtered(job, f"{options} -pass", dead=dead, warning=DIMMED), filtered(job, options, dead=dead)
    assert (passed + rest)[~dead] == pytest.approx(RECORD[~dead], abs=1e-5)
    assert np.array_equal([passed[7], rest[7]], [RECORD[7]] * 2)
    assert np.array_equal(
        passed[~dead], filtered(job, f"{options} -pass", RECORD * ~dead[:, None], warning=DIMMED)[~dead]
    )


@pytest.mark.parametrize(("options", "length"), [("", 21), ("-EG -l11", 11), ("-EDL", 3), ("-EV", 3), ("-H -l6", 7)])
@pytest.mark.parametrize("format", files.FORMATS)
def test_the_response_to_a_spike_is_the_operator(job, options, length, format):
    spike, half = np.zeros((51, 51)), length // 2
    spike[25, 25] = 1
    response = filtered(job, f"{options} -pass -Foperator", spike, format=format, warning=DIMMED)
    assert job.load("operator", format).samples[::-1, ::-1] == pytest.approx(
        response[25 - half : 26 + half, 25 - half : 26 + half], abs=1e-6
    )


def test_the_published_three_point_operator(job):
    filtered(job, "-l3 -i0.005 -Foperator.usp")
    assert job.load("operator.usp").samples.ravel() == pytest.approx(
        [0.0840, 0.1328, 0.0840] + [0.1328] * 3 + [0.0840, 0.1328, 0.0840], abs=5e-5
    )


@pytest.mark.parametrize("options", ["-l49", "-l21 -i0.4", "-l9 -i0.9 -ftaper10", "-l75 -i0.2"])
def test_an_operator_that_passes_a_ring(job, options):
    filtered(job, f"{options} -Foperator.su", np.ones((80, 9)), warning="ring of wavenumbers")
    assert literal.peak_response(job.load("operator.su").samples.astype(float)) == pytest.approx(1, abs=1e-4)
    suggestion = job.report(f"fkkstrip {options} -Oout", files.shots(np.ones((1, 80, 9)))).split()[-1]
    assert filtered(job, f"{options.split()[0]} -i{suggestion} -pass -dup", np.ones((80, 9))) == pytest.approx(
        1, abs=1e-5
    )


@pytest.mark.parametrize(
    ("length", "intercept", "warning"), [(51, 0.05, "amplifies"), (21, 0.12, "amplifies"), (21, 0.2, "central lobe")]
)
def test_a_model_under_an_operator_that_passes_a_ring(job, length, intercept, warning):
    model, operator = files.noise(60, 20) + 5, literal.bessel(length, intercept)
    if warning == "central lobe":
        operator *= np.hypot(*np.indices(operator.shape) - length // 2) < jn_zeros(0, 1) / (np.pi * intercept)
    expected = literal.correlate(model, operator / operator.sum(), pads=(30, 30), tapers=(0, 0))
    options = f"-l{length} -i{intercept} -dup"
    assert filtered(job, f"{options} -pass", model, warning=warning) == pytest.approx(expected, rel=1e-5)
    # Without -pass the ring is what the user wants to strip, so the operator stays as it is.
    ring = literal.correlate(model, literal.bessel(length, intercept), pads=(30, 30), tapers=(0, 0))
    assert filtered(job, options, model, warning="ring") == pytest.approx(model - ring, abs=1e-4)


@pytest.mark.parametrize("slices", ["", "--slices"])
@pytest.mark.parametrize(
    ("options", "ignored"),
    [
        ("-xpad10 -ypad10 -xtaper10 -ytaper10", "-xpad, -ypad, -xtaper, -ytaper"),
        ("-l41 -i0.02 -xpad10 -ypad0", "-xpad, -ypad"),
    ],
)
def test_typed_pads_and_tapers_leave_no_dark_rim(job, options, ignored, slices):
    lines, bins = np.indices((41, 41)).reshape(2, -1) + 1
    cube = files.segy(np.full((41 * 41, 4), 2000), fldr=lines, xline=bins)
    output = job.run(f"fkkstrip -pass -dup --key fldr {options} {slices}", cube, warning=f"ignores {ignored}")
    assert files.parse(output, "sgy").samples == pytest.approx(2000, rel=1e-5)


@pytest.mark.parametrize(
    ("gap", "options"), [("dead", ""), ("dead", "--slices"), ("bin", "--slices"), ("line", "--slices")]
)
def test_gaps_that_darken_a_model_are_reported(job, gap, options):
    lines, bins = np.indices((8, 8)).reshape(2, -1) + 1
    one = (lines == 4) & (bins == 4)
    kept = {"dead": lines > 0, "bin": ~one, "line": lines != 4}[gap]
    job["in"] = files.segy(np.full((kept.sum(), 4), 2000), fldr=lines[kept], xline=bins[kept], trid=1 + one[kept])
    job.run(f"fkkstrip -Nin -l3 -pass -dup --key fldr {options}", warning="count as zeros")


def test_a_model_narrower_than_the_filter(job):
    result = filtered(job, "-l101 -i0.01 -pass -dup", np.full((9, 20), 1500), warning="fewer traces")
    assert result == pytest.approx(1500, rel=1e-5)


@pytest.mark.parametrize(("length", "warning"), [(0, ["raised to 3"]), (1, ["raised to 3"]), (2, [])])
def test_short_lengths_become_three(job, length, warning):
    result = filtered(job, f"-l{length} -pass", warning=[*warning, DIMMED])
    assert literal.misfit(result, literal.correlate(RECORD, literal.bessel(3))) < 1e-4


@pytest.mark.parametrize("options", ["-AM", "-H -oh2"])
def test_a_filter_with_no_operator_runs_and_writes_none(job, options):
    assert np.array_equal(filtered(job, f"{options} -Fop", warning="no operator"), filtered(job, options))
    assert job.names() == []


@pytest.mark.parametrize("options", SMOOTHERS)
@pytest.mark.parametrize("length", [3, 31])
def test_a_model_has_no_dark_rim(job, options, length):
    assert filtered(job, f"{options} -l{length} -pass -dup", np.full((33, 20), 2500)) == pytest.approx(2500, rel=1e-5)


@pytest.mark.parametrize("kind", [2, 3, 4])
@pytest.mark.parametrize("value", [0, -3])
def test_the_mean_of_a_constant_is_that_constant(job, kind, value):
    assert (filtered(job, f"-H -oh{kind} -pass -dup", np.full((30, 30), value)) == value).all()


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_the_average_median_drops_a_spike_and_keeps_a_step(job, kind):
    step = np.where(np.arange(40) < 20, 1.0, 4.0) * np.ones((30, 1))
    spiked = step.copy()
    spiked[15, 8] = 100
    assert np.array_equal(filtered(job, f"-AM -oa{kind} -l7 -pass -dup", spiked), step)


def test_a_huge_sample_spoils_no_mean_but_its_own(job):
    record = np.abs(RECORD) + 1
    record[3, 3] = 9e19  # any larger, and it would be a mark for "undefined"
    assert filtered(job, "-H -oh3 -l5 -pass -dup", record) == pytest.approx(
        literal.mean(record, 5, 3, pads=(9, 9), tapers=(0, 0)), rel=1e-5
    )


def test_both_record_ranges(job):
    cube = files.noise(6, 8, 10)
    everything = job.through("fkkstrip -l3", cube).reshape(cube.shape)
    job.run("fkkstrip -l3 -rs2 -re5 -s3 -e4 -Oout.usp", files.shots(cube, "usp"))
    assert np.array_equal(job.load("out.usp").samples, np.vstack([cube[1], *everything[2:4], cube[4]]))
    assert (job.load("out.usp").field(52, "i"), job.load("out.usp").word("RecNum")[::8]) == (4, [2, 3, 4, 5])
    assert np.array_equal(job.through("fkkstrip -l3 -rs0 -re99", cube), np.vstack(everything))


@pytest.mark.parametrize(
    ("options", "code", "phrase"),
    [
        ("-AM -H", 2, "two filters"),
        ("-EV -EH", 2, "two filters"),
        ("-E -AM", 2, "two filters"),
        ("-l35", 1, "33 traces, and the filter needs 35"),
        ("-rs2", 2, "only 1"),
        ("-s2", 2, "only 1"),
        ("-rs3 -re2", 2, "before"),
        ("--slices -rs1", 2, "-rs and -re"),
    ],
)
def test_refusals(job, options, code, phrase):
    job.fail(f"fkkstrip {options} -Oout", code, phrase, input=files.shots(RECORD[None]))


def test_an_option_of_another_filter_is_not_ignored_in_silence(job):
    assert np.array_equal(filtered(job, "-oh2", warning="-oh has no effect"), filtered(job, ""))
