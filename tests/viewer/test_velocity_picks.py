"""Picking velocities on the semblance, and the programs of a line in the flow box."""

import files
import numpy as np
import pytest
import viewing
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("browser")

OFFSETS = 50 * np.arange(1, 13)
SCAN = "velspec -vmin1000 -vmax3200 -nvel12"  # trace n is 800 + 200 n m/s, and there are as many as in a gather


def line(job, **words):
    """Five gathers, numbered from 21, of one event at 400 ms (sample 101) and 2000 m/s."""
    lag = np.pi * 25 * (0.004 * np.arange(200) - np.hypot(0.4, OFFSETS / 2000)[:, None])
    samples = np.tile((1 - 2 * lag**2) * np.exp(-(lag**2)), (5, 1)).astype(np.float32)
    headers = {"cdp": np.repeat(np.arange(21, 26), 12), "offset": np.tile(OFFSETS, 5)}
    job["in.sgy"] = files.segy(samples, **headers | words)


def beside(user):
    text, shape = user.state("[state.beside.frame.values.join(' '), state.beside.frame.shape]")
    return np.array(text.split(), np.float32).reshape(shape)


def test_picks_flatten_the_gather_beside_them(job, view):
    line(job)
    user = view(f"in.sgy --flow '{SCAN}' --picks stack.vel")
    assert beside(user).argmax(axis=1)[-1] == 125
    user.point(6, 101)
    assert "Velocity 2000" in user.text("pointer")
    user.click((11, 101))
    assert beside(user).argmax(axis=1)[-1] == 115  # 458 ms, which 600 m at 3000 m/s take to 500 ms
    user.drag((11, 101), (6, 101))
    assert (beside(user).argmax(axis=1) == 100).all()
    user.press("End")
    user.click((10, 101))
    table = np.loadtxt(job.folder / "stack.vel", skiprows=2)
    assert table == pytest.approx(np.array([[21, 2000, 400], [25, 2800, 400]]), abs=1.5)

    user.press("p", "p")
    assert user.picks() == []
    assert user.state("state.guides") == [[[8, 1], [8, 200]]]  # 2400 m/s, half-way
    real = files.parse(job.run("bdnmo -Nin.sgy -vstack.vel --stretch 50"), "sgy").samples
    assert_array_equal(beside(user), real[24:36])
    user.press(",")
    assert user.picks() == [[(6, 101)]]

    user.press(" ")  # on the gather, which has as many traces, a click picks nothing
    user.click((3, 50))
    assert "flip to After" in user.text("notice")
    assert len(job["stack.vel"].splitlines()) == 4


def add_pick(viewer, flow, number, x, y):
    if flow:
        viewer.frame(number, flow)
    asked = {"kind": "velocities", "number": number, "flow": flow}
    old = [point for shape in viewer.ask("picks", **asked)["shapes"] for point in shape]
    return viewer.ask("picks", **asked, shapes=[[*old, {"x": x, "y": y}]])


@pytest.mark.parametrize(
    ("above", "added", "below"),
    [
        ("time_ms,velocity,record\n400,1987,21\n", "600,2400,21\n", "500,2113,24\n"),
        ("# mine\ncdp;time_s;vrms;who\n21;0,4;1987;me\n", "21;0,6;2400;\n", ""),
        ("400 1987\n", "600 2400\n", "700 3000\n"),
        ("time_ms,velocity,record\n", "600,2400,21\n", ""),
    ],
)
@pytest.mark.parametrize(("shown", "flow"), [("in.sgy", SCAN), ("in.sgy panels.sgy", ""), ("panels.sgy", "")])
def test_a_table_keeps_all_that_is_not_edited(job, shown, flow, above, added, below):
    line(job)
    job["stack.vel"] = above + below
    job.run(f"{SCAN} -Nin.sgy -Opanels.sgy")
    with viewing.start(job, f"{shown} --picks stack.vel") as viewer:
        add_pick(viewer, flow, 1, 8, 151)
    assert (job.folder / "stack.vel").read_text() == above + added + below


@pytest.mark.parametrize(("flow", "record"), [(SCAN, 102), (f"sisort -D | {SCAN}", 22)])
def test_a_pick_has_the_number_that_bdnmo_gives_its_record(job, flow, record):
    line(job, fldr=np.repeat(np.arange(101, 106), 12), cdp=np.tile(np.arange(21, 33), 5) + np.repeat(np.arange(5), 12))
    with viewing.start(job, "in.sgy --picks stack.vel") as viewer:
        add_pick(viewer, flow, 2, 8, 151)
    assert (job.folder / "stack.vel").read_text().endswith(f"\n{record} 2400 600\n")


def test_picks_need_semblance_and_a_table_that_bdnmo_takes(job):
    line(job)
    with viewing.start(job, "in.sgy --picks stack.vel") as viewer:
        assert "velspec" in viewer.refusal("picks", kind="velocities", number=1, shapes=[[{"x": 2, "y": 9}]])
        assert "nearest record that comes out is cdp 22" in viewer.flow_refusal(f"{SCAN} --group 3")
    assert not (job.folder / "stack.vel").exists()


def test_a_declared_axis_has_only_its_own_traces(job, view):
    line(job)
    job.run("taupf -Nin.sgy -p-0.02 -P0.04 -J7 -Oout.sgy")
    for user in (view("out.sgy"), view("in.sgy --flow 'taupf -p-0.02 -P0.04 -J7'")):
        assert "12 traces not on the axis" in user.caption()
        assert_array_equal(user.shown(), job.load("out.sgy").samples[:7])
        user.point(6, 50)
        assert "Ray parameter 0.03 " in user.text("pointer")


@pytest.mark.parametrize("format", ["sgy", "su", "usp"])
def test_picks_and_the_stack_in_each_format(job, format):
    line(job)
    job.run(f"sisort -D -Nin.sgy -Ogathers.{format}")
    with viewing.start(job, f"gathers.{format} --picks 'my picks'") as viewer:
        answer = add_pick(viewer, f"gscl -A0 -X2 | {SCAN}", 3, 6, 101)
        assert (job.folder / "my picks").read_text().endswith("\n23 2000 400\n")
        flat = viewer.frame(3, answer["beside"]).values
        assert flat[:, 100] == pytest.approx(2, abs=0.02)
        for number in (1, 4):
            section = viewer.frame(number, "bdnmo -v 'my picks' | stack").values
            assert section[:, 100] == pytest.approx([1] * 5, abs=0.01)
