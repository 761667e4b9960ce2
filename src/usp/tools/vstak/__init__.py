"""The parameters of vstak."""

from usp.methods.pairing import TwoInputs
from usp.tool import switch


class Vstak(TwoInputs):
    """Add two data sets, or subtract one from the other."""

    example = "vstak -N1before.sgy -N2after.sgy -amp-1 -Oremoved.sgy"
    lacks = ("-norm", "-S", "-R")

    splice = switch("-splice", "do not add, but take the second wherever the first is 0")
    panel = switch("-panel", "the second has one trace for each record of the first")
