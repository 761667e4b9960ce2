"""The suite as a new user meets it: installed, with its demo, tutorial and manual."""

import os
import re
import signal
import site
import sys
from pathlib import Path

import files
import numpy as np
import pytest
import viewing

import usp

ROOT = Path(__file__).parents[1]


def code_blocks(page, language):
    return "".join(re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))


def test_the_demo_and_the_docs_that_build_on_it(job):
    (job.folder / "usp-demo").mkdir()
    done = job.attempt("usp demo")
    assert (done.returncode, [line[:15] for line in done.stderr.splitlines()]) == (0, ["velspec: picked"])
    results = re.findall(r"-> (.*)", done.stdout.decode())
    mute, fan, cards, boost, curve, site_curve, flow, slices, smoothing, gathers, velocities, stack, multiples = (
        [float(n) for n in re.findall(r"-?[\d.]+(?:e-\d+)?(?!\w)", line)] for line in results
    )
    assert (mute[0] > 99, cards[1] > cards[0] + 12, boost[1] > boost[0] + 5) == (True, True, True)
    assert (fan[0] < -15, fan[1] > 12) == (True, True)  # a mute would score 0
    assert (curve[0] > 40, curve[-1] < 1, flow[0] > 12, slices[0] < 1e-5) == (True, True, True, True)
    assert (site_curve[0] > 24, site_curve[-1] < 2) == (True, True)
    assert (smoothing[1] > 95, smoothing[3] < 2) == (True, True)

    assert (gathers, velocities[0] < 1.5, stack[1] > 80, multiples[0] > 3) == ([126, 24, 1], True, True, True)

    job.folder /= "usp-demo-2"
    assert {
        "cards",
        "picks",
        "boost",
        "listing",
        "eign-cards.png",
        *(f"{tool}.png" for tool in ("eign", "fkkstrip", "bdmute", "tvdafd", "pomega", "masw")),
    } <= set(job.names())

    job["example.py"] = code_blocks("python.md", "python") + "assert image.samples.shape[0] == 200\n"
    job.run(f"{sys.executable} example.py")  # a warning would fail this
    assert job.text("velocities.csv").count("\n") > 10
    assert job["shot.png"].startswith(b"\x89PNG")
    assert len(list(usp.read(job.folder / "boosted.su"))) == len(list(usp.read(job.folder / "shots.sgy")))

    job["tutorial.sh"] = code_blocks("tutorial.md", "sh")
    said = job.report("sh -e tutorial.sh").splitlines()
    assert all(line.startswith("usp masw: ") for line in said)  # its -V
    assert ["leaves the fundamental mode" in line for line in said if "warning" in line] == [True] * 4
    hz, velocities, deviations = np.loadtxt(job.folder / "site.csv", delimiter=",").T
    assert (hz[0] < 10, hz[-1] > 40, len(hz) > 24) == (True, True, True)
    assert velocities == pytest.approx(150 + 180 / (1 + (hz / 14) ** 2), rel=0.02)
    assert 0.003 < np.median(deviations / velocities) < 0.02  # the ground differs by 1% between the positions
    assert np.loadtxt(job.folder / "my.csv", delimiter=",", skiprows=1)[[0, -1], 2] == pytest.approx(
        [375, 285], rel=0.02
    )
    assert job.load("boosted.su").samples.shape == job.load("clean.sgy").samples.shape == (4 * 96, 1000)

    job["line.sh"] = code_blocks("line.md", "sh")
    assert "warning" not in job.report("bash -e -o pipefail line.sh")
    sea_floors = (job.load(name).samples[:, 90:140] for name in ("my-gathers.sgy", "kept.sgy"))
    assert np.array_equal(*sea_floors)

    for guide in sorted((ROOT / "docs/how-to").glob("*.md")):
        job["guide.sh"] = code_blocks(f"how-to/{guide.name}", "sh")
        warnings = [line for line in job.report("bash -e -o pipefail guide.sh").splitlines() if "warning" in line]
        assert all(re.search("short.sgy|no clear first break", line) for line in warnings)  # as the guides say


def test_the_demo_takes_the_name_of_a_new_folder(job):
    with job.start("exec usp demo mine", start_new_session=True) as demo:
        first_line = demo.stdout.readline()
        os.killpg(demo.pid, signal.SIGKILL)  # the tour that follows is tested above
    assert first_line.startswith(b"A synthetic survey is in mine/")
    assert job.load("mine/shots.sgy").samples.shape == (4 * 96, 1000)
    job.fail("usp demo mine", 2, "does not exist yet")


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_outside_the_checkout(job, origin):
    """The new environment borrows only the dependencies from this one."""
    job.run(f"mkdir source && cp -r {ROOT}/{{pyproject.toml,README.md,src,docs,scripts}} source")
    job.run(f"{sys.executable} -m venv --without-pip env")
    next(job.folder.glob("env/lib/*/site-packages")).joinpath("borrowed.pth").write_text(site.getsitepackages()[0])
    if origin == "git":
        job.run(
            "cd source && git init -qb main && git add . && git -c user.name=t -c user.email=t@example.org commit -qm t"
        )
        package = f"git+file://{job.folder}/source"
    else:
        job.report(f"{sys.executable} -m pip wheel -q --no-deps ./source")
        package = "usp_seismic-*.whl"
    job.report(f"env/bin/python -m pip install -q --no-deps --ignore-installed {package} && rm -rf source")

    inside = f"PATH={job.folder}/env/bin:/usr/bin:/bin; unset MANPATH; "
    assert job.run(inside + "python -c 'import usp; print(usp.__file__)'").decode().startswith(f"{job.folder}/env/")
    job["in"], job["picks"], job["boost"] = files.shots(files.noise(2, 24, 100)), "1 1 50", "0 1"
    flow = (
        "bdmute -Nin -Ppicks -Mon | eign --vectors 1 | tvdafd -Bboost | fkkstrip | ttds3d -ODtxy | hdrswap -N2in | "
        "clean | pomega"
    )
    assert job.run(inside + flow) == job.run(flow)
    for page in (ROOT / "docs/man").glob("*.md"):
        manual = job.run(inside + f"MANWIDTH=200 man --warnings {page.stem}").decode()
        assert page.read_text().splitlines()[0][2:].replace(": ", " - ", 1) in manual
        assert "EXAMPLE" in manual

    with viewing.Viewer(job.start(inside + "exec usp view --no-browser in")) as viewer:
        for file in (ROOT / "src/usp/viewer/page").iterdir():
            assert viewer.request(f"/{viewer.token}/{file.name}") == (200, file.read_bytes())
        assert np.array_equal(viewer.frame(2, "clean").values, files.noise(2, 24, 100)[1])
