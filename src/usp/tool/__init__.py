"""The contract between a tool and whatever runs it. `CONTRIBUTING.md` shows a whole tool.

A tool's parameters import from here, which loads no NumPy, and its work from `usp.tool.work`. The few that exist to
move or relabel traces also use `usp.tool.storage`.
"""

from usp import limits
from usp.errors import DataError, ParameterError, Warn
from usp.limits import MEGABYTE, RECORD_BYTES
from usp.overrides import Overrides
from usp.span import EVERYTHING, Span
from usp.tool.base import Filter, PlottingTool, PrintingTool, RecordNumbers, Tool
from usp.tool.command import HELP_KEYS
from usp.tool.options import (
    Kind,
    Option,
    Others,
    Range,
    input_file,
    option,
    output_file,
    record_range,
    repeated,
    required,
    switch,
    trace_range,
)
from usp.tool.shared import crossline_option, pick_unit_option
from usp.tool.spread import StatedSpread
from usp.tool.values import choice, integer, named, number, path_or_pipe, rising_pair
