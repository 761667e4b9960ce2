"""The 3-D flows on a 2 GB cube."""

from __future__ import annotations

import subprocess

import data
import literal
import numpy as np
from timing import alternate, figure, heading

_FILTER = "-l3 -i0.005"
_FLOW = (
    "ttds3d -N{0} -NDtxy -ODxyt -M16 -Ttmp1 | fkkstrip " + _FILTER + " | ttds3d -NDxyt -ODtxy -M16 -Ttmp2 | "
    "hdrswap -N2{0} | clean -Z"
)


def _check(command: str) -> None:
    """One time slice of the command's output must be the literal filter of that slice."""
    lines, traces, samples = data.CUBE_SHAPE
    with subprocess.Popen(command, shell=True, stdout=subprocess.PIPE) as process:
        size = traces * (240 + 4 * samples)
        result = [
            np.frombuffer(process.stdout.read(size), "=f4").reshape(traces, -1)[:, 60 + 700].copy()
            for _ in range(lines)
        ]
    columns = [data.panel(number)[:, 700] for number in range(7)]
    picture = np.array([columns[number % 7] for number in range(1, lines + 1)])
    if (
        process.returncode
        or literal.misfit(result, picture - literal.correlate(picture, literal.bessel(3, 0.005))) > 1e-4
    ):
        raise SystemExit(f"{command}: the output is wrong")


def run() -> None:
    heading("a cube of 500 lines of 1000 by 1000 (2.1 GB)", "figure", "target")
    cube = data.cube()
    small, large = alternate(f"ttds3d -N{cube} -M16", f"ttds3d -N{cube} -M4096", rounds=3)
    figure("seconds of `ttds3d -M16`", small.seconds)
    figure("its peak MB", small.peak_mb, most=120)
    figure("its time over that with the cube in memory", small.over(large), most=3)
    commands = f"fkkstrip -N{cube} --slices {_FILTER}", _FLOW.format(cube)
    for command in commands:
        _check(command)
    slices, flow, piped = alternate(*commands, f"cat {cube} | fkkstrip --slices {_FILTER}", rounds=3)
    figure("seconds of `fkkstrip --slices -l3`", slices.seconds)
    figure("time of the five-process flow over that", flow.over(slices), least=3)
    figure("its peak MB from a file", slices.peak_mb, most=250)
    figure("its peak MB from a pipe", piped.peak_mb, most=250)
