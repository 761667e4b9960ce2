"""eign --fan on a real land line, whose reflections are far stronger near the source than beside the cone."""

import re

import numpy as np
import pytest

LINE = "data/east_texas_9shots.sgy"
INTERVAL_S = 0.002


def neighbours_product(first, second):
    """Noise that differs from trace to trace drops out of this, and flat reflections stay."""
    return np.sum(first[1:] * second[:-1] + first[:-1] * second[1:], dtype=float)


@pytest.mark.parametrize("records", [range(1, 10), range(1, 5), range(5, 10)], ids=str)
def test_the_flat_reflections_near_the_source_are_kept_and_the_ground_roll_is_not(real, records):
    done = real.attempt(f"eign -N{LINE} --fan auto -rs{records[0]} -re{records[-1]} -Llisting -Oout.sgy")
    assert "warning" not in done.stderr
    assert 1500 < int(re.search(r"fastest velocity is (\d+)", done.stderr)[1]) < 2500  # feet a second
    out = real.load("out.sgy")
    is_near = np.abs(out.word("offset"))[:, None] <= 1320
    before = real.load(LINE).samples[33 * (records[0] - 1) : 33 * records[-1]] * is_near
    after = out.samples * is_near

    def in_band(traces, low_hz, high_hz, start_s, end_s):
        hz = np.fft.rfftfreq(traces.shape[1], INTERVAL_S)
        passed = np.fft.irfft(np.fft.rfft(traces) * ((low_hz < hz) & (hz < high_hz)))
        return passed[:, round(start_s / INTERVAL_S) : round(end_s / INTERVAL_S)].astype(float)

    for window_s in ((0.87, 1.02), (1.28, 1.4), (1.66, 1.8)):
        was, now = (in_band(one, 20, 60, *window_s) for one in (before, after))
        assert neighbours_product(now, was) > 0.85 * neighbours_product(was, was)
    was, now = (in_band(one, 3, 14, 0.2, 1.6) for one in (before, after))
    assert 10 * np.log10(np.sum(was**2) / np.sum(now**2)) > 6
