"""What each trace of a transform was before it.

Every trace of a transform holds data, so none may be marked dead. One that was dead, or that was added to reach a fast
length, says so by another value of the same word: StaCor in USP, and trid in SEG-Y and SU.
"""

from __future__ import annotations

import numpy as np

from usp.arrays import Integers, Mask
from usp.record import Record

_USP_DEAD, _USP_ADDED = 30001, 30002
_CODE_SHIFT, _CODE_ADDED = 20000, 20999  # a trace that was not live has its own trid plus the shift


def _marks(record: Record) -> Integers:
    return record.stream.format.dead_mark[0].view(record.headers, record.stream.order)


def added(record: Record) -> Mask:
    return np.equal(_marks(record), _USP_ADDED if record.stream.format.is_usp else _CODE_ADDED)


def not_live(record: Record) -> Mask:
    """Which traces were dead, auxiliary or blank."""
    marks = _marks(record)
    if record.stream.format.is_usp:
        return np.equal(marks, _USP_DEAD)
    return (marks >= _CODE_SHIFT) & (marks < _CODE_ADDED)


def was_live(record: Record) -> Mask:
    """Which traces have a header to go by, such as for the delay. Of data that are no transform, the live ones."""
    return record.live & ~not_live(record) & ~added(record) if record.stream.axes.is_transform else record.live


def mark(record: Record, were_not_live: Mask, were_added: Mask) -> None:
    marks = _marks(record)
    if record.stream.format.is_usp:
        marks[were_not_live], marks[were_added] = _USP_DEAD, _USP_ADDED
    else:
        marks[were_not_live] = _CODE_SHIFT + np.clip(marks[were_not_live], 0, _CODE_ADDED - _CODE_SHIFT - 1)
        marks[were_added] = _CODE_ADDED


def restore(record: Record) -> None:
    """Give the traces that were not live their own marks again."""
    if record.stream.format.is_usp:
        record.mark_dead(not_live(record))
    else:
        _marks(record)[not_live(record)] -= _CODE_SHIFT
