"""The public function `count_cliques`."""

from typing import Any, Unpack

from ..options import takes_options
from ..results.counts import Summary
from ..search.search import Search
from ..search.sinks import count
from .options import BatchOptions


@takes_options
def count_cliques(data: Any, **options: Unpack[BatchOptions]) -> Summary:
    """Count the maximal cliques of each size, without storing them.

    With `kind`, it counts groups of that kind.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.

    Returns
    -------
    Summary
        The number of cliques, in total and by size, and the size of the stream.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    See Also
    --------
    estimate_cliques : Estimate the number if there are too many cliques to count.
    scan_deltas : Count the cliques at several values of delta.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> summary = mlcliq.count_cliques(links, columns="start,end,u,v")
    >>> summary.cliques
    3
    >>> summary.size_counts
    {2: 2, 3: 1}
    """
    return count(Search.of(data, options.get("kind"), options))
