"""The unit of bdmute's picks, which a heading, --pick-unit and -dt may each state."""

import math
from collections.abc import Callable
from typing import NamedTuple

from usp.params.columns import MS_PER_UNIT, SAMPLES


class PickUnit(NamedTuple):
    name: str
    factor: float  # the value of -dt, or 1 if it only repeats the heading's unit
    ms: float  # a pick as written is multiplied by this to give ms; it includes `factor`


def pick_unit(
    stated: str | None, option: str | None, usual: str, factor: float, interval_ms: float, warn: Callable[[str], None]
) -> PickUnit:
    """The heading's unit is `stated`, --pick-unit's is `option` and the data's is `usual`. `factor` is -dt."""
    assumed = option or usual
    if stated is None:
        return PickUnit(assumed, factor, factor * MS_PER_UNIT[assumed])
    ms = interval_ms if stated == SAMPLES else MS_PER_UNIT[stated]
    if math.isclose(factor * MS_PER_UNIT[assumed], ms):  # the options say what the heading says
        return PickUnit(stated, 1, ms)
    if option not in (None, stated):
        warn(f"the picks' heading says {stated}, so --pick-unit {option} is not used")
    if math.isclose(factor, ms):  # -dt was meant to convert the picks to ms
        return PickUnit(stated, 1, ms)
    if factor != 1:
        warn(
            f"the picks are read in {stated}, as their heading says, and also multiplied by -dt {factor:g}; "
            "leave -dt out if it was meant to give their unit"
        )
    return PickUnit(stated, factor, factor * ms)


def usual_unit(time_unit_us: float) -> str:
    """That of picks which state none, on data whose line header counts time in this unit."""
    return "us" if time_unit_us < 1000 else "ms"
