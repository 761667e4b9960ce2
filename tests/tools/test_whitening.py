"""dafd and dctvf, on spikes and sines whose spectra are known."""

import files
import numpy as np
import pytest

TIMES, FREQUENCIES = 0.004 * np.arange(1000), np.fft.rfftfreq(1000, 0.004)
INSIDE = (FREQUENCIES >= 10) & (FREQUENCIES <= 80)


def band_pass(frequencies, low=5, high=93.75):
    return 1 / (1 + (low / frequencies) ** 8) / (1 + (frequencies / high) ** 8)


def coloured(*shape):
    """Noise whose amplitudes fall by 26 dB from 10 to 80 Hz."""
    return np.fft.irfft(np.fft.rfft(files.noise(*shape, 1000)) * np.exp(-FREQUENCIES * 3 / 70))


def spectrum(traces):
    """The mean amplitude in steps of 10 Hz from 15 to 75, without the band-pass."""
    mean = np.abs(np.fft.rfft(traces)).mean(axis=0)[60:300] / band_pass(FREQUENCIES[60:300])
    return mean.reshape(6, 40).mean(axis=1)


@pytest.mark.parametrize("format", files.FORMATS)
@pytest.mark.parametrize(
    ("options", "gain"),
    [
        ("", lambda f: f / np.sqrt(5 * 93.75)),
        ("-P -exp-0.5 --fref 30", lambda f: (f / 30) ** -0.5),
        ("-E -exp2", lambda f: np.exp(2 * f / 125)),
        ("-W -fr60 -wt12 -fr20 -wt-6", lambda f: 10 ** (np.clip(-6 + 18 * (f - 20) / 40, -6, 12) / 20)),
        ("-W -wfweights", lambda f: 10 ** (np.clip(-6 + 18 * (f - 20) / 40, -6, 12) / 20)),
    ],
)
def test_a_spike_shows_the_gain_and_no_phase(job, format, options, gain):
    job["weights"] = "Gain (dB),Frequency (Hz)\n12,60\n-6,20\n"
    spike = np.zeros((1, 1, 1000))
    spike[..., [0, 500]] = 1e-20, 1  # the first is so that nothing is muted
    result = np.fft.rfft(np.roll(job.compute(f"dafd {options}", spike, format)[0], -500))[INSIDE]
    assert result == pytest.approx(gain(FREQUENCIES[INSIDE]) * band_pass(FREQUENCIES[INSIDE]), rel=5e-3)


def test_a_power_is_tvdafd_with_one_point(job):
    job["table"], cube = "0 1.3\n", coloured(2, 6) * (TIMES > 0.3)
    np.testing.assert_array_equal(
        job.compute("dafd -exp1.3 -fl8 -fh70", cube), job.compute("tvdafd -Btable -fl8 -fh70", cube)
    )


@pytest.mark.parametrize(("command", "ripple"), [("dafd -F", 1.05), ("dafd -G", 1.25), ("dctvf", 1.25)])
def test_the_spectrum_is_flattened(job, command, ripple):
    levels = spectrum(job.compute(command, coloured(3, 20)))
    assert levels.max() < ripple * levels.min()


def test_flattening_is_one_operator_for_the_whole_data_set(job):
    record = coloured(20)
    first, second = job.compute("dafd -F", np.array([record, 5 * record])).reshape(2, 20, -1)
    assert second == pytest.approx(5 * first, abs=1e-4)


@pytest.mark.parametrize("size", [1e-25, 1, 1e25])
def test_dafd_keeps_the_envelope_and_dctvf_levels_it(job, size):
    cube = coloured(1, 40) * np.exp(-TIMES)

    def levels(traces):
        return np.sqrt(np.mean(traces.reshape(40, 5, 200).astype(float) ** 2, axis=(0, 2)))

    assert levels(job.compute("dafd -G", size * cube)) / size == pytest.approx(levels(cube), rel=0.1)
    assert levels(job.compute("dctvf", size * cube)) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("command", ["dafd -G -nf4", "dctvf -nf4"])
def test_two_sines_end_equal_though_one_fades(job, command):
    waves = np.sin(2 * np.pi * 20 * TIMES + 1) + 0.3 * np.exp(-TIMES / 2) * np.sin(2 * np.pi * 60 * TIMES)
    result = job.compute(f"{command} -fl10 -fh90", waves[None, None])[0]
    for part in (result[250:500], result[500:750]):
        low, high = np.abs(np.fft.rfft(part))[[20, 60]]
        assert high == pytest.approx(low, rel=0.3)


@pytest.mark.parametrize("command", ["dafd", "dafd -E", "dafd -W -fr9 -wt3", "dafd -F", "dafd -G", "dctvf"])
def test_mutes_dead_traces_and_the_rest_are_kept(job, command):
    cube = (coloured(2, 5) * (TIMES >= 0.4)).astype(np.float32)
    cube[1, 4] = 0
    result = job.compute(f"{command} -rs2 -ns2", cube, dead=np.arange(5) == 2).reshape(cube.shape)
    assert not result[..., :100].any()
    assert (result != cube).any(axis=2).tolist() == [[False] * 5, [False, True, False, True, False]]


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("dafd -P -E", "different modes"),
        ("dafd -W", "-wf"),
        ("dafd -fr10 -wt3", "give -W"),
        ("dafd -W -fr10 -fr20 -wt3", "as many"),
        ("dafd -W -wftwice", "line 2"),
        ("dafd -fxp2", "lacks"),
        ("dafd -fl100", "high cut"),
        ("dctvf -wl0.5", "in ms"),
        ("dctvf -fl50 -fh20", "swap"),
    ],
)
def test_bad_options_get_one_line(job, command, phrase):
    job["twice"] = "10 3\n10 4\n"
    job.fail(f"{command} -Oout", 2, phrase, input=files.shots(coloured(1, 2)))
