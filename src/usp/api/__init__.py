"""The Python interface, which `usp` exports. It checks its arguments, and calls what the commands call."""

from usp.api.data import Record, read, write
from usp.api.processing import bdmute, eign, fkkstrip, pomega, tvdafd

__all__ = ["Record", "bdmute", "eign", "fkkstrip", "pomega", "read", "tvdafd", "write"]
