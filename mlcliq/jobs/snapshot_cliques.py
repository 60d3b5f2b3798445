"""The public function `snapshot_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..kinds import Snapshot
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import collect
from .options import JobOptions


@takes_options
def snapshot_cliques(data: Any, **options: Unpack[JobOptions]) -> Cliques:
    """List the maximal cliques of every snapshot, each for as long as it stays maximal.

    A snapshot is the graph of the links that are alive at one time. A snapshot clique is a
    set of nodes, with a longest interval during which the set is a maximal clique of every
    snapshot. Unlike a maximal clique of the stream, it ends when a larger clique absorbs
    it, and starts again when the larger clique breaks up. So the snapshot cliques that
    exist at a given time are the maximal cliques of the snapshot at that time.

    Ends are treated as exclusive, in the result too, and groups of duration 0 are ignored.
    Contacts therefore need a `delta` above 0. The bounds filter the result, and never
    shrink a clique to make it fit.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.

    Returns
    -------
    Cliques
        The snapshot cliques, in order of start.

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
    maximal_cliques : List the cliques that are maximal in both nodes and time.
    mlcliq.kinds.Snapshot : Count, rank or write these groups with other functions.

    Examples
    --------
    The pair ``a, b`` is interrupted while it is part of a triangle.

    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (3, 5, "a", "c"), (3, 5, "b", "c")]
    >>> mlcliq.snapshot_cliques(links, columns="start,end,u,v").to_frame()
       start  end  size      nodes
    0      0    3     2     (a, b)
    1      3    5     3  (a, b, c)
    2      5    9     2     (a, b)
    """
    return collect(Search.of(data, Snapshot(), options))
