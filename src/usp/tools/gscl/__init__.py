"""The parameters of gscl."""

from usp.tool import Kind, Others, Range, Tool, number, option


class Gscl(Tool):
    """Multiply each sample by a power of its time."""

    example = "gscl -Nshots.sgy -A2 -Oout.sgy"

    power = option("-A", "the power of the time in seconds", "x", number(-10, 10), 0.5)
    factor = option("-X", "a constant factor", "x", number(), 1)
    decades = option("-E", "and a power of ten to multiply it by", "x", number(-30, 30), 0)
    chosen_records = Range("-I", "-J", "record to process", Kind.RECORDS, Others.PASS)
