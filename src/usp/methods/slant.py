"""Slant stacks, which `taupf` makes and `taupr` undoes.

A record of a transform has one trace for each value of its axis, and then the record's own traces. Of those, each live
one has become a *carrier*: it is marked dead, and its first samples say what the way back needs besides its header.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from usp.methods.windows import early_mute, window_sums
from usp.tool.work import Axis, Complexes, Floats, Header, Mask, Record, fast_length

RAY_PARAMETER = Axis("ray parameter", "ms/{length}")
MOVEOUT = Axis("moveout", "ms")  # at the gather's greatest absolute offset
FEWEST_SAMPLES = 9  # in which a carrier has room for what it holds

_SIGNATURE = (7, 13)  # the first two samples of a carrier
_FACTS = 8  # the samples of a carrier before its mute, which follows as 16 bits to a sample
_HALF_A_MUTE = 7  # samples
_LONGEST_DELAY = 4  # in lengths of a trace, for which there is room
_FACTORS_AT_ONCE = 2**17
_MOST_FACTORS_KEPT = 2**24  # of 8 bytes each; any more are computed afresh at each use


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
    is_whole: bool  # whether all the carriers and slant stacks are there, with all their samples


def make_carriers(record: Record, offsets: Floats) -> None:
    live, samples = record.live, record.samples
    kinds = record.stream.format.trace_codes(record), Header("StaCor", record.stream).read(record)
    shared = np.tile((*_SIGNATURE, live.sum(), samples.shape[1], record.stream.axes.traces.count), (len(record), 1))
    bits = np.packbits(np.pad(unmuted(samples), ((0, 0), (0, -samples.shape[1] % 16))), axis=1).view(">u2")
    facts = np.column_stack([shared, offsets, *kinds, bits])
    samples[live] = np.pad(facts[live], ((0, 0), (0, samples.shape[1] - facts.shape[1])))
    record.mark_dead(live)


def open_carriers(record: Record, axis: Axis) -> Carried:
    """Make the carriers live again."""
    *signature, counts, lengths, waves, offsets, codes, statics = record.samples[:, :_FACTS].T.astype(float)
    is_carrier = record.dead & (np.transpose(signature) == _SIGNATURE).all(axis=1)
    record.mark_live(is_carrier)
    for name, values in (("StaCor", statics), ("trid", codes))[: 1 if record.stream.format.is_usp else 2]:
        word = Header(name, record.stream)
        word.write(record, np.where(is_carrier, values, word.read(record)))
    is_whole = ((counts == is_carrier.sum()) & (lengths == record.stream.samples) & (waves == axis.count))[
        is_carrier
    ].all()
    bits = record.samples[is_carrier, _FACTS:].clip(0, 0xFFFF).astype(">u2").view(np.uint8)
    is_data = np.unpackbits(bits, axis=1, count=record.stream.samples).astype(bool)
    return Carried(is_carrier, offsets[is_carrier], is_data, bool(is_whole))


def levers(axis: Axis, offsets: Floats, recorded: Floats) -> Floats:
    """The delay at each of the offsets, in ms for each unit of the axis. `recorded` are the gather's own offsets."""
    return (offsets / (np.abs(recorded).max() or 1)) ** 2 if axis.quantity == MOVEOUT.quantity else offsets


class Slants:
    """Traces as a sum of waves, one for each value of the axis. That value times a trace's lever is the delay.

    The axis is regular, so with its values laid out in a square, a delay is the row's plus the column's. Only the phase
    factors of the rows and the columns are needed, and the sums become products of small matrices.
    """

    def __init__(self, levers: Floats, axis: Axis, samples: int, interval_ms: float, *, is_reused: bool = True) -> None:
        self.samples, self.waves, self._side = samples, axis.count, math.ceil(axis.count**0.5)
        places = axis.step * np.arange(self._side)
        self._delays = levers[:, None] / interval_ms * np.array([axis.first + self._side * places, places])[:, None]
        longest = int(np.abs(levers).max() * max(abs(axis.first), abs(axis.values[-1])) / interval_ms) + 1
        self.wraps_round = longest > _LONGEST_DELAY * samples
        self._size = fast_length(samples + min(longest, _LONGEST_DELAY * samples))
        self.frequencies = np.fft.rfftfreq(self._size, interval_ms / 1000)
        self._step = min(max(1, _FACTORS_AT_ONCE // self._delays.size), 64)
        self._steps = self._phases(np.arange(self._step, dtype=float)[:, None, None, None])
        self._kept: dict[int, Complexes] = {}
        self._room = _MOST_FACTORS_KEPT if is_reused else 0

    def _phases(self, bins: Floats | int) -> Complexes:
        angles = (-2 * np.pi * (bins * self._delays / self._size % 1)).astype(np.float32)
        return np.cos(angles) + 1j * np.sin(angles)

    def _factors(self, count: int) -> Iterator[tuple[slice, Complexes, Complexes]]:
        """For a few of the first `count` frequencies at a time, those by (frequency, trace, row) and by column."""
        for first in range(0, count, self._step):
            if (factors := self._kept.get(first)) is None:
                factors = self._steps * self._phases(first)
                if first * self._delays.size < self._room:
                    self._kept[first] = factors
            yield slice(first, min(first + self._step, count)), factors[: count - first, 0], factors[: count - first, 1]

    def spectra(self, traces: Floats) -> Complexes:
        """As (trace, frequency)."""
        return np.fft.rfft(traces.astype(np.float32), self._size)

    def traces(self, spectra: Complexes) -> Floats:
        """From the spectra of the first frequencies."""
        return np.fft.irfft(spectra, self._size)[:, : self.samples]

    def spread(self, waves: Floats, count: int | None = None) -> Floats:
        """The traces that the waves make, of the first `count` frequencies."""
        spectra = self.spectra(waves)[:, :count].T
        squares = np.zeros((len(spectra), self._side, self._side), np.complex64)
        squares.reshape(len(spectra), -1)[:, : self.waves] = spectra
        sums = [
            np.einsum("ftr,ftr->ft", by_row, by_column @ squares[bins].mT)
            for bins, by_row, by_column in self._factors(len(spectra))
        ]
        return self.traces(np.concatenate(sums).T)

    def summed(self, traces: Floats, count: int) -> Floats:
        """The plain sum along each line or parabola, which is the adjoint of `spread`."""
        spectra = np.ascontiguousarray(self.spectra(traces).T[:count, :, None].conj())
        squares = [(by_row * spectra[bins]).mT @ by_column for bins, by_row, by_column in self._factors(count)]
        return self.traces(np.concatenate(squares).reshape(count, -1)[:, : self.waves].conj().T)
