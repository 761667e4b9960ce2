"""Any filter on a group of lines, in tiles of some columns and times that are small enough for the cache."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Floats
from usp.errors import Warn
from usp.tools.fkkstrip.edges import taper
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.slices.groups import HELD_BYTES, Line, SharedTasks, even_parts
from usp.tools.fkkstrip.window_filter import Extremes, Filter

_ENOUGH_LINES = 10  # a group may have this many, whatever they take
_TILE_SAMPLES = 2**19

Tile = tuple[slice, slice]  # columns and times


class TileFilter:
    """A `GroupFilter` that holds the lines as they are."""

    def __init__(self, filtering: Filtering, shape: tuple[int, int], extremes: Extremes | None) -> None:
        self.filtering, self.shape, self.extremes = filtering, shape, extremes
        (width, depth), reach = shape, filtering.method.reach
        room = (HELD_BYTES // (4 * width * depth) - 2 * reach) // 2
        self.size = min(max(2 * reach, 4), max(room, _ENOUGH_LINES))
        self.column_weights = filtering.edges[1].weights(np.arange(-reach, width + reach), width)
        area = max(_TILE_SAMPLES // (self.size + 2 * reach), filtering.method.least_tile_area)
        columns = min(max(area // depth, 8 * reach), width)
        self.tiles = list(product(even_parts(width, columns), even_parts(depth, area // (columns + 2 * reach))))

    def hold(self, samples: Floats) -> Floats:
        return np.ascontiguousarray(samples)  # a view would keep the headers in memory too

    def group(self, lines: Sequence[Line]) -> _TiledGroup:
        return _TiledGroup(self, lines)


class _TiledGroup:
    def __init__(self, common: TileFilter, lines: Sequence[Line]) -> None:
        self._common, self._filtering, self._reach = common, common.filtering, common.filtering.method.reach
        self._results = {index: np.empty(common.shape, np.float32) for index in range(len(lines) - 2 * self._reach)}
        self._masks: dict[int, Floats] = {}
        self._warnings: set[str] = set()
        self._tasks = SharedTasks(partial(self._filter, lines, tile) for tile in common.tiles)

    def write(self, index: int, out: Floats, warn: Warn) -> None:
        self._tasks.complete()
        out[:] = self._results.pop(index)
        for warning in self._warnings:
            warn(warning)

    def _filter(self, lines: Sequence[Line], tile: Tile) -> None:
        extremes, (columns, times), own = self._common.extremes, tile, lines[self._reach : -self._reach]
        extended = self._extended(lines, tile)

        def filter_data(method: Filter) -> Floats:
            filtered = method.apply(extended, extremes and (extremes[0][times], extremes[1][times]))
            return filtered[:, : columns.stop - columns.start]

        def filter_mask(operator: Floats) -> Floats:
            return self._filtered_mask(lines, operator)[:, columns, None]

        if (normalizer := self._filtering.normalizer) is None:
            filtered = filter_data(self._filtering.method)
        else:
            live = np.array([line.live_bins[columns, None] for line in own])
            filtered = normalizer.apply(filter_data, filter_mask, live, self._warnings.add)
        for values, line, result in zip(filtered, own, self._results.values(), strict=True):
            if self._filtering.subtract and line.content is not None:
                np.subtract(line.content[tile], values, out=result[tile])
            else:
                result[tile] = values

    def _extended(self, lines: Sequence[Line], tile: Tile) -> Floats:
        """The tile as the filter sees it: (line, column, time), with the reach on both sides."""
        (columns, times), reach, method = tile, self._reach, self._filtering.method
        weights = self._common.column_weights[columns.start : columns.stop + 2 * reach]
        inside = slice(max(columns.start - reach, 0), min(columns.stop + reach, self._common.shape[0]))
        first, stop = inside.start - columns.start + reach, inside.stop - columns.start + reach
        whole = method.room((len(lines), len(weights), times.stop - times.start), self._filtering.precision)
        for plane, line in zip(whole[:, first:stop], lines, strict=True):
            if line.content is None or line.weight == 0:
                plane[:] = 0
            elif line.weight == 1:
                plane[:] = line.content[inside, times]
            else:
                np.multiply(line.content[inside, times], line.weight, out=plane)
        if weights.min() < 1 or stop - first < len(weights):
            extended = whole[:, : len(weights)]
            extended[:, :first], extended[:, stop:] = extended[:, first, None], extended[:, stop - 1, None]
            taper(extended.swapaxes(0, 1), weights)
        return whole

    def _filtered_mask(self, lines: Sequence[Line], operator: Floats) -> Floats:
        """All the time slices have one mask, so it is filtered once for the group."""
        if id(operator) not in self._masks:
            mask = np.array([line.weight * line.live_bins for line in lines], np.float64)
            mask = np.pad(mask, ((0, 0), (self._reach, self._reach)), "edge") * self._common.column_weights
            self._masks[id(operator)] = np.einsum("xyij,ij->xy", sliding_window_view(mask, operator.shape), operator)
        return self._masks[id(operator)]
