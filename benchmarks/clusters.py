"""`usp run` on running clusters of one and of two workers, so that their start-up is left out."""

from __future__ import annotations

import filecmp
import os
import subprocess

import data
from distributed import LocalCluster
from timing import alternate, figure, heading


def run() -> None:
    heading("`usp run 'tvdafd -Bboost'` on a cluster, 1100 shots (2.2 GB), to a file", "figure", "target")
    name = data.shots(1100)
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=1, **settings) as one, LocalCluster(n_workers=2, **settings) as two:

        def command(cluster: LocalCluster, source: str) -> str:
            return f"usp run 'tvdafd -Bboost' -N{source} -Oout.su --scheduler {cluster.scheduler_address}"

        runs = [(one, name), (two, name), (two, data.shots(110)), (one, "tiny.su"), (two, "tiny.su")]
        for cluster, source in runs:
            both = f"tvdafd -Bboost -N{source} -Oexpected.su && {command(cluster, source)}"
            subprocess.run(both, shell=True, check=True)
            if not filecmp.cmp("expected.su", "out.su", shallow=False):
                raise SystemExit(f"the cluster's output for {source} is not tvdafd's")
        os.remove("expected.su")
        single, double, tenth, *idle = alternate(*(command(*run) for run in runs), before="rm -f out.su")
    working = [timing.seconds - start.seconds for timing, start in zip((single, double), idle, strict=True)]
    figure("seconds to start the client and join", idle[1].seconds)
    figure("MB/s with one one-thread worker, start-up excluded", data.megabytes(name) / working[0])
    figure("speed with two workers over one, start-up excluded", working[0] / working[1], least=1.6)
    figure("speed with two workers over one, start-up included", single.over(double))
    figure("the client's peak MB", double.peak_mb)
    figure("that over its peak on a tenth of the data", double.peak_mb / tenth.peak_mb, most=1.1)
