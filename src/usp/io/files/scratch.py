"""Room for more bytes than memory may hold."""

from __future__ import annotations

import bisect
import os
import threading
from typing import IO, Any

import numpy as np

from usp.arrays import Bytes
from usp.errors import DataError, reason


class Spool:
    """A store for the bytes of arrays, one after another. Past `memory` bytes, all move to a scratch file.

    The file has no name from the start, so the system takes its space back however the process ends.
    """

    def __init__(self, memory: int, folder: str | None = None) -> None:
        self.memory = memory
        self.size = 0
        self._folder = folder
        self._chunks: list[Bytes] = []
        self._starts: list[int] = []
        self._file: IO[bytes] | None = None
        self._writer: threading.Thread | None = None
        self._write_error: OSError | None = None

    @property
    def on_disk(self) -> bool:
        return self._file is not None

    def append(self, array: np.ndarray[Any, Any], *, behind: bool = False) -> None:
        """Add a contiguous array, which the caller must not change afterwards.

        With `behind`, a thread writes it while the caller makes the next, and a failure is raised by a later call.
        """
        self._chunks.append(array.reshape(-1).view(np.uint8))
        self._starts.append(self.size)
        self.size += array.nbytes
        if self.on_disk or self.size > self.memory:
            self._spill(behind)

    def _spill(self, behind: bool) -> None:
        import tempfile

        self._finish_writing()
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise self._failure("write", error) from None
        chunks, self._chunks, self._starts = self._chunks, [], []
        if behind:
            writer = threading.Thread(target=self._write, args=(self._file, chunks), daemon=True)
            writer.start()
            self._writer = writer
        else:
            self._write(self._file, chunks)
            self._finish_writing()

    def _write(self, file: IO[bytes], chunks: list[Bytes]) -> None:
        try:
            for chunk in chunks:
                while len(chunk):
                    chunk = chunk[os.write(file.fileno(), chunk.data) :]  # noqa: PLW2901
        except OSError as error:
            self._write_error = error

    def _finish_writing(self) -> None:
        if self._writer is not None:
            self._writer.join()
            self._writer = None
        if self._write_error is not None:
            raise self._failure("write", self._write_error)

    def read_into(self, array: np.ndarray[Any, Any], offset: int) -> None:
        """Fill a contiguous array with the bytes from `offset` on."""
        target = array.reshape(-1).view(np.uint8)
        while len(target):
            if self._file is None:
                index = bisect.bisect_right(self._starts, offset) - 1
                found = self._chunks[index][offset - self._starts[index] :][: len(target)]
                count = len(found)
                target[:count] = found
            else:
                self._finish_writing()
                try:
                    count = os.preadv(self._file.fileno(), [target.data], offset)
                except OSError as error:
                    raise self._failure("read", error) from None
            assert count > 0, "read past the end of the spool"
            target, offset = target[count:], offset + count

    def close(self) -> None:
        self._chunks, self._starts = [], []
        if self._writer is not None:
            self._writer.join()
        if self._file is not None:
            self._file.close()

    def _failure(self, action: str, error: OSError) -> DataError:
        folder = self._folder or os.environ.get("TMPDIR") or "the temporary folder"
        return DataError(
            f"cannot {action} the scratch file in {folder}: {reason(error)}; make room there, or name another "
            f"folder with {'-T' if self._folder else 'TMPDIR'}"
        )
