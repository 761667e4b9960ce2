"""The pulse that a trigger leaves on every channel at once, of which each channel has its own share."""

from __future__ import annotations

import numpy as np

from usp.arrays import Floats

PULSE_MS = 30  # the longest that one lasts
PULSE_WARNING = "all have one pulse at the same time, as from the trigger"


def common_pulse(traces: Floats, near: slice, peak: int) -> Floats:
    """The pulse in the `near` samples of each trace. Waves reach the traces in turn, so a median drops them."""
    part = traces[:, near] - np.median(traces, axis=1, keepdims=True)
    shares = part[:, [peak - near.start]]
    has_share = shares[:, 0] != 0
    return np.asarray(shares * np.median(part[has_share] / shares[has_share], axis=0))
