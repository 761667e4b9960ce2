"""The parameters of taupf."""

from usp.tool import Others, ParameterError, PlottingTool, Warn, integer, limits, number, option, record_range, switch

_FROM_SPREAD = "from the spread"


class Taupf(PlottingTool):
    """Turn each record into slant stacks, one trace for each ray parameter."""

    usage = "[-N in] [-O out] [-p first] [-P last] [-J count] [options]"
    example = "taupf -Nshots.sgy -p-0.5 -P0.5 -J101 | polymute -Ppolygon | taupr -Oout.sgy"
    lacks = ("-C", "-ot", "-it", "-np", "-S", "-M")

    first = option(
        "-p",
        "first ray parameter, ms for each unit of offset; or moveout, ms",
        "p",
        number(),
        None,
        default_text=_FROM_SPREAD,
    )
    last = option("-P", "last ray parameter or moveout", "p", number(), None, default_text=_FROM_SPREAD)
    count = option("-J", "how many", "n", integer(2, limits.SLOWNESSES), None, default_text=_FROM_SPREAD)
    velocity = option(
        "-v", "-p and -P are angles in degrees at this velocity", "v", number(above=0), None, default_text="none"
    )
    high_hz = option("-fmax", "highest frequency, Hz", "Hz", number(above=0), None, default_text="Nyquist")
    taper_hz = option("-ft", "where the taper to -fmax starts, Hz", "Hz", number(0), None, default_text="0.8 of -fmax")
    spacing = option(
        "-dx", "trace spacing, where the headers have no offsets", "x", number(), None, default_text="none"
    )
    is_parabolic = switch("--parabolic", "sum along parabolas; the axis is the moveout at the greatest offset, ms")
    is_sparse = switch("--sparse", "reweight the solution, for sharper points")
    is_plain = switch("--plain", "the simple sum, and not the least-squares solution")
    kept_records = record_range("record to keep", Others.DROP)

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
        if self.is_plain and self.is_sparse:
            raise ParameterError("--plain is a simple sum, which --sparse cannot sharpen; give one of them")
        if self.is_parabolic and self.velocity:
            raise ParameterError("with --parabolic, -p and -P are moveouts in ms and not angles; leave -v out")
        if self.first is not None and self.last is not None and self.last <= self.first:
            raise ParameterError(f"-P {self.last:g} is not above -p {self.first:g}; swap them")
        if self.velocity and max(abs(self.first or 0), abs(self.last or 0)) > 90:
            raise ParameterError("with -v, -p and -P are angles, from -90 to 90 degrees")
        if self.taper_hz is not None and not self.taper_hz <= (self.high_hz or 0):
            raise ParameterError("-ft is where the taper to -fmax starts; give -fmax too, and no lower")
