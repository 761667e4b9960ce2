"""Slant stacks, which `taupf` makes and `taupr` undoes.

A record of a transform has one trace for each value of its axis, and then the record's own traces. Of those, each live
one has become a *carrier*: it is marked dead, and its first samples say what the way back needs besides its header.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from usp.tool.work import Axis, Complexes, Floats, Header, Mask, Record, fast_length

RAY_PARAMETER = Axis("ray parameter", "ms/{length}")
CARRIED = 6  # samples

_SIGNATURE = (7, 13)  # the first two samples of a carrier
_FACTORS_AT_ONCE = 2**19
_DAMPING = 1e-3  # as a share of the number of slopes or traces, whichever is more
_PASSES = 4


class Carried(NamedTuple):
    is_carrier: Mask
    offsets: Floats
    onsets: Floats  # the first sample after each trace's early mute


def make_carriers(record: Record, offsets: Floats) -> None:
    live, samples = record.live, record.samples
    kinds = record.stream.format.trace_codes(record), Header("StaCor", record.stream).read(record)
    facts = np.column_stack([np.tile(_SIGNATURE, (len(record), 1)), offsets, (samples != 0).argmax(axis=1), *kinds])
    samples[live] = np.pad(facts[live], ((0, 0), (0, samples.shape[1] - CARRIED)))
    record.mark_dead(live)


def open_carriers(record: Record) -> Carried:
    """Make the carriers live again."""
    *signature, offsets, onsets, codes, statics = record.samples[:, :CARRIED].T.astype(float)
    is_carrier = record.dead & (np.transpose(signature) == _SIGNATURE).all(axis=1)
    record.mark_live(is_carrier)
    for name, values in (("StaCor", statics), ("trid", codes))[: 1 if record.stream.format.is_usp else 2]:
        word = Header(name, record.stream)
        word.write(record, np.where(is_carrier, values, word.read(record)))
    return Carried(is_carrier, offsets[is_carrier], onsets[is_carrier])


class Slants:
    """The traces at `offsets` as a sum of plane waves, whose slopes are in ms for each unit of offset."""

    def __init__(self, offsets: Floats, slopes: Floats, samples: int, interval_ms: float) -> None:
        self._delays, self._samples = np.outer(offsets, slopes) / interval_ms, samples
        self._is_seen = np.abs(self._delays) < samples
        self._size = fast_length(samples + min(int(np.abs(self._delays).max()) + 1, samples))
        self.frequencies = np.fft.rfftfreq(self._size, interval_ms / 1000)

    def _factors(self, count: int) -> Iterator[tuple[slice, Complexes]]:
        """The (frequency, trace, slope) phase factors of the first `count` frequencies, a few at a time."""
        step = max(1, _FACTORS_AT_ONCE // self._delays.size)
        for first in range(0, count, step):
            bins = np.arange(first, min(first + step, count))
            angles = (-2 * np.pi * (bins[:, None, None] * self._delays / self._size % 1)).astype(np.float32)
            yield slice(first, first + len(bins)), (np.cos(angles) + 1j * np.sin(angles)) * self._is_seen

    def _spectra(self, traces: Floats) -> Complexes:
        return np.fft.rfft(traces, self._size).T[:, :, None]

    def _traces(self, spectra: list[Complexes]) -> Floats:
        return np.fft.irfft(np.concatenate(spectra)[:, :, 0].T, self._size)[:, : self._samples]

    def spread(self, waves: Floats, count: int | None = None) -> Floats:
        """The traces that the waves make."""
        spectra = self._spectra(waves)
        return self._traces([factors @ spectra[bins] for bins, factors in self._factors(count or len(spectra))])

    def summed(self, traces: Floats, band: Floats) -> Floats:
        """The plain sum along each slope. `band` has a weight for each of the `frequencies`."""
        spectra = self._spectra(traces) * band[:, None, None]
        return self._traces([factors.conj().mT @ spectra[bins] for bins, factors in self._factors(_count(band))])

    def solved(self, traces: Floats, band: Floats) -> Floats:
        """The waves that make the traces, by damped least squares.

        Cutting a solution to the traces' length spoils its fit, so what is then left over is solved for again.
        """
        wanted = self._traces([self._spectra(traces) * band[:, None, None]])
        waves, count = np.zeros((self._delays.shape[1], self._samples)), _count(band)
        for done in range(_PASSES):
            spectra = self._spectra(wanted - self.spread(waves, count) if done else wanted)
            waves += self._traces([_least_squares(factors, spectra[bins]) for bins, factors in self._factors(count)])
        return waves


def _count(band: Floats) -> int:
    return int(np.flatnonzero(band)[-1]) + 1


def _least_squares(factors: Complexes, spectra: Complexes) -> Complexes:
    """By the smaller of the two sets of equations that give the same answer."""
    (traces, slopes), adjoint = factors.shape[1:], factors.conj().mT
    damping = _DAMPING * max(traces, slopes) * np.eye(min(traces, slopes))
    if traces < slopes:
        return adjoint @ np.linalg.solve(factors @ adjoint + damping, spectra)
    return np.linalg.solve(adjoint @ factors + damping, adjoint @ spectra)
