"""`--normalize`: dividing the filtered data by the filtered mask, so that a constant stays constant.

The mask is what the filter would see of data that were 1 on every live trace: 0 on dead traces, in holes and beyond
the padding, and the taper's weight in the taper.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from usp.tool import Warn
from usp.tool.work import Floats, Mask
from usp.tools.fkkstrip.linear import Linear
from usp.tools.fkkstrip.window_filter import Filter, Precision

_GREATEST_GAIN = 2  # beside a gap, as a multiple of the operator's greatest gain where nothing is missing
_THIN_MASK = 0.25  # dividing by less would magnify rounding errors more than four times


class Normalizer:
    """Normalizes one linear smoother, whose operator sums to 1."""

    def __init__(self, method: Filter) -> None:
        assert method.operator is not None
        self._method, self._operator = method, method.operator
        self._positive = Linear(np.maximum(self._operator, 0)) if self._operator.min() < 0 else None

    def precision(self, filter_mask: Callable[[Floats], Floats], live: Mask) -> Precision:
        """Dividing by a thin mask magnifies the rounding errors of a transform, so that takes float64."""
        return np.float64 if (live & (filter_mask(self._operator) < _THIN_MASK)).any() else np.float32

    def apply(
        self, filter_data: Callable[[Filter], Floats], filter_mask: Callable[[Floats], Floats], live: Mask, warn: Warn
    ) -> Floats:
        """The quotient, which means nothing where the data are not `live`.

        The two functions filter the data with a filter, and the mask with an operator.
        """
        weight = filter_mask(self._operator)
        result = filter_data(self._method)
        result /= weight.astype(result.dtype, copy=False)
        if self._positive is None:
            return result
        # No result exceeds the largest sample by more than the sum of the weights' magnitudes over their plain sum.
        positive_weight = filter_mask(self._positive.operator)
        magnitudes = 2 * positive_weight - weight
        unsafe = (magnitudes > _GREATEST_GAIN * np.abs(self._operator).sum() * weight) & live
        if unsafe.any():
            warn(
                "beside some edges or gaps the Bessel operator's negative lobes cancel too much of its weight for "
                "--normalize to divide by, so only its positive weights are used there; to avoid that, lower -i or -l"
            )
            np.copyto(result, filter_data(self._positive) / positive_weight, where=unsafe)
        return result
