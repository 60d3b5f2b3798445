"""A search as the user asked for it: the options checked, and put in the engine's terms."""

import functools
import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .cliques import Cliques, Summary, no_cliques
from .engine import query
from .engine.schedule import Schedule
from .engine.tally import BAR_FORMAT, Tally
from .engine.tasks import Batch, Outcome
from .engine.workers import check_executor, hire
from .errors import InputError, whole_number
from .links import Links, instant_offsets
from .progress import progress_bar
from .reading import Columns
from .stream import as_stream
from .times import MAX_TICK, Duration, DurationLike

METHODS = ("auto", "pivot", "no-pivot")
ANY_SIZE = 2**31


@dataclass(frozen=True)
class Selection:
    """Turns the engine's batches into the user's cliques. It goes to workers that store them."""

    like: Cliques  # none, with the labels and the clock
    shortest: float  # a bound that the engine cannot apply, on times that are inexact floats

    def cliques(self, batch: Batch) -> Cliques:
        cliques = self.like._like(*batch)
        if self.shortest:
            return cliques[cliques._clock.durations(batch.start, batch.end) >= self.shortest]
        return cliques


class Job:
    """One search. Options are checked before the data is read, and nothing runs until asked."""

    def __init__(
        self,
        data: Any,
        *,
        delta: DurationLike | None = None,
        columns: Columns = None,
        half_open: bool | None = None,
        time_format: str | None = None,
        encoding: str | None = None,
        min_size: int | None = 2,
        max_size: int | None = None,
        min_duration: DurationLike | None = 0,
        limit: int | None = None,
        threads: int | None = None,
        method: str = "auto",
        progress: bool | None = None,
        executor: Any = None,
    ) -> None:
        if method not in METHODS:
            raise InputError(f"method is {method!r}, but must be one of {', '.join(METHODS)}")
        self.method = method
        self.min_size = min(max(2, whole_number(min_size, "min_size", 0) or 2), ANY_SIZE)
        self.max_size = min(whole_number(max_size, "max_size", 2) or ANY_SIZE, ANY_SIZE)
        if self.max_size < self.min_size:
            raise InputError(f"max_size is {max_size}, which is less than min_size, {min_size}")
        self.limit = whole_number(limit, "limit", 0)
        self._threads = whole_number(threads, "threads", 1)
        check_executor(executor)
        self._executor, self._progress = executor, progress
        duration = Duration.parse(0 if min_duration is None else min_duration, "min_duration")

        reading = {"columns": columns, "time_format": time_format, "encoding": encoding}
        stream = as_stream(data, delta=delta, half_open=half_open, progress=progress, **reading)
        self.stream = stream
        clock, links = stream._clock, stream._links
        shortest = duration.on(clock, links.start, links.end, "min_duration")
        # With exclusive ends a clique must last one tick, or it holds no instant.
        self.trim, inexact = int(stream._half_open), 0.0
        if clock.kind == "float":
            inexact = float(min(shortest, Fraction(np.finfo(float).max)))
        else:
            self.trim = min(max(self.trim, math.ceil(shortest * 10**clock.digits)), MAX_TICK)
        self.selection = Selection(no_cliques(stream.labels, clock, stream._half_open), inexact)
        self.tally = Tally(published=method != "auto")

    def outcomes(self, listing: bool, done: int = 0, **plan: Any) -> Generator[Outcome, None, None]:
        """Run the engine, with `done` links behind it already. `plan` goes to `Schedule`."""
        stream = self.stream
        asked = query.Query(
            self.method, self.min_size, self.max_size, self.trim, listing, query.TUNING
        )
        if self._executor is None:
            load_kernels()
        style = {"bar_format": BAR_FORMAT, "initial": done}
        with (
            progress_bar(self._progress, "searching", len(stream), **style) as bar,
            hire(self._threads, self._executor) as workers,
        ):
            schedule = Schedule(
                stream._links, stream._instants, len(stream.labels), asked, workers, **plan
            )
            yield from schedule.outcomes(functools.partial(self.tally.show, bar))

    def batches(self) -> Generator[Cliques, None, None]:
        """The cliques in order, up to the limit, in batches that are not empty."""
        left = math.inf if self.limit is None else self.limit
        if not left:
            return
        room = None if self.selection.shortest else self.limit
        with closing(self.outcomes(listing=True, limit=room)) as outcomes:
            for outcome in outcomes:
                cliques = self.selection.cliques(outcome.batch)
                if len(cliques) >= left:
                    break
                left -= len(cliques)
                if len(cliques):
                    yield cliques
            else:
                return
        yield cliques[: int(left)]  # the workers have stopped, whether or not more is asked for

    def count(self) -> Summary:
        if self.limit is None and not self.selection.shortest:
            for _ in self.outcomes(listing=False):
                pass
            return self.summary(self.tally.size_counts)
        kept = Tally(published=False)
        with closing(self.batches()) as batches:
            for cliques in batches:
                kept.add(np.bincount(cliques.sizes))
        return self.summary(kept.size_counts)

    def summary(self, size_counts: np.ndarray) -> Summary:
        counts = {size: count for size, count in enumerate(size_counts.tolist()) if count}
        return Summary(
            links=len(self.stream),
            nodes=len(self.stream.labels),
            max_degree=self.stream.max_degree,
            cliques=sum(counts.values()),
            max_size=max(counts, default=0),
            size_counts=counts,
            leaf_ratio=self.tally.leaf_ratio,
        )


@functools.cache
def load_kernels() -> None:
    """Search a triangle in the calling thread, where compiling can be interrupted."""
    nodes = np.array([[0, 0, 1], [1, 2, 2]], np.int32)
    triangle = Links(*np.zeros((2, 3), np.int64), *nodes).frozen()
    asked = query.Query("auto", 2, 3, 0, False, query.Tuning(long_list=1))
    with hire(1, None) as workers:
        list(
            Schedule(triangle, instant_offsets(triangle.start), 3, asked, workers).outcomes(
                lambda _: None
            )
        )
