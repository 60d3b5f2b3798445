"""`Search`: a source of links and a kind of group, joined to the engine."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from ..engine.options import Searching
from ..engine.pool import worker_pool
from ..engine.query import Floor
from ..engine.request import SearchRequest
from ..engine.schedule import Outcomes, Schedule
from ..engine.tally import Tally
from ..engine.tasks import Outcome
from ..kinds.kind import Kind, checked_kind
from ..reading.options import Reading
from ..results.arrays import CliqueArrays
from ..stream import LinkStream
from ..system.nesting import check_stopped
from ..system.space import SpaceGuard
from .ordering import Reorderer
from .source import Output, Source, Whole
from .watch import Outlook


class Search:
    """One search. It runs once, when a sink calls `running` or iterates over `batches`."""

    def __init__(self, source: Source, kind: Kind, options: Searching) -> None:
        self.source, self.kind, self.options = source, kind, options
        self.tally = Tally(published=options.method != "auto")  # totals of the finished tasks
        self.floor: Floor | None = None  # a sink may raise it while the search runs
        self.complete = False  # whether `batches` has yielded every group

    @classmethod
    def of(
        cls,
        data: Any,
        kind: Kind | None,
        given: Mapping[str, Any],
        *,
        estimating: bool = False,
        output: Output = "any",
    ) -> "Search":
        """Make a search from the user's arguments. Options are checked before data is read."""
        kind = checked_kind(kind)
        options, reading = kind.options(given, estimating), Reading.of(given)
        if options.executor is None and not isinstance(data, LinkStream):
            kind.compile_ahead(options)
        with reading.doubting():
            if options.streaming:
                from .one_pass import OnePass

                return cls(OnePass(data, kind, options, reading, output), kind, options)
            return cls(Whole(kind.prepare(data, reading, options), kind, options), kind, options)

    @contextmanager
    def running(
        self,
        listing: bool,
        *,
        amend: Callable[[SearchRequest], SearchRequest] = lambda request: request,
        room: int | None = None,
        guard: SpaceGuard | None = None,
        done: int = 0,
        forecasting: bool = True,
        drain_input: bool = False,
    ) -> Iterator[Outcomes]:
        """Start the search, and yield its tasks' outcomes. The workers stop when the `with` ends.

        Args:
            listing: Whether the groups are listed, or only counted.
            amend: Changes each request before the engine gets it.
            room: The most groups that one task lists.
            guard: Watches the memory or the disk that the groups go to.
            done: How many links a resumed search has already covered, for the progress bar.
            forecasting: Whether to estimate the remaining work if the search runs long.
            drain_input: Whether to read the rest of the input if the caller stops early.
        """
        source, options = self.source, self.options
        source.load()
        with (
            worker_pool(options.threads, options.executor) as workers,
            closing(source.requests(listing, workers)) as requests,
        ):
            amended = (request and amend(request) for request in requests)
            schedule = Schedule(amended, workers, room=room, floor=lambda: self.floor)
            outlook = Outlook(
                self.tally, schedule, workers, forecasting, done, options.limit, guard
            )
            with source.watching(outlook) as watch:

                def observe(outcome: Outcome | None) -> None:
                    if outcome:
                        self.tally.add(outcome.size_counts, outcome.leaves, outcome.maximal_leaves)
                    watch(outcome)
                    check_stopped()

                with closing(schedule.outcomes(observe)) as outcomes:
                    yield outcomes
                if drain_input:
                    deque(requests, maxlen=0)

    def batches(
        self, guard: SpaceGuard | None = None, *, room: int | None = None, drain_input: bool = False
    ) -> Generator[CliqueArrays, None, None]:
        """Yield the groups in order, up to the limit, in batches that are not empty.

        A sink passes `room` if it raises `floor` between tasks. The remaining work then cannot be
        estimated, so no forecast is made.
        """
        limit, forecasting = self.options.limit, room is None
        left, last, order = math.inf if limit is None else limit, [], Reorderer(limit)
        # One extra group shows whether the limit has cut the result short.
        if limit is not None and not self.source.refines:
            room = limit + 1
        with self.running(
            True, room=room, guard=guard, forecasting=forecasting, drain_input=drain_input
        ) as found:
            for groups in order.batches(found) if left else ():
                if len(groups) >= left:
                    last = [groups.slice(0, int(left))]
                    self.complete = len(groups) == left and order.is_at_end
                    break
                left -= len(groups)
                yield groups
            else:
                self.complete = left > 0
        yield from last  # yielded after the workers stop, as the caller may never ask again

    def last_batch(self) -> CliqueArrays:
        """Return an empty batch whose info says whether the earlier batches held every group."""
        return self.source.template.with_info(complete=self.complete)
