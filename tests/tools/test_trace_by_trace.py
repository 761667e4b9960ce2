"""The tools that work on one trace at a time, against slow literal versions of their formulas."""

import files
import numpy as np
import pytest
import scipy.linalg
import scipy.signal

CUBE, TIMES = files.noise(3, 6, 200), 4.0 * np.arange(200)
TRACES = CUBE.reshape(18, 200)


def ricker(times_ms, hz=25):
    phases = (np.pi * hz * times_ms / 1000) ** 2
    return (1 - 2 * phases) * np.exp(-phases)


def result_of(job, flow, samples, warning=None, **words):
    return files.parse(job.process(flow, files.su(samples, **{"fldr": 1} | words), warning), "su")


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("tool", ["gscl", "scale -amp2", "davc", "filt", "mute -tm99", "pred", "anmo -cv900"])
def test_dead_traces_and_those_outside_the_ranges_pass_unchanged(job, tool, format):
    ranges, is_dead = "-I2 -J2" if tool == "gscl" else "-rs2 -re2 -ns2 -ne5", np.arange(6) == 2
    chosen = np.zeros((3, 6), bool)
    chosen[1, slice(None) if tool == "gscl" else slice(1, 5)] = True
    whole, part = (job.compute(f"{tool} {options}", CUBE, format, dead=is_dead) for options in ("", ranges))
    assert ((whole != TRACES).any(axis=1) == np.tile(~is_dead, 3)).all()
    assert part == pytest.approx(np.where(chosen.reshape(-1, 1), whole, TRACES), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("power", [2, 0.5, 0, -1])
def test_gscl_goes_by_true_times(job, power):
    delays = np.array([-8, 0, 100])
    seconds = (delays[:, None] + TIMES) / 1000
    gains = [[300 * time**power if time > 0 or power == 0 else 0 for time in row] for row in seconds]
    result = result_of(job, f"gscl -A{power} -X3 -E2", TRACES[:3], delrt=delays)
    assert result.samples == pytest.approx(TRACES[:3] * gains, rel=1e-6)


def test_scale(job):
    expected = np.where((TIMES >= 100) & (TIMES <= 400), 3 * np.sign(TRACES) * np.abs(TRACES) ** 0.5 - 1, TRACES)
    assert job.compute("scale -amp3 -exp0.5 -bias-1 -s100 -e400", CUBE) == pytest.approx(expected, abs=1e-6)
    job.fail("scale -amp1e30 | scale -amp1e30 -Oout", 1, "too large for float32", input=files.shots(CUBE))


@pytest.mark.parametrize("power", [1, 2])
def test_davc(job, power):
    traces = TRACES[:3] * np.exp(-TIMES / 40).astype("f4")
    traces[0, :30], traces[1, 3], traces[2] = 0, 1e12, 0
    expected = np.zeros(traces.shape)
    for row, column in zip(*np.nonzero(traces), strict=True):
        window = traces[row, max(column - 10, 0) : column + 11].astype(float)
        expected[row, column] = (
            0.2 * 2047 * traces[row, column] / np.mean(abs(window[window != 0]) ** power) ** (1 / power)
        )
    assert result_of(job, "davc -w80 -s20" + " -rms" * (power == 2), traces).samples == pytest.approx(
        expected, rel=1e-5
    )


def test_davc_starts_later_from_record_to_record(job):
    gains = job.compute("davc -w40 -ts100 -te300 -agc", CUBE).reshape(CUBE.shape)
    assert [np.flatnonzero(np.diff(record[0]))[0] for record in gains] == [25, 50, 75]


def test_the_gain_of_davc_can_be_taken_off(job):
    job["in"] = files.shots(CUBE)
    job.run("davc -Nin -w100 | vmult -N2 <(davc -Nin -w100 -agc) -D -Oout.sgy")
    assert job.load("out.sgy").samples == pytest.approx(TRACES, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "amplitudes"),
    [
        ("", lambda hz: 1 / ((1 + (10 / hz) ** 4) * (1 + (hz / 40) ** 4))),
        ("-fl0 -fh30 -nor5", lambda hz: 1 / (1 + (hz / 30) ** 10)),
        ("-ormsby -f1 10 -f2 20 -f3 50 -f4 70", lambda hz: np.interp(hz, [10, 20, 50, 70], [0, 1, 1, 0])),
    ],
)
def test_filt_has_its_response_in_either_phase(job, options, amplitudes):
    spike, hz = np.eye(1, 1000, 500), np.fft.rfftfreq(1000, 0.004)[1:]
    even = result_of(job, f"filt -M {options}", spike).samples[0]
    assert np.fft.rfft(np.roll(even, -500))[1:] == pytest.approx(amplitudes(hz), abs=4e-3)
    causal = result_of(job, f"filt -M -C {options}", spike).samples[0]
    assert np.abs(np.fft.rfft(causal)[1:]) == pytest.approx(amplitudes(hz), abs=0.01)
    assert np.abs(causal[:500]).max() < 1e-6
    assert (np.cumsum(causal[500:] ** 2)[:60] > np.cumsum(even[440:500] ** 2) - 1e-6).all()


def test_filt_does_not_wrap_round_and_keeps_the_mute(job):
    assert np.abs(result_of(job, "filt -M", np.eye(1, 200, 199)).samples[0, :50]).max() < 1e-6
    assert not result_of(job, "filt", np.eye(1, 200, 50)).samples[0, :50].any()


def test_filt_decimates_and_removes_a_mean(job):
    result = result_of(job, "filt -d2", TRACES)
    assert np.array_equal(result.samples, result_of(job, "filt", TRACES).samples[:, ::2])
    assert set(result.word("dt")) == {8000}
    result_of(job, "filt -d4", TRACES, "alias")
    job.fail("filt -d2 -rs2", 2, "every trace must change alike", input=files.shots(CUBE))
    centred = TRACES - TRACES.mean(axis=1, keepdims=True)
    assert result_of(job, "filt -bias", TRACES + 9).samples == pytest.approx(centred, abs=1e-5)


@pytest.mark.parametrize("after", [False, True])
def test_mute(job, after):
    offsets = np.array([-300, -20, 0, 150, 333])
    kept = np.clip((TIMES - 40 - abs(offsets[:, None]) / 1.5) / 20 + 1, 0, 1)
    expected = np.where(abs(offsets[:, None]) < 20, 1, 1 - kept if after else kept)
    flow = "mute -tm40 -vm1500 -nramp5 -md20 -A" + " -off" * after
    assert result_of(job, flow, np.ones((5, 200)), offset=offsets).samples == pytest.approx(expected, abs=1e-6)
    hard = result_of(job, "mute -tm40 -vm1500", np.ones((5, 200)), "-A ignores", offset=offsets)
    assert hard.samples.argmax(axis=1).tolist() == [0, 7, 10, 35, 66]


@pytest.mark.parametrize("gap", [1, 6])
def test_pred(job, gap):
    traces = scipy.signal.lfilter([1, 0.6], [1, -0.5, 0.2], TRACES[:3]).astype("f4")
    result = result_of(job, f"pred -p{4 * gap} -ol60 -P1 -s100 -e700", traces).samples
    for trace, own in zip(traces.astype(float), result, strict=True):
        lags = np.correlate(trace[25:176], trace[25:176], "full")[150:]
        predictor = np.linalg.solve(
            scipy.linalg.toeplitz(lags[:15]) + 0.01 * lags[0] * np.eye(15), lags[gap : gap + 15]
        )
        assert own == pytest.approx(np.convolve(trace, [1, *[0] * (gap - 1), *-predictor])[:200], abs=1e-5)


def test_rest_shifts_by_fractions_and_back(job):
    statics, wave = np.array([0, 16, -13, 7]), ricker(TIMES - 400) * np.ones((4, 1))
    result = result_of(job, "rest -u0.5", wave, tstat=statics)
    assert result.samples == pytest.approx(ricker(TIMES - 400 - statics[:, None] / 2), abs=1e-3)
    padded = result_of(job, "rest -p40", TRACES[:4], tstat=2 * statics // 4 * 4)
    assert (padded.samples.shape, set(padded.word("delrt"))) == ((4, 220), {-40})
    back = result_of(job, "rest -p40 | rest -U -p40", TRACES[:4], tstat=2 * statics // 4 * 4)
    assert np.array_equal(back.samples, TRACES[:4].astype("f4"))
    result_of(job, "rest", wave, "0 on every trace")


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("control", ["-r11 -s300 -r13 -s340", "-Ptable", "-Ppicks -xsd"])
def test_recshift_flattens_to_a_datum(job, format, control):
    job["table"], job["picks"] = "Sea floor\ncdp;time (s)\n11;0,3\n13;0,34\n", "Segment = 1\n1 11 300\n1 13 340\n"
    cube = ricker(TIMES - np.array([300, 300, 320, 340, 340])[:, None, None]) * np.ones((1, 2, 1))
    result = job.through(f"recshift {control} -d500 | rest -SWWDepDP", cube, format, numbers=range(10, 15))
    assert result == pytest.approx(np.tile(ricker(TIMES - 500), (10, 1)), abs=1e-5)


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("davc -w0.5", "in ms"),
        ("filt -fl50 -fh20", "nothing would pass"),
        ("filt -fl200 -fh300", "125 Hz"),
        ("filt -ormsby -f1 5", "-f4"),
        ("mute -vm1.5", "km/s"),
        ("mute -vm0", "not above 0"),
        ("pred -ol0.1", "in ms"),
        ("pred -ol900", "design window"),
        ("rest -SWnone", "no header word"),
        ("rest -U -p400", "leave"),
        ("recshift -r1 -r2 -s5", "each -r"),
        ("scale -norm", "original scale"),
    ],
)
def test_bad_options_get_one_line(job, command, phrase):
    job.fail(f"usp {command} -Oout", 2, phrase, input=files.shots(CUBE))
