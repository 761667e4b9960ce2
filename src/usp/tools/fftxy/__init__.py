"""The parameters of fftxy."""

from usp.tool import Others, PlottingTool, Tool, Warn, record_range, switch


class Fftxy(PlottingTool):
    """Take the 2-D Fourier transform of each record, or go back."""

    usage = "[-N in] [-O out] [-R] [options]"
    example = "fftxy -Nslices | polymute -Ppolygon | fftxy -R -Osmooth"

    reverse = switch("-R", "go back from a transform to the data")
    kept_records = record_range("record to keep", Others.DROP)
    format = Tool.format.reworded(default_text="by -O's suffix, else usp")
    # --traces is the length before the filling, so the engine must not take it for the output's.
    traces = None
    longest_record = Tool.traces.reworded(
        "traces in the input's longest record", default_text="a file's longest, or a pipe's first"
    )

    def check(self, warn: Warn) -> None:
        self.plot_within(self.kept_records)
        if self.reverse:
            self.warn_unused(warn, "with -R", Fftxy.longest_record)
