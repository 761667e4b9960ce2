"""What every tool must do. A new tool is found by itself, and has a line in `ARGUMENTS` only if it needs some."""

import re
import shlex
import tomllib
import warnings
from pathlib import Path

import files
import manual
import numpy as np
import pytest
from dask_cluster import dask_cluster

import usp
from usp.cli.grammar import parse
from usp.tool import Kind, PrintingTool
from usp.tools import find_tool, tool_names

# Each string is one run of the tool, so give one for each mode. The files that they read are made by `job` below.
# Whatever else a run leaves in the folder is a side file, and is compared too.
ARGUMENTS = {
    "anmo": ["-vvelocities.sgy", "-cv1500 -R -rs2 -ne10"],
    "bdnmo": ["-vvelocities --stretch 30"],
    "dafd": ["-exp0.5 -ns2", "-E", "-W -fr10 -wt0 -fr60 -wt9", "-F -rs2", "-G -nf3 -wl100"],
    "dafd2d": ["fftxy --format segy | dafd2d -rs2"],
    "fkrad": ["fftxy --format segy | fkrad -dx2 -rs2 --plot radial.png"],
    "fkshape": ["fftxy --format segy | fkshape -b3 9 -b4 20"],
    "davc": ["-w100", "-w100 -ts0 -te80 -rms -agc"],
    "filt": ["-fl10 -fh50 -d2", "-ormsby -f1 5 -f2 10 -f3 40 -f4 60 -C -ns2"],
    "getval": ["-T fldr offset -L NumSmp --csv -rs2", "--range"],
    "mute": ["-tm20 -vm1500 -nramp3"],
    "pred": ["-ol40 -p8"],
    "recshift": ["-r2 -s10 -r5 -s30.5 | rest -SWWDepDP"],
    "rest": ["-SWoffset -u0.3 -p40"],
    "sisort": ["-X", "--by=-xline,offset -l3 -e200 --memory 0.01", "-D | stack -rs2 -ne4"],
    "taupf": ["-p-0.2 -P0.2 -J9", "--parabolic --sparse -p-10 -P40 -J9 --plot stacks.png"],
    "taupr": [
        "taupf -p-0.2 -P0.2 -J9 | taupr",
        "taupf --parabolic -p-10 -P40 -J9 | taupr --keep 5: -p0 -P100 -J6 --plot back.png",
    ],
    "utop": [
        "--set 'fldr = 1 + (record - 1) // 2' | stack",
        "--set 'ep = 1 + (12 * record + trace) // 8' --set 'fldr = 0' | stack",
        "-L6 -dt2 -h0lino=7",
    ],
    "velin": ["-vvelocities"],
    "velspec": ["-nvel20 -vmin200 -vmax900", "-nvel20 -vmin200 -vmax900 --group 4 --plot panel.png"],
    "vmult": ["-N2velocities.sgy -D"],
    "vstak": ["-N2headers.sgy -amp-1 -rs2 -ns3", "-N2velocities.sgy -panel -s100"],
    "bdmute": ["-Ppicks -Mon", "-Ppicks -Mdistoff -rs2 -ne10", "--first-breaks breaks.csv --shift -8"],
    "clean": ["-t2 -Z", "--below 0.1 -rs2 -ne10"],
    "editt": ["-re5 -ne10 -s40 -e300 -U", "-rs2 -R02 -ns11 -T0-3 -s100 -S0-1"],
    "eign": [
        "--train 1:8,1:40 --skip 1x2 --biweight 6 -rs2 -Llisting",
        "-Ccards -Llisting -Evectors",
        "--fan 200:900 --tail 50 -rs2 -Llisting",
        "--fan auto -Llisting",
    ],
    "fftxy": ["-rs2 --plot transform.png"],
    "fkkstrip": ["-l3 -Foperator.su", "--slices -l3 -pass -dup", "--slices -l5 -pass --normalize", "-l7 --normalize"],
    "hdrswap": ["-N2headers.sgy"],
    "polymute": ["-Ppolygons -Min -reject80 -rs2"],
    "pomega": ["-c100 -C900 --picks curve.csv", "-c100 -C900 --stack --plot image.png"],
    "tvdafd": ["-Bboost -lw100", "--estimate fitted -lw200", "--estimate fitted -lw200 -fh80"],
}
EVERY_RUN = [(name, arguments) for name in tool_names() for arguments in ARGUMENTS.get(name, [""])]
PRINTING = [run for run in EVERY_RUN if issubclass(find_tool(run[0]), PrintingTool)]
RUNS = [run for run in EVERY_RUN if run not in PRINTING]
NEXT_TOOL = "clean -t5000"
ONE_RECORD_TEST = "1EIGN 3 4 1 1 0 1 2\n2EIGN 2 0\n3EIGN 1 1 8 1 8 60 1 60\n4EIGN 1 1 12 1 12 96 1 96\n5EIGN 1 2\n"


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """Two workers for all the runs, since `--workers` would start a cluster for each."""
    with dask_cluster(tmp_path_factory.mktemp("dask"), ("", {}), ("", {})) as (address, _):
        yield address


@pytest.fixture
def job(job, monkeypatch):
    """Six records of twelve traces, of which one is dead. They serve both as shots and as the lines of a cube."""
    record, trace = np.divmod(np.arange(72), 12)
    words = {"fldr": record + 1, "xline": trace + 1, "offset": 10 * trace + 5, "trid": 1 + (np.arange(72) == 30)}
    job["in.sgy"] = files.segy(files.noise(72, 96), **words)
    job["headers.sgy"] = files.segy(files.noise(72, 96, seed=1), **words, gelev=7)
    job["picks"], job["boost"] = "2 1 100\n2 12 200\n5 1 200\n5 12 300\n", "0 0\n380 1\n"
    job["polygons"] = "2 2 40\n2 11 80\n2 6 300\n5 1 20\n5 12 20\n5 12 340\n5 3 300\n"
    job["cards"], job["velocities"] = ONE_RECORD_TEST, "0 600 2\n300 900 2\n100 1000 11\n"
    job["velocities.sgy"] = files.segy(np.linspace(600, 1200, 576).reshape(6, 96), fldr=np.arange(6) + 1)
    monkeypatch.chdir(job.folder)
    return job


def take_results(job, inputs):
    """The traces of out.sgy, and the content of each side file. They are then removed, ready for the next run."""
    output = job.load("out.sgy")
    results = {"shape": output.samples.shape, "headers": output.headers.tobytes(), "samples": output.samples.tobytes()}
    for name in sorted(set(job.names()) - set(inputs)):
        if name != "out.sgy":
            results[name] = re.sub(rb"\Ainput: [^,]*", b"", job[name])  # a listing starts by naming the file or pipe
        (job.folder / name).unlink()
    return results


@pytest.mark.xdist_group("conformance")  # so that the cluster starts only once
@pytest.mark.parametrize(("name", "arguments"), RUNS)
def test_every_way_to_run_a_tool_gives_the_same(job, scheduler, name, arguments):
    stages = f"{arguments} " if f"| {name}" in arguments else f"{name} {arguments}"  # it may need other tools before it
    inputs, flow = job.names(), f"{stages} | {NEXT_TOOL}"
    job.report(f"cat in.sgy | {flow} -Oout.sgy")
    samples = job.load("out.sgy").samples
    assert samples.any()
    through_pipes = take_results(job, inputs)
    tool = parse(find_tool(name), shlex.split(stages.rpartition(f"{name} ")[2].partition("|")[0]), pytest.fail)
    assert all(through_pipes.get(path) for path in tool.paths(Kind.OUTPUT_FILE, Kind.REPORT_FILE))

    job.report(f'usp run "{flow}" -Nin.sgy -Oout.sgy')
    assert take_results(job, inputs) == through_pipes, "usp run differs from the pipe"

    job.report(f'usp run "{flow}" -Nin.sgy -Oout.sgy --scheduler {scheduler}')
    assert take_results(job, inputs) == through_pipes, "the workers differ from the pipe"

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the commands may warn too
        records = list(usp.process(f"{flow} --format segy", "in.sgy"))
        np.testing.assert_array_equal(np.concatenate([record.samples for record in records]), samples)
        usp.write("out.sgy", records)
    assert take_results(job, inputs) == through_pipes, "usp.process differs from the pipe"


@pytest.mark.xdist_group("conformance")
@pytest.mark.parametrize(("name", "arguments"), PRINTING)
def test_every_way_to_run_a_tool_that_prints_gives_the_same(job, scheduler, name, arguments):
    inputs, flow = job.names(), f"gscl | {name} {arguments}"
    text = job.run(f"cat in.sgy | {flow}")
    assert text
    assert job.run(f"usp run '{flow}' -Nin.sgy") == text
    assert job.run(f"usp run '{flow}' -Nin.sgy --scheduler {scheduler}") == text
    assert job.names() == inputs
    usp.process(f"{flow} -Otext", "in.sgy")
    assert job["text"] == text


@pytest.mark.xdist_group("conformance")
@pytest.mark.parametrize("options", ["-l3", "-l21", "-AM -l13"])
def test_workers_that_cut_across_groups_of_lines_give_the_same(job, scheduler, options):
    lines, bins = np.nonzero(~np.eye(53, 24, dtype=bool) & (np.arange(53) != 17)[:, None])
    job["cube.sgy"] = files.segy(files.noise(len(lines), 6), iline=lines + 1, xline=bins + 1)
    job.report(f'usp run "fkkstrip --slices {options}" -Ncube.sgy -Oout.sgy --scheduler {scheduler}')
    assert job["out.sgy"] == job.run(f"fkkstrip --slices {options} -Ncube.sgy")


@pytest.mark.parametrize("name", tool_names())
def test_help_lists_every_option_and_imports_no_numpy(job, name):
    done = job.attempt(f"PYTHONPROFILEIMPORTTIME=1 {name} -Nmissing --nonsense '-?'")
    assert (done.returncode, done.stdout) == (0, b"")
    assert "import time:" in done.stderr
    assert "numpy" not in done.stderr
    for option in find_tool(name).options():
        assert re.search(rf"^  {re.escape(option.key)}[ ,]", done.stderr, re.MULTILINE)


@pytest.mark.parametrize("name", tool_names())
def test_it_has_an_entry_point(name):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["scripts"].get(name) == f"usp.cli.entry:{name}"


@pytest.mark.parametrize("name", tool_names())
def test_the_help_of_usp_lists_it(job, name):
    assert re.search(rf"^  {name} +{re.escape(find_tool(name).purpose())}$", job.report("usp --help"), re.MULTILINE)


@pytest.mark.parametrize("name", tool_names())
def test_its_manual_page_is_true(name):
    tool = find_tool(name)
    assert manual.faults(tool, manual.page_of(tool)) == []


def test_arguments_are_only_for_tools_that_exist():
    assert set(ARGUMENTS) <= set(tool_names())
