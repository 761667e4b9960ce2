"""The parameters of clean."""

from usp.tool import Others, ParameterError, Tool, Warn, number, option, record_range, switch, trace_range

SMALLEST_UPPER_LIMIT = 0.001  # a -t under this is a lower limit, as the original's was


class Clean(Tool):
    """Set NaN, infinite, tiny and overlarge samples to zero."""

    usage = "[-N in] [-O out] [--below size] [--above size] [-Z] [options]"
    example = "hdrswap -Nfiltered -N2input | clean -Z -Ooutput"
    lacks = ("-E", "-F", "-S", "-R", "-D", "-L", "-pc", "-M")

    limit = option(
        "-t", "under 0.001, as --below; from 0.001, as --above", "size", number(0), None, default_text="no limit"
    )
    below = option(
        "--below", "also zero samples smaller than this in magnitude", "size", number(0), None, default_text="no limit"
    )
    above = option(
        "--above", "also zero samples larger than this in magnitude", "size", number(0), None, default_text="no limit"
    )
    zero_dead = switch("-Z", "also zero the samples of dead traces")
    chosen_records = record_range("record to clean", Others.PASS)
    chosen_traces = trace_range("trace to clean", Others.PASS)

    @property
    def tiny_limit(self) -> float | None:
        """-t, if it has the original's meaning."""
        return self.limit if self.limit is not None and self.limit < SMALLEST_UPPER_LIMIT else None

    @property
    def lower_limit(self) -> float | None:
        return self.tiny_limit if self.below is None else self.below

    @property
    def upper_limit(self) -> float | None:
        return self.limit if self.above is None and self.tiny_limit is None else self.above

    def check(self, warn: Warn) -> None:
        if self.limit is not None:
            same = Clean.above if self.tiny_limit is None else Clean.below
            if self.has(same):
                raise ParameterError(f"-t {self.limit:g} means {same.key} {self.limit:g}; give only one of the two")
        lower, upper = self.lower_limit, self.upper_limit
        if lower is not None and upper is not None and upper < lower:
            raise ParameterError(
                f"every sample is below {lower:g} or above {upper:g}, so none would be left; swap them"
            )
        if self.limit is not None and SMALLEST_UPPER_LIMIT <= self.limit < 1:
            warn(
                f"-t {self.limit:g} zeroes what is larger, but the original clean zeroed what is smaller; say which "
                f"you mean with --above {self.limit:g} or --below {self.limit:g}"
            )
