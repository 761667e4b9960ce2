"""`usp info --check`, and the warnings of the filters, on shots with faults put in at known traces."""

import json

import files
import numpy as np
import pytest
from masw.sites import SPREAD, blow, su


def spoilt():
    samples = blow()
    samples[1], samples[3], samples[11] = 0, 7, -samples[11]
    samples[17] = samples[17].clip(-1, 1)
    samples[18] += 5
    samples[19, 400], samples[20, 300], samples[21, :5] = 500, np.nan, 1e30
    return samples


def check(job, data):
    found = json.loads(job.run("usp info --check --json", data))["check"]
    return {kind: {one["record"]: one["traces"] for one in its} for kind, its in found.items() if its}


def test_each_fault_is_listed_once_and_no_other(job):
    data = su(blow(seed=1)) + su(spoilt(), fldr=2)
    expected = {"dead": [2], "constant": [4], "reversed": [12], "clipped": [18], "biased": [19], "spiky": [20]}
    assert check(job, data) == {kind: {2: its} for kind, its in (expected | {"undefined": [21, 22]}).items()}
    assert (
        "  undefined: 2 traces in 1 record\n    record 2, traces 21-22\n" in job.run("usp info --check", data).decode()
    )


def test_faults_of_the_geometry(job):
    kept = np.delete(np.arange(24), [6, 7])
    assert check(job, su(blow()[kept], SPREAD[kept])) == {"after_gap": {1: [7]}}
    wrong = np.where(SPREAD == 52, 9999, SPREAD)
    assert check(job, su(blow(), source=5, offset=wrong)) == {
        "offset_disagrees": {1: [24]},
        "stray_offset_or_delay": {1: [24]},
    }


def test_weak_whole_numbers_are_not_clipped(job):
    assert check(job, su(np.rint(3 * blow(noise=0, peak_hz=6)))) == {}


@pytest.mark.parametrize("tool", ["fkkstrip -l3", "eign --train 1:12,1:100 -L/dev/null"])
def test_filters_across_the_traces_warn(job, tool):
    kept, signs = np.delete(np.arange(24), [6, 7]), np.where(SPREAD == 30, -1, 1)[:, None]
    job.process(tool, su(blow()[kept], SPREAD[kept]), "record 1, trace 7: after a gap")
    job.process(tool, su(blow() * signs), "record 1, trace 13: the polarity looks reversed")


def test_the_fan_filters_a_reversed_trace_as_if_it_were_not(job):
    signs, flow = np.where(SPREAD == 30, -1, 1)[:, None], "eign --fan 400 -L/dev/null"
    plain = files.parse(job.process(flow, su(blow())), "su").samples
    assert np.array_equal(files.parse(job.process(flow, su(blow() * signs), "trace 13"), "su").samples, plain * signs)
