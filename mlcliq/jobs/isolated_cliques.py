"""`isolated_cliques`."""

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
    """List the cliques that have few links to the outside at every time, in order of start.

    One is reported if no other isolated clique holds its nodes and its interval, so it need not
    be a maximal clique. The idea is that of Molter, Niedermeier and Renken.

    Ends are exclusive, also in the result, and single instants are ignored: contacts need a
    `delta` above 0. The bounds filter the result, and never cut a clique down.

    Args:
        data: A `LinkStream`, or anything that `read` takes, with the options of `read`.
        c: A whole number, 1 or more.
        kind: "max": each member has fewer than `c` links out. "avg": they have fewer than `c` on
            average.
        {options}

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    >>> links = [(0, 9, "a", "b"), (3, 5, "b", "c")]
    >>> isolated_cliques(links, 1, columns="start,end,u,v").to_frame()
       start  end  size   nodes
    0      0    3     2  (a, b)
    1      5    9     2  (a, b)
    >>> isolated_cliques(links, 1, kind="avg", columns="start,end,u,v").to_frame()
       start  end  size   nodes
    0      0    9     2  (a, b)
    1      3    5     2  (b, c)
    """
    return collect(Search.of(data, Isolated(c, kind), options))
