"""Nested calls: calls of the library from inside one of its jobs, such as a statistic in `compare`.

The outer job has its own threads and its own progress bar. So a nested call gets a share of the
cores, shows no bar unless it asks for one, and stops when the outer job does.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Stopped(BaseException):
    """Raised to end a nested call. Like KeyboardInterrupt, `except Exception` does not catch it."""


class Nest(NamedTuple):
    cores: int
    stopped: threading.Event | None


_nest: ContextVar[Nest | None] = ContextVar("nest", default=None)
current_nest = _nest.get


@contextmanager
def nested(cores: int, stopped: threading.Event | None = None) -> Iterator[None]:
    token = _nest.set(Nest(cores, stopped))
    try:
        yield
    finally:
        _nest.reset(token)


def check_stopped() -> None:
    """Raise Stopped if this is a nested call whose outer job has stopped."""
    if (nest := _nest.get()) and nest.stopped and nest.stopped.is_set():
        raise Stopped
