"""The parameters of tvdafd."""

from usp.tool import (
    Others,
    ParameterError,
    PlottingTool,
    Warn,
    input_file,
    number,
    option,
    output_file,
    record_range,
    switch,
    trace_range,
)

_FREQUENCY = number(1e-3, 1e12)


class Tvdafd(PlottingTool):
    """Multiply the spectrum by a power of frequency that changes down the trace."""

    usage = "[-N in] [-O out] (-B table | --estimate table) [options]"
    example = "bdmute -Nshots.sgy -Ppicks -Mon | tvdafd -Bboost -fl8 -fh80 -Oout.sgy"

    table_path = input_file(
        "-B",
        "control points, one a line: time in ms, exponent and, under a heading, high cut",
        default_text="required",
        keyword="points",
    )
    estimate_path = output_file(
        "--estimate",
        "in place of -B: fit the exponents and high cuts to the data, write them here and apply them",
        default_text="use -B",
    )
    window_ms = option("-lw", "window length, ms", "ms", number(above=0), 500)
    overlap_ms = option("-ov", "overlap of neighbouring windows, ms", "ms", number(0), None, default_text="half of -lw")
    low_cut_hz = option("-fl", "low cut of the final band-pass, Hz; 0 turns it off", "Hz", number(0), 5)
    high_cut_hz = option(
        "-fh",
        "its high cut, Hz; it only lowers a table's",
        "Hz",
        _FREQUENCY,
        None,
        default_text="the table's, else 0.75 of Nyquist",
    )
    chosen_traces = trace_range("trace to process")
    chosen_records = record_range("record to process", Others.PASS)
    forget_mute = switch("-M", "do not restore the early mute")
    reference_hz = option(
        "--fref",
        "frequency that the boost leaves alone, Hz",
        "Hz",
        _FREQUENCY,
        None,
        default_text="the cuts' geometric mean",
    )

    def check(self, warn: Warn) -> None:
        self.plot_within(self.chosen_records)
        if self.overlap_ms is not None and self.overlap_ms >= self.window_ms:
            raise ParameterError(
                f"-ov {self.overlap_ms:g} must be less than the window's length, -lw {self.window_ms:g}; lower it"
            )
        if self.high_cut_hz is not None and self.low_cut_hz >= self.high_cut_hz:
            raise ParameterError(f"-fl {self.low_cut_hz:g} must be below -fh {self.high_cut_hz:g}; swap them")
