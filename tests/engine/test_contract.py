"""A tool that changes its records gives one result in every runner, and one that breaks its plan is stopped in each."""

import os
import sys
import textwrap

import files
import numpy as np
import pytest
import warm_start
from dask_cluster import dask_cluster

import usp
import usp.tools

pytestmark = pytest.mark.xdist_group("contract")  # so that the cluster starts only once

CUBE = files.noise(5, 6, 40)
DOUBLED = np.repeat(CUBE[:, :, :25], 2, axis=1) * np.float32([1, -3] * 6)[:, None]

PARAMETERS = '''
from usp.tool.base import Tool


class Trial(Tool):
    """A tool for one test."""

    example = ""
'''
IMPORTS = """
from dataclasses import replace

import numpy as np

from usp.axes import SPECTRA
from usp.tool.plan import Needs, Plan, Shape


def plan(tool, source, notes):
    stream = source.stream
    shorter = replace(stream, samples=25)
"""
# The rest of each tool's `plan`. The liars behave until record 3, by when some output has been written.
PLANS = {
    "twice": """
        def work(record, notes):
            origins = np.repeat(np.arange(len(record)), 2)
            samples = record.samples[origins, :25]
            samples[1::2] *= -3
            return [record.with_samples(samples, shorter, origins)]

        return Plan(work, shorter, Shape(traces=lambda count: 2 * count))
    """,
    "spectra": """
        output = replace(stream, samples=21).along(SPECTRA, 1000 / (stream.samples * stream.interval_ms))
        return Plan(lambda record, notes: [record.with_samples(abs(np.fft.rfft(record.samples)), output)], output)
    """,
    "cutssamples": """
        def work(record, notes):
            return [record if record.number < 3 else record.with_samples(record.samples[:, :25], shorter)]

        return Plan(work)
    """,
    "keepssamples": """
        def work(record, notes):
            return [record.with_samples(record.samples[:, :25], shorter) if record.number < 3 else record]

        return Plan(work, shorter)
    """,
    "dropstraces": """
        return Plan(lambda record, notes: [record if record.number < 3 else replace(record, block=record.block[1:])])
    """,
    "addsrecords": """
        return Plan(lambda record, notes: [record] * (1 if record.number < 3 else 2), needs=Needs.RECORD)
    """,
    "dropsrecords": """
        return Plan(lambda record, notes: [record] * (record.number < 3))
    """,
}
LIES = {
    "cutssamples": "made traces of 25 samples at 4 ms, but declared 40 samples",
    "keepssamples": "made traces of 40 samples at 4 ms, but declared 25 samples",
    "dropstraces": "made records of [5] traces from record 3, but declared [6]",
    "addsrecords": "made records of [6, 6] traces from record 3, but declared [6]",
    "dropsrecords": "made records of [] traces from record 3, but declared [6]",
}


@pytest.fixture(scope="module", autouse=True)
def _installed_tools(tmp_path_factory):
    """The tools lie outside the package. A sitecustomize shows them to every new process, workers included."""
    root = tmp_path_factory.mktemp("trial")
    (root / "sitecustomize.py").write_text(f"import usp.tools\nusp.tools.__path__.append({str(root / 'tools')!r})\n")
    for name, body in PLANS.items():
        (root / "tools" / name).mkdir(parents=True)
        (root / "tools" / name / "__init__.py").write_text(PARAMETERS)
        (root / "tools" / name / "plan.py").write_text(IMPORTS + textwrap.indent(textwrap.dedent(body), "    "))
        (root / name).write_text(
            f"#!/bin/sh\nexec '{sys.executable}' -c 'from usp.cli.entry import {name}; {name}()' \"$@\"\n"
        )
        (root / name).chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(root), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(root), prepend=os.pathsep)
        patch.setattr(usp.tools, "__path__", [*usp.tools.__path__, str(root / "tools")])
        yield


@pytest.fixture(scope="module")
def stand_ins(_installed_tools):
    """A server of their own, which has those tools."""
    with warm_start.stand_ins() as folders:
        yield folders


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory, _installed_tools):
    with dask_cluster(tmp_path_factory.mktemp("dask"), ("", {}), ("", {})) as (address, _):
        yield f"--scheduler {address}"


@pytest.mark.parametrize("format", files.FORMATS)
def test_more_traces_of_fewer_samples_in_every_runner(job, scheduler, format):
    job["in"] = files.shots(CUBE, format)
    clipped = np.where(abs(DOUBLED) > 2, 0, DOUBLED)
    runs = {
        "twice -Nin -Oout": DOUBLED,
        "cat in | twice | clean -t2 >out": clipped,
        "usp run 'clean | twice | clean -t2' -Nin -Oout": clipped,
        f"usp run 'clean | twice | clean -t2' -Nin -Oout {scheduler}": clipped,
    }
    number, offset = ("RecNum", "DstSgn") if format == "usp" else ("fldr", "offset")
    headers = set()
    for command, expected in runs.items():
        job.run(command)
        result = job.load("out", format)
        assert np.array_equal(result.samples, np.vstack(expected)), command
        assert result.word(number) == np.repeat([1, 2, 3, 4, 5], 12).tolist(), command
        assert result.word(offset) == np.repeat(25 * np.arange(1, 7), 2).tolist() * 5, command
        if format == "usp":
            assert (result.field(48, "i"), result.field(52, "i")) == (12, 5), command
        else:
            assert set(result.word("ns")) == {25}, command
        headers.add(result.headers.tobytes())
        (job.folder / "out").unlink()
    assert len(headers) == 1
    for source in (job.folder / "in", list(usp.read(job.folder / "in"))):
        records = list(usp.process("clean | twice | clean -t2", source))
        assert np.array_equal([record.samples for record in records], clipped)
        usp.write(job.folder / "out", records)
        assert {job.load("out", format).headers.tobytes()} == headers


def test_the_next_tool_sees_the_new_records(job):
    job["in"], job["doubled"] = files.shots(CUBE), files.shots(DOUBLED)
    expected = files.parse(job.run("fkkstrip -Ndoubled -l3 -i0.1"), "sgy").samples
    for command in ("twice -Nin | fkkstrip -l3 -i0.1", "usp run 'twice -Nin | fkkstrip -l3 -i0.1'"):
        assert np.array_equal(files.parse(job.run(command), "sgy").samples, expected), command


@pytest.mark.parametrize("format", files.FORMATS)
def test_spectra_carry_their_axes(job, scheduler, format):
    job["in"] = files.shots(CUBE, format)
    job.run("spectra -Nin | clean -Opiped")
    job.run("usp run 'spectra | clean' -Nin -Ofused" + f" {scheduler}" * (format == "sgy"))
    sources = [
        usp.process("spectra | clean", job.folder / "in"),
        *(usp.read(job.folder / one) for one in ("piped", "fused")),
    ]
    for records in map(list, sources):
        assert np.array([record.samples for record in records]) == pytest.approx(abs(np.fft.rfft(CUBE)), abs=1e-5)
        assert {(record.axes[1], record.interval_ms) for record in records} == {("Frequency (Hz)", 6.25)}
    assert "6.25 Hz" in job.run("usp info piped").decode()
    job["boost"] = "0 1"
    assert "time series" in job.attempt("usp run 'spectra | tvdafd -Bboost' -Nin -O/dev/null").stderr


@pytest.mark.parametrize("liar", LIES)
@pytest.mark.parametrize(
    "command",
    ["{} -Nin -Oout", "usp run 'clean | {} | clean' -Nin -Oout", "usp run '{} | clean' -Nin -Oout {}"],
    ids=["alone", "fused", "on workers"],
)
def test_a_broken_plan_stops_a_command(job, scheduler, liar, command):
    job["in"] = files.shots(CUBE)
    workers = "--workers 1" if liar == "dropstraces" else scheduler  # a run's own cluster must stop cleanly too
    assert job.fail(command.format(liar, workers), 1, LIES[liar]).startswith(f"{liar}: ")


@pytest.mark.parametrize("liar", LIES)
def test_a_broken_plan_stops_a_shell_pipeline(job, liar):
    job["in"] = files.shots(CUBE)
    done = job.attempt(f"{liar} -Nin | clean -Oout 2>/dev/null")
    assert (done.returncode, len(done.stderr.splitlines()), job.names()) == (1, 1, ["in"])
    assert LIES[liar] in done.stderr


@pytest.mark.parametrize("liar", LIES)
@pytest.mark.parametrize("rest", ["", "| clean", "-Oout"])
def test_a_broken_plan_stops_python(job, monkeypatch, liar, rest):
    monkeypatch.chdir(job.folder)
    with pytest.raises(usp.UspError) as caught:
        usp.write("written.su", usp.process(f"{liar} {rest}", [usp.Record(samples, 4) for samples in CUBE]))
    assert LIES[liar] in str(caught.value)
    assert (len(str(caught.value).splitlines()), job.names()) == (1, [])


@pytest.mark.parametrize("flow", ["fkkstrip -AM -l5 | clean --key fldr", "pomega -nray100 --picks curve.csv | clean"])
def test_a_flow_of_two_legs_ends_quietly_when_its_reader_stops(job, flow):
    """The records are so large that the second leg's threads are waiting on the first when the pipe closes."""
    job["in"] = files.shots(files.noise(14, 550, 1000))
    said = job.report(f"usp run '{flow}' -Nin --threads 3 | head -c 4000")
    assert all("no ridge" in line for line in said.splitlines())
    assert ("curve.csv" in job.names()) == ("--picks" in flow)
