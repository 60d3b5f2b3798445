"""Estimating a search from a tree path onward, by sampling its block runs."""

import math
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..kernels import state
from .building import Builder
from .request import SearchRequest
from .runs import BlockRun, shared_run_links
from .sampling import Amounts, Sample, SampleRequest, Survey, sample, time_task
from .starts import spread_evenly, starts_at
from .tally import Tally
from .tasks import Outcome, Task, TreePath
from .workers import Workers

_RUNS = 64  # a long stream is cut into about this many block runs
_FEWEST_RUNS = 3  # the first block run, and two more to measure the variance among the others
_GOLDEN = (math.sqrt(5) - 1) / 2
_LONGEST = 0.25  # seconds of probing in one request


class Totals(NamedTuple):
    """The estimate for all the block runs together."""

    amounts: Amounts
    low: float  # `low` to `high` is the 90% range for the number of cliques
    high: float
    build_seconds: float  # on one worker


@dataclass(eq=False)
class _SampledRun:
    """A block run that is counted exactly from `first` to `begin`, and probed from `begin` on."""

    run: BlockRun
    first: TreePath
    begin: TreePath
    counted: Amounts = field(default_factory=Amounts)
    build_seconds: float = math.inf
    survey: Survey | None = None
    probes: np.ndarray = field(default_factory=lambda: np.empty(0, state.PROBE))
    typical_path: TreePath | None = None  # of a typical call that the probes reached
    allotted: float = 0  # seconds of probing
    counted_starts: list[np.ndarray] = field(default_factory=list)

    @property
    def stop(self) -> TreePath:
        return (self.run.last,)

    @property
    def is_counted(self) -> bool:
        return self.begin == self.stop

    @property
    def links(self) -> int:
        return self.run.last - self.first[0]

    @property
    def surveyed(self) -> Amounts:
        return self.survey.found if self.survey else Amounts()

    @property
    def rest(self) -> Amounts:
        """The estimate for the range that has not been counted."""
        sums = Amounts(*(float(self.probes[name].sum()) for name in Amounts._fields))
        return self.surveyed.plus(sums, 1 / len(self.probes)) if self.is_probed else self.surveyed

    @property
    def total(self) -> Amounts:
        return self.counted.plus(self.rest)

    @property
    def starts(self) -> list[np.ndarray]:
        groups = self.probes["cliques"] / max(1, len(self.probes))
        probed = starts_at(self.probes["link"] + self.run.first, 1, groups)
        return [*self.counted_starts, *(self.survey.starts if self.survey else ()), probed]

    @property
    def variance(self) -> float:
        return float(self.probes["cliques"].var(ddof=1)) / len(self.probes) if self.is_probed else 0

    @property
    def unseen(self) -> float:
        """If no probe found a clique, the estimate that finding one would have given; else 0."""
        found_none = self.is_probed and not self.probes["cliques"].any()
        return float(self.probes["calls"].mean()) / len(self.probes) if found_none else 0

    @property
    def is_probed(self) -> bool:
        """Whether the estimate rests on probes, so that more probes would improve it."""
        return len(self.probes) > 0

    def advance(self, outcome: Outcome) -> None:
        self.counted = self.counted.plus(Amounts.of(outcome.size_counts, outcome.work))
        self.counted_starts.append(outcome.starts)
        self.begin = outcome.reached
        self.survey, self.probes, self.typical_path = None, self.probes[:0], None

    def add(self, taken: Sample) -> None:
        self.build_seconds = min(self.build_seconds, taken.build_seconds)
        self.survey, self.typical_path = taken.survey, taken.typical_path or self.typical_path
        self.probes = np.concatenate([self.probes, taken.probes])


def _most_uncertain(parts: list[_SampledRun]) -> _SampledRun:
    """Return the block run in which more probing would narrow the estimate's range most.

    A few probes that happen to find little also show little variance, so their block run would
    never be probed again. To prevent that, each block run is given an extra deviation: the number
    of cliques that its work would yield at the average rate of all the block runs.
    """
    cliques, _, work = (rests := np.array([part.rest for part in parts], float)).sum(axis=0)
    expected = (rests[:, 2] * cliques / max(1.0, work)).tolist()
    gains = [
        (part.variance + part.unseen**2 + usual**2 / len(part.probes)) / part.allotted
        for part, usual in zip(parts, expected, strict=True)
    ]
    return parts[int(np.argmax(gains))]


def _spread_order(count: int, random: np.random.Generator) -> np.ndarray:
    """Return `range(count)` in a random order in which consecutive items cover the range evenly."""
    order = np.argsort(np.arange(count) * _GOLDEN % 1)
    return (order + random.integers(max(1, count))) % max(1, count)


def _confidence_range(cliques: float, variance: float, certain: float) -> tuple[float, float]:
    """Return the 90% range for an estimate of `cliques`, of which `certain` were counted.

    The range reaches further up than down, since probes that miss the heaviest calls give both a
    low mean and a small variance. The relative error is capped at 1, because an error that large
    comes from a single probe.
    """
    if (guessed := cliques - certain) <= 0:
        return certain, certain
    error = min(1.0, max(1e-3, math.sqrt(variance) / guessed))
    down, up = 1.6 * error + 3 * error**2, 2.3 * error + 4 * error**2
    return certain + guessed * math.exp(-down), certain + guessed * math.exp(up)


@contextmanager
def _stop_on_exit() -> Iterator[threading.Event]:
    """Yield an event that is set when the `with` ends, to cancel the tasks in this process."""
    stopped = threading.Event()
    try:
        yield stopped
    finally:
        stopped.set()


class Forecast:
    """Estimates a search by sampling its first block run, and then the others in random order.

    A block run that is quick to count is counted exactly. The others are probed, and each further
    round of probes goes to the block run where it narrows the range most.
    """

    def __init__(
        self,
        request: SearchRequest,
        workers: Workers,
        begin: TreePath,
        seed: int,
        tick: Callable[[], None],
    ) -> None:
        """`tick` is called at intervals while tasks are running."""
        query, self._finder = replace(request.query, listing=False, marking=True), request.finder
        runs = request.runs(shared_run_links(request.last, query, _RUNS))
        self.tally, self._tick = Tally(published=query.method != "auto"), tick  # exact counts only
        self.query, self._workers, self._random = query, workers, np.random.default_rng(seed)
        firsts = ((run, max(begin, (run.first,))) for run in runs if begin < (run.last,))
        parts = [_SampledRun(run, first, first) for run, first in firsts]
        self._links = sum(part.links for part in parts)
        order = _spread_order(len(parts[1:]), self._random)
        self._waiting = [parts[i + 1] for i in order] + parts[:1]  # taken from the end
        self._visited: list[_SampledRun] = []

    @property
    def is_exact(self) -> bool:
        return not self._waiting and all(part.is_counted for part in self._visited)

    def visit(self, seconds: float) -> None:
        """Take a first sample of as many block runs as `seconds` allow."""
        deadline, tuning = time.monotonic() + seconds, self.query.tuning

        def requests() -> Iterator[tuple[_SampledRun, int, float]]:
            while self._waiting:
                if len(self._visited) >= _FEWEST_RUNS and time.monotonic() > deadline:
                    return
                self._visited.append(part := self._waiting.pop())
                budget = max(tuning.first_work, tuning.first_slot_work * part.run.slots)
                budget = min(budget, tuning.remote_most_work)
                # Probe for a tenth of the run's share of the time, or twice as long as the count.
                yield part, budget, min(seconds * part.links / self._links / 10, 2e-9 * budget)

        self._run_samples(requests())

    def probe(self, seconds: float) -> None:
        """Probe the visited block runs for about `seconds`, to narrow the range."""
        deadline = time.monotonic() + seconds

        def requests() -> Iterator[tuple[_SampledRun, int, float]]:
            while parts := [part for part in self._visited if part.is_probed]:
                part = _most_uncertain(parts)
                longest = max(min(seconds / 6, _LONGEST), 3 * part.build_seconds)
                if (left := deadline - time.monotonic() - part.build_seconds) < longest / 10:
                    return
                yield part, 0, min(left, longest)

        # These block runs have been counted further, so their earlier probes no longer apply.
        stale = [part for part in self._visited if not (part.survey or part.is_counted)]
        self._run_samples((part, 0, min(seconds / len(stale) / 4, _LONGEST)) for part in stale)
        self._run_samples(requests())

    def uncounted(self) -> tuple[list[tuple[TreePath, TreePath]], float]:
        """Return the ranges left to count and their work; nothing until every run is visited."""
        parts = [] if self._waiting else [part for part in self._visited if not part.is_counted]
        work = sum(part.rest.work for part in parts)
        return sorted((part.begin, part.stop) for part in parts), work

    def add_counted(self, outcomes: Sequence[Outcome]) -> None:
        """Add the outcomes of counting the `uncounted` ranges, up to the first gap in each."""
        beginning_at = {outcome.begin: outcome for outcome in outcomes}
        for part in self._visited:
            while not part.is_counted and part.begin in beginning_at:
                self._advance(part, beginning_at[part.begin])

    def totals(self) -> Totals:
        amounts, variance, unseen, build_seconds = Amounts(), 0.0, 0.0, 0.0
        for part, weight in self._weighted():
            amounts = amounts.plus(part.total, weight)
            variance += weight**2 * part.variance
            unseen += weight * part.unseen
            build_seconds += weight * part.build_seconds
        if self._waiting:
            variance += self._variance_among_runs()
            unseen += 2 * len(self._waiting) / len(self._visited)
        certain = sum(part.counted.cliques + part.surveyed.cliques for part in self._visited)
        low, high = _confidence_range(amounts.cliques, variance, certain)
        # The visited block runs give a lower bound, whatever the other block runs hold.
        visited = sum(part.total.cliques for part in self._visited)
        least, _ = _confidence_range(visited, sum(part.variance for part in self._visited), certain)
        return Totals(amounts, max(low, least), high + unseen, build_seconds)

    def starts(self) -> list[np.ndarray]:
        """Return STARTS records that tell at which links the estimated cliques start.

        An unvisited block run is given as many cliques per link as the randomly drawn ones have.
        """
        known, drawn = [one for part in self._visited for one in part.starts], self._visited[1:]
        each = sum(part.total.cliques for part in drawn) / max(1, sum(part.links for part in drawn))
        guessed = (spread_evenly(p.first[0], p.run.last, each * p.links) for p in self._waiting)
        return [*known, *guessed]

    def _variance_among_runs(self) -> float:
        """Return the variance from scaling the visited block runs up to all, by their links."""
        drawn = self._visited[1:]
        cliques, links = np.array([(part.total.cliques, part.links) for part in drawn], float).T
        residuals = cliques - links * cliques.sum() / links.sum()
        runs, freedom = len(drawn) + len(self._waiting), len(drawn) - 1
        t_factor = 1 + 0.9 / freedom + 1.9 / freedom**3  # about Student's t over the normal, at 95%
        return t_factor**2 * runs * len(self._waiting) * float(residuals.var(ddof=1)) / len(drawn)

    def typical_tasks(self, count: int) -> list[tuple[Outcome, float]]:
        """Run short listing tasks where most work lies. Return each outcome with its seconds."""
        typical_calls = [
            (part, tree_path, weight * work)
            for part, weight in self._weighted()
            for tree_path, work in (
                (part.first, part.counted.work),
                (part.typical_path, part.rest.work),
            )
            if tree_path and work
        ]
        if not typical_calls:
            return []
        shares = np.cumsum([work for _, _, work in typical_calls], dtype=float)
        drawn = np.unique(shares.searchsorted(shares[-1] * (np.arange(count) + 0.5) / count))
        query = replace(self.query, listing=True, marking=False)
        sizes = query.tuning.least_work, query.tuning.batch_cliques // 4
        with _stop_on_exit() as stopped:
            tasks = [
                Task(self._source(part, stopped), query, tree_path, part.stop, *sizes)
                for part, tree_path, _ in (typical_calls[i] for i in drawn)
            ]
            futures = [
                self._workers.submit(partial(time_task, self._finder), task) for task in tasks
            ]
            waiting = set(futures)
            while waiting:
                waiting -= self._finished(waiting)
            return [future.result() for future in futures]

    def _finished(self, futures: Collection[Future]) -> set[Future]:
        while not (done := self._workers.finished(futures)):
            self._tick()
        return done

    def _advance(self, part: _SampledRun, outcome: Outcome) -> None:
        part.advance(outcome)
        self.tally.add(outcome.size_counts, outcome.leaves, outcome.maximal_leaves)

    def _weighted(self) -> list[tuple[_SampledRun, float]]:
        """Return each visited block run with the factor by which its results are scaled up."""
        first, drawn = self._visited[:1], self._visited[1:]
        links = sum(part.links for part in drawn)
        weight = 1 + sum(part.links for part in self._waiting) / links if self._waiting else 1
        return [*((part, 1) for part in first), *((part, weight) for part in drawn)]

    def _source(self, part: _SampledRun, stopped: threading.Event) -> BlockRun | Builder:
        if self._workers.remote:
            return part.run.excerpt(part.first[0], part.run.last, self.query.trim)
        return Builder(part.run, self.query, 1, stopped)

    def _run_samples(self, requests: Iterator[tuple[_SampledRun, int, float]]) -> None:
        """Run each (block run, budget, seconds) request, taking the next when a worker is free."""
        running: dict[Future, _SampledRun] = {}

        def collect() -> None:
            for future in self._finished(running):
                part, taken = running.pop(future), future.result()
                if taken.counted:
                    self._advance(part, taken.counted)
                part.add(taken)
            self._tick()

        with _stop_on_exit() as stopped:
            for part, budget, seconds in requests:
                part.allotted += max(seconds, 1e-3)
                source, seed = self._source(part, stopped), int(self._random.integers(2**63))
                task = Task(source, self.query, part.begin, part.stop, budget, 0)
                request = SampleRequest(self._finder, task, seconds, seed, part.survey)
                running[self._workers.submit(sample, request)] = part
                while len(running) >= self._workers.size:
                    collect()
            while running:
                collect()
