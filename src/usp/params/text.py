"""The lines of a parameter file, however an editor or a spreadsheet saved it."""

import codecs
import re
from typing import NamedTuple

from usp import limits
from usp.errors import ParameterError, reason

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What word processors put for a blank or a minus, what cannot be seen, and DOS's end-of-file mark.
_LOOK_ALIKES = str.maketrans(
    {"\xa0": " ", "\u2009": " ", "\u202f": " ", "\f": None, "\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None}
)


class Line(NamedTuple):
    source: str
    number: int
    text: str  # without its comment and trailing blanks
    comment: str = ""

    def error(self, message: str, detail: str = "") -> ParameterError:
        return ParameterError(f"{self.source} line {self.number}: {message}", detail)


def read_lines(path: str) -> list[Line]:
    return split_lines(read_text(path), path)


def read_text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            raw = file.read(limits.PARAMETER_FILE_BYTES + 1)
    except OSError as error:
        raise ParameterError(f"cannot read {path}: {reason(error)}; check its name and permissions") from None
    if len(raw) > limits.PARAMETER_FILE_BYTES:
        limit = limits.PARAMETER_FILE_BYTES // limits.MEGABYTE
        raise ParameterError(f"{path} is past the limit of {limit} MiB for a parameter file; is it the right file?")
    return decode(raw, path)


def decode(raw: bytes, source: str) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None)
    if encoding is None and raw.rstrip(b"\0").count(0) > len(raw) // 4:  # UTF-16 with no mark
        encoding = "utf-16-be" if raw[0::2].count(0) > raw[1::2].count(0) else "utf-16-le"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0 " if encoding else raw.decode("latin-1")
    if "\0" in text.rstrip("\0"):
        raise ParameterError(f"{source} is not a text file; save it as plain text or CSV")
    return text.rstrip("\0")


def raw_lines(text: str) -> list[str]:
    """Every line as it was typed, with its comment."""
    return re.split(r"(?<!\r)\r+\n|\n|\r", text.translate(_LOOK_ALIKES))


def split_lines(text: str, source: str) -> list[Line]:
    """The lines that hold more than blanks and a comment."""
    return [line for line in table_lines(text, source) if line.text]


def table_lines(text: str, source: str) -> list[Line]:
    """The lines that are not blank. Those that are all comment have no text, and are kept as one may be a heading."""
    lines = []
    for number, line in enumerate(raw_lines(text), 1):
        content, _, comment = line.partition("#")
        if content.strip() or comment.strip():
            lines.append(Line(source, number, content.rstrip(), comment))
    return lines
