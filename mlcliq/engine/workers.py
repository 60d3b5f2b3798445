"""Who does the tasks: the calling thread, a pool of threads, or the user's executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..system.cores import available_cores
from ..system.threads import Submit, pool_of, uninterrupted
from .scratch import scratch


class Workers(NamedTuple):
    submit: Submit
    size: int  # how many tasks can run at once
    remote: bool  # whether tasks may leave this process

    @property
    def inline(self) -> bool:
        """Whether a task is done by the time that it has been submitted."""
        return self.submit is _at_once


def _at_once(function: Callable[..., Any], *args: Any) -> Future:
    future: Future = Future()
    future.set_result(function(*args))
    return future


@contextmanager
def hire(threads: int | None, executor: Any) -> Iterator[Workers]:
    """Workers for one search. With an executor, `threads` says how many it has."""
    size = threads or getattr(executor, "_max_workers", None) or available_cores()
    if isinstance(executor, Executor):
        yield Workers(uninterrupted()(executor.submit), size, remote=True)
    elif executor is not None:
        size = threads or sum(executor.nthreads().values()) or size
        yield Workers(executor.get_executor(pure=False).submit, size, remote=True)
    elif size == 1:
        try:
            yield Workers(_at_once, 1, remote=False)
        finally:
            scratch.release()
    else:
        with pool_of(size, "mlcliq") as submit:
            yield Workers(submit, size, remote=False)
