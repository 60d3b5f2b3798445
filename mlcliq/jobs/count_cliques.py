"""`count_cliques`."""

from typing import Any, Unpack

from ..cliques import Summary
from ..options import takes_options
from .one_pass import OnePass
from .options import StreamingOptions
from .search import Job


@takes_options
def count_cliques(data: Any, **options: Unpack[StreamingOptions]) -> Summary:
    """Count the maximal cliques by size, storing none. See `maximal_cliques`.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        {options}

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> count_cliques(links, columns="start,end,u,v").size_counts
    {2: 2, 3: 1}
    """
    return (OnePass if options.get("streaming") else Job.on)(data, options).count()
