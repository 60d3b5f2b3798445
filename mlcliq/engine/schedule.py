"""Handing out tasks, a few at a time, and giving back their outcomes in order."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..links import Links
from ..system.threads import finished, uninterrupted
from .building import Builder
from .query import Floor, Query
from .runs import Run, cut_runs, shared_run_links
from .spans import Span
from .tasks import Outcome, Path, Task, perform
from .workers import Workers

_SHARES = 16  # of the work for each worker: no run or task is to be larger than one
_FEW_WORKERS = 12  # fewer remote workers than this can be kept busy with larger tasks


@dataclass(eq=False)
class _Turn:
    """A span's place in the output: waiting, then running, then finished."""

    span: Span
    future: Future | None = None
    outcome: Outcome | None = None


class Schedule:
    """One search over a stream.

    Tasks are only handed out while the outcomes are being asked for, and at most a few for each
    worker are running or finished at a time, so a slow consumer holds the search back.
    """

    def __init__(
        self,
        links: Links,
        instants: np.ndarray,
        nodes: int,
        query: Query,
        workers: Workers,
        *,
        ranges: Sequence[tuple[Path, Path]] | None = None,
        limit: int | None = None,
        store: Callable[[Run], Callable[[Outcome], Any]] | None = None,
        floor: Callable[[], Floor],
    ) -> None:
        """Search `ranges` of paths, or everything. `store` makes a run's `Task.store`, and
        `floor` gives the bounds for the next task."""
        self._floor = floor
        self._reached: Path = (0,)
        self._query, self._workers, self._limit, self._store = query, workers, limit, store
        self._stopped = threading.Event()
        self._turns: list[_Turn] = []
        self._work = 0
        # A task that leaves the process, or writes a file, should be worth the trouble.
        self._coarse = workers.remote or store is not None
        run_links = query.tuning.coarse_run_links
        # Shorter runs are shared out more evenly, and their lists stay in the processor's cache.
        if not self._coarse and (workers.size > 1 or query.needs_lists(nodes)):
            run_links = shared_run_links(links, query, _SHARES * max(4, workers.size))
        # Up to this link each worker has a run to go on to, and small tasks would gain nothing.
        self._plenty_until = len(links.start) - 2 * workers.size * run_links
        whole = [((0,), (len(links.start),))]
        runs = cut_runs(links, instants, nodes, query, run_links)
        self._spans = self._cut(runs, whole if ranges is None else ranges)

    @property
    def frontier(self) -> Path:
        """The path before which all is done. Little is done after it."""
        return next((turn.span.begin for turn in self._turns if not turn.outcome), self._reached)

    def outcomes(self, watch: Callable[[Outcome | None], None]) -> Generator[Outcome, None, None]:
        """Yield the outcomes, in order if they hold cliques. `watch` sees each as it comes in,
        and None at intervals when nothing does."""
        ordered = self._query.listing and self._store is None
        try:
            while self._hand_out():
                self._collect(watch)
                for turn in list(self._turns):
                    if turn.outcome:
                        self._turns.remove(turn)
                        yield turn.outcome
                    elif ordered:
                        break
        finally:
            self._stopped.set()
            self._spans.close()
            with uninterrupted():
                for turn in self._turns:
                    if turn.future:
                        turn.future.cancel()

    def _cut(
        self, runs: Iterator[Run], ranges: Sequence[tuple[Path, Path]]
    ) -> Generator[Span, None, None]:
        tuning, remote = self._query.tuning, self._workers.remote
        for run in runs:
            # Where there are too few runs to go round, each thread gets a span of the same one at
            # once, and so helps to build it.
            size = self._workers.size
            few = 2 * size * (run.last - run.first) > len(run.links.start)
            hands = size if few and run.slots >= tuning.shared_slots and not remote else 1
            builder = Builder(run, self._query, hands, self._stopped)
            width = max(1, (run.last - run.first) // (64 * hands))
            cuts = [min(run.first + i * width, run.last) for i in range(hands)]
            for first, last in pairwise([*cuts, run.last]):
                for begin, stop in ranges:
                    if max(begin, (first,)) < min(stop, (last,)):
                        yield Span(builder, max(begin, (first,)), min(stop, (last,)))

    def _hand_out(self) -> bool:
        """Start the earliest waiting spans, as far as there is room. Returns False at the end."""
        alone = self._workers.size == 1 and not self._workers.remote
        ahead = 1 if alone else 2 * self._workers.size
        running = sum(turn.future is not None for turn in self._turns)
        held = running + sum(turn.outcome is not None for turn in self._turns)
        # Only the turns before a span count against it, so that outcomes far ahead, which may have
        # long to wait, do not leave the spans at the front to one worker.
        place = 0
        while place == 0 or (running < ahead and place <= ahead and held < 3 * ahead):
            if place == len(self._turns):
                if (span := next(self._spans, None)) is None:
                    break
                self._turns.append(_Turn(span))
            turn = self._turns[place]
            if not turn.future and not turn.outcome:
                if not alone and (parts := turn.span.split()):
                    turn.span = parts[0]
                    self._turns.insert(place + 1, _Turn(parts[1]))
                turn.future = self._workers.submit(perform, self._task(turn.span, alone))
                running, held = running + 1, held + 1
            place += 1
        return bool(self._turns)

    def _task(self, span: Span, alone: bool) -> Task:
        query, tuning, run = self._query, self._query.tuning, span.builder.run
        source: Run | Builder = span.builder
        least, most, room = tuning.least_work, tuning.most_work, tuning.batch_cliques
        size = self._workers.size
        if self._workers.remote:
            # The worker has to receive and build the blocks: give it enough to do in return.
            last = span.stop[0] + (len(span.stop) > 1)
            source = run = run.excerpt(span.begin[0], last, query.trim)
            least = max(tuning.remote_least_work * max(1, _FEW_WORKERS // size), 100 * run.slots)
            most, room = tuning.remote_most_work, max(room, run.slots // 2)
        elif alone or self._coarse or run.last <= self._plenty_until:
            least = most
        budget = max(least, min(most, self._work // (_SHARES * size)))
        store = self._store(run) if self._store else None
        room = min(room, self._limit or room)
        if (floor := self._floor()) is not query.floor:
            query = replace(query, floor=floor)
        return Task(source, query, span.begin, span.stop, budget, room, store)

    def _collect(self, watch: Callable[[Outcome | None], None]) -> None:
        """Wait for a task, and queue what it left undone."""
        futures = [turn.future for turn in self._turns if turn.future]
        while not (done := finished(futures)) and futures:
            watch(None)
        for turn in list(self._turns):
            if turn.future and turn.future in done:
                outcome, turn.future = turn.future.result(), None
                turn.outcome = outcome
                self._work += outcome.work
                self._reached = max(self._reached, outcome.reached)
                if outcome.reached < turn.span.stop:
                    self._turns.insert(self._turns.index(turn) + 1, _Turn(turn.span.after(outcome)))
                watch(outcome)
