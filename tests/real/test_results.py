"""Known answers on real data."""

import re

import files
import literal
import numpy as np
import pytest
import segyio

FREQUENCIES = [15, 20, 25, 30, 35, 40]
OYSAND = [156.3, 148.5, 138.5, 130.2, 124.1, 119.8]
WELLINGTON = [204.6, 199.3, 193.3, 188.6, 186.0, 184.5]
LAND_CARDS = """\
1EIGN    4    6    1    2    3    5    4
2EIGN    0         5    T
3EIGN       148  160  156  260  175  700  152  420
4EIGN       141   60  150   60  200  900  141  900
5EIGN    1    2    3    4
"""
FLOW = (
    "ttds3d -N{0} -NDtxy -ODxyt -M16 -Ttmp1 | {1} | ttds3d -NDxyt -ODtxy -M16 -Ttmp2 | hdrswap -N2{0} | "
    "clean -Ooutput -Z"
)


def rms(samples):
    return np.sqrt(np.mean(np.square(samples, dtype=float)))


def samples_of(job, name):
    with segyio.open(job.folder / name, ignore_geometry=True) as file:
        return file.trace.raw[:].astype(np.float32)


def test_eign_removes_the_ground_roll(real):
    real["cards"] = LAND_CARDS
    real.run("eign -Ndata/land_split_280ch.su -Ccards -Llisting -V -Oout.su")
    assert "65.0% of the target's energy removed" in real.text("listing")
    assert re.findall(r"^ +[1-4] +\S+ +([\d.]+)%", real.text("listing"), re.MULTILINE) == [
        "21.4",
        "20.1",
        "12.0",
        "11.2",
    ]
    before = np.frombuffer(real["data/land_split_280ch.su"], ">f4").reshape(280, -1)[:, 60:]
    after, target = (
        real.load("out.su").samples,
        literal.region_mask(before.shape, [(141, 60), (150, 60), (200, 900), (141, 900)]),
    )
    assert 100 * (1 - (rms(after[target]) / rms(before[target])) ** 2) == pytest.approx(65.0, abs=0.05)
    assert np.array_equal(after[~target], before[~target])


def test_eign_fan_lowers_the_ground_roll_and_leaves_the_rest(real):
    real.run("eign -Ndata/land_split_280ch.su --fan 1400 -Llisting -Oout.su")
    before = np.frombuffer(real["data/land_split_280ch.su"], ">f4").reshape(280, -1)[:, 60:]
    after = real.load("out.su")
    interval_s, distances = after.word("dt")[0] / 1e6, np.abs(after.word("offset"))[:, None]
    into_cone_s = after.word("delrt")[0] / 1000 + interval_s * np.arange(before.shape[1]) - distances / 1400
    band = np.abs(np.fft.rfftfreq(before.shape[1], interval_s) - 15) <= 5
    was, now = (rms(np.abs(np.fft.rfft(one * (into_cone_s >= 0))[:, band])) for one in (before, after.samples))
    assert 20 * np.log10(was / now) > 20  # dB, from 10 to 20 Hz
    period_s = 1 / float(re.search(r"median frequency ([\d.]+)", real.text("listing"))[1])
    before_taper = into_cone_s < -period_s - interval_s
    assert before_taper.any()
    assert np.array_equal(after.samples[before_taper], before[before_taper])


def test_pomega_peaks_at_the_published_velocities(real):
    real.run("pomega -fmin5 -fmax60 -c80 -C220 -nray281 -Ndata/oysand_4shots.sgy -Oout.sgy")
    images = samples_of(real, "out.sgy").reshape(4, 281, -1)
    peaks = images[1:, :, np.rint(np.array(FREQUENCIES) * 4.096).astype(int)].argmax(axis=1)
    assert 1 / np.linspace(1 / 80, 1 / 220, 281)[peaks] == pytest.approx(np.tile(OYSAND, (3, 1)), rel=0.03)


@pytest.mark.parametrize(
    ("command", "records", "published"),
    [
        ("pomega -Ndata/oysand_4shots.sgy -c80 -C220 -nray281", [1, 2, 3, 4], OYSAND),
        ("pomega -Ndata/oysand_4shots.sgy -c60 -C600 -nray150", [1, 2, 3, 4], OYSAND),
        ("pomega -Ndata/wghs_11.seg2 -c100 -C500 -nray300", [11], WELLINGTON),
        ("usp convert data/wghs_11.seg2 data/wghs_12.seg2 | pomega -c100 -C500 -nray300 --stack", [11], WELLINGTON),
    ],
)
def test_picks_follow_the_published_curve(real, command, records, published):
    real.run(f"{command} -fmin5 -fmax60 --picks curve.csv -Oout.sgy")
    table = np.genfromtxt(real.folder / "curve.csv", delimiter=",", names=True)
    assert sorted(set(table["record"])) == records
    for record in records:
        rows = table[(table["record"] == record) & (table["frequency_hz"] > 14.7) & (table["frequency_hz"] < 40.3)]
        assert np.abs(rows["frequency_hz"][:, None] - FREQUENCIES).min(axis=0).max() < 0.3
        assert rows["velocity"] == pytest.approx(np.interp(rows["frequency_hz"], FREQUENCIES, published), rel=0.03)


def test_seg2_geometry(real):
    result = files.parse(real.run("cat data/wghs_11.seg2 | usp convert"), "sgy")
    assert result.samples.shape == (24, 1500)
    assert (result.word("gx"), set(result.word("sx"))) == (list(range(0, 47, 2)), {-10})
    assert (result.word("offset"), set(result.word("delrt"))) == (list(range(10, 57, 2)), {-500})


def test_tvdafd_on_the_stack(real):
    real["boost"] = "0 0\n1000 0.5\n3000 1.2\n"
    real.run("tvdafd -Ndata/31_81_PR.sgy -Bboost -Oout.sgy")
    before, after = samples_of(real, "data/31_81_PR.sgy"), samples_of(real, "out.sgy")
    assert (rms(before), rms(after)) == (pytest.approx(701.5, abs=0.05), pytest.approx(855, rel=0.005))
    original = np.frombuffer(real["data/31_81_PR.sgy"], np.uint8, offset=3600).reshape(534, -1)
    assert np.array_equal(real.load("out.sgy").headers, original[:, :240])


@pytest.mark.parametrize(
    "name",
    ["31_81_PR.sgy", "pyrefra_3shots.sgy", "oysand_4shots.sgy", "land_split_280ch.su", "ozdata.16", "f3-withdead.sgy"],
)
def test_tvdafd_stays_close_to_its_definition(real, name):
    real["boost"] = "0 0\n1000 0.5\n3000 1.2\n"
    warning = ["segyclean"] * (name in ("f3-withdead.sgy", "31_81_PR.sgy"))
    before, after = (
        files.parse(real.process(f"{tool} -Ndata/{name} --format su", warning=warning), "su")
        for tool in ("clean", "tvdafd -Bboost")
    )
    expected = literal.boost(
        before.samples[::9],
        before.word("dt")[0] / 1000,
        [(0, 0), (1000, 0.5), (3000, 1.2)],
        delay=before.word("delrt")[0],
    )
    assert literal.misfit(after.samples[::9], expected) < 0.001


def test_estimate_flattens_the_stack(real):
    real.run("tvdafd -Ndata/31_81_PR.sgy --estimate table -fh93.75 -Oout.sgy")
    frequencies = np.fft.rfftfreq(125, 0.004)
    band = (frequencies >= 15) & (frequencies <= 60)

    def slopes(samples):
        windows = np.lib.stride_tricks.sliding_window_view(samples, 125, axis=1)[:, ::62]
        spectra = np.abs(np.fft.rfft(windows * np.hanning(125))).mean(axis=0)
        return np.polyfit(np.log(frequencies[band]), np.log(spectra[:, band].T), 1)[0]

    assert (np.abs(slopes(samples_of(real, "out.sgy")) / slopes(samples_of(real, "data/31_81_PR.sgy"))) < 0.5).all()


def test_bdmute_on_first_breaks(real):
    picks = np.loadtxt(real.folder / "data/pyrefra_picks.dat")
    real["picks"] = "".join(f"{shot:g} {trace:g} {1000 * seconds:.6f}\n" for shot, trace, seconds, *_ in picks)
    real.run("bdmute -Mon -rp2 -md-1 -Ndata/pyrefra_3shots.sgy -Ppicks -Oout.sgy")
    before, after = samples_of(real, "data/pyrefra_3shots.sgy"), samples_of(real, "out.sgy")
    lag = -200 + 0.25 * np.arange(4096) - np.round(1000 * picks[:, 2:3], 6)
    assert not after[lag <= -2].any()
    assert before[lag <= -2].any()
    assert np.array_equal(after[lag >= 0], before[lag >= 0])


FILTERS = {
    "": lambda data: literal.correlate(data, literal.bessel()),
    "-EG": lambda data: literal.correlate(data, literal.gaussian_laplacian()),
    **{
        key: lambda data, rows=rows: literal.correlate(data, np.transpose(rows))
        for key, rows in literal.DETECTORS.items()
    },
    **{f"-AM -oa{kind}": lambda data, kind=kind: literal.average_median(data, 21, kind) for kind in (1, 2, 3)},
    **{f"-H -oh{kind}": lambda data, kind=kind: literal.mean(data, 21, kind) for kind in (1, 2, 3, 4)},
}


@pytest.mark.parametrize("options", FILTERS)
def test_fkkstrip_on_the_stack(real, options):
    real["out.sgy"] = real.process(f"fkkstrip -Ndata/31_81_PR.sgy {options} -pass")
    assert literal.misfit(samples_of(real, "out.sgy"), FILTERS[options](samples_of(real, "data/31_81_PR.sgy"))) < 1e-4


def test_one_result_in_three_formats(real):
    real["picks"], real["boost"] = "111 1 40\n111 18 90\n133 1 100\n133 18 60\n", "0 0\n300 1\n"
    results = []
    for format in files.FORMATS:
        real.report(f"usp convert data/f3.sgy -Oin.{format}")
        output = real.attempt(f"bdmute -Nin.{format} -Ppicks -Mon | tvdafd -Bboost | fkkstrip -l5").stdout
        results.append(files.parse(output, format).samples)
    assert rms(results[0]) > 100
    assert np.array_equal(results[0], results[1])
    assert np.array_equal(results[0], results[2])


@pytest.mark.parametrize("format", ["sgy", "usp"])
@pytest.mark.parametrize(
    ("middle", "expected"), [("fkkstrip -l3 -i0.005", 1908.3), ("fkkstrip -E | fkkstrip -l3 -pass", 738.6)]
)
def test_the_legacy_flows(real, format, middle, expected):
    real.report("cp data/f3.sgy input" if format == "sgy" else "usp convert data/f3.sgy --format usp -Oinput")
    real.report(FLOW.format("input", middle))
    assert rms(samples_of(real, "data/f3.sgy")) == pytest.approx(2160.4, abs=0.05)
    assert rms(real.load("output", format).samples) == pytest.approx(expected, abs=0.05)
    assert real.names() == ["data", "input", "output"]


@pytest.mark.parametrize("name", ["f3.sgy", "f3-withdead.sgy"])
@pytest.mark.parametrize("options", ["-l3 -i0.005", "-H -oh2 -l5", "-AM -l5 -pass"])
def test_slices_match_the_flow(real, name, options):
    real.report(f"usp run '{FLOW.format(f'data/{name}', f'fkkstrip {options}')}'")
    real.report(f"cat data/{name} | fkkstrip --slices {options} -Oslices.sgy")
    flow, slices = real.load("output", "sgy"), real.load("slices.sgy")
    assert literal.misfit(slices.samples, flow.samples) < 1e-5
    assert np.array_equal(slices.headers, flow.headers)


def test_a_ragged_cube_goes_there_and_back(real):
    real.run(FLOW.format("data/f3-withdead.sgy", "cat"))
    result = real.load("output", "sgy")
    original = np.frombuffer(real["data/f3-withdead.sgy"], np.uint8, offset=3600).reshape(239, -1)
    assert np.array_equal(result.headers, original[:, :240])
    assert np.array_equal(result.samples, samples_of(real, "data/f3-withdead.sgy"))
