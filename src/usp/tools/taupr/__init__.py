"""The parameters of taupr."""

import math

from usp.params.numbers import to_number
from usp.tool import Others, ParameterError, PlottingTool, Warn, integer, number, option, record_range, switch

_ORIGINAL = "the original offsets"


def _part_of_the_axis(text: str) -> tuple[float, float]:
    start, colon, end = text.partition(":")
    low, high = to_number(start) if start else -math.inf, to_number(end) if end else math.inf
    if not colon or low is None or high is None or high < low:
        raise ValueError("a number, a colon and a greater number, such as 60:700, 60: or :60")
    return low, high


class Taupr(PlottingTool):
    """Turn taupf's slant stacks back into the records that they were made from."""

    usage = "[-N in] [-O out] [--keep from:to] [-p first -P last -J count] [options]"
    example = "taupf -Ncorrected.sgy --parabolic -p-100 -P700 -J101 | taupr --keep 60:700 -Omultiples.sgy"
    lacks = ("-C", "-ot", "-it", "-np", "-S", "-M")

    kept_part = option(
        "--keep", "use only this part of the axis", "from:to", _part_of_the_axis, None, default_text="all"
    )
    restores = switch("-D", "return to the original offsets, as is done without -p, -P and -J")
    first = option("-p", "first offset of a regular spread", "x", number(), None, default_text=_ORIGINAL)
    last = option("-P", "its last offset", "x", number(), None, default_text=_ORIGINAL)
    count = option("-J", "its number of traces", "n", integer(2, 0x7FFF), None, default_text=_ORIGINAL)
    kept_records = record_range("record to keep", Others.DROP)

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
        stated = [value is not None for value in (self.first, self.last, self.count)]
        if any(stated) and self.restores:
            raise ParameterError(
                "-D asks for the original offsets, and -p, -P and -J for others; give one or the other"
            )
        if any(stated) and (not all(stated) or self.first == self.last):
            raise ParameterError("a regular spread needs its first offset -p, another last offset -P, and its count -J")
