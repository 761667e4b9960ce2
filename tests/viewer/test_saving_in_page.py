"""A pick on the screen is on disk, or is marked as not saved and can be downloaded."""

import signal

import files
import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.xdist_group("browser")

CUBE = files.noise(3, 24, 100)
# Each request waits at a gate, as on a slow link, until the test opens it.
GATE = """() => {
    const [plain, gate] = [fetch, new Promise((resolve) => { window.openGate = resolve; })];
    window.fetch = (...request) => gate.then(() => plain(...request));
}"""


@pytest.fixture
def user(job, view):
    job["in.sgy"] = files.shots(CUBE)
    return view("in.sgy --picks picks")


def picked(text):
    """Each row's record, trace and sample."""
    rows = [line.split() for line in text.splitlines() if line[0].isdigit()]
    return [(int(record), int(trace), round(1 + float(time) / 4)) for record, trace, time in rows]


def download(user):
    return {name: text.decode() for name, text in user.downloads(lambda: user.page.click("#download")).items()}


def test_a_killed_server(job, user):
    user.click((2, 20))
    assert user.page.is_hidden("#unsaved")
    user.viewer.stop(signal.SIGKILL)
    user.click((12, 40), (20, 60))
    user.drag((12, 40), (13, 45))
    user.wait_for("unsaved", "Not saved: the server has stopped")
    assert user.state("state.shapes[0].map((point) => Boolean(point.isUnsaved))") == [False, True, True]
    job["rescued"] = download(user)["picks.record-1.unsaved"]
    assert picked(job.text("rescued")) == [(1, 2, 20), (1, 13, 45), (1, 20, 60)]
    assert job.compute("bdmute -Prescued -Mon -rp0", CUBE)[12].nonzero()[0][0] in (44, 45)


def test_a_suspended_server(job, user):
    user.viewer.process.send_signal(signal.SIGSTOP)
    user.click((2, 20), (12, 40), waits=False)
    user.wait_for("unsaved", "Not saved: the server does not answer")
    assert picked(download(user)["picks.record-1.unsaved"]) == [(1, 2, 20), (1, 12, 40)]
    user.viewer.process.send_signal(signal.SIGCONT)
    user.settle()
    assert (picked(job.text("picks")), user.page.is_hidden("#unsaved")) == ([(1, 2, 20), (1, 12, 40)], True)


def test_a_change_whose_answer_is_lost_is_made_once(job, user):
    user.press("7")
    user.page.evaluate("""() => {
        const plain = fetch;
        window.fetch = (path, request) => plain(path, request).then((response) => {
            if (!request.body.includes("shapes")) return response;
            window.fetch = plain;
            throw new Error("lost");
        });
    }""")
    user.click((2, 20))
    user.page.wait_for_selector("#unsaved", state="hidden")
    user.settle()
    assert user.picks() == [[(2, 20)]]


def test_a_file_that_has_changed_elsewhere(job, user):
    user.click((2, 20))
    job["picks"] = theirs = "record trace time_ms\n2 5 100\n"
    user.drag((2, 20), (3, 30))
    user.wait_for("unsaved", "picks has changed on disk")
    code, said = user.viewer.stop()
    assert (code, "the picks are not saved" in said, "they are kept in picks.bak" in said) == (0, True, True)
    assert picked(download(user)["picks.unsaved"]) == picked(job.text("picks.bak")) == [(1, 3, 30)]
    assert job.text("picks") == theirs


def test_a_change_elsewhere_is_taken_up_when_nothing_would_be_lost(job, user):
    user.click((2, 20))
    job["picks"] = job.text("picks") + "2 5 100\n"
    user.press("n")
    assert user.picks() == [[(5, 26)]]
    user.click((9, 30))
    assert picked(job.text("picks")) == [(1, 2, 20), (2, 5, 26), (2, 9, 30)]


def test_two_tabs_keep_each_others_picks(job, view, user):
    other = view(user.viewer)
    for tab in (user, other):  # so that coming to the front does not bring it up to date
        tab.page.evaluate("addEventListener('focus', (event) => event.stopImmediatePropagation(), true)")
    user.click((2, 20))
    other.click((12, 40))
    user.click((20, 60))
    assert picked(job.text("picks")) == [(1, 2, 20), (1, 12, 40), (1, 20, 60)]
    other.press("k")
    assert picked(job.text("picks")) == [(1, 20, 60)]


def test_a_tab_does_not_cancel_anothers_flow(job, view, user):
    other, slow = view(user.viewer), " | ".join(["fkkstrip -AM -l15"] * 20)
    other.page.fill("#flow", "clean")
    user.page.fill("#flow", slow)
    for tab in (user, other):
        tab.page.evaluate("import('./loading.js').then(({ setFlow }) => { setFlow(); })")
    for tab, flow in ((user, slow), (other, "clean")):
        tab.page.wait_for_selector("#working", state="hidden")
        assert_array_equal(tab.shown(), job.compute(flow, CUBE)[:24])


def test_quick_changes_on_a_slow_link(job, user):
    user.page.evaluate(GATE)
    user.press("5", waits=False)
    user.click((2, 20), (12, 40), (20, 60), waits=False)
    user.drag((12, 40), (13, 45), waits=False)
    user.click((2, 20), button="right", waits=False)
    user.press("n", waits=False)
    user.click((5, 10), waits=False)  # the first record is still on show
    user.page.evaluate("openGate()")
    user.settle()
    assert picked(job.text("picks")) == [(1, 5, 10), (1, 13, 45), (1, 20, 60)]


def test_a_click_off_the_picture_adds_nothing(job, user):
    user.press("w")
    (left, top), (right, bottom) = user.pixel(0.5, 0.5), user.pixel(24.5, 100.5)
    for x, y in ((left - 20, 300), (left - 3, 300), (right + 14, 300), (400, top - 4), (400, bottom + 4)):
        user.page.mouse.click(x, y)
    user.settle()
    assert job.names() == ["in.sgy"]


def test_undo_shows_the_record_first_and_can_be_redone(job, user):
    user.click((2, 20), (12, 40))
    user.press("n", "u")
    assert ("record 1" in user.caption(), len(picked(job.text("picks")))) == (True, 2)
    user.press("u")
    assert picked(job.text("picks")) == [(1, 2, 20)]
    user.press("r")
    assert (picked(job.text("picks")), np.shape(user.picks())) == ([(1, 2, 20), (1, 12, 40)], (1, 2, 2))
