"""Slant stacks, which `taupf` makes and `taupr` undoes.

A record of a transform has one trace for each value of its axis, and then the record's own traces. Of those, each live
one has become a *carrier*: it is marked dead, and its first samples say what the way back needs besides its header.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from usp.methods.windows import early_mute, window_sums
from usp.tool.work import Axis, Complexes, Floats, Header, Mask, Record, fast_length

RAY_PARAMETER = Axis("ray parameter", "ms/{length}")
MOVEOUT = Axis("moveout", "ms")  # at the gather's greatest absolute offset
FEWEST_SAMPLES = 8  # in which a carrier has room for what it holds

_SIGNATURE = (7, 13)  # the first two samples of a carrier
_FACTS = 7  # the samples of a carrier before its mute, which follows as 16 bits to a sample
_HALF_A_MUTE = 7  # samples
_FACTORS_AT_ONCE = 2**19
_MOST_FACTORS_KEPT = 2**25  # of 8 bytes each; any more are computed afresh at each use


def unmuted(samples: Floats) -> Mask:
    """A mute is the zeros at either end of a trace, or a run of zeros within it that is too long to be chance."""
    is_data = samples != 0
    is_far_from_data = window_sums(is_data.astype(np.float32), _HALF_A_MUTE) == 0
    is_in_a_run = window_sums(is_far_from_data.astype(np.float32), _HALF_A_MUTE) > 0
    return np.asarray(~(is_in_a_run | early_mute(samples) | early_mute(samples[:, ::-1])[:, ::-1]))


class Carried(NamedTuple):
    is_carrier: Mask
    offsets: Floats
    unmuted: Mask
    is_whole: bool  # whether all the carriers are there, with as many samples as they were made with


def make_carriers(record: Record, offsets: Floats) -> None:
    live, samples = record.live, record.samples
    kinds = record.stream.format.trace_codes(record), Header("StaCor", record.stream).read(record)
    shared = np.tile((*_SIGNATURE, live.sum(), samples.shape[1]), (len(record), 1))
    bits = np.packbits(np.pad(unmuted(samples), ((0, 0), (0, -samples.shape[1] % 16))), axis=1).view(">u2")
    facts = np.column_stack([shared, offsets, *kinds, bits])
    samples[live] = np.pad(facts[live], ((0, 0), (0, samples.shape[1] - facts.shape[1])))
    record.mark_dead(live)


def open_carriers(record: Record) -> Carried:
    """Make the carriers live again."""
    *signature, counts, lengths, offsets, codes, statics = record.samples[:, :_FACTS].T.astype(float)
    is_carrier = record.dead & (np.transpose(signature) == _SIGNATURE).all(axis=1)
    record.mark_live(is_carrier)
    for name, values in (("StaCor", statics), ("trid", codes))[: 1 if record.stream.format.is_usp else 2]:
        word = Header(name, record.stream)
        word.write(record, np.where(is_carrier, values, word.read(record)))
    is_whole = ((counts == is_carrier.sum()) & (lengths == record.stream.samples))[is_carrier].all()
    bits = record.samples[is_carrier, _FACTS:].clip(0, 0xFFFF).astype(">u2").view(np.uint8)
    is_data = np.unpackbits(bits, axis=1, count=record.stream.samples).astype(bool)
    return Carried(is_carrier, offsets[is_carrier], is_data, bool(is_whole))


def levers(axis: Axis, offsets: Floats, recorded: Floats) -> Floats:
    """The delay at each of the offsets, in ms for each unit of the axis. `recorded` are the gather's own offsets."""
    return (offsets / (np.abs(recorded).max() or 1)) ** 2 if axis.quantity == MOVEOUT.quantity else offsets


class Slants:
    """Traces as a sum of waves, one for each value of the axis. That value times a trace's lever is the delay."""

    def __init__(self, levers: Floats, axis: Axis, samples: int, interval_ms: float, *, is_reused: bool = True) -> None:
        self._delays, self.samples = np.outer(levers, axis.values) / interval_ms, samples
        self.waves = axis.count
        self._size = fast_length(samples + min(int(np.abs(self._delays).max()) + 1, samples))
        self.frequencies = np.fft.rfftfreq(self._size, interval_ms / 1000)
        self._step = min(max(1, _FACTORS_AT_ONCE // self._delays.size), 32)
        self._steps = self._phases(np.arange(self._step, dtype=float)[:, None, None]) * (np.abs(self._delays) < samples)
        self._kept: dict[int, Complexes] = {}
        self._room = _MOST_FACTORS_KEPT if is_reused else 0

    def _phases(self, bins: Floats | int) -> Complexes:
        angles = (-2 * np.pi * (bins * self._delays / self._size % 1)).astype(np.float32)
        return np.cos(angles) + 1j * np.sin(angles)

    def factors(self, count: int) -> Iterator[tuple[slice, Complexes]]:
        """The (frequency, trace, wave) phase factors of the first `count` frequencies, a few at a time."""
        for first in range(0, count, self._step):
            if (factors := self._kept.get(first)) is None:
                factors = self._steps * self._phases(first)
                if first * self._delays.size < self._room:
                    self._kept[first] = factors
            yield slice(first, min(first + self._step, count)), factors[: count - first]

    def spectra(self, traces: Floats) -> Complexes:
        """As (frequency, trace, 1)."""
        return np.ascontiguousarray(np.fft.rfft(traces.astype(np.float32), self._size).T)[:, :, None]

    def traces(self, spectra: list[Complexes]) -> Floats:
        """From the spectra of the first frequencies, in pieces."""
        return np.fft.irfft(np.concatenate(spectra)[:, :, 0].T, self._size)[:, : self.samples]

    def spread(self, waves: Floats, count: int | None = None) -> Floats:
        """The traces that the waves make, of the first `count` frequencies."""
        spectra = self.spectra(waves)
        return self.traces([factors @ spectra[bins] for bins, factors in self.factors(count or len(spectra))])

    def summed(self, traces: Floats, count: int) -> Floats:
        """The plain sum along each line or parabola, which is the adjoint of `spread`."""
        spectra = self.spectra(traces).conj()
        return self.traces([(factors.mT @ spectra[bins]).conj() for bins, factors in self.factors(count)])
