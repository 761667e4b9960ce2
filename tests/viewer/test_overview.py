"""The overview of a line: its map, its fold and its header words."""

import files
import numpy as np
import pytest
import viewing

pytestmark = pytest.mark.xdist_group("browser")

SHOT, CHANNEL = np.indices((4, 6)).reshape(2, -1)
SOURCE, RECEIVER = 1000 + 50 * SHOT, 1025 + 50 * SHOT + 25 * CHANNEL
LINE = {"fldr": 11 + SHOT, "cdp": 101 + 4 * SHOT + CHANNEL, "offset": RECEIVER - SOURCE}


def charts(viewer, **asked):
    while not (answer := viewer.ask("overview", number=1, **asked))["isDone"]:
        pass
    return answer["charts"] | {"remark": answer["remark"]}


def dots(chart, name=""):
    (series,) = (one for one in chart["series"] if one["name"] == name)
    return list(zip(series["x"], series["y"], strict=True))


def click(user, chart, x, y):
    pixel = user.page.evaluate(
        "async ([id, at]) => (await import('./overview.js')).places[id](at)", [chart, {"x": x, "y": y}]
    )
    user.page.click(f"#{chart}", position=pixel)
    user.settle()
    return user.state("[state.shown.number, state.found.x]")


def test_a_click_goes_to_the_record(job, view):
    places = {"sx": 10 * SOURCE, "gx": 10 * RECEIVER, "sy": 5000, "gy": 5000 + 100 * CHANNEL, "scalco": -10}
    job["in.sgy"] = files.segy(files.noise(24, 50), **LINE, **places)
    user = view("in.sgy")
    user.press("o")
    assert click(user, "map", 1100, 500) == [3, 1]  # the third source
    user.press("o")
    assert click(user, "map", 1300, 550) == [4, 6]  # the last receiver
    user.press("o")
    assert click(user, "fold", 107, 1) == [2, 3]
    user.press("o")
    user.page.select_option("#word", "gy")
    user.settle()
    assert click(user, "graph", 5, 540) == [1, 5]
    user.press("o", "n", "Escape")  # keys do not reach the picture underneath
    assert user.state("state.shown.number") == 1
    assert not user.page.is_visible("#overview")


@pytest.mark.parametrize("format", ["sgy", "su", "usp"])
def test_the_fold_counts_live_traces_and_a_straight_line_is_spread_out(job, format):
    job["made.sgy"] = files.segy(files.noise(24, 600), **LINE, sx=SOURCE, gx=RECEIVER, trid=1 + (np.arange(24) == 6))
    job.run(f"editt -Nmade.sgy -Oin.{format}")
    with viewing.start(job, f"in.{format}") as viewer:
        found = charts(viewer)
    assert dots(found["fold"]) == list(enumerate([1, 1, 1, 1, 1, 2, 1, 1, 2, 2, 1, 1, 2, 2, 1, 1, 1, 1], 101))
    assert dots(found["map"], "Midpoints")[5:7] == [(1075, 6), (1075, 8)]
    assert dots(found["graph"])[5:7] == [(6, 150), (7, 25)]
    assert found["remark"] == ""


@pytest.mark.parametrize(
    ("words", "map_title", "fold"),
    [(LINE, "offset against depth point", (101, 1)), ({"fldr": 11 + SHOT}, "No map", (11, 6)), ({}, "No map", None)],
)
def test_with_no_coordinates(job, view, words, map_title, fold):
    job["in.sgy"] = files.segy(files.noise(24, 50), **words)
    user = view("in.sgy")
    user.press("o")
    assert map_title in user.page.get_attribute("#map", "aria-label")
    found = charts(user.viewer)["fold"]
    assert dots(found)[0] == fold if fold else "No fold" in found["title"]


def test_a_long_line_is_thinned_and_its_fold_stays_exact(job):
    shot, channel = np.indices((7000, 6)).reshape(2, -1)
    job["in.su"] = files.su(files.noise(42000, 4), fldr=1 + shot, tracf=1 + channel, cdp=1 + 2 * shot + channel)
    with viewing.start(job, "in.su --key fldr") as viewer:
        found = charts(viewer, word="tracf")
        assert viewer.ask("locate", trace=41999) == {"view": "record", "number": 7000, "x": 5}
    assert "12000 of the 42000" in found["remark"]
    assert "one in 2" in found["fold"]["title"]
    assert {fold for point, fold in dots(found["fold"]) if 4 < point <= 14000} == {3}
    assert all(value == 1 + (trace - 1) % 6 for trace, value in dots(found["graph"]))
    assert {value for _, value in dots(found["graph"])} == {1, 2, 3, 4, 5, 6}


def test_seg2(job):
    strings = [{"SAMPLE_INTERVAL": 0.001, "RECEIVER_LOCATION": 2.5 * n + 5, "SOURCE_LOCATION": 1} for n in range(3)]
    job["shot.dat"] = files.seg2(files.noise(3, 30), strings)
    with viewing.start(job, "shot.dat") as viewer:
        assert dots(charts(viewer)["map"], "Receivers") == [(5, 1), (7.5, 2), (10, 3)]


def test_a_file_cut_short_shows_the_traces_that_it_has(job):
    job["in.sgy"] = files.segy(files.noise(24, 50), **LINE)[:-500]
    with viewing.start(job, "in.sgy") as viewer:
        assert len(dots(charts(viewer)["graph"])) == 22
        assert viewer.ask("locate", trace=22) == {"view": "record", "number": 4, "x": 4}
