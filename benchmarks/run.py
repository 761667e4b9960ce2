"""The benchmark: `python benchmarks/run.py [PART ...]`. It prints Markdown tables, and fails if a target is missed.

Its data, about 15 GB, go in a temporary folder (see TMPDIR), or stay in BENCH_DIR for the next run if that is set.
"""

from __future__ import annotations

import os
import platform
import sys
import sysconfig
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))  # the tests' file writers and literal formulas

import baseline
import clusters
import costs
import cubes
import data
import fan
import peers
import selections
import timing
import transforms
import view

PARTS = {
    "peers": peers.seismic_unix,
    "opencv": peers.opencv,
    "baseline": baseline.run,
    "fan": fan.run,
    "filters": costs.filters,
    "formats": costs.formats,
    "growth": costs.growth,
    "start": costs.start,
    "pipeline": costs.pipeline,
    "transforms": transforms.run,
    "cube": cubes.run,
    "slices": cubes.every_filter,
    "selections": selections.run,
    "view": view.run,
    "cluster": clusters.run,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()}; choose from {', '.join(PARTS)}")
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory(prefix="usp-bench-") as temporary:
        os.chdir(os.environ.get("BENCH_DIR", temporary))
        data.write_parameters()
        for name in names or PARTS:
            PARTS[name]()
    sys.exit("\n".join(["", "Missed:", *timing.missed]) if timing.missed else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
