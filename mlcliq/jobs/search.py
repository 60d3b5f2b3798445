"""The search that all jobs share: the user's options, put in the engine's terms."""

import functools
import logging
import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..cliques import CliqueArrays, Summary, concatenate, no_cliques
from ..engine import query
from ..engine.compiling import compile_ahead, load_kernels
from ..engine.forecast import Forecast
from ..engine.pool import worker_pool
from ..engine.runs import Run, cut_runs, shared_run_links
from ..engine.schedule import Order, Schedule
from ..engine.tally import Tally
from ..engine.tasks import Outcome, TreePath
from ..engine.workers import Workers
from ..reading.options import Reading
from ..stream import LinkStream, StreamArrays, as_stream, stream_arrays
from ..system.progress import progress_bar
from ..system.space import MemoryGuard, SpaceGuard
from ..times import MAX_TICK, Clock
from .options import Searching
from .watch import BAR_FORMAT, Watch

log = logging.getLogger("mlcliq")

ANY_SIZE = 2**31
_SAMPLED_RUNS = 64


def expect_search(data: Any, options: Searching) -> None:
    """Let the search be compiled while `data` is read, on the guess that it has few nodes."""
    if options.executor is None and not isinstance(data, LinkStream):
        compile_ahead(lists=options.method != "auto")


def warn_of_instants(stream: StreamArrays, sought: str) -> None:
    """For the jobs that ignore single instants."""
    if len(stream) and np.array_equal(stream.links.start, stream.links.end):
        log.warning("no link lasts beyond one instant, so there is no %s: give a delta", sought)


class Job:
    """One search of a stream. Nothing runs until it is asked for."""

    ways_out = (  # of a result that outgrows the memory
        "Go through them with iter_cliques, keep fewer with min_size or min_duration, find the "
        "largest with top_cliques, or store them with write_cliques"
    )

    @classmethod
    def on(cls, data: Any, options: Mapping[str, Any]) -> "Job":
        """The search of whatever the user gave. All options are checked before the data is read."""
        searching, reading = Searching(options), Reading(options)
        expect_search(data, searching)
        return cls(as_stream(data, reading), searching)

    def __init__(self, stream: LinkStream, options: Searching) -> None:
        self.stream, self.options = stream_arrays(stream), options
        links, clock, half_open = self.stream.links, self.stream.clock, self.stream.half_open
        self.shortest = options.min_duration.on(clock, links.start, links.end, "min_duration")
        self.query = query_of(options, self.shortest, clock, half_open)
        self.floor = self.query.floor
        self.like = no_cliques(stream.labels, clock, half_open)
        self.tally = Tally(published=options.method != "auto")

    def _query(self, listing: bool) -> query.Query:
        return replace(self.query, listing=listing, floor=self.floor)

    def prepare(self) -> None:
        """Load the kernels, unless other processes do the search."""
        if self.options.executor is None:
            load_kernels(self._query(listing=False).needs_lists(len(self.stream.labels)))

    def workers(self) -> AbstractContextManager[Workers]:
        self.prepare()
        return worker_pool(self.options.threads, self.options.executor)

    def schedule(
        self, workers: Workers, listing: bool, limit: int | None = None, **plan: Any
    ) -> Schedule:
        stream = self.stream
        order = Order(
            stream.links, stream.instants, len(stream.labels), self._query(listing), **plan
        )
        return Schedule([order], workers, limit=limit, floor=lambda: self.floor)

    def forecast(
        self, workers: Workers, begin: TreePath, seed: int, tick: Callable[[], None] = lambda: None
    ) -> Forecast:
        return Forecast(self._runs, self._query(listing=False), workers, begin, seed, tick)

    @functools.cached_property
    def _runs(self) -> list[Run]:
        stream, asked = self.stream, self._query(listing=False)
        size = shared_run_links(len(stream), asked, _SAMPLED_RUNS)
        return list(cut_runs(stream.links, stream.instants, len(stream.labels), asked, size))

    def outcomes(
        self,
        listing: bool,
        *,
        done: int = 0,
        room: SpaceGuard | None = None,
        foreseen: bool = True,
        **plan: Any,
    ) -> Generator[Outcome, None, None]:
        """Run the engine, with `done` links behind it already. `room` is where the cliques go, a
        search that is `foreseen` has its work estimated if it lasts, and `plan` goes to `Schedule`.
        """
        links, options = len(self.stream), self.options
        style = {"bar_format": BAR_FORMAT, "initial": done}
        with (
            self.workers() as workers,
            progress_bar(options.progress, "searching", links, **style) as bar,
        ):
            schedule = self.schedule(workers, listing, **plan)

            def rest() -> Forecast:
                return self.forecast(workers, schedule.frontier, hash(schedule.frontier) % 2**32)

            forecast = rest if foreseen else None
            yield from schedule.outcomes(
                Watch(bar, self.tally, (done, links), forecast, options.limit, room)
            )

    def batches(
        self, room: SpaceGuard | None = None, foreseen: bool = True
    ) -> Generator[CliqueArrays, None, None]:
        """The cliques in order, up to the limit, in batches that are not empty."""
        limit = self.options.limit
        outcomes = self.outcomes(True, room=room, foreseen=foreseen, limit=limit)
        with closing(outcomes):
            found = (self.like.like(*outcome.batch) for outcome in outcomes)
            last = yield from up_to(limit, found)
        yield from last  # the workers have stopped, whether or not more is asked for

    def collect(self) -> CliqueArrays:
        room = MemoryGuard(self.ways_out)
        return collect(self.batches(room), self.like, room)

    def count(self) -> Summary:
        if self.options.limit is None:
            deque(self.outcomes(listing=False), maxlen=0)
        else:
            self.tally.size_counts = size_counts_of(self.batches())
        return self.summary(self.tally)

    def summary(self, tally: Tally) -> Summary:
        return summary_of(len(self.stream), len(self.stream.labels), self.stream.max_degree, tally)


def query_of(
    options: Searching, shortest: Fraction, clock: Clock, half_open: bool, listing: bool = False
) -> query.Query:
    """The options in the engine's terms. `shortest` is in the unit of the clock."""
    # With exclusive ends a clique must last one tick, or it holds no instant.
    trim, floor = int(half_open), query.Floor()
    if clock.kind == "float":  # its ticks cannot be trimmed
        duration = np.float64(min(shortest, Fraction(np.finfo(float).max)))
        floor = query.Floor(0, int(duration.view(np.int64)), inexact=True)
    else:
        trim = min(max(trim, math.ceil(shortest * 10**clock.digits)), MAX_TICK)
    return query.Query(options.method, *size_bounds(options), trim, listing, query.TUNING, floor)


def size_bounds(options: Searching) -> tuple[int, int]:
    return min(max(2, options.min_size), ANY_SIZE), min(options.max_size or ANY_SIZE, ANY_SIZE)


def up_to(
    limit: int | None, batches: Iterator[CliqueArrays]
) -> Generator[CliqueArrays, None, list[CliqueArrays]]:
    """Yield the batches that are not empty. The one that reaches the limit is cut and returned."""
    left = math.inf if limit is None else limit
    for cliques in batches if left else ():
        if len(cliques) >= left:
            return [cliques.slice(0, int(left))]
        left -= len(cliques)
        if len(cliques):
            yield cliques
    return []


def size_counts_of(batches: Generator[CliqueArrays, None, None]) -> np.ndarray:
    """With a limit, tasks find more cliques than are kept."""
    tally = Tally(published=False)
    with closing(batches):
        for cliques in batches:
            tally.add(np.bincount(cliques.sizes))
    return tally.size_counts


def summary_of(links: int, nodes: int, max_degree: int, tally: Tally) -> Summary:
    counts = {size: count for size, count in enumerate(tally.size_counts.tolist()) if count}
    return Summary(
        links=links,
        nodes=nodes,
        max_degree=max_degree,
        cliques=sum(counts.values()),
        max_size=max(counts, default=0),
        size_counts=counts,
        leaf_ratio=tally.leaf_ratio,
    )


def collect(
    batches: Generator[CliqueArrays, None, None], like: CliqueArrays, room: MemoryGuard
) -> CliqueArrays:
    """All the batches as one, or `like` if there is none."""
    held = []
    try:
        with closing(batches):
            for batch in batches:
                held.append(batch)
                room.take(batch.nbytes)
        return concatenate(held or [like])
    finally:
        held.clear()  # a notebook keeps a traceback, and with it this frame
