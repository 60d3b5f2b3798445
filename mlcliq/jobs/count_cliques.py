"""`count_cliques`."""

from typing import Any, Unpack

from ..cliques import Summary
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import count
from .options import BatchOptions


@takes_options
def count_cliques(data: Any, **options: Unpack[BatchOptions]) -> Summary:
    """Count the maximal cliques, or groups of another `kind`, by size, storing none.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        {options}

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> count_cliques(links, columns="start,end,u,v").size_counts
    {2: 2, 3: 1}
    """
    return count(Search.of(data, options.get("kind"), options))
