"""pred's work."""

import numpy as np

from usp.methods.windows import early_mute
from usp.tool import ParameterError
from usp.tool.work import Floats, Notes, Plan, Source, each_trace, fast_length
from usp.tools.pred import Pred

_LEAST_PREWHITENING = 1e-9  # a share of the energy, without which the equations may have no solution


def plan(pred: Pred, source: Source, notes: Notes) -> Plan:
    stream, (first, last) = source.stream, pred.times_ms
    gap, length = (round(ms / stream.interval_ms) for ms in (pred.distance_ms or stream.interval_ms, pred.operator_ms))
    if min(gap, length) < 1:
        raise ParameterError(
            f"-p and -ol are in ms, and each must be a sample or more, which is {stream.interval_ms:g}"
        )
    if gap + length >= (designed := int(((first <= stream.times_ms) & (stream.times_ms <= last)).sum())):
        raise ParameterError(
            f"-p and -ol reach over {gap + length} samples, but the design window has {designed}; all are in ms"
        )
    size = fast_length(stream.samples + gap + length)

    def deconvolved(samples: Floats, times_ms: Floats) -> Floats:
        spectra = np.fft.rfft(samples.astype(float), size)
        window = (first <= times_ms) & (times_ms <= last)
        powers = np.abs(spectra if window.all() else np.fft.rfft(samples.astype(float) * window, size)) ** 2
        lags = np.fft.irfft(powers, size)[:, : gap + length]
        lags[:, 0] = np.where(lags[:, 0] > 0, lags[:, 0] * (1 + max(pred.prewhitening / 100, _LEAST_PREWHITENING)), 1)
        operators = np.zeros(lags.shape)
        operators[:, 0], operators[:, gap:] = 1, -_levinson(lags[:, :length], lags[:, gap:])
        result = np.fft.irfft(spectra * np.fft.rfft(operators, size), size)[:, : stream.samples]
        return np.where(early_mute(samples), 0, result)

    return each_trace(pred, deconvolved)


def _levinson(lags: Floats, wanted: Floats) -> Floats:
    """For each row, the solution of the symmetric Toeplitz equations whose first column is `lags`."""
    errors, solution, power = np.zeros(lags.shape), np.zeros(lags.shape), lags[:, 0].copy()
    errors[:, 0], solution[:, 0] = 1, wanted[:, 0] / power
    for order in range(1, lags.shape[1]):
        reflection = np.vecdot(errors[:, :order], lags[:, order:0:-1]) / power
        errors[:, : order + 1] -= reflection[:, None] * errors[:, order::-1]
        power *= 1 - reflection**2
        misfit = (wanted[:, order] - np.vecdot(solution[:, :order], lags[:, order:0:-1])) / power
        solution[:, : order + 1] += misfit[:, None] * errors[:, order::-1]
    return solution
