"""The search that all jobs share: the user's options, put in the engine's terms."""

import functools
import math
from collections.abc import Callable, Generator, Mapping
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..cliques import CliqueArrays, Summary, concatenate, no_cliques
from ..engine import query
from ..engine.compiling import compile_ahead, load_kernels
from ..engine.forecast import Forecast
from ..engine.runs import Run, cut_runs, shared_run_links
from ..engine.schedule import Schedule
from ..engine.tally import Tally
from ..engine.tasks import Outcome, Path
from ..engine.workers import Workers, hire
from ..reading.options import Reading
from ..stream import LinkStream, as_stream, stream_arrays
from ..system.progress import progress_bar
from ..system.room import MemoryRoom, Room
from ..times import MAX_TICK
from .options import Searching
from .watch import BAR_FORMAT, Watch

ANY_SIZE = 2**31
_SAMPLED_RUNS = 64


def expect_search(data: Any, options: Searching) -> None:
    """Let the search be compiled while `data` is read, on the guess that it has few nodes."""
    if options.executor is None and not isinstance(data, LinkStream):
        compile_ahead(lists=options.method != "auto")


class Job:
    """One search of a stream. Nothing runs until it is asked for."""

    @classmethod
    def on(cls, data: Any, options: Mapping[str, Any]) -> "Job":
        """The search of whatever the user gave. All options are checked before the data is read."""
        searching, reading = Searching(options), Reading(options)
        expect_search(data, searching)
        return cls(as_stream(data, reading), searching)

    def __init__(self, stream: LinkStream, options: Searching) -> None:
        self.stream, self.options = stream_arrays(stream), options
        self.min_size = min(max(2, options.min_size), ANY_SIZE)
        self.max_size = min(options.max_size or ANY_SIZE, ANY_SIZE)
        links, clock, half_open = self.stream.links, self.stream.clock, self.stream.half_open
        shortest = options.min_duration.on(clock, links.start, links.end, "min_duration")
        # With exclusive ends a clique must last one tick, or it holds no instant.
        self.trim, self.shortest = int(half_open), 0.0
        if clock.kind == "float":  # its ticks cannot be trimmed
            self.shortest = float(min(shortest, Fraction(np.finfo(float).max)))
        else:
            self.trim = min(max(self.trim, math.ceil(shortest * 10**clock.digits)), MAX_TICK)
        tick = int(np.float64(self.shortest).view(np.int64))
        self.floor = query.Floor(0, tick, inexact=clock.kind == "float")
        self.like = no_cliques(stream.labels, clock, half_open)
        self.tally = Tally(published=options.method != "auto")

    def _query(self, listing: bool) -> query.Query:
        bounds = self.min_size, self.max_size, self.trim
        return query.Query(self.options.method, *bounds, listing, query.TUNING, self.floor)

    def prepare(self) -> None:
        """Load the kernels, unless other processes do the search."""
        if self.options.executor is None:
            load_kernels(self._query(listing=False).needs_lists(len(self.stream.labels)))

    def workers(self) -> AbstractContextManager[Workers]:
        self.prepare()
        return hire(self.options.threads, self.options.executor)

    def schedule(self, workers: Workers, listing: bool, **plan: Any) -> Schedule:
        stream = self.stream
        asked = stream.links, stream.instants, len(stream.labels), self._query(listing)
        return Schedule(*asked, workers, floor=lambda: self.floor, **plan)

    def forecast(
        self, workers: Workers, begin: Path, seed: int, tick: Callable[[], None] = lambda: None
    ) -> Forecast:
        return Forecast(self._runs, self._query(listing=False), workers, begin, seed, tick)

    @functools.cached_property
    def _runs(self) -> list[Run]:
        stream, asked = self.stream, self._query(listing=False)
        size = shared_run_links(stream.links, asked, _SAMPLED_RUNS)
        return list(cut_runs(stream.links, stream.instants, len(stream.labels), asked, size))

    def outcomes(
        self,
        listing: bool,
        *,
        done: int = 0,
        room: Room | None = None,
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
        self, room: Room | None = None, foreseen: bool = True
    ) -> Generator[CliqueArrays, None, None]:
        """The cliques in order, up to the limit, in batches that are not empty."""
        limit = self.options.limit
        left = math.inf if limit is None else limit
        if not left:
            return
        with closing(self.outcomes(True, room=room, foreseen=foreseen, limit=limit)) as outcomes:
            for outcome in outcomes:
                cliques = self.like.like(*outcome.batch)
                if len(cliques) >= left:
                    break
                left -= len(cliques)
                if len(cliques):
                    yield cliques
            else:
                return
        # The workers have stopped, whether or not more is asked for.
        yield cliques.slice(0, int(left))

    def collect(self) -> CliqueArrays:
        room = MemoryRoom()
        return collect(self.batches(room), self.like, room)

    def count(self) -> Summary:
        if self.options.limit is None:
            for _ in self.outcomes(listing=False):
                pass
            return self.summary(self.tally)
        kept = Tally(published=False)
        with closing(self.batches()) as batches:
            for cliques in batches:
                kept.add(np.bincount(cliques.sizes))
        return replace(self.summary(kept), leaf_ratio=self.tally.leaf_ratio)

    def summary(self, tally: Tally) -> Summary:
        counts = {size: count for size, count in enumerate(tally.size_counts.tolist()) if count}
        return Summary(
            links=len(self.stream),
            nodes=len(self.stream.labels),
            max_degree=self.stream.max_degree,
            cliques=sum(counts.values()),
            max_size=max(counts, default=0),
            size_counts=counts,
            leaf_ratio=tally.leaf_ratio,
        )


def collect(
    batches: Generator[CliqueArrays, None, None], like: CliqueArrays, room: MemoryRoom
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
