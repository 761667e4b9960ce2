"""A Dask cluster as an ordered `map` that stays a few tasks ahead, with its failures put in our own words."""

from __future__ import annotations

import itertools
import logging
import os
import pickle
import tempfile
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from usp.cluster.release import release
from usp.errors import DataError, ParameterError, UspError
from usp.run.log import Log

try:
    import dask
    from distributed import Client, KilledWorker, LocalCluster
except ImportError:
    raise ParameterError("a cluster needs Dask; install the extra: pip install 'usp-seismic[cluster]'") from None

T = TypeVar("T")

_TASKS_AHEAD = 4  # for each worker thread


def _envelope() -> Callable[..., bytes]:
    """What runs on a worker. As a local function it travels by value, and our own objects as bytes, so that the
    scheduler needs nothing of ours, and a worker can say what it lacks before it has to understand anything.
    """

    def usp(expected: str, job: bytes = b"", item: bytes = b"") -> bytes:
        import pickle

        try:
            from usp.cluster.release import release

            found = release()
        except ImportError:
            found = "none that can run on a cluster"
        if found != expected or not job:
            return pickle.dumps(("release", found))
        from usp.cluster.tasks import perform

        return perform(job, item)

    return usp


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._envelope = client, _envelope()

    @property
    def threads(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def check_workers(self, log: Log) -> None:
        workers = self._client.run(self._envelope, release())
        if not workers:
            log.warn("the scheduler has no workers yet; waiting for some")
        for address, answer in workers.items():
            _check_release(pickle.loads(answer)[1], f"worker {address}")
        log.say(f"{len(workers)} workers with {self.threads} threads")

    def map(self, job: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        """`job` of each item, in order. Dask runs a task again if its worker dies."""
        packed = pickle.dumps(job)
        futures: deque[Any] = deque()
        ahead, remaining = 1, iter(items)
        for count in itertools.count():
            try:
                item = pickle.dumps(next(remaining))
            except StopIteration:
                break
            except UspError:  # a fault in the input, which one in an earlier piece comes before
                yield from map(_result, futures)
                raise
            ahead = _TASKS_AHEAD * self.threads if count % ahead == 0 else ahead  # workers come and go
            futures.append(self._client.submit(self._envelope, release(), packed, item, pure=False))
            while len(futures) >= ahead:
                yield _result(futures.popleft())
        while futures:
            yield _result(futures.popleft())


def _result(future: Any) -> Any:
    try:
        kind, value = pickle.loads(future.result())
    except KilledWorker:
        raise DataError("one piece of the work killed every worker that took it; give them more memory") from None
    except (CancelledError, OSError):
        raise DataError("the connection to the scheduler was lost; start it again, and rerun") from None
    if kind == "release":
        _check_release(value, "a worker")
    if kind == "error":
        raise value
    return value


def _check_release(found: str, worker: str) -> None:
    if found != release():
        raise DataError(
            f"{worker} has another version of the suite ({found}, not {release()}); install the same everywhere"
        )


@contextmanager
def connect(workers: int | None, address: str | None, threads: int | None, log: Log) -> Iterator[Cluster]:
    """Join the cluster at `address`, or else start one of so many workers, on loopback and with no dashboard."""
    logging.disable(logging.CRITICAL)  # Dask reports at length on deaths that it recovers from
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        target = address
        if address is None:
            os.environ["PYTHONWARNINGS"] = "ignore"  # for the processes that we start
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="usp-", ignore_cleanup_errors=True))
            stack.enter_context(
                dask.config.set({"temporary-directory": folder, "distributed.worker.profile.enabled": False})
            )
            local = LocalCluster(
                n_workers=workers,
                threads_per_worker=threads or 1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            target = stack.enter_context(local)
        try:
            client = stack.enter_context(Client(target, timeout=15, set_as_default=False))
        except (OSError, ValueError):
            raise DataError(f"no Dask scheduler answers at {address}; check the address, and that it runs") from None
        cluster = Cluster(client)
        cluster.check_workers(log)
        yield cluster
