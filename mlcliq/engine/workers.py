"""The workers that run tasks. `worker_pool` chooses among these and a Dask cluster."""

import functools
from collections.abc import Callable, Collection
from concurrent.futures import Future
from typing import Any

from ..errors import InputError
from ..system import threads
from ..system.sources import code_digest

SAME_VERSION = "install the same version of mlcliq on every machine"


class Workers:
    """Threads of this process."""

    remote = False  # whether tasks may leave this process
    inline = False  # whether `submit` returns only when the task is done

    def __init__(self, submit: threads.Submit, size: int) -> None:
        self._submit, self.size = submit, size  # how many tasks can run at once

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future:
        return self._submit(function, task)

    def finished(self, futures: Collection[Future]) -> set[Future]:
        """Wait briefly for a future to finish, and return the futures that are done."""
        return threads.finished(futures)


class CallingThread(Workers):
    """Runs each task in the calling thread, as soon as it is submitted."""

    inline = True

    def __init__(self) -> None:
        super().__init__(_at_once, 1)

    def finished(self, futures: Collection[Future]) -> set[Future]:
        return set(futures)


def _at_once(function: Callable[[Any], Any], task: Any) -> Future:
    future: Future = Future()
    future.set_result(function(task))
    return future


class RemoteWorkers(Workers):
    """The workers of the user's executor."""

    remote = True

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future:
        return self._submit(functools.partial(_if_same_code, code_digest(), function), task)


def _if_same_code(digest: str, function: Callable[[Any], Any], task: Any) -> Any:
    """Run a task on a worker, or raise if the worker's mlcliq differs from the client's.

    In another version a tree path may name another call, so cliques would be lost or repeated.
    """
    if digest != code_digest():
        raise InputError(f"a worker's mlcliq differs from this process's: {SAME_VERSION}")
    return function(task)
