"""`snapshot_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..kinds import Snapshot
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import collect
from .options import JobOptions


@takes_options
def snapshot_cliques(data: Any, **options: Unpack[JobOptions]) -> Cliques:
    """List each longest interval during which a set is a maximal clique of the graph at every time.

    Unlike a maximal clique of the stream, such a group ends when a larger one absorbs it, and
    starts anew when that one breaks up. So those that exist at one time are the maximal cliques of
    that snapshot. They come in order of start.

    Ends are exclusive, also in the result, and single instants are ignored: contacts need a
    `delta` above 0. The bounds filter the result, and never cut a clique down.

    Args:
        data: A `LinkStream`, or anything that `read` takes, with the options of `read`.
        {options}

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    >>> links = [(0, 9, "a", "b"), (3, 5, "a", "c"), (3, 5, "b", "c")]
    >>> snapshot_cliques(links, columns="start,end,u,v").to_frame()
       start  end  size      nodes
    0      0    3     2     (a, b)
    1      3    5     3  (a, b, c)
    2      5    9     2     (a, b)
    """
    return collect(Search.of(data, Snapshot(), options))
