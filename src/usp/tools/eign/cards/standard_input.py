"""Text on standard input, which may be meant for us, for the shell loop that runs us, or for nobody."""

from __future__ import annotations

import os
import select
import stat
import sys
import time
from collections.abc import Callable

from usp.params.text import decode
from usp.tool import ParameterError, limits

NAME = "standard input"
_PEEK_BYTES = 65536
_PEEK_INTERVAL_S = 0.02
_SPLICE_F_NONBLOCK = 2


def is_free(data_path: str | None) -> bool:
    """Whether standard input is open, is no terminal, and does not carry the data."""
    try:
        status = os.fstat(0)
    except OSError:
        return False
    if data_path is None or os.isatty(0):
        return False
    return not (os.path.exists(data_path) and os.path.samestat(status, os.stat(data_path)))


def is_ready(seconds: float) -> bool:
    """Wait this long at most for something to read, or for the end."""
    return bool(select.select([0], [], [], seconds)[0])


def read_all() -> str:
    raw = bytearray()
    while select.select([0], [], []) and (more := os.read(0, limits.MEGABYTE)):
        raw += more
        if len(raw) > limits.PARAMETER_FILE_BYTES:
            raise ParameterError(f"{NAME} is too long to be cards; with -N, the data do not come on it")
    return decode(bytes(raw), NAME)


def shows(is_wanted: Callable[[bytes], bool], seconds: float) -> bool:
    """Whether `is_wanted` accepts the start of standard input within this time. The input is not used up."""
    status = os.fstat(0)
    if stat.S_ISREG(status.st_mode):
        is_untouched = os.lseek(0, 0, os.SEEK_CUR) == 0  # otherwise a shell is reading its script or a list from it
        return is_untouched and is_wanted(os.pread(0, _PEEK_BYTES, 0))
    if not stat.S_ISFIFO(status.st_mode) and not stat.S_ISSOCK(status.st_mode):
        return False
    peek = _peek_at_pipe if stat.S_ISFIFO(status.st_mode) else _peek_at_socket
    deadline = time.monotonic() + seconds
    while is_ready(max(deadline - time.monotonic(), 0)):
        is_complete = _has_no_writer()
        if is_wanted(peek()):
            return True
        if is_complete or time.monotonic() >= deadline:
            break
        time.sleep(_PEEK_INTERVAL_S)
    return False


def _has_no_writer() -> bool:
    watch = select.poll()
    watch.register(0, select.POLLHUP)
    return bool(watch.poll(0))


def _peek_at_pipe() -> bytes:
    """Only Linux can copy from a pipe without emptying it. Elsewhere, the pipe looks empty."""
    if sys.platform != "linux":
        return b""
    import ctypes

    reading, writing = os.pipe()
    try:
        count = ctypes.CDLL(None).tee(0, writing, ctypes.c_size_t(_PEEK_BYTES), _SPLICE_F_NONBLOCK)
        return os.read(reading, count) if count > 0 else b""
    finally:
        os.close(reading)
        os.close(writing)


def _peek_at_socket() -> bytes:
    """ksh makes its pipes of sockets."""
    import socket

    with socket.socket(fileno=os.dup(0)) as stream:
        try:
            return stream.recv(_PEEK_BYTES, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except OSError:
            return b""
