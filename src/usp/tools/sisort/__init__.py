"""The parameters of sisort."""

from usp.tool import ParameterError, Tool, Warn, input_file, integer, number, option, switch


def _words(text: str) -> tuple[str, ...]:
    if not all(names := tuple(name.strip() for name in text.split(","))):
        raise ValueError("header words joined by commas, such as cdp,offset")
    return names


class Sisort(Tool):
    """Sort traces into gathers."""

    usage = "[-N in] [-O out] (-D | -G | -S | -X | --by words) [options]"
    example = "sisort -Nshots.sgy -D -Ogathers.sgy"
    lacks = ("-R", "-orig")

    by_depth_point = switch("-D", "into common depth point gathers")
    by_receiver = switch("-G", "into common receiver gathers")
    by_source = switch("-S", "into common source gathers")
    by_offset = switch("-X", "into common offset sections")
    words = option("--by", "by these words; a minus sign reverses one", "word,word", _words, None, default_text="none")
    table_path = input_file("-n", "table from presort")
    first_gather = option("-l", "number of the first gather to write", "n", integer(), None, default_text="the first")
    last_gather = option("-m", "number of the last gather to write", "n", integer(), None, default_text="the last")
    end_ms = option("-e", "last time to keep, ms", "ms", number(), None, default_text="the end")
    megabytes = option("--memory", "traces to hold in memory, megabytes", "MB", number(1e-3, 1e9), 512)

    def record_change(self) -> tuple[str, str] | None:
        return "records", "gathers"

    def check(self, warn: Warn) -> None:
        if sum(map(bool, (self.by_depth_point, self.by_receiver, self.by_source, self.by_offset, self.words))) != 1:
            raise ParameterError("say how to sort, with one of -D, -G, -S, -X and --by")
