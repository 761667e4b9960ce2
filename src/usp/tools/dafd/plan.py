"""dafd's work."""

from __future__ import annotations

from functools import partial

import numpy as np

from usp.methods.boost.equaliser import Equaliser, fixed_filter, without_bias
from usp.methods.boost.power import Band, Boost, TraceFilter, Windows, design_frequencies
from usp.methods.windows import early_mute, window_sums
from usp.tool import DataError, Warn
from usp.tool.storage import part_length
from usp.tool.work import Floats, Notes, Plan, Planner, Record, Source, Stream, each_trace
from usp.tools.dafd import Dafd
from usp.tools.dafd.weights import read_weights

_SMOOTHING = 1 / 20  # of the band's width
_WATER_LEVEL = 1e-3  # of the mean spectrum's peak; what is weaker is raised no further


def prepare(tool: Dafd, warn: Warn) -> Planner:
    stated = dict(zip(tool.frequencies_hz, tool.weights_db, strict=True))
    return partial(_plan, tool, read_weights(tool.weights_path) if tool.weights_path else stated)


def _plan(tool: Dafd, weights: dict[float, float], source: Source, notes: Notes) -> Plan:
    stream = source.stream
    band = Band.of(stream.interval_ms, tool.low_cut_hz, tool.high_cut_hz, tool.reference_hz, notes.warn)
    notes.say(f"band-pass {band.low:g} to {band.high:g} Hz")
    frequencies = design_frequencies(stream.samples, stream.interval_ms)
    operator: TraceFilter
    if tool.equalises:
        equaliser = Equaliser(tool, band, stream, lambda widths: np.exp(-2 * widths**2))
        operator = partial(equaliser.apply, keeps_envelope=True)
    elif tool.flattens:
        operator = _shaping(_flattening(tool, source, band, frequencies), band, stream)
    elif tool.by_weights:
        decibels = np.interp(frequencies, *np.transpose(sorted(weights.items())))
        operator = _shaping(10 ** (decibels / 20), band, stream)
    elif tool.by_exponential:
        operator = _shaping(np.exp(tool.exponent * frequencies / frequencies[-1]), band, stream)
    else:
        notes.say(f"exponent {tool.exponent:g}, reference frequency {band.reference:.6g} Hz")
        windows = Windows(500, 250) if stream.interval_ms < 250 else Windows(2 * stream.interval_ms, 0)  # any will do
        boost = Boost(np.array([[0, tool.exponent]], float), stream, windows, band)
        operator = partial(boost.apply, delay_ms=boost.delay_ms)
    whole, step = each_trace(tool, lambda samples, times_ms: operator(samples)), part_length(stream)

    def work(record: Record, notes: Notes) -> list[Record]:
        for first in range(0, len(record), step):  # as a long record would come, to give the same bits
            whole.work(record.part(slice(first, first + step)), notes)
        return [record]

    return Plan(work)


def _shaping(gains: Floats, band: Band, stream: Stream) -> TraceFilter:
    frequencies = design_frequencies(stream.samples, stream.interval_ms)
    shaped = fixed_filter(gains * band.amplitude(frequencies), stream.samples)

    def apply(samples: Floats) -> Floats:
        centred = without_bias(samples)
        result = shaped(centred) if band.low else shaped(centred) + gains[0] * (samples - centred)
        return np.where(early_mute(samples), 0, result)

    return apply


def _summed_spectra(tool: Dafd, record: Record) -> Floats:
    rows = tool.chosen_traces.within(len(record), record.skipped)
    traces = record.samples[rows][record.live[rows] & tool.chosen_records.holds(record.number)]
    return np.abs(np.fft.rfft(without_bias(traces).astype(float))).sum(axis=0)


def _flattening(tool: Dafd, source: Source, band: Band, frequencies: Floats) -> Floats:
    """The gains that bring the mean spectrum to its RMS within the band. Beyond the cuts they are constant."""
    stream = source.stream
    own = np.fft.rfftfreq(stream.samples, stream.interval_ms / 1000)
    spectrum = sum(source.scan(partial(_summed_spectra, tool), samples=True), np.zeros(len(own)))
    half = round(_SMOOTHING / 2 * (band.high - band.low) * stream.samples * stream.interval_ms / 1000)
    sums, counts = window_sums(np.array([spectrum, np.ones(len(own))]), half)
    levels = np.interp(frequencies.clip(band.low, band.high), own, sums / counts)
    if not levels.any():
        raise DataError(f"the chosen traces of {source.name} have nothing between the cuts to flatten; see `usp info`")
    target = np.sqrt(np.mean(np.interp(np.linspace(band.low, band.high, 1000), frequencies, levels) ** 2))
    return target / np.maximum(levels, _WATER_LEVEL * levels.max())
