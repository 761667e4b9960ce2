"""Copy standard input to standard output: `relay.py`, or by way of a scratch file: `relay.py scratch`."""

import contextlib
import fcntl
import os
import sys
import tempfile

CHUNK_BYTES = 2**20


def copy(source: int, target: int) -> None:
    buffer = memoryview(bytearray(CHUNK_BYTES))
    while rest := buffer[: os.readv(source, [buffer])]:
        while rest:
            rest = rest[os.write(target, rest) :]


with contextlib.suppress(AttributeError, OSError):  # the tools enlarge their pipes too
    fcntl.fcntl(1, fcntl.F_SETPIPE_SZ, CHUNK_BYTES)
if sys.argv[1:] == ["scratch"]:
    with tempfile.TemporaryFile(dir=".", buffering=0) as scratch:
        copy(0, scratch.fileno())
        scratch.seek(0)
        copy(scratch.fileno(), 1)
else:
    copy(0, 1)
