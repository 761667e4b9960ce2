"""The parameters of filt."""

from usp.tool import Filter, ParameterError, Warn, integer, number, option, switch


class Filt(Filter):
    """Pass a band of frequencies."""

    usage = "[-N in] [-O out] [-fl low] [-fh high] [options]"
    example = "filt -Nshots.sgy -fl12 -fh60 -Oout.sgy"
    lacks = ("-bess", "-i", "-l", "-w", "-pow", "-conv", "-db", "-wt")

    low_hz = option("-fl", "low cut, Hz; 0 is none", "Hz", number(0), 10)
    high_hz = option("-fh", "high cut, Hz; 0 is none", "Hz", number(0), 40)
    order = option("-nor", "order of the Butterworth filter", "n", integer(1, 32), 2)
    is_causal = switch("-C", "minimum phase, and not zero phase")
    is_trapezoid = switch("-ormsby", "a trapezoid with the corners -f1 to -f4, in place of -fl and -fh")
    first_corner = option("-f1", "where the trapezoid starts to rise, Hz", "Hz", number(0), None, default_text="none")
    second_corner = option("-f2", "where it reaches 1, Hz", "Hz", number(0), None, default_text="none")
    third_corner = option("-f3", "where it starts to fall, Hz", "Hz", number(0), None, default_text="none")
    fourth_corner = option("-f4", "where it reaches 0, Hz", "Hz", number(0), None, default_text="none")
    only_mean = switch("-bias", "only remove each trace's mean")
    fills_mute = switch("-M", "let the filter spread into the early mute")
    sample_step = option("-d", "then keep every n-th sample", "n", integer(1), 1)

    @property
    def corners(self) -> list[float]:
        stated = self.first_corner, self.second_corner, self.third_corner, self.fourth_corner
        return [corner for corner in stated if corner is not None]

    def check(self, warn: Warn) -> None:
        if self.is_trapezoid or self.corners:
            if len(self.corners) < 4 or sorted(self.corners) != self.corners or self.corners[0] == self.corners[3]:
                raise ParameterError("a trapezoid needs all of -f1, -f2, -f3 and -f4, in rising order")
            self.warn_unused(warn, "on a trapezoid", Filt.low_hz, Filt.high_hz, Filt.order)
        elif self.only_mean:
            self.warn_unused(warn, "with -bias", Filt.low_hz, Filt.high_hz, Filt.order, Filt.is_causal)
        elif 0 < self.high_hz <= self.low_hz:
            raise ParameterError(f"-fh {self.high_hz:g} is not above -fl {self.low_hz:g}, so nothing would pass")
