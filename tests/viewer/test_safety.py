"""Who may ask, what a flow may touch, and that nothing asked ends the server."""

import json
import os
import select
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import files
import pytest
import viewing

import usp

pytestmark = pytest.mark.xdist_group("viewer")

CARDS = """1EIGN    6    4    1    1    1    1    {mode}
2EIGN    0         5    T
3EIGN         1    1   24    1   24  200    1  200
4EIGN         1    1   24    1   24  200    1  200
5EIGN    1    2
"""


def test_a_request_needs_the_token(viewer):
    assert len(viewer.token) >= 22
    assert viewer.request(f"/{viewer.token}/")[0] == 200
    for path in ("/", "/main.js", f"/{viewer.token[:-1]}/", f"/{viewer.token}x/", "/%C3%A9/"):
        assert viewer.request(path)[0] == 403
    status, body = viewer.request("/api/info", "{}")
    assert (status, viewer.token.encode() in body) == (403, False)


def test_a_foreign_host_or_origin_is_refused(viewer):
    """These are only headers: every request goes to the test's own server."""

    def status(**headers):
        return viewer.request(f"/{viewer.token}/api/info", "{}", **headers)[0]

    assert status(Origin=f"http://127.0.0.1:{viewer.port}") == 200
    assert status(Host="localhost:9000", Origin="http://localhost:9000") == 200  # as through ssh -L
    for host in ("other.example", f"other.example:{viewer.port}", "localhost.other.example", ""):
        assert status(Host=host) == status(Host=host, Origin=f"http://{host}") == 403
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{viewer.port + 1}"):
        assert status(Origin=origin) == 403


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="needs Linux's table of sockets")
def test_it_listens_on_loopback_alone(viewer):
    own = {link.readlink().name for link in Path(f"/proc/{viewer.process.pid}/fd").iterdir() if link.exists()}
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]]
    assert [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own] == [f"0100007F:{viewer.port:04X}"]


def test_only_the_pages_files_are_served(viewer):
    for name in ("../server.py", "%2e%2e/server.py", "in.sgy"):
        assert viewer.request(f"/{viewer.token}/{name}")[0] == 404


@pytest.mark.parametrize(
    "flow",
    [
        "clean -Oout.sgy",
        "clean -Oin.sgy",
        "bdmute -Pmute -Mon --plot qc.png",
        "bdmute --first-breaks breaks",
        "tvdafd --estimate boost",
        "pomega --picks curve.csv",
        "eign --vectors 1 -Llisting",
        "eign --vectors 1 -L",
        "eign -Cwriting -Evectors",
        "eign -Cwriting -E",
        "fkkstrip -l3 -Foperator.sgy",
        "ttds3d -Tscratch -M1",
        "editt -R0-1 | eign --vectors 1 -Llisting | fkkstrip -l3 -Foperator.sgy -Oout.sgy",
    ],
)
def test_a_flow_writes_no_file(job, viewer, flow):
    def contents():
        return job.folder.stat().st_mtime_ns, {name: job[name] for name in job.names()}

    job["writing"] = CARDS.format(mode=2)
    before = contents()
    assert viewer.frame(2, flow).values.any()
    assert contents() == before


@pytest.mark.parametrize("flow", ["clean; touch made", "clean > made", "clean | touch made", "clean $(touch made)"])
def test_a_flow_goes_to_no_shell(job, viewer, flow):
    assert viewer.flow_refusal(flow)
    assert "made" not in job.names()


@pytest.mark.parametrize(
    "flow", ["bdmute -Mon -P", "polymute -P", "tvdafd -B", "editt -F", "eign -C", "eign -Creading -E", "hdrswap -N2"]
)
def test_a_flow_reads_no_file_outside_the_folder(job, viewer, flow):
    outside = job.folder.with_name("work-other")
    outside.write_text("private words\n")
    job["reading"] = CARDS.format(mode=1)
    (job.folder / "link").symlink_to(outside)
    (job.folder / "up").symlink_to(job.folder.parent)
    try:
        for path in (outside, "../work-other", "link", "up/work-other"):
            assert "is outside the folder" in viewer.flow_refusal(f"clean | {flow}{path}")
    finally:
        (job.folder / "link").unlink()
        (job.folder / "up").unlink()


@pytest.mark.parametrize(("flow", "name"), [("eign", "eign.crd"), ("eign -Creading -E", "eign.vec")])
def test_nor_through_a_link_that_has_a_default_name(job, viewer, flow, name):
    job["reading"], job["../work-other"] = CARDS.format(mode=1), "private words\n"
    (job.folder / name).symlink_to("../work-other")
    try:
        assert "is outside the folder" in viewer.flow_refusal(flow)
    finally:
        (job.folder / name).unlink()


@pytest.mark.parametrize(
    ("flow", "phrase"),
    [
        ("clean -Nmute", "leave out -N"),
        ("sort", "cannot be a stage"),
        ("clean |", "usp run: "),
        ("clean 'open", "usp run: "),
        ("clean --help", "no place in a flow"),
        ("bdmute -Pabsent -Mon", "bdmute: cannot read absent"),
        ("bdmute -Pmute -Msideways", "bdmute: "),
        ("bdmute -P. -Mon", "not a regular file"),
        ("eign -C-", "eign: "),
        ("hdrswap -N2-", "hdrswap: "),
        ("fftxy -R", "fftxy: "),
    ],
)
def test_a_bad_flow_is_a_message(viewer, flow, phrase):
    assert phrase in viewer.flow_refusal(flow)
    assert viewer.frame(1, "clean").values.any()


def test_a_bad_request_is_a_message(viewer):
    for question in ("frame", "find", "headers", "picks", "command", "spectrum?traces=1&ms=0"):
        for body in ("{", "[]", "{}", "1234", "[" * 9999):
            status, answer = viewer.request(f"/{viewer.token}/api/{question}", body)
            assert (status, list(json.loads(answer))) == (400, ["error"])
    for number in (0, -1, 6):
        assert "in.sgy has 5" in viewer.refusal("frame", view="record", number=number, source=0)
    assert "no record has 99" in viewer.refusal("find", word="fldr", value=99)
    assert "--picks FILE" in viewer.refusal("picks", kind="trace", number=1)
    assert viewer.ask("find", word="fldr", value=14) == {"view": "record", "number": 4}


def test_what_cannot_start_is_one_line(job):
    job["in.sgy"], job["text"] = files.shots(files.noise(1, 4, 50)), "not seismic data\n" * 400
    job.fail("usp view --no-browser absent.sgy", 1, "usp view: cannot read absent.sgy")
    job.fail("usp view --no-browser text", 1, "usp view: ", "text")
    job.fail("usp view --no-browser in.sgy --picks in.sgy", 2, "two purposes")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        job.fail(f"usp view --no-browser in.sgy --port {taken.getsockname()[1]}", 2, "cannot use port")


def test_it_prints_one_line_and_ctrl_c_ends_it(job, viewer):
    with viewing.start(job, "in.sgy") as other:
        assert (other.said.count("\n"), other.token == viewer.token) == (1, False)
        other.frame(1, "clean")
        assert other.stop() == (0, "")


def test_a_request_has_a_limit(viewer):
    assert viewer.request(f"/{viewer.token}/api/info", b" " * (2**24 - 2) + b"{}")[0] == 200
    assert viewer.request(f"/{viewer.token}/api/info", b" " * (2**24 - 1) + b"{}")[0] == 413


def test_the_browser_is_not_given_the_token_as_an_argument(job):
    job["in.sgy"] = files.shots(files.noise(1, 4, 50))
    job["browser"] = '#!/bin/sh\npath=${1#file://}\necho "$1 $(ls -l "$path") $(cat "$path")" >told\n'
    job.run("chmod +x browser; mkfifo told")
    with viewing.Viewer(job.start("BROWSER=./browser exec usp view in.sgy")) as viewer:
        argument, mode, rest = job.text("told").split(maxsplit=2)
        assert (viewer.token in argument, mode[:10], viewer.address in rest) == (False, "-rw-------", True)
        assert viewer.stop() == (0, "")
    assert not Path(argument.removeprefix("file://")).exists()


def test_an_install_of_symbolic_links_and_an_empty_web_concurrency(job):
    job["in.sgy"], package = files.shots(files.noise(1, 4, 50)), Path(usp.__file__).parent
    shutil.copytree(package, job.folder / "site/usp", copy_function=os.symlink, ignore=lambda *_: ["__pycache__"])
    with viewing.Viewer(job.start("WEB_CONCURRENCY= PYTHONPATH=site exec usp view --no-browser in.sgy")) as viewer:
        assert viewer.request(f"/{viewer.token}/") == (200, (package / "viewer/page/index.html").read_bytes())
        assert viewer.request(f"/{viewer.token}/../server.py")[0] == 404


@pytest.mark.skipif(not Path("/proc/self/fdinfo").exists(), reason="needs Linux's list of processes")
def test_a_spooled_pipe_is_rewound_and_a_flow_ends_with_a_killed_server(job):
    job["in.su"] = files.shots(files.noise(1, 500, 2000), "su")
    with viewing.start(job, "", pipe="cat in.su") as viewer, ThreadPoolExecutor(1) as pool:
        own = Path(f"/proc/{viewer.process.pid}")
        spool = viewer.ask("info")["stamps"][0].split()[0]
        spools = [link.name for link in (own / "fd").iterdir() if link.exists() and str(link.stat().st_ino) == spool]
        assert {(own / "fdinfo" / name).read_text().split()[1] for name in spools} == {"0"}

        viewer.frame(1, "clean")
        children = [pid for path in own.glob("task/*/children") for pid in path.read_text().split()]
        (worker,) = (
            Path("/proc", pid) for pid in children if b"worker_main" in Path("/proc", pid, "cmdline").read_bytes()
        )
        ended, idle = os.pidfd_open(int(worker.name)), (worker / "io").read_text()
        slow = pool.submit(viewer.frame, 1, " | ".join(["fkkstrip -AM -l51"] * 2000))
        while (worker / "io").read_text() == idle:  # until it has the flow
            wait([slow], timeout=0.05)
        viewer.process.kill()
        has_ended = select.select([ended], [], [], viewing.PATIENCE_S)[0]
        if not has_ended:
            signal.pidfd_send_signal(ended, signal.SIGKILL)
        os.close(ended)
        assert has_ended
