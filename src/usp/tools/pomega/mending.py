"""Undoing what spoils a spread's phases: a bias, a pulse from the trigger, reversed channels, and a late trigger."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.methods.channels import biased
from usp.methods.polarity import even_runs, reversed_traces
from usp.methods.pulse import PULSE_MS, PULSE_WARNING, common_pulse
from usp.methods.spread import median
from usp.tool import Warn
from usp.tool.work import Complexes, Floats, Mask, Record, located
from usp.tools.pomega.dispersion import Scan, unit_spectra

_AROUND = 4  # traces on each side of a step, by which it is judged
_FINER = 8  # a step is measured to this part of a sample
_LEAST_STEP_MS, _STANDS_OUT, _LEAST_LIKENESS, _LEAST_GAIN = 3.5, 4, 0.55, 0.3
_PROBES = 32  # samples of a trace, or traces of a record, that are enough to measure it
_FASTEST_WAVE = 5000  # m/s
_ABOVE_NOISE, _OF_THE_PEAK = 8, 0.05  # a pulse exceeds both


def sound_traces(
    record: Record, used: Mask, offsets: Floats, delays_ms: Floats, scan: Scan, warn: Warn
) -> tuple[Floats, Floats, Complexes]:
    """The used traces after all this mending, their delays in ms, and their `unit_spectra`. Sound ones cost little."""
    _remove_bias(record, used, warn)
    remove_crosstalk(record, used, offsets, PULSE_MS - delays_ms.max(), warn)
    samples = record.samples if used.all() else record.samples[used]
    if _may_have_steps(phases := unit_spectra(samples, scan)):
        samples, delays_ms = mend(record, used, offsets, delays_ms, scan.frequencies[-1], warn)
        phases = unit_spectra(samples, scan)
    return samples, delays_ms, phases


def _remove_bias(record: Record, used: Mask, warn: Warn) -> None:
    """Once a trace is filled up with zeros, its bias has every frequency."""
    if (found := used & biased(record.samples)).any():
        record.samples[found] -= record.samples[found].mean(axis=1, dtype=np.float64, keepdims=True)
        warn(located(record.number, record.positions[found], "the samples have a bias; removed"))


def remove_crosstalk(record: Record, used: Mask, offsets: Floats, until_ms: float, warn: Warn) -> None:
    """The trigger's pulse is brief, and reaches all channels at once. It is looked for in the first `until_ms`."""
    interval_ms, rows = record.stream.interval_ms, np.flatnonzero(used)
    if len(rows) < 2 * _AROUND or until_ms < PULSE_MS:
        return
    traces = record.samples[rows[:: len(rows) // _PROBES + 1]]
    levels = np.sort(traces[:, :: traces.shape[1] // (4 * _PROBES) + 1], axis=1)
    zeros, reach = levels[:, [levels.shape[1] // 2]], math.ceil(PULSE_MS / interval_ms)
    least = max(
        _ABOVE_NOISE * median(np.abs(levels - zeros).ravel()), _OF_THE_PEAK * median(np.ptp(levels, axis=1)) / 2
    )
    stop = int(min(until_ms / interval_ms, traces.shape[1] - reach - 1))
    sizes = np.sort(np.abs(traces[:, : max(stop, 0) + reach + 1] - zeros), axis=0)
    most, some = sizes[len(sizes) // 4], sizes[-len(sizes) // 4]  # what three quarters reach, and what one does
    if not (loud := np.flatnonzero(most[: max(stop, 0)] > least)).size:
        return
    first, crossing = loud[0], math.ceil(500 * np.ptp(np.abs(offsets)) / _FASTEST_WAVE / interval_ms)
    peak = first + most[first : first + reach].argmax()
    was_quiet = first < crossing or some[first - crossing] < most[peak] / 3
    if was_quiet and most[first + reach // 2 : first + reach].mean() < most[peak] / 5:
        near = slice(max(first - reach // 2, 0), first + reach)
        record.samples[rows, near] -= common_pulse(record.samples[rows], near, peak)
        warn(located(record.number, record.positions[used], f"{PULSE_WARNING}; removed"))


def _may_have_steps(phases: Complexes) -> bool:
    """A quick look at (frequency, trace) phases: whether they turn steadily from trace to trace, but not everywhere."""
    turns = phases[:, 1:] * phases[:, :-1].conj()
    steadiness = np.sort((turns[:, 1:] * turns[:, :-1].conj()).real.mean(axis=0))
    usual = steadiness[len(steadiness) // 2] if len(steadiness) > _AROUND else 0
    # Noise alone takes the least steady of many pairs this far below the usual.
    by_chance = (math.sqrt(math.log(len(steadiness) + 1)) + 0.5) * math.sqrt(max(1 - usual**2, 0) / len(phases))
    return bool(usual > len(phases) ** -0.5 and usual - steadiness[0] > max(0.2 * usual, by_chance))


def mend(
    record: Record, used: Mask, offsets: Floats, delays_ms: Floats, high_hz: float, warn: Warn
) -> tuple[Floats, Floats]:
    """The samples of the used traces, all of one polarity, and their delays in ms from one trigger."""
    samples, delays_ms, positions = record.samples[used], delays_ms.copy(), record.positions[used]
    # The traces are compared on one time axis, and without the noise above the band.
    length_ms = samples.shape[1] * record.stream.interval_ms
    spectra = np.fft.rfft(samples)[:, : max(round(2 * high_hz * length_ms / 1000), 16)]
    spectra = spectra * np.exp(-2j * np.pi * np.outer(delays_ms / length_ms, np.arange(spectra.shape[1])))
    spectra[:, 0] = 0
    is_reversed = reversed_traces(np.fft.irfft(spectra), offsets, np.ones(len(offsets), bool))
    if is_reversed.any():
        warn(located(record.number, positions[is_reversed], "the polarity is reversed; turned over"))
        samples[is_reversed] *= -1
        spectra[is_reversed] *= -1
    for rows in even_runs(offsets, np.ones(len(offsets), bool)):
        for first, late_ms in _steps(spectra[rows], offsets[rows], length_ms):
            problem = f"{late_ms:+.1f} ms out of step with the traces before, as from another trigger; shifted back"
            warn(located(record.number, positions[rows[first:]], problem))
            delays_ms[rows[first:]] -= late_ms
    return samples, delays_ms


def _steps(spectra: Complexes, offsets: Floats, length_ms: float) -> list[tuple[int, float]]:
    """Each trace from which on all come later, and by how much. The ground's own delays come and go, and are left."""
    phases = spectra / (np.abs(spectra) + 1e-300)
    turns, found = phases[1:] * phases[:-1].conj(), []
    _, likeness, gains = _lags(turns, np.ones(len(turns), bool), length_ms)
    for pair in np.flatnonzero((gains > _LEAST_GAIN) & (likeness > _LEAST_LIKENESS)):
        near = slice(pair + 1 - _AROUND, pair + _AROUND)
        spacings = np.diff(offsets)[near]
        if near.start < 0 or near.stop > len(turns) or np.ptp(spacings) > abs(spacings.sum()) / 50:
            continue
        own, is_other = _AROUND - 1, np.arange(near.start, near.stop) != pair
        around, alike, _ = _lags(turns[near], is_other, length_ms)
        usual_ms = np.abs(around[is_other][1:-1]).max()  # the two outer pairs have neighbours on one side only
        if abs(around[own]) > max(_LEAST_STEP_MS, _STANDS_OUT * usual_ms) and alike[own] > 0.9 * median(alike):
            found.append((int(pair) + 1, float(around[own])))
    return found


def _lags(turns: Complexes, trusted: Mask, length_ms: float) -> tuple[Floats, Floats, Floats]:
    """By how many ms each pair lags the trusted pairs around it, how alike they then are, and by how much more."""
    counted = np.pad(turns * trusted[:, None], ((_AROUND, _AROUND), (0, 0)))
    trend = sliding_window_view(counted, 2 * _AROUND + 1, axis=0).sum(axis=2) - counted[_AROUND:-_AROUND]
    cells, size = turns * trend.conj() * np.abs(trend) ** 2, 2 * _FINER * turns.shape[1]
    correlations = np.fft.irfft(cells, size) * size / 2 / (np.abs(cells).sum(axis=1, keepdims=True) + 1e-300)
    best = correlations.max(axis=1)
    return ((correlations.argmax(axis=1) / size + 0.5) % 1 - 0.5) * length_ms, best, best - correlations[:, 0]
