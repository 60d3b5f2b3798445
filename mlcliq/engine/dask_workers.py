"""Running tasks on a Dask cluster, whose workers and scheduler may disappear at any time.

The thread that waits for the tasks also fetches their results. Dask's own executor fetches them in
its event loop, where it fails on a future that was cancelled meanwhile, and never completes a
future whose scheduler has gone.
"""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any

import dask
from distributed.protocol.pickle import dumps

from ..errors import InputError
from ..system.threads import PATIENCE
from .workers import SAME_VERSION, RemoteWorkers

log = logging.getLogger("mlcliq")

RECOUNT = 2.0  # seconds between two counts of the workers

# A task contains its links, so that Dask can run it again if a worker is lost. That would not be
# possible with scattered data. Only a few tasks are in flight at a time, so the scheduler is not
# flooded, and its warning about large graphs can be turned off.
_NO_SIZE_WARNING = {"distributed.admin.large-graph-warning-threshold": 2**62}


class DaskWorkers(RemoteWorkers):
    def __init__(self, client: Any, threads: int | None) -> None:
        """`client` is a Client or its executor. If `threads` is given, workers are not counted."""
        self._submit_options: dict[str, Any] = {}
        if isinstance(client, Executor):
            client, self._submit_options = vars(client)["_client"], vars(client)["_kwargs"]
        self._client, self._threads = client, threads
        self._remote: dict[Future, Any] = {}
        with self._connection_errors():
            super().__init__(self._send, threads or sum(client.nthreads().values()) or 1)
        self._counted_at, self._has_workers = time.monotonic(), True  # workers may be starting

    def finished(self, futures: Collection[Future]) -> set[Future]:
        with self._connection_errors():
            if time.monotonic() - self._counted_at > RECOUNT:
                self._count_workers()
            done = self._wait(futures)
            results = self._client.gather([self._remote[f] for f in done]) if done else []
        for future, (unloadable, result) in zip(done, results, strict=True):
            if unloadable:
                raise InputError(f"a worker cannot load its task ({unloadable}): {SAME_VERSION}")
            future.set_result(result)
        return set(done)

    def close(self) -> None:
        for future in list(self._remote):
            future.cancel()

    def _wait(self, futures: Collection[Future]) -> list[Future]:
        """Poll briefly for done futures. `distributed.wait` leaks a coroutine on each timeout."""
        began = time.monotonic()
        while not (done := [future for future in futures if self._remote[future].done()]):
            if (waited := time.monotonic() - began) > PATIENCE:
                break
            time.sleep(max(0.0005, waited / 20))
        return done

    def _send(self, function: Callable[[Any], Any], task: Any) -> Future:
        """Submit a task as bytes, with a local function that unpickles and runs it.

        A local function is pickled by value. Without it, a worker with another version of mlcliq
        would die on receiving the task, and the scheduler would need mlcliq installed.
        """

        def load_and_run(pickled: bytes) -> tuple[str | None, Any]:
            try:
                call = pickle.loads(pickled)
            except (ImportError, AttributeError) as error:
                return str(error), None
            return None, call()

        future: Future = Future()
        pickled, key = dumps(partial(function, task)), f"mlcliq-{uuid.uuid4().hex}"
        with self._connection_errors(), dask.config.set(_NO_SIZE_WARNING):
            self._remote[future] = self._client.submit(
                load_and_run, pickled, key=key, **self._submit_options
            )
        future.add_done_callback(lambda _: self._remote.pop(future).release())
        return future

    def _count_workers(self) -> None:
        count = sum(self._client.nthreads().values())
        if self._has_workers and not count:
            log.warning("the Dask cluster has no workers: waiting for one to join")
        self.size = self._threads or count or 1
        self._counted_at, self._has_workers = time.monotonic(), count > 0

    @contextmanager
    def _connection_errors(self) -> Iterator[None]:
        """Raise ConnectionError for an error that comes from a closed or cancelling scheduler."""
        try:
            yield
        except Exception as error:
            if self._client.status != "running":
                raise ConnectionError("the connection to the Dask scheduler is closed") from error
            if isinstance(error, CancelledError):
                raise ConnectionError("the Dask scheduler has cancelled the search") from error
            raise
