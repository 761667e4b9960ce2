"""What the page shows is true, and it finds what is there."""

import files
import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("browser")

CUBE = files.noise(3, 24, 100)
SLOW = " | ".join(["fkkstrip -AM -l51"] * 200)


def cube_file(has_bin=True):
    """In-lines 111 to 115, cross-lines 875 to 882, and times from 4 to 200 ms."""
    cube, (line, along) = files.noise(5, 8, 50), np.indices((5, 8))
    kept = np.broadcast_to(has_bin, (5, 8))
    return cube, files.segy(cube[kept], iline=line[kept] + 111, xline=along[kept] + 875, delrt=4)


@pytest.mark.parametrize("command", ["mv new.sgy d.sgy", "cp new.sgy d.sgy"])
def test_a_file_that_is_made_again(job, view, command):
    new = files.noise(2, 10, 60, seed=1)
    job["d.sgy"], job["new.sgy"] = files.shots(CUBE), files.shots(new)
    user = view("d.sgy --flow clean")
    job.run(command)
    user.enter("f", "clean | clean")
    assert "d.sgy has changed" in user.text("notice")
    assert_array_equal(user.shown(), new[0])
    user.press("Space", "Space")
    assert user.caption().startswith("Before: ")
    assert_array_equal(user.shown(), new[0])
    assert user.text("count") == "of 2"


def test_the_header_is_that_of_the_side_on_show(job, view):
    job["a.sgy"], job["b.sgy"] = (files.shots(CUBE[:1], numbers=[number]) for number in (11, 12))
    user = view("a.sgy b.sgy")
    user.point(3, 50)
    assert user.header()["fldr"] == 11
    user.press("Space")
    assert ("fldr 12" in user.caption(), user.header()["fldr"]) == (True, 12)
    assert "before is fldr 11, but after is fldr 12" in user.text("mismatch")
    user.enter("f", "editt -ns10")
    user.point(3, 50)
    assert (user.header()["offset"], user.text("mismatch")) == (25 * 12, "")


def test_two_files_are_paired_by_their_record_numbers(job, view):
    job["a.sgy"], job["b.sgy"] = files.shots(CUBE), files.shots(2 * CUBE[1:], numbers=[2, 3])
    user = view("a.sgy b.sgy")
    assert "before is fldr 1, but after is fldr 2" in user.text("mismatch")
    user.press("n", "Space")
    assert_array_equal(user.shown(), 2 * CUBE[1])
    assert user.text("mismatch") == ""


def test_the_spectrums_peak_is_that_of_the_side_on_show(job, view):
    low, high = (np.tile(np.sin(2 * np.pi * hz * 0.004 * np.arange(250)), (1, 8, 1)) for hz in (20, 60))
    job["a.sgy"], job["b.sgy"] = files.shots(np.float32(3 * low + high)), files.shots(np.float32(high))
    user = view("a.sgy b.sgy")
    user.press("3")
    user.drag((1, 1), (8, 250))
    for peak in ("20 Hz (before)", "60 Hz (after)", "20 Hz (difference)"):
        assert f"peak at {peak}" in user.text("measured")
        user.press("Space")


def test_the_readout_follows_keys(job, view):
    cube, job["in.sgy"] = cube_file()
    user = view("in.sgy")
    user.point(3, 20)
    x, y = user.pixel(3, 20)
    for key in ("+", "ArrowDown", "Shift+ArrowRight", "0", "v", "v"):
        user.press(key)
        (left, top), (right, bottom) = user.pixel(1, 1), user.pixel(2, 2)
        value = user.shown()[round((x - left) / (right - left)), round((y - top) / (bottom - top))]
        assert float(user.text("pointer").rpartition(" ")[2]) == pytest.approx(value, rel=1e-6)
    assert value in cube


@pytest.mark.parametrize("is_in_wiggles", [False, True])
def test_no_spike_or_bad_trace_falls_between_pixels(job, view, is_in_wiggles):
    few, many = np.zeros((24, 3000), np.float32), np.zeros((2500, 50), np.float32)
    few[np.arange(24), 100 + 113 * np.arange(24)] = many[7 + 101 * np.arange(24), 20:30] = 1
    for name, spikes in (("few.su", few), ("many.su", many)):
        job[name] = files.su(spikes, fldr=1)
        user = view(name)
        if user.state("state.wiggles") != is_in_wiggles:
            user.press("w")
        greys = user.greys().astype(int)
        stands_out = np.abs(greys - np.median(greys, axis=1, keepdims=True)).max(axis=1) > 100
        assert np.count_nonzero(np.diff(stands_out.astype(int), prepend=0) == 1) == 24
    assert ("each wiggle spans the extremes of" in user.caption()) == is_in_wiggles


def test_an_in_line_keeps_its_empty_bins(job, view):
    cube, job["in.sgy"] = cube_file(np.arange(40).reshape(5, 8) != 13)
    user = view("in.sgy --picks picks")
    user.press("n")
    cube[1, 5] = np.nan
    assert_array_equal(user.shown(), cube[1])
    user.point(6, 20)
    assert user.text("pointer").startswith("Cross-line 880")
    assert user.text("pointer").endswith("Empty bin")
    greys = user.greys()
    assert len(np.unique(greys[len(greys) * 5 // 8 + 2 : len(greys) * 6 // 8 - 2])) == 1
    user.click((7, 21))
    assert (user.header()["xline"], user.picks()) == (881, [[(7, 21)]])
    assert job.text("picks").splitlines()[2].split()[:2] == ["112", "6"]


@pytest.mark.parametrize("options", ["-Mon", "-Moff", "-Mon -md60", "-Moff -md-1 --shift 20"])
def test_the_dashed_line_is_where_bdmute_cuts(job, view, options):
    job["in.sgy"] = files.shots(np.ones((3, 24, 100), np.float32), offsets=25 * (np.arange(24) - 9))
    job["picks"], flow = "1 5 42\n1 18 202\n3 7 82\n3 20 242\n", f"bdmute -Ppicks -rp0 {options}"
    user = view(f"in.sgy --picks picks --flow '{flow}'")
    user.press("n")
    real = files.parse(job.run(f"{flow} -Nin.sgy"), "sgy").samples[24:48]
    cuts = {trace: 1 + np.argmax(one != one[0]) for trace, one in enumerate(real, 1) if not one.all()}
    assert {x: np.ceil(y) for x, y in user.state("state.guides.flat()")} == cuts
    assert (10 in cuts) == ("-md-1" in options)


def test_what_the_tool_would_refuse_is_said(job, view):
    job["in.sgy"] = files.shots(CUBE)
    user = view("in.sgy --cards cards --picks picks")
    user.press("8")
    user.drag((4, 20), (5, 70))
    assert "spans 2 traces" in job.fail("eign -Nin.sgy -Ccards -Oout.sgy", 2)
    assert "eign would refuse this: the training region of record 1 spans 2 traces" in user.text("cautions")
    user.press("5")
    user.click((4, 20), (8, 30))
    user.press("m")
    user.click((8, 60))
    user.enter("f", "bdmute -Ppicks -Mon")
    assert "keep one of them" in user.text("picks")
    user.enter("f", "")
    assert user.text("picks") == "picks: 1 record picked"


def test_a_new_flow_that_is_working_and_is_cancelled(job, view):
    job["in.sgy"] = files.shots(files.noise(2, 200, 1000))
    user = view("in.sgy --flow clean")
    assert user.caption().startswith("After: ")
    user.page.fill("#flow", SLOW)
    user.page.click("#Try button:has-text('Copy')")
    user.wait_for("notice", "try this one first")
    user.press("f", "Enter", waits=False)
    user.page.wait_for_selector("#working")
    assert user.caption().startswith("Before: ")
    user.press("f", waits=False)
    user.press("Escape", "n")
    assert (user.page.is_hidden("#working"), user.text("messages")[:9]) == (True, "Cancelled")
    assert (user.caption().startswith("in.sgy, record 2"), user.page.input_value("#flow")) == (True, SLOW)


def test_picks_and_gains_on_an_output_that_is_cut_short(job, view):
    job["in.sgy"] = files.shots(CUBE)
    user = view("in.sgy --picks picks --flow 'bdmute -Ppicks -Mon -rp0 | editt -e300'")
    assert "will run once picks has its first pick" in user.text("messages")
    assert user.page.locator(".problem:not(:empty)").count() == 0
    user.click((2, 20.5), (20, 40.5))
    assert (user.shown().shape, user.shown()[19].nonzero()[0][0]) == ((24, 76), 40)
    plain = user.greys()
    user.press("a")
    assert ("AGC" in user.caption(), (user.greys() != plain).any()) == (True, True)
    user.enter("f", "editt -ns10")
    user.click((2, 20))
    assert "flip to Before to pick" in user.text("notice")


def test_going_to_a_cross_line_or_a_time(job, view):
    cube, job["in.sgy"] = cube_file()
    user = view("in.sgy")
    for typed, expected in (
        ("xline 880", cube[:, 5]),
        ("time 152", cube[:, :, 37]),
        ("iline 113", cube[2]),
        ("time 20.25", cube[:, :, 4]),
        ("xline 875", cube[:, 0]),
    ):
        user.enter("g", typed)
        assert_array_equal(user.shown(), expected)
    for typed, message in (
        ("xline 900", "no xline 900; they run from 875 to 882"),
        ("time 300", "no time 300; they run from 4 to 200"),
        ("iline 7", "no record has 7 in iline, which runs from 111 to 115"),
    ):
        user.enter("g", typed)
        assert message in user.text("notice")


def test_going_to_a_trace_of_a_stack(job, view):
    job["in.sgy"] = files.segy(files.noise(500, 50), cdp=101 + np.arange(500))
    user = view("in.sgy")
    user.enter("g", "cdp 300")
    assert (user.text("notice"), user.state("state.found.x")) == ("cdp 300 is trace 200.", 200)
    assert user.state("[state.zooms.record.left, state.zooms.record.right]") == [150, 250]


def test_a_reload_keeps_the_view_and_pictures_have_their_own_names(job, view):
    job["in.sgy"] = files.shots(CUBE)
    user = view("in.sgy")
    user.enter("f", "fkkstrip -l3")
    user.press("n", "+", "a", "w", "]")
    caption, greys = user.caption(), user.greys()
    user.reload()
    assert (user.caption(), user.page.input_value("#flow")) == (caption, "fkkstrip -l3")
    assert_array_equal(user.greys(), greys)
    names = [name for keys in (["s"], ["s"], ["Space", "s"]) for name in user.downloads(lambda k=keys: user.press(*k))]
    assert names == ["in-record-2-after.png", "in-record-2-after-2.png", "in-record-2-difference.png"]


def test_velocity_labels_do_not_overprint(job, view):
    job["in.sgy"] = files.shots(CUBE)
    user = view("in.sgy --flow pomega")
    labels = user.page.evaluate("""async () => {
        const [pen, found] = [document.getElementById("picture").getContext("2d"), []];
        const { bottom } = (await import("./viewport.js")).area();
        pen.fillText = (text, x, y) => y === bottom + 7 && found.push([x, pen.measureText(text).width / 2]);
        (await import("./loading.js")).refresh();
        return found;
    }""")
    middles, halves = np.array(sorted(labels)).T
    assert len(labels) >= 6
    assert (np.diff(middles) > halves[1:] + halves[:-1]).all()
