"""The ground roll on one receiver line.

As with regions, the noise's covariance is learnt from the data. Here it is learnt afresh around each time, frequency
and trace, and is weighed against the signal's:

1. Cut the traces into cells of time and frequency (`cells.py`).
2. Measure the reflections' level beside the cone (`level.py`), and raise it where stronger energy lines up at their
   dips (`coherence.py`, on the stacks of `blocks.py`). Clip the data to it, for a first guess at the reflections.
3. Learn the signal's dips from that guess (`signal_model.py`), and the noise from the rest (`noise_model.py`).
4. Split the data in the way that is most likely under the two models (`prediction.py`).
5. Line the traces up with their neighbours (`statics.py`), and go back to 3.
6. Check how much of the noise lines up at the reflections' dips (`coherence.py`).

Above the ground roll's frequencies, only bursts on single traces are taken out (`bursts.py`). A trace's bias
and wild samples are set aside first (`faults.py`). The bias stays in the output, and the wild samples count as noise.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from usp.tool.work import Complexes, Floats, Mask
from usp.tools.eign.fan.blocks import Blocks
from usp.tools.eign.fan.bursts import bursts
from usp.tools.eign.fan.cells import Frames, power
from usp.tools.eign.fan.coherence import Coherence, Removal
from usp.tools.eign.fan.cone import Cone
from usp.tools.eign.fan.faults import spikes, without_bias
from usp.tools.eign.fan.level import first_signal, has_arrived, signal_band, signal_level
from usp.tools.eign.fan.noise_model import NoiseModel
from usp.tools.eign.fan.prediction import from_neighbours, split
from usp.tools.eign.fan.signal_model import SignalModel
from usp.tools.eign.fan.statics import Statics

_HOP_PERIODS = 1.0  # of the ground roll; a frame is three hops long
_BAND = 5.0  # frequencies up to this many times the ground roll's are filtered
_FEWEST_CYCLES = 6  # along a trace; what is slower is drift
_SLOWEST_REFLECTION = 1.5  # its apparent velocity in the cone, over the cone's fastest
_STATIONS_BESIDE = 50  # traces farther than this from the cone are not looked at
_REACH_TAPER = 3  # stations, inside the cone's largest offset
_PASSES = 4
_MOST_CELLS, _FEWEST_FRAMES, _MARGIN_FRAMES = 2**20, 48, 6  # in a stretch of frames


class Line(NamedTuple):
    """Traces at evenly spaced stations, on one time axis. A station with no trace has zeros."""

    samples: Floats
    distances: Floats  # from the source
    spacing: float
    start_s: float
    interval_s: float

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.interval_s * np.arange(self.samples.shape[1], dtype=np.float64)


class GroundRoll(NamedTuple):
    samples: Floats
    frequency_hz: float  # its median; the cone's taper is one period of it long
    removal: Removal


def find_ground_roll(line: Line, cone: Cone) -> GroundRoll | None:
    """None if the cone holds nothing but zeros or constants."""
    wild, recorded = spikes(line.samples), between_mutes(line.samples)
    samples = without_bias(line.samples - wild, recorded)
    in_cone = cone.beyond_s(line.distances, line.times_s) <= 0
    reached = np.flatnonzero(samples.any(axis=1, where=in_cone))
    if not len(reached):
        return None
    near = slice(max(reached[0] - _STATIONS_BESIDE, 0), reached[-1] + 1 + _STATIONS_BESIDE)
    nearby = line._replace(samples=samples[near], distances=line.distances[near])
    found = _near_the_cone(nearby, cone, recorded[near], wild[near])
    noise = np.zeros_like(line.samples)
    noise[near] = found.samples
    return found._replace(samples=noise)


def _near_the_cone(line: Line, cone: Cone, recorded: Mask, wild: Floats) -> GroundRoll:
    live: Mask = np.any(line.samples != 0, axis=1)
    beyond_s = cone.beyond_s(line.distances, line.times_s).astype(np.float32)
    in_cone = (beyond_s <= 0) & live[:, None]
    peak = np.abs(line.samples).max()
    samples = line.samples / peak
    noise_hz = median_frequency(samples * in_cone, line.interval_s)
    hop = max(2, round(_HOP_PERIODS / noise_hz / line.interval_s))
    frames = Frames(hop, _BAND * noise_hz, samples.shape[1], line.start_s, line.interval_s)

    recorded = recorded & live[:, None]
    cells = frames.cells(samples)
    arrived = has_arrived(cells, (frames.times_s > cone.arrivals_s(line.distances)[:, None]) & live[:, None])
    masks = _Masks(live, in_cone[:, frames.centres], arrived, recorded[:, frames.centres])
    steepest_s = line.spacing / (_SLOWEST_REFLECTION * cone.fastest)
    noise = bursts(samples - frames.traces(cells), hop)
    found, removal = np.empty_like(cells), Removal()
    for own, seen in _stretches(*cells.shape):
        part, checked = _noise_cells(
            cells[:, seen].copy(), frames.frequencies, masks.of_frames(seen), steepest_s, noise_hz
        )
        found[:, own] = part[:, own.start - seen.start : own.stop - seen.start]
        removal = removal.plus(checked)
    noise += frames.traces(found)
    taper = np.clip(1 - beyond_s * np.float32(noise_hz), 0, 1)
    if (line.distances > cone.reach).any():
        stations_inside = (cone.reach - line.distances[:, None]) / line.spacing
        taper *= np.clip((stations_inside + 1) / _REACH_TAPER, 0, 1)
    return GroundRoll(noise * (taper * recorded) * peak + wild * taper, noise_hz, removal)


def median_frequency(traces: Floats, interval_s: float) -> float:
    """Of the traces' summed power spectra, with every trace counting alike."""
    spectra = power(np.fft.rfft(traces[traces.any(axis=1)]))
    lowest = min(_FEWEST_CYCLES, spectra.shape[1] - 1)
    spectra = spectra[:, lowest:].astype(np.float64)
    running = np.cumsum((spectra / (spectra.sum(axis=1, keepdims=True) + 1e-60)).sum(axis=0))
    return max(lowest + int(np.searchsorted(running, running[-1] / 2)), 1) / (traces.shape[1] * interval_s)


def between_mutes(traces: Floats) -> Mask:
    """From each trace's first sample that is not 0 to its last."""
    is_set, places = traces != 0, np.arange(traces.shape[1])
    first, last = is_set.argmax(axis=1), places[-1] - is_set[:, ::-1].argmax(axis=1)
    between: Mask = (places >= first[:, None]) & (places <= last[:, None]) & is_set.any(axis=1, keepdims=True)
    return between


class _Masks(NamedTuple):
    live: Mask  # by station; the others are by (station, frame)
    inside: Mask
    arrived: Mask
    recorded: Mask

    def of_frames(self, frames: slice) -> _Masks:
        return _Masks(self.live, self.inside[:, frames], self.arrived[:, frames], self.recorded[:, frames])


def _stretches(stations: int, frames: int, frequencies: int) -> Iterator[tuple[slice, slice]]:
    """A large shot is done some frames at a time, to bound the memory: those frames, and the same with margins."""
    count = -(-frames // max(_MOST_CELLS // (stations * frequencies), _FEWEST_FRAMES))
    for first, stop in pairwise(np.linspace(0, frames, count + 1).astype(int).tolist()):
        yield slice(first, stop), slice(max(first - _MARGIN_FRAMES, 0), stop + _MARGIN_FRAMES)


def _noise_cells(
    data: Complexes, frequencies: Floats, masks: _Masks, steepest_s: float, noise_hz: float
) -> tuple[Complexes, Removal]:
    stations = len(data)
    cycles_a_station = np.maximum(np.arange(stations) - 1, 0)[:, None] / (2 * stations)
    slownesses = cycles_a_station / (frequencies * steepest_s + 1e-12)
    level = signal_level(data, slownesses, masks.inside, masks.arrived, masks.recorded)
    unit, band = np.sqrt(level), signal_band(level)
    data *= 1 / unit
    blocks = Blocks(stations, frequencies, steepest_s, noise_hz)
    coherence = Coherence(data, blocks, band, masks.arrived)
    gain = np.sqrt(coherence.gain())
    data *= 1 / gain

    signal_model = SignalModel(blocks, band, coherence.plain_events(data), coherence.evidence())
    expected = signal_model.expected_power()
    signal = first_signal(data, slownesses, expected)
    noise_model = NoiseModel(data, expected, band, masks.inside, masks.live)
    statics = Statics(stations, frequencies, noise_hz)
    for passes_left in reversed(range(_PASSES)):
        signal_model.learn(signal)
        noise_model.learn(data - signal)
        signal_filter = signal_model.filter()
        signal = split(data, signal_filter, noise_model.filter())
        if passes_left:
            predicted = from_neighbours(signal, signal_filter)
            misfit = power(data - predicted)
            signal_model.learn_roughness(predicted, misfit, masks.arrived)
            change = statics.refine(data, predicted, misfit, masks.arrived[..., None] * band)
            data *= change
            signal *= change
    noise = (data - signal) * gain
    return noise * (unit / statics.correction), coherence.removal(noise, signal_model.dips(), masks.inside)
