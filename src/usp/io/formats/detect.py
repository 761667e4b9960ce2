"""Which format an input is in, judged by its bytes and never by its name."""

from __future__ import annotations

from usp.errors import DataError, Warn
from usp.io.files.source import ByteSource
from usp.io.formats import text
from usp.io.formats.foreign import refuse_foreign
from usp.io.formats.layout import Layout
from usp.io.formats.registry import FORMATS
from usp.io.formats.segy import file_header as segy
from usp.io.formats.su import layout as su
from usp.io.formats.usp import line_header
from usp.overrides import Overrides

_SEG2_MARKS = (b"\x55\x3a", b"\x3a\x55")


def detect_format(source: ByteSource, given: Overrides) -> str:
    """One of "usp", "segy", "su" and "seg2". Strong signs of any format count before weak signs of another."""
    start = source.peek(0, 240)
    if not start:
        raise DataError(f"{source.name} is empty; check the file, or the tool before this one")
    if given.format is not None:
        return given.format
    if line_header.is_usp(source):
        return "usp"
    if _is_seg2(source, strict=True):
        return "seg2"
    opens_with_text = text.is_text(start)
    if opens_with_text and text.is_text(source.peek(0, text.BLOCK)) and segy.has_format_code(source):
        return "segy"
    if not (opens_with_text and b"\0" not in start) and su.is_su(source, given, strict=True):
        return "su"
    refuse_foreign(source)
    if _is_seg2(source, strict=False) and not su.is_su(source, given, strict=False):
        return "seg2"
    if segy.has_format_code(source) or (opens_with_text and b"\0\0" in source.peek(text.BLOCK, 400)):
        return "segy"
    if not opens_with_text and (
        su.is_su(source, given, strict=False) or min(su.header_bits(source, "<"), su.header_bits(source, ">")) < 3
    ):
        return "su"
    hint = " (it looks like text, or a SEG-Y header cut short)" if opens_with_text else ""
    raise DataError(f"{source.name} is not USP, SEG-Y, SU or SEG-2 data{hint}; if it is, give --input-format")


def _is_seg2(source: ByteSource, *, strict: bool) -> bool:
    """The SEG-2 reader is imported only for an input that starts with its mark, which keeps start-up light."""
    if source.peek(0, 2) not in _SEG2_MARKS:
        return False
    from usp.io.formats.seg2 import is_seg2

    return is_seg2(source, strict=strict)


def read_layout(source: ByteSource, name: str, given: Overrides, warn: Warn) -> Layout:
    """Where the traces lie in an input of the format that has this name."""
    read = {"usp": line_header.read_layout, "segy": segy.read_layout, "su": su.read_layout}[name]
    return read(FORMATS[name], source, given, warn)
