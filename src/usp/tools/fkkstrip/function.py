"""fkkstrip for an array."""

from __future__ import annotations

from numpy.typing import ArrayLike

from usp.tool import named
from usp.tool.arrays import call, checked, pair, record_of
from usp.tool.work import Floats
from usp.tools.fkkstrip import FILTERS, Fkkstrip
from usp.tools.fkkstrip.filters import Filtering
from usp.tools.fkkstrip.plan import plan_records


def fkkstrip(
    samples: ArrayLike,
    filter: str = "bessel",
    *,
    length: int = 21,
    intercept: float = 0.05,
    taper_percent: float = 50,
    sigma: float = 4,
    exponent: float = 2,
    pads: tuple[int, int] | None = None,
    tapers: tuple[int, int] | None = None,
    duplicate_edges: bool = False,
    subtract: bool = True,
    live: ArrayLike | None = None,
    normalize: bool = False,
) -> Floats:
    """Filter a record as a picture: smooth it, or find its edges. For --slices, use `process`.

    Parameters
    ----------
    samples
        A (trace, sample) array. It is not changed.
    filter
        A smoother: "bessel", "average-median-1" to "average-median-3", "arithmetic", "geometric", "contra-harmonic"
        or "harmonic". Or an edge detector: "edge", "edge-vertical", "edge-horizontal", "edge-right", "edge-left" or
        "gaussian-laplacian". `man fkkstrip` has their formulas.
    length
        The points along a side of the operator. It is raised to be odd.
    intercept
        The Bessel operator's intercept, as a fraction of the Nyquist wavenumber.
    taper_percent
        The part of the Bessel operator that is cosine-tapered, in percent.
    sigma
        The standard deviation of the Gaussian, in samples.
    exponent
        The exponent of the contra-harmonic mean.
    pads
        The padding on each side, in traces and in samples. It matters only with `duplicate_edges`.
    tapers
        The taper on each side, in traces and in samples. By default both are 10, or 0 with `duplicate_edges`.
    duplicate_edges
        Whether the padding repeats the edge samples, as suits a velocity model. Otherwise it is zeros.
    subtract
        Whether to return the samples less their filtered version. Otherwise that version is returned.
    live
        For each trace, whether to process it. The others count as zeros, and come back unchanged.
    normalize
        Whether to divide the filtered samples by the filtered mask of live ones, so that a constant stays constant at
        the edges and beside traces that are not live. It is for the "bessel" and "arithmetic" filters.

    Returns
    -------
    The result, as float32.

    Examples
    --------
    >>> model = np.repeat([[1500, 1500, 1500, 3000, 3000, 3000]], 4, axis=0)
    >>> usp.fkkstrip(model, "arithmetic", length=3, duplicate_edges=True, subtract=False)[0].round().tolist()
    [1500.0, 1500.0, 2000.0, 2500.0, 3000.0, 3000.0]
    """
    with call(Fkkstrip) as this:
        (pad_across, pad_down), (taper_across, taper_down) = pair("pads", pads), pair("tapers", tapers)
        tool = this.parameters(
            {
                **(checked("filter", filter, named(FILTERS)) or {}),
                Fkkstrip.length: length,
                Fkkstrip.intercept: intercept,
                Fkkstrip.taper_percent: taper_percent,
                Fkkstrip.sigma: sigma,
                Fkkstrip.exponent: exponent,
                Fkkstrip.pad_across: pad_across,
                Fkkstrip.pad_down: pad_down,
                Fkkstrip.taper_across: taper_across,
                Fkkstrip.taper_down: taper_down,
                Fkkstrip.duplicate_edges: duplicate_edges,
                Fkkstrip.passes: not subtract,
                Fkkstrip.normalize: normalize,
            }
        )
        return this.apply(plan_records(tool, Filtering.of(tool, this.notes.warn)), record_of(samples, live))
