"""Handing out tasks, a few at a time, and giving back their outcomes in order."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..links import Links
from ..system.threads import uninterrupted
from .backward import perform_backward
from .building import Builder
from .query import Floor, Query
from .runs import Run, cut_runs, shared_run_links
from .spans import Span
from .tasks import Outcome, Task, TreePath, perform
from .workers import Workers

_SHARES = 16  # of the work for each worker: no run or task is to be larger than one
_FEW_WORKERS = 12  # fewer remote workers than this can be kept busy with larger tasks


@dataclass(frozen=True)
class Order:
    """A search of some links: those of a whole stream, or of one stretch in a pass over it."""

    links: Links
    instants: np.ndarray
    nodes: int
    query: Query
    carried: int = 0  # the first so many links are not its own
    first: int = 0  # the number of its first own link in the stream
    backward: bool = False  # whether time is reversed, and cliques are to come back in order of end
    following: int = 0  # about how many links later orders will bring
    ranges: Sequence[tuple[TreePath, TreePath]] | None = None  # of paths, if not all
    store: Callable[[Run], Callable[[Outcome], Any]] | None = None  # makes a run's `Task.store`
    doing: Callable[[Task], Outcome] | None = None  # in place of `perform`

    @property
    def last(self) -> int:
        return self.first + len(self.links.start) - self.carried

    @property
    def shared_links(self) -> int:
        """How many the workers can expect to share, from its first on."""
        return self.last - self.first + self.following

    def runs(self, run_links: int) -> Iterator[Run]:
        """In the stream's order, and with its numbers."""
        runs = cut_runs(self.links, self.instants, self.nodes, self.query, run_links, self.carried)
        first = self.first
        for run in reversed([*runs]) if self.backward else runs:
            yield (run := replace(run, shift=first - run.first, backward=self.backward))
            first = run.last


@dataclass(eq=False)
class _Turn:
    """A span's place in the output: waiting, then running, then finished."""

    order: Order
    span: Span
    future: Future | None = None
    outcome: Outcome | None = None


class Schedule:
    """Carries out orders, one after another.

    Tasks are only handed out, and orders taken, while the outcomes are being asked for. At most a
    few tasks for each worker are running or finished at a time, so a slow consumer holds the
    search back.
    """

    def __init__(
        self,
        orders: Iterable[Order | None],
        workers: Workers,
        *,
        limit: int | None = None,
        floor: Callable[[], Floor] | None = None,
    ) -> None:
        """After a None, the next order may be long in coming: all outcomes are handed on before it
        is asked for. `floor` gives the bounds for the next task, where they change."""
        self._workers, self._limit, self._floor = workers, limit, floor
        self._reached: TreePath = (0,)
        self._stopped = threading.Event()
        self._turns: list[_Turn] = []
        self._work = 0
        self._coming = self._cut(orders)

    @property
    def frontier(self) -> TreePath:
        """The path before which all is done. Little is done after it."""
        return next((turn.span.begin for turn in self._turns if not turn.outcome), self._reached)

    def outcomes(self, watch: Callable[[Outcome | None], None]) -> Generator[Outcome, None, None]:
        """Yield the outcomes, in order if they hold cliques. `watch` sees each as it comes in,
        and None at intervals when nothing does."""
        try:
            while self._hand_out():
                self._collect(watch)
                for turn in list(self._turns):
                    if turn.outcome:
                        self._turns.remove(turn)
                        yield turn.outcome
                    elif turn.order.query.listing and turn.order.store is None:
                        break
        finally:
            self._stopped.set()
            self._coming.close()
            for turn in self._turns:
                if turn.future:
                    uninterrupted()(turn.future.cancel)()

    def _cut(self, orders: Iterable[Order | None]) -> Generator[_Turn | None, None, None]:
        """The turns to come, and None while there is to be no further one."""
        for order in orders:
            if order is None:
                while self._turns:
                    yield None
            else:
                for run in order.runs(self._run_links(order)):
                    yield from self._turns_of(order, run)

    def _turns_of(self, order: Order, run: Run) -> Iterator[_Turn]:
        # Where there are too few runs to go round, each thread gets a span of the same one at
        # once, and so helps to build it.
        size, remote = self._workers.size, self._workers.remote
        few = 2 * size * (run.last - run.first) > order.shared_links
        hands = size if few and run.slots >= order.query.tuning.shared_slots and not remote else 1
        builder = Builder(run, order.query, hands, self._stopped)
        width = max(1, (run.last - run.first) // (64 * hands))
        cuts = [min(run.first + i * width, run.last) for i in range(hands)]
        ranges = [((run.first,), (run.last,))] if order.ranges is None else order.ranges
        for first, last in pairwise([*cuts, run.last]):
            for begin, stop in ranges:
                if max(begin, (first,)) < min(stop, (last,)):
                    yield _Turn(order, Span(builder, max(begin, (first,)), min(stop, (last,))))

    def _is_coarse(self, order: Order) -> bool:
        """A task that leaves the process, or writes a file, should be worth the trouble."""
        return self._workers.remote or order.store is not None

    def _run_links(self, order: Order) -> int:
        """Shorter runs are shared out more evenly, and their lists stay in the cache."""
        size, query = self._workers.size, order.query
        if self._is_coarse(order) or (size == 1 and not query.needs_lists(order.nodes)):
            return query.tuning.coarse_run_links
        return shared_run_links(order.shared_links, query, _SHARES * max(4, size))

    def _hand_out(self) -> bool:
        """Start the earliest waiting spans, as far as there is room. Returns False at the end."""
        alone = self._workers.inline
        ahead = 1 if alone else 2 * self._workers.size
        running = sum(turn.future is not None for turn in self._turns)
        held = running + sum(turn.outcome is not None for turn in self._turns)
        # Only the turns before a span count against it, so that outcomes far ahead, which may have
        # long to wait, do not leave the spans at the front to one worker.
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
                    self._turns.insert(place + 1, _Turn(turn.order, parts[1]))
                task = self._task(turn.order, turn.span, alone)
                doing = perform_backward if turn.order.backward else turn.order.doing or perform
                turn.future = self._workers.submit(doing, task)
                running, held = running + 1, held + 1
            place += 1
        return bool(self._turns)

    def _task(self, order: Order, span: Span, alone: bool) -> Task:
        query, tuning, run = order.query, order.query.tuning, span.builder.run
        source: Run | Builder = span.builder
        least, most, room = tuning.least_work, tuning.most_work, tuning.batch_cliques
        size = self._workers.size
        # While each worker has a run to go on to, small tasks would gain nothing.
        plenty = run.last <= order.first + order.shared_links - 2 * size * self._run_links(order)
        if self._workers.remote:
            # The worker has to receive and build the blocks: give it enough to do in return.
            last = span.stop[0] + (len(span.stop) > 1)
            source = run = run.excerpt(span.begin[0], last, query.trim)
            least = max(tuning.remote_least_work * max(1, _FEW_WORKERS // size), 100 * run.slots)
            most, room = tuning.remote_most_work, max(room, run.slots // 2)
        elif alone or plenty or self._is_coarse(order):
            least = most
        budget = max(least, min(most, self._work // (_SHARES * size)))
        store = order.store(run) if order.store else None
        room = min(room, self._limit or room)
        if self._floor and (floor := self._floor()) is not query.floor:
            query = replace(query, floor=floor)
        return Task(source, query, span.begin, span.stop, budget, room, store)

    def _collect(self, watch: Callable[[Outcome | None], None]) -> None:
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
                    rest = _Turn(turn.order, turn.span.after(outcome))
                    self._turns.insert(self._turns.index(turn) + 1, rest)
                watch(outcome)
