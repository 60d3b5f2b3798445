"""What `streaming` and `Tracker` share: the engine's search of mirrored stretches."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..cliques import CliqueArrays, no_cliques
from ..engine.compiling import load_kernels
from ..engine.schedule import Order, Schedule
from ..engine.tally import Tally
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..reading.options import Reading
from ..reading.parser_state import ParserState
from ..streaming.intake import refuse_share
from ..streaming.stretch import Mirror
from ..times import Clock
from .options import Searching
from .search import query_of

Plan = Callable[[Order, CliqueArrays], Order]
"""Adds to an order, given an empty result with its labels and clock."""

_FOLLOWING = 64  # stretches that are expected after one that is full
_NOTHING = no_cliques(np.empty(0, np.int64), Clock(), False)


def checked(options: Mapping[str, Any]) -> tuple[Searching, Reading]:
    searching, reading = Searching(options), Reading(options)
    refuse_share(reading.delta, "delta")
    refuse_share(searching.min_duration, "min_duration")
    return searching, reading


class MirrorSearch:
    """Searches stretches, one after another."""

    def __init__(self, options: Searching, parser_state: ParserState) -> None:
        self._parser_state = parser_state
        self.options, self.tally = options, Tally(published=options.method != "auto")
        self.links = 0  # that have been given to the engine
        self.like = _NOTHING  # as the latest cliques are
        self._likes: deque[tuple[int, CliqueArrays]] = deque()  # each up to that link

    def outcomes(
        self,
        mirrors: Iterable[Mirror | None],
        workers: Workers,
        watch: Callable[[], None] = lambda: None,
        plan: Plan | None = None,
    ) -> Generator[Outcome, None, None]:
        """Those of mirrors that have labels hold cliques."""

        def seen(outcome: Outcome | None) -> None:
            if outcome:
                self.tally.add(outcome.size_counts, outcome.leaves, outcome.maximal_leaves)
            watch()

        orders = (m and self._order(m, plan) for m in mirrors if m is None or m.stretch.own)
        return Schedule(orders, workers, limit=self.options.limit).outcomes(seen)

    def _order(self, mirror: Mirror, plan: Plan | None) -> Order:
        stretch, listing = mirror.stretch, mirror.labels is not None
        # Given times, `on` warns if a unit seems not to fit them.
        times = stretch.links.start if self._parser_state.is_new("min_duration") else _NOTHING.start
        shortest = self.options.min_duration.on(stretch.clock, times, times, "min_duration")
        asked = query_of(self.options, shortest, stretch.clock, stretch.half_open, listing)
        if self.options.executor is None:
            load_kernels(asked.needs_lists(mirror.nodes))
        is_full = 2 * stretch.own > asked.tuning.stretch_rows
        following = _FOLLOWING * asked.tuning.stretch_rows if is_full else 0
        links = mirror.links, mirror.instants, mirror.nodes
        order = Order(*links, asked, stretch.alive, self.links, listing, following)
        self.links = order.last
        if mirror.labels is None:
            return order
        self.like = like_of(mirror)
        if plan:
            return plan(order, self.like)
        self._likes.append((order.last, self.like))
        return order

    def cliques(self, outcome: Outcome) -> CliqueArrays:
        while self._likes[0][0] <= outcome.begin[0]:
            self._likes.popleft()
        return self._likes[0][1].like(*outcome.batch)


def like_of(mirror: Mirror) -> CliqueArrays:
    """An empty result with its labels and clock."""
    assert mirror.labels is not None
    clock, half_open = mirror.stretch.clock, mirror.stretch.half_open
    return replace(
        _NOTHING, labels=mirror.labels, clock=clock, half_open=half_open, all_nodes=False
    )
