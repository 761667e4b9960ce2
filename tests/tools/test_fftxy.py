"""fftxy against NumPy's transform, and the way back through every format."""

import json
import struct

import files
import numpy as np
import pytest

import usp

NAMES = {"usp": "usp", "sgy": "segy", "su": "su"}


def laid_out(samples, nx, ny):
    """The complex transform in the manual's layout."""
    spectrum = np.fft.fft2(samples.astype(float), (nx, ny)) / (nx * ny)
    return spectrum[np.ix_((np.arange(nx) - nx // 2) % nx, (ny // 2 - np.arange(ny)) % ny)]


def survey(format, lengths=(11, 11, 11), samples=21, **layout):
    """Shots with words that USP lacks, fractional coordinates, and a dead trace at the start of two records."""
    record = np.repeat(np.arange(len(lengths)), lengths)
    trace = np.concatenate([np.arange(length) for length in lengths])
    values, dead = files.noise(len(trace), samples), (trace == 0) & (record < 2)
    if format == "usp":
        words = {"RecNum": 100 + record, "DstSgn": 25 * trace, "SoPtNm": trace + 7, "StaCor": np.where(dead, 30000, 12)}
        return files.usp(values.reshape(len(lengths), -1, samples), delay=-8.0, **words), dead
    words = {"fldr": 70000 + record, "ep": 5 + record, "tracl": 900 + np.arange(len(trace)), "offset": 25 * trace + 5}
    words |= {"scalco": -100, "gx": 2500 * trace + 537, "sx": 37, "delrt": -8 * ~dead, "trid": 1 + dead, "sstat": 3}
    return {"sgy": files.segy, "su": files.su}[format](values, **words | layout), dead


def assert_restored(result, original, dead):
    np.testing.assert_array_equal(result.headers, original.headers)
    expected = original.samples * ~dead[:, None]
    np.testing.assert_allclose(result.samples, expected, rtol=0, atol=1e-5 * np.abs(expected).max())
    assert not result.samples[dead].any()


@pytest.mark.parametrize(
    ("shape", "filled"),
    [((12, 20), (12, 20)), ((14, 23), (15, 24)), ((7, 25), (8, 25)), ((9, 13), (9, 15)), ((1, 1), (1, 1)),
     ((2, 2), (2, 2)), ((1, 3), (1, 3)), ((310, 499), (320, 500))],
)  # fmt: skip
def test_it_is_the_transform_of_the_zero_filled_record_and_goes_back(job, shape, filled):
    cube, (nx, ny) = files.noise(1, *shape), filled
    stored = job.process("fftxy", files.usp(cube))
    result, expected = files.parse(stored, "usp"), laid_out(cube[0], nx, ny)
    assert result.samples.shape == (nx, 2 * ny)
    amplitudes, phases = result.samples[:, :ny], result.samples[:, ny:]
    np.testing.assert_allclose(amplitudes * np.exp(1j * phases), expected, rtol=0, atol=2e-6 * np.abs(expected).max())
    assert np.abs(phases).max() <= np.float32(np.pi)
    assert (result.field(8, "2s"), result.field(108, "h"), result.field(680, "h")) == (b"kk", *shape)
    np.testing.assert_allclose(files.parse(job.process("fftxy -R", stored), "usp").samples, cube[0], atol=1e-5)


@pytest.mark.parametrize(("nx", "ny"), [(16, 30), (15, 27)])
def test_a_cosine_is_two_spikes_of_half_its_amplitude(job, nx, ny):
    x, y = np.ogrid[:nx, :ny]
    wave = 6 * np.cos(2 * np.pi * (2 * x / nx + 5 * y / ny) + 0.5)
    result = files.parse(job.process("fftxy", files.usp(wave[None])), "usp").samples
    expected = np.zeros((nx, ny))
    expected[nx // 2 + 2, ny // 2 - 5] = expected[nx // 2 - 2, ny // 2 + 5] = 3
    np.testing.assert_allclose(result[:, :ny], expected, atol=1e-5)
    assert result[nx // 2 + 2, ny + ny // 2 - 5] == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize("format", files.FORMATS)
def test_a_pipe_gives_back_every_header(job, format):
    job[f"in.{format}"], dead = survey(format)
    job.run(f"cat in.{format} | fftxy | fftxy -R -Oout.{format}")
    result, original = job.load(f"out.{format}"), job.load(f"in.{format}")
    assert_restored(result, original, dead)
    if format == "sgy":
        assert (
            result.file_header[:3212] + result.file_header[3214:]
            == original.file_header[:3212] + original.file_header[3214:]
        )
    if format == "usp":
        assert [result.field(*place) for place in ((48, "i"), (56, "i"), (60, "i"), (160, "f"))] == [11, 4, 21, -8]


@pytest.mark.parametrize("lengths", [(11, 11, 11), (7, 13, 4)])
@pytest.mark.parametrize("route", ["segy", "su", "usp segy", "usp su usp", "segy usp su", "su segy usp"])
@pytest.mark.parametrize("format", ["sgy", "su"])
def test_the_way_back_works_after_any_conversions(job, format, route, lengths):
    stored, dead = survey(format, lengths)
    first, *others = route.split()
    transform = job.process(f"fftxy --format {first}", stored)
    for name in others:
        job["transform"] = transform
        usp.write(job.folder / "converted", usp.read(job.folder / "transform"), format=name)
        transform = job["converted"]
    job["transform"] = transform
    nx = {11: 12, 13: 15}[max(lengths)]
    assert [(len(one.samples), one.live.all()) for one in usp.read(job.folder / "transform")] == [(nx, True)] * 3
    result = files.parse(job.process(f"fftxy -R --format {NAMES[format]}", transform), format)
    assert_restored(result, files.parse(stored, format), dead)


@pytest.mark.parametrize("middle", ["segy", "su"])
def test_usp_data_come_back_from_another_format(job, middle):
    stored, dead = survey("usp")
    result, original = (
        files.parse(job.process(f"fftxy --format {middle} | fftxy -R", stored), "usp"),
        files.parse(stored, "usp"),
    )
    for name in ("RecNum", "TrcNum", "DstSgn", "StaCor"):
        assert result.word(name) == original.word(name)
    assert (result.field(56, "i"), result.field(160, "f")) == (4, -8)
    np.testing.assert_allclose(result.samples, original.samples * ~dead[:, None], atol=1e-5)


def test_the_delay_is_not_taken_from_a_trace_that_was_dead(job):
    job["transform"] = job.process("fftxy --format segy", survey("sgy")[0])
    usp.write(job.folder / "transform.usp", usp.read(job.folder / "transform"))
    assert job.load("transform.usp").field(160, "f") == -8


@pytest.mark.parametrize("middle", ["usp", "segy"])
def test_going_back_to_usp_is_a_conversion(job, middle):
    job["in.sgy"], _ = survey("sgy", (7, 13, 4))
    rounded = ["PrRcNm holds", "RecNum holds", "whole units"]
    converted = files.parse(job.process("clean -Z --format usp", job["in.sgy"], rounded), "usp")
    result = files.parse(job.process(f"fftxy --format {middle} | fftxy -R", job["in.sgy"], rounded), "usp")
    np.testing.assert_array_equal(result.headers, converted.headers)
    np.testing.assert_allclose(result.samples, converted.samples, atol=1e-5)
    assert result.field(160, "f") == -8
    assert not any("packed" in entry for entry in result.history)


def test_auxiliary_traces_delays_and_little_endian_headers_come_back(job):
    codes = np.array([1, 6, 1, 3, 11, 1, 1])
    stored = files.segy(files.noise(7, 10), "<", fldr=1, trid=codes, delrt=4 * np.arange(7), offset=np.arange(7))
    result = job.process("fftxy | fftxy -R --format segy", stored, "different delays")
    assert_restored(files.parse(result, "sgy"), files.parse(stored, "sgy"), np.zeros(7, bool))


@pytest.mark.parametrize("middle", NAMES.values())
def test_auxiliary_traces_pass_a_filter_unchanged_and_stay_out_of_it(job, middle):
    codes, samples = np.array([4, 6, *[1] * 10, 1, *[1] * 10, 6]), files.noise(24, 32)
    job["polygon"] = "1 1 1\n1 12 1\n1 12 12\n1 1 12\n"
    results = []
    for gain in (1000, 0):
        loud = samples * np.where(codes == 1, 1, gain)[:, None].astype("f4")
        job["in.sgy"] = files.segy(loud, fldr=1 + np.arange(24) // 12, tracf=1 + np.arange(24) % 12, trid=codes)
        job.run(f"fftxy -Nin.sgy --format {middle} | polymute -Ppolygon | fftxy -R -Oout.sgy")
        assert np.array_equal(job.load("out.sgy").samples[codes != 1], loud[codes != 1])
        results.append(job.load("out.sgy").samples[codes == 1])
    assert np.array_equal(*results)
    assert not np.allclose(results[0], samples[codes == 1], atol=0.1)


def test_auxiliary_traces_that_a_pipe_has_no_room_for_get_a_warning(job):
    data = files.su(files.noise(600, 8), fldr=1 + np.arange(600) // 6, trid=np.where(np.arange(600) == 8, 6, 1))
    job.run("cat | fftxy --key fldr", data, "record 2, trace 3: auxiliary")


def test_gaps_in_the_spread_get_a_warning(job):
    offsets = 10 * np.delete(np.arange(1, 25), [9, 10, 17])
    job.process("fftxy", files.su(files.noise(21, 8), fldr=1, offset=offsets), "record 1, traces 10, 16: after a gap")


@pytest.mark.parametrize("format", ["sgy", "su"])
def test_python_keeps_the_headers_that_the_commands_keep(job, format):
    job[f"in.{format}"], _ = survey(format)
    job.run(f"fftxy -Nin.{format} | tee there | fftxy -R -Oshell.{format}")
    for flow, source in (("fftxy | fftxy -R", f"in.{format}"), ("fftxy -R", "there")):
        usp.write(job.folder / f"python.{format}", usp.process(flow, job.folder / source))
        assert np.array_equal(job.load(f"python.{format}").headers, job.load(f"shell.{format}").headers)


def test_a_header_too_full_to_pack_keeps_what_usp_has(job):
    stored = bytearray(files.su(files.noise(4, 10), fldr=3, offset=[5, 6, 7, 8]))
    stored[280 + 40 : 280 + 108], stored[280 + 118 : 280 + 240] = b"\1" * 68, b"\1" * 122
    job["full.su"] = bytes(stored)
    assert "--format su keeps them all" in job.report("fftxy -Nfull.su --key fldr | fftxy -R -Oout.su")
    assert job.load("out.su").word("offset") == [5, 6, 7, 8]


def test_a_stated_delay_on_the_way_wins(job):
    result = job.process("fftxy | fftxy -R --delay 20 --format segy", survey("sgy")[0])
    assert set(files.parse(result, "sgy").word("delrt")) == {20}


def test_time_slices_keep_the_interval_and_delay(job):
    cube = files.noise(7, 11, 5)
    flow = "ttds3d | fftxy | fftxy -R | ttds3d -NDxyt -ODtxy"
    result = files.parse(job.process(flow, files.usp(cube, interval=250, unit=1e-6, delay=1500.0)), "usp")
    assert (result.field(56, "i"), result.unit, result.field(160, "f")) == (250, pytest.approx(1e-6), 1500)
    np.testing.assert_allclose(result.samples, cube.reshape(-1, 5), atol=1e-5)


@pytest.mark.parametrize("middle", ["usp", "segy", "su"])
def test_spectra_are_spectra_again(job, middle):
    job["out.su"] = job.process(
        f"fftxy --format {middle} | fftxy -R --format su",
        files.su(files.noise(7, 9), fldr=1, trid=118, d1=0.48828125, dt=488),
        "spectra",
    )
    record = next(usp.read(job.folder / "out.su"))
    assert (record.axes[1], record.interval_ms) == ("Frequency (Hz)", 0.48828125)


def test_sizes_beyond_sixteen_bits_come_back(job):
    cube = files.noise(1, 2, 40001)
    np.testing.assert_allclose(job.compute("fftxy | fftxy -R", cube, "usp"), cube[0], atol=1e-5)


def test_records_outside_the_range_are_dropped(job):
    stored, _ = survey("su", (7, 13, 4, 5))
    result = files.parse(job.process("fftxy -rs2 | fftxy -R -rs2 -re2 --format su", stored), "su")
    assert result.word("fldr") == [70002] * 4
    np.testing.assert_allclose(result.samples, files.parse(stored, "su").samples[20:24], atol=1e-5)


def test_a_pipe_of_growing_records_needs_their_length(job):
    job["in.su"], dead = survey("su", (7, 13, 4))
    job.fail("cat in.su | fftxy -Oout", 1, "record 2 has 13 traces", "--traces")
    job.run("cat in.su | fftxy --traces 13 | fftxy -R -Oout.su")
    assert_restored(job.load("out.su"), job.load("in.su"), dead)


def test_the_round_trip_on_workers(job):
    job["in.sgy"], dead = survey("sgy", (7, 13, 4))
    job.run('usp run "fftxy --format segy | fftxy -R" -Nin.sgy -Oout.sgy --workers 1')
    assert_restored(job.load("out.sgy"), job.load("in.sgy"), dead)


@pytest.mark.parametrize("shape", [(8, 12), (9, 15)])
def test_an_asymmetric_transform_gives_its_real_part(job, shape):
    nx, ny = shape
    job["transform"] = job.process("fftxy", files.usp(files.noise(1, nx, ny)))
    record = next(usp.read(job.folder / "transform"))
    record.samples[:, :ny] *= np.random.default_rng(1).random(shape)
    spectrum = np.zeros(shape, complex)
    places = np.ix_((np.arange(nx) - nx // 2) % nx, (ny // 2 - np.arange(ny)) % ny)
    spectrum[places] = record.samples[:, :ny] * np.exp(1j * record.samples[:, ny:])
    with pytest.warns(usp.UspWarning, match="no longer symmetric"):
        (result,) = usp.process("fftxy -R", record)
    np.testing.assert_allclose(result.samples, np.fft.ifft2(spectrum).real * nx * ny, atol=1e-5)


def test_what_is_no_whole_transform_is_refused(job):
    job["in.usp"] = files.usp(files.noise(1, 8, 12))
    job.fail("fftxy -R -Nin.usp -Oout", 1, "not a transform")
    job["transform"] = job.process("fftxy", job["in.usp"])
    with pytest.raises(usp.DataError, match="a transform already"):
        job.process("fftxy", job["transform"])
    job["picks"] = "1 1 60\n"
    with pytest.raises(usp.DataError, match="do not cut"):
        job.process("bdmute -Ppicks -Moff -rp0 -ne5 | fftxy -R", job["transform"])
    unsized = bytearray(job["in.usp"])
    unsized[12:14] = b"kk"
    with pytest.raises(usp.DataError, match="OrNTRC and OrNSMP"):
        job.process("fftxy -R", bytes(unsized))


def test_a_transform_with_only_the_words_of_usp_goes_back(job):
    samples = files.noise(7, 11)
    spectrum = laid_out(samples, 8, 16)
    stored = bytearray(files.usp(np.hstack([np.abs(spectrum), np.angle(spectrum)])[None]))
    stored[12:14], stored[112:114], stored[684:686] = b"kk", struct.pack(">h", 7), struct.pack(">h", 11)
    np.testing.assert_allclose(files.parse(job.process("fftxy -R", bytes(stored)), "usp").samples, samples, atol=1e-5)


def test_info_and_pictures_show_wavenumbers(job):
    job["transform"] = job.process("fftxy", survey("sgy")[0])
    facts = json.loads(job.run("usp info --json transform"))
    assert [axis["quantity"] for axis in facts["axes"].values()] == ["wavenumber ky", "wavenumber kx"]
    assert (facts["transform"]["origin"], facts["transform"]["first_samples"]) == ({"trace": 7, "sample": 13}, 21)
    axes = next(usp.read(job.folder / "transform")).plot().axes[0]
    assert axes.get_xlabel().startswith("Wavenumber kx")
    assert axes.images[0].get_extent() == pytest.approx([-6.5 / 12, 5.5 / 12, -11.5 / 24, 12.5 / 24])
    job.process("fftxy -R --format su --plot back.png", job.process("fftxy --traces 12", survey("sgy")[0]))
    assert job["back.png"].startswith(b"\x89PNG")
