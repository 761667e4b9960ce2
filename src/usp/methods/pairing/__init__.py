"""What `vstak` and `vmult` share: two inputs, combined sample by sample."""

from usp.methods.time_limits import TimeLimits
from usp.tool import Kind, ParameterError, Tool, Warn, number, option, path_or_pipe, required


class TwoInputs(TimeLimits):
    usage = "[-N1 first] -N2 second [-O out] [-amp factor] [options]"

    input_path = Tool.input_path.reworded("the first data set, whose headers are kept", aliases=("-N1",))
    second_path = required(
        "-N2", "the second data set, which may be a pipe", "file", path_or_pipe, kind=Kind.INPUT_FILE
    )
    factor = option("-amp", "factor for the second", "x", number(), 1)

    def check(self, warn: Warn) -> None:
        super().check(warn)
        if self.second_path is None and self.input_path is None:
            raise ParameterError("-N1 and -N2 cannot both be standard input; name a file for one")
