"""Process-wide settings that our commands and workers run faster with. The Python interface leaves them alone."""

from __future__ import annotations

import contextlib
import gc
import os
from collections.abc import Iterator

from usp.limits import MEGABYTE

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENAS = -1, -3, -8  # mallopt's parameters


def tune_process() -> None:
    """Call before NumPy is imported, or BLAS will have started its threads."""
    # Our threads each take a record. BLAS threads on top would fight them, and make sums depend on the core count.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    # Have glibc reuse record-sized buffers: by default it returns each to the system, and every page faults anew.
    with contextlib.suppress(ImportError, OSError, AttributeError):
        import ctypes

        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 * MEGABYTE)
        mallopt(_ARENAS, 1)  # so that what one thread frees serves the others
        mallopt(_TRIM_THRESHOLD, 128 * MEGABYTE)


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """Modules live as long as the process, so the garbage collector need not search them, now or later."""
    gc.disable()
    try:
        # From deep inside our own imports this takes 10 ms longer, as Python keeps growing and shrinking its stack.
        import numpy as np  # noqa: F401

        yield
    finally:
        gc.freeze()
        gc.enable()
