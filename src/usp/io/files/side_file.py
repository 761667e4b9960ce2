"""Tables, listings and pictures, which must never take the place of seismic data."""

from __future__ import annotations

import os

from usp.errors import ParameterError
from usp.io.files.output import OutputFile

_SEISMIC_SUFFIXES = (".usp", ".su", ".sgy", ".segy", ".seg", ".seg2", ".sg2", ".segd", ".sgd")
_BINARY_MARKS = (b"\x89PNG", b"%PDF")
_UTF_16 = (b"\xff\xfe", b"\xfe\xff")
_BYTES_JUDGED = 2**16


class SideFile(OutputFile):
    """An output that may replace only text or a picture.

    Every seismic format has zero bytes in its headers, as do the archives that data are kept in, and text has none.
    """

    def __init__(self, path: str | None) -> None:
        self._path = path
        refuse_data(path)
        super().__init__(path)

    def commit(self) -> None:
        refuse_data(self._path)  # another command may have written the file since we began
        super().commit()


def refuse_data(path: str | None) -> None:
    if path is not None and os.path.isfile(path) and _holds_data(path):
        raise ParameterError(
            f"{path} is not a table or a picture, and may be seismic data, so it is not replaced by one; "
            "name another file"
        )


def _holds_data(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            start = file.read(_BYTES_JUDGED)
    except OSError:
        return True
    if not start:  # a shell may just have made it, for another command's output
        return path.lower().endswith(_SEISMIC_SUFFIXES)
    if start.startswith(_UTF_16):
        return "\0" in start.decode("utf-16", errors="replace")
    return b"\0" in start and not start.startswith(_BINARY_MARKS)


def write_whole(path: str | None, data: bytes) -> None:
    with SideFile(path) as output:
        output.write(data)
        output.seal(len(data))
        output.commit()
