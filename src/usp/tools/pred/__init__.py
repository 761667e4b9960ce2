"""The parameters of pred."""

from usp.methods.time_limits import TimeLimits
from usp.tool import number, option


class Pred(TimeLimits):
    """Deconvolve each trace with its own Wiener prediction-error filter."""

    usage = "[-N in] [-O out] [-p distance] [-ol length] [options]"
    example = "pred -Nshots.sgy -p24 -ol160 -s400 -e2000 -Oout.sgy"
    lacks = ("-F", "-vs", "-ve", "-TV", "-w", "-G", "-S", "-C", "-B", "-W", "-H", "-hw", "-flt")

    distance_ms = option("-p", "prediction distance, ms", "ms", number(0), None, default_text="one sample")
    operator_ms = option("-ol", "length of the operator, ms", "ms", number(above=0), 100)
    prewhitening = option("-P", "prewhitening, percent", "percent", number(0), 0.1)
    start_ms = TimeLimits.start_ms.reworded("start of the design window, ms")
    end_ms = TimeLimits.end_ms.reworded("end of the design window, ms")
