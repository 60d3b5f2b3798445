"""The public function `top_cliques`."""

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
    """Find the largest or longest maximal cliques, without listing the others.

    The result equals ``maximal_cliques(data).largest(n)`` or ``.longest(n)``, but it can be
    found even if there are far too many cliques to list. With `kind`, it finds the largest
    or longest groups of that kind.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    n : int, default 10
        The number of cliques to return. The result has fewer only if there are fewer within
        the bounds.
    by : {"size", "duration"}, default "size"
        Whether to rank the cliques by their number of nodes or by how long they last.

    Returns
    -------
    Cliques
        The best cliques, best first. In a tie, the clique that starts earlier wins.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    See Also
    --------
    Cliques.largest : Select the largest cliques of an existing result.
    Cliques.longest : Select the longest cliques of an existing result.

    Examples
    --------
    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> mlcliq.top_cliques(stream, 3).sizes.tolist()
    [6, 6, 6]
    >>> mlcliq.top_cliques(stream, 1, by="duration", min_size=3)[0].nodes
    ('Chidi', 'Cleo', 'Cyrus')
    """
    n = check_ranking(n, by)
    return best(Search.of(data, options.get("kind"), options), n, by)
