"""The parameters of fkshape."""

from usp.methods.radial import Binned
from usp.tool import Others, ParameterError, Warn, integer, option, record_range, switch


class Fkshape(Binned):
    """Pass a range of radial wavenumbers of a 2-D transform."""

    usage = "[-N in] [-O out] [-b1 bin -b2 bin] [-b3 bin -b4 bin] [options]"
    example = "fftxy -Nslices | fkshape -b3 20 -b4 30 | fftxy -R -Osmooth"
    lacks = ("-P", "-exp", "-s", "-e")

    rise_start = option(
        "-b1", "bin where the trapezoid starts to rise", "n", integer(1), None, default_text="no low cut"
    )
    rise_end = option("-b2", "bin where it reaches 1", "n", integer(1), None, default_text="no low cut")
    fall_start = option("-b3", "bin where it starts to fall", "n", integer(1), None, default_text="no high cut")
    fall_end = option("-b4", "bin where it reaches 0", "n", integer(1), None, default_text="no high cut")
    gives_removed = switch("-diff", "write what is removed")
    chosen_records = record_range("record to process", Others.PASS)

    @property
    def rise(self) -> tuple[int, int] | None:
        return self.together(Fkshape.rise_start, Fkshape.rise_end)

    @property
    def fall(self) -> tuple[int, int] | None:
        return self.together(Fkshape.fall_start, Fkshape.fall_end)

    def check(self, warn: Warn) -> None:
        if not (corners := [*(self.rise or ()), *(self.fall or ())]):
            raise ParameterError("give -b1 and -b2 for a low cut, -b3 and -b4 for a high cut, or all four")
        if corners != sorted(corners):
            raise ParameterError(f"the bins {', '.join(map(str, corners))} must not fall from -b1 to -b4; reorder them")
