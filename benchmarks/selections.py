"""editt on a 2 GB USP file, which is deleted afterwards."""

from __future__ import annotations

from pathlib import Path

import checks
import data
import files
from checks import Job
from timing import alternate, figure, heading

_NAME = "selections.usp"
_SHAPE = 500, 1000, 1000


def _write() -> None:
    records, traces, samples = _SHAPE
    distinct = [files.usp(data.panel(number)[None], records=records) for number in range(7)]
    size = traces * (260 + 4 * samples)
    with open(_NAME, "wb") as file:
        file.write(distinct[0][:-size])
        for number in range(1, records + 1):
            file.write(distinct[number % 7][-size:])


def run() -> None:
    heading("`editt` on a USP file of 500 panels (2.1 GB)", "figure", "target")
    count = _SHAPE[0]
    jobs = [
        Job(f"editt -N{_NAME} -rs{count}", checks.records(1, lambda _: data.panel(count), 0, "usp")),
        Job(f"editt -N{_NAME} -R0-1", checks.records(count, lambda number: data.panel(count + 1 - number), 0, "usp")),
        Job(
            f"editt -N{_NAME} --key none -T0-1 -s400",
            checks.records(count, lambda number: data.panel(count + 1 - number)[::-1, 100:], 0, "usp"),
        ),
        Job(
            f"cat {_NAME} | editt --key none -T02 --format su",
            checks.records(count, lambda number: data.panel(number)[::2], 0),
        ),
    ]
    try:
        _write()
        last, backwards, as_one, piped = alternate(*(job.checked() for job in jobs), rounds=3)
    finally:
        Path(_NAME).unlink(missing_ok=True)
    figure("seconds to take the last record", last.seconds, most=1)
    figure("its peak MB", last.peak_mb, most=250)
    figure("seconds to take all the records backwards", backwards.seconds)
    figure("its peak MB", backwards.peak_mb, most=250)
    figure("peak MB to reverse the traces, taken as one record", as_one.peak_mb, most=250)
    figure("peak MB to take every other trace of that record from a pipe", piped.peak_mb, most=250)
