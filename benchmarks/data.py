"""The benchmark's data, made on demand in the working directory."""

from __future__ import annotations

import subprocess
from pathlib import Path

import files
import numpy as np

OFFSETS = 10 + 5 * np.arange(240)
SURVEY_SHAPE = (400, 500, 1000)
POINTS = [(0, 0), (1000, 0.5), (3000, 1.2)]
PARAMETERS = {
    "picks": "1 10 100\n1 1205 1500\n1000 10 100\n1000 1205 1500\n",
    "moving-picks": "1 10 100\n1 1205 1500\n1000 10 300\n1000 1205 1900\n",
    "boost": "".join(f"{time} {exponent}\n" for time, exponent in POINTS),
} | {
    name: f"1EIGN    6    4    1    1    1    1    2    {biweight}\n2EIGN    0         5    T\n"
    "3EIGN        20  300  120  300  120 1300   20 1300\n4EIGN         1    1  240    1  240 2000    1 2000\n"
    "5EIGN    1    2\n"
    for name, biweight in (("cards", 0), ("biweight", 6))
}


def shot(number: int) -> np.ndarray:
    """A slow, dipping wave in noise."""
    wave = np.sin(2 * np.pi * 14 * (0.002 * np.arange(2000) - OFFSETS[:, None] / 700))
    return (3 * wave).astype(np.float32) + files.noise(240, 2000, seed=number % 7)


def panel(number: int) -> np.ndarray:
    return files.noise(1000, 1000, seed=number % 7)


def tiny(number: int) -> np.ndarray:
    return files.noise(24, 100, seed=number)


def _write(name: str, count: int, make, **words) -> str:
    if not Path(name).exists():
        distinct = [make(number) for number in range(min(count + 1, 7))]
        with open(name, "wb") as file:
            for number in range(1, count + 1):
                file.write(files.su(distinct[number % 7], order="=", dt=2000, fldr=number, **words))
    return name


def shots(count: int) -> str:
    return _write(f"shots{count}.su", count, shot, offset=OFFSETS)


def moving_shots(count: int) -> str:
    """Each shot is a metre farther from the spread than the one before."""
    if not Path(name := f"moving{count}.su").exists():
        with open(name, "wb") as file:
            for number in range(1, count + 1):
                file.write(files.su(shot(number), order="=", dt=2000, fldr=number, offset=OFFSETS + number))
    return name


def panels(count: int) -> str:
    return _write(f"panels{count}.su", count, panel)


def line(number: int) -> np.ndarray:
    return files.noise(*SURVEY_SHAPE[1:], seed=number % 7)


def survey(lines: int = SURVEY_SHAPE[0]) -> str:
    """A cube in SEG-Y, which is big-endian."""
    name = f"survey{lines}.sgy"
    if not Path(name).exists():
        distinct, bins = [line(number) for number in range(7)], np.arange(SURVEY_SHAPE[1]) + 1
        with open(name, "wb") as file:
            file.write(files.segy(distinct[0])[:3600])
            for number in range(1, lines + 1):
                file.write(files.su(distinct[number % 7], order=">", iline=number, xline=bins))
    return name


def converted(source: str, name: str, *options: str) -> str:
    if not Path(name).exists():
        subprocess.run(["usp", "convert", source, "-O", name, *options], check=True)
    return name


def write_parameters() -> None:
    for name, text in PARAMETERS.items():
        Path(name).write_text(text)
    _write("tiny.su", 2, tiny, offset=OFFSETS[:24])
    Path("tiny-cards").write_text(
        PARAMETERS["cards"].replace("20  300  120  300  120 1300   20 1300", " 1    1   24    1   24  100    1  100")
    )


def megabytes(name: str) -> float:
    return Path(name).stat().st_size / 1e6
