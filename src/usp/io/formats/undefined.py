"""Samples that hold another program's mark for "undefined", which a filter would spread over their neighbours."""

from __future__ import annotations

import numpy as np

from usp.arrays import Floats, Mask
from usp.errors import Warn
from usp.record import Record
from usp.wording import located

_HUGE = 0.99e20  # marks such as 1e30, 1e32 and the largest float32 are at least this
_FAR_ABOVE = 1e6  # times the trace's other samples
_SMALL_MARKS = np.array([-999.25, -9999, -9999.25, -99999, -999999], np.float32)
_SHORTEST_RUN = 3  # of a small mark, which could otherwise be a real sample
_PROBES = 16  # samples of each trace, among which a small mark must be for the trace to be searched


def undefined(samples: Floats) -> Mask:
    """Which finite samples are marks: a huge value far above the rest of its trace, or a run of one like -999.25."""
    sizes = np.abs(samples)
    peaks = sizes.max(axis=1, keepdims=True)
    is_peak = (samples == np.take_along_axis(samples, sizes.argmax(axis=1)[:, None], 1)) & (peaks >= _HUGE)
    found: Mask = is_peak & (np.where(is_peak, 0, sizes).max(axis=1, keepdims=True) < peaks / _FAR_ABOVE)
    for mark in _SMALL_MARKS:
        is_mark = samples == mark
        starts_run = np.logical_and.reduce(
            [is_mark[:, step:][:, : samples.shape[1] - _SHORTEST_RUN + 1] for step in range(_SHORTEST_RUN)]
        )
        found |= is_mark & starts_run.any(axis=1, keepdims=True)
    return found


def has_no_marks(samples: Floats, size: float) -> bool:
    """A quick look, given a `size` that is huge if any sample is."""
    return size < _HUGE / 2 and bool(_probes(samples).min(initial=0) > _SMALL_MARKS.max())


def _probes(samples: Floats) -> Floats:
    return samples[:, np.arange(_PROBES) * (samples.shape[1] - 1) // (_PROBES - 1)]


def zero_undefined(record: Record) -> None:
    """Set the marks in a usable record's live traces to 0, once, and note that for `report_undefined`."""
    if record.undefined is not None:
        return
    record.undefined, samples = "", record.samples
    with np.errstate(all="ignore"):
        is_suspect = ~(np.abs(samples @ np.ones(samples.shape[1], np.float32)) < _HUGE / 2)
    is_suspect |= (_probes(samples)[..., None] == _SMALL_MARKS).any(axis=(1, 2))
    if not is_suspect.any():
        return
    rows = np.flatnonzero(is_suspect & record.live)
    suspects = samples[rows]
    if (marks := undefined(suspects)).any():
        problem = f"samples of {suspects[marks][0]:g} look like a mark for undefined values, and were treated as 0"
        record.undefined = located(record.number, record.positions[rows[marks.any(axis=1)]], problem)
        samples[rows] = np.where(marks, 0, suspects)


def report_undefined(record: Record, warn: Warn) -> None:
    """Zero the marks if that is still to do, and warn of them."""
    zero_undefined(record)
    if record.undefined:
        warn(record.undefined)
        record.undefined = ""
