"""The public function `maximal_plexes`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..engine.options import LimitOption, OtherBounds, WorkerOptions
from ..kinds import Plex
from ..options import takes_options
from ..reading.options import ReadingOptions
from ..search.search import Search
from ..search.sinks import collect


class PlexOptions(ReadingOptions, OtherBounds, LimitOption, WorkerOptions):
    """The options of `maximal_plexes`, other than `min_size`."""


@takes_options
def maximal_plexes(
    data: Any, k: int, *, min_size: int | None = None, **options: Unpack[PlexOptions]
) -> Cliques:
    """List the maximal k-plexes: groups in which a few links may be missing.

    A set of nodes is a k-plex over an interval if, at every time of the interval, each
    member lacks a link to at most ``k - 1`` of the other members. Which links are missing
    may change over time. A plex is maximal when neither a node nor time can be added to it.
    With ``k = 1`` the plexes are the maximal cliques. The idea is that of Bentert et al.

    The bounds filter the maximal plexes, and never shrink a plex to make it fit. This
    function takes no ``method``.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    k : int
        Each member may lack links to ``k - 1`` other members. It must be 1 or more.
    min_size : int, optional
        Keep only the plexes with at least this many nodes. The default is ``2 * k + 1``. It
        must be at least ``2 * k - 1``, since smaller plexes need not be connected.

    Returns
    -------
    Cliques
        The maximal plexes, in order of start.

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
    mlcliq.kinds.Plex : Count, estimate, rank or write plexes with other functions.

    Notes
    -----
    The number of plexes grows much faster than the number of cliques, above all with a low
    `min_size`.

    Examples
    --------
    Three nodes are a 2-plex for as long as at least two of their three links are alive.

    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (1, 5, "a", "c"), (4, 8, "b", "c")]
    >>> list(mlcliq.maximal_plexes(links, 2, min_size=3, columns="start,end,u,v"))
    [Clique(nodes=('a', 'b', 'c'), start=1, end=8)]
    """
    return collect(Search.of(data, Plex(k), {**options, "min_size": min_size}))
