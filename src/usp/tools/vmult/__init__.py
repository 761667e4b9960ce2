"""The parameters of vmult."""

from usp.methods.pairing import TwoInputs
from usp.tool import switch


class Vmult(TwoInputs):
    """Multiply or divide one data set by another."""

    example = "vmult -N1filtered.sgy -N2gain.sgy -D -Oout.sgy"
    lacks = ("-R", "-RR")

    divide = switch("-D", "divide; the result is 0 wherever the second is")
