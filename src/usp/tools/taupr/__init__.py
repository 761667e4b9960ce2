"""The parameters of taupr."""

from usp.tool import Others, Tool, record_range, switch


class Taupr(Tool):
    """Turn taupf's slant stacks back into the records that they were made from."""

    example = "taupf -Nshots.sgy | pred -p200 | taupr -Oout.sgy"
    lacks = ("-C", "-ot", "-it", "-np", "-S", "-M", "-p", "-P", "-J")

    restores = switch("-D", "return to the original offsets, as is done anyway")
    kept_records = record_range("record to keep", Others.DROP)
