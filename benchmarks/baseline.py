"""This code against an earlier release, side by side. BASELINE_BIN names the folder of that release's commands."""

from __future__ import annotations

import os
import shlex

import jobs
from checks import Job
from timing import ROUNDS, alternate, heading, row, verdict

_NO_SLOWER = 0.95  # the least ratio that counts as the same speed


def _compare(job: Job, least: float = _NO_SLOWER, rounds: int = ROUNDS) -> None:
    earlier = f"PATH={shlex.quote(os.environ['BASELINE_BIN'])}:$PATH; "
    own, other = alternate(job.checked(), job.checked(before=earlier), rounds=rounds)
    figures = f"{own.seconds:.3g}", f"{other.seconds:.3g}", f"{other.over(own):.2f}"
    row(f"`{job.command}`", *figures, verdict(f"{job.command} over the baseline", other.over(own), least=least))


def run() -> None:
    if not os.access(os.path.join(os.environ.get("BASELINE_BIN", ""), "eign"), os.X_OK):
        raise SystemExit("BASELINE_BIN must name the folder of a release's commands; `make bench` sets it")
    heading("job", "seconds", "the baseline's", "ratio", "target")
    _compare(jobs.slices(length=21), 3.5, rounds=3)
    for job, least in [
        (jobs.slices(length=3), 1.4),
        (jobs.fkkstrip(length=3), 1.4),
        (jobs.five_processes(), 1.5),
        (jobs.eign(), 1.6),
        (jobs.pomega(), 1.3),
        (jobs.bdmute(), _NO_SLOWER),
        (jobs.tvdafd(), _NO_SLOWER),
    ]:
        _compare(job, least, rounds=2 * ROUNDS - 1)
    for job in [
        *(jobs.fkkstrip(100, name) for name in jobs.FILTERS if name != "--normalize"),
        jobs.eign(20, biweight=6),
        jobs.moving_mute(),
        jobs.tvdafd(format="usp"),
        jobs.tvdafd(format="sgy"),
        jobs.pipeline(),
        jobs.pipeline(fused=True),
        jobs.ttds3d(16),
    ]:
        _compare(job)
    for job in jobs.on_a_tiny_file():
        _compare(job, rounds=12 * ROUNDS)
