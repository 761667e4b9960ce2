"""Pin an installed release, so that tests/released holds later code to its interface and results.

    python scripts/pin_release.py /path/to/environment/bin COMMIT

Writes tests/released/COMMIT/. The inputs and jobs are those of tests/released/inputs.py and jobs.py.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.insert(0, str(TESTS))

from released import inputs, interface, jobs  # noqa: E402
from viewing import Viewer  # noqa: E402

ASK_PYTHON = """
import json, pathlib, sys
sys.path.append(sys.argv[1])
import numpy, usp
from released import interface, jobs
numpy.savez_compressed(sys.argv[2], **jobs.python_results(usp, pathlib.Path()))
print(json.dumps(interface.python_names(usp)))
"""


def run(bin_folder: Path, command: list[str], given: dict[str, bytes]) -> tuple[str, dict[str, bytes]]:
    """What the release prints, and the files that it adds, in a folder that holds the `given` files."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PATH"] = f"{bin_folder}{os.pathsep}{os.defpath}"
    with tempfile.TemporaryDirectory() as folder:
        for name, content in given.items():
            Path(folder, name).write_bytes(content)
        done = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
        )
        if done.returncode:
            sys.exit(f"pin_release: {command[-1]} failed:\n{done.stderr}")
        added = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir()) if path.name not in given}
    return done.stdout, added


def viewed(bin_folder: Path, shots: bytes) -> dict[str, bytes]:
    """The files that the release's viewer saves."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "shots.sgy").write_bytes(shots)
        for option, name, changes in jobs.VIEWED:
            command = [bin_folder / "usp", "view", "shots.sgy", "--no-browser", option, name]
            with Viewer(subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE)) as viewer:
                for kind, number, shapes in changes:
                    viewer.pick(kind, number, *shapes)
        return {name: Path(folder, name).read_bytes() for _, name, _ in jobs.VIEWED}


def shell(text: str) -> list[str]:
    return ["bash", "-o", "pipefail", "-ec", text]


def write_json(path: Path, entries: dict[str, object]) -> None:
    """One line for each item of each entry, which keeps the file short enough to read."""

    def lines(entry: object) -> str:
        if not isinstance(entry, dict):
            return json.dumps(entry)
        return "{" + ",".join(f"\n  {json.dumps(key)}: {json.dumps(item)}" for key, item in entry.items()) + "\n }"

    path.write_text("{" + ",".join(f"\n {json.dumps(key)}: {lines(one)}" for key, one in entries.items()) + "\n}\n")


def pin(bin_folder: Path, pin_folder: Path) -> None:
    given = inputs.make()
    given |= viewed(bin_folder, given["shots.sgy"])
    for command in jobs.KEPT:
        given |= run(bin_folder, shell(command), given)[1]
    stored = {f"inputs/{name}": content for name, content in given.items()}
    for job, command in jobs.JOBS.items():
        added = run(bin_folder, shell(command), given)[1]
        stored |= {f"{job}/{name}": content for name, content in added.items() if name.endswith(jobs.PINNED_SUFFIXES)}
    helps = {name: run(bin_folder, shell(f"{name} '-?' 2>&1"), {})[0] for name in interface.COMMANDS}

    pin_folder.mkdir(exist_ok=True)
    python = [str(bin_folder / "python"), "-c", ASK_PYTHON, str(TESTS), str(pin_folder / "python.npz")]
    write_json(pin_folder / "python.json", json.loads(run(bin_folder, python, given)[0]))
    write_json(pin_folder / "options.json", {name: interface.options(text) for name, text in helps.items()})
    write_json(pin_folder / "jobs.json", jobs.JOBS)
    with zipfile.ZipFile(pin_folder / "files.zip", "w") as archive:
        for name, content in stored.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated, so that a pin repeats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("bin", type=Path, help="the bin folder of the environment in which the release is installed")
    parser.add_argument("commit", help="the release's commit, which names the pin")
    arguments = parser.parse_args()
    for name in ("python", "usp", *interface.TOOLS):
        if not (arguments.bin / name).is_file():
            parser.error(f"{arguments.bin} has no {name}; name the bin folder of an installed release")
    pin(arguments.bin.absolute(), TESTS / "released" / arguments.commit)


if __name__ == "__main__":
    main()
