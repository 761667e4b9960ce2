"""The parameters of scale."""

from usp.methods.time_limits import TimeLimits
from usp.tool import number, option


class Scale(TimeLimits):
    """Raise the samples to a power, multiply them, and add a constant."""

    example = "scale -Nshots.sgy -amp0.001 -Oout.sgy"
    lacks = ("-d", "-np", "-I", "-L", "-norm", "-l", "-u", "-c")

    factor = option("-amp", "the factor", "x", number(), 1)
    power = option("-exp", "the power of each sample's magnitude; its sign is kept", "x", number(-10, 10), 1)
    bias = option("-bias", "the constant that is added last", "x", number(), 0)
