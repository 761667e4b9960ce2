"""The two ways to filter a cube's time slices: `fkkstrip --slices`, and the legacy flow of five processes."""

from __future__ import annotations

import jobs
from timing import alternate, figure, heading, row, verdict

_LENGTHS = 3, 21, 61


def run() -> None:
    heading("a cube of 400 lines of 500 by 1000", "figure", "target")
    small, large = alternate(jobs.ttds3d(16).checked(), jobs.ttds3d(4096).checked(), rounds=3)
    figure("peak MB of `ttds3d -M16`", small.peak_mb, most=120)
    figure("its time over that with the cube in memory", small.over(large), most=3)
    four = jobs.five_processes(), jobs.bare_pipes(), jobs.slices(length=3), jobs.slices(length=3, piped=True)
    flow, bare, slices, piped = alternate(*(job.checked() for job in four), rounds=3)
    figure("seconds of the five-process flow, `-l3`", flow.seconds)
    figure("seconds of the same bytes through four bare pipes", bare.seconds)
    figure("time of the flow over that of `--slices -l3`", flow.over(slices), least=3)
    figure("peak MB of `--slices -l3` from a pipe", piped.peak_mb, most=250)


def every_filter() -> None:
    """Each cell has the seconds of `--slices` and of the flow, with the same filter."""
    heading("filter", *(f"`-l{length}`" for length in _LENGTHS), "peak MB")
    for name in jobs.FILTERS:
        cells, peak = [], 0.0
        for length in _LENGTHS:
            pair = jobs.slices(name=name, length=length), jobs.five_processes(name=name, length=length)
            slices, flow = alternate(*(job.checked() for job in pair), rounds=2)
            said = verdict(f"the flow's time over that of {pair[0].command}", flow.over(slices), least=1)
            cells.append(f"{slices.seconds:.1f} / {flow.seconds:.1f}" + " MISSED" * ("MISSED" in said))
            peak = max(peak, slices.peak_mb)
        verdict(f"peak MB of --slices {name}", peak, most=250)
        row(f"`{name}`" if name else "Bessel", *cells, f"{peak:.0f}")
