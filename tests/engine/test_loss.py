"""Neither a pipe that closes early nor a mistaken file name may ever cost a record or a file."""

import os

import files
import numpy as np
import pytest

CUBE = files.noise(3, 12, 200)
EIGN = "eign --train 1:8,1:100"
POMEGA = "pomega -c100 -C900"
PICKING = POMEGA + " -fmin15 -fmax25"  # picking is slow, so it gets only the band of the wavelet below


@pytest.fixture
def job(job):
    job["in.su"], job["boost"] = files.shots(CUBE, "su"), "0 0\n800 1\n"
    return job


def into_closed_pipe(job, command):
    """Run with a standard output whose reader has gone already, which `head` would leave to chance."""
    reader, writer = os.pipe()
    os.close(reader)
    with job.start(command, stdout=writer) as process:
        os.close(writer)
        said = process.communicate()[1].decode()
    return process.returncode, [line for line in said.splitlines() if ": warning: " not in line]


@pytest.mark.parametrize(
    "command",
    [
        EIGN + " -V -L{}",
        POMEGA + " --picks {}",
        "tvdafd --estimate {}",
        "fkkstrip -l3 -F {}",
        f"usp run '{EIGN} -V -L{{}} | tvdafd -Bboost'",
        f"usp run 'tvdafd --estimate {{}} | {POMEGA}'",
    ],
)
def test_a_closed_side_pipe_leaves_the_data_whole_even_in_place(job, command):
    job.report(command.format("side") + " -Nin.su -Owhole.su")
    assert job["side"]
    assert into_closed_pipe(job, command.format("/dev/stdout") + " -Nin.su -Oin.su") == (0, [])
    assert job["in.su"] == job["whole.su"]


def test_a_closed_pipe_for_eigenvectors(job):
    corners = "".join(f"{value:5}" for value in (1, 1, 8, 1, 8, 100, 1, 100))
    job["cards"] = (
        "1EIGN    4    6    0    0    2    3    2    0    0    0    F\n2EIGN    2         3    T\n"
        f"3EIGN     {corners}\n4EIGN     {corners}\n5EIGN    1    2\n"
    )
    job.run("eign -Ccards -Evectors -L/dev/null -Nin.su -Owhole.su")
    assert job["vectors"]
    assert into_closed_pipe(job, "eign -Ccards -E/dev/stdout -L/dev/null -Nin.su -Oout.su") == (0, [])
    assert job["out.su"] == job["whole.su"]


@pytest.mark.parametrize("command", [POMEGA + " -V", "tvdafd -Bboost -V 2>&1", "usp convert -V 2>&1"])
def test_a_closed_pipe_for_the_report(job, command):
    job.report(command + " -Nin.su -Owhole.su")
    assert into_closed_pipe(job, command + " -Nin.su -Oin.su") == (0, [])
    assert job["in.su"] == job["whole.su"]


def test_a_listing_whose_reader_stops_half_way(job):
    cube = files.noise(400, 8, 20)
    job["line"] = files.shots(cube, "usp")
    job.run("eign --train 1:8,1:20 -L/dev/null -Nline -Owhole")
    assert len(job.run("eign --train 1:8,1:20 -V -L/dev/stdout -Nline -Oline | head -3").splitlines()) == 3
    assert np.array_equal(job.load("line", "usp").samples, job.load("whole", "usp").samples)
    assert job.load("line", "usp").field(52, "i") == 400


@pytest.mark.parametrize(
    "command",
    [
        PICKING + " --picks {}",
        f"usp run 'clean | {PICKING} --picks {{}}'",
        f"usp run '{PICKING} --picks {{}} | fkkstrip -l3 -re1'",
        "tvdafd --estimate {}",
    ],
)
def test_a_table_is_finished_though_the_data_pipe_closes(job, command):
    distances = 5 * np.arange(1, 13)
    phase = (np.pi * 20 * (0.004 * np.arange(2000) - 0.1 - distances[:, None] / 300)) ** 2
    cube = (1 - 2 * phase) * np.exp(-phase) + 0.001 * files.noise(30, 12, 2000)  # several batches of records
    job["in.su"] = files.shots(cube, "su", offsets=distances)
    job.report(command.format("whole") + " -Nin.su -O/dev/null")
    assert into_closed_pipe(job, command.format("table") + " -Nin.su") == (0, [])
    assert job["table"] == job["whole"]
    assert "picks" not in command or job.text("table").splitlines()[-1].startswith("30,")


def test_a_picture_is_finished_though_the_data_pipe_closes(job):
    job["in.su"] = files.shots(files.noise(40, 12, 2000), "su")
    assert into_closed_pipe(job, "tvdafd -Bboost -Nin.su --plot last.png --plot-record 40") == (0, [])
    assert job["last.png"].endswith(b"IEND\xaeB`\x82")


def test_a_listing_says_that_the_data_pipe_closed(job):
    assert into_closed_pipe(job, EIGN + " -Nin.su -Llisting") == (0, [])
    assert "Stopped here" in job.text("listing").splitlines()[-1]


def test_bad_data_still_fail_behind_a_closed_side_pipe(job):
    job["in.su"] = damaged = job["in.su"][:-100]
    code, said = into_closed_pipe(job, EIGN + " -V -L/dev/stdout -Nin.su -Oin.su")
    assert (code, len(said)) == (1, 1)
    assert "cut short" in said[0]
    assert job["in.su"] == damaged


def test_a_full_disk_under_a_side_file_keeps_the_input(job):
    before = job["in.su"]
    job.fail(EIGN + " -L/dev/full -Nin.su -Oin.su", 1, "/dev/full")
    assert job["in.su"] == before


def test_a_flow_salvages_what_is_whole(job):
    job["cut.sgy"] = files.shots(CUBE, "sgy")[:-1500]
    job.fail("usp run 'clean | clean' -Ncut.sgy -Oout.sgy", 1, "--salvage")
    job.run("usp run 'clean | clean' -Ncut.sgy -Oout.sgy --salvage", warning="34 whole traces")
    assert np.array_equal(job.load("out.sgy").samples, CUBE.reshape(36, -1)[:34])


@pytest.mark.parametrize("format", ["usp", "sgy", "su"])
@pytest.mark.parametrize(
    "command",
    [
        "cat {0} | tvdafd --estimate {0} -Oout.su",
        "bdmute -Nother.su --first-breaks {0} -Oout.su",
        "pomega -Nother.su -c100 -C900 --picks {0} -Oout.su",
        "eign -Nother.su --fan 300:900 -L{0} -Oout.su",
        "fkkstrip -Nother.su -l3 -F{0} -Oout.su",
        "usp plot other.su -Olink.png",
        "usp masw other.su -O{0}",
        "usp view other.su --picks {0}",
    ],
)
def test_no_side_file_replaces_seismic_data(job, command, format):
    cube = np.random.default_rng(0).normal(size=(1, 12, 200))
    name, job["other.su"] = f"shots.{format}", files.shots(cube, "su")
    job[name] = data = files.shots(cube, format)
    (job.folder / "link.png").symlink_to(name)
    job.fail(command.format(name), 2, "seismic data")
    assert job[name] == data


def test_an_operator_replaces_an_earlier_one(job):
    job["in.su"] = files.shots(np.ones((1, 12, 40)), "su")
    job.run("fkkstrip -Nin.su -l3 -Fop.sgy -Oout.su && fkkstrip -Nin.su -l5 -Fop.sgy -Oout.su")
    assert job.load("op.sgy").samples.shape == (5, 5)
