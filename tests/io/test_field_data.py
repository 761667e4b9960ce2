"""Marks, factors and units that field data carry, and what other programs need of our output."""

import struct

import files
import numpy as np
import obspy
import pytest
import segyio

import usp

NOISE = files.noise(2, 12, 80)


@pytest.mark.parametrize("mark", [1e30, -1e32, 1e20, np.finfo("f4").max, -999.25, -9999])
@pytest.mark.parametrize("tool", ["fkkstrip -l3", "fftxy | fftxy -R --format su", "pomega -c100 -C900"])
def test_marks_for_undefined_count_as_zero(job, tool, mark):
    marked, zeroed = NOISE.copy(), NOISE.copy()
    for cube, value in ((marked, mark), (zeroed, 0)):
        cube[1, 2], cube[1, 7, :10] = value, value
    result = job.compute(tool, marked, warning="record 2, traces 3, 8: samples of")
    assert np.array_equal(result, job.compute(tool, zeroed))


def test_marks_do_not_spread_through_a_cube(job):
    cube = files.noise(8, 9, 6)
    line, bin = np.divmod(np.arange(72), 9)
    results = []
    for value, warning in ((1e30, "record 4, trace 5: samples of 1e+30"), (0, None)):
        cube[3, 4] = value
        data = files.segy(cube.reshape(72, 6), iline=line + 1, xline=bin + 1)
        results.append(job.run("fkkstrip --slices -l3", data, warning))
    assert results[0] == results[1]


def test_copying_keeps_the_marks(job):
    cube = NOISE.copy()
    cube[0, 0] = 1e30
    assert np.array_equal(job.through("editt | usp convert", cube), cube.reshape(24, 80))


def test_large_data_and_chance_values_are_no_marks(job):
    cube = NOISE * 1000
    cube[0, 0, 0] = -9999
    small, large = job.compute("fkkstrip -l3", cube), job.compute("fkkstrip -l3", cube * 2.0**70)
    assert np.allclose(large / 2.0**70, small, atol=1e-2)


@pytest.fixture
def weighted(job):
    powers, wave = np.arange(12) % 4, np.rint(1000 * np.sin(np.arange(64) / 3))
    job["in.sgy"] = files.segy(wave * 2.0 ** powers[:, None], dtype="i4", binary={3225: 2}, fldr=1, trwf=powers)
    return wave


@pytest.mark.parametrize("output", ["out.sgy", "out.usp", "out.su"])
def test_descale_applies_the_weighting_factors_once(job, weighted, output):
    job.run(f"usp convert in.sgy --descale -O{output} && clean -N{output} -Oagain.sgy && clean --descale <again.sgy")
    assert (job.load("again.sgy").samples == weighted).all()
    assert not any(job.load("again.sgy").word("trwf"))


def test_weighting_factors_that_are_not_applied_get_a_warning(job, weighted):
    job.run("fkkstrip -l3 -Nin.sgy", warning="different weighting factors")
    job.run("usp convert in.sgy -Oout.usp", warning=["different weighting factors", "so they are lost"])
    with pytest.warns(usp.UspWarning, match="descale=True applies"):
        next(usp.read(job.folder / "in.sgy"))
    assert (next(usp.read(job.folder / "in.sgy", descale=True)).samples == weighted).all()


@pytest.mark.parametrize("order", ["big", "little"])
def test_feet_survive_su(job, order):
    job["in.sgy"] = files.segy(NOISE[0], binary={3255: 2}, fldr=1, offset=np.arange(12))
    job.run(f"clean -Nin.sgy --format su --output-byte-order {order} | clean -Oout.sgy")
    assert job.load("out.sgy").field(3255, "h") == 2
    assert not any(job.load("out.sgy").word("trunit"))


@pytest.mark.parametrize(
    "command",
    [
        "USP_SU_BYTE_ORDER=big clean -Nin.sgy -Oout.su",
        "USP_SU_BYTE_ORDER=little usp convert in.sgy --output-byte-order big -Oout.su",
        "usp run 'clean | editt -re2 | clean' --output-byte-order big -Nin.sgy -Oout.su",
        "USP_SU_BYTE_ORDER=big usp run 'clean | editt -re2 | clean' --workers 1 -Nin.sgy -Oout.su",
    ],
)
def test_su_can_be_big_endian(job, command):
    job["in.sgy"] = files.shots(NOISE)
    job.run(command)
    with segyio.su.open(job.folder / "out.su", endian="big", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], NOISE.reshape(24, 80))
        assert file.attributes(segyio.su.offset)[:3].tolist() == [25, 50, 75]


def test_big_endian_su_comes_out_otherwise_only_with_a_warning(job):
    big = files.su(NOISE[0], ">", fldr=1)
    assert job.run("env -u USP_SU_BYTE_ORDER clean", big, "USP_SU_BYTE_ORDER") == files.su(NOISE[0], "<", fldr=1)
    assert job.run("USP_SU_BYTE_ORDER=little clean", big) == files.su(NOISE[0], "<", fldr=1)
    assert job.run("USP_SU_BYTE_ORDER=big clean", big) == big
    job.fail("USP_SU_BYTE_ORDER=xdr clean -Oout.su", 2, "big or little", input=big)


def test_segy_and_usp_can_change_their_order(job):
    binary = {3201: ("i", 70000), 3213: 12, 3255: 1, 3503: 1}
    big, little = (files.segy(NOISE[0], order, binary=binary, fldr=7) for order in "><")
    assert job.run("clean --output-byte-order big", little) == big
    assert job.run("clean --output-byte-order little", big) == little
    job.run("clean --output-byte-order little -Oout.usp", big)
    assert job.load("out.usp").order == "<"


def test_unassigned_bytes_of_su_are_no_time_scalar(job):
    for junk in (10016, 10, -100):
        job.run("clean -Oout.sgy", files.su(NOISE[0], fldr=1, delrt=4, sctrh=junk))
        with segyio.open(job.folder / "out.sgy", ignore_geometry=True) as file:
            assert file.samples[0] == 4


def test_coordinates_in_the_words_of_su_plots_get_a_warning(job):
    job.run("clean --format su", files.segy(NOISE[0], fldr=1, cdpx=6201972), "segyclean")


def test_counts_and_intervals_that_look_negative_get_a_warning(job):
    job.run("clean", files.segy(np.zeros((2, 32768))), "sample count, 32768, is over 32767")
    job.run("clean --interval 40", files.su(NOISE[0]), "interval in us, 40000, is over 32767")
    job.run("clean --interval 32.767", files.su(np.zeros((2, 32767))))


@pytest.mark.parametrize(("name", "format"), [("miniSEED", "MSEED"), ("SAC", "SAC")])
def test_earthquake_formats_are_named(job, name, format):
    obspy.Trace(files.noise(5000)).write(str(job.folder / "data"), format=format)
    job.fail("clean -Ndata -Oout.su", 1, name, "ObsPy")


@pytest.mark.parametrize("label", [b"", b"   1SD2.1RECORD".ljust(128)])
def test_segd_is_named(job, label):
    general = bytes.fromhex("0012 8058 000000000000 24 1123 101530 13") + struct.pack("15x")
    job.fail("cat | clean -Oout.su", 1, "SEG-D", "segdread", input=label + general + bytes(4000))


@pytest.mark.parametrize("junk", [0, 7])
def test_editt_refuses_a_junk_delay_by_record_and_trace(job, junk):
    is_junk = np.arange(12) == junk
    job["in.sgy"] = files.segy(NOISE[0], fldr=1, delrt=32000 * is_junk, sctrh=100 * is_junk)
    job.fail("editt -Nin.sgy -s0 -Oout.sgy", 1, f"3200000 ms (record 1, trace {junk + 1})")
