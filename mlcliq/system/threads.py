"""A bounded, ordered map on the available cores."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from .cores import available_cores

MAX_THREADS = 6  # more would wait for the one thread that reads

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], threaded: bool = True
) -> Generator[Result, None, None]:
    """`map(function, items)`, a few items ahead. Closing it ends its threads.

    An error in getting an item is raised only after the results before it.
    """
    threads = min(MAX_THREADS, available_cores())
    if threads == 1 or not threaded:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads, "mlcliq-read") as pool:
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * threads:
                    yield pending.popleft().result()
        except Exception:
            yield from (future.result() for future in pending)
            raise
        yield from (future.result() for future in pending)
