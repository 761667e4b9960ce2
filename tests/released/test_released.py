"""Today's code against each release that scripts/pin_release.py has pinned here. Only public behaviour is used."""

import ast
import json
import zipfile
from pathlib import Path

import files
import numpy as np
import pytest
from released import corrections, interface, jobs

import usp

PINS = sorted(path.parent for path in Path(__file__).parent.glob("*/jobs.json"))
ROUNDING = 4e-6  # of the largest sample: about thirty float32 steps, for chains of filters on any machine


def pinned(pin, name):
    return json.loads((pin / f"{name}.json").read_text())


def each(name):
    return [pytest.param(pin, *item, id=f"{pin.name}-{item[0]}") for pin in PINS for item in pinned(pin, name).items()]


def stored(pin, folder):
    with zipfile.ZipFile(pin / "files.zip") as archive:
        return {Path(name).name: archive.read(name) for name in archive.namelist() if name.startswith(f"{folder}/")}


def give_inputs(job, pin):
    for name, content in stored(pin, "inputs").items():
        job[name] = content


def assert_close(now, released, name):
    assert np.shape(now) == np.shape(released), name
    np.testing.assert_allclose(now, released, rtol=0, atol=ROUNDING * np.abs(released).max(), err_msg=name)


@pytest.fixture(params=PINS, ids=lambda pin: pin.name)
def release(request):
    return request.param


def test_every_release_is_pinned():
    assert [pin.name for pin in PINS] == ["64dc737", "7f44a30"]


@pytest.mark.parametrize(("pin", "command", "released"), each("options"))
def test_options_stay(job, pin, command, released):
    text = job.run(f"{command} '-?' 2>&1").decode()
    assert f"usage: {command}" in text
    now = interface.options(text)
    for key, option in released.items():
        assert key in now, f"{command} has lost {key}"
        assert now[key]["value"] == option["value"], key
        assert now[key]["default"] == corrections.DEFAULTS.get((pin.name, command, key), option["default"]), key
        assert now[key]["same as"] == now[option["same as"]]["same as"], key


def test_every_spelling_of_help_answers(job):
    text = job.run("eign '-?' 2>&1")
    for key in ("-h", "-help", "--help", "-H"):
        assert job.run(f"eign {key} 2>&1") == text
    overview = job.run("usp '-?' 2>&1").decode()
    assert [command for command in interface.COMMANDS if command not in overview] == []
    assert job.run("eign --version 2>&1").decode() == f"eign (usp-seismic) {usp.__version__}\n"


def test_python_names_stay(release):
    now, released = interface.python_names(usp), pinned(release, "python")
    for group in ("__all__", "record attributes", "pomega curve fields"):
        assert set(released[group]) <= set(now[group]), group
    assert now["pomega fields"] == released["pomega fields"]  # one more would break `image, v, f, curve = ...`
    for name, bases in released["exceptions"].items():
        assert set(bases) <= set(now["exceptions"][name]), name
        assert set(now["exceptions"][name]) & set(released["exceptions"]) <= set(bases), name


def test_python_signatures_stay(release):
    def values(parameters):
        """Defaults go by value, so that 48 may become 48.0."""
        return [(name, kind, [] if text is None else [ast.literal_eval(text)]) for name, kind, text in parameters]

    signatures = interface.python_names(usp)["signatures"]
    for name, released in pinned(release, "python")["signatures"].items():
        old_names = [parameter[0] for parameter in released]
        assert values(one for one in signatures[name] if one[0] in old_names) == values(released), name
        for position, (keyword, kind, default) in enumerate(signatures[name]):
            if keyword not in old_names:
                assert default is not None or kind.startswith("VAR_"), f"{name} now requires {keyword}"
                displaced = [
                    one for one in signatures[name][position:] if one[0] in old_names and "POSITIONAL" in one[1]
                ]
                assert not displaced, f"{keyword} moves the arguments of {name}"


@pytest.mark.filterwarnings("ignore::usp.UspWarning")
def test_python_results_stay(job, release):
    give_inputs(job, release)
    now = jobs.python_results(usp, job.folder)
    with np.load(release / "python.npz") as released:
        for name in released:
            assert np.asarray(now[name]).dtype == released[name].dtype, name
            assert_close(now[name], released[name], name)


def test_python_reads_every_file_that_the_release_wrote(job, release):
    for name in pinned(release, "jobs"):
        for file, content in stored(release, name).items():
            if (format := file.rpartition(".")[2]) in files.FORMATS and not is_ibm(content, format):
                job[file] = content
                samples = np.vstack([record.samples for record in usp.read(job.folder / file)])
                np.testing.assert_array_equal(samples, files.parse(content, format).samples, f"{name}/{file}")


def is_ibm(content, format):
    return format == "sgy" and content[3224:3226] == b"\0\1"


def changed_bytes(now, released):
    """The bytes, counted from 1, at which any two headers differ."""
    assert now.shape == released.shape
    return set((np.flatnonzero(np.atleast_2d(now != released).any(axis=0)) + 1).tolist())


def compare_data(now, released, format, pin, job_name):
    if ibm := is_ibm(released, format):
        assert is_ibm(now, format)
        now, released = (content[:3225] + b"\5" + content[3226:] for content in (now, released))
    now, released = files.parse(now, format), files.parse(released, format)
    if ibm:  # a bare conversion, so the bits must agree
        assert now.samples.tobytes() == released.samples.tobytes()
    else:
        assert_close(now.samples, released.samples, "samples")
    file_headers = (np.frombuffer(one.file_header, np.uint8) for one in (now, released))
    for header, changed in (
        ("file", changed_bytes(*file_headers)),
        ("trace", changed_bytes(now.headers, released.headers)),
    ):
        unexplained = sorted(changed - corrections.free_bytes(pin.name, job_name, header))
        assert not unexplained, f"these bytes of the {format} {header} header have changed"


def compare_vectors(now, released):
    now, released = (
        [line.split() for line in text.decode().splitlines() if not line.startswith("#")] for text in (now, released)
    )
    assert now[:3] == released[:3]
    now, released = np.array(now[3:], float), np.array(released[3:], float)
    assert_close(now[:, 0], released[:, 0], "eigenvalues")
    signs = np.sign((now[:, 1:] * released[:, 1:]).sum(axis=1, keepdims=True))  # either sign is an eigenvector
    np.testing.assert_allclose(signs * now[:, 1:], released[:, 1:], rtol=0, atol=1e-4)


def compare_facts(now, released, name):
    """New keys are allowed, at any depth."""
    if isinstance(released, dict):
        for key, fact in released.items():
            compare_facts(now[key], fact, key)
    else:
        assert now == (pytest.approx(released, rel=ROUNDING) if isinstance(released, float) else released), name


@pytest.mark.parametrize(("pin", "name", "command"), each("jobs"))
def test_results_stay(job, pin, name, command):
    give_inputs(job, pin)
    job.report(command)  # new warnings are allowed
    outputs = stored(pin, name)
    assert outputs
    for file, released in outputs.items():
        suffix = file.rpartition(".")[2]
        if suffix == "vec":
            compare_vectors(job[file], released)
        elif suffix == "csv":
            assert job[file].splitlines()[0] == released.splitlines()[0]
        elif suffix == "json":
            compare_facts(json.loads(job[file]), json.loads(released), file)
        else:
            compare_data(job[file], released, suffix, pin, name)
