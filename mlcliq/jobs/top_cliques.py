"""`top_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import best, check_ranking
from .options import AnyKindOptions


@takes_options
def top_cliques(
    data: Any, n: int = 10, *, by: str = "size", **options: Unpack[AnyKindOptions]
) -> Cliques:
    """Find the `n` largest or longest maximal cliques, best first, without listing the others.

    The result is that of `maximal_cliques(...).largest(n)` or `.longest(n)`, also where there are
    far too many cliques to list. Among equals the earlier start wins. With `kind`, the same holds
    for groups of that kind.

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
    n = check_ranking(n, by)
    return best(Search.of(data, options.get("kind"), options), n, by)
