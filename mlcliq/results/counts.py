"""The public results that count groups without holding them: `Summary` and `Estimate`.

Pickles name this module, so the two classes must stay importable from it.
"""

from dataclasses import InitVar, dataclass, fields
from typing import Any

from ..errors import in_bytes, in_time, plural, roughly
from ..options import internal_constructor
from ..queries import display
from .info import CLIQUE


@dataclass(frozen=True, kw_only=True)
class _Figures:
    """The base of `Summary` and `Estimate`, which remembers the noun for the groups ("plex").

    The noun is not a dataclass field, because the fields become the columns of tables.
    """

    noun: InitVar[str] = CLIQUE

    def __post_init__(self, noun: str) -> None:
        if noun != CLIQUE:
            vars(self)["noun"] = noun


def noun_of(result: _Figures) -> str:
    """Return the noun, such as "plex", that tables and pictures use for a result's groups."""
    return vars(result).get("noun", CLIQUE)


@internal_constructor
@dataclass(frozen=True, kw_only=True)
class Summary(_Figures):
    """The counts of a search, as `count_cliques` and `write_cliques` return them.

    ``links``, ``nodes`` and ``max_degree`` describe the whole stream, whatever the bounds. The
    other counts cover the groups within the bounds and the limit. The letters are those of
    the paper that `maximal_cliques` cites.

    Attributes
    ----------
    links : int
        The number of links in the stream, after merging. The paper calls it m.
    nodes : int
        The number of nodes in the stream. The paper calls it n.
    max_degree : int
        The most links that one node has at one time. The paper calls it d.
    cliques : int
        The number of maximal cliques, or of groups of the chosen kind. The paper calls it
        alpha.
    max_size : int
        The number of nodes in the largest group, or 0 if there is no group. The paper calls
        it q.
    size_counts : dict of int to int
        The number of groups of each size that occurs.
    leaf_ratio : float or None
        With the methods ``"pivot"`` and ``"no-pivot"``, the share of the leaves of the search
        tree that are maximal cliques. Otherwise None. The paper calls it r.

    See Also
    --------
    count_cliques : Count the cliques of a stream.
    Estimate : The result of an approximate count.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> mlcliq.count_cliques(links, columns="start,end,u,v")
    Summary(links=3, nodes=3, max_degree=2, cliques=3, max_size=3, size_counts={2: 2, 3: 1},
            leaf_ratio=None)
    """

    links: int
    nodes: int
    max_degree: int
    cliques: int
    max_size: int
    size_counts: dict[int, int]
    leaf_ratio: float | None

    def __repr__(self) -> str:
        return f"Summary({', '.join(f'{name}={text}' for name, text in self._texts().items())})"

    def _repr_html_(self) -> str:
        texts = self._texts()
        columns = [plural(noun_of(self)) if name == "cliques" else name for name in texts]
        return display.Table("Summary", columns, [list(texts.values())], 1).html()

    def _texts(self) -> dict[str, str]:
        texts = {field.name: str(getattr(self, field.name)) for field in fields(self)}
        return texts | {"size_counts": display.size_counts(self.size_counts)}


@internal_constructor
@dataclass(frozen=True, kw_only=True)
class Estimate(_Figures):
    """An approximate count of cliques, as `estimate_cliques` returns it.

    Print it for a summary in one line.

    Attributes
    ----------
    cliques : int
        The estimated number of maximal cliques, or of groups of the chosen kind, within the
        bounds.
    low : int
        The lower end of a range that is meant to hold the true number nine times in ten.
    high : int
        The upper end of that range.
    exact : bool
        Whether all the cliques were counted, so that ``cliques`` is the true number.
    seconds : float
        About how long `iter_cliques` would take to list the cliques, with the same workers.
    bytes : int
        About how large the cliques would be as Parquet.
    busiest : tuple or None
        The interval in which most of the cliques start.

    See Also
    --------
    estimate_cliques : Estimate the number of cliques of a stream.
    Summary : The result of an exact count.

    Examples
    --------
    A small stream is counted exactly.

    >>> import mlcliq
    >>> estimate = mlcliq.estimate_cliques(mlcliq.example(), seconds=60)
    >>> estimate.exact, estimate.low, estimate.cliques, estimate.high
    (True, 289, 289, 289)
    """

    cliques: int
    low: int
    high: int
    exact: bool
    seconds: float
    bytes: int

    @property
    def busiest(self) -> tuple[Any, Any, float] | None:
        """The shortest interval in which four fifths of the cliques were found to start.

        One gathering often holds nearly all the cliques. The rest of the stream may then be
        quick to search.

        Returns
        -------
        tuple or None
            ``(start, end, share)``, where ``share`` is the fraction of the cliques that start
            in the interval. None if no clique was found.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(5, 9, "a", "b"), (5, 7, "c", "d")]
        >>> mlcliq.estimate_cliques(links, columns="start,end,u,v").busiest
        (5, 5, 1.0)
        """
        return vars(self).get("stretch")  # the key in pickles; older pickles lack it

    def __repr__(self) -> str:
        groups, low, high = plural(noun_of(self)), roughly(self.low), roughly(self.high)
        number = f"about {roughly(self.cliques)} {groups} ({low} to {high})"
        if self.exact:
            number = f"exactly {self.cliques:,} {groups}"
        costs = f"about {in_time(self.seconds)} to list, and {in_bytes(self.bytes)} as Parquet"
        when = f"; {display.busiest_interval(*self.busiest)}" if self.busiest else ""
        return f"Estimate: {number}; {costs}{when}"


def with_busiest(estimate: Estimate, busiest: tuple[Any, Any, float] | None) -> Estimate:
    """Set `estimate.busiest`, which is not a field because programs write the fields as JSON."""
    vars(estimate)["stretch"] = busiest
    return estimate
