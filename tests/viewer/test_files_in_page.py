"""Opening and saving a file in the page changes only what the user changed."""

import zipfile
from pathlib import Path

import files
import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(autouse=True)
def _shots(job):
    """Trace n is at offset 25 n, and sample n at 4 (n - 1) ms."""
    job["in.sgy"] = files.shots(files.noise(3, 24, 100))


def rows(job, name="picks", separator=None):
    """The cells of each line. A time that was clicked is good to a pixel, so it is put on the nearest sample."""

    def cell(text):
        return 4 * round(float(text) / 4) if "." in text and text.replace(".", "").isdigit() else text

    return [[str(cell(text)) for text in line.split(separator)] for line in job.text(name).splitlines()]


def test_a_file_with_no_heading_is_asked_about(job, view):
    job["picks"] = text = "1 50 40\n1 500 200\n"
    user = view("in.sgy --picks picks")
    assert "What does picks hold? Press 5 for a mute by trace, 6 for a mute by offset" in user.text("picks")
    user.click((10, 21))
    assert (user.picks(), job.text("picks")) == ([], text)
    user.press("6")
    assert user.picks() == [[(2, 11), (20, 51)]]
    user.click((10, 21))
    assert rows(job) == [["1", "50", "40"], ["1", "250", "80"], ["1", "500", "200"]]
    assert "kept as picks.bak" in user.text("picks")
    assert job.text("picks.bak") == text


def test_the_flow_says_what_a_file_holds(job, view):
    job["picks"] = "1 50 40\n1 500 200\n"
    assert view("in.sgy --picks picks --flow 'bdmute -Ppicks -Mdiston'").picks() == [[(2, 11), (20, 51)]]


def test_a_typed_polygon_on_time_data(job, view):
    job["picks"] = "1 4 40\n1 20 40\n1 20 200\n1 4 200\n"
    user = view("in.sgy --picks picks")
    assert user.picks() == [[(4, 11), (20, 11), (20, 51), (4, 51)]]
    user.drag((20, 51), (22, 61))
    assert rows(job) == [["1", "4", "40"], ["1", "20", "40"], ["1", "22", "240"], ["1", "4", "200"]]
    before = job["picks"]
    user.drag((22, 61), (12, 5))
    assert ("crosses itself" in user.text("notice"), job["picks"]) == (True, before)


def test_a_table_keeps_its_heading_its_other_columns_and_its_commas(job, view):
    job["picks"] = "# mine\r\ncdp,trace,offset,time,quality\r\n1,2,50,40,good\r\n1,20,500,200,poor # check\r\n"
    user = view("in.sgy --picks picks")
    user.press("5")  # it has both traces and offsets
    user.drag((20, 51), (20, 61))
    user.click((10, 21))
    assert [",".join(row) for row in rows(job, separator=",")] == [
        "# mine",
        "cdp,trace,offset,time,quality",
        "1,2,50,40,good",
        "1,10,,80,",
        "1,20,500,240,poor # check",
    ]
    assert job["picks"].count(b"\r\n") == 5


@pytest.mark.parametrize("options", ["--pick-unit s", "--flow 'bdmute -Ppicks -Mon -dt1000'", ""])
def test_picks_in_seconds(job, view, options):
    job["picks"] = text = "1 2 0.04\n1 20 0.2\n"
    user = view(f"in.sgy --picks picks {options}")
    user.press("5")
    user.click((10, 21))
    if options:
        assert user.picks() == [[(2, 11), (10, 21), (20, 51)]]
        assert np.loadtxt(job.folder / "picks")[:, 2] == pytest.approx([0.04, 0.08, 0.2], abs=0.001)
    else:
        assert ("--pick-unit s" in user.text("notice"), job.text("picks")) == (True, text)


def test_first_breaks_stay_by_trace_and_no_drag_deletes_one(job, view):
    job["picks"] = text = "record,trace,time_ms\n" + "".join(f"1,{n},{8 * n}\n" for n in range(1, 25))
    user = view("in.sgy --picks picks")
    user.press("6")
    assert "picks holds a mute by trace" in user.text("notice")
    user.click((10, 81))
    assert job.text("picks") == text
    user.press("5")
    user.drag((10, 21), (11, 41))
    assert [",".join(row) for row in rows(job, separator=",")] == text.replace("1,10,80", "1,10,160").splitlines()


def test_cards_keep_their_titles_their_far_corners_and_the_sixth_card(job, view):
    job["cards"] = text = (
        "Line 7, by hand\n1EIGN    6    4    1    1    3    2    2    0    1\n2EIGN    0         5    T\n"
        "3EIGN         3   20   14   20   14  700    3  700\n4EIGN         1    1   48    1   48 1000    1 1000\n"
        "5EIGN    1    2\n6EIGN    3\n"
    )
    user = view("in.sgy --cards cards")
    user.drag((14, 20), (16, 10))
    assert job.text("cards") == text.replace("   14   20", "   16   10")


@pytest.mark.parametrize(
    ("text", "flow", "shown", "changed"),
    [
        ("shot distance time\n1 50 40\n1 500 200\n", "", [(2, 11), (20, 51)], ["1", "50", "80"]),
        ("record trace time_ms input_position\n9 2 40 1\n9 5 60 2\n", "", [(2, 11)], ["9", "2", "80", "1"]),
        ("1 40\n3 120\n", "", [(1, 11)], ["1", "80"]),
        ("1 40\n3 120\n", "--flow 'bdmute -Ppicks -Mnearon -v625'", [(1, 21)], ["1", "40"]),
    ],
)
def test_what_the_tools_accept_opens(job, view, text, flow, shown, changed):
    job["picks"] = text
    user = view(f"in.sgy --picks picks {flow}")
    assert user.picks() == [shown]
    user.drag(shown[0], (shown[0][0], 21) if not flow else (3, 41))
    expected = [line.split() for line in text.splitlines()]
    expected[text[0].isalpha()] = changed
    assert rows(job) == expected


def test_channels_and_marks_are_read_as_bdmute_reads_them(job, view):
    job["in.sgy"] = files.segy(
        np.ones((12, 100), np.float32), fldr=1, tracf=np.arange(12) + 5, offset=np.arange(12) + 9
    )
    job["picks"] = "FFID CHAN TIME\n1 6 40\n1 9 -999.25\n1 14 200\n"
    user = view("in.sgy --picks picks --flow 'bdmute -Ppicks -Mon -rp0'")
    assert user.picks() == [[(2, 11), (10, 51)]]
    assert_array_equal(np.ceil(np.array(user.state("state.guides[0]"))[:, 1]), 1 + user.shown().argmax(axis=1))
    user.click((12, 61))
    assert rows(job)[2:] == [["1", "9", "-999.25"], ["1", "14", "200"], ["1", "16", "240"]]


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("viewed.trace", [[(2, 6), (9, 16)]]),
        ("viewed.offset", [[(1, 14), (5, 6), (10, 17)]]),
        ("viewed.segments", [[(1, 30), (4, 34)], [(6, 25), (10, 38)]]),
        ("viewed.polygons", [[(2, 5), (9, 9), (5, 40)], [(9, 30), (10, 44)]]),
        ("viewed.crd", [[(1, 3), (8, 3), (8, 40), (1, 40)]]),
    ],
)
def test_what_the_last_release_saved_opens(job, view, name, shapes):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/7f44a30/files.zip") as kept:
        job["shots.sgy"], job[name] = kept.read("inputs/shots.sgy"), kept.read(f"inputs/{name}")
    before, user = job[name], view(f"shots.sgy {'--cards' if name.endswith('crd') else '--picks'} {name}")
    assert user.picks() == shapes
    x, y = shapes[-1][-1]
    user.drag((x, y), (x, y + 2))
    assert user.picks() == [*shapes[:-1], [*shapes[-1][:-1], (x, y + 2)]]
    user.press("u")
    assert job[name] == before
