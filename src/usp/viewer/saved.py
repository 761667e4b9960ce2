"""A parameter file that the viewer keeps up to date, without ever costing its user what was in it."""

from __future__ import annotations

import itertools
import os

from usp.errors import DataError, ParameterError, reason
from usp.io.files.side_file import refuse_data, write_whole


class SavedFile:
    def __init__(self, path: str) -> None:
        if os.path.exists(path) and not os.path.isfile(path):
            raise ParameterError(f"{path} is not a regular file, so it cannot be saved to; name another")
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise ParameterError(f"{path} is in a folder that does not exist, or cannot be written to; name another")
        refuse_data(path)
        self.path = path
        self._known = self._on_disk()  # what we last read or wrote
        self._needs_backup = bool(self._known)

    @property
    def has_content(self) -> bool:
        return bool(self._known and self._known.strip())

    def _on_disk(self) -> bytes | None:
        try:
            with open(self.path, "rb") as file:
                return file.read()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise DataError(f"cannot read {self.path}: {reason(error)}") from error

    def save(self, text: str) -> None:
        if self._on_disk() not in (self._known, None):
            raise DataError(
                f"{self.path} has changed on disk, so it is not overwritten; move it aside and make another change, or "
                "download what is here"
            )
        if self._needs_backup and self._known:
            names = (f"{self.path}.bak{number or ''}" for number in itertools.count())
            write_whole(next(name for name in names if not os.path.lexists(name)), self._known)
        self._needs_backup = False
        write_whole(self.path, text.encode())
        self._known = text.encode()
