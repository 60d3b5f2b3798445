"""Running work on threads: a bounded, ordered map, and waits that are safe under Ctrl-C."""

import signal
import threading
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from .cores import available_cores

MAX_THREADS = 6  # more threads would only wait for the thread that reads
PATIENCE = 0.1  # the longest wait for a task, in seconds, before the caller gets control back

Item = TypeVar("Item")
Result = TypeVar("Result")
Submit = Callable[..., Future]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Defer Ctrl-C until the block ends.

    Inside the code of a pool or a future, for example, KeyboardInterrupt could leave a lock held. A
    worker would then wait for the lock forever, and the pool for that worker.
    """
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    caught: list[Any] = []
    signal.signal(signal.SIGINT, lambda *details: caught.append(details))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if caught:
            usual(*caught[0])


def finished(futures: Collection[Future]) -> set[Future]:
    """Wait briefly for a future to finish, and return those that are done.

    Only a future that is done is safe to use outside `uninterrupted`.
    """
    with uninterrupted():
        return wait(futures, PATIENCE, FIRST_COMPLETED).done


def _result_of(future: Future[Result]) -> Result:
    while not finished([future]):
        continue
    return future.result()


@contextmanager
def pool_of(threads: int, name: str) -> Iterator[Submit]:
    """Yield the `submit` of a thread pool. When the block ends, unstarted work is cancelled."""
    pool = ThreadPoolExecutor(threads, name)
    try:
        yield uninterrupted()(pool.submit)
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item | None],
    threaded: bool = True,
    submit: Submit | None = None,
    ahead: int = 0,
    stopped: threading.Event | None = None,
) -> Generator[Result | None, None, None]:
    """Yield `function(item)` for each item, in order, computing a few items `ahead` in threads.

    The calls go to `submit`, or else to a pool that ends with the generator. An item that is None
    marks a pause: all earlier results and then None are yielded before the next item is read.
    Likewise, an error from `items` is raised only after the earlier results. `stopped` is set
    before the threads are joined, so that long calls can end early.
    """
    threads = min(MAX_THREADS, available_cores())
    if threads == 1 or not threaded:
        yield from (None if item is None else function(item) for item in items)
        return
    pending: deque[Future[Result]] = deque()

    def results(keep: int) -> Iterator[Result]:
        while len(pending) > keep:
            yield _result_of(pending.popleft())

    with nullcontext(submit) if submit else pool_of(threads, "mlcliq-read") as submit:
        try:
            for item in items:
                if item is None:
                    yield from results(keep=0)
                    yield None
                else:
                    pending.append(submit(function, item))
                    yield from results(keep=ahead or 2 * threads)
        except Exception:
            yield from results(keep=0)
            raise
        else:
            yield from results(keep=0)
        finally:
            if stopped:
                stopped.set()
