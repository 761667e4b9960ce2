"""Room for more bytes than memory may hold."""

from __future__ import annotations

import bisect
import os
import threading
from typing import IO, Any

import numpy as np

from usp.arrays import Bytes
from usp.errors import DataError, reason

_LEAST_SCATTERED_BYTES = 4096  # shorter rows are faster read together, and then copied apart
_MOST_SCATTERED_ROWS = 1024  # the system's limit for one read


class Spool:
    """A store for the bytes of arrays, one after another. Past `memory` bytes, all move to a scratch file.

    The file has no name from the start, so the system takes its space back however the process ends. A thread
    writes each array while the caller makes the next, so a failure to write is raised by the next call.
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

    def append(self, array: np.ndarray[Any, Any]) -> None:
        """Add a contiguous array, which the caller must not change afterwards."""
        self._chunks.append(array.reshape(-1).view(np.uint8))
        self._starts.append(self.size)
        self.size += array.nbytes
        if self.on_disk or self.size > self.memory:
            self._spill()

    def _spill(self) -> None:
        import tempfile

        self._finish_writing()
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise self._failure("write", error) from None
        self._writer = threading.Thread(target=self._write, args=(self._file, self._chunks), daemon=True)
        self._chunks, self._starts = [], []
        self._writer.start()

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
                count = self._read(self._file, [target], offset)
            assert count > 0, "read past the end of the spool"
            target, offset = target[count:], offset + count

    def read_rows(self, rows: np.ndarray[Any, Any], offset: int) -> None:
        """Like `read_into`, for some neighbouring columns of a matrix."""
        size, done = rows.shape[1] * rows.itemsize, 0
        if self._file is not None and size >= _LEAST_SCATTERED_BYTES:
            done = self._read(self._file, list(rows[:_MOST_SCATTERED_ROWS]), offset) // size
        if done < len(rows):
            together = np.empty(len(rows) - done, f"V{size}")  # a row moves far faster as one item than as a few floats
            self.read_into(together, offset + done * size)
            rows[done:].view(together.dtype)[:, 0] = together

    def _read(self, file: IO[bytes], targets: list[Any], offset: int) -> int:
        self._finish_writing()
        try:
            return os.preadv(file.fileno(), targets, offset)
        except OSError as error:
            raise self._failure("read", error) from None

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
