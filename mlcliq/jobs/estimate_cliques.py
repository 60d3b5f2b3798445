"""The public function `estimate_cliques`."""

from typing import Any, Unpack

from ..options import takes_options
from ..results.counts import Estimate  # older pickles look for `Estimate` in this module
from ..search.estimating import SECONDS, checked_effort, estimate
from ..search.search import Search
from .options import AnyKindOptions


@takes_options
def estimate_cliques(
    data: Any, seconds: float = SECONDS, seed: int = 0, **options: Unpack[AnyKindOptions]
) -> Estimate:
    """Estimate the number of maximal cliques, and the cost of listing them.

    The cliques are counted exactly if that can be done in the time allowed. Otherwise
    random branches of the search are followed, as proposed by Knuth [1]_. That gives an
    unbiased estimate, however many cliques there are.

    With `kind`, it estimates k-cliques or plexes. Snapshot cliques, isolated cliques and
    delta-cliques cannot be estimated.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    seconds : float, default 2
        About how long to spend, once the data is read. More time gives a narrower range.
    seed : int, default 0
        The seed of the random choices. The number of choices depends on the clock, so two
        estimates with the same seed agree closely, but not exactly.

    Returns
    -------
    Estimate
        The number of cliques with its range, and the time and space needed to list them.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used, or `kind` cannot be estimated.

    See Also
    --------
    count_cliques : Count the cliques exactly, however long that takes.
    top_cliques : Find the largest cliques among too many to list.

    References
    ----------
    .. [1] D. E. Knuth, "Estimating the efficiency of backtrack programs", Mathematics of
       Computation 29, 1975.

    Examples
    --------
    This graph of 90 nodes has ``3**30`` maximal cliques, far too many to count.

    >>> import mlcliq
    >>> graph = [(u, v) for v in range(90) for u in range(v) if u // 3 != v // 3]
    >>> estimate = mlcliq.estimate_cliques(graph, seconds=0.2, columns="u,v")
    >>> estimate.exact
    False
    >>> 0.5 < estimate.cliques / 3**30 < 2
    True
    """
    effort = checked_effort(seconds, seed)
    return estimate(Search.of(data, options.get("kind"), options, estimating=True), *effort)[1]
