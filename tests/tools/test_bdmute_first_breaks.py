"""bdmute --first-breaks and --shift, on shots whose arrival times are known because they were made from them."""

import warnings

import files
import numpy as np
import pytest

import usp

LEFT_OUT = "left out of"
TIMES = 4.0 * np.arange(500)  # ms
PERIOD = 48.0  # ms
END_ON = 25.0 * np.arange(1, 49)
SPLIT = 25.0 * np.arange(-24, 24) + 10
THREE_LINES = np.concatenate([np.hypot(50.0 * np.arange(-12, 12), across) for across in (700, 100, 1300)]).round()


def arrival_ms(offsets):
    """A direct wave at 900 m/s, overtaken by a head wave at 2400 m/s."""
    return np.minimum(np.abs(offsets) / 0.9, 120 + np.abs(offsets) / 2.4)


def wave(onsets, period=PERIOD, times=TIMES):
    """A damped sine that starts at each onset."""
    phase = np.maximum(times - onsets[:, None], 0) / period
    return np.sin(2 * np.pi * phase) * np.exp(-1.2 * phase)


def shot(offsets, onsets=None, noise=0.02, seed=0, times=TIMES):
    """The first arrival, a reflection, and ground roll that is five times as strong."""
    onsets = arrival_ms(offsets) if onsets is None else onsets
    later = 0.5 * wave(np.hypot(800, offsets / 1.5), times=times)
    later += 5 * wave(onsets + 40 + np.abs(offsets) / 0.6, 2.5 * PERIOD, times)
    return wave(onsets, times=times) + later + noise * files.noise(len(offsets), times.shape[-1], seed=seed)


def table(job):
    lines = job.text("breaks").splitlines()
    assert lines[0].startswith("record,trace,time_ms")
    return np.array([line.split(",") for line in lines[1:]], float).reshape(-1, lines[0].count(",") + 1)


def picked(job, samples, offsets=0, **words):
    """Each trace's pick, or NaN. The count in the warning must be that of the missing rows."""
    job["in.su"] = files.su(samples, fldr=1, offset=offsets, **words)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        list(usp.process(f"bdmute --first-breaks {job.folder / 'breaks'}", job.folder / "in.su"))
    rows, picks = table(job), np.full(len(samples), np.nan)
    picks[rows[:, 1].astype(int) - 1] = rows[:, 2]
    missing = len(samples) - len(rows)
    assert [str(one.message).count(f"{missing} of {len(samples)} traces") for one in caught] == [1] * bool(missing)
    return picks


def assert_near(picks, truth, share=0.95, tolerance=PERIOD / 8):
    """Nearly all traces have a pick, and no pick is wrong."""
    assert np.isfinite(picks).mean() >= share
    assert np.nanmax(np.abs(picks - truth)) <= tolerance, np.round(picks - truth)


SPREADS = {
    "end-on": END_ON,
    "reversed": -END_ON[::-1],
    "split": SPLIT,
    "three lines": THREE_LINES,
    "sparse": 150.0 * np.arange(1, 13),
    "three traces": END_ON[10:13],
    "one trace": END_ON[10:11],
}


@pytest.mark.parametrize("has_offsets", [True, False])
@pytest.mark.parametrize("spread", SPREADS)
def test_every_kind_of_spread(job, spread, has_offsets):
    offsets = SPREADS[spread]
    assert_near(picked(job, shot(offsets), offsets * has_offsets), arrival_ms(offsets))


def test_traces_in_no_order(job):
    offsets = np.random.default_rng(0).permutation(SPLIT)
    assert_near(picked(job, shot(offsets), offsets), arrival_ms(offsets))


@pytest.mark.parametrize(("interval_us", "gain"), [(125, 1e-12), (8000, 1e12)])
def test_scales_come_from_the_data(job, interval_us, gain):
    picks = picked(job, gain * shot(END_ON), END_ON, dt=interval_us)
    assert_near(picks * 4000 / interval_us, arrival_ms(END_ON))


def test_a_period_of_thousands_of_samples(job):
    offsets = END_ON[10:14]
    samples = shot(offsets, times=0.02 * np.arange(30000))
    assert_near(picked(job, samples, offsets, dt=20), arrival_ms(offsets))


def test_statics_are_kept(job):
    onsets = arrival_ms(END_ON) + np.random.default_rng(1).uniform(-12, 12, 48)
    onsets[30] += 30
    assert_near(picked(job, shot(END_ON, onsets), END_ON), onsets)


@pytest.mark.parametrize("delays", [-200, 100, 20 * (np.arange(48) % 5) - 100])
def test_the_table_has_true_times(job, delays):
    offsets = END_ON + 200
    samples = shot(offsets, times=TIMES + np.reshape(delays, (-1, 1)))
    assert_near(picked(job, samples, offsets, delrt=delays), arrival_ms(offsets))


def spoil(samples, how):
    if how == "reversed polarity":
        samples[[5, 20, 21, 40]] *= -1
    elif how == "clipped":
        samples[:10] = samples[:10].clip(-0.2, 0.2)
    elif how == "muted at the arrival":
        samples[arrival_ms(END_ON)[:, None] > TIMES] = 0
    elif how == "muted above the arrival":
        samples[arrival_ms(END_ON)[:, None] - 100 > TIMES] = 0
    elif how == "air wave":
        samples += 3 * wave(END_ON / 0.34, PERIOD / 4)
    elif how == "bias and drift":
        samples += 3 + 0.1 * np.sin(TIMES / 200 + np.arange(48)[:, None])
    elif how == "spikes":
        samples[[20, 30, 41], [30, 10, 60]] = 8
    elif how == "no noise":
        samples = shot(END_ON, noise=0)
    return samples


@pytest.mark.parametrize(
    "how",
    [
        "reversed polarity",
        "clipped",
        "muted at the arrival",
        "muted above the arrival",
        "air wave",
        "bias and drift",
        "spikes",
        "no noise",
    ],
)
def test_field_faults(job, how):
    assert_near(picked(job, spoil(shot(END_ON), how), END_ON), arrival_ms(END_ON))


def test_a_zero_phase_wavelet_is_picked_at_its_front(job):
    centres = arrival_ms(END_ON) + 100
    phase = (np.pi * (TIMES - centres[:, None]) / PERIOD) ** 2
    picks = picked(job, (1 - 2 * phase) * np.exp(-phase) + 0.02 * files.noise(48, 500), END_ON)
    assert_near(picks, centres - 0.7 * PERIOD, tolerance=PERIOD / 6)  # where a Ricker wavelet is 7% of its peak


def test_dead_and_noisy_traces_are_left_out(job):
    samples, kinds = shot(END_ON), np.ones(48)
    samples[7], samples[[15, 30, 31]], kinds[22] = 0, files.noise(3, 500), 2
    picks = picked(job, samples, END_ON, trid=kinds)
    assert np.flatnonzero(np.isnan(picks)).tolist() == [7, 15, 22, 30, 31]
    assert_near(picks, arrival_ms(END_ON), share=0.85)


def test_ground_roll_is_not_picked_where_the_arrival_has_faded(job):
    samples = shot(END_ON) - 0.5 * wave(np.hypot(800, END_ON / 1.5))
    samples[24:] -= wave(arrival_ms(END_ON))[24:]
    picks = picked(job, samples, END_ON)
    assert_near(picks[:24], arrival_ms(END_ON)[:24])
    assert np.isnan(picks[24:]).all()


def test_twenty_records_of_noise_give_no_picks_and_pass_unchanged(job):
    """The noise is white, red or in a band, and in half of the records it is alike on neighbouring traces."""
    cube, frequencies = files.noise(20, 24, 500), np.fft.rfftfreq(500, 0.004)
    cube[10:] += np.roll(cube[10:], 1, axis=1)
    colours = [1 + 0 * frequencies, 1 / (1 + frequencies)]
    colours += [np.exp(-(((frequencies - centre) / (0.4 * centre)) ** 2)) for centre in (10, 25, 60)]
    cube = np.fft.irfft(np.fft.rfft(cube) * np.tile(colours, (4, 1))[:, None]).astype(np.float32)
    result = job.compute("bdmute --first-breaks breaks", cube, warning="20 records have no pick")
    assert len(table(job)) == 0
    np.testing.assert_array_equal(result.reshape(cube.shape), cube)


def survey(format, numbers=(101, 107, 103)):
    """Three shots with different times. Each has a dead trace and one of noise, and starts at -40 ms."""
    cube = np.array([shot(END_ON, arrival_ms(END_ON) + 30 * k, seed=k, times=TIMES - 40) for k in range(3)])
    cube[:, 20] = files.noise(3, 500, seed=9)
    words = {"numbers": np.repeat(numbers, 48), "points": np.repeat([5, 6, 7], 48), "offsets": np.tile(END_ON, 3)}
    dead = np.arange(144) % 48 == 9
    if format == "usp":
        named = {"RecNum": words["numbers"], "SoPtNm": words["points"], "DstSgn": words["offsets"]}
        return files.usp(cube, delay=-40, StaCor=30000 * dead, **named)
    named = {"fldr": words["numbers"], "ep": words["points"], "offset": words["offsets"]}
    return {"su": files.su, "sgy": files.segy}[format](cube.reshape(144, 500), delrt=-40, trid=1 + dead, **named)


def assert_repeats(job, format, data, options, warning):
    """-P with the table and the same options gives the same traces."""
    first = files.parse(job.process(f"bdmute --first-breaks breaks {options}", data, warning), format)
    again = files.parse(job.process(f"bdmute -Pbreaks {options} {'' if '-M' in options else '-Mon'}", data), format)
    assert (first.samples == 0).any()
    assert first.samples.tobytes() == again.samples.tobytes()
    assert first.headers.tobytes() == again.headers.tobytes()


@pytest.mark.parametrize("format", ["sgy", "su", "usp"])
@pytest.mark.parametrize(
    ("options", "records", "traces"),
    [
        ("", [101, 107, 103], (1, 48)),
        ("--shift -17.5 -rp10 -ns5 -ne30 -rs2", [107, 103], (5, 30)),
        ("-Moff --shift 150 -hw {point} -md100", [5, 6, 7], (1, 48)),
    ],
)
def test_the_table_repeats_the_mute(job, format, options, records, traces):
    options = options.format(point="SoPtNm" if format == "usp" else "ep")
    assert_repeats(job, format, survey(format), options, LEFT_OUT)
    rows = table(job)
    assert list(dict.fromkeys(rows[:, 0])) == records
    assert (rows[:, 1].min(), rows[:, 1].max()) == traces
    last = rows[rows[:, 0] == records[-1]]
    assert_near(last[:, 2], arrival_ms(25 * last[:, 1]) + 60)  # not shifted


@pytest.mark.parametrize("format", ["sgy", "su", "usp"])
def test_repeated_record_numbers_are_told_apart(job, format):
    assert_repeats(job, format, survey(format, (8, 9, 8)), "--shift 8", ["more than one record", LEFT_OUT])
    assert np.unique(table(job)[:, [3, 0]], axis=0).tolist() == [[1, 8], [2, 9], [3, 8]]


def test_a_trace_that_is_left_out_is_muted_between_its_neighbours(job):
    data = survey("su")
    result = files.parse(job.process("bdmute --first-breaks breaks -rp0 --shift -20", data, LEFT_OUT), "su").samples
    before, times = files.parse(data, "su").samples, dict(table(job)[:46, 1:].tolist())
    assert 21 not in times
    np.testing.assert_array_equal(result[20], before[20] * ((times[20] + times[22]) / 2 - 20 <= TIMES - 40))
    np.testing.assert_array_equal(result[9], before[9])  # dead


@pytest.mark.parametrize("kind", ["on", "off", "diston", "nearoff"])
def test_shift_moves_the_mute_of_a_pick_file(job, kind):
    cube = np.ones((1, 4, 100))
    job["picks"], job["moved"] = (
        ("1 100\n", "1 70\n") if "near" in kind else ("1 1 100\n1 4 160\n", "1 1 70\n1 4 130\n")
    )
    shifted = job.compute(f"bdmute -Ppicks -M{kind} --shift -30", cube)
    np.testing.assert_allclose(shifted, job.compute(f"bdmute -Pmoved -M{kind}", cube), atol=1e-6)


def test_the_command_reports_each_record(job):
    job["in.sgy"] = survey("sgy")
    report = job.report("bdmute -Nin.sgy --first-breaks breaks -V -Oout.sgy")
    assert report.count(", 2 left out") == 3
    assert report.count("6 of 144 traces are dead or have no clear first break") == 1


def test_the_picture_marks_picks_and_traces_left_out(job):
    samples = shot(END_ON[:6])
    samples[3] = 0
    job.process("bdmute --first-breaks breaks --plot picks.svg", files.su(samples, fldr=1), LEFT_OUT)
    assert [label for label in ("Picks", "Left out", "Mute line") if label not in job.text("picks.svg")] == []


def test_a_pick_file_does_not_load_the_picker(job):
    job["picks"] = "1 1 100\n"
    imports = job.report("PYTHONPROFILEIMPORTTIME=1 bdmute -Ppicks -Mon -Oout.su", files.su(np.ones((2, 50))))
    assert "bdmute.muting" in imports
    assert "first_breaks" not in imports
    assert "scipy" not in imports


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("", "-P is required"),
        ("-Ppicks", "-M is required"),
        ("--first-breaks breaks -Ppicks -Mon", "one or the other"),
        ("--first-breaks breaks -Mdiston", "give -Mon or -Moff"),
        ("--first-breaks breaks -Mnearoff", "give -Mon or -Moff"),
        ("--first-breaks breaks -dt2", "leave it out"),
        ("--first-breaks breaks -fs1 -inc1", "leave it out"),
    ],
)
def test_options_that_do_not_go_together(job, options, phrase):
    with pytest.raises(usp.ParameterError, match=phrase):
        job.process(f"bdmute {options}", files.su(np.ones((2, 50))))


@pytest.mark.parametrize("strength", [0.2, 3])
@pytest.mark.parametrize("gains", [1, np.linspace(2, 0.5, 24)[:, None]])
def test_a_pulse_from_the_trigger_is_not_picked(job, strength, gains):
    offsets, times = 2.0 * np.arange(3, 27), 0.25 * np.arange(600) - 20
    onsets = np.minimum(offsets / 0.5, 18 + offsets / 1.8)
    pulse = strength * gains * wave(np.ones(24), 6, times)
    samples = wave(onsets, 12, times) + pulse + 0.01 * files.noise(24, 600)
    data = files.su(samples, fldr=1, offset=offsets, delrt=-20, dt=250)
    job.process("bdmute --first-breaks breaks", data, "as from the trigger")
    assert table(job)[:, 2] == pytest.approx(onsets, abs=1.5)


def test_radar_times_keep_their_digits(job):
    job["in.su"] = files.su(shot(END_ON), fldr=1)
    job.run("bdmute -Nin.su --interval 4e-6 --first-breaks breaks -rp0 --format segy", warning="interval of 0")
    assert 1e6 * table(job)[:, 2] == pytest.approx(arrival_ms(END_ON), abs=PERIOD / 8)


def test_a_junk_delay_is_refused(job):
    data = files.su(shot(END_ON)[:, :100], fldr=1, dt=250, delrt=32000 * (END_ON == 200))
    job.fail("bdmute --first-breaks breaks -Oout", 1, "record 1, trace 8: a delay of 32000 ms", input=data)
