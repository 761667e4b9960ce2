"""eign --fan, on known reflections under known ground roll."""

import re

import files
import literal
import numpy as np
import pytest
import shots
from scipy.ndimage import gaussian_filter1d

import usp

END_ON, SPLIT = 10 * np.arange(1, 41), 10 * np.arange(-14, 26) + 3
SHOT = shots.shot(END_ON)
TIMES = shots.times(250)
GOOD_DB = 15  # the input scores about -17, and a mute 0
FEW = "too few traces"


@pytest.fixture
def fan(job):
    def fan(data, options="--fan 700", warning=None, **words):
        given = files.su(data, **{"fldr": 1} | words)
        result = files.parse(job.process(f"eign {options} -Llisting", given, warning), "su")
        if len(result.samples) == len(data):
            assert np.array_equal(result.headers, files.parse(given, "su").headers)
        return result.samples

    return fan


def listed_period_s(job):
    """Of the lowest frequency that the listing's figure may have been rounded from."""
    return 1 / (float(re.search(r"median frequency ([\d.]+)", job.text("listing"))[1]) - 0.05)


SPREADS = {
    "end-on": END_ON,
    "reversed": END_ON[::-1],
    "behind the source": -END_ON,
    "split": SPLIT,
    "a gap at the source": SPLIT[np.abs(SPLIT) > 35],
    "gaps elsewhere": np.delete(END_ON, [7, 15, 16, 17, 30]),
    "a gap that parts the line": np.append(END_ON[:16], END_ON[20:] + 150),
    "uneven": END_ON + np.random.default_rng(0).integers(-2, 3, 40),
}


@pytest.mark.parametrize("spread", SPREADS)
def test_the_reflections_come_out_from_under_the_ground_roll(fan, spread):
    shot = shots.shot(SPREADS[spread])
    assert shot.score(shot.data) < -15
    assert shot.score(fan(shot.data, offset=SPREADS[spread])) > GOOD_DB


def test_reflections_alone_are_left_alone(fan):
    for options in ("--fan 700", "--fan auto"):
        assert SHOT.score(fan(SHOT.reflections, options, offset=END_ON)) > 40


@pytest.mark.parametrize("traces", [24, 33, 48])
@pytest.mark.parametrize("seed", range(3))
def test_reflections_that_are_far_stronger_near_the_source_are_kept(fan, traces, seed):
    offsets, shot = shots.coarse_shot(seed, traces)
    result = fan(shot.data, offset=offsets)
    assert shot.kept(result) > 0.8
    assert shot.score(result) > 8  # the input scores about -8


@pytest.mark.parametrize("seed", range(3))
def test_such_reflections_alone_are_kept_too(fan, seed):
    offsets, shot = shots.coarse_shot(seed, 33)
    assert shot.score(fan(shot.reflections, offset=offsets)) > 18


def test_no_flat_events_are_made_where_there_are_no_reflections(fan):
    shot = shots.shot(END_ON[:24])
    ambient = 0.1 * gaussian_filter1d(files.noise(24, 250), 1.5)
    under_ground_roll = shot.in_cone & (END_ON[:24, None] / 280 + 0.1 > TIMES)
    left = fan(shot.ground_roll + ambient, offset=END_ON[:24]) * under_ground_roll
    assert abs(np.sum(left[1:] * left[:-1])) < 0.2 * np.sum(left**2)
    assert np.sum(left**2) < 1e-3 * np.sum(shot.ground_roll**2)


def coherent_percentages(text):
    return [int(one) for one in re.findall(r"(\d+)% of what was removed is coherent", text)]


def test_the_removal_of_flat_energy_is_measured_drawn_and_warned_of(fan, job):
    """A flat event of one frequency is taken for ground roll."""
    ringing = 10 * np.sin(2 * np.pi * 12 * TIMES) * np.exp(-((END_ON[:, None] / 200) ** 2)) * SHOT.in_cone
    data, words = np.vstack([SHOT.data, SHOT.data + ringing]), {"fldr": np.repeat([1, 2], 40)}
    options = "--fan 700 -V --plot qc.svg --plot-record 2"
    result = fan(data, options, "record 2 may have lost reflections", offset=np.tile(END_ON, 2), **words)
    assert np.sum(result[40:] * ringing) < 0.5 * np.sum(ringing**2)
    harmless, harmful = coherent_percentages(job.text("listing"))
    assert harmless < 3
    assert harmful > 15
    assert coherent_percentages(job.text("qc.svg")) == [harmful]
    assert "which is high" in job.text("qc.svg")


def test_a_3d_shot_sorted_by_offset_needs_its_channel_numbers(fan, job):
    offsets = np.rint(np.abs(shots.patch()[0]))
    data, order = shots.shot(offsets).data, np.argsort(offsets)
    result = fan(data[order], offset=offsets[order], tracf=order + 1)
    assert "72 traces on 3 receiver lines" in job.text("listing")
    assert np.array_equal(result, fan(data, offset=offsets)[order])
    fan(data[order], warning="do not step evenly", offset=offsets[order], tracf=np.arange(72) + 1)


def test_the_cone_follows_a_rolling_spread_with_any_threads(job):
    offsets = np.array([END_ON - 70 * step - 5 for step in range(4)])
    made = [shots.shot(one) for one in offsets]
    data = files.shots(np.array([shot.data for shot in made]), offsets=offsets)
    result = job.run("eign --fan 700 -Llisting --threads 3", data)
    assert result == job.run("eign --fan 700 -Llisting --threads 1", data)
    for shot, samples in zip(made, np.split(files.parse(result, "sgy").samples, 4), strict=True):
        assert shot.score(samples) > GOOD_DB


@pytest.mark.parametrize("coordinates", [False, True])
@pytest.mark.parametrize("order", [np.argsort(np.abs(SPLIT)), np.random.default_rng(0).permutation(40)], ids=range(2))
def test_the_order_of_the_traces_does_not_matter(fan, order, coordinates):
    data = shots.shot(SPLIT).data
    words = shots.coordinates(SPLIT[order] + 0j) if coordinates else {"offset": SPLIT[order]}
    assert literal.misfit(fan(data[order], **words), fan(data, offset=SPLIT)[order]) < 1e-3


def test_offsets_need_no_signs_and_may_be_stated(fan):
    data = shots.shot(SPLIT).data
    signed = fan(data, offset=SPLIT)
    assert np.array_equal(fan(data, offset=np.abs(SPLIT)), signed)
    assert np.array_equal(fan(data, "--fan 700 --x1 -137 --dx 10"), signed)


@pytest.mark.parametrize("spacing", [0.5, 1.5])
def test_whole_metre_offsets_serve_a_short_spread(job, spacing):
    """The same shot at a smaller scale of length."""
    shot, scale = shots.shot(SPLIT), spacing / 10
    result = job.compute(f"eign --fan {700 * scale:g}", shot.data[None], offsets=np.rint(SPLIT * scale))
    assert shot.score(result) > GOOD_DB


def test_dead_and_auxiliary_traces_pass_and_their_contents_are_ignored(fan):
    codes = np.ones(40, int)
    codes[[1, 12, 13, 39]], live = [6, 2, 2, 4], np.delete(np.arange(40), [1, 12, 13, 39])
    data = np.where(codes[:, None] == 1, SHOT.data, 1e6 * files.noise(40, 250))
    words = {"trid": codes, "offset": np.where(codes == 1, END_ON, -999_999), "delrt": 30_000 * (codes != 1)}
    result = fan(data, **words)
    assert np.array_equal(result[codes != 1], data[codes != 1])
    assert np.array_equal(result[live], fan(data[live], offset=END_ON[live]))
    assert SHOT.score(result, live) > GOOD_DB


def test_a_crooked_line_with_a_skidded_receiver(fan, job):
    places = np.cumsum(10 * np.exp(0.8j * np.sin(np.arange(40) / 6))) - (150 + 40j)
    places[30] += 30j
    shot = shots.shot(np.abs(places))
    assert shot.score(fan(shot.data, **shots.coordinates(places))) > 12
    assert "40 traces on 1 receiver line," in job.text("listing")


@pytest.mark.parametrize("layout", ["saw-tooth", "serpentine", "sorted", "offsets", "serpentine offsets", "usp"])
def test_each_line_of_a_3d_shot_gives_what_it_gives_alone(fan, job, monkeypatch, layout):
    places, line = shots.patch(serpentine="serpentine" in layout)
    places, shot = places * np.exp(0.6j), shots.shot(np.abs(places))
    words = {"offset": np.rint(np.abs(places))} if "offsets" in layout else shots.coordinates(places)

    if layout == "usp":
        monkeypatch.setitem(files.USP_WORDS, "RcPtYC", (57, "i4"))
        words = {"SrPtXC": 5000, "SrPtYC": 5000, "RcPtXC": 5000 + np.rint(places.real), "DstSgn": words["offset"]}
        words["RcPtYC"] = 5000 + np.rint(places.imag)

    def cleaned(rows):
        given = {name: np.broadcast_to(one, 72)[rows] for name, one in words.items()}
        if layout != "usp":
            return fan(shot.data[rows], **given)
        data = files.usp(shot.data[None, rows], **given)
        return files.parse(job.process("eign --fan 700 -Llisting", data), "usp").samples

    order = np.argsort(np.abs(places)) if layout == "sorted" else np.arange(72)
    result = cleaned(order)[np.argsort(order)]
    assert "72 traces on 3 receiver lines" in job.text("listing")
    before_taper = np.abs(places)[:, None] / 700 - listed_period_s(job) - 0.002 > TIMES
    assert np.array_equal(result[before_taper], shot.data[before_taper])
    assert shot.score(result) > 12
    for rows in (np.flatnonzero(line == one) for one in range(3)):
        assert literal.misfit(result[rows], cleaned(rows)) < 1e-3


@pytest.mark.parametrize("codes", [[12, 13, 14], [1, 1, 1]])
def test_interleaved_components_are_filtered_apart(fan, codes):
    parts = [(one * SHOT.reflections + other * SHOT.ground_roll) for one, other in [(1, 1), (-0.5, 0.3), (0.2, -1)]]
    data = np.stack(parts, axis=1).reshape(120, -1)
    result = fan(data, offset=np.repeat(END_ON, 3), trid=np.tile(codes, 40))
    for index, part in enumerate(parts):
        assert np.array_equal(result[index::3], fan(part, offset=END_ON))


@pytest.mark.parametrize("delays_ms", [-100, 60, np.arange(40) % 3 * 20 - 20], ids=range(3))
def test_the_cone_follows_the_delays(fan, job, delays_ms):
    shot = shots.shot(END_ON, delays_s=delays_ms / 1000)
    result = fan(shot.data, offset=END_ON, delrt=delays_ms)
    before = shots.times(250, delays_ms / 1000) < END_ON[:, None] / 700 - listed_period_s(job)
    assert np.array_equal(result[before], shot.data[before])
    assert shot.score(result) > GOOD_DB


def test_muted_samples_stay_zero(fan):
    kept = (END_ON[:, None] / 600 < TIMES) & (TIMES < 0.9)
    result = fan(SHOT.data * kept, offset=END_ON)
    assert not result[~kept].any()
    assert SHOT._replace(in_cone=kept).score(result) > 10


@pytest.mark.parametrize("scale", [1e-30, 1e30])
@pytest.mark.parametrize("options", ["--fan 700", "--fan auto"])
def test_the_result_scales_with_the_data(fan, options, scale):
    result = fan(SHOT.data * scale, options, offset=END_ON).astype(float) / scale
    assert literal.misfit(result, fan(SHOT.data, options, offset=END_ON)) < 1e-4


@pytest.mark.parametrize("size", [1, 100])
def test_a_bias_is_kept_and_does_no_harm(fan, size):
    bias = size * np.random.default_rng(0).choice([-2, -1, 1, 2], (40, 1))
    assert SHOT.score(fan(SHOT.data + bias, offset=END_ON) - bias) > GOOD_DB


@pytest.mark.parametrize(
    ("where", "size"), [((5, 100), 1e6), ((35, 10), 9e19), (15, 1e9 * files.noise(250))], ids=range(3)
)
def test_a_wild_sample_or_trace_does_not_harm_the_others(fan, where, size):
    data = SHOT.data
    data[where] = size
    others = np.abs(data).max(axis=1) < 1e3
    result = fan(data, offset=END_ON)
    assert SHOT.score(result, others) > GOOD_DB
    assert np.abs(result[SHOT.in_cone]).max() < 5


def test_data_that_hold_no_waves(fan):
    constant, flat_spikes = np.full((40, 250), 3.0), np.tile(np.arange(250) == 100, (40, 1)).astype(float)
    assert np.array_equal(fan(constant, warning="no data lie in the cone", offset=END_ON), constant)
    assert np.array_equal(fan(constant, "--fan auto", "finds no ground roll", offset=END_ON), constant)
    assert np.abs(fan(flat_spikes, offset=END_ON) - flat_spikes).max() < 0.02
    assert not fan(0 * constant, offset=END_ON).any()


def test_six_traces_are_filtered_and_five_pass_with_one_warning(fan):
    six = shots.shot(END_ON[:6])
    assert six.score(fan(six.data, offset=END_ON[:6])) > six.score(six.data) + 15
    words = {"fldr": np.arange(10) // 5 + 1, "offset": END_ON[:10]}
    assert np.array_equal(
        fan(SHOT.data[:10], warning=f"record 1 (and 1 more; see the listing) has {FEW}", **words), SHOT.data[:10]
    )
    assert not fan(SHOT.data[:10], "--fan 700 --noise", FEW, **words).any()


def test_the_shortest_traces(fan, job):
    assert np.isfinite(fan(SHOT.data[:, :32], offset=END_ON)).all()
    job.fail("eign --fan 700 -Oout.su", 1, "32 samples", input=files.su(SHOT.data[:, :31], offset=END_ON))


def test_data_without_offsets_are_refused(job):
    job.fail("eign --fan 700 -Oout.su -L/dev/null", 1, "--x1", "--dx", input=files.su(SHOT.data, fldr=1))


def test_a_cone_that_misses_the_data_is_reported(fan):
    assert np.array_equal(fan(SHOT.data, "--fan 0.7", "check the offsets' unit", offset=END_ON), SHOT.data)


@pytest.mark.parametrize(
    ("options", "slowest", "tail_s", "reach"),
    [
        ("--fan 700", 1e-9, 0, 400),
        ("--fan 300:700", 300, 0, 400),
        ("--fan 300:700 --tail 200 --reach 250", 300, 0.2, 250),
    ],
)
def test_the_cone_its_taper_the_noise_and_the_listing(fan, job, options, slowest, tail_s, reach):
    data, x = SHOT.data, END_ON[:, None]
    noise, result = fan(data, f"{options} --noise", offset=END_ON), fan(data, options, offset=END_ON)
    assert np.array_equal(data - noise, result)
    beyond_s = np.where(x <= reach, np.maximum(x / 700 - TIMES, TIMES - x / slowest - tail_s), np.inf)
    untouched = beyond_s > listed_period_s(job)
    assert result[untouched].tobytes() == data[untouched].tobytes()
    assert noise[beyond_s < 0.95 * listed_period_s(job)].all()
    assert 10 < 1 / listed_period_s(job) < 15
    fall = 10 * np.log10(np.sum(data[~untouched] ** 2) / np.sum(result[~untouched] ** 2))
    figures = rf"record 1: 40 traces on 1 receiver line, {reach // 10} in the cone, .* lowered by ([\d.]+) dB"
    assert float(re.search(figures, job.text("listing"))[1]) == pytest.approx(fall, abs=0.1)


def test_a_range_of_records(fan, job):
    data = np.concatenate([SHOT.data * scale for scale in (1, 2, 4)])
    result = fan(data, "--fan 700 -rs2 -re2", fldr=np.repeat([1, 2, 3], 40), offset=np.tile(END_ON, 3))
    assert re.findall(r"^record (\d+)", job.text("listing"), re.MULTILINE) == ["2"]
    assert np.array_equal(result, fan(2 * SHOT.data, offset=END_ON))


def test_auto_finds_a_velocity_from_a_pipe_and_reports_it(fan, job):
    done = job.attempt("cat | eign --fan auto -Llisting", files.shots(np.array([SHOT.data] * 2), "su", offsets=END_ON))
    velocity = re.search(r"fastest velocity is (\d+) \(the median of 2 records", done.stderr)[1]
    assert 550 < int(velocity) < 1000
    assert f"fastest velocity is {velocity}" in job.text("listing")
    result = files.parse(done.stdout, "su").samples[40:]
    assert SHOT.score(result) > GOOD_DB
    assert np.array_equal(result, fan(SHOT.data, f"--fan {velocity}", offset=END_ON))


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        *((f"--fan {value}", "--fan must be") for value in ("0", "-5", "fast", "nan", "700:300", "auto:700", "1:2:3")),
        ("--fan 700 -Ccards", "takes no -C"),
        ("--fan 700 -Evectors", "takes no -E"),
        ("--fan 700 --train 1:8,1:40", "takes no --train"),
        ("--fan 700 --taper 3", "takes no --taper"),
        ("--fan 700 --x1 10", "--dx"),
        ("--fan 5000:auto", "give a slowest one below"),
        ("--noise -Ccards", "choose output 4"),
    ],
)
def test_bad_options_are_refused(fan, options, phrase):
    with pytest.raises(usp.ParameterError, match=phrase):
        fan(SHOT.data, options, offset=END_ON)


def test_options_without_effect_are_reported(fan):
    fan(SHOT.data, "--fan 700 --tail 100", "without a slow edge", offset=END_ON)
    fan(SHOT.data, "--vectors 1 --reach 100", "without --fan", offset=END_ON)


@pytest.mark.parametrize(("traces", "warning"), [(72, None), (5, FEW)])
def test_the_picture_shows_the_cone_only_where_it_was_used(fan, job, traces, warning):
    places = shots.patch()[0][:traces]
    fan(shots.shot(np.abs(places)).data, "--fan 700 --noise --plot qc.svg", warning, **shots.coordinates(places))
    assert "Removed: a reflection here is harm" in job.text("qc.svg")
    assert ("Output, in the cone" in job.text("qc.svg")) == (warning is None)
