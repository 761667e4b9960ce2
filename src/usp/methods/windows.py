"""Sums over a window that slides down each trace."""

from __future__ import annotations

import numpy as np

from usp.tool.work import Floats, Mask


def window_sums(values: Floats, half: int) -> Floats:
    """The sum of each sample and the `half` on either side, as far as the trace reaches.

    A window is the end of one block of its own length and the start of the next. So nothing is subtracted, and a loud
    sample costs no precision outside its own windows.
    """
    rows, count = values.shape
    length = 2 * (half := min(half, count)) + 1
    blocks = np.zeros((rows, (count + 2 * half) // length + 2, length), values.dtype)
    blocks.reshape(rows, -1)[:, half : half + count] = values
    sums = np.cumsum(blocks[:, :, ::-1], axis=2)[:, :-1, ::-1]
    sums[:, :, 1:] += np.cumsum(blocks[:, 1:, :-1], axis=2)
    return sums.reshape(rows, -1)[:, :count]


def early_mute(samples: Floats) -> Mask:
    """Which samples come before their trace's first that is not 0."""
    return np.asarray(np.arange(samples.shape[1]) < (samples != 0).argmax(axis=1)[:, None])
