"""This code against an earlier release, side by side. BASELINE_BIN names the folder of that release's commands."""

from __future__ import annotations

import os
import shlex

import jobs
from checks import Job
from timing import ROUNDS, Timing, alternate, heading, row, verdict

_NO_SLOWER = 0.95  # the least ratio that counts as the same speed


def _earlier(job: Job) -> str:
    return job.checked(before=f"PATH={shlex.quote(os.environ['BASELINE_BIN'])}:$PATH; ")


def _figures(own: Timing, other: Timing) -> tuple[str, str, str]:
    return f"{own.seconds:.3g}", f"{other.seconds:.3g}", f"{other.over(own):.2f}"


def _compare(job: Job, least: float = _NO_SLOWER, rounds: int = ROUNDS) -> None:
    own, other = alternate(job.checked(), _earlier(job), rounds=rounds)
    said = verdict(f"{job.command} over the baseline", other.over(own), least=least)
    row(f"`{job.command}`", *_figures(own, other), said)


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
    bare, flow = alternate(jobs.bare_flow().checked(), _earlier(jobs.five_processes()))
    row("copying the cube through the flow's pipes and scratch files", *_figures(bare, flow), "")
    for job in [
        *(jobs.fkkstrip(100, name) for name in jobs.FILTERS if name != "--normalize"),
        jobs.eign(20, biweight=6),
        jobs.moving_mute(),
        jobs.moving_pomega(),
        jobs.tvdafd(format="usp"),
        jobs.tvdafd(format="sgy"),
        jobs.pipeline(),
        jobs.pipeline(fused=True),
        jobs.ttds3d(16),
    ]:
        _compare(job)
    for job in jobs.on_a_tiny_file():
        _compare(job, rounds=12 * ROUNDS)
