"""The parameters of polymute."""

from usp.tool import (
    Kind,
    Others,
    PlottingTool,
    Warn,
    choice,
    number,
    option,
    pick_unit_option,
    record_range,
    required,
    switch,
)


class Polymute(PlottingTool):
    """Mute outside or inside polygons picked on some records."""

    usage = "[-N in] [-O out] -P polygons [options]"
    example = "fftxy -Nslices | polymute -Ppolygon -Mout | fftxy -R -Osmooth"
    lacks = ("-force",)

    picks_path = required(
        "-P", "the polygons: an xsd file, or a table of record, trace and time", "file", str, kind=Kind.INPUT_FILE
    )
    mute = option("-M", "out mutes outside the polygons, and in inside", "side", choice("out", "in"), "out")
    reject = option("-reject", "percent of the amplitude that is taken away", "percent", number(0, 100), 100)
    taper_traces = option("-nxtaper", "the taper's reach in traces", "n", number(0, 1e6), 5)
    taper_samples = option("-nztaper", "the taper's reach in samples", "n", number(0, 1e6), 5)
    replaces = switch("-replace", "fill the muted zone with -value")
    value = option("-value", "the value for -replace", "x", number(-1e38, 1e38), 0)
    chosen_records = record_range("record to mute", Others.PASS)
    pick_unit = pick_unit_option()

    def check(self, warn: Warn) -> None:
        self.plot_within(self.chosen_records)
        if not self.replaces:
            self.warn_unused(warn, "without -replace", Polymute.value)
