import contextlib
import os
import subprocess
import sysconfig
import tempfile
import warnings
from pathlib import Path

import files
import pytest
import warm_start
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import usp

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=80, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
threadpool_limits(1)  # idle BLAS threads spin, and would take the core of the other test process

SHARED = Path(__file__).resolve().parents[2] / "shared"
os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
os.environ.pop("USP_DEBUG", None)
os.environ["USP_SU_BYTE_ORDER"] = "little"  # as a site would set it; io/test_field_data.py tests the default
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of thousands of commands would compile the package anew


def check_warnings(said, warning):
    expected = [warning] if isinstance(warning, str) else warning or []
    assert len(said) == len(expected), said
    for line, phrase in zip(said, expected, strict=True):
        assert phrase in line


class Job:
    """A folder in which the installed commands run through a real shell."""

    def __init__(self, folder, stand_ins):
        self.folder, self._stand_ins = folder, stand_ins

    def __setitem__(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def __getitem__(self, name):
        return (self.folder / name).read_bytes()

    def text(self, name):
        return self[name].decode()

    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def load(self, name, format=None, **layout):
        return files.parse(self[name], format or name.rpartition(".")[2], **layout)

    def start(self, command, **streams):
        """Always from the installed scripts, so that a test can signal the command."""
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(["bash", "-o", "pipefail", "-c", command], cwd=self.folder, **pipes | streams)

    def attempt(self, command, input=b""):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=self.folder,
            env=os.environ | {"PATH": os.pathsep.join([*self._stand_ins, os.environ["PATH"]])},
            input=input,
            capture_output=True,
            timeout=300,
            check=False,
        )
        done.stderr = done.stderr.decode()
        assert "Traceback" not in done.stderr
        assert "internal error" not in done.stderr
        return done

    def run(self, command, input=b"", warning=None):
        """Standard output. The run must succeed, and say nothing but the warning, or list of them, that is expected."""
        done = self.attempt(command, input)
        assert done.returncode == 0, done.stderr
        assert all(": warning: " in line for line in done.stderr.splitlines()), done.stderr
        check_warnings(done.stderr.splitlines(), warning)
        return done.stdout

    def report(self, command, input=b""):
        done = self.attempt(command, input)
        assert done.returncode == 0, done.stderr
        return done.stderr

    def fail(self, command, code, *phrases, input=b"", lines=1):
        """The run must fail with this code and one line that has the phrases, and leave the folder as it was."""
        before = self.names()
        done = self.attempt(command, input)
        assert done.returncode == code, done.stderr
        assert len(done.stderr.splitlines()) == lines, done.stderr
        for phrase in phrases:
            assert phrase in done.stderr
        assert self.names() == before
        return done.stderr

    def through(self, command, cube, format="su", warning=None, **layout):
        """The samples that a command makes of a (record, trace, sample) array."""
        return files.parse(self.run(command, files.shots(cube, format, **layout), warning), format).samples

    def process(self, flow, input=None, warning=None):
        """Like `run`, but in this process, which saves starting a command. It is for tests of mathematics.

        tools/test_conformance.py holds every tool to the same result here as in a pipe.
        """
        with (
            tempfile.TemporaryDirectory() as scratch,
            contextlib.chdir(self.folder),
            warnings.catch_warnings(record=True) as caught,
            threadpool_limits(1),  # as the commands have it
        ):
            warnings.simplefilter("always", usp.UspWarning)
            source, output = None, Path(scratch, "output")
            if input is not None:
                source = Path(scratch, "input")
                source.write_bytes(input)
            usp.process(f"{flow} -O{output}", source)
            check_warnings([str(one.message) for one in caught], warning)
            return output.read_bytes()

    def compute(self, flow, cube, format="su", warning=None, **layout):
        """Like `through`, but in this process."""
        return files.parse(self.process(flow, files.shots(cube, format, **layout), warning), format).samples


@pytest.fixture(scope="session", autouse=True)
def stand_ins():
    with warm_start.stand_ins() as folders:
        yield folders


@pytest.fixture
def job(tmp_path, stand_ins):
    return Job(tmp_path, stand_ins)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public test data in ../shared")
    return SHARED


@pytest.fixture
def real(job, shared):
    """A job that has the real data under data/."""
    (job.folder / "data").symlink_to(shared / "data")
    return job


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("USP_TESTS_MAY_NOT_SKIP"):
        report.outcome, report.longrepr = "failed", f"skipped where every test must run: {report.longrepr[2]}"
    return report
