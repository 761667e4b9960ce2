"""The ways in which a channel goes bad. Each test takes (trace, sample) data, and says which traces fail it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from usp.arrays import Floats, Mask
from usp.axes import GATHER
from usp.errors import Warn
from usp.io.formats.samples import decode
from usp.io.formats.undefined import undefined
from usp.io.headers.geometry import trace_offsets
from usp.methods.polarity import reversed_in, warn_of_reversed
from usp.methods.spread import gaps, places_along, strays, warn_of_gaps
from usp.record import Record

_PROBES = 32  # samples that are enough to show that a trace has no bias
_BIAS = 0.5  # of a trace's standard deviation
_SPIKE = 10  # times the peak that is left when runs of one or two samples are taken out
_COUNTS = 20  # steps of the recorder
_FEWEST_SAMPLES = 32


def biased(samples: Floats) -> Mask:
    probes = samples[:, :: samples.shape[1] // _PROBES + 1]
    found: Mask = np.abs(probes.mean(axis=1)) > _BIAS / 2 * probes.std(axis=1)
    if found.any() and samples.shape[1] >= _FEWEST_SAMPLES:
        suspects = samples[found].astype(float)
        means = np.array([quarter.mean(axis=1) for quarter in np.array_split(suspects, 4, axis=1)])
        found[found] = np.maximum(means.min(axis=0), -means.max(axis=0)) > _BIAS * suspects.std(axis=1)
    return found & (samples.shape[1] >= _FEWEST_SAMPLES)


def clipped(samples: Floats) -> Mask:
    """A flat top of three samples, reached by a step that is more than the rounding of a weak trace would make."""
    steps, found = np.abs(np.diff(samples)), np.zeros(len(samples), bool)
    rounding = steps.min(axis=1, keepdims=True, where=steps > 0, initial=np.inf)
    for limit in (samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)):
        is_at = (samples == limit) & (limit != 0)
        found |= (is_at[:, 1:-2] & is_at[:, 2:-1] & is_at[:, 3:] & (steps[:, :-2] > _COUNTS * rounding)).any(axis=1)
    return found


def spiky(samples: Floats) -> Mask:
    centred = samples - np.median(samples, axis=1, keepdims=True)
    rest = np.median(sliding_window_view(centred, 5, axis=1), axis=2)
    return np.greater(np.abs(centred).max(axis=1), _SPIKE * np.abs(rest).max(axis=1))


def faults_of(record: Record) -> dict[str, Mask]:
    """The traces that have each kind of fault, in a record whose samples are as they were read."""
    decode(record)
    record = record.copy()
    samples, live = record.samples, record.live
    is_undefined = ~np.isfinite(samples)
    samples[is_undefined] = 0
    is_undefined |= undefined(samples)
    samples[is_undefined] = 0
    is_flat = np.ptp(samples.astype(float), axis=1) == 0
    has_waves = live & ~is_flat & (samples.shape[1] >= _FEWEST_SAMPLES)

    def failing(test: Callable[[Floats], Mask]) -> Mask:
        found = has_waves.copy()
        found[has_waves] = test(samples[has_waves].astype(float)) if has_waves.any() else False
        return found

    offsets, is_stray = trace_offsets(record, lambda _: None), np.zeros(len(record), bool)
    length_ms = samples.shape[1] * (record.stream.interval_us or 0) / 1000
    is_stray[live] = strays(offsets.values[live]) | strays(record.delays_ms[live], length_ms)
    is_undefined = live & is_undefined.any(axis=1)
    return {
        "dead": ~record.auxiliary & ~is_undefined & ~(live & samples.any(axis=1)),
        "clipped": failing(clipped),
        "constant": live & is_flat & samples.any(axis=1),
        "reversed": reversed_in(record),
        "biased": failing(biased),
        "spiky": failing(spiky),
        "undefined": is_undefined,
        "after_gap": gaps(places_along(record), live) & ~is_stray,
        "offset_disagrees": live & offsets.disagree,
        "stray_offset_or_delay": is_stray,
    }


def warn_of_spread(record: Record, warn: Warn, *, is_first: bool) -> None:
    """For a filter across a gather's traces. Wiring seldom changes, and costs time to check, so that is done once."""
    if record.stream.axes == GATHER:
        warn_of_gaps(record, warn)
        if is_first:
            warn_of_reversed(
                record, reversed_in(record), "that spreads to its neighbours; see `usp info --check`", warn
            )
