"""The suite against itself: filters, formats, growth, start-up and pipelines."""

from __future__ import annotations

import data
from peers import CASES
from timing import alternate, figure, heading


def filters() -> None:
    heading("filters, on the panels and shots", "figure", "target")
    panels, names = data.panels(100), ["-AM", "-AM -oa2", "-AM -oa3", *(f"-H -oh{kind}" for kind in range(1, 5))]
    bessel, *others = alternate(*(f"fkkstrip -N{panels} {name}" for name in ["", *names]), rounds=3)
    for name, timing in zip(names, others, strict=True):
        figure(f"time of `fkkstrip {name}` over the Bessel filter's", timing.over(bessel), most=6)
    wide = alternate(*(f"fkkstrip -N{panels} {name} -l{length}" for name in names[3:] for length in (21, 61)), rounds=3)
    figure(
        "time of `-H -l61` over `-H -l21`, the worst kind",
        max(b.over(a) for a, b in zip(wide[::2], wide[1::2], strict=True)),
        most=1.25,
    )
    plain, robust = alternate(
        *(f"eign -N{data.shots(200)} -C{cards} -Llisting" for cards in ("cards", "biweight")), rounds=3
    )
    figure("time of `eign` with the biweight over without", robust.over(plain), most=25)
    fixed, moving = alternate(*(f"bdmute -N{data.shots(1000)} -Mdiston -P{name}" for name in ("picks", "moving-picks")))
    figure("time of `bdmute` with another mute on each record over one for all", moving.over(fixed))
    figure("peak MB of any of these", max(one.peak_mb for one in (*others, *wide, robust)), most=250)


def formats() -> None:
    heading("formats", "figure", "target")
    native = data.shots(200)
    others = {
        "big-endian USP": data.converted(native, "shots.usp"),
        "IBM-float SEG-Y": data.converted(native, "shots.sgy", "--ibm"),
    }
    su, *timings = alternate(*(f"tvdafd -Bboost -N{name}" for name in (native, *others.values())))
    for name, timing in zip(others, timings, strict=True):
        figure(f"time of `tvdafd` on {name} over native SU", timing.over(su), most=1.5)


def growth() -> None:
    heading("ten times the records", "figure", "target")
    for case in CASES[:5]:
        few = 100 if case.make is data.shots else 20
        small, large = alternate(*(f"{case.command} -N{case.make(count)}" for count in (few, 10 * few)), rounds=3)
        tool = case.command.split()[0]
        figure(f"`{tool}`: memory grows by", large.peak_mb / small.peak_mb, most=1.1)
        figure(f"`{tool}`: time grows by", large.over(small), most=11)


def start() -> None:
    heading("start-up, over `python -c 'import numpy'`", "figure", "target")
    runs = {
        "bdmute -Ppicks -Mon": 2,
        "eign -Ctiny-cards -Llisting": 2,
        "pomega": 2,
        "fkkstrip -l3": 2,
        "fkkstrip": 2,
        "tvdafd -Bboost": 2,
    }
    numpy, manual, *timings = alternate(
        "python -c 'import numpy'", "eign '-?' 2>&1", *(f"{one} -Ntiny.su" for one in runs), rounds=15
    )
    figure("`eign '-?'`", manual.over(numpy), most=1)
    for (command, most), timing in zip(runs.items(), timings, strict=True):
        figure(f"`{command}` on a tiny file", timing.over(numpy), most=most)


def pipeline() -> None:
    heading("`bdmute | tvdafd | fkkstrip -l3`, on 1000 shots", "figure", "target")
    name, stages = data.shots(1000), ["bdmute -Ppicks -Mdiston", "tvdafd -Bboost", "fkkstrip -l3"]
    piped, single = (
        " | ".join(f"{stage}{option}" for stage in stages).replace("bdmute", f"bdmute -N{name}")
        for option in ("", " --threads 1")
    )
    default, one_each, fused = alternate(piped, single, f"usp run '{' | '.join(stages)}' -N{name}")
    figure("time with the default threads over one each", default.over(one_each), most=1)
    figure("time of the shell pipeline over `usp run`'s", default.over(fused), least=1)
    figure("MB/s of `usp run`", data.megabytes(name) / fused.seconds)
