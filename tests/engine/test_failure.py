"""Failures, with real processes."""

import ctypes
import os
import signal
import stat
import subprocess
import sys

import files
import numpy as np
import pytest
from cases import in_turn

DATA = files.shots(files.noise(40, 30, 500), "su")
RECORD = len(DATA) // 40
WRITERS = ["fkkstrip -l3", "ttds3d -M0.1 -Tscratch", "eign --block 2x2 --plot picture.png"]


def without_privileges():
    """Root reads and writes anything, unless it gives up the two capabilities that let it."""
    if os.geteuid() == 0:
        for capability in (1, 2):
            assert ctypes.CDLL(None).prctl(24, capability, 0, 0, 0) == 0


def heed_signals():
    """Tests that run in the background, or under nohup, would pass on their own deafness."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def job(job):
    job["in"], job["out"] = DATA, b"what was there"
    return job


@pytest.mark.parametrize(
    ("command", "number"),
    in_turn(WRITERS, [signal.SIGINT, signal.SIGHUP, signal.SIGTERM]) + in_turn(WRITERS, [signal.SIGKILL]),
)
def test_a_signal_leaves_what_was_there(job, number, command):
    with job.start(f"exec {command} -Oout", preexec_fn=heed_signals) as process:
        for _ in range(12):  # more than the pipe and the read-ahead hold, so that the work is well under way
            process.stdin.write(DATA)
        process.send_signal(number)
        assert process.wait(60) == -number
        assert len(process.stderr.read().splitlines()) == (number != signal.SIGKILL)
    assert (job.names(), job["out"]) == (["in", "out"], b"what was there")


@pytest.mark.parametrize("command", ["fkkstrip -l3", "usp convert", "ttds3d"])
def test_a_full_disk(job, command):
    job.fail(f"ulimit -f 100; {command} -Nin -Oout", 1, "cannot write out", "make room")
    assert job["out"] == b"what was there"
    job.fail(f"{command} -Nin -O/dev/full", 1, "no space left")


def test_a_full_scratch_disk(job):
    job.fail("ulimit -f 100; ttds3d -Nin -M0.1 -Ttmp1 -O/dev/null", 1, "scratch file", "-T")


@pytest.mark.parametrize("kilobytes", [1000, 11000])
def test_a_scratch_disk_that_fills_while_a_thread_writes(job, kilobytes):
    job["large"] = files.usp(np.ones((12, 250, 1000), np.float32))
    job.fail(f"ulimit -f {kilobytes}; ttds3d -Nlarge -M4 -Ttmp1 -O/dev/null", 1, "cannot write the scratch file")


@pytest.mark.parametrize("command", ["fkkstrip -l3", "ttds3d", "usp convert", "usp run 'clean | fkkstrip -l3'"])
def test_a_closed_pipe_is_quiet(job, command):
    assert len(job.run(f"{command} -Nin | head -c 100")) == 100


def test_a_closed_pipe_still_leaves_the_listing(job):
    job.run("eign --block 2x2 -Nin -Llisting | head -c 100")
    assert "record 1:" in job.text("listing")


@pytest.mark.parametrize("format", files.FORMATS)
def test_a_failure_upstream_fails_the_next_tool(job, format):
    """The first tool stops between two records, which would pass for the end of the data."""
    job["in"] = files.shots(files.noise(100, 30, 500), format)[:-8]
    job.fail("clean -Nin | fkkstrip -l3 -Oout", 1, "clean: in is cut short", "the tool before this one failed", lines=2)
    assert job["out"] == b"what was there"


def test_a_tool_that_is_killed_upstream(job):
    job.fail(
        f"(head -c {5 * RECORD + 1000} in; kill -9 $BASHPID) 2>/dev/null | fkkstrip -l3 -Oout",
        1,
        "after 150 whole traces",
    )
    job.fail("false | fkkstrip -Oout", 1, "is empty")


@pytest.mark.parametrize("format", files.FORMATS)
def test_input_a_hundred_bytes_at_a_time(job, format):
    job["in"] = files.shots(files.noise(5, 20, 50), format)
    job["drip.py"] = "import os, time\nwhile data := os.read(0, 100): os.write(1, data); time.sleep(0.002)"
    assert job.run(f"{sys.executable} drip.py <in | fkkstrip -l3") == job.run("fkkstrip -l3 <in")


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize("command", ["fkkstrip -l3", "fkkstrip -l3 --threads 1", "usp run 'clean -Z | fkkstrip -l3'"])
def test_the_first_record_comes_out_before_the_last_goes_in(job, format, command):
    data = files.shots(files.noise(30, 12, 50), format)
    with job.start(f"timeout 60 {command}") as process:
        process.stdin.write(data[: len(data) // 2])
        process.stdin.flush()
        assert len(process.stdout.read(3600 + 12 * 460)) == 3600 + 12 * 460
        process.communicate(data[len(data) // 2 :])
    assert process.returncode == 0


def test_one_file_in_and_out(job):
    expected = job.run("fkkstrip -l3 -Nin")
    os.chmod(job.folder / "in", 0o640)
    job.run("fkkstrip -l3 -Nin -Oin")
    assert (job["in"], stat.S_IMODE(os.stat(job.folder / "in").st_mode)) == (expected, 0o640)


def test_links_and_fifos_are_written_through(job):
    job.run("ln -s out link; clean -Nin -Olink; mkfifo a b; cat in >a & cat b >copy & clean -Na -Ob; wait")
    assert (job.folder / "link").is_symlink()
    assert (job.folder / "b").is_fifo()
    assert job["out"] == job["copy"] == DATA
    job.run("clean -Nin -O/dev/stdout >>copy")
    assert job["copy"] == DATA * 2


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_a_file_that_several_commands_write_in_turn_holds_what_each_wrote(job, name):
    job.run(f"(echo before; clean -Nin -O{name}; echo after) >log")
    assert job["log"] == b"before\n" + DATA + b"after\n"


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("clean -Nsecret", "cannot read secret"),
        ("clean -Nin -Olocked/out", "cannot write locked/out"),
        ("clean -Nin -Oout", "cannot write out"),
    ],
)
def test_permissions(job, command, phrase):
    job.run("cp in secret; chmod 0 secret; mkdir -m 555 locked; chmod 444 out")
    done = subprocess.run(
        command.split(), cwd=job.folder, capture_output=True, text=True, preexec_fn=without_privileges, check=False
    )
    assert (done.returncode, done.stderr.count("\n"), job["out"]) == (1, 1, b"what was there")
    assert f"{phrase}: permission denied" in done.stderr


def test_paths_that_cannot_be(job):
    job.fail("clean -Nmissing -Oout", 1, "cannot read missing")
    job.fail("clean -N. -Oout", 1, "is a directory")
    job.fail("clean -Nin -Ono/out", 1, "cannot write no/out")
    job.fail("clean -Nin -O.", 1, "is a directory")
    job.fail("clean -N$'two\\nlines'", 1, r"two\nlines")


@pytest.mark.parametrize(
    "command",
    [
        "eign --block 2x2 -Nin -Lin",
        "eign --block 2x2 -Lin <in",
        "fkkstrip -Nin -Fout -Oout",
        "tvdafd -Nin -Bboost -Oboost",
    ],
)
def test_no_file_serves_two_purposes(job, command):
    job["boost"] = "0 1"
    job.fail(command, 2, "two purposes")
    assert (job["in"], job["boost"]) == (DATA, b"0 1")


def test_a_result_that_overflows_is_no_result(job):
    job.fail(
        "fkkstrip -E -Oout", 1, "too large for float32", input=files.su(np.float32(3e38) * np.sign(files.noise(30, 30)))
    )


@pytest.mark.parametrize(
    "command", ["clean", "bdmute -Ppicks -Mon -hw9", "tvdafd -Bboost -fl20", "usp convert --format segy"]
)
def test_one_record_larger_than_memory_streams(job, command):
    job["picks"], job["boost"], job["in"] = "1 1 100", "0 1", files.su(np.ones((2000, 500), np.float32), fldr=1)
    count = job.run(f"for i in $(seq 160); do cat in; done | (ulimit -v 600000; {command} --threads 1) | wc -c")
    assert int(count) == 160 * len(job["in"]) + 3600 * ("segy" in command)
