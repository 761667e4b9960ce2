"""The unbroken ridges of an image. Along a wave's ridge the wavenumber rises smoothly, however steep its velocity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from usp.tool.work import Floats, Integers
from usp.tools.pomega.picking.wavenumbers import WavenumberImage

_NOISE_POWER = 3.0  # F^2 / N, which random phases exceed once in twenty
_SEED_POWER = 2.0  # above chance
_SIDE_LOBE = 0.25  # of the strongest peak at a frequency; an even spread's side lobes reach 0.22
_SEED_SHARE = 0.4  # an uneven one's are higher, so a ridge must start from a peak of this share
_MOST_PEAKS = 6  # at a frequency, for each time that the image repeats itself
_LINK_LOBES = 0.3  # how far a peak may be from where the ridge was heading
_FLATTEST, _STEEPEST = 0.4, 5.0  # phase velocity over group velocity
_STALLED = 0.1  # by so much ln(wavenumber) falls behind the flattest wave where a ridge starts with leakage
_SLOPE_PEAKS = 4  # independent ones, from which the heading is taken
_LONGEST_GAP = 2  # independent frequencies
_CHANCE_POWER, _CONVINCING = 2.0, 20.0  # chance practically never piles up so much power above that along a ridge
_NEIGHBOURHOOD, _FEWEST_NEIGHBOURS = 0.1, 3  # a share of the frequency, or so many independent ones on each side
_STRAY_SHARE, _STRAY_LOBES = 0.015, 0.06  # a peak that is off its neighbours' line by more than both is dropped
_WEAKENED, _BEND_LOBES = 0.97, 0.15  # but one with this share of their coherence may be on a bend, and is allowed more
_NOTCH = 0.65  # one with less than this share is dropped wherever it is


class Ridge(NamedTuple):
    """Peaks in order of frequency."""

    rows: Integers  # of the image
    frequencies: Floats
    wavenumbers: Floats
    coherence: Floats

    @property
    def velocities(self) -> Floats:
        return self.frequencies / self.wavenumbers

    def part(self, chosen: Integers | np.ndarray) -> Ridge:
        return Ridge(self.rows[chosen], self.frequencies[chosen], self.wavenumbers[chosen], self.coherence[chosen])


def find_ridges(image: WavenumberImage) -> list[Ridge]:
    """Those that stand clear of chance, less their stray peaks."""
    peaks = find_peaks(image)
    power = image.power(peaks.coherence)
    starts = np.searchsorted(peaks.rows, np.arange(len(image.frequencies) + 1))
    is_free, ridges = np.ones(len(power), bool), []
    # Among many traces there are many trial wavenumbers, so the best few of them are high even in noise.
    chance = max(_CHANCE_POWER, float(np.log(image.traces / _MOST_PEAKS)))
    may_seed = peaks.coherence >= _SEED_SHARE * image.coherence.max(axis=1)[peaks.rows]
    for seed in np.argsort(-power, kind="stable")[: np.count_nonzero(power > chance + _SEED_POWER)]:
        if not may_seed[seed]:
            continue
        chain = [int(seed)]
        for direction in (1, -1):
            _extend(chain, direction, peaks, starts, is_free, image)
            chain.reverse()
        may_seed[chain] = False
        ridge = _without_leakage(peaks.part(np.sort(chain)), image)
        rise, run = (np.log(values[-1] / values[0]) for values in (ridge.wavenumbers, ridge.frequencies))
        excess = (image.power(ridge.coherence) - chance).sum() / image.oversampling
        if rise > _FLATTEST * run and excess > _CONVINCING:
            is_free[chain] = False  # only now, or a chain that comes to nothing would leave holes in a true ridge
            ridges.append(_without_strays(ridge, image))
    return ridges


def find_peaks(image: WavenumberImage) -> Ridge:
    """The peaks above noise and side lobes at every frequency, each at the top of the parabola through it."""
    before, top, after = image.coherence[:, :-2], image.coherence[:, 1:-1], image.coherence[:, 2:]
    heights = np.where((top > before) & (top >= after), top, 0)
    most = min(_MOST_PEAKS * int(image.wavenumbers[-1] * image.spacing + 0.9), heights.shape[1])
    least = np.maximum(np.partition(heights, -most, axis=1)[:, -most], _SIDE_LOBE * image.coherence.max(axis=1))
    rows, columns = np.nonzero((heights >= least[:, None]) & (heights > 0))
    is_clear = image.power(heights[rows, columns]) > _NOISE_POWER
    rows, columns = rows[is_clear], columns[is_clear]
    left, middle, right = (one[rows, columns].astype(np.float64) for one in (before, top, after))
    shifts = (left - right) / (2 * (left - 2 * middle + right))
    wavenumbers = image.wavenumbers[1] * (columns + 1 + shifts)
    return Ridge(rows, image.frequencies[rows], wavenumbers, np.minimum(middle - (left - right) * shifts / 4, 1))


def _extend(
    chain: list[int], direction: int, peaks: Ridge, starts: Integers, is_free: np.ndarray, image: WavenumberImage
) -> None:
    """Add peaks to the end of the chain, up or down in frequency, for as long as they carry on its heading."""
    memory, longest_gap = (round(count * image.oversampling) for count in (_SLOPE_PEAKS, _LONGEST_GAP))
    row = peaks.rows[chain[-1]] + direction
    while 0 <= row < len(image.frequencies) and abs(row - peaks.rows[chain[-1]]) <= longest_gap + 1:
        last, earlier = chain[-1], chain[-min(memory, len(chain))]
        slowness = peaks.wavenumbers[last] / peaks.frequencies[last]
        slopes = [slowness, _STEEPEST * slowness]
        if len(chain) > 2:
            rise, run = (one[last] - one[earlier] for one in (peaks.wavenumbers, peaks.frequencies))
            slopes = [min(max(rise / run, _FLATTEST * slowness), _STEEPEST * slowness)] * 2
        low, high = sorted(
            peaks.wavenumbers[last] + one * (image.frequencies[row] - peaks.frequencies[last]) for one in slopes
        )
        misses = [
            (max(low - peaks.wavenumbers[one], peaks.wavenumbers[one] - high), one)
            for one in range(starts[row], starts[row + 1])
            if is_free[one]
        ]
        if misses and min(misses)[0] < _LINK_LOBES * image.lobe:
            chain.append(min(misses)[1])
        row += direction


def _without_leakage(ridge: Ridge, image: WavenumberImage) -> Ridge:
    """A wave's lowest frequency leaks into the empty ones below it, where the wavenumber then stands still."""
    progress = np.log(ridge.wavenumbers) - _FLATTEST * np.log(ridge.frequencies)
    first = int(progress.argmin())
    is_leakage = progress[0] - progress[first] > _STALLED and np.ptp(ridge.wavenumbers[: first + 1]) < image.lobe
    return ridge.part(np.arange(first * is_leakage, len(progress)))


def _without_strays(ridge: Ridge, image: WavenumberImage) -> Ridge:
    """A notch in the source's spectrum, or another mode close by, pulls a few peaks off their neighbours' line."""
    frequencies, wavenumbers, kept = ridge.frequencies, ridge.wavenumbers, []
    for index, frequency in enumerate(frequencies):
        is_near = np.abs(ridge.rows - ridge.rows[index]) <= _FEWEST_NEIGHBOURS * image.oversampling
        near = np.flatnonzero(is_near | (np.abs(frequencies - frequency) <= _NEIGHBOURHOOD * frequency))
        half, miss = len(near) // 2, 0.0
        if half >= 2:  # the line is fitted by medians, so that the strays cannot pull it
            rise, run = (values[near[-half:]] - values[near[:half]] for values in (wavenumbers, frequencies))
            expected = np.median(wavenumbers[near] - np.median(rise / run) * (frequencies[near] - frequency))
            miss = abs(wavenumbers[index] - expected)
        strength = ridge.coherence[index] / np.median(ridge.coherence[near])
        lobes = _STRAY_LOBES if strength < _WEAKENED else _BEND_LOBES
        kept.append(strength >= _NOTCH and miss <= max(_STRAY_SHARE * wavenumbers[index], lobes * image.lobe))
    return ridge.part(np.flatnonzero(kept))
