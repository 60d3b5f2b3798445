"""Choosing the workers for one search, from the options `threads` and `executor`."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from typing import Any

from ..system.cores import available_cores
from ..system.threads import pool_of, uninterrupted
from .scratch import scratch
from .workers import CallingThread, RemoteWorkers, Workers

log = logging.getLogger("mlcliq")


@contextmanager
def worker_pool(threads: int | None, executor: Any) -> Iterator[Workers]:
    """Yield local threads, or the workers of `executor`, whose number `threads` then overrides."""
    if executor is None:
        with _local(threads or available_cores()) as workers:
            yield workers
    elif isinstance(executor, Executor) and type(executor).__module__ != "distributed.cfexecutor":
        yield RemoteWorkers(uninterrupted()(executor.submit), threads or _size_of(executor))
    else:
        from .dask_workers import DaskWorkers

        with closing(DaskWorkers(executor, threads)) as workers:
            yield workers


@contextmanager
def _local(threads: int) -> Iterator[Workers]:
    if threads > 1:
        with pool_of(threads, "mlcliq") as submit:
            yield Workers(submit, threads)
        return
    try:
        yield CallingThread()
    finally:
        scratch.release()


def _size_of(executor: Executor) -> int:
    """Return an executor's number of workers, from the attributes of mpi4py, Python or loky.

    The `Executor` interface has no way to ask for it.
    """
    for name in ("num_workers", "_max_workers"):
        if size := getattr(executor, name, None):
            return size
    log.warning(
        "this %s does not report how many workers it has, so %d are assumed: give their number "
        "as threads",
        type(executor).__name__,
        available_cores(),
    )
    return available_cores()
