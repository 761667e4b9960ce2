"""fftxy's work, in either direction."""

from usp.format import Format
from usp.io.formats.registry import SEGY, SU, USP, output_format
from usp.io.formats.usp import line_header, packing
from usp.io.streams.dataset import Source
from usp.record import Stream
from usp.tool.notes import Notes
from usp.tool.plan import Plan
from usp.tools.fftxy import Fftxy
from usp.tools.fftxy.back import plan_back
from usp.tools.fftxy.there import plan_there


def plan(tool: Fftxy, source: Source, notes: Notes) -> Plan:
    default = _format_of_headers(source.stream) if tool.reverse and tool.feeds_python else USP
    format = output_format(tool.format, tool.output_path, default)
    return (plan_back if tool.reverse else plan_there)(tool, source, format, notes)


def _format_of_headers(transform: Stream) -> Format:
    """The format that loses none of the headers that a transform carries."""
    if not transform.first_sizes.has_packed_headers:
        return transform.format
    return SEGY if packing.file_header_in(line_header.history(transform)) else SU
