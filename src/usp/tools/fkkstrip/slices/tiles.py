"""Any filter on a group of lines, in tiles of some columns and times that are small enough for the cache.

A line is held in pieces, one for the times of each tile. So a tile's data are quick to gather, and the pieces of a
group's oldest lines are freed as its results are made, which leaves room for more lines in a group.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from usp.tool import Warn
from usp.tool.work import Floats, fast_length
from usp.tools.fkkstrip.edges import taper
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.slices.groups import HELD_BYTES, Line, SharedTasks, even_parts
from usp.tools.fkkstrip.window_filter import Extremes, Filter, Precision

_ENOUGH_LINES = 14  # a group may have this many, whatever they take
_TILE_SAMPLES = 2**19
_TILE_REACHES = 16  # a tile is at least so wide, since the reach on both its sides is work for nothing


class TileFilter:
    """A `GroupFilter` that holds the lines' samples."""

    def __init__(self, filtering: Filtering, shape: tuple[int, int], extremes: Extremes | None) -> None:
        self.filtering, self.width, self.extremes = filtering, shape[0], extremes
        (width, depth), reach = shape, filtering.method.reach
        lines_that_fit = HELD_BYTES // (4 * width * depth) - 2 * reach
        self.size = min(max(2 * reach, 4), max(lines_that_fit, _ENOUGH_LINES))
        self.column_weights = filtering.edges[1].weights(np.arange(-reach, width + reach), width)
        area = max(_TILE_SAMPLES // (self.size + 2 * reach), filtering.method.least_tile_area)
        columns = min(max(area // depth, _TILE_REACHES * reach), width)
        self.columns, self.times = even_parts(width, columns), even_parts(depth, area // (columns + 2 * reach))

    def hold(self, samples: Floats) -> list[Floats]:
        return [samples[:, times].copy() for times in self.times]

    def group(self, lines: Sequence[Line]) -> _TiledGroup:
        return _TiledGroup(self, lines)


class _TiledGroup:
    def __init__(self, common: TileFilter, lines: Sequence[Line]) -> None:
        self._common, self._filtering, self._reach = common, common.filtering, common.filtering.method.reach
        self._weights = np.array([line.weight for line in lines], np.float32)
        self._live = np.array([line.live_bins for line in lines])
        self._results: list[list[tuple[slice, slice, Floats]]] = [[] for _ in lines[2 * self._reach :]]  # by line
        self._masks: dict[int, Floats] = {}
        self._warnings: set[str] = set()
        tasks = []
        for index, times in enumerate(common.times):
            zeros = np.broadcast_to(np.float32(0), (common.width, times.stop - times.start))
            pieces = [zeros if line.content is None else line.content[index] for line in lines]
            tasks += [partial(self._filter, pieces, columns, times) for columns in common.columns]
        self._tasks = SharedTasks(tasks)

    def write(self, index: int, out: Floats, warn: Warn) -> None:
        self._tasks.complete()
        while self._results[index]:
            columns, times, values = self._results[index].pop()
            out[columns, times] = values
        for warning in self._warnings:
            warn(warning)

    def _filter(self, pieces: list[Floats], columns: slice, times: slice) -> None:
        extremes, own = self._common.extremes, slice(self._reach, -self._reach)
        normalizer, live = self._filtering.normalizer, self._live[own, columns, None]

        def filter_mask(operator: Floats) -> Floats:
            return self._filtered_mask(operator)[:, columns, None]

        precision = normalizer.precision(filter_mask, live) if normalizer else np.float32
        extended = self._extended(pieces, columns, precision)

        def filter_data(method: Filter) -> Floats:
            filtered = method.apply(extended, extremes and (extremes[0][times], extremes[1][times]))
            return filtered[:, : columns.stop - columns.start]

        if normalizer:
            filtered = normalizer.apply(filter_data, filter_mask, live, self._warnings.add)
        else:
            filtered = filter_data(self._filtering.method)
        for values, piece, results in zip(filtered, pieces[own], self._results, strict=True):
            result = np.empty(values.shape, np.float32)
            if self._filtering.subtract:
                np.subtract(piece[columns], values, out=result)
            else:
                result[:] = values
            results.append((columns, times, result))

    def _extended(self, pieces: list[Floats], columns: slice, precision: Precision) -> Floats:
        """The tile as the filter sees it: (line, column, time), with the reach on both sides."""
        reach, method = self._reach, self._filtering.method
        weights = self._common.column_weights[columns.start : columns.stop + 2 * reach]
        inside = slice(max(columns.start - reach, 0), min(columns.stop + reach, self._common.width))
        first, stop = inside.start - columns.start + reach, inside.stop - columns.start + reach
        whole = method.input_array((len(pieces), len(weights), pieces[0].shape[1]), precision)
        np.concatenate([piece[None, inside] for piece in pieces], out=whole[:, first:stop])
        taper(whole[:, first:stop], self._weights)
        if weights.min() < 1 or stop - first < len(weights):
            extended = whole[:, : len(weights)]
            extended[:, :first], extended[:, stop:] = extended[:, first, None], extended[:, stop - 1, None]
            taper(extended.swapaxes(0, 1), weights)
        return whole

    def _filtered_mask(self, operator: Floats) -> Floats:
        """All the time slices have one mask, so it is filtered once for the group."""
        if id(operator) not in self._masks:
            mask = (self._weights[:, None] * self._live).astype(np.float64)
            mask = np.pad(mask, ((0, 0), (self._reach, self._reach)), "edge") * self._common.column_weights
            shape = len(mask), fast_length(mask.shape[1])
            spectrum = np.fft.rfft2(mask, shape) * np.fft.rfft2(operator, shape).conj()
            self._masks[id(operator)] = np.fft.irfft2(spectrum, shape)[: len(self._results), : self._common.width]
        return self._masks[id(operator)]
