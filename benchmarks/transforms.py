"""A wavenumber filter made of three processes, against Seismic Unix's one."""

from __future__ import annotations

import shutil
from pathlib import Path

import checks
import data
import numpy as np
from peers import RUNS_A_RECORD, on_single_records
from timing import alternate, figure, heading, row

_RECORDS = 100
_SQUARE = "1 401 401\n1 601 401\n1 601 601\n1 401 601\n"  # 100 wavenumbers each way from the origin


def _filtered(number: int) -> np.ndarray:
    beyond = np.maximum(np.abs(np.fft.fftfreq(1000, 1 / 1000)) - 100, 0) / 5
    response = 0.5 + 0.5 * np.cos(np.pi * np.minimum(np.hypot(beyond[:, None], beyond), 1))
    return np.fft.ifft2(np.fft.fft2(data.panel(number)) * response).real


def run() -> None:
    heading(f"`fftxy | polymute | fftxy -R` on {_RECORDS} panels", "figure", "target")
    Path("square").write_text(_SQUARE)
    name = data.panels(_RECORDS)
    flow = f"fftxy -N{name} | polymute -Psquare | fftxy -R --format su"
    checks.records(_RECORDS, _filtered, 1e-4)(flow)
    peers = [on_single_records("suk1k2filter", data.panels(1)).checked()] if shutil.which("suk1k2filter") else []
    ours, *theirs = alternate(flow, *peers)
    figure("MB/s", data.megabytes(name) / ours.seconds)
    figure("peak MB of any of the three", ours.peak_mb, most=250)
    if theirs:
        figure("its speed over that of `suk1k2filter`", theirs[0].over(ours) * _RECORDS / RUNS_A_RECORD, least=1)
    else:
        row("`suk1k2filter`", "not on PATH", "")
