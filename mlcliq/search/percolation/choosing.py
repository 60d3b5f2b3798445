"""Choosing between the two ways to find communities.

The cost of one way follows the k-cliques, and that of the other the maximal cliques. Each is out
of reach where the other is easy. The way that is likelier for k starts at once, so that a small job
pays for no estimate. If it lasts, both are estimated, and the other one is tried if it looks
cheaper. An estimate can be far too low, so that try has a budget, and the first way only pauses.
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

FACES_FIRST = 4  # up to this k
LINK_PATIENCE = 300  # work for each link: an estimate builds parts of the graph again
WORTH_WEIGHING = 0.8e9  # work that is left; with less, estimating the other way would gain little
HOPELESS = 86_400e9  # work: a day

_SECONDS = 1e-9  # for a unit of work, about
_GLANCE, _LONGEST = 0.01, 0.7  # seconds for one estimate
_CLIQUE_BYTES = 16  # that joining keeps for every maximal clique, whenever it exists
_ADVICE = "Try a smaller delta, or a smaller k", "Try a smaller --delta, or a smaller -k"


class _Lasting(Kind):
    """Only the cliques of positive length."""

    advice = _ADVICE

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        return super().set_up(stream, replace(query, trim=1))


class _LastingMaximal(_Lasting, Maximal):
    """The maximal cliques of positive length."""


class _LastingKClique(_Lasting, KClique):
    """The k-cliques of positive length."""


class _Way(NamedTuple):
    kind: Kind
    joiner: type[Joiner]
    source: Whole


def percolate(data: Any, k: int, given: Mapping[str, Any]) -> pd.DataFrame:
    """The frame of communities."""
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

    # The links are the 2-cliques, so for those no way is cheaper.
    due = way.joiner.patience + LINK_PATIENCE * len(stream) if k > 2 else math.inf
    joiner = way.joiner(stream, min(k, len(stream.labels) + 2))
    with closing(_joining(way, joiner, options)) as steps:
        for spent in steps:
            if spent > due:
                due, budget = 8 * spent, _budget_of(other, way, spent, options)
                if budget and (joined := _tried(other, joiner.k, budget, options)):
                    return joined.frame()
    return joiner.frame()


def _joining(way: _Way, joiner: Joiner, options: Searching) -> Generator[float, None, None]:
    """Give all cliques to the joiner. Before each batch, yields the work up to its end."""
    spent = 0.0
    with Search(way.source, way.kind, options).running(listing=True) as outcomes:
        for request, outcome in outcomes:
            spent += joiner.cost(Amounts.of(outcome.size_counts, outcome.work))
            yield spent
            if len(outcome.batch.start):
                joiner.add(request.template.with_arrays(*outcome.batch))


def _tried(way: _Way, k: int, budget: float, options: Searching) -> Joiner | None:
    """All cliques joined in this way, or None if that takes more work or memory than there is."""
    joiner = way.joiner(way.source.stream, k)
    try:
        with closing(_joining(way, joiner, options)) as steps:
            return joiner if all(spent <= budget for spent in steps) else None
    except MemoryError:
        if budget > HOPELESS:  # the first way would take even longer
            raise
        return None


def _budget_of(other: _Way, way: _Way, spent: float, options: Searching) -> float:
    """The work that a try of the `other` way may take; 0 if this one had better go on."""
    with worker_pool(options.threads, None) as workers:

        def forecast_of(one: _Way) -> Forecast:
            one.source.load()
            forecast = Forecast(one.source.request, workers, (0,), 0, lambda: None)
            forecast.visit(_GLANCE)
            return forecast

        def left() -> float:
            return way.joiner.cost(ours.totals().amounts) - spent

        def anew() -> float:
            return other.joiner.cost(theirs.totals().amounts)

        ours = forecast_of(way)
        if left() < WORTH_WEIGHING:
            return 0
        theirs = forecast_of(other)
        if anew() < 30 * left() or left() > HOPELESS:
            _refine(ours, min(left(), anew()))
            _refine(theirs, min(left(), 10 * anew()))
    amounts = {way.joiner: ours.totals().amounts, other.joiner: theirs.totals().amounts}
    _refuse_if_hopeless(options.min_size, amounts[ByFaces], amounts[ByMaximal])
    return min(left(), max(3 * anew(), left() / 4)) if anew() < left() else 0


def _refine(forecast: Forecast, work: float) -> None:
    """Go on with an estimate for a small share of the time of so much work."""
    seconds = min(_LONGEST, max(_GLANCE, work * _SECONDS / 40))
    forecast.visit(seconds)
    forecast.probe(seconds / 2)


def _refuse_if_hopeless(k: int, k_cliques: Amounts, maximal: Amounts) -> None:
    """A job that would only take long gets a warning from its search."""
    work = ByFaces.cost(k_cliques)
    if work > HOPELESS and _CLIQUE_BYTES * maximal.cliques > 4 * available_memory():
        raise MemoryError(
            f"the communities are out of reach. There are about {roughly(maximal.cliques)} maximal "
            f"cliques of {k} nodes or more, which would outgrow the memory, and going through the "
            f"cliques of exactly {k} would take about {in_time(work * _SECONDS)}. "
            + spelled(*_ADVICE)
        )
