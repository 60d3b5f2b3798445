"""`maximal_plexes`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..engine.options import LimitOption, OtherBounds, WorkerOptions
from ..kinds import Plex
from ..options import takes_options
from ..reading.options import ReadingOptions
from ..search.search import Search
from ..search.sinks import collect


class PlexOptions(ReadingOptions, OtherBounds, LimitOption, WorkerOptions):
    """All that `maximal_plexes` takes beside `min_size`."""


@takes_options
def maximal_plexes(
    data: Any, k: int, *, min_size: int | None = None, **options: Unpack[PlexOptions]
) -> Cliques:
    """List the maximal k-plexes of a link stream, in order of start.

    In a k-plex each member lacks a link to at most `k - 1` of the others, at every time of an
    interval. Which links are missing may change. It is maximal when neither a node nor time can
    be added. With `k = 1` these are the maximal cliques. The idea is that of Bentert et al.

    Their number grows much faster than that of cliques, above all with a low `min_size`. The
    bounds filter maximal plexes, and never cut one down.

    Args:
        data: A `LinkStream`, or anything that `read` takes, with the options of `read`.
        k: A whole number, 1 or more.
        min_size: Keep the plexes with at least this many nodes; by default `2 * k + 1`. Below
            `2 * k - 1` it is refused, since smaller plexes need not be connected.
        {options}

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    >>> links = [(0, 9, "a", "b"), (1, 5, "a", "c"), (4, 8, "b", "c")]
    >>> list(maximal_plexes(links, 2, min_size=3, columns="start,end,u,v"))
    [Clique(nodes=('a', 'b', 'c'), start=1, end=8)]
    """
    return collect(Search.of(data, Plex(k), {**options, "min_size": min_size}))
