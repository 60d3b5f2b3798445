"""The public function `delta_cliques`."""

from typing import Any, Unpack

from ..cliques import Cliques
from ..engine.options import SearchOptions
from ..kinds import Delta
from ..options import takes_options
from ..reading.options import RowOptions
from ..search.search import Search
from ..search.sinks import collect
from ..times import Duration, DurationLike


class DeltaCliqueOptions(RowOptions, SearchOptions):
    """The keyword-only options of `delta_cliques`."""


@takes_options
def delta_cliques(
    contacts: Any,
    delta: DurationLike,
    gamma: float | str = 1,
    convention: str = "viard",
    **options: Unpack[DeltaCliqueOptions],
) -> Cliques:
    """List the maximal (delta, gamma)-cliques of a table of contacts.

    A set of nodes is a (delta, gamma)-clique over an interval if each of its pairs has at
    least `gamma` contacts in every window of length `delta` within that interval. Earlier
    programs differ in the details, and `convention` selects whose definition to follow.

    The bounds and `limit` apply to the cliques as they are reported. This function takes no
    ``half_open``.

    Parameters
    ----------
    contacts : path, DataFrame or iterable
        Input that `read` takes, with one time in each row. Links and a `LinkStream` are
        refused, since they no longer say when the contacts were.
    delta : number, str or Timedelta
        The length of the window, in any form that `read` takes for its ``delta``.
    gamma : number or str, default 1
        The number of contacts that a pair needs in each window. If `columns` names a
        ``weight``, it is the total weight that a pair needs. Text such as ``"1/3"`` gives an
        exact fraction.
    convention : {"viard", "himmel", "boekhout"}, default "viard"
        The definition to follow:

        - ``"viard"`` (Viard, Latapy and Magnien): windows slide continuously.
        - ``"himmel"`` (Himmel et al.; Banerjee and Pal): times are whole numbers, and
          windows move in steps of 1.
        - ``"boekhout"`` (Boekhout and Takes): as for ``"himmel"``, but a window holds `delta`
          whole times, and a clique runs from its first contact to its last.

    Returns
    -------
    Cliques
        The maximal (delta, gamma)-cliques, in order of start.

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
    maximal_cliques : List the cliques of contacts that each last for delta.
    mlcliq.kinds.Delta : Count, rank or write these groups with other functions.

    Examples
    --------
    >>> import mlcliq
    >>> contacts = [(1, "a", "b"), (2, "a", "c"), (3, "b", "c"), (4, "a", "b")]
    >>> mlcliq.delta_cliques(contacts, 3, columns="t,u,v", min_size=3)[0]
    Clique(nodes=('a', 'b', 'c'), start=0, end=5)

    Only one pair has two contacts in a window.

    >>> list(mlcliq.delta_cliques(contacts, 4, gamma=2, convention="boekhout", columns="t,u,v"))
    [Clique(nodes=('a', 'b'), start=1, end=4)]
    """
    kind, length = Delta(gamma, convention), Duration.parse(delta, "delta")
    return collect(Search.of(contacts, kind, {**options, "delta": length}))
