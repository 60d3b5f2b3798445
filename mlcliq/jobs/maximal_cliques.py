"""The public function `maximal_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..kinds import Maximal
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import collect
from .options import JobOptions


@takes_options
def maximal_cliques(data: Any, **options: Unpack[JobOptions]) -> Cliques:
    """List the maximal cliques of a link stream.

    A clique is a set of two or more nodes, with an interval during which every pair of
    them is linked. The interval may be a single time. A clique is maximal when neither a
    node nor time can be added to it. Self-loops are ignored.

    The bounds `min_size`, `max_size` and `min_duration` filter the maximal cliques. They
    never shrink a clique to make it fit.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.

    Returns
    -------
    Cliques
        The maximal cliques, in order of start.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    MemoryError
        If the result would outgrow the available memory.

    See Also
    --------
    count_cliques : Count the cliques without storing them.
    estimate_cliques : Estimate their number in a few seconds.
    iter_cliques : Iterate over them in batches, in bounded memory.
    top_cliques : Find only the largest or longest cliques.
    write_cliques : Write them to a folder of Parquet files.

    Notes
    -----
    The number of cliques can grow exponentially with the degree. If in doubt, call
    `estimate_cliques` first, or use `iter_cliques` or `write_cliques`, which do not hold
    the result in memory.

    The algorithm is based on that of Baudin, Magnien and Tabourier [1]_.

    References
    ----------
    .. [1] A. Baudin, C. Magnien and L. Tabourier, "Faster maximal clique enumeration in
       large real-world link streams", Journal of Graph Algorithms and Applications 28(1),
       2024. https://doi.org/10.7155/jgaa.v28i1.2932

    Examples
    --------
    Three links form a triangle from 3 to 6. Two of the pairs outlast the triangle, so they
    are maximal cliques too.

    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> mlcliq.maximal_cliques(links, columns="start,end,u,v").to_frame()
       start  end  size      nodes
    0      0    9     2     (a, b)
    1      2    7     2     (a, c)
    2      3    6     3  (a, b, c)

    Contacts have one time each, and `delta` says how long they last.

    >>> import pandas as pd
    >>> contacts = pd.DataFrame({"t": [1, 3, 3], "u": ["a", "a", "b"], "v": ["c", "b", "c"]})
    >>> mlcliq.maximal_cliques(contacts, delta=4, min_size=3)[0]
    Clique(nodes=('a', 'b', 'c'), start=3, end=5)
    """
    return collect(Search.of(data, Maximal(), options))
