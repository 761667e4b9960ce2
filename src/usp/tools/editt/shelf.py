"""Keeping traces from a pipe until their turn comes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from usp.tool import MEGABYTE
from usp.tool.storage import Spool
from usp.tool.work import Record

_MEMORY_BYTES = 16 * MEGABYTE


class Shelved(NamedTuple):
    emptied: Record  # all but its traces
    offset: int
    traces: int


class Shelf:
    """Parts of records, in memory while they are few, and then in a scratch file."""

    def __init__(self) -> None:
        self._spool = Spool(_MEMORY_BYTES, None)

    def put(self, part: Record) -> Shelved:
        """Keep a copy, since the part itself may be changed on its way out."""
        shelved = Shelved(replace(part, block=part.block[:0].copy(), opening=None), self._spool.size, len(part))
        self._spool.append(part.block.copy())
        return shelved

    def get(self, shelved: Shelved) -> Record:
        """A copy of the part, which stays on the shelf."""
        block = np.empty((shelved.traces, shelved.emptied.block.shape[1]), np.uint8)
        self._spool.read_into(block, shelved.offset)
        return replace(shelved.emptied, block=block)

    def close(self) -> None:
        self._spool.close()
