"""Undoing what spoils a spread's phases: a bias, a pulse from the trigger, reversed channels, and a late trigger."""

from __future__ import annotations

import math

import numpy as np

from usp.arrays import Complexes, Floats, Mask
from usp.errors import Warn
from usp.methods.polarity import even_runs, links, reversed_traces
from usp.methods.spread import median
from usp.record import Record
from usp.tools.pomega.dispersion import Scan, unit_spectra
from usp.wording import located

_AROUND = 4  # traces on each side of a step, by which it is judged
_FINER = 8  # a step is measured to this part of a sample
_LEAST_STEP_MS, _STANDS_OUT, _LEAST_LIKENESS = 2.0, 4, 0.5
_PROBES = 32  # samples of a trace, or traces of a record, that are enough to measure it
_BIAS = 0.5  # of a trace's standard deviation
_PULSE_MS = 30  # the longest that a pulse lasts
_FASTEST_WAVE = 5000  # m/s
_ABOVE_NOISE, _OF_THE_PEAK = 8, 0.05  # a pulse exceeds both


def sound_traces(record: Record, used: Mask, offsets: Floats, scan: Scan, warn: Warn) -> tuple[Floats, Floats, Complexes]:
    """The used traces after all this mending, their delays in ms, and their `unit_spectra`. Sound ones cost little."""
    _remove_bias(record, used, warn)
    remove_crosstalk(record, used, offsets, _PULSE_MS, warn)
    samples, delays_ms = record.samples if used.all() else record.samples[used], record.delays_ms[used]
    if _may_have_steps(phases := unit_spectra(samples, scan)):
        samples, delays_ms = mend(record, used, offsets, scan.frequencies[-1], warn)
        phases = unit_spectra(samples, scan)
    return samples, delays_ms, phases


def _remove_bias(record: Record, used: Mask, warn: Warn) -> None:
    """Once a trace is filled up with zeros, its bias has every frequency."""
    samples = record.samples
    probes = samples[:, :: samples.shape[1] // _PROBES + 1]
    rows = np.flatnonzero(used & (np.abs(probes.mean(axis=1)) > _BIAS * probes.std(axis=1)))
    means = samples[rows].mean(axis=1, dtype=np.float64)
    if (is_biased := np.abs(means) > _BIAS * samples[rows].std(axis=1, dtype=np.float64)).any():
        samples[rows[is_biased]] -= means[is_biased, None]
        warn(located(record.number, record.positions[rows[is_biased]], "the samples have a bias; removed"))


def remove_crosstalk(record: Record, used: Mask, offsets: Floats, until_ms: float, warn: Warn) -> None:
    """The trigger's pulse is brief, and reaches all channels at once, as no wave does. Each has its own share of it."""
    interval_ms, rows, delay_ms = record.stream.interval_ms, np.flatnonzero(used), record.delays_ms[used].max()
    if len(rows) < 2 * _AROUND or delay_ms > 0:
        return
    traces = record.samples[rows[:: len(rows) // _PROBES + 1]]
    levels = np.sort(traces[:, :: traces.shape[1] // (4 * _PROBES) + 1], axis=1)
    zeros, reach = levels[:, [levels.shape[1] // 2]], math.ceil(_PULSE_MS / interval_ms)
    least = max(_ABOVE_NOISE * median(np.abs(levels - zeros).ravel()), _OF_THE_PEAK * median(np.ptp(levels, axis=1)) / 2)
    stop = int(min((until_ms - delay_ms) / interval_ms, traces.shape[1] - reach - 1))
    sizes = np.sort(np.abs(traces[:, : max(stop, 0) + reach + 1] - zeros), axis=0)
    most, some = sizes[len(sizes) // 4], sizes[-len(sizes) // 4]  # what three quarters reach, and what one does
    if not (loud := np.flatnonzero(most[: max(stop, 0)] > least)).size:
        return
    first, crossing = loud[0], math.ceil(500 * np.ptp(np.abs(offsets)) / _FASTEST_WAVE / interval_ms)
    peak = first + most[first : first + reach].argmax()
    was_quiet = first < crossing or some[first - crossing] < most[peak] / 3
    if was_quiet and most[first + reach // 2 : first + reach].mean() < most[peak] / 5:
        near = slice(max(first - reach // 2, 0), first + reach)
        part = record.samples[rows, near] - np.median(record.samples[rows], axis=1, keepdims=True)
        shares = part[:, [peak - near.start]]
        pulse = np.median(part[shares[:, 0] != 0] / shares[shares[:, 0] != 0], axis=0)
        record.samples[rows, near] -= shares * pulse
        warn(located(record.number, record.positions[used], "all have one pulse, as from the trigger; removed"))


def _may_have_steps(phases: Complexes) -> bool:
    """A quick look at (frequency, trace) phases: whether they turn steadily from trace to trace, but not everywhere."""
    turns = phases[:, 1:] * phases[:, :-1].conj()
    steadiness = np.sort((turns[:, 1:] * turns[:, :-1].conj()).real.mean(axis=0))
    usual = steadiness[len(steadiness) // 2] if len(steadiness) > _AROUND else 0
    return bool(usual > len(phases) ** -0.5 and steadiness[0] < 0.8 * usual)


def mend(record: Record, used: Mask, offsets: Floats, high_hz: float, warn: Warn) -> tuple[Floats, Floats]:
    """The samples of the used traces, all of one polarity, and their delays in ms from one trigger."""
    samples, delays_ms, positions = record.samples[used], record.delays_ms[used].copy(), record.positions[used]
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
    count, found = 2 * (spectra.shape[1] - 1), []
    for first in np.flatnonzero(links(np.fft.irfft(spectra)).lags) + 1:
        near = slice(first - _AROUND, first + _AROUND)
        if (
            not _AROUND <= first <= len(offsets) - _AROUND
            or np.ptp(np.diff(offsets[near])) > np.ptp(offsets[near]) / 50
        ):
            continue
        signs, lags, likeness = links(np.fft.irfft(spectra[near], _FINER * count))
        lags_ms, own = lags * length_ms / (_FINER * count), _AROUND - 1
        least_ms = max(_LEAST_STEP_MS, _STANDS_OUT * np.abs(np.delete(lags_ms, own)).max())
        if signs[own] > 0 and likeness[own] > _LEAST_LIKENESS and abs(lags_ms[own]) > least_ms:
            found.append((int(first), float(lags_ms[own])))
    return found
