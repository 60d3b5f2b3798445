"""The public function `k_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..engine.options import BoundOptions, LimitOption, WorkerOptions
from ..kinds import KClique
from ..options import takes_options
from ..reading.options import ReadingOptions
from ..search.search import Search
from ..search.sinks import collect


class KCliqueOptions(ReadingOptions, BoundOptions, LimitOption, WorkerOptions):
    """The options of `k_cliques`."""


@takes_options
def k_cliques(data: Any, k: int, **options: Unpack[KCliqueOptions]) -> Cliques:
    """List the cliques of exactly k nodes, whether or not they are maximal.

    A set of `k` nodes is reported once for each longest interval during which all its pairs
    are linked, even if it is part of a larger clique. So a clique of n nodes contains
    "n choose k" k-cliques. This function takes no ``method``.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    k : int
        The number of nodes in each clique, 2 or more.

    Returns
    -------
    Cliques
        The k-cliques, in order of start.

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
    communities : Join overlapping k-cliques into communities.
    mlcliq.kinds.KClique : Count, estimate, rank or write k-cliques with other functions.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> list(mlcliq.k_cliques(links, 3, columns="start,end,u,v"))
    [Clique(nodes=('a', 'b', 'c'), start=3, end=6)]

    Count the k-cliques without listing them.

    >>> mlcliq.count_cliques(links, kind=mlcliq.kinds.KClique(3), columns="start,end,u,v").cliques
    1
    """
    return collect(Search.of(data, KClique(k), options))
