"""The sinks that keep groups in memory: they collect, iterate over, count or rank them."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..cliques import Cliques, as_cliques
from ..engine.tally import Tally, by_size
from ..errors import required_count
from ..options import one_of
from ..queries.cliques import lengths, top
from ..results.arrays import CliqueArrays, concatenate
from ..results.counts import Summary
from ..results.info import BatchMark, Iteration
from ..system.space import MemoryGuard
from ..times import MAX_TICK
from .search import Search
from .source import Whole

_MEMORY_ADVICE = (  # for a result that outgrows the memory
    "Go through them with iter_cliques, keep fewer with min_size or min_duration, find the "
    "largest with top_cliques, or store them with write_cliques"
)
_BEST_ROOM = 4096  # the smallest batch that a task may list before the floor is updated


def collect(search: Search) -> Cliques:
    return as_cliques(gathered(search, _MEMORY_ADVICE).with_info(complete=search.complete))


def gathered(search: Search, advice: str) -> CliqueArrays:
    """Return all batches concatenated. `advice` goes in the error if they outgrow the memory."""
    held, guard = [], MemoryGuard(advice)
    try:
        with closing(search.batches(guard)) as batches:
            for batch in batches:
                held.append(batch)
                guard.take(batch.nbytes)
        return concatenate(held or [search.source.template])
    finally:
        held.clear()  # a notebook keeps the traceback, which would keep these batches alive


def iterate(search: Search) -> Generator[Cliques, None, None]:
    iteration, number = Iteration(), 0
    with closing(search.batches()) as batches:
        for batch in batches:
            yield as_cliques(batch.with_info(mark=BatchMark(iteration, number)))
            number += 1
    iteration.batches = number if search.complete else None


def count(search: Search) -> Summary:
    return summary_of(search, tallied(search))


def tallied(search: Search) -> Tally:
    if search.options.limit is None:
        with search.running(listing=False) as outcomes:
            deque(outcomes, maxlen=0)
        return search.tally
    kept = Tally(published=False)  # the tasks find more than the limit keeps
    with closing(search.batches(drain_input=True)) as batches:
        for batch in batches:
            kept.add(np.bincount(batch.sizes))
    search.tally.size_counts = kept.size_counts
    return search.tally


def summary_of(search: Search, tally: Tally) -> Summary:
    counts = by_size(tally.size_counts)
    return Summary(
        links=search.source.links,
        nodes=search.source.nodes,
        max_degree=search.source.max_degree(),
        cliques=sum(counts.values()),
        max_size=max(counts, default=0),
        size_counts=counts,
        leaf_ratio=tally.leaf_ratio,
        noun=search.kind.noun,
    )


def check_ranking(n: object, by: object) -> int:
    one_of("size", "duration")(by, "by")
    return required_count(n, "n", 0)


def best(search: Search, n: int, by: str) -> Cliques:
    """Return the `n` groups with the greatest size or duration.

    The search's floor rises as they are found. Groups come in order of start, so a later group must
    beat the n-th best, and not only tie with it.
    """
    assert isinstance(search.source, Whole)
    kept, query = search.source.template, search.source.request.query
    guard = MemoryGuard("Ask for fewer")
    highest = search.options.max_size or MAX_TICK if by == "size" else MAX_TICK
    new: list[CliqueArrays] = []
    seen = 0

    def values(groups: CliqueArrays) -> np.ndarray:
        """Return sizes, or durations as ticks. For floats too, tick + 1 is the next value."""
        return groups.sizes if by == "size" else lengths(groups.timed).view(np.int64)

    def merged() -> CliqueArrays:
        groups = concatenate([kept, *new])
        return groups.take(top(values(groups), n))

    with closing(search.batches(room=max(n + 1, _BEST_ROOM))) as batches:
        for batch in batches if n else ():
            new.append(batch)
            guard.take(batch.nbytes if len(kept) < n else 0)
            seen += len(batch)
            if seen > n and (not len(kept) or sum(map(len, new)) >= n // 4):
                kept, new = merged(), []
                if (worst := int(values(kept)[-1])) >= highest:
                    break
                size, duration = (
                    (worst + 1, query.floor.duration) if by == "size" else (0, worst + 1)
                )
                search.floor = replace(query.floor, size=size, duration=duration)
    return as_cliques(merged().with_info(complete=search.complete and seen <= n))
