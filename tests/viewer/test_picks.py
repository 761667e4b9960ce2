"""The files of picks and cards: what the tools make of them, and that nothing in them is lost."""

import signal

import files
import numpy as np
import pytest
import viewing
from numpy.testing import assert_array_equal

ONES = np.ones((3, 12, 100), np.float32)
LINE = [(1, 11), (12, 33)]


def first_kept(job, flow, name):
    """The number of each trace's first sample that a hard mute leaves."""
    return 1 + (files.parse(job.process(f"{flow} -rp0", job[name]), name.rpartition(".")[2]).samples != 0).argmax(1)


def guide(viewer, kind, number):
    (line,) = viewer.ask("picks", kind=kind, number=number)["guides"]
    return np.array(line)[:, 1]


def test_picks_outlive_a_killed_server_and_the_first_save_keeps_a_backup(job):
    job["in.sgy"] = files.shots(ONES, numbers=[101, 102, 103])
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        viewer.pick("trace", 1, LINE)
        viewer.pick("trace", 3, [(5, 51)])
        assert viewer.stop(signal.SIGKILL)[0] == -signal.SIGKILL
    assert job.names() == ["in.sgy", "picks"]
    assert job.text("picks").splitlines()[2:] == ["101 1 40", "101 12 128", "103 5 200"]
    job["picks.bak"], saved = "an older backup", job["picks"]
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        assert [viewer.picked("trace", number) for number in (1, 2, 3)] == [[LINE], [], [[(5, 51)]]]
        assert "holds a mute by trace" in viewer.refusal("picks", kind="polygon", number=1, shapes=[])
        assert "a trace and a sample" in viewer.refusal(
            "picks", kind="trace", number=1, shapes=[[{"x": 1, "y": "nan"}]]
        )
        assert job.names() == ["in.sgy", "picks", "picks.bak"]
        viewer.pick("trace", 1)
        viewer.pick("trace", 2, LINE)
        assert job.text("picks").splitlines()[2:] == ["102 1 40", "102 12 128", "103 5 200"]
        assert (job.text("picks.bak"), job["picks.bak1"], len(job.names())) == ("an older backup", saved, 4)
        for number in (2, 1):
            viewer.ask("picks", kind="trace", number=number, step="undo")
        assert "nothing to undo" in viewer.refusal("picks", kind="trace", number=1, step="undo")
        assert job["picks"] == saved

        job["picks"] = "101 1 99\n"
        assert "has changed on disk" in viewer.pick("trace", 2, [(7, 26)])["problem"]
        assert job.text("picks") == "101 1 99\n"
        assert "102 7 100\n" in viewer.ask("picks", kind="trace", number=2)["unsaved"]
        job.run("mv picks aside")
        assert not viewer.pick("trace", 2, [(7, 27)])["problem"]
        assert "102 7 104\n" in job.text("picks")


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("--picks", "1 1 40\n1 12 soon\n"),
        ("--picks", "my notes\n"),
        ("--cards", "my notes\n"),
    ],
)
def test_a_file_that_cannot_be_parsed_is_left_alone(job, option, text):
    job["in.sgy"], job["mine"] = files.shots(ONES), text
    assert job.fail(f"usp view --no-browser in.sgy {option} mine", 2, "mine", lines=1).startswith("usp view: ")
    assert job.text("mine") == text


def test_a_mute_by_offset_on_traces_with_delays(job):
    offsets, delays = 25 * np.arange(12) + np.array([[100], [150], [100]]), np.tile([0, 40], 18)
    job["in.sgy"] = files.segy(ONES.reshape(36, 100), fldr=np.repeat([1, 2, 3], 12), offset=offsets, delrt=delays)
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        viewer.pick("offset", 1, [(1, 21.5), (12, 33.5)])
        viewer.pick("offset", 3, [(1, 41.5), (12, 53.5)])
        assert job.text("picks").splitlines()[2:] == ["1 100 82", "1 375 170", "3 100 162", "3 375 250"]
        assert viewer.picked("offset", 3) == [[(1, 41.5), (12, 53.5)]]
        flow = "bdmute -Ppicks -Mdiston"
        between = 1 + (np.interp(offsets[1], [100, 375], [122, 210]) - delays[12:24]) / 4
        assert guide(viewer, "offset", 2) == pytest.approx(between)
        assert_array_equal(first_kept(job, flow, "in.sgy")[12:24], np.ceil(between))
        assert_array_equal(
            viewer.frame(2, flow).values, files.parse(job.process(flow, job["in.sgy"]), "sgy").samples[12:24]
        )


def test_usp_data_in_microseconds(job):
    job["in.usp"] = files.usp(ONES, interval=250, unit=1e-6)
    job["picks"] = "1 1 2625\n1 12 8125\n"  # as bdmute reads them for such data
    with viewing.start(job, "in.usp --picks picks") as viewer:
        assert viewer.picked("trace", 1) == [[(1, 11.5), (12, 33.5)]]
        viewer.pick("trace", 3, [(1, 21.5), (12, 43.5)])
        assert_array_equal(first_kept(job, "bdmute -Ppicks -Mon", "in.usp")[12:24], 17 + 2 * np.arange(12))
        viewer.pick("trace", 3, [(1, 21.5), (5, 29.5)], [(8, 35.5), (12, 43.5)])  # now it needs xsd's segments
        assert job.text("picks").splitlines()[1:3] == ["1 1 2625", "1 12 8125"]


def test_an_xsd_file_is_loaded_and_means_the_same_once_saved(job):
    job["in.sgy"] = files.shots(ONES)
    job["picks"] = (
        "Units 1.000000 1.000000 4.000000 3 12 100 Offset 0.000000 0.000000 0.000000 Count 2 2\n"
        "Segment = 1 Name top color = 5 picks = 2\n1.000000 1.000000 40.000000\n1.000000 12.000000 128.000000\n"
        "Segment = 2 Name <b>top</b> color = 5 picks = 1\n3.000000 6.000000 200.000000\n"
    )
    before = job.compute("bdmute -Ppicks -Mon", ONES)
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        assert viewer.picked("trace", 1) == [LINE]
        viewer.pick("trace", 1, LINE)
    assert job["picks"] != job["picks.bak"]
    assert_array_equal(job.compute("bdmute -Ppicks -Mon", ONES), before)


def test_an_unfinished_polygon_is_kept_and_does_not_trouble_polymute(job):
    job["in.sgy"] = files.shots(ONES)
    box, crossed = [(3, 21), (9, 21), (9, 61), (3, 61)], [(3, 21), (9, 61), (9, 21), (3, 61)]
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        viewer.pick("polygon", 1, box)
        assert "needs three vertices" in viewer.pick("polygon", 2, box[:2])["summary"]
        assert "crosses itself" in viewer.pick("polygon", 3, crossed)["summary"]
    expected = np.zeros_like(ONES)
    expected[:, 2:9, 20:61] = 1
    assert_array_equal(job.compute("polymute -Ppicks -nxtaper0 -nztaper0", ONES), expected.reshape(36, 100))
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        assert viewer.ask("picks", kind=None, number=1)["choices"] == [["polygon", "polygons"]]
        assert [viewer.picked("polygon", number) for number in (1, 2, 3)] == [[box], [box[:2]], [crossed]]


def test_a_table_of_closed_polygons_means_the_same_once_saved(job):
    rings = [(2, 40), (5, 40), (5, 160), (2, 40)], [(8, 200), (11, 200), (11, 320), (8, 200)]
    job["in.sgy"], job["picks"] = files.shots(ONES), "".join(f"1 {x} {ms}\n" for ring in rings for x, ms in ring)
    before = job.compute("polymute -Ppicks", ONES)
    with viewing.start(job, "in.sgy --picks picks") as viewer:
        shapes = viewer.picked("polygon", 1)
        assert [set(shape) for shape in shapes] == [{(x, 1 + ms / 4) for x, ms in ring} for ring in rings]
        viewer.pick("polygon", 1, *shapes)
    assert_array_equal(job.compute("polymute -Ppicks", ONES), before)


def test_a_transform_whose_first_trace_was_dead_goes_by_its_record_number(job):
    is_live = np.tile(np.arange(12) > 0, 3)
    job["in.sgy"] = files.segy(ONES.reshape(36, 100), fldr=np.repeat([11, 12, 13], 12) * is_live, trid=2 - is_live)
    job["transform"] = job.process("fftxy", job["in.sgy"])
    with viewing.start(job, "transform --picks picks") as viewer:
        viewer.pick("polygon", 2, [(2, 5), (9, 5), (9, 30)])
    assert job.text("picks").splitlines()[2:] == ["12 2 5", "12 9 5", "12 9 30"]
