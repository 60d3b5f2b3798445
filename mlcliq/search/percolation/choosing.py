"""Choosing between the two ways to find communities: from k-cliques, or from maximal cliques.

Each way is infeasible on some inputs where the other is easy. The way that is more likely to suit k
starts at once, so that a small job pays for no estimate. If it runs long, the costs of both ways
are estimated, and the other way is tried if it looks cheaper. An estimate can be far too low, so
that attempt has a budget, and the first way is only paused in the meantime.
"""

import math
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ...engine.finder import Finder
from ...engine.forecast import Forecast
from ...engine.options import Searching
from ...engine.pool import worker_pool
from ...engine.query import Query
from ...engine.sampling import Amounts
from ...errors import in_time, roughly
from ...kinds import KClique, Maximal
from ...kinds.kind import Kind, warn_of_instants
from ...reading.options import Reading
from ...stream import StreamArrays
from ...system.memory import available_memory
from ...system.notices import spelled
from ..search import Search
from ..source import Whole
from .by_faces import ByFaces
from .by_maximal import ByMaximal
from .joiner import Joiner

FACES_FIRST = 4  # up to this k, the k-cliques are tried first
LINK_PATIENCE = 300  # added to `Joiner.patience` per link: an estimate rebuilds some blocks
WORTH_WEIGHING = 0.8e9  # with less work left, estimating the other way would gain little
HOPELESS = 86_400e9  # a day, in units of work

_SECONDS = 1e-9  # the approximate seconds per unit of work
_GLANCE, _LONGEST = 0.01, 0.7  # the least and the most seconds for one estimate
_CLIQUE_BYTES = 16  # kept for every maximal clique, even after it has ended
_ADVICE = "Try a smaller delta, or a smaller k", "Try a smaller --delta, or a smaller -k"


class _Lasting(Kind):
    """A mixin that keeps only the cliques of positive duration."""

    advice = _ADVICE

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        return super().set_up(stream, replace(query, trim=1))


class _LastingMaximal(_Lasting, Maximal):
    """The maximal cliques of positive duration."""


class _LastingKClique(_Lasting, KClique):
    """The k-cliques of positive duration."""


class _Way(NamedTuple):
    kind: Kind
    joiner: type[Joiner]
    source: Whole


def percolate(data: Any, k: int, given: Mapping[str, Any]) -> pd.DataFrame:
    """Find the communities of `data`, and return them as a frame."""
    kinds: list[tuple[Kind, type[Joiner]]]
    kinds = [(_LastingKClique(k), ByFaces), (_LastingMaximal(), ByMaximal)]
    kinds = kinds if k <= FACES_FIRST else kinds[::-1]
    search = Search.of(data, kinds[0][0], {**given, "min_size": k})
    assert isinstance(search.source, Whole)
    stream, options = search.source.stream, search.options
    with Reading.of(given).doubting():
        warn_of_instants(stream, "community")
    way, other = (
        _Way(kind, joiner, Whole(kind.prepared(stream, options), kind, options))
        for kind, joiner in kinds
    )

    # The 2-cliques are the links themselves, so for k = 2 the other way is never cheaper.
    due = way.joiner.patience + LINK_PATIENCE * len(stream) if k > 2 else math.inf
    joiner = way.joiner(stream, min(k, len(stream.labels) + 2))
    with closing(_joining(way, joiner, options)) as steps:
        for spent in steps:
            if spent > due:
                due, budget = 8 * spent, _budget_of(other, way, spent, options)
                if budget and (joined := _try_way(other, joiner.k, budget, options)):
                    return joined.frame()
    return joiner.frame()


def _joining(way: _Way, joiner: Joiner, options: Searching) -> Generator[float, None, None]:
    """Feed all cliques to the joiner. Before each batch, yield the total work including it."""
    spent = 0.0
    with Search(way.source, way.kind, options).running(listing=True) as outcomes:
        for request, outcome in outcomes:
            spent += joiner.cost(Amounts.of(outcome.size_counts, outcome.work))
            yield spent
            if len(outcome.batch.start):
                joiner.add(request.template.with_arrays(*outcome.batch))


def _try_way(way: _Way, k: int, budget: float, options: Searching) -> Joiner | None:
    """Join all cliques in this way. Return None if that exceeds `budget` or the memory."""
    joiner = way.joiner(way.source.stream, k)
    try:
        with closing(_joining(way, joiner, options)) as steps:
            return joiner if all(spent <= budget for spent in steps) else None
    except MemoryError:
        if budget > HOPELESS:  # the first way would take even longer
            raise
        return None


def _budget_of(other: _Way, way: _Way, spent: float, options: Searching) -> float:
    """Return the budget for trying the `other` way, or 0 if the current `way` should continue."""
    with worker_pool(options.threads, None) as workers:

        def forecast_of(one: _Way) -> Forecast:
            one.source.load()
            forecast = Forecast(one.source.request, workers, (0,), 0, lambda: None)
            forecast.visit(_GLANCE)
            return forecast

        def cost_left() -> float:
            return way.joiner.cost(ours.totals().amounts) - spent

        def other_cost() -> float:
            return other.joiner.cost(theirs.totals().amounts)

        ours = forecast_of(way)
        if cost_left() < WORTH_WEIGHING:
            return 0
        theirs = forecast_of(other)
        if other_cost() < 30 * cost_left() or cost_left() > HOPELESS:
            _refine(ours, min(cost_left(), other_cost()))
            _refine(theirs, min(cost_left(), 10 * other_cost()))
    amounts = {way.joiner: ours.totals().amounts, other.joiner: theirs.totals().amounts}
    _refuse_if_hopeless(options.min_size, amounts[ByFaces], amounts[ByMaximal])
    return (
        min(cost_left(), max(3 * other_cost(), cost_left() / 4))
        if other_cost() < cost_left()
        else 0
    )


def _refine(forecast: Forecast, work: float) -> None:
    """Improve an estimate, for a small share of the time that `work` would take."""
    seconds = min(_LONGEST, max(_GLANCE, work * _SECONDS / 40))
    forecast.visit(seconds)
    forecast.probe(seconds / 2)


def _refuse_if_hopeless(k: int, k_cliques: Amounts, maximal: Amounts) -> None:
    """Raise MemoryError if both ways are infeasible. A search that is only slow warns by itself."""
    work = ByFaces.cost(k_cliques)
    if work > HOPELESS and _CLIQUE_BYTES * maximal.cliques > 4 * available_memory():
        raise MemoryError(
            f"the communities are out of reach. There are about {roughly(maximal.cliques)} maximal "
            f"cliques of {k} nodes or more, which would outgrow the memory, and going through the "
            f"cliques of exactly {k} nodes would take about {in_time(work * _SECONDS)}. "
            + spelled(*_ADVICE)
        )
