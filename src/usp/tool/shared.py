"""The options of every command that reads a data set, and of every command that also writes one."""

from __future__ import annotations

from typing import Literal

from usp import limits
from usp.overrides import Overrides
from usp.tool.command import Command
from usp.tool.options import Option, option, switch
from usp.tool.values import choice, integer, named, number, path_or_pipe

SAMPLE_FORMAT_CODES = {
    "ibm": 1, "int32": 2, "int16": 3, "fixed": 4, "ieee": 5, "float64": 6, "int24": 7, "int8": 8, "int64": 9,
    "uint32": 10, "uint16": 11, "uint64": 12, "uint24": 15, "uint8": 16,
}  # fmt: skip
_BYTE_ORDERS: dict[str, Literal["<", ">"]] = {"big": ">", "little": "<"}
_FROM_HEADERS, _FROM_DATA = "from the headers", "from the data"


def _sample_format(text: str) -> int:
    codes = SAMPLE_FORMAT_CODES | {"float32": 5} | {str(code): code for code in SAMPLE_FORMAT_CODES.values()}
    if text.lower() not in codes:
        raise ValueError(f"a SEG-Y format code or one of {', '.join(SAMPLE_FORMAT_CODES)}")
    return codes[text.lower()]


OF_THE_OUTPUT = ("-O", "--format", "--traces", "--output-byte-order")  # the keys that say what is written


def crossline_option() -> Option[str | None]:
    """For the commands that place a cube's traces on a grid."""
    meaning = "header word that numbers the traces along a line, or none"
    return option("--xline", meaning, "word", str, None, default_text="byte 193, else 21")


def pick_unit_option() -> Option[str | None]:
    """For the commands that read picked times."""
    meaning = "of the pick times, unless their heading states it: ms or us"
    default = "us for USP data stored in us, else ms"
    return option("--pick-unit", meaning, "unit", choice("ms", "us"), None, default_text=default)


class Reading(Command):
    input_path = option("-N", "input data set", "file", path_or_pipe, None, default_text="standard input", bare=None)
    key = option(
        "--key", "header word that divides the traces into records, or none", "word", str, None, default_text=_FROM_DATA
    )
    interval_ms = option("--interval", "sample interval, ms", "ms", number(1e-6, 1e6), None, default_text=_FROM_HEADERS)
    delay_ms = option(
        "--delay", "time of every trace's first sample, ms", "ms", number(-1e9, 1e9), None, default_text=_FROM_HEADERS
    )
    samples = option(
        "--samples", "samples a trace", "n", integer(1, limits.SAMPLES_PER_TRACE), None, default_text=_FROM_HEADERS
    )
    sample_format = option(
        "--sample-format",
        "ibm, ieee, int16, ... or a SEG-Y code",
        "name",
        _sample_format,
        None,
        default_text=_FROM_HEADERS,
    )
    byte_order = option(
        "--byte-order", "of the input: big or little", "order", named(_BYTE_ORDERS), None, default_text=_FROM_DATA
    )
    input_format = option(
        "--input-format",
        "usp, segy, su or seg2",
        "name",
        choice("usp", "segy", "su", "seg2"),
        None,
        default_text=_FROM_DATA,
    )
    salvage = switch("--salvage", "keep the whole traces of an input that is cut short")
    descale = switch("--descale", "apply SEG-2's descaling factors, or SEG-Y's weighting factors")

    def overrides(self) -> Overrides:
        """How the input is to be read."""
        return Overrides(
            format=self.input_format,
            order=self.byte_order,
            sample_format=self.sample_format,
            samples=self.samples,
            interval_ms=self.interval_ms,
            salvage=self.salvage,
            delay_ms=self.delay_ms,
            descale=self.descale,
            key=self.key,
        )


class Writing(Reading):
    output_path = option("-O", "output data set", "file", path_or_pipe, None, default_text="standard output", bare=None)
    verbose = switch("-V", "report the parameters, the input's geometry and figures for each record")
    format = option(
        "--format",
        "of the output: usp, segy or su",
        "name",
        choice("usp", "segy", "su"),
        None,
        default_text="by -O's suffix, else the input's",
    )
    traces = option(
        "--traces",
        "traces in each record of USP output",
        "n",
        integer(1, 2**31 - 1),
        None,
        default_text="the longest record's",
    )
    output_order = option(
        "--output-byte-order",
        "big or little",
        "order",
        named(_BYTE_ORDERS),
        None,
        default_text="the format's usual one",
        keyword="output_byte_order",
    )
    threads = option(
        "--threads", "records to work on at once", "n", integer(1, limits.THREADS), None, default_text="all cores"
    )
