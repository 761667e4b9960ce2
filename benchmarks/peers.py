"""Each tool against its nearest Seismic Unix program, and against cat."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Callable
from typing import NamedTuple

import data
import files
import literal
import numpy as np
from timing import alternate, heading, row, verdict

RUNS_A_RECORD = 5  # a peer that takes one record a run is timed on so many


class Case(NamedTuple):
    command: str
    make: Callable[[int], str]
    records: int
    expected: Callable[[int], np.ndarray]
    tolerance: float
    peer: str
    peer_takes_one_record: bool
    least_ratio: float


def _muted(number: int) -> np.ndarray:
    picks = np.interp(data.OFFSETS, [10, 1205], [100, 1500])
    return data.shot(number) * literal.mute_weights(2 * np.arange(2000), picks, 48, on=True)


def _residual(number: int) -> np.ndarray:
    shot, shape = data.shot(number), ((6, 4), (1, 1), (1, 1))
    training = literal.region_mask(shot.shape, [(20, 300), (120, 300), (120, 1300), (20, 1300)])
    return shot - literal.encode(
        shot, np.ones(shot.shape, bool), shape, literal.eigenvectors(shot, training, shape)[1][:, :2]
    )


def _stripped(length: int) -> Callable[[int], np.ndarray]:
    return lambda number: data.panel(number) - literal.correlate(data.panel(number), literal.bessel(length))


def _boosted(number: int) -> np.ndarray:
    return literal.boost(data.shot(number), 2, data.POINTS)


def _image(number: int) -> np.ndarray:
    return literal.dispersion(data.shot(number), 2, data.OFFSETS, 100, 1095, 200)


_BANDS = "sutvband tf=0,1,3 f=5,10,80,100 f=5,10,60,80 f=5,10,40,60"
CASES = [
    Case(
        "bdmute -Ppicks -Mdiston",
        data.shots,
        1000,
        _muted,
        1e-6,
        "sumute xmute=10,1205 tmute=0.1,1.5 ntaper=25",
        False,
        0.8,
    ),
    Case("tvdafd -Bboost", data.shots, 200, _boosted, 1e-3, _BANDS, False, 3),
    Case(
        "pomega -c100 -C1095 -nray200", data.shots, 200, _image, 1e-4, "suphasevel fv=100 dv=5 nv=200 fmax=50", True, 30
    ),
    Case("eign -Ccards -Llisting", data.shots, 200, _residual, 1e-5, "susvdfilt numpp=5", True, 80),
    Case("fkkstrip", data.panels, 100, _stripped(21), 1e-4, "suk1k2filter", True, 4),
    Case("fkkstrip -l3", data.panels, 100, _stripped(3), 1e-4, "suk1k2filter", True, 7),
]


def check(command: str, records: int, expected: Callable[[int], np.ndarray], tolerance: float) -> None:
    """The command's SU output must have every record, and the first and last must be the literal formula's."""
    wanted = {number: expected(number) for number in (1, records)}
    size = len(wanted[1]) * (240 + 4 * wanted[1].shape[1])
    with subprocess.Popen(command, shell=True, stdout=subprocess.PIPE) as process:
        count = 0
        while record := process.stdout.read(size):
            count += 1
            if count in wanted and literal.misfit(files.parse(record, "su").samples, wanted[count]) > tolerance:
                raise SystemExit(f"{command}: record {count} is wrong")
    if process.returncode or count != records:
        raise SystemExit(f"{command}: wrote {count} records, not {records}")


def run() -> None:
    heading(
        "ours", "MB/s", "one thread", "peak MB", "peer", "its MB/s", "ratio", "one thread", "target", "ratio to cat"
    )
    for case in CASES:
        name = case.make(case.records)
        ours, size = f"{case.command} -N{name}", data.megabytes(name)
        check(ours, case.records, case.expected, case.tolerance)
        peer, peer_size = f"{case.peer} <{name}", size
        if case.peer_takes_one_record:
            peer, peer_size = (
                " && ".join([f"{case.peer} <{case.make(1)}"] * RUNS_A_RECORD),
                size * RUNS_A_RECORD / case.records,
            )
        program, peer = case.peer.split()[0], f"({peer}) 2>peer.log"
        threaded, single, cat, *theirs = alternate(
            ours, f"{ours} --threads 1", f"cat {name}", *[peer] * bool(shutil.which(program))
        )
        against = ["not on PATH", "", "", ""]
        if theirs:
            ratio, single_ratio = (theirs[0].over(one) * size / peer_size for one in (threaded, single))
            rate = peer_size / theirs[0].seconds
            against = [
                f"{rate:.{int(rate < 100)}f}",
                f"{ratio:.3g}",
                f"{single_ratio:.3g}",
                verdict(ours, ratio, least=case.least_ratio),
            ]
        verdict(f"peak MB of {ours}", threaded.peak_mb, most=250)
        rates = (f"{size / one.seconds:.0f}" for one in (threaded, single))
        row(
            f"`{case.command}`",
            *rates,
            f"{threaded.peak_mb:.0f}",
            f"`{program}`",
            *against,
            f"{cat.over(threaded):.2f}",
        )
