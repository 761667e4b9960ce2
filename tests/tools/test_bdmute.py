import files
import literal
import numpy as np
import pytest

CUBE = np.ones((5, 9, 120), np.float32)
TRACES, OFFSETS = np.arange(1, 10), 50 * np.arange(9) - 175
NONE = np.full(9, np.nan)


@pytest.fixture
def check(job):
    def check(picks, options, times, *, ramp=48, delay=0, cube=CUBE, warning=None, offsets=OFFSETS, **layout):
        """`times` are each record's pick on each trace, NaN where it is left alone."""
        job["picks"] = picks
        result = job.compute(f"bdmute -Ppicks {options}", cube, warning=warning, offsets=offsets, **layout)
        times = np.broadcast_to(times, cube.shape[:2]).ravel()
        weights = literal.mute_weights(
            delay + 4 * np.arange(cube.shape[2]), times, ramp, on=options.split()[0].endswith("on")
        )
        assert result == pytest.approx(np.nan_to_num(weights, nan=1), abs=1e-6)

    return check


def between(first, last, weights=(0, 0, 0.5, 1, 1)):
    return np.array([(1 - weight) * np.asarray(first, float) + weight * np.asarray(last, float) for weight in weights])


TWO_RECORDS = "4 9 301\n4 1 101\n2 3 50.5\n2 7 250.5\n"
ON_2, ON_4 = np.interp(TRACES, [3, 7], [50.5, 250.5]), np.interp(TRACES, [1, 9], [101, 301])


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("ramp", [48, 0, 3, 1000])
def test_on(check, format, ramp):
    check(TWO_RECORDS, f"-Mon -rp{ramp}", between(ON_2, ON_4), ramp=ramp, format=format)


@pytest.mark.parametrize("kind", ["on", "off"])
@pytest.mark.parametrize("time", [-20, 100, 476, 500])
def test_a_pick_on_a_sample_or_off_the_trace(check, kind, time):
    for ramp in (0, 48):
        check(
            f"1 1 {time}\n1 9 {time}",
            f"-M{kind} -rp{ramp}",
            time,
            ramp=ramp,
            warning={(-20, "on"): "changed no", (-20, "off"): "zeroed every"}.get((time, kind))
            or ("after the last" if time > 476 else None),
        )


def test_off_is_surgical(check):
    firsts, lasts = between(3, 1)[:, None], between(7, 9)[:, None]
    check(TWO_RECORDS, "-Moff", np.where((firsts <= TRACES) & (lasts >= TRACES), between(ON_2, ON_4), np.nan))


def test_by_offset(check):
    picks, line = "1 -100 200\n1 0 60\n1 150 300\n", np.interp(OFFSETS, [-100, 0, 150], [200, 60, 300])
    check(picks, "-Mdiston", line)
    check(picks, "-Mdistoff", np.where((OFFSETS >= -100) & (OFFSETS <= 150), line, np.nan))
    check(picks, "-Mdiston -A", np.interp(np.abs(OFFSETS), [0, 100, 150], [60, 200, 300]))


@pytest.mark.parametrize(
    "picks", ["2 1 100\n4 1 200", "2 100\n4 200", "1 2 100\n1 4 200"], ids=["records", "two columns", "a stack"]
)
@pytest.mark.parametrize("kind", ["nearon", "nearoff"])
def test_near(check, picks, kind):
    check(picks, f"-M{kind} -v2000", between(100, 200)[:, None] + np.abs(OFFSETS) / 2)


def test_renumbering(check):
    check("7 1 101\n7 9 301\n3 3 50.5\n3 7 250.5", "-Mon -fs4 -inc-2", between(ON_2, ON_4))
    check("1 8 100\n1 9 200", "-Mnearon -v1e9 -fs2 -inc2", between(100, 200)[:, None] + np.abs(OFFSETS) / 1e6)


def test_which_records_are_muted(check):
    check(TWO_RECORDS, "-Mon -noextrap", [NONE, ON_2, (ON_2 + ON_4) / 2, ON_4, NONE])
    check(TWO_RECORDS, "-Mon -nointerp", [NONE, ON_2, NONE, ON_4, NONE])


def test_record_values_come_from_a_header_word(check):
    check(TWO_RECORDS, "-Mon", between(ON_2, ON_4, (1, 0.5, 0, 1, 0)), numbers=[4, 3, 2, 9, 1])
    check("-175 1 100\n-125 1 200", "-Mon -hw offset", np.where(TRACES == 1, np.nan, 200), dead=TRACES == 1)
    check(TWO_RECORDS, "-Mon", between(ON_2, ON_4), format="usp", numbers=0, warning="go by position")
    check("50 1 100\n60 1 200", "-Mon", 100, warning="within the picked range")


def test_near_traces_are_spared(check):
    offsets = OFFSETS + 25
    check("1 1 100", "-Mon", np.where(offsets == 0, np.nan, 100), offsets=offsets)
    check("1 1 100", "-Mon -md50", np.where(np.abs(offsets) <= 50, np.nan, 100), offsets=offsets)
    check("1 1 100", "-Mon -md-1", 100, offsets=offsets)
    check("1 1 100", "-Mon", 100, offsets=0)
    check("1 1 100", "-Mon -md0", np.nan, offsets=0, warning="changed no sample")


def xsd(*segments):
    text = "Units 1.0 1.0 4.0 10 48 1000 Offset 0 0 0 Count 2 3\n"
    for number, picks in enumerate(segments, 1):
        text += f"Segment = {number} Name shot #1 color = 0 picks = {len(picks)}\n" + "".join(
            f"{pick}\n" for pick in picks
        )
    return text


def test_several_segments_on_a_record(check):
    pieces = ["1 7 200", "1 8 220"], [], ["1 1 100", "1 2 120"]
    check(xsd(*pieces), "-Mon", np.interp(TRACES, [1, 2, 7, 8], [100, 120, 200, 220]))
    line = np.array([100, 120, *NONE[:4], 200, 220, np.nan])
    check(xsd(*pieces, ["5 1 180", "5 2 200"], ["5 7 280", "5 8 300"]), "-Moff", line + 20 * np.arange(5)[:, None])
    check(xsd(*pieces, ["5 4 90"]), "-Moff -nointerp", [line, NONE, NONE, NONE, np.where(TRACES == 4, 90, np.nan)])
    last = np.where(TRACES == 4, 90, np.nan)
    check(xsd(*pieces, ["5 4 90"]), "-Moff", [line, line, line, last, last], warning="have 2 and 1 segments")


def test_pick_units(job, check):
    check("1 1 0.1", "-Mon -dt1000", 100)
    check("1 1 0.1", "-Mon", 0.1, warning="--pick-unit")
    check("1 1 100000", "-Mon --pick-unit us", 100)
    job["in"] = files.usp(CUBE, interval=500, unit=1e-6, delay=-2000, DstSgn=1)
    for picks, option in (("1 1 10000", ""), ("1 1 10", "--pick-unit ms")):
        job["picks"] = picks
        assert (
            files.parse(job.run(f"bdmute -Nin -Ppicks -Mon -rp0 {option}"), "usp").samples.argmax(axis=1) == 24
        ).all()
    assert "pick unit us" in job.report("bdmute -Nin -Ppicks -Mon -V -dt1000")


def test_a_unit_in_the_heading(check):
    check("shot,trace,time (s)\n1,1,0.1", "-Mon", 100)
    check("shot,trace,time (s)\n1,1,0.1", "-Mon -dt1000", 100)
    check("# shot trace time_us\n1 1 100000", "-Mon -dt2", 200, warning="also multiplied by -dt 2")


def test_picks_in_samples_count_from_the_start_of_each_trace(job):
    job["picks"] = "shot trace sample\n1 1 30"
    result = files.parse(job.run("bdmute -Ppicks -Mon -rp0", files.su(CUBE[0], fldr=1, delrt=8 * TRACES)), "su")
    assert result.samples.argmax(axis=1).tolist() == [30] * 9


def test_picks_that_look_like_seconds(job):
    job["picks"] = "1 1 0.9\n1 9 1.5"
    job.run("bdmute -Ppicks -Moff", files.su(np.ones((9, 2000)), fldr=1, dt=1000), warning="seconds")


def test_a_mute_that_changes_nothing_or_everything(check):
    check("1 25 100\n1 48 200", "-Moff", np.nan, warning="changed no sample")
    check("1 1 -8\n1 9 -8", "-Moff", -8, warning="zeroed every sample")
    check("1 3 -8\n1 4 -8", "-Moff", np.where((TRACES == 3) | (TRACES == 4), -8, np.nan))
    check("2 1 -8\n4 1 200", "-Mon", between(-8, 200)[:, None])


def test_first_breaks_in_seconds_with_their_bounds(real, shared):
    picks = np.loadtxt(shared / "data/pyrefra_picks.dat")
    real["plain"] = "".join(f"{shot:g} {trace:g} {time}\n" for shot, trace, time, *_ in picks)
    command = "bdmute -Ndata/pyrefra_3shots.sgy -Mon -rp2 -dt1000 -P"
    assert real.run(command + "data/pyrefra_picks.dat") == real.run(command + "plain")


def test_each_trace_has_its_own_delay(job):
    job["picks"] = "1 1 100"
    result = files.parse(job.run("bdmute -Ppicks -Mon -rp0", files.su(CUBE[0], fldr=1, delrt=-40 + 8 * TRACES)), "su")
    assert result.samples.argmax(axis=1).tolist() == (35 - 2 * TRACES).tolist()


@pytest.mark.parametrize("format", files.FORMATS)
def test_ranges_drop_the_rest(job, format):
    job["picks"], job["in"] = TWO_RECORDS, files.shots(CUBE, format)
    everything = files.parse(job.run("bdmute -Nin -Ppicks -Mon"), format).samples.reshape(CUBE.shape)
    result = files.parse(job.run("bdmute -Nin -Ppicks -Mon -ns3 -ne6 -rs2 -re3 --format usp"), "usp")
    assert np.array_equal(result.samples, np.vstack(everything[1:3, 2:6]))
    assert (result.field(48, "i"), result.field(52, "i")) == (4, 2)
    job.fail("bdmute -Nin -Ppicks -Mon -ns10 -Oout", 2, "trace 10")
    job.fail("bdmute -Nin -Ppicks -Mon -fs1", 2, "-fs and -inc")


def test_a_record_that_comes_in_parts(job):
    job["picks"], job["in"] = "1 1 0\n1 3000 5998", files.su(np.ones((3000, 1500), np.float32), fldr=1, offset=1)
    result = files.parse(job.run("bdmute -Nin -Ppicks -Mon -rp0 -ns2 -ne2900 --format usp"), "usp")
    assert result.samples.argmax(axis=1).tolist() == (np.arange(2, 2901) // 2).tolist()
    assert (result.field(48, "i"), result.word("TrcNum")) == (2899, list(range(1, 2900)))


def test_a_long_record_that_opens_with_dead_traces_or_no_offsets(job):
    traces, late = np.ones((3000, 1500), np.float32), np.arange(3000) >= 2900
    job["picks"] = "1 1 40\n9 1 400"
    result = job.run(
        "bdmute -Ppicks -Mon -rp0 -hw ep --key fldr", files.su(traces, offset=1, trid=2 - late, ep=np.where(late, 9, 1))
    )
    assert files.parse(result, "su").samples.argmax(axis=1).tolist() == (100 * late).tolist()
    job.fail("bdmute -Ppicks -Mon -Oout", 1, "-md0", input=files.su(traces, fldr=1, offset=late))


def test_picks_that_cannot_work_as_meant(job, check):
    check("15 1 100\n25 1 200", "-Mon -nointerp", np.nan, numbers=[10, 20, 30, 40, 50], warning="none was muted")
    job["picks"] = "101 100\n109 300"
    stack = files.su(CUBE[0], cdp=100 + TRACES)
    result = files.parse(job.run("bdmute -Ppicks -Mnearon -hw cdp -rp0", stack), "su")
    assert result.samples.argmax(axis=1).tolist() == np.ceil((75 + 25 * TRACES) / 4).tolist()


@pytest.mark.parametrize(("heading", "goes_by_channel"), [("FFID CHAN t", True), ("shot trace t", False)])
def test_a_column_of_channels_goes_by_their_numbers(job, heading, goes_by_channel):
    channels = np.array([1, 2, 9, 10, 12])
    job["picks"] = f"{heading}\n1 1 8\n1 12 96\n"
    result = job.process("bdmute -Ppicks -Mon -rp0", files.su(CUBE[0, :5], fldr=1, tracf=channels, offset=channels))
    assert (files.parse(result, "su").samples.argmax(axis=1) == 2 * (channels if goes_by_channel else TRACES[:5])).all()


@pytest.mark.parametrize("mark", [-999.25, -999, -9999, -99999, 1e30, -1e20])
@pytest.mark.parametrize("kind", ["on", "off"])
def test_marks_for_not_picked_are_left_out(check, mark, kind):
    picks = "".join(f"1 {trace} {mark if trace in (3, 4) else 20 * trace}\n" for trace in TRACES)
    check(picks, f"-M{kind}", 20 * TRACES, warning="picks line 3: the time")


@pytest.mark.parametrize("mark", [-1, 0, 9999])
def test_a_time_that_may_be_such_a_mark_is_obeyed_with_a_warning(check, mark):
    times = np.where(TRACES == 5, mark, 200 + 4 * TRACES)
    check("".join(f"1 {row + 1} {time}\n" for row, time in enumerate(times)), "-Moff", times, warning="line 5")
    check("".join(f"1 {trace} {20 * abs(trace - 5)}\n" for trace in TRACES), "-Moff", 20 * abs(TRACES - 5))


def test_offsets_that_cannot_be_those_of_the_picks_get_a_warning(check, job):
    picks = "1 100 120\n1 500 400"
    check(picks, "-Mdiston", 120, offsets=-100 - 50 * TRACES, warning="-A ignores the signs")
    check(picks, "-Mdiston", 120, offsets=0, warning="no offsets")
    job["picks"] = "1 100"
    by_angles = files.su(CUBE[0], fldr=1, counit=2, sx=36000, sy=180000, gx=36000 + TRACES, gy=180000)
    job.process("bdmute -Ppicks -Mnearon -v1500", by_angles, "coordinates are angles")
