"""The parameters of pomega."""

from usp.tool import (
    Others,
    ParameterError,
    PlottingTool,
    StatedSpread,
    Warn,
    integer,
    limits,
    number,
    option,
    output_file,
    record_range,
    switch,
    trace_range,
)

_VELOCITY = number(1e-6, 1e12)


class Pomega(StatedSpread, PlottingTool):
    """Stack phases over trial slownesses, to image the dispersion of surface waves."""

    usage = "[-N in] [-O out] [-c first] [-C last] [options]"
    example = "usp convert blow1.seg2 blow2.seg2 | pomega -c80 -C500 -nray200 --stack --picks curve.csv -Oimage.sgy"

    kept_records = record_range("record to analyse", Others.DROP)
    used_traces = trace_range("trace to use")
    low_hz = option("-fmin", "lowest frequency, Hz", "Hz", number(0), 1, keyword="band_hz[0]")
    high_hz = option("-fmax", "highest frequency, Hz", "Hz", number(above=0), 50, keyword="band_hz[1]")
    first_velocity = option(
        "-c", "first phase velocity, distance units a second", "v", _VELOCITY, 1000, keyword="velocities[0]"
    )
    last_velocity = option(
        "-C", "last phase velocity, distance units a second", "v", _VELOCITY, 10000, keyword="velocities[1]"
    )
    rays = option("-nray", "number of slownesses", "n", integer(1, limits.SLOWNESSES), 20)
    stack = switch("--stack", "average the images of all selected records into one")
    picks_path = output_file("--picks", "also write each record's dispersion curve, as CSV")

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
        self.stated_spread()
        if self.low_hz > self.high_hz:
            remedy = "swap them" if self.has(Pomega.low_hz) else "lower -fmin too"
            remedy = remedy if self.has(Pomega.high_hz) else "raise -fmax too"
            raise ParameterError(f"-fmin {self.low_hz:g} is above -fmax {self.high_hz:g}; {remedy}")
        if self.stack:
            self.warn_unused(warn, "with --stack, which draws the average", Pomega.plot_record)

    def reports_on_stdout(self) -> bool:
        """The original does so, when the data are not there."""
        return self.output_path not in (None, "/dev/stdout")
