"""Submitting tasks to the workers, a few at a time, and yielding their outcomes in order."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import pairwise

from ..system.threads import uninterrupted
from .building import Builder
from .query import Floor
from .request import SearchRequest
from .runs import BlockRun, shared_run_links
from .spans import Span
from .tasks import Outcome, Task, TreePath
from .workers import Workers

_SHARES = 16  # each worker's share is cut into at least this many block runs or tasks
_FEW_WORKERS = 12  # with fewer remote workers than this, larger tasks still keep them all busy


Observer = Callable[[Outcome | None], None]
"""Called with each outcome as it arrives, and with None at intervals while none arrives."""

Outcomes = Generator[tuple[SearchRequest, Outcome], None, None]


@dataclass(eq=False)
class _Entry:
    """A span in the output queue. It waits, then has a `future`, and then has an `outcome`."""

    request: SearchRequest
    span: Span
    future: Future | None = None
    outcome: Outcome | None = None


class Schedule:
    """Runs search requests on the workers, one request after another.

    Tasks are submitted, and requests are read, only while the caller iterates over `outcomes`. At
    most a few tasks per worker are running or waiting to be yielded, so a slow consumer slows the
    search down.
    """

    def __init__(
        self,
        requests: Iterable[SearchRequest | None],
        workers: Workers,
        *,
        room: int | None = None,
        floor: Callable[[], Floor | None] = lambda: None,
    ) -> None:
        """Set up the queue. No request is read yet.

        A None in `requests` marks a pause in the input: all pending outcomes are yielded before the
        next request is awaited. A task lists at most `room` cliques, and prunes by the bounds that
        `floor` returns when the task is submitted.
        """
        self._workers, self._room, self._floor = workers, room, floor
        self._reached: TreePath = (0,)
        self._stopped = threading.Event()
        self._queue: list[_Entry] = []
        self._work = 0
        self._upcoming = self._cut(requests)

    @property
    def frontier(self) -> TreePath:
        """The first tree path that is not done. Only a few tasks beyond it can have finished."""
        return next((entry.span.begin for entry in self._queue if not entry.outcome), self._reached)

    def outcomes(self, watch: Observer) -> Outcomes:
        """Yield each task's outcome with its request. Outcomes that hold cliques come in order."""
        try:
            while self._submit_tasks():
                self._collect(watch)
                for entry in list(self._queue):
                    if entry.outcome:
                        self._queue.remove(entry)
                        yield entry.request, entry.outcome
                    elif entry.request.query.listing and entry.request.store is None:
                        break
        finally:
            self._stopped.set()
            self._upcoming.close()
            for entry in self._queue:
                if entry.future:
                    uninterrupted()(entry.future.cancel)()

    def _cut(
        self, requests: Iterable[SearchRequest | None]
    ) -> Generator[_Entry | None, None, None]:
        """Cut the requests into entries. In a pause, yield None until the queue is empty."""
        for request in requests:
            if request is None:
                while self._queue:
                    yield None
            else:
                for run in request.runs(self._run_links(request)):
                    yield from self._entries_of(request, run)

    def _entries_of(self, request: SearchRequest, run: BlockRun) -> Iterator[_Entry]:
        # If there are too few block runs to keep all threads busy, each thread gets a span of the
        # same block run at once, so that they build its graph together.
        size, remote = self._workers.size, self._workers.remote
        few = 2 * size * (run.last - run.first) > request.shared_links
        is_large = run.slots >= request.query.tuning.shared_slots
        threads = size if few and is_large and not remote else 1
        builder = Builder(run, request.query, threads, self._stopped)
        width = max(1, (run.last - run.first) // (64 * threads))
        cuts = [min(run.first + i * width, run.last) for i in range(threads)]
        ranges = [((run.first,), (run.last,))] if request.ranges is None else request.ranges
        for first, last in pairwise([*cuts, run.last]):
            for begin, stop in ranges:
                if max(begin, (first,)) < min(stop, (last,)):
                    yield _Entry(request, Span(builder, max(begin, (first,)), min(stop, (last,))))

    def _is_coarse(self, request: SearchRequest) -> bool:
        """Whether tasks should be large, because each leaves the process or writes a file."""
        return self._workers.remote or request.store is not None

    def _run_links(self, request: SearchRequest) -> int:
        """Return the links per block run. Short ones balance better, and fit in the CPU's cache."""
        size, query = self._workers.size, request.query
        if self._is_coarse(request) or (size == 1 and not query.needs_lists(request.nodes)):
            return query.tuning.coarse_run_links
        return shared_run_links(request.shared_links, query, _SHARES * max(4, size))

    def _submit_tasks(self) -> bool:
        """Submit the first waiting spans, within the queue's limits. Return False at the end."""
        alone = self._workers.inline
        ahead = 1 if alone else 2 * self._workers.size
        running = sum(entry.future is not None for entry in self._queue)
        held = running + sum(entry.outcome is not None for entry in self._queue)
        # A span is submitted if few entries come before it. Finished entries behind it do not block
        # it; otherwise the spans at the front would all be left to one worker.
        position = 0
        while position == 0 or (running < ahead and position <= ahead and held < 3 * ahead):
            if position == len(self._queue):
                if (entry := next(self._upcoming, None)) is None:
                    break
                self._queue.append(entry)
            entry = self._queue[position]
            if not entry.future and not entry.outcome:
                if not alone and (parts := entry.span.split()):
                    entry.span = parts[0]
                    self._queue.insert(position + 1, _Entry(entry.request, parts[1]))
                task = self._task(entry.request, entry.span, alone)
                entry.future = self._workers.submit(entry.request.finder.run_task, task)
                running, held = running + 1, held + 1
            position += 1
        return bool(self._queue)

    def _task(self, request: SearchRequest, span: Span, alone: bool) -> Task:
        query, tuning, run = request.query, request.query.tuning, span.builder.run
        source: BlockRun | Builder = span.builder
        least, most, room = tuning.least_work, tuning.most_work, tuning.batch_cliques
        size = self._workers.size
        # While each worker has another block run ahead of it, small tasks would gain nothing.
        links_left = request.first + request.shared_links - run.last
        plenty = links_left >= 2 * size * self._run_links(request)
        if self._workers.remote:
            # The worker must receive and build the blocks, so give it enough work to repay that.
            last = span.stop[0] + (len(span.stop) > 1)
            source = run = run.excerpt(span.begin[0], last, query.trim)
            least = max(tuning.remote_least_work * max(1, _FEW_WORKERS // size), 100 * run.slots)
            most, room = tuning.remote_most_work, max(room, run.slots // 2)
        elif alone or plenty or self._is_coarse(request):
            least = most
        budget = max(least, min(most, self._work // (_SHARES * size)))
        store = request.store(run) if request.store else None
        room = min(room, self._room or room)
        if floor := self._floor():
            query = replace(query, floor=floor)
        return Task(source, query, span.begin, span.stop, budget, room, store)

    def _collect(self, watch: Observer) -> None:
        """Wait for a task to finish, and queue the part of its span that it did not reach."""
        futures = done = {entry.future for entry in self._queue if entry.future}
        while futures and not (done := self._workers.finished(futures)):
            watch(None)
        for entry in list(self._queue):
            if entry.future and entry.future in done:
                outcome, entry.future = entry.future.result(), None
                entry.outcome = outcome
                self._work += outcome.work
                self._reached = max(self._reached, outcome.reached)
                if outcome.reached < entry.span.stop:
                    rest = _Entry(entry.request, entry.span.after(outcome))
                    self._queue.insert(self._queue.index(entry) + 1, rest)
                watch(outcome)
