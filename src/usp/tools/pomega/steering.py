"""The factors exp(i 2 pi f p r) that undo each trace's travel time, for every frequency f and slowness p.

The slownesses are evenly spaced. Take them in runs of B: the factor for slowness number a B + b is then a coarse one
for a times a fine one for b. That makes the sum over traces a matrix product, and needs 2 sqrt(rays) factors a trace,
not `rays`. The frequencies are evenly spaced too, so each chunk of them takes its factors from those of the first.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from usp.tool import MEGABYTE
from usp.tool.work import Complexes, Floats

_CHUNK_ELEMENTS = 2**17  # frequencies are worked on in chunks that stay in the cache
_PRODUCT_COLUMNS = 8  # BLAS is fastest on a multiple of this
_MOST_KEPT_BYTES = 24 * MEGABYTE

Factors = tuple[slice, Complexes, Complexes]  # some of the frequencies; coarse and fine, as (a or b, frequency, trace)


class Steering:
    """The factors for one geometry and one scan.

    `seconds` has each trace's travel time at the first slowness, and then its step from one slowness to the next. They
    come as the bytes of float64, so that they can be a cache key.
    """

    def __init__(self, seconds: bytes, rays: int, bins: range, spacing_hz: float) -> None:
        self._fine = min(_PRODUCT_COLUMNS * -(-math.isqrt(rays) // _PRODUCT_COLUMNS), rays)
        self._coarse, self._bins, self._spacing_hz = -(-rays // self._fine), bins, spacing_hz
        firsts, steps = np.frombuffer(seconds).reshape(2, -1)
        self._seconds, self._traces = np.array([firsts, self._fine * steps, steps])[:, None], len(steps)
        self._may_keep = 8 * (self._coarse + self._fine) * len(bins) * len(steps) <= _MOST_KEPT_BYTES
        self._was_used = False
        self._kept: list[Factors] = []

    def factors(self) -> Iterable[Factors]:
        """They are kept once a second record has the same geometry, as most of a survey's have."""
        if self._was_used and self._may_keep and not self._kept:
            self._kept = list(self._new_factors())
        self._was_used = True
        return self._kept or self._new_factors()

    def _new_factors(self) -> Iterator[Factors]:
        bins, turns = self._bins, self._spacing_hz * self._seconds  # of the phase, for each bin of frequency
        chunk = min(max(1, _CHUNK_ELEMENTS // (self._traces * self._fine)), len(bins))
        within_chunk = phasors(np.arange(float(chunk))[:, None] * turns)
        at_first, to_next = (np.exp(2j * np.pi * count * turns) for count in (bins.start, chunk))
        for first in range(0, len(bins), chunk):
            start, coarse, fine = within_chunk[:, : len(bins) - first] * at_first.astype(np.complex64)
            at_first *= to_next
            yield slice(first, first + chunk), _powers(start, coarse, self._coarse), _powers(1, fine, self._fine)


steering_for = lru_cache(maxsize=2)(Steering)  # two, for shots from either end of a spread


def phasors(turns: Floats) -> Complexes:
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    result = np.empty(angles.shape, np.complex64)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result


def _powers(start: Complexes | int, factor: Complexes, count: int) -> Complexes:
    """start, start factor, start factor^2, ... along a new first axis."""
    powers = np.empty((count, *factor.shape), np.complex64)
    powers[0] = start
    known = 1
    while known < count:  # each pass doubles the powers that are known
        more = powers[known : 2 * known]
        np.multiply(powers[: len(more)], factor, out=more)
        known *= 2
        if known < count:
            factor = factor * factor
    return powers
