import files
import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from usp.methods.boost.pchip import pchip

DATA = files.noise(6, 700)
POINTS = [(2500, 1.5), (0, 0), (800, 0.9), (1500, 0.6)]


@pytest.fixture
def tvdafd(job):
    def tvdafd(options="", data=DATA, points=POINTS, **settings):
        job["boost"] = "".join(f"{time} {exponent}\n" for time, exponent in points)
        return job.compute(
            f"tvdafd -Bboost {options}", np.asarray(data, np.float32).reshape(-1, *data.shape[-2:]), **settings
        )

    return tvdafd


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("", {}),
        ("-lw300 -ov0", {"lw": 300, "ov": 0}),
        ("-lw400 -ov60 -fl12 -fh50", {"lw": 400, "ov": 60, "fl": 12, "fh": 50}),
        ("-lw200 -ov170", {"lw": 200, "ov": 170}),
        ("-lw9000", {"lw": 9000}),
        ("-fl0 --fref 1", {"fl": 0, "fref": 1}),
        ("-fl1", {"fl": 1}),
    ],
)
@pytest.mark.parametrize("count", [700, 2500], ids=["short", "long"])
def test_the_result_is_that_of_the_definition(tvdafd, options, settings, count):
    data = files.noise(3, count)
    result = tvdafd(options, data, warning="shorten -lw" if options == "-lw9000" else None)
    assert literal.misfit(result, literal.boost(data, 4, POINTS, **settings)) < 1e-3


def test_a_wide_range_of_exponents(tvdafd):
    points = [(0, -2), (2800, 5)]
    result, expected = tvdafd(points=points), literal.boost(DATA, 4, points)
    assert max(literal.misfit(result[:, at : at + 100], expected[:, at : at + 100]) for at in range(0, 700, 100)) < 5e-3


def test_control_times_are_true_times(job):
    job["boost"] = "0 0\n2000 2"
    delays = [0, 0, -400, 600, 600, 0]
    result = files.parse(job.run("tvdafd -Bboost", files.su(DATA, delrt=delays)), "su").samples
    expected = [
        literal.boost(trace[None], 4, [(0, 0), (2000, 2)], delay=delay)[0]
        for trace, delay in zip(DATA, delays, strict=True)
    ]
    assert literal.misfit(result, np.array(expected)) < 1e-3


def test_it_is_linear(tvdafd):
    one, other, scaled, total = tvdafd("-M", np.array([DATA[0], DATA[1], 1e6 * DATA[0], DATA[0] + DATA[1]]))
    assert literal.misfit(scaled, 1e6 * one) < 1e-6
    assert literal.misfit(total, one + other) < 1e-6


@pytest.mark.parametrize("options", ["", "-lw100 -ov0", "-lw900 -ov800"])
def test_a_constant_exponent_is_one_filter(tvdafd, options):
    f = np.fft.rfftfreq(8192, 0.004)[1:]
    gain = np.r_[0, (f / np.sqrt(5 * 93.75)) ** 1.3 / ((1 + (5 / f) ** 8) * (1 + (f / 93.75) ** 8))]
    assert (
        literal.misfit(tvdafd(options, points=[(500, 1.3)]), np.fft.irfft(np.fft.rfft(DATA, 8192) * gain)[:, :700])
        < 2e-4
    )


@pytest.mark.parametrize("frequency", [15, 60])
def test_a_steady_sine_follows_the_exponent_without_ripple(tvdafd, frequency):
    times = 0.004 * np.arange(1001)
    phases = 2 * np.pi * frequency * times
    envelope = np.hypot(*tvdafd("-M", np.array([np.sin(phases), np.cos(phases)]), [(0, 0), (4000, 2)]))
    expected = (frequency / np.sqrt(5 * 93.75)) ** (times / 2) / (
        (1 + (5 / frequency) ** 8) * (1 + (frequency / 93.75) ** 8)
    )
    assert envelope[100:-100] == pytest.approx(expected[100:-100], rel=0.03)


@pytest.mark.parametrize("options", ["-M", "-M -fl1"])
def test_nothing_wraps_round(tvdafd, options):
    spike = np.eye(1, 2000, 1999)
    result = tvdafd(options, spike, [(0, 1)])
    assert np.abs(result[0, :100]).max() < 1e-5 * np.abs(result).max()


def test_the_early_mute_is_restored(tvdafd):
    data = DATA * (np.arange(700) >= np.array([[0], [1], [50], [300], [699], [700]]))
    unrestored = tvdafd("-M", data)
    assert unrestored[2, :50].any()
    assert np.array_equal(tvdafd("", data), unrestored * (data != 0))


def test_the_rest_pass_unchanged(tvdafd):
    cube = files.noise(3, 6, 700)
    expected = cube.copy()
    expected[1, [1, 3]] = literal.boost(cube[1, [1, 3]], 4, POINTS)
    result = tvdafd("-rs2 -re2 -ns2 -ne4", cube, dead=np.arange(6) == 2).reshape(cube.shape)
    assert literal.misfit(result, expected) < 1e-3
    assert np.array_equal(result[expected == cube], cube[expected == cube])


def test_warnings(tvdafd):
    assert np.array_equal(tvdafd("-fh200", warning="lowered to 125"), tvdafd("-fh125"))
    tvdafd(points=[(0, 0), (2.5, 1)], warning="look like seconds")


def test_windows_too_long_for_the_table(tvdafd):
    short, points = DATA[:, :21], [(0, 0), (40, 1), (80, 1)]
    tvdafd("", short, points, warning="shorten -lw")
    tvdafd("-lw20", short, points)
    tvdafd("", short, [(0, 0), (3000, 1)])


@pytest.mark.parametrize(("heading", "time"), [("time_s", 2), ("time_us", 2e6), ("samples", 500)])
def test_a_unit_in_the_heading(tvdafd, heading, time):
    result = tvdafd(points=[("exponent", heading), (0, 0), (1, time)])
    assert literal.misfit(result, literal.boost(DATA, 4, [(0, 0), (2000, 1)])) < 1e-3


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("", "-B"),
        ("-Bboost --estimate t", "one of the two"),
        ("-Bboost -ov500", "-ov"),
        ("-Bboost -fl100", "below the high cut"),
        ("-Bboost -lw2", "less than a sample"),
        ("-Bboost -ns7", "trace 7"),
    ],
)
def test_refusals(job, options, phrase):
    job["boost"] = "0 1"
    job.fail(f"tvdafd {options} -Oout", 2, phrase, input=files.shots(DATA[None]))


@pytest.mark.parametrize("kind", ["plain", "band-limited", "noisy", "ground roll", "hum"])
@pytest.mark.parametrize("options", ["", "-fh93.75"])
def test_the_estimate_recovers_a_known_exponent(job, kind, options):
    f, exponents = np.fft.rfftfreq(1000, 0.004), 0.2 + 1.3 * np.arange(1000) / 1000
    spectra = np.fft.rfft(files.noise(100, 1000)) * (
        np.interp(f, [5, 12, 60, 80], [0, 1, 1, 0]) if kind == "band-limited" else f > 2
    )
    spectra *= 1 + 9 * (kind == "ground roll") * np.exp(-(((f - 12) / 3) ** 2)) + 30 * (kind == "hum") * (f == 50)
    data = np.hstack(
        [
            np.fft.irfft(spectra * (np.maximum(f, 1) / 20) ** -exponents[at + 10])[:, at : at + 20]
            for at in range(0, 1000, 20)
        ]
    )
    data = (data + 0.1 * (kind == "noisy") * files.noise(100, 1000, seed=1)).astype(np.float32).reshape(4, 25, 1000)
    result = job.compute(f"tvdafd --estimate table {options}", data)
    times, found, *cuts = np.loadtxt(job.folder / "table").T
    assert len(cuts) == (not options)
    assert len(times) > 10
    assert found == pytest.approx(np.interp(times, 4 * np.arange(1000), exponents), abs=0.15)
    assert np.array_equal(job.compute(f"tvdafd -Btable {options}", data), result)


def test_an_estimate_needs_signal(job):
    job.fail("tvdafd --estimate table -Oout", 1, "signal", input=files.shots(0 * DATA[None]))


@given(st.dictionaries(st.integers(0, 50), st.integers(-8, 8), min_size=2, max_size=7))
def test_pchip_is_scipys(points):
    knots, values = np.array(sorted(points.items()), float).T
    at = np.linspace(-5, 55, 200)
    assert pchip(knots, values, at) == pytest.approx(
        PchipInterpolator(knots, values)(at.clip(knots[0], knots[-1])), abs=1e-9
    )


def test_the_estimate_is_in_true_time(job):
    job.run(
        "tvdafd --estimate table -rs2",
        files.su(files.noise(12, 375), fldr=np.arange(12) // 6, offset=1, delrt=np.repeat([0, 2000], 6)),
    )
    assert np.loadtxt(job.folder / "table")[[0, -1], 0].tolist() == [2248, 3248]


@pytest.mark.parametrize("table", ["0 1\n2000 1", "time_ms exponent high_cut_hz\n0 0.2 80\n2000 1 40"])
@pytest.mark.parametrize("muted", [0, 100])
def test_a_bias_makes_no_bursts(job, table, muted):
    job["boost"], traces = table, files.noise(1, 6, 500)
    biased = traces + np.float32([50, -8, 2000, 5, 0, 20])[:, None]
    traces[..., :muted] = biased[..., :muted] = 0
    plain = job.compute("tvdafd -Bboost", traces)
    assert np.abs(job.compute("tvdafd -Bboost", biased) - plain).max() < 0.05 * np.abs(plain).max()


def test_an_estimate_that_lifts_a_late_burst_says_when(job):
    times, draw = np.arange(4096) * 0.00025, np.random.default_rng(1)
    hz = np.fft.rfftfreq(4096, 0.00025)
    delays = 0.02 + np.arange(1, 41)[:, None] / 100
    wave = np.fft.irfft((hz / 22) ** 2 * np.exp(-hz / 11 - 2j * np.pi * hz * delays))
    rumble = np.fft.irfft(np.fft.rfft(draw.normal(size=(40, 4096))) / (1 + (hz / 15) ** 2))
    traces = wave / wave.std() * np.exp(-4 * times) + 0.02 * rumble / rumble.std()
    traces[:2] += np.sin(2 * np.pi * 55 * times) * np.exp(-(((times - 0.86) / 0.08) ** 2))
    result = job.compute("tvdafd --estimate table --interval 0.25", traces[None], warning="times, near")
    assert max(result.reshape(40, 4, -1).std(axis=(0, 2)) / traces.reshape(40, 4, -1).std(axis=(0, 2))) > 4
