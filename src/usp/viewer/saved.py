"""A parameter file that the viewer keeps up to date, without ever costing its user what was in it."""

from __future__ import annotations

import itertools
import os

from usp import limits
from usp.errors import DataError, ParameterError, reason
from usp.io.files.output import OutputFile
from usp.io.files.side_file import refuse_data
from usp.params.text import decode, read_text

_ENCODINGS = ("utf-8", "latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


class SavedFile:
    """It is saved in the encoding that it came in, with the same byte-order mark."""

    def __init__(self, path: str) -> None:
        if os.path.exists(path) and not os.path.isfile(path):
            raise ParameterError(f"{path} is not a regular file, so it cannot be saved to; name another")
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise ParameterError(f"{path} is in a folder that does not exist, or cannot be written to; name another")
        self.path, self.backup = path, ""
        self.load()

    def load(self) -> None:
        raw = self._on_disk()
        try:
            if raw and len(raw) > limits.PARAMETER_FILE_BYTES:
                read_text(self.path)  # it says that the file is too large
            self.text = decode(raw or b"", self.path).removeprefix("\ufeff")
        except ParameterError:
            refuse_data(self.path)  # the likelier mistake
            raise
        if not raw:
            refuse_data(self.path)
        self._known, self._needs_backup = raw, bool(raw)  # what we last read or wrote
        self._encoding, self._mark = next(
            (encoding, mark)
            for encoding in _ENCODINGS
            for mark in ("\ufeff", "")
            if (raw or b"").startswith((mark + self.text).encode(encoding, "backslashreplace"))
        )

    def _on_disk(self) -> bytes | None:
        try:
            with open(self.path, "rb") as file:
                return file.read(limits.PARAMETER_FILE_BYTES + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise DataError(f"cannot read {self.path}: {reason(error)}") from error

    def has_changed(self) -> bool:
        return self._on_disk() != self._known

    def save(self, text: str) -> None:
        if self._on_disk() not in (self._known, None):
            raise DataError(
                f"{self.path} has changed on disk, so it is not overwritten; move it aside and make another change, or "
                "download what is here"
            )
        if self._needs_backup and self._known:
            self.backup = self._write_backup(self._known)
        self._needs_backup = False
        _write(self.path, self._encoded(text))
        self._known = self._encoded(text)

    def keep_aside(self, text: str) -> str:
        return self._write_backup(self._encoded(text))

    def _encoded(self, text: str) -> bytes:
        return (self._mark + text).encode(self._encoding)

    def _write_backup(self, content: bytes) -> str:
        names = (f"{self.path}.bak{number or ''}" for number in itertools.count())
        _write(name := next(name for name in names if not os.path.lexists(name)), content)
        return name


def _write(path: str, content: bytes) -> None:
    with OutputFile(path) as output:
        output.write(content)
        output.seal(len(content))
        output.commit()
