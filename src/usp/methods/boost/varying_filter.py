"""Ways to apply a time-varying filter: the sum over r of a zero-phase filter h_r applied to a_r(t) x(t).

`responses` hold each h_r from lag 0 on, and `tapers` each a_r. Nothing wraps round the ends of a trace.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from usp.tool.work import Floats, fast_length

TAIL_TOLERANCE = 1e-4  # the RMS of what is cut from a filter's impulse response, relative to all of it
_BLOCK = 64
_WIDEST_BAND = 1400  # samples; past this, transforms are faster
_LARGEST_MATRIX = 2**23
_STRIP_SAMPLES = 2**17


class BandedMatrix:
    """The whole operator as one matrix, kept in blocks along its band. For short responses it is the faster way."""

    @staticmethod
    def suits(samples: int, reach: int) -> bool:
        width = min(samples, 2 * reach + _BLOCK)
        return width <= _WIDEST_BAND and samples * width <= _LARGEST_MATRIX

    def __init__(self, responses: Floats, tapers: Floats) -> None:
        """Each block loses the rows at either end that hold no more than `TAIL_TOLERANCE` of its RMS."""
        reach, samples = responses.shape[1], tapers.shape[1]
        lags = np.abs(np.arange(-reach, reach + _BLOCK)[:, None] - np.arange(_BLOCK))
        band = np.pad(responses, ((0, 0), (0, _BLOCK + 1))).astype(np.float32)[:, lags].transpose(1, 0, 2)
        self._blocks = []
        for first in range(0, samples, _BLOCK):
            start, stop = max(first - reach, 0), min(first + _BLOCK + reach, samples)
            part = band[start - first + reach : stop - first + reach, :, : samples - first]
            block = (tapers.T[start:stop, None] @ part)[:, 0]
            energies = np.square(block, dtype=np.float64).sum(axis=1)
            negligible = TAIL_TOLERANCE**2 / 2 * energies.sum()
            early, late = (int(np.count_nonzero(np.cumsum(side) < negligible)) for side in (energies, energies[::-1]))
            inputs = slice(start + early, stop - late)
            self._blocks.append((inputs, slice(first, first + _BLOCK), block[early : len(block) - late].copy()))

    def apply(self, samples: Floats) -> Floats:
        result = np.empty(samples.shape, np.float32)
        for inputs, outputs, block in self._blocks:
            np.matmul(samples[:, inputs], block, out=result[:, outputs])
        return result


class Transforms:
    """One Fourier transform for each r, and one back. Its cost does not depend on how long the responses are."""

    def __init__(self, responses: Floats, samples: int) -> None:
        reach = responses.shape[1]
        self._size = fast_length(samples + reach)
        kernels = np.zeros((len(responses), self._size))
        kernels[:, :reach], kernels[:, self._size - reach + 1 :] = responses, responses[:, :0:-1]
        self._gains = np.repeat(np.fft.rfft(kernels).real, 2, axis=1).astype(np.float32)  # for each complex part

    def apply(self, samples: Floats, tapers: Floats) -> Floats:
        from scipy import fft

        count, step = samples.shape[1], max(_STRIP_SAMPLES // self._size, 1)
        result = np.empty(samples.shape, np.float32)
        padded = np.zeros((len(tapers), min(step, len(samples)), self._size), np.float32)
        for first in range(0, len(samples), step):
            strip = samples[first : first + step]
            np.multiply(strip, tapers[:, None], out=padded[:, : len(strip), :count])
            total = np.einsum("rnk,rk->nk", fft.rfft(padded[:, : len(strip)]).view(np.float32), self._gains)
            result[first : first + step] = fft.irfft(total.view(np.complex64), self._size, overwrite_x=True)[:, :count]
        return result


class WindowTransforms:
    """A short transform for each r, and one back. It suits many tapers that each cover a small `span` of the trace."""

    def __init__(self, responses: Sequence[Floats], tapers: Sequence[tuple[slice, Floats]]) -> None:
        self._windows = []
        for response, (span, taper) in zip(responses, tapers, strict=True):
            tail = len(response) - 1
            size = fast_length(len(taper) + 2 * tail)
            gains = np.fft.rfft(np.concatenate([response[:0:-1], response]), size).astype(np.complex64)
            self._windows.append((span, taper, tail, size, gains))

    def apply(self, samples: Floats) -> Floats:
        from scipy import fft

        result = np.zeros(samples.shape, np.float32)
        for span, taper, tail, size, gains in self._windows:
            origin, step = span.start - tail, max(_STRIP_SAMPLES // size, 1)
            start, stop = max(origin, 0), min(span.stop + tail, samples.shape[1])
            for rows in (slice(first, first + step) for first in range(0, len(samples), step)):
                filtered = fft.irfft(fft.rfft(samples[rows, span] * taper, size) * gains, size, overwrite_x=True)
                result[rows, start:stop] += filtered[:, start - origin : stop - origin]
        return result
