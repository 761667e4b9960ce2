"""Looking ahead in a pipe, whose traces can be read only once."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from usp.arrays import Bytes
from usp.errors import UspError
from usp.io.streams.reader import Traces
from usp.limits import MEGABYTE

if TYPE_CHECKING:
    from usp.io.files.scratch import Spool


class Replay:
    """Keeps what a `look` takes from a pipe, and hands it out again before reading on.

    Up to `memory` bytes are kept in memory, and the rest in a scratch file in `folder`.
    """

    def __init__(self, traces: Traces) -> None:
        self._traces = traces
        self._held: deque[Bytes] = deque()
        self._spool: Spool | None = None
        self._spooled: deque[tuple[int, tuple[int, ...]]] = deque()  # offset and shape of each block after `_held`
        self._held_bytes = 0
        self._failure: UspError | None = None
        self.memory = 64 * MEGABYTE
        self.folder: str | None = None

    def look(self) -> Traces:
        """A reader from the start that uses nothing up. Its blocks must not be changed."""
        return _Look(self)

    def read(self, count: int) -> Bytes | None:
        if self._held:
            return self._held.popleft()
        if self._spooled:
            block = self._unspool(*self._spooled.popleft())
            if not self._spooled:
                self.close()
            return block
        return self._read_on(count)

    def _read_on(self, count: int) -> Bytes | None:
        """Read new traces. An error that a look ahead ran into is raised again when the real read gets there."""
        if self._failure is None:
            try:
                return self._traces.read(count)
            except UspError as error:
                self._failure = error
        raise self._failure

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def block_at(self, index: int, count: int) -> Bytes | None:
        if index < len(self._held):
            return self._held[index]
        if index < len(self._held) + len(self._spooled):
            return self._unspool(*self._spooled[index - len(self._held)])
        block = self._read_on(count)
        if block is None:
            return None
        if self._spool is None and self._held_bytes + block.nbytes <= self.memory:
            block = block.copy()  # so as not to hold on to a large buffer of which a slow pipe filled little
            self._held.append(block)
            self._held_bytes += block.nbytes
        else:
            from usp.io.files.scratch import Spool

            self._spool = self._spool or Spool(0, self.folder)
            self._spooled.append((self._spool.size, block.shape))
            self._spool.append(np.ascontiguousarray(block))
        return block

    def _unspool(self, offset: int, shape: tuple[int, ...]) -> Bytes:
        assert self._spool is not None
        block = np.empty(shape, np.uint8)
        self._spool.read_into(block, offset)
        return block


class _Look:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._index = replay, -1

    def read(self, count: int) -> Bytes | None:
        self._index += 1
        return self._replay.block_at(self._index, count)
