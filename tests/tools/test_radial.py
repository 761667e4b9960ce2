"""dafd2d, fkrad and fkshape, on plane waves whose radii are known."""

import files
import numpy as np
import pytest

FORMATS = ["usp", "segy", "su"]


def wave(across, down):
    """So many cycles across 48 traces, and down 64 samples."""
    traces, samples = np.indices((48, 64))
    return np.cos(2 * np.pi * (across * traces / 48 + down * samples / 64) + 1)


def filtered(job, command, cube, format="usp"):
    return job.compute(f"fftxy --format {format} | {command} | fftxy -R --format su", cube).reshape(cube.shape)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("options", "gains"),
    [
        ("-b3 8 -b4 12", (1, 0, 0)),
        ("-b1 8 -b2 12", (0, 1, 1)),
        ("-b1 8 -b2 12 -b3 16 -b4 20", (0, 1, 0)),
        ("-b1 8 -b2 12 -b3 16 -b4 20 -diff", (1, 0, 1)),
        ("-b1 15 -b2 15 -b3 15 -b4 15", (0, 1, 0)),
        ("-b3 14 -b4 18", (1, 0.75, 0)),
    ],
)
def test_fkshape_weights_each_wave_by_its_bin(job, format, options, gains):
    waves = np.array([wave(3, 2), wave(-9, 16), wave(18, 24)])  # radii 0.07, 0.31 and 0.53: bins 4, 15 and 25 of 32
    expected = np.tensordot(gains, waves, 1)
    assert filtered(job, f"fkshape {options}", waves.sum(axis=0)[None], format)[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("options", "count", "peaks"), [("", 32, [4, 15]), ("-nbins20 -dx25 -dy50", 20, [3, 9])])
def test_fkrad_peaks_in_the_waves_bin(job, format, options, count, peaks):
    job["in"] = files.shots(np.array([wave(3, 2), wave(-9, 16)]))
    job.run(f"fftxy -Nin --format {format} | fkrad {options} -Oout")
    result = job.load("out", format.replace("segy", "sgy"))
    spectra = result.samples.reshape(2, count, -1)
    assert (spectra == spectra[:, :, :1]).all()
    assert (spectra[:, :, 0].argmax(axis=1) + 1).tolist() == peaks
    assert (spectra.min(), spectra.max()) == (0, 1)
    info = job.run("usp info out").decode()
    assert "radius" in info
    assert f"2 of {count} traces" in info


def test_fkrad_is_its_formula(job):
    record = files.noise(48, 64)
    radii = np.hypot(np.fft.fftfreq(48)[:, None], np.fft.fftfreq(64))
    powers = np.histogram(radii, 7, (0, 0.5**0.5 + 1e-12), weights=np.abs(np.fft.fft2(record)))[0] ** 2
    expected = np.log10(powers / powers.min())
    result = job.compute("fftxy --format su | fkrad -nbins7", np.array([record, 0 * record]))[:, 0]
    assert result == pytest.approx([*expected / expected.max(), *np.zeros(7)], abs=1e-5)


@pytest.mark.parametrize("format", FORMATS)
def test_dafd2d_has_its_gain_and_its_taper(job, format):
    waves = np.array([wave(0, 0), wave(-9, 16), wave(21, 0), wave(18, 24)])  # radii 0, 0.625, 0.875 and 1.06
    gains = np.array([0.5, 0.5 + 0.625**2, (0.5 + 0.875**2) / 2, 0])
    assert filtered(job, "dafd2d -exp2 -b0.5 -t25", waves, format) == pytest.approx(
        gains[:, None, None] * waves, abs=1e-4
    )


def test_phases_other_records_and_auxiliary_traces_are_kept(job):
    job["in"] = files.segy(files.noise(26, 21), fldr=np.repeat([1, 2], 13), trid=np.tile([6] + 12 * [1], 2))
    before = files.parse(job.run("fftxy -Nin --format segy | tee transform"), "sgy").samples
    after = files.parse(job.run("dafd2d -Ntransform -rs2 | tee changed"), "sgy").samples
    traces, half = np.array(before.shape) // 2
    assert (after[:traces] == before[:traces]).all()
    assert (after[:, half:] == before[:, half:]).all()
    result = files.parse(job.run("fftxy -R -Nchanged --format segy"), "sgy").samples
    assert (result[13] == files.noise(26, 21)[13]).all()


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("command", ["dafd2d", "fkrad", "fkshape -b3 3 -b4 5"])
def test_other_data_and_cut_transforms_are_refused(job, format, command):
    job["in"] = files.shots(np.array([wave(3, 2)] * 2))
    job.fail(f"{command} -Nin -Oout", 1, "fftxy")
    for cut in ("-ne40", "-e400"):
        if job.attempt(f"fftxy -Nin --format {format} | editt {cut} -Ocut").returncode == 0:
            job.fail(f"{command} -Ncut -Oout", 1, "fftxy")


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("", "low cut"),
        ("-b1 3", "together"),
        ("-b3 9 -b4 4", "reorder"),
        ("-b1 40 -b2 50", "1 to 32"),
        ("-e5", "lacks"),
    ],
)
def test_bad_trapezoids_get_one_line(job, options, phrase):
    job.run("fftxy -Oin", files.shots(wave(3, 2)[None]))
    job.fail(f"fkshape -Nin {options} -Oout", 2, phrase)
