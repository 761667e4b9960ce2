"""Zero-phase filters that hold for the whole trace, and the equaliser that is made of them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from usp.methods.boost import Whitening
from usp.methods.boost.bias import bias_in
from usp.methods.boost.power import Band, TraceFilter, design_frequencies, impulse_responses, reach_of
from usp.methods.boost.varying_filter import Transforms
from usp.methods.windows import early_mute, window_sums
from usp.tool import ParameterError
from usp.tool.work import Floats, Stream

_EMPTY_BAND = 1e-3  # of the trace's level there; a weaker band is raised no further
_ROUNDING = 1e-6  # of the trace's peak


def fixed_filter(gains: Floats, samples: int) -> TraceFilter:
    """The filter that has these gains at the `design_frequencies`."""
    responses = impulse_responses(gains[None], samples)
    transforms, ones = Transforms(responses[:, : reach_of(responses)], samples), np.ones((1, samples), np.float32)
    return lambda traces: transforms.apply(traces, ones)


def without_bias(samples: Floats) -> Floats:
    return samples if (bias := bias_in(samples)) is None else samples - bias


class Equaliser:
    """Bands of equal width between the cuts, each given AGC, then summed and band-passed.

    `shape` gives a band's gain at each distance from its centre, in widths.
    """

    def __init__(self, tool: Whitening, band: Band, stream: Stream, shape: Callable[[Floats], Floats]) -> None:
        self._half = round(tool.window_ms / 2 / stream.interval_ms)
        if self._half < 1:
            raise ParameterError(f"-wl {tool.window_ms:g} is under two samples long; give the window in ms")
        frequencies = design_frequencies(stream.samples, stream.interval_ms)
        width = (band.high - band.low) / tool.band_count
        if width < frequencies[0]:
            raise ParameterError(
                f"bands of {width:.3g} Hz are too narrow for these traces; lower -nf, or part the cuts"
            )
        self.centres = band.low + width * (np.arange(tool.band_count) + 0.5)
        self._bands = [fixed_filter(shape(np.abs(frequencies - one) / width), stream.samples) for one in self.centres]
        self._band_pass = fixed_filter(band.amplitude(frequencies), stream.samples)

    def apply(self, samples: Floats, *, keeps_envelope: bool) -> Floats:
        """Unless it `keeps_envelope`, the result's RMS is about 1 at all times."""
        is_data, peaks = ~early_mute(samples), np.abs(samples).max(axis=1, keepdims=True)
        counted = samples != 0
        counts = np.maximum(window_sums(counted.astype(np.float32), self._half), 1)
        scaled = without_bias(samples / np.where(peaks > 0, peaks, 1))

        def level(traces: Floats) -> Floats:
            return np.sqrt(window_sums(np.square(traces) * counted, self._half) / counts)

        envelope, total = level(scaled), np.zeros_like(scaled)
        for one_band in self._bands:
            part = one_band(scaled) * is_data
            total += part / (level(part) + _EMPTY_BAND * envelope + _ROUNDING)
        total = self._band_pass(total * (envelope > 0)) * (is_data & (envelope > 0))
        if keeps_envelope:
            return total * (envelope / (level(total) + _ROUNDING)) * peaks
        return total / len(self._bands) ** 0.5
