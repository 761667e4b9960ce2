"""The parameters of getval."""

from usp.tool import Others, ParameterError, PrintingTool, Warn, record_range, repeated, switch, trace_range


class Getval(PrintingTool):
    """Print the values of header words."""

    usage = "[-N in] (-T word ... | -L word ... | --range) [--csv] [options]"
    example = "getval -Nshots.sgy -T fldr tracf offset --csv -Ogeometry.csv"

    listed_trace_words = repeated("-T", "trace header words, printed for each trace", "word ...", str)
    listed_line_words = repeated("-L", "line header words, printed once", "word ...", str)
    as_csv = switch("--csv", "separate the values by commas, under a heading")
    gives_ranges = switch("--range", "give each word's least and greatest value; with no -T, of all that are not 0")
    kept_records = record_range("record to print", Others.DROP)
    kept_traces = trace_range("trace to print", Others.DROP)

    @property
    def trace_words(self) -> list[str]:
        return ",".join(self.listed_trace_words).replace(",", " ").split()

    @property
    def line_words(self) -> list[str]:
        return ",".join(self.listed_line_words).replace(",", " ").split()

    def check(self, warn: Warn) -> None:
        if not (self.trace_words or self.line_words or self.gives_ranges):
            raise ParameterError("name the words to print with -T or -L, or give --range")
