"""Files that we do not read, recognised so that the message can say what converts them."""

from __future__ import annotations

import re
import struct

from usp.errors import DataError
from usp.io.files.source import ByteSource

_PACKERS = {
    b"\x1f\x8b\x08": "zcat",
    b"BZh": "bzcat",
    b"\xfd7zXZ": "xzcat",
    b"PK\3\4": "unzip -p",
    b"(\xb5/\xfd": "zstdcat",
}
_SEGD_FORMATS = r"80(15|22|24|36|38|42|44|48|58|80)"  # the codes of its demultiplexed sample formats
_SAC_VERSION_OFFSET, _SAC_UNSET = 304, b"-12345"


def refuse_foreign(source: ByteSource) -> None:
    start = source.peek(0, 640)
    for mark, command in _PACKERS.items():
        if start.startswith(mark):
            raise DataError(f"{source.name} is compressed; unpack it into a pipe with `{command} FILE | ...`")
    if _is_segd(start):
        raise DataError(f"{source.name} is SEG-D, which is not read; convert it with Seismic Unix's segdread")
    if name := "miniSEED" if _is_miniseed(start) else "SAC" if _is_sac(start) else None:
        raise DataError(f"{source.name} is {name}, which is not read; ObsPy converts it to SEG-Y or SU")


def _is_segd(start: bytes) -> bool:
    """It opens with a storage unit label, or with a file number and a format code in binary-coded decimal."""
    return bool(re.match(rb"[ \d]{4}SD\d\.\d", start) or re.match(rf"(\d{{4}}|ffff){_SEGD_FORMATS}", start.hex()))


def _is_miniseed(start: bytes) -> bool:
    return start.startswith(b"MS\3") or re.match(rb"\d{6}[DRQMV][ \0]", start) is not None


def _is_sac(start: bytes) -> bool:
    if len(start) < 632 or _SAC_UNSET not in start[440:632]:
        return False
    return any(struct.unpack_from(order + "i", start, _SAC_VERSION_OFFSET)[0] in (6, 7) for order in "<>")
