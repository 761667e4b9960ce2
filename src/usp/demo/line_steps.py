"""The part of the tour that goes from the marine shots to a stack."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from usp import api
from usp.demo import marine

_BIN = 12.5
_LATE_MS = 650  # where the sea floor's own reflection has passed


def write_line(folder: Path) -> None:
    shots = [api.Record(np.add(*marine.make_shot(index)), marine.INTERVAL_MS) for index in range(marine.SHOTS)]
    for index, shot in enumerate(shots):
        shot.set_header("sx", marine.SHOT_SPACING * index)
        shot.set_header("gx", marine.SHOT_SPACING * index + marine.OFFSETS)
    api.write(folder / "line.sgy", shots)
    rows = (f"{point} {marine.sea_floor_ms(_BIN * point):g}\n" for point in (0, 200))
    (folder / "seabed").write_text("cdp time_ms\n" + "".join(rows))


def _measure_gathers(folder: Path) -> str:
    folds = [len(gather.samples) for gather in api.read(folder / "gathers.sgy")]
    return f"{len(folds)} gathers, whose fold tapers from {max(folds)} to {min(folds)} at the ends"


def _measure_picks(folder: Path) -> str:
    table = np.loadtxt(folder / "stack.vel", delimiter=",", skiprows=1)
    times, velocities, _ = np.transpose(marine.REFLECTORS)
    picked = [
        np.interp(times + marine.relief_ms(_BIN * point), *table[table[:, 2] == point, :2].T)
        for point in np.unique(table[:, 2])
    ]
    return f"the median error of the reflectors' velocities is {np.median(np.abs(picked / velocities - 1)):.1%}"


def _measure_stack(folder: Path) -> str:
    (section,) = api.read(folder / "stack.sgy")
    relief = marine.relief_ms(_BIN * section.header("cdp"))
    kept = [
        np.interp(time + rise, marine.TIMES_MS, trace) / strength
        for time, _, strength in marine.REFLECTORS
        for rise, trace in zip(relief, section.samples, strict=True)
    ]
    return f"one section of {len(relief)} traces, in which the reflectors have {np.median(kept):.0%} of their strength"


def _measure_multiples(folder: Path) -> str:
    before = after = 0.0
    shots = [marine.make_shot(index) for index in range(marine.SHOTS)]
    late = np.hypot(_LATE_MS, 1000 * marine.OFFSETS[:, None] / marine.WATER_VELOCITY) < marine.TIMES_MS
    for (primaries, multiples), shot in zip(shots, api.process("sisort -S", folder / "demultiple.sgy"), strict=True):
        before += float(np.sum(multiples[late] ** 2))
        after += float(np.sum((shot.samples - primaries)[late] ** 2))
    return f"below the sea floor, the error against the primaries falls by {10 * np.log10(before / after):.1f} dB"


STEPS = [
    (
        "Give a marine line its offsets and depth points, and sort it",
        "utop -Nline.sgy --set 'offset = gx - sx' --set 'cdp = round((sx + gx) / 2 / 12.5)' | sisort -D -Ogathers.sgy",
        _measure_gathers,
    ),
    (
        "Pick its velocities",
        "velspec -Ngathers.sgy -vmin1300 -vmax3200 --picks stack.vel --plot velspec.png --plot-record 60 -Opanels.sgy",
        _measure_picks,
    ),
    (
        "Stack it",
        "filt -Ngathers.sgy -fl5 -fh80 | bdnmo -vstack.vel --stretch 30 | stack -Ostack.sgy && "
        "usp plot stack.sgy -O stack.png",
        _measure_stack,
    ),
    (
        "Take out the sea floor's multiples, by the recipe of the original fkkstrip",
        "bdnmo -Ngathers.sgy -cv1500 | recshift -Pseabed -d500 | rest -SWWDepDP -Oflat.sgy && "
        "ttds3d -Nflat.sgy -NDtxy -ODxyt | fkkstrip -l21 -i0.005 | ttds3d -NDxyt -ODtxy | hdrswap -N2flat.sgy | "
        "rest -SWWDepDP -U | bdnmo -cv1500 -R -Odemultiple.sgy",
        _measure_multiples,
    ),
]
