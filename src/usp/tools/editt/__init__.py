"""The parameters of editt."""

from usp.tool import Option, ParameterError, Tool, Warn, input_file, integer, number, option, switch
from usp.tools.editt.steps import Steps


def _position(key: str, end: str, what: str) -> Option[int]:
    return option(key, f"{end} {what} to take", "n", integer(0), 0, default_text=f"the {end}")


def _time(key: str, end: str) -> Option[float | None]:
    return option(key, f"{end} time to take, ms", "ms", number(-1e9, 1e9), None, default_text=f"the {end}")


def _step(key: str, what: str) -> Option[int]:
    return option(key, f"step in {what}; a negative one goes backwards", "n", integer(-(2**31), 2**31), 1)


class Editt(Tool):
    """Take some of the records, traces and samples of a data set."""

    usage = "[-N in] [-O out] [-rs n] [-re n] [-ns n] [-ne n] [-s ms] [-e ms] [options]"
    example = "editt -Nshots.sgy -rs10 -re50 -R010 -e2000 -Otest.sgy"
    lacks = ("-t", "-ti", "-u", "-ui", "-l", "-P", "-match", "-EOF")

    first_record = _position("-rs", "first", "record")
    last_record = _position("-re", "last", "record")
    record_step = _step("-R0", "records")
    first_trace = _position("-ns", "first", "trace of each record")
    last_trace = _position("-ne", "last", "trace of each record")
    trace_step = _step("-T0", "traces")
    first_ms = _time("-s", "first")
    last_ms = _time("-e", "last")
    sample_step = _step("-S0", "samples")
    list_path = input_file("-F", "list of the records to take, in the order to take them")
    word = option("-hw", "header word whose values -F lists", "word", str, None, default_text="-F lists positions")
    renumber = switch("-U", "number the records and traces afresh from 1")

    @property
    def record_steps(self) -> Steps:
        return Steps.of(self.first_record, self.last_record, self.record_step, ("-rs", "-re", "-R0"))

    @property
    def trace_steps(self) -> Steps:
        return Steps.of(self.first_trace, self.last_trace, self.trace_step, ("-ns", "-ne", "-T0"))

    @property
    def times_ms(self) -> tuple[float | None, float | None]:
        """The earliest and the latest time to take. Old scripts give 0 for the default, where it can be no time."""
        first, last = self.first_ms, self.last_ms
        if self.sample_step >= 0:
            return first, None if last == 0 and (first or 0) >= 0 else last
        if first is not None and last is not None and (first or last):
            return min(first, last), max(first, last)
        return last or None, first or None

    def record_change(self) -> tuple[str, str] | None:
        return "records", "renumbered" if self.renumber else "records"

    def check(self, warn: Warn) -> None:
        records, _, (earliest, latest) = self.record_steps, self.trace_steps, self.times_ms
        if earliest is not None and latest is not None and latest < earliest:
            raise ParameterError(f"-e {latest:g} is before -s {earliest:g}; swap them, or go backwards with -S0 -1")
        if self.list_path and records != Steps():
            raise ParameterError("-F lists the records to take, and so do -rs, -re and -R0; give one or the other")
        if self.word and not self.list_path:
            raise ParameterError("-hw names the word whose values -F lists; give -F, or go by position without -hw")
