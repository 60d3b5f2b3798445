"""`top_cliques`: a search whose bound rises to the n-th best clique so far."""

from contextlib import closing
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from ..cliques import CliqueArrays, Cliques, concatenate
from ..errors import required_count
from ..options import one_of, takes_options
from ..queries.cliques import lengths, top
from ..system.space import MemoryGuard
from ..times import MAX_TICK
from .options import UnlimitedOptions
from .search import Job

_BATCH = 4096  # cliques that a task lists at least, before it hears of a higher bound


@takes_options
def top_cliques(
    data: Any, n: int = 10, *, by: str = "size", **options: Unpack[UnlimitedOptions]
) -> Cliques:
    """Find the `n` largest or longest maximal cliques, best first, without listing the others.

    The result is that of `maximal_cliques(...).largest(n)` or `.longest(n)`, also where there are
    far too many cliques to list. Among equals the earlier start wins.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        n: How many. There are fewer only if the bounds leave fewer.
        by: "size" or "duration".
        {options}

    >>> import mlcliq
    >>> top_cliques(mlcliq.example(), 3).sizes.tolist()
    [6, 6, 6]
    >>> top_cliques(mlcliq.example(), 1, by="duration", min_size=3)[0].nodes
    ('Chidi', 'Cleo', 'Cyrus')
    """
    n = required_count(n, "n", 0)
    one_of("size", "duration")(by, "by")
    return _best(Job.on(data, options), n, by).public()


def _values(cliques: CliqueArrays, by: str) -> np.ndarray:
    """Sizes, or durations as ticks: the next tick is the next float too."""
    return cliques.sizes if by == "size" else lengths(cliques.timed).view(np.int64)


def _best(job: Job, n: int, by: str) -> CliqueArrays:
    """Outcomes come in order of start, so a later clique must beat the n-th, and not only tie."""
    best, room = job.like, MemoryGuard("Ask for fewer")
    new: list[CliqueArrays] = []
    highest = job.query.max_size if by == "size" else MAX_TICK
    if not n:
        return best

    def merged() -> CliqueArrays:
        cliques = concatenate([best, *new])
        return cliques.take(top(_values(cliques, by), n))

    # The work that is left says nothing while the bound may rise.
    with closing(job.outcomes(listing=True, foreseen=False, limit=max(n, _BATCH))) as outcomes:
        for outcome in outcomes:
            if len(cliques := job.like.like(*outcome.batch)):
                new.append(cliques)
                room.take(cliques.nbytes if len(best) < n else 0)
            if sum(map(len, new)) >= max(1, n // 4, n - len(best)):
                best, new = merged(), []
                if (worst := int(_values(best, by)[-1])) >= highest:
                    break
                raised: dict[str, Any] = {by: worst + 1}
                job.floor = replace(job.floor, **raised)
    return merged()
