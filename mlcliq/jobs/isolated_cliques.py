"""The public function `isolated_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..kinds import Isolated
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import collect
from .options import JobOptions


@takes_options
def isolated_cliques(
    data: Any, c: int, *, kind: str = "max", **options: Unpack[JobOptions]
) -> Cliques:
    """List the cliques whose members have few links to other nodes.

    An outside link joins a member of a clique to a node that is not a member. A clique is
    isolated over an interval if it has few enough outside links at every time of that
    interval. It is reported if no other isolated clique contains both its nodes and its
    interval, so it need not be a maximal clique. The idea is that of Molter, Niedermeier
    and Renken.

    Ends are treated as exclusive, in the result too, and groups of duration 0 are ignored.
    Contacts therefore need a `delta` above 0. The bounds filter the result, and never
    shrink a clique to make it fit.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    c : int
        The threshold on outside links, 1 or more. With 1, a clique may have none.
    kind : {"max", "avg"}, default "max"
        With ``"max"``, each member must have fewer than `c` outside links. With ``"avg"``,
        the members must have fewer than `c` on average.

    Returns
    -------
    Cliques
        The isolated cliques, in order of start.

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
    mlcliq.kinds.Isolated : Count, rank or write these groups with other functions.

    Examples
    --------
    The pair ``a, b`` is isolated except while ``b`` is linked to ``c``.

    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (3, 5, "b", "c")]
    >>> mlcliq.isolated_cliques(links, 1, columns="start,end,u,v").to_frame()
       start  end  size   nodes
    0      0    3     2  (a, b)
    1      5    9     2  (a, b)

    One outside link for two members is fewer than 1 on average.

    >>> mlcliq.isolated_cliques(links, 1, kind="avg", columns="start,end,u,v").to_frame()
       start  end  size   nodes
    0      0    9     2  (a, b)
    1      3    5     2  (b, c)
    """
    return collect(Search.of(data, Isolated(c, kind), options))
