"""Output that appears under its name only when it is complete."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import select
import stat
from collections.abc import Iterator
from typing import Self

from usp.errors import ClosedPipeError, DataError, reason
from usp.io.files.source import enlarge_pipe

# A tool that fails writes this last to its output pipe. It is not a whole trace, so the next tool fails too,
# and does not take the records so far for the whole data set.
FAILURE_MARK = b"\n[usp: the writer of this stream failed]\n"

_OWN_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr)|/(?:dev|proc/self)/fd/(\d+)")
_OTHERS_DESCRIPTOR = re.compile(r"/proc/[\w-]+/fd/\d+")


class OutputFile:
    """A path, or standard output if that is None. Devices and FIFOs are written through.

    A regular file is written beside its place, and `commit` moves it there. Where the system allows, it has no name
    until then, so that not even SIGKILL leaves anything behind; `shared` gives it one, for other processes to open.

    Every file that the suite writes gets its name here, and only after `seal` has found all of its content in it.
    """

    def __init__(self, path: str | None, *, shared: bool = False) -> None:
        self.name = path or "standard output"
        self.written = 0
        self.temporary: str | None = None
        self._is_sealed = False
        self._destination: str | None = None
        self._descriptor = -1
        with self._reporting_write_errors():
            self._descriptor = os.dup(1) if path is None else self._open(path, shared)
            mode = os.fstat(self._descriptor).st_mode
        self.is_file = stat.S_ISREG(mode)
        self.is_pipe = stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)
        self._origin = os.lseek(self._descriptor, 0, os.SEEK_CUR) if self.is_file else 0
        if self.is_pipe:
            enlarge_pipe(self._descriptor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.discard()

    def _open(self, path: str, shared: bool) -> int:
        if own := _OWN_DESCRIPTOR.fullmatch(path):  # a copy shares the shell's place in the file
            return os.dup({"stdout": 1, "stderr": 2}.get(own[1]) or int(own[2]))
        if _OTHERS_DESCRIPTOR.fullmatch(path):
            return os.open(path, os.O_WRONLY | os.O_APPEND)
        if path.endswith(os.sep):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if os.path.exists(path) and not os.path.isfile(path):
            return os.open(path, os.O_WRONLY)
        self._destination = os.path.realpath(path)  # a symbolic link stays, and its target is replaced
        if os.path.exists(self._destination) and not os.access(self._destination, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not shared and hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
            with contextlib.suppress(OSError):
                return os.open(os.path.dirname(self._destination), os.O_TMPFILE | os.O_WRONLY, 0o666)
        self.temporary = temporary_name(self._destination)
        return os.open(self.temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)

    def write(self, data: bytes | memoryview) -> None:
        view = memoryview(data).cast("B")
        with self._reporting_write_errors():
            while view:
                try:
                    count = os.write(self._descriptor, view)
                except BlockingIOError:
                    select.select([], [self._descriptor], [])
                    continue
                self.written += count
                view = view[count:]

    def patch(self, offset: int, data: bytes) -> None:
        """Overwrite earlier bytes, if this is a file that allows it."""
        import fcntl

        if self.is_file and not fcntl.fcntl(self._descriptor, fcntl.F_GETFL) & os.O_APPEND:
            with self._reporting_write_errors():
                os.pwrite(self._descriptor, data, self._origin + offset)

    def skip(self, count: int) -> None:
        """Move past bytes that other processes have written."""
        self.written += count
        os.lseek(self._descriptor, count, os.SEEK_CUR)

    def seal(self, size: int) -> None:
        """Declare the file complete. `size` is what it should hold by now, in bytes."""
        with self._reporting_write_errors():
            held = self.written if self._destination is None else os.fstat(self._descriptor).st_size
        if held != size:
            raise DataError(f"{self.name} would hold {held} bytes, not the {size} that it should, so it is not kept")
        self._is_sealed = True

    def commit(self) -> None:
        if not self._is_sealed:
            raise DataError(f"{self.name} is not complete, so it is not kept")
        with self._reporting_write_errors():
            if self._destination is not None:
                if os.path.exists(self._destination):
                    os.fsync(self._descriptor)  # the old data go only once the new are on the disk
                    with contextlib.suppress(OSError):  # some file systems have no modes
                        os.fchmod(self._descriptor, stat.S_IMODE(os.stat(self._destination).st_mode))
                if self.temporary is None:
                    self.temporary = temporary_name(self._destination)
                    # Only linkat() can follow the link in /proc, and Python calls it when given `src_dir_fd`.
                    os.link(f"/proc/self/fd/{self._descriptor}", self.temporary, src_dir_fd=self._descriptor)
            descriptor, self._descriptor = self._descriptor, -1
            os.close(descriptor)  # a network file system may report a full disk only now
            if self._destination is not None and self.temporary is not None:
                os.replace(self.temporary, self._destination)
                self.temporary = None

    def discard(self) -> None:
        """Give up whatever has not been committed, and let the reader of a pipe know."""
        if self._descriptor >= 0:
            with contextlib.suppress(OSError):
                if self.is_pipe and self.written and select.select([], [self._descriptor], [], 2)[1]:
                    os.write(self._descriptor, FAILURE_MARK)
            with contextlib.suppress(OSError):
                os.close(self._descriptor)
            self._descriptor = -1
        if self.temporary is not None:
            with contextlib.suppress(OSError):
                os.unlink(self.temporary)

    @contextlib.contextmanager
    def _reporting_write_errors(self) -> Iterator[None]:
        try:
            yield
        except (BrokenPipeError, ConnectionResetError):
            raise ClosedPipeError(f"the reader of {self.name} has stopped") from None
        except OSError as error:
            raise write_failure(self.name, error) from None


def write_failure(name: str, error: OSError) -> DataError:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "make room, or write elsewhere" if is_full else "check the name, its folder and their permissions"
    return DataError(f"cannot write {name}: {reason(error)}; {remedy}")


def temporary_name(destination: str) -> str:
    folder, name = os.path.split(destination)
    return os.path.join(folder, f".{name[:50]}.{os.urandom(4).hex()}.partial")
