"""`eign --fan`: its time for a shot, how that grows, and its memory on a large shot."""

from __future__ import annotations

import os
import shlex
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

import checks
import files
import numpy as np
from timing import alternate, figure, heading

FASTEST = 900
_EIGN = f"eign --fan {FASTEST} --threads 1 -Llisting -N"
_ONE_THREAD = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1"
_SHOTS = 20
_LEAST_RATIO_DB = 6  # of the reflections to the output's error; the input has -15, and a mute 0
_INPUT_RATIO_DB = -15


class Spread(NamedTuple):
    """A split spread, and the peak frequency of its ground roll's fundamental mode."""

    traces: int
    samples: int
    spacing: int
    interval_ms: int = 4
    noise_hz: float = 12

    @property
    def offsets(self) -> np.ndarray:
        return self.spacing * (np.arange(self.traces) - self.traces // 2) + self.spacing // 2

    def parts(self) -> tuple[np.ndarray, np.ndarray]:
        """Reflections every 0.2 s, and three dispersive modes with a jitter from trace to trace."""
        rng, interval_s = np.random.default_rng(0), self.interval_ms / 1000
        distances, times = np.abs(self.offsets)[:, None], interval_s * np.arange(self.samples)
        reflections = np.zeros((self.traces, self.samples))
        for time in np.arange(0.3, times[-1], 0.2):
            squared = (np.pi * 30 * (times - np.hypot(time, distances / (2200 + 400 * time)))) ** 2
            reflections += rng.choice([-1, 1]) * (1 - 2 * squared) * np.exp(-np.minimum(squared, 50))

        length = self.samples + int(distances.max() / 250 / interval_s)  # so that the slowest waves do not wrap round
        hz, delays_s = np.fft.rfftfreq(length, interval_s), rng.normal(0.1, 0.0015, distances.shape)
        spectra = np.zeros((self.traces, len(hz)), complex)
        for ratio in (1, 1.4, 1.8):
            relative = hz / (ratio * self.noise_hz)
            seconds = delays_s + distances / (ratio * (300 + 180 * np.exp(-relative)))
            spectra += relative**2 * np.exp(-(relative**2) - 2j * np.pi * hz * seconds) / ratio**3
        noise = np.fft.irfft(spectra, length)[:, : self.samples] / np.sqrt(distances + 50)
        return reflections, noise * 10 ** ((_decibels(reflections, noise) - _INPUT_RATIO_DB) / 20)

    def file(self, count: int) -> str:
        name = f"fan-{'-'.join(map(str, self))}-{count}.su"
        if not Path(name).exists():
            samples, words = np.add(*self.parts()), {"dt": 1000 * self.interval_ms, "offset": self.offsets}
            Path(name).write_bytes(b"".join(files.su(samples, "=", fldr=one + 1, **words) for one in range(count)))
        return name

    def checked_ratio(self, count: int = 1) -> float:
        """The known reflections over the error of `eign`'s output, in dB, for the worst shot of a file."""
        reflections, _ = self.parts()
        shots = checks.output(_EIGN + self.file(count), "su", (count, self.traces, self.samples))
        ratio = min(_decibels(reflections, shot - reflections) for shot in shots)
        if not ratio >= _LEAST_RATIO_DB:
            raise SystemExit(f"{_EIGN}{self.file(count)}: the output is wrong, with a ratio of {ratio:.1f} dB")
        return ratio


def _decibels(signal: np.ndarray, error: np.ndarray) -> float:
    return float(10 * np.log10(np.square(signal).sum() / np.square(error).sum()))


def _seconds_a_shot(*cases: tuple[str, Spread]) -> list[float]:
    """A run on one shot is taken off a longer one, so that start-up does not hide the growth."""
    commands = [command + spread.file(count) for command, spread in cases for count in (1, 1 + _SHOTS)]
    timings = alternate(*commands, rounds=3)
    return [
        statistics.median(np.subtract(many.rounds, one.rounds)) / _SHOTS
        for one, many in zip(timings[::2], timings[1::2], strict=True)
    ]


def run() -> None:
    heading("`eign --fan`, with one thread", "figure", "target")
    # The wider spread is as long as the usual one, so that the cone holds the same share of it.
    usual, wide, long, large = Spread(120, 600, 16), Spread(480, 600, 4), Spread(120, 2400, 16), Spread(2000, 3000, 4)
    ratios = [spread.checked_ratio() for spread in (usual, wide, long, large)]
    for spread in (usual, wide, long):
        spread.checked_ratio(1 + _SHOTS)
    cases = [(_EIGN, spread) for spread in (usual, wide, long)]
    if peer := os.environ.get("GROUND_ROLL_PEER"):
        runner = [sys.executable, str(Path(__file__).with_name("fan_peer.py")), peer, str(FASTEST)]
        cases.append((f"{_ONE_THREAD} {shlex.join(runner)} ", usual))
    seconds, wider, longer, *peers = _seconds_a_shot(*cases)
    figure("seconds for a shot of 120 traces by 600 samples", seconds)
    figure(f"its signal-to-error ratio in dB, from {_INPUT_RATIO_DB} in the input", ratios[0], least=_LEAST_RATIO_DB)
    for other in peers:
        figure("time of the peer over that", other / seconds, least=2)
    figure("time at four times the traces over that", wider / seconds, most=5)
    figure("time at four times the samples over that", longer / seconds, most=5)
    (timing,) = alternate(_EIGN + large.file(1), rounds=1)
    figure("seconds for a shot of 2000 traces by 3000 samples", timing.seconds)
    figure("its peak MB", timing.peak_mb, most=1000)
