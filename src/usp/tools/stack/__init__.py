"""The parameters of stack."""

from usp.tool import Others, Tool, number, option, record_range, trace_range


class Stack(Tool):
    """Sum each gather into one trace of a section."""

    example = "sisort -Nshots.sgy -D | bdnmo -vstack.vel --stretch 30 | stack -Osection.sgy"
    lacks = ("-tr", "-gath", "-H", "-B", "-D", "-sem", "-swt", "-S", "-L", "-R", "-threed", "-BC")

    power = option("-pw", "divide by the number of non-zero samples to this power", "x", number(0, 10), 1)
    kept_records = record_range("record to stack", Others.DROP)
    used_traces = trace_range("trace to use", Others.DROP)
    farthest_behind = option("-d2neg", "farthest negative offset to use", "x", number(), None, default_text="all")
    nearest_behind = option("-d1neg", "nearest negative offset to use", "x", number(), 0)
    nearest_ahead = option("-d1pos", "nearest positive offset to use", "x", number(0), 0)
    farthest_ahead = option("-d2pos", "farthest positive offset to use", "x", number(0), None, default_text="all")
