"""The filter that fkkstrip's options select, and applying it to a record."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.tool import Warn
from usp.tool.work import Floats, Mask, is_constant, sample_arithmetic
from usp.tools.fkkstrip import AVERAGE_MEDIANS, LINEAR_SMOOTHERS, MEANS, Fkkstrip, operators
from usp.tools.fkkstrip.average_median import AverageMedian
from usp.tools.fkkstrip.edges import Edge, Edges, Extension, extension_of
from usp.tools.fkkstrip.linear import Linear
from usp.tools.fkkstrip.means import Mean
from usp.tools.fkkstrip.normalize import Normalizer
from usp.tools.fkkstrip.window_filter import Filter

_SMOOTHERS = ("bessel", *AVERAGE_MEDIANS, *MEANS)
_LEAST_LENGTH = 3
_DEFAULT_WIDTH = 10  # of pads and tapers
_LEAST_UNTAPERED = 0.75  # the share of the data below which -pass warns of its taper


class Filtering(NamedTuple):
    method: Filter
    edges: Edges
    subtract: bool
    smooths_model: bool  # whether a constant must stay constant, as in a velocity model, and gaps would spoil that
    title: str
    can_normalize: bool
    normalizer: Normalizer | None

    @classmethod
    def of(cls, tool: Fkkstrip, warn: Warn) -> Filtering:
        name, is_model = tool.filter_name, tool.passes and tool.duplicate_edges
        method = _method(tool, warn, keep_level=is_model or tool.normalize)
        edges = (
            _edge(tool, tool.pad_across, tool.taper_across, method.reach),
            _edge(tool, tool.pad_down, tool.taper_down, method.reach),
        )
        title = f"{name.capitalize()} filter, {method.length} x {method.length}"
        normalizer, title = (Normalizer(method), f"{title}, normalized") if tool.normalize else (None, title)
        smooths_model = is_model and name in _SMOOTHERS and not tool.normalize
        can_normalize = name in LINEAR_SMOOTHERS
        return cls(method, edges, not tool.passes, smooths_model, title, can_normalize, normalizer)

    def warn_of_taper(self, shape: tuple[int, int], what: str, warn: Warn) -> None:
        """The message does not depend on the shape, so that records of many sizes give one warning."""
        if self.subtract or self.normalizer:
            return
        if self.edges[0].untapered_share(shape[0]) * self.edges[1].untapered_share(shape[1]) < _LEAST_UNTAPERED:
            remedy = "--normalize or -dup" if self.can_normalize else "-dup"
            warn(
                f"the taper covers more than a quarter of a {what}, and with -pass the output is dimmed there; to "
                f"keep the amplitudes, give {remedy}, or lower -xtaper and -ytaper"
            )

    def warn_of_gaps(self, warn: Warn) -> None:
        if self.smooths_model:
            remedy = ", or give --normalize" if self.can_normalize else ""
            warn(
                "dead or missing traces count as zeros, and can pull the smoothed model toward 0 wherever the "
                f"{self.method.length} x {self.method.length} filter reaches one; fill them in first{remedy}"
            )

    @sample_arithmetic()
    def apply(self, samples: Floats, live: Mask, warn: Warn) -> None:
        """Replace the live traces by their filtered version, or by what that leaves of them, a strip at a time."""
        method, extension = self.method, extension_of(self.edges, self.method.reach, samples.shape[1], live.tobytes())
        (traces, count), overlap, is_whole = samples.shape, 2 * method.reach, live[0] and is_constant(live)
        step = method.strip_rows(traces, count)
        precision = np.float64 if self.normalizer else np.float32  # normalizing magnifies rounding errors at the edges
        array = method.input_array((step + overlap, count + overlap), precision)
        extended = array[: step + overlap, : count + overlap]
        extended[:, : method.reach] = extended[:, -method.reach :] = 0  # beyond the traces' ends
        extension.fill(samples, extended[step:], 0)
        for first in range(0, traces, step):
            own, strip = samples[first : first + step], slice(first, first + step)
            extended[:overlap] = extended[step:]  # in the record, some of these traces have now been filtered
            extension.fill(samples, extended[overlap:][: len(own)], first + overlap)
            where = True if is_whole or live[strip].all() else live[strip, None]
            if self.normalizer:
                filtered = self._normalized(self.normalizer, array, extension, strip, live, warn)
            else:
                filtered = method.apply(array)[: len(own), :count]
            if self.subtract:
                np.subtract(own, filtered, out=own, where=where)
            else:
                np.copyto(own, filtered, where=where)

    def _normalized(
        self, normalizer: Normalizer, extended: Floats, extension: Extension, strip: slice, live: Mask, warn: Warn
    ) -> Floats:
        # A record's mask is a weight for each trace times a weight for each sample.
        rows, columns = (
            sliding_window_view(weights.astype(np.float64), self.method.length)
            for weights in (extension.across, extension.down)
        )
        rows = rows[strip]
        return normalizer.apply(
            lambda method: method.apply(extended)[: len(rows), : len(columns)],
            lambda operator: rows @ operator @ columns.T,
            live[strip, None],
            warn,
        )


def _method(tool: Fkkstrip, warn: Warn, *, keep_level: bool) -> Filter:
    name, length = tool.filter_name, max(tool.length | 1, _LEAST_LENGTH)
    if name in operators.DETECTORS:
        return Linear(operators.detector(name))
    if tool.length | 1 < _LEAST_LENGTH:
        warn(f"a length of {tool.length} leaves the filter no neighbours, so it is raised to {_LEAST_LENGTH}")
    if name == "bessel":
        return Linear(operators.checked_bessel(length, tool.intercept, tool.taper_percent, warn, keep_level=keep_level))
    if name == "gaussian-laplacian":
        return Linear(operators.laplacian_of_gaussian(length, tool.sigma))
    return AverageMedian(length, tool.median_kind) if name in AVERAGE_MEDIANS else Mean(length, name, tool.exponent)


def _edge(tool: Fkkstrip, pad: int | None, taper: int | None, reach: int) -> Edge:
    if not tool.duplicate_edges:  # a pad of zeros is like all that lies beyond it, so its width does not matter
        return Edge(taper=_DEFAULT_WIDTH if taper is None else taper)
    if tool.passes:  # a taper, or zeros within the filter's reach, would lower the values at a model's edges
        return Edge(pad=reach)
    return Edge(max(_DEFAULT_WIDTH, reach) if pad is None else pad, taper or 0)
