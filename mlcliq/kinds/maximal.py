"""Maximal cliques."""

from dataclasses import dataclass

from ..results.info import CLIQUE
from .kind import Kind


@dataclass(frozen=True)
class Maximal(Kind):
    """Maximal cliques, the default kind of group.

    A maximal clique is a clique to which neither a node nor time can be added. This kind has no
    parameters, and works with every function and option.

    See Also
    --------
    mlcliq.maximal_cliques : List these groups.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> kind = mlcliq.kinds.Maximal()
    >>> mlcliq.count_cliques(links, kind=kind, columns="start,end,u,v").size_counts
    {2: 2, 3: 1}
    """

    noun = CLIQUE
