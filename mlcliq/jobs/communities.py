"""The public function `communities`."""

from typing import Any, Unpack

import pandas as pd

from ..engine.options import ThreadsOption
from ..errors import required_count
from ..options import takes_options
from ..reading.options import ReadingOptions
from ..search.percolation.choosing import percolate


class CommunityOptions(ReadingOptions, ThreadsOption):
    """The options of `communities`."""


@takes_options
def communities(data: Any, k: int, **options: Unpack[CommunityOptions]) -> pd.DataFrame:
    """Find the communities of overlapping k-cliques, and when each node belongs to them.

    Take the cliques of exactly `k` nodes whose interval is maximal and has a positive
    length. Two of these cliques are adjacent if they share ``k - 1`` nodes and overlap in
    time for a positive length. A community is a connected component of adjacent cliques.
    The definition is that of Baudin, Tabourier and Magnien ("LSCPM").

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    k : int
        The number of nodes in each clique, 2 or more.

    Returns
    -------
    pandas.DataFrame
        The columns ``community``, ``node``, ``start`` and ``end``, sorted in that order.
        Each row is an interval during which a node belongs to a community. A node's
        intervals in one community are merged if they overlap or touch. Communities are
        numbered from 0 in the order in which they begin.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    MemoryError
        If both the k-cliques and the maximal cliques are far too many.

    See Also
    --------
    k_cliques : List the k-cliques themselves.

    Notes
    -----
    Communities are computed either from the k-cliques or from the maximal cliques,
    whichever is estimated to cost less. The result is the same either way.

    Examples
    --------
    The triangles ``a, b, c`` and ``b, c, d`` share two nodes from 3 to 5, so they form one
    community.

    >>> import mlcliq
    >>> links = [(0, 5, "a", "b"), (0, 5, "a", "c"), (0, 9, "b", "c")]
    >>> links += [(3, 9, "b", "d"), (3, 9, "c", "d")]
    >>> mlcliq.communities(links, 3, columns="start,end,u,v")
       community node  start  end
    0          0    a      0    5
    1          0    b      0    9
    2          0    c      0    9
    3          0    d      3    9
    """
    return percolate(data, required_count(k, "k", 2), options)
