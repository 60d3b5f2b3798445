"""`maximal_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..kinds import Maximal
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import collect
from .options import JobOptions


@takes_options
def maximal_cliques(data: Any, **options: Unpack[JobOptions]) -> Cliques:
    """List the maximal cliques of a link stream, in order of start.

    A clique is two or more nodes that are all linked in pairs over an interval, which may be one
    instant. It is maximal when neither a node nor time can be added. Self-loops are ignored. The
    bounds on size and duration filter maximal cliques, and never cut one down.

    The number of cliques can grow exponentially with the degree. If in doubt, try
    `estimate_cliques` first, or use `iter_cliques` or `write_cliques`, which hold no result.

    Args:
        data: A `LinkStream`, or anything that `read` takes, with the options of `read`.
        {options}

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    Example:
        >>> import pandas as pd
        >>> contacts = pd.DataFrame({"t": [1, 3, 3], "u": ["a", "a", "b"], "v": ["c", "b", "c"]})
        >>> maximal_cliques(contacts, delta=4, min_size=3)[0]
        Clique(nodes=('a', 'b', 'c'), start=3, end=5)

    Reference:
        A. Baudin, C. Magnien and L. Tabourier, "Faster maximal clique enumeration in large
        real-world link streams", Journal of Graph Algorithms and Applications 28(1), 2024.
    """
    return collect(Search.of(data, Maximal(), options))
