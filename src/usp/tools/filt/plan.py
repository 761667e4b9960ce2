"""filt's work."""

from dataclasses import replace

import numpy as np

from usp.methods.windows import early_mute
from usp.tool import ParameterError
from usp.tool.work import Complexes, Floats, Notes, Plan, Record, Source, Stream, each_trace, fast_length
from usp.tools.filt import Filt

_FINER = 8  # times as many frequencies are used to design the filter as to apply it


def plan(filt: Filt, source: Source, notes: Notes) -> Plan:
    stream, step = source.stream, filt.sample_step
    nyquist, (low, *_, high) = 500 / stream.interval_ms, filt.corners or (filt.low_hz, filt.high_hz or np.inf)
    if low >= nyquist and not filt.only_mean:
        raise ParameterError(f"the band starts at {low:g} Hz, but these data end at {nyquist:g} Hz; lower it")
    size = fast_length(2 * stream.samples)
    response = _response(filt, stream, size).astype(np.complex64)

    def filtered(samples: Floats, times_ms: Floats) -> Floats:
        is_muted = early_mute(samples)
        if filt.only_mean:
            result = samples - samples.mean(axis=1, keepdims=True, dtype=float, where=~is_muted)
        else:
            result = np.fft.irfft(np.fft.rfft(samples, size) * response, size)[:, : stream.samples]
        return result if filt.fills_mute else np.where(is_muted, 0, result)

    whole = each_trace(filt, filtered)
    if step == 1:
        return whole
    if filt.only_mean or high > nyquist / step:
        notes.warn(f"-d {step} keeps frequencies up to {nyquist / step:g} Hz, and higher ones pass and will alias")
    output = replace(stream, samples=-(-stream.samples // step), interval_us=1000 * stream.interval_ms * step)

    def work(record: Record, notes: Notes) -> list[Record]:
        return [one.with_samples(one.samples[:, ::step], output) for one in whole.work(record, notes)]

    return Plan(work, output)


def _response(filt: Filt, stream: Stream, size: int) -> Complexes:
    """The filter is cut to the lags that a trace has, so that nothing wraps round."""
    frequencies = np.fft.rfftfreq(_FINER * size, stream.interval_ms / 1000)
    with np.errstate(all="ignore"):
        if filt.corners:
            first, second, third, fourth = filt.corners
            ramps = (frequencies - first) / (second - first), (fourth - frequencies) / (fourth - third)
            amplitudes = np.nan_to_num(np.minimum(*ramps), nan=1).clip(0, 1)
        else:
            low = (filt.low_hz / frequencies) ** (2 * filt.order) if filt.low_hz else 0
            amplitudes = 1 / ((1 + low) * (1 + (frequencies / (filt.high_hz or np.inf)) ** (2 * filt.order)))
    pulse = np.fft.irfft(_minimum_phase(amplitudes) if filt.is_causal else amplitudes)
    lags = np.arange(1 - stream.samples, stream.samples)
    wrapped = np.zeros(size)
    wrapped[lags] = pulse[lags] * ((lags >= 0) | (not filt.is_causal))
    return np.fft.rfft(wrapped)


def _minimum_phase(amplitudes: Floats) -> Complexes:
    cepstrum = np.fft.irfft(np.log(np.maximum(amplitudes, 1e-6)))
    cepstrum[1 : len(cepstrum) // 2] *= 2
    cepstrum[len(cepstrum) // 2 + 1 :] = 0
    return np.asarray(np.exp(np.fft.rfft(cepstrum)))
