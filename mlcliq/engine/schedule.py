"""Handing out tasks, a few at a time, and giving back their outcomes in order."""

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

_SHARES = 16  # each worker's work is cut into at least so many runs or tasks
_FEW_WORKERS = 12  # fewer remote workers than this can be kept busy with larger tasks


Observer = Callable[[Outcome | None], None]
"""Is shown each outcome as it comes in, and None at intervals when none does."""

Outcomes = Generator[tuple[SearchRequest, Outcome], None, None]


@dataclass(eq=False)
class _Turn:
    """A span's place in the output: waiting, then running, then finished."""

    request: SearchRequest
    span: Span
    future: Future | None = None
    outcome: Outcome | None = None


class Schedule:
    """Carries out requests, one after another.

    Tasks are only handed out, and requests taken, while the outcomes are being asked for. At most a
    few tasks for each worker are running or finished at a time, so a slow consumer holds the
    search back.
    """

    def __init__(
        self,
        requests: Iterable[SearchRequest | None],
        workers: Workers,
        *,
        room: int | None = None,
        floor: Callable[[], Floor | None] = lambda: None,
    ) -> None:
        """A None among `requests` is a pause in the input: all outcomes are yielded before the
        next request is waited for. A task lists `room` cliques at most, and gets the bounds that
        `floor` gives at that time."""
        self._workers, self._room, self._floor = workers, room, floor
        self._reached: TreePath = (0,)
        self._stopped = threading.Event()
        self._turns: list[_Turn] = []
        self._work = 0
        self._coming = self._cut(requests)

    @property
    def frontier(self) -> TreePath:
        """The first path that is not done. Only a few tasks beyond it can be done."""
        return next((turn.span.begin for turn in self._turns if not turn.outcome), self._reached)

    def outcomes(self, watch: Observer) -> Outcomes:
        """Yield each task's outcome with its request. Outcomes that hold cliques come in order."""
        try:
            while self._hand_out():
                self._collect(watch)
                for turn in list(self._turns):
                    if turn.outcome:
                        self._turns.remove(turn)
                        yield turn.request, turn.outcome
                    elif turn.request.query.listing and turn.request.store is None:
                        break
        finally:
            self._stopped.set()
            self._coming.close()
            for turn in self._turns:
                if turn.future:
                    uninterrupted()(turn.future.cancel)()

    def _cut(self, requests: Iterable[SearchRequest | None]) -> Generator[_Turn | None, None, None]:
        """Yield the turns to come. In a pause, yield None until all earlier turns are over."""
        for request in requests:
            if request is None:
                while self._turns:
                    yield None
            else:
                for run in request.runs(self._run_links(request)):
                    yield from self._turns_of(request, run)

    def _turns_of(self, request: SearchRequest, run: BlockRun) -> Iterator[_Turn]:
        # Where there are too few runs to go round, each thread gets a span of the same one at
        # once, and so helps to build it.
        size, remote = self._workers.size, self._workers.remote
        few = 2 * size * (run.last - run.first) > request.shared_links
        hands = size if few and run.slots >= request.query.tuning.shared_slots and not remote else 1
        builder = Builder(run, request.query, hands, self._stopped)
        width = max(1, (run.last - run.first) // (64 * hands))
        cuts = [min(run.first + i * width, run.last) for i in range(hands)]
        ranges = [((run.first,), (run.last,))] if request.ranges is None else request.ranges
        for first, last in pairwise([*cuts, run.last]):
            for begin, stop in ranges:
                if max(begin, (first,)) < min(stop, (last,)):
                    yield _Turn(request, Span(builder, max(begin, (first,)), min(stop, (last,))))

    def _is_coarse(self, request: SearchRequest) -> bool:
        """Whether tasks should be large, because each leaves the process or writes a file."""
        return self._workers.remote or request.store is not None

    def _run_links(self, request: SearchRequest) -> int:
        """The links in a run. Shorter runs are shared more evenly, and fit in the CPU's cache."""
        size, query = self._workers.size, request.query
        if self._is_coarse(request) or (size == 1 and not query.needs_lists(request.nodes)):
            return query.tuning.coarse_run_links
        return shared_run_links(request.shared_links, query, _SHARES * max(4, size))

    def _hand_out(self) -> bool:
        """Start the earliest waiting spans, as far as there is room. Returns False at the end."""
        alone = self._workers.inline
        ahead = 1 if alone else 2 * self._workers.size
        running = sum(turn.future is not None for turn in self._turns)
        held = running + sum(turn.outcome is not None for turn in self._turns)
        # A span starts if few turns come before it. Finished turns behind it do not hold it back,
        # or the spans at the front would all be left to one worker.
        place = 0
        while place == 0 or (running < ahead and place <= ahead and held < 3 * ahead):
            if place == len(self._turns):
                if (turn := next(self._coming, None)) is None:
                    break
                self._turns.append(turn)
            turn = self._turns[place]
            if not turn.future and not turn.outcome:
                if not alone and (parts := turn.span.split()):
                    turn.span = parts[0]
                    self._turns.insert(place + 1, _Turn(turn.request, parts[1]))
                task = self._task(turn.request, turn.span, alone)
                turn.future = self._workers.submit(turn.request.finder.run_task, task)
                running, held = running + 1, held + 1
            place += 1
        return bool(self._turns)

    def _task(self, request: SearchRequest, span: Span, alone: bool) -> Task:
        query, tuning, run = request.query, request.query.tuning, span.builder.run
        source: BlockRun | Builder = span.builder
        least, most, room = tuning.least_work, tuning.most_work, tuning.batch_cliques
        size = self._workers.size
        # While each worker has a run to go on to, small tasks would gain nothing.
        plenty = run.last <= request.first + request.shared_links - 2 * size * self._run_links(
            request
        )
        if self._workers.remote:
            # The worker has to receive and build the blocks: give it enough to do in return.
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
        """Wait for a task, and queue what it left undone."""
        futures = done = {turn.future for turn in self._turns if turn.future}
        while futures and not (done := self._workers.finished(futures)):
            watch(None)
        for turn in list(self._turns):
            if turn.future and turn.future in done:
                outcome, turn.future = turn.future.result(), None
                turn.outcome = outcome
                self._work += outcome.work
                self._reached = max(self._reached, outcome.reached)
                if outcome.reached < turn.span.stop:
                    rest = _Turn(turn.request, turn.span.after(outcome))
                    self._turns.insert(self._turns.index(turn) + 1, rest)
                watch(outcome)
