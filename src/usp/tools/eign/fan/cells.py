"""Traces as cells: the short-time Fourier transform, laid out as (station, frame, frequency)."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from usp.tool.work import Complexes, Floats

A = TypeVar("A", bound=NDArray[Any])

_HOPS_IN_FRAME = 3
_WINDOW_SQUARES = 9 / 8  # the squares of Hann windows, a third of their length apart, add up to this
_BELL_REACH = 2.5  # standard deviations
_BAND_ROWS = 24


class Frames:
    """Hann windows that overlap by two thirds. Few frequencies are wanted, so the transform is a matrix product."""

    def __init__(self, hop: int, highest_hz: float, samples: int, start_s: float, interval_s: float) -> None:
        size = _HOPS_IN_FRAME * hop
        self._hop, self._samples, self._count = hop, samples, -(-samples // hop) + _HOPS_IN_FRAME - 1
        bins = np.arange(min(int(highest_hz * size * interval_s), size // 2) + 1)
        self.frequencies = bins / (size * interval_s)
        self.centres = (np.arange(self._count) * hop - hop // 2).clip(0, samples - 1)  # as sample indices
        self.times_s = start_s + interval_s * self.centres

        places = np.arange(size)[:, None]
        waves = np.sin(np.pi * (places + 0.5) / size) ** 2 * np.exp(-2j * np.pi * places * bins / size)
        twins = np.where((bins == 0) | (2 * bins == size), 1, 2)  # most frequencies stand for their negatives too
        self._forward, back = (
            one.astype(np.complex64).view(np.float32).reshape(_HOPS_IN_FRAME, hop, -1)
            for one in (waves, waves * twins / (size * _WINDOW_SQUARES))
        )
        self._back = back.transpose(0, 2, 1).copy()

    def cells(self, traces: Floats) -> Complexes:
        lead, count = _HOPS_IN_FRAME - 1, self._count
        hops = np.zeros((len(traces), count + lead, self._hop), np.float32)
        hops.reshape(len(traces), -1)[:, lead * self._hop :][:, : self._samples] = traces
        cells: Floats = hops[:, :count] @ self._forward[0]
        for part in range(1, _HOPS_IN_FRAME):
            cells += hops[:, part : part + count] @ self._forward[part]
        return cells.view(np.complex64)

    def traces(self, cells: Complexes) -> Floats:
        parts, lead = np.ascontiguousarray(cells, np.complex64).view(np.float32), _HOPS_IN_FRAME - 1
        hops: Floats = parts[:, lead:] @ self._back[0]
        for part in range(1, _HOPS_IN_FRAME):
            hops += parts[:, lead - part : self._count - part] @ self._back[part]
        return hops.reshape(len(cells), -1)[:, : self._samples]


def power(cells: Complexes) -> Floats:
    result: Floats = np.square(cells.real)
    result += np.square(cells.imag)
    return result


def smooth(values: A, *widths: float) -> A:
    """A bell-shaped average, with these standard deviations along the first axes, mirrored at the ends.

    This is `scipy.ndimage.gaussian_filter` as banded matrix products, which on cells are five times as fast.
    """
    for axis, width in enumerate(widths):
        if width:
            rows = np.ascontiguousarray(values).reshape(*values.shape[: axis + 1], -1).view(values.real.dtype)
            result = np.empty_like(rows)
            for made, used, weights in _bands(values.shape[axis], width):
                if rows.shape[-1] == 1:
                    result.reshape(-1, rows.shape[-2])[:, made] = rows.reshape(-1, rows.shape[-2])[:, used] @ weights.T
                else:
                    np.matmul(weights, rows[..., used, :], out=result[..., made, :])
            values = cast("A", result.view(values.dtype).reshape(values.shape))
    return values


@lru_cache(maxsize=64)
def _bands(size: int, width: float) -> list[tuple[slice, slice, Floats]]:
    """For each stretch of an axis: the stretch that it averages, and the weights."""
    reach, bands = int(_BELL_REACH * width + 0.5), []
    for first in range(0, size, _BAND_ROWS):
        stop = min(first + _BAND_ROWS, size)
        low, high = max(first - reach, 0), min(stop + reach, size)
        weights = gaussian_filter1d(np.eye(high - low, dtype=np.float32), width, 0, truncate=_BELL_REACH)
        bands.append((slice(first, stop), slice(low, high), weights[first - low : stop - low].copy()))
    return bands
