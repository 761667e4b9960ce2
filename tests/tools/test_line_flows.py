"""Whole jobs on a made-up marine line, whose sea floor dips and whose fold tapers at both ends."""

import files
import numpy as np
import pytest
import seg2_files

import usp

TIMES = 4.0 * np.arange(600)
SHOT, CHANNEL = (index.ravel() for index in np.indices((40, 48)))
OFFSETS, CDP = 100 + 25 * CHANNEL, 1 + 2 * SHOT + CHANNEL
SEA_FLOOR = 400 + 0.8 * CDP
RECIPE = """
sisort -Nshots -D | bdnmo -cv1500 | recshift -Pseabed -d500 | rest -SWWDepDP -Oflat
ttds3d -Nflat -NDtxy -ODxyt | fkkstrip -l21 -i0.005 | ttds3d -NDxyt -ODtxy | hdrswap -N2flat |
rest -SWWDepDP -U | bdnmo -cv1500 -R -Oclean
"""


def event(times_ms, velocity):
    phases = (np.pi * 0.025 * (TIMES - np.hypot(times_ms, 1000 * OFFSETS / velocity)[:, None])) ** 2
    return (1 - 2 * phases) * np.exp(-phases)


@pytest.mark.parametrize("format", ["segy", "su", "usp"])
def test_the_recipe_for_multiples(job, format):
    primaries = 0.3 * event(1100, 2100) - 0.3 * event(1550, 2400)
    multiples = -0.5 * event(2 * SEA_FLOOR, 1500) + 0.25 * event(3 * SEA_FLOOR, 1500)
    job["in"] = files.segy(event(SEA_FLOOR, 1500) + primaries + multiples, fldr=1 + SHOT, cdp=CDP, offset=OFFSETS)
    job["seabed"] = f"1 {SEA_FLOOR.min()}\n{CDP.max()} {SEA_FLOOR.max()}\n"
    job.report(f"set -e; clean -Nin --format {format} -Oshots {RECIPE}")
    result = np.concatenate([record.samples[record.live] for record in usp.read(job.folder / "clean")])
    order = np.lexsort((OFFSETS, CDP))
    late = np.hypot(700, OFFSETS[order, None] / 1.5) < TIMES
    before, after = (np.sum(error[late] ** 2) for error in (multiples[order], result - primaries[order]))
    assert 10 * np.log10(before / after) > 3


def test_transposes_of_unequal_gathers_are_undone_and_equal_slices(job):
    job["in.su"] = files.su(files.noise(len(CDP), 12), fldr=1 + SHOT, cdp=CDP, offset=OFFSETS + SHOT % 3)
    job.run("sisort -Nin.su -D -Oflat.su")
    assert job.run("ttds3d -Nflat.su | ttds3d -NDxyt -ODtxy | hdrswap -N2flat.su") == job["flat.su"]
    job.report("ttds3d -Nflat.su | fkkstrip -l3 | ttds3d -NDxyt -ODtxy | hdrswap -N2flat.su -Oa.su")
    job.report("fkkstrip -Nflat.su --slices -l3 -Ob.su")
    assert job.load("a.su").samples == pytest.approx(job.load("b.su").samples, abs=1e-5)


def test_field_files_get_their_geometry_from_tables_and_are_stacked(job):
    offsets = 2.0 * np.arange(12) + 1 - 4 * np.arange(3)[:, None]
    for shot, own in enumerate(offsets):
        trace = np.exp(-(((np.arange(200) - np.hypot(100, own[:, None] / 0.4)) / 4) ** 2))
        job[f"{shot}.dat"] = seg2_files.write(trace, {"SAMPLE_INTERVAL": 0.001})
    job["shots.csv"] = "record,sx\n1,0\n2,4\n3,8\n"
    job["channels.csv"] = "trace,gx\n" + "".join(f"{1 + index},{1 + 2 * index}\n" for index in range(12))
    job.run(
        "usp convert *.dat --renumber | utop --table shots.csv --on record | "
        "utop --table channels.csv --on trace --set 'offset = gx - sx' | sisort -D | anmo -cv400 | stack -Oout.sgy"
    )
    assert job.load("out.sgy").samples.argmax(axis=1).tolist() == [100] * 16
    assert job.load("out.sgy").word("nhs") == [1, 1, 2, 2, *[3] * 8, 2, 2, 1, 1]
