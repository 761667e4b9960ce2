"""fftxy's work, in either direction."""

from usp.tool.storage import SEGY, SU, USP, Format, line_header, output_format, packing
from usp.tool.work import Notes, Plan, Source, Stream
from usp.tools.fftxy import Fftxy
from usp.tools.fftxy.back import plan_back
from usp.tools.fftxy.forward import plan_forward


def plan(tool: Fftxy, source: Source, notes: Notes) -> Plan:
    default = _format_of_headers(source.stream) if tool.reverse and tool.feeds_python else USP
    format = output_format(tool.format, tool.output_path, default)
    return (plan_back if tool.reverse else plan_forward)(tool, source, format, notes)


def _format_of_headers(transform: Stream) -> Format:
    """The format that loses none of the headers that a transform carries."""
    if not transform.first_sizes.has_packed_headers:
        return transform.format
    return SEGY if packing.file_header_in(line_header.history(transform)) else SU
