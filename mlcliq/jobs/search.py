"""The search that all jobs share: the user's options, put in the engine's terms."""

import functools
import math
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..cliques import CliqueArrays, Summary, concatenate, no_cliques
from ..engine import query
from ..engine.compiling import compile_ahead, load_kernels
from ..engine.schedule import Schedule
from ..engine.tally import BAR_FORMAT, Tally
from ..engine.tasks import Batch, Outcome
from ..engine.workers import hire
from ..queries.cliques import lengths
from ..reading.options import Reading
from ..stream import LinkStream, as_stream, stream_arrays
from ..system.memory import SPARE_BYTES, available_memory
from ..system.progress import progress_bar
from ..times import MAX_TICK
from .options import Searching

ANY_SIZE = 2**31
_UNWATCHED_BYTES = 1 << 25  # a result grows by this much between two looks at the memory


@dataclass(frozen=True)
class Selection:
    """Turns the engine's batches into the user's cliques. It goes to workers that store them."""

    like: CliqueArrays  # none, with the labels and the clock
    shortest: float  # a bound that the engine cannot apply, on times that are inexact floats

    def cliques(self, batch: Batch) -> CliqueArrays:
        cliques = self.like.like(*batch)
        return cliques.where(lengths(cliques.timed) >= self.shortest) if self.shortest else cliques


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
        self.trim, inexact = int(half_open), 0.0
        if clock.kind == "float":
            inexact = float(min(shortest, Fraction(np.finfo(float).max)))
        else:
            self.trim = min(max(self.trim, math.ceil(shortest * 10**clock.digits)), MAX_TICK)
        self.selection = Selection(no_cliques(stream.labels, clock, half_open), inexact)
        self.tally = Tally(published=options.method != "auto")

    def _query(self, listing: bool) -> query.Query:
        bounds = self.min_size, self.max_size, self.trim
        return query.Query(self.options.method, *bounds, listing, query.TUNING)

    def prepare(self) -> None:
        """Load the kernels, unless other processes do the search."""
        if self.options.executor is None:
            load_kernels(self._query(listing=False).needs_lists(len(self.stream.labels)))

    def outcomes(self, listing: bool, done: int = 0, **plan: Any) -> Generator[Outcome, None, None]:
        """Run the engine, with `done` links behind it already. `plan` goes to `Schedule`."""
        stream, options, asked = self.stream, self.options, self._query(listing)
        self.prepare()
        style = {"bar_format": BAR_FORMAT, "initial": done}
        with (
            progress_bar(options.progress, "searching", len(stream), **style) as bar,
            hire(options.threads, options.executor) as workers,
        ):
            schedule = Schedule(
                stream.links, stream.instants, len(stream.labels), asked, workers, **plan
            )
            yield from schedule.outcomes(functools.partial(self.tally.show, bar))

    def batches(self) -> Generator[CliqueArrays, None, None]:
        """The cliques in order, up to the limit, in batches that are not empty."""
        left = math.inf if self.options.limit is None else self.options.limit
        if not left:
            return
        room = None if self.selection.shortest else self.options.limit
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
        yield cliques.slice(
            0, int(left)
        )  # the workers have stopped, whether or not more is asked for

    def count(self) -> Summary:
        if self.options.limit is None and not self.selection.shortest:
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


def collect(batches: Generator[CliqueArrays, None, None], like: CliqueArrays) -> CliqueArrays:
    """All the batches as one, or `like` if there is none. Joining them takes as much memory again
    as they hold, so the search is given up when that much is no longer free."""
    held, size, watched = [], 0, 0
    with closing(batches):
        for batch in batches:
            held.append(batch)
            size += 24 * len(batch) + batch.members.nbytes
            if size - watched > _UNWATCHED_BYTES:
                watched = size
                if size + SPARE_BYTES > available_memory():
                    cliques = sum(map(len, held))
                    held.clear()  # a notebook keeps the traceback, and with it this frame
                    raise MemoryError(
                        f"the cliques would outgrow the available memory: {cliques:,} so far take "
                        f"{size / 1e9:.1f} GB. Go through them with iter_cliques, keep fewer with "
                        "min_size or min_duration, or store them with write_cliques"
                    )
    return concatenate(held or [like])
