"""Runs the main tools on the synthetic survey through a real shell, and measures what each achieved."""

from __future__ import annotations

import itertools
import os
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from usp import api
from usp.arrays import Floats
from usp.cli.subcommands import Demo
from usp.demo import hammer, line_steps, survey
from usp.engine.log import Log
from usp.errors import DataError, ParameterError
from usp.terminal import write_text

_CARDS = """\
# Blocks of 4 traces by 16 samples, every second sample; the 8 strongest patterns are the ground roll.
# It dips the other way on traces 1 to 48, which need a run of their own.
1EIGN    4   16    1    2    3   12    8
2EIGN    0         5    T
3EIGN        54   70   54  230   90  940   90  380
4EIGN        49    1   49  160   96 1000   96  340
5EIGN    1    2    3    4    5    6    7    8
"""
_BOOST = "# time_ms exponent\n0 0\n800 0.6\n1800 1.4\n"
_POLYGON = """\
# A diamond round the origin of a time slice's transform, which is at trace 31 and sample 37.
record trace sample
1 19 37
1 31 23
1 43 37
1 31 51
"""
_MUTE_MARGIN_MS = 75


class Step(NamedTuple):
    purpose: str
    command: str
    measure: Callable[[Path], str]


def run(command: Demo, log: Log) -> None:
    folder = _new_folder(list(command.operands))
    _write_survey(folder)
    _write_blows(folder / "blows")
    line_steps.write_line(folder)
    _say(
        f"A synthetic survey is in {folder}/: shots.sgy, cube.sgy, line.sgy, blows/, and the parameter files for them."
    )
    scripts = [os.path.dirname(os.path.abspath(sys.argv[0])), sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    for step in _STEPS:
        _say(f"\n{step.purpose}\n  $ {step.command}")
        done = subprocess.run(
            step.command, shell=True, cwd=folder, env=os.environ | {"PATH": os.pathsep.join(scripts)}, check=False
        )
        if done.returncode:
            raise DataError(f"that command failed in {folder}; its own message is above")
        _say(f"  -> {step.measure(folder)}")
    _say(f"\nThe pictures are {folder}/*.png, and the commands are in {folder}/demo.sh.")


def _say(text: str) -> None:
    write_text(text + "\n", 1)


def _new_folder(operands: list[str]) -> Path:
    if len(operands) > 1 or (operands and os.path.lexists(operands[0])):
        raise ParameterError("the demo makes one new folder; name one that does not exist yet, or none")
    names = operands or (f"usp-demo{f'-{count}' * (count > 1)}" for count in itertools.count(1))
    folder = Path(next(name for name in names if not os.path.lexists(name)))
    folder.mkdir(parents=True)
    return folder


def _write_survey(folder: Path) -> None:
    shots = [api.Record(shot.samples, survey.INTERVAL_MS, offsets=survey.OFFSETS, length_unit="m") for shot in _shots()]
    api.write(folder / "shots.sgy", shots)
    lines = [api.Record(line, survey.CUBE_INTERVAL_MS) for line in np.add(*survey.make_cube())]
    for number, line in enumerate(lines):
        line.set_header("iline", 100 + 2 * number)
        line.set_header("xline", 500 + np.arange(survey.CUBE_SHAPE[1]))
        line.set_header("fldr", 1)
    api.write(folder / "cube.sgy", lines)

    traces = np.array([1, 48, 49, len(survey.OFFSETS)])
    picks = [
        f"{shot} {trace} {time + _MUTE_MARGIN_MS:.0f}\n"
        for shot in (1, survey.SHOTS)
        for trace, time in zip(traces, survey.first_arrival_ms(shot, survey.OFFSETS[traces - 1]), strict=True)
    ]
    (folder / "picks").write_text("# record trace time_ms\n" + "".join(picks))
    (folder / "polygon").write_text(_POLYGON)
    (folder / "cards").write_text(_CARDS)
    (folder / "boost").write_text(_BOOST)
    (folder / "demo.sh").write_text(
        "#!/bin/sh -e\n" + "".join(f"\n# {step.purpose}\n{step.command}\n" for step in _STEPS)
    )
    (folder / "demo.sh").chmod(0o755)


def _write_blows(folder: Path) -> None:
    folder.mkdir()
    for position, source in enumerate(hammer.SOURCES):
        for number, samples in enumerate(hammer.make_blows(position), 1 + hammer.BLOWS * position):
            blow = api.Record(samples, hammer.INTERVAL_MS, offsets=hammer.RECEIVERS - source, length_unit="m")
            api.write(folder / f"blow{number:02}.sgy", [blow])


@cache
def _shots() -> list[survey.Shot]:
    return [survey.make_shot(number) for number in range(1, survey.SHOTS + 1)]


def _load(path: Path) -> Floats:
    return np.array([record.samples for record in api.read(path)], np.float64)


def _decibels(before: Floats, after: Floats) -> float:
    return float(10 * np.log10(np.square(before).sum() / np.square(after).sum()))


def _measure_mute(folder: Path) -> str:
    before, after = _load(folder / "shots.sgy"), _load(folder / "muted.sgy")
    arrivals = np.array([shot.first_arrival for shot in _shots()])
    kept = np.square(arrivals * after / before).sum() / np.square(arrivals).sum()
    return f"{100 * (1 - kept):.1f}% of the first arrivals' energy is gone, from picks on 2 of the {survey.SHOTS} shots"


def _improvement(folder: Path, name: str, traces: slice) -> str:
    reflections = np.array([shot.reflections[traces] for shot in _shots()])
    ratios = (_decibels(reflections, _load(folder / one)[:, traces] - reflections) for one in ("muted.sgy", name))
    return "the reflections' signal-to-noise ratio goes from {:.1f} to {:.1f} dB".format(*ratios)


def _measure_fan(folder: Path) -> str:
    return _improvement(folder, "cleaned.usp", slice(None))


def _measure_cards(folder: Path) -> str:
    return "on that side, " + _improvement(folder, "one-side.sgy", slice(len(survey.OFFSETS) // 2, None))


def _measure_boost(folder: Path) -> str:
    def mean_frequency(name: str) -> float:
        late = _load(folder / name)[:, 36:60, 725:]
        power = np.square(np.abs(np.fft.rfft(late * np.hanning(late.shape[2])))).sum(axis=(0, 1))
        return float(np.average(np.fft.rfftfreq(late.shape[2], survey.INTERVAL_MS / 1000), weights=power))

    frequencies = mean_frequency("cleaned.usp"), mean_frequency("final.su")
    return "the mean frequency of the deep reflections goes from {:.0f} to {:.0f} Hz".format(*frequencies)


def _measure_curve(folder: Path) -> str:
    frequencies, velocities = np.loadtxt(folder / "curve.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    errors = 100 * np.abs(velocities / survey.phase_velocity(frequencies) - 1)
    band = f"{frequencies.min():.0f} to {frequencies.max():.0f} Hz"
    return f"{len(errors)} picks from {band}, at most {errors.max():.1f}% off the true velocity"


def _measure_site(folder: Path) -> str:
    frequencies, velocities, _ = np.loadtxt(folder / "masw.csv", delimiter=",").T
    errors = 100 * np.abs(velocities / hammer.phase_velocity(frequencies) - 1)
    band = f"{frequencies.min():.0f} to {frequencies.max():.0f} Hz"
    return f"{len(errors)} points from {band}, at most {errors.max():.1f}% off the true velocity"


def _measure_flow(folder: Path) -> str:
    layers, multiple = survey.make_cube()
    result, inner = _load(folder / "flow.sgy"), (slice(15, -15), slice(15, -15), slice(44, 55))
    drop = _decibels(multiple[inner], (result - layers)[inner])
    return f"away from the tapered edges, the error that the flat multiple made drops by {drop:.1f} dB"


def _measure_slices(folder: Path) -> str:
    flow = _load(folder / "flow.sgy")
    difference = np.abs(_load(folder / "slices.sgy") - flow).max() / np.abs(flow).max()
    return f"differs from the five-process flow by at most {difference:.0e} of the peak"


def _measure_smoothing(folder: Path) -> str:
    edges = np.array([line.samples for line in api.process("fkkstrip --slices -E", folder / "cube.sgy")], np.float64)
    before, after = (np.abs(np.fft.fft2(cube, axes=(0, 1))) for cube in (edges, _load(folder / "edges.sgy")))
    wavenumber = np.hypot(*np.meshgrid(*map(np.fft.fftfreq, edges.shape[:2]), indexing="ij"))
    short, long = wavenumber > 1 / 3, wavenumber < 1 / 10
    left, kept = (100 * np.square(after[band]).sum() / np.square(before[band]).sum() for band in (short, long))
    return f"waves longer than 10 bins keep {kept:.1f}% of their energy, and those shorter than 3 bins {left:.1f}%"


_STEPS = [
    Step(
        "Mute the first arrivals", "bdmute -Nshots.sgy -Ppicks -Mon -rp30 --plot bdmute.png -Omuted.sgy", _measure_mute
    ),
    Step(
        "Remove the ground roll, given only its fastest velocity, and convert to USP on the way",
        "bdmute -Nshots.sgy -Ppicks -Mon -rp30 | eign --fan 900 -Llisting --plot eign.png -Ocleaned.usp",
        _measure_fan,
    ),
    Step(
        "Remove it from one side of the spread with a deck of cards, as an old script does",
        "eign -Nmuted.sgy -Ccards -Lcards-listing --plot eign-cards.png -Oone-side.sgy",
        _measure_cards,
    ),
    Step(
        "Restore the high frequencies that depth absorbed, and write SU",
        "cat cleaned.usp | tvdafd -Bboost -fl12 -fh85 --plot tvdafd.png -Ofinal.su",
        _measure_boost,
    ),
    Step(
        "Measure the ground roll's dispersion, on one side of the spread",
        "bdmute -Nshots.sgy -Ppicks -Mon | pomega -ns49 -fmin4 -fmax28 -c200 -C600 -nray300 --stack "
        "--picks curve.csv --plot pomega.png -Oimage.sgy",
        _measure_curve,
    ),
    Step(
        "Turn a folder of hammer blows into one dispersion curve; a higher mode takes over above this band",
        "usp masw blows -fmax40 -O masw.csv --plot masw.png",
        _measure_site,
    ),
    Step(
        "Take a flat multiple out of the cube's time slices, as the legacy 3-D flow does",
        "ttds3d -Ncube.sgy -NDtxy -ODxyt -M16 | fkkstrip -l21 -i0.005 | ttds3d -NDxyt -ODtxy -M16 | "
        "hdrswap -N2cube.sgy | clean -Oflow.sgy -Z",
        _measure_flow,
    ),
    Step(
        "The same in one pass",
        "fkkstrip -Ncube.sgy --slices -l21 -i0.005 --plot fkkstrip.png -Oslices.sgy",
        _measure_slices,
    ),
    Step(
        "Find the fault's edges, and smooth them with a polygon in wavenumber, as the second legacy flow does",
        "ttds3d -Ncube.sgy -NDtxy -ODxyt -M16 | fkkstrip -E | fftxy | "
        "polymute -Ppolygon --plot polymute.png --plot-record 30 | fftxy -R | ttds3d -NDxyt -ODtxy -M16 | "
        "hdrswap -N2cube.sgy | clean -Oedges.sgy -Z",
        _measure_smoothing,
    ),
    *(Step(*step) for step in line_steps.STEPS),
]
