"""Work on several items at once, and get the results in order."""

from __future__ import annotations

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import Generic, TypeVar

from usp.limits import MEGABYTE

Item = TypeVar("Item")
Result = TypeVar("Result")

_BYTES_IN_FLIGHT = 512 * MEGABYTE


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterator[Item],
    threads: int,
    size: Callable[[Item], int],
    *,
    joins: bool = False,
) -> Generator[Result]:
    """`map(function, items)`, on threads. A failure surfaces where its item's result would have.

    If it `joins`, no thread outlives it. A command does not wait for that, as one may be reading a quiet pipe.
    """
    if threads == 1:
        yield from map(function, items)
    else:
        yield from _ThreadPool(function, items, threads, size).results(joins)


class SharedIterator(Generic[Item]):
    """A generator that its owner may finish or close while the threads of an `ordered_map` still draw on it."""

    def __init__(self, items: Generator[Item]) -> None:
        self._items, self._in_use = items, threading.Lock()
        self.failure: Exception | None = None  # kept, as the thread that met it may never pass it on

    def __iter__(self) -> SharedIterator[Item]:
        return self

    def __next__(self) -> Item:
        with self._in_use:
            try:
                return next(self._items)
            except Exception as failure:
                if not isinstance(failure, StopIteration):
                    self.failure = failure
                raise

    def close(self) -> None:
        """One that is in use is left alone, since it may be waiting on a quiet pipe."""
        if self._in_use.acquire(blocking=False):
            try:
                self._items.close()
            finally:
                self._in_use.release()


class _Slot(Generic[Result]):
    def __init__(self) -> None:
        self.size = 0
        self.done = threading.Event()
        self.results: list[Result] = []
        self.failure: BaseException | None = None


class _ThreadPool(Generic[Item, Result]):
    """Each thread fetches its own next item, so reading overlaps the work and leaves the data in the right cache.

    `concurrent.futures` would have the consumer fetch, and a result that is ready would wait on a quiet pipe.
    """

    def __init__(
        self, function: Callable[[Item], Result], items: Iterator[Item], threads: int, size: Callable[[Item], int]
    ) -> None:
        self._function, self._items, self._threads, self._size = function, items, threads, size
        self._slots: deque[_Slot[Result]] = deque()
        self._changed = threading.Condition()
        self._fetching = threading.Lock()
        self._over = False

    def results(self, joins: bool) -> Iterator[Result]:
        crew = [threading.Thread(target=self._work, daemon=True) for _ in range(self._threads)]
        for thread in crew:
            thread.start()
        try:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._slots)
                    slot = self._slots[0]
                slot.done.wait()
                if slot.failure is not None:
                    raise slot.failure
                if not slot.results:
                    return
                yield slot.results.pop()
                with self._changed:
                    self._slots.popleft()
                    self._changed.notify_all()
        finally:
            with self._changed:
                self._over = True
                self._changed.notify_all()
            if joins and not sys.is_finalizing() and threading.current_thread() not in crew:
                for thread in crew:
                    thread.join()

    def _has_room(self) -> bool:
        slots = self._slots
        return self._over or (len(slots) < self._threads + 2 and sum(slot.size for slot in slots) < _BYTES_IN_FLIGHT)

    def _work(self) -> None:
        while not self._over:
            slot: _Slot[Result] = _Slot()
            try:
                slot.results.extend(map(self._function, self._fetch(slot)))
            except BaseException as failure:
                slot.failure, self._over = failure, True
            slot.done.set()

    def _fetch(self, slot: _Slot[Result]) -> list[Item]:
        """Queue the slot, and return its item; none at the end."""
        with self._fetching:
            with self._changed:
                self._changed.wait_for(self._has_room)
                self._slots.append(slot)
                self._changed.notify_all()
            if not self._over:
                for item in self._items:
                    slot.size = self._size(item)
                    return [item]
            self._over = True
            return []
