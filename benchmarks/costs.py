"""The suite against itself: filters, formats, growth, start-up and pipelines."""

from __future__ import annotations

import data
import jobs
from checks import Job
from timing import Timing, alternate, figure, heading, row, verdict


def _timed(*all_jobs: Job, rounds: int = 3) -> list[Timing]:
    return alternate(*(job.checked() for job in all_jobs), rounds=rounds)


def filters() -> None:
    heading("filters, on the panels and shots", "figure", "target")
    bessel, *others = _timed(*(jobs.fkkstrip(100, name) for name in jobs.FILTERS))
    for name, timing in zip(jobs.FILTERS[1:], others, strict=True):
        figure(f"time of `fkkstrip {name}` over the Bessel filter's", timing.over(bessel), most=6)
    means = [name for name in jobs.FILTERS if name.startswith("-H")]
    wide = _timed(*(jobs.fkkstrip(100, name, length) for name in means for length in (21, 61)))
    figure(
        "time of `-H -l61` over `-H -l21`, the worst kind",
        max(b.over(a) for a, b in zip(wide[::2], wide[1::2], strict=True)),
        most=1.25,
    )
    plain, robust = _timed(jobs.eign(), jobs.eign(biweight=6))
    figure("time of `eign` with the biweight over without", robust.over(plain), most=25)
    fixed, moving = _timed(jobs.bdmute(), jobs.moving_mute(), rounds=5)
    figure("time of `bdmute` with another mute on each record over one for all", moving.over(fixed))
    figure("peak MB of any of these", max(one.peak_mb for one in (*others, *wide, robust)), most=250)


def formats() -> None:
    heading("formats", "figure", "target")
    su, *others = _timed(*(jobs.tvdafd(format=format) for format in ("su", "usp", "sgy")), rounds=5)
    for name, timing in zip(("big-endian USP", "IBM-float SEG-Y"), others, strict=True):
        figure(f"time of `tvdafd` on {name} over native SU", timing.over(su), most=1.5)


def growth() -> None:
    heading("at ten times the records", "memory grows by", "time grows by")
    for name, job, few in [
        ("`bdmute`", jobs.bdmute, 100),
        ("`tvdafd`", jobs.tvdafd, 100),
        ("`pomega`", jobs.pomega, 100),
        ("`eign`", jobs.eign, 100),
        ("`fkkstrip`", jobs.fkkstrip, 20),
        ("`fkkstrip --slices`", jobs.slices, 80),
        ("the five-process flow", jobs.five_processes, 80),
    ]:
        small, large = _timed(job(few), job(10 * few))
        memory, time = large.peak_mb / small.peak_mb, large.over(small)
        verdict(f"growth of the memory of {name}", memory, most=1.1)
        verdict(f"growth of the time of {name}", time, most=11)
        row(name, f"{memory:.2f}", f"{time:.1f}")


def start() -> None:
    heading("start-up, over `python -c 'import numpy'`", "figure", "target")
    tiny = jobs.on_a_tiny_file()
    commands = "python -c 'import numpy'", "eign '-?' 2>&1 | grep usage", *(job.checked() for job in tiny)
    numpy, manual, *timings = alternate(*commands, rounds=15)
    figure("`eign '-?'`", manual.over(numpy), most=1)
    for job, timing in zip(tiny, timings, strict=True):
        figure(f"`{job.command}`", timing.over(numpy), most=2)


def pipeline() -> None:
    heading("`bdmute | tvdafd | fkkstrip -l3`, on 1000 shots", "figure", "target")
    default, one_each, fused = _timed(
        jobs.pipeline(), jobs.pipeline(option=" --threads 1"), jobs.pipeline(fused=True), rounds=5
    )
    figure("time with the default threads over one each", default.over(one_each), most=1)
    figure("time of the shell pipeline over `usp run`'s", default.over(fused), least=1)
    figure("MB/s of `usp run`", data.megabytes(data.shots(1000)) / fused.seconds)
