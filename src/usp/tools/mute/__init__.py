"""The parameters of mute."""

from usp.methods.moveout import fault_of_velocity
from usp.tool import Filter, ParameterError, Warn, integer, number, option, switch


class Mute(Filter):
    """Zero what comes before a straight line in time and offset."""

    usage = "[-N in] [-O out] [-tm time] [-vm velocity] [options]"
    example = "mute -Nshots.sgy -tm100 -vm1500 -A -nramp10 -Oout.sgy"
    lacks = ("-M", "-F", "-D", "-K", "-R", "-H", "-hw1", "-hw2", "-hws", "-float", "-tmul", "-dmul")

    time_ms = option("-tm", "the line's time at zero offset, ms", "ms", number(), 0)
    velocity = option("-vm", "its velocity, offset units a second", "v", number(), 100000)
    nearest = option("-md", "smallest distance that is muted", "x", number(0), 0)
    ramp = option("-nramp", "samples of ramp before the line", "n", integer(0), 0)
    ignores_sign = switch("-A", "ignore the sign of offsets")
    mutes_after = switch("-off", "zero what comes after the line")

    def check(self, warn: Warn) -> None:
        if problem := fault_of_velocity(abs(self.velocity)):
            raise ParameterError(f"-vm: {problem}")
