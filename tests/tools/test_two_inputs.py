"""vstak and vmult."""

import itertools

import files
import numpy as np
import pytest

FIRST, SECOND = files.noise(3, 4, 20), files.noise(3, 4, 20, seed=1)


def run(job, command, second, first=FIRST, formats=("sgy", "sgy")):
    job["one"], job["two"] = files.shots(first, formats[0]), files.shots(second, formats[1])
    return files.parse(job.run(f"cat one | {command} -N2 <(cat two)"), formats[0]).samples.reshape(first.shape)


@pytest.mark.parametrize("formats", itertools.product(files.FORMATS, repeat=2))
def test_a_difference_in_any_formats(job, formats):
    assert np.array_equal(run(job, "vstak -amp-1", SECOND, formats=formats), FIRST - SECOND)


def test_splices_panels_and_ranges(job):
    holes = np.where(FIRST > 0, FIRST, 0)
    assert np.array_equal(run(job, "vstak -splice", SECOND, holes), np.where(FIRST > 0, FIRST, SECOND))
    assert np.array_equal(run(job, "vstak -panel", SECOND[:, :1]), FIRST + SECOND[:, :1])
    expected = FIRST.copy()
    expected[1:, 1:3, 2:6] += SECOND[1:, 1:3, 2:6]
    assert np.array_equal(run(job, "vstak -rs2 -ns2 -ne3 -s8 -e20", SECOND), expected)


@pytest.mark.parametrize("part", [np.s_[:], np.s_[:, :1], np.s_[:1], np.s_[:1, :1]])
@pytest.mark.parametrize("format", ["sgy", "usp"])
def test_vmult_finds_the_shape(job, part, format):
    assert run(job, "vmult -amp2", SECOND[part], formats=("sgy", format)) == pytest.approx(2 * FIRST * SECOND[part])


def test_dividing_by_zero_gives_zero(job):
    assert np.array_equal(run(job, "vmult -D", 2.0 * (SECOND > 0)), FIRST / 2 * (SECOND > 0))


def test_fillers_need_no_partner(job):
    record = np.repeat([1, 2, 3], [2, 4, 3])
    job["in.sgy"] = files.segy(files.noise(9, 20), fldr=record, offset=10 + np.arange(9))
    job.run("clean -Nin.sgy -Oin.usp")
    for first, second in itertools.permutations(("in.sgy", "in.usp")):
        job.run(f"vstak -N1{first} -N2{second} -amp-1 -Oout.sgy")
        assert not job.load("out.sgy").samples.any()


@pytest.mark.parametrize("tool", ["vstak", "vmult"])
@pytest.mark.parametrize(
    ("shape", "phrase"),
    [((2, 4, 20), "8 traces"), ((4, 4, 20), "16 traces"), ((2, 6, 20), "12 traces"), ((3, 4, 21), "21 samples")],
)
def test_other_shapes_are_refused(job, tool, shape, phrase):
    job["one"], job["two"] = files.shots(FIRST), files.shots(files.noise(*shape))
    job.fail(f"{tool} -N1one -N2two -Oout", 1, phrase, "one has", "two has")
