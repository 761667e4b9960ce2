"""Each tool against its nearest Seismic Unix program, and fkkstrip against OpenCV."""

from __future__ import annotations

import shutil

import checks
import data
import jobs
from checks import Job
from timing import alternate, heading, row, verdict

RUNS_A_RECORD = 5  # a peer that takes one record a run is timed on so many


def on_single_records(peer: str, one_record: str) -> Job:
    return Job("(" + " && ".join([f"{peer} <{one_record}"] * RUNS_A_RECORD) + ") 2>peer.log", checks.some_traces)


def seismic_unix() -> None:
    heading("ours", "MB/s", "one thread", "peak MB", "peer", "its MB/s", "ratio", "target")
    bands = "sutvband tf=0,1,3 f=5,10,80,100 f=5,10,60,80 f=5,10,40,60"
    for ours, peer, one_record, least in [
        (jobs.bdmute(), "sumute xmute=10,1205 tmute=0.1,1.5 ntaper=25", None, 1.2),
        (jobs.tvdafd(), bands, None, 3),
        (jobs.pomega(), "suphasevel fv=100 dv=5 nv=200 fmax=50", data.shots(1), 30),
        (jobs.eign(), "susvdfilt numpp=5", data.shots(1), 80),
        (jobs.fkkstrip(), "suk1k2filter", data.panels(1), 4),
        (jobs.fkkstrip(length=3), "suk1k2filter", data.panels(1), 7),
    ]:
        (command, _, name), program = ours.command.rpartition(" -N"), peer.split()[0]
        theirs = on_single_records(peer, one_record) if one_record else Job(f"{peer} <{name}", checks.some_traces)
        size = data.megabytes(name)
        their_size = RUNS_A_RECORD * data.megabytes(one_record) if one_record else size
        commands = [ours.checked(), ours.checked(after=" --threads 1")]
        threaded, single, *others = alternate(*commands, *([theirs.checked()] if shutil.which(program) else []))
        against = ["not on PATH", "", ""]
        for other in others:
            ratio, rate = other.over(threaded) * size / their_size, their_size / other.seconds
            against = [f"{rate:.{int(rate < 100)}f}", f"{ratio:.3g}", verdict(ours.command, ratio, least=least)]
        verdict(f"peak MB of {command}", threaded.peak_mb, most=250)
        figures = size / threaded.seconds, size / single.seconds, threaded.peak_mb
        row(f"`{command}`", *(f"{one:.0f}" for one in figures), f"`{program}`", *against)


def opencv() -> None:
    heading("ours", "seconds", "peak MB", "OpenCV's seconds", "its peak MB", "ratio", "target")
    for ours, theirs, least in [
        (jobs.slices(length=21), jobs.opencv_on_survey(21), 2),
        (jobs.slices(length=3), jobs.opencv_on_survey(3), 0.75),
        (jobs.fkkstrip(length=3), jobs.opencv_on_panels(3), 0.75),
    ]:
        own, other = alternate(ours.checked(), theirs.checked())
        verdict(f"peak MB of {ours.command}", own.peak_mb, most=250)
        figures = (text for one in (own, other) for text in (f"{one.seconds:.2f}", f"{one.peak_mb:.0f}"))
        ratio = other.over(own)
        row(f"`{ours.command}`", *figures, f"{ratio:.2f}", verdict(f"{ours.command} over OpenCV", ratio, least=least))
