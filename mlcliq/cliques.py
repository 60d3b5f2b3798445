"""The public result types that hold groups: `Clique` and `Cliques`."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd

from .errors import InputError, counted, required_count
from .options import internal_constructor, switch
from .queries import cliques as queries
from .queries import display
from .queries.nodes import node_column
from .queries.participation import composition, participation
from .queries.tuples import node_tuples
from .results.arrays import CliqueArrays
from .results.changes import changes
from .results.counts import Estimate as Estimate  # older pickles look for these two here
from .results.counts import Summary as Summary
from .results.info import Info
from .results.joining import are_equal, joined
from .results.places import places
from .results.timeline import timeline
from .stream import LinkStream, stream_arrays
from .system.space import MemoryGuard
from .times import Clock, DurationLike


class Clique(NamedTuple):
    """One clique: a set of nodes that are all linked in pairs from a start to an end.

    Indexing a `Cliques`, or iterating over it, gives these named tuples. Groups of other
    kinds, such as plexes, have this type too.

    Parameters
    ----------
    nodes : tuple
        The members, in the order of the labels.
    start : number, Timestamp or Timedelta
        The time at which the clique starts.
    end : number, Timestamp or Timedelta
        The time at which the clique ends.

    See Also
    --------
    Cliques : A sequence of cliques, stored as arrays.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
    >>> cliques[2]
    Clique(nodes=('a', 'b', 'c'), start=3, end=6)
    >>> nodes, start, end = cliques[2]
    >>> end - start
    3
    """

    nodes: tuple[Any, ...]
    start: Any
    end: Any


Clique.nodes.__doc__ = "The members, as a tuple in the order of the labels."
Clique.start.__doc__ = "The time at which the clique starts."
Clique.end.__doc__ = "The time at which the clique ends."


@internal_constructor
class Cliques:
    """A read-only sequence of cliques, or of other groups, stored as arrays.

    The searches, such as `maximal_cliques`, return this type; do not call the class
    yourself. `info` says which kind of group it holds.

    ``len(cliques)`` is the number of cliques. ``cliques[i]`` and iteration give each one as a
    `Clique`. A slice, a boolean mask or an array of positions gives a new `Cliques`. So do
    queries such as `containing` and `during`, which can therefore be chained.

    Attributes
    ----------
    start, end : numpy.ndarray or pandas.Index
        The time at which each clique starts, and the time at which it ends.
    durations : numpy.ndarray or pandas.TimedeltaIndex
        How long each clique lasts.
    sizes : numpy.ndarray
        The number of nodes in each clique.
    labels : numpy.ndarray
        The nodes of the stream, as they were given.
    members, offsets : numpy.ndarray
        The nodes of clique ``i`` are ``labels[members[offsets[i]:offsets[i + 1]]]``, in no
        particular order.
    info : dict
        The kind of group, the options of the search, and whether the result is complete.

    See Also
    --------
    maximal_cliques : List the maximal cliques of a stream.
    concat : Join several results.
    read_cliques : Read a result from a file.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
    >>> cliques
    Cliques: 3 cliques of 2 to 3 nodes
       start  end  duration  size  nodes
    0  0      9    9         2     a, b
    1  2      7    5         2     a, c
    2  3      6    3         3     a, b, c

    Select cliques by position, with a mask, or with queries.

    >>> cliques[0]
    Clique(nodes=('a', 'b'), start=0, end=9)
    >>> list(cliques[cliques.sizes > 2])
    [Clique(nodes=('a', 'b', 'c'), start=3, end=6)]
    >>> list(cliques.containing("c").during(7, 8))
    [Clique(nodes=('a', 'c'), start=2, end=7)]
    """

    def __init__(
        self,
        start: np.ndarray,
        end: np.ndarray,
        offsets: np.ndarray,
        members: np.ndarray,
        labels: np.ndarray,
        clock: Clock,
        half_open: bool,
        all_nodes: bool = True,
        info: Mapping[str, Any] | None = None,
    ) -> None:
        """Rebuild a result from a pickle. Older pickles pass fewer arguments."""
        known = Info(**info or {"half_open": bool(half_open)})
        self._arrays = CliqueArrays(
            start, end, offsets, members, labels, clock, half_open, all_nodes, known
        )

    @property
    def info(self) -> dict[str, Any]:
        """The kind of group, the options of the search, and whether the result is complete.

        Returns
        -------
        dict
            A value is None if the groups were read from a file that does not store it. The
            keys are:

            - ``kind``: an instance of a class in `mlcliq.kinds`.
            - ``delta``, ``half_open``, ``min_size``, ``max_size``, ``min_duration``: the options
              of the search. Durations are numbers in the unit of the times, or Timedeltas.
            - ``complete``: whether all the groups within those bounds are present. It is False
              if a limit stopped the search, if a query left a group out, and for a batch.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> cliques.info["kind"], cliques.info["min_size"], cliques.info["complete"]
        (Maximal(), 3, True)
        >>> cliques.head(1).info["complete"]
        False
        """
        return self._arrays.info.as_dict()

    @property
    def start(self) -> Any:
        """The time at which each clique starts.

        Returns
        -------
        numpy.ndarray or pandas.Index
            An array if the times are numbers, or an index of datetimes or timedeltas.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.start.tolist()
        [0, 2, 3]
        """
        return self._arrays.clock.decode(self._arrays.start)

    @property
    def end(self) -> Any:
        """The time at which each clique ends.

        Returns
        -------
        numpy.ndarray or pandas.Index
            An array if the times are numbers, or an index of datetimes or timedeltas.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.end.tolist()
        [9, 7, 6]
        """
        return self._arrays.clock.decode(self._arrays.end)

    @property
    def durations(self) -> Any:
        """How long each clique lasts, which is its end minus its start.

        Returns
        -------
        numpy.ndarray or pandas.TimedeltaIndex
            An array if the times are numbers, and otherwise an index of timedeltas.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.durations.tolist()
        [9, 5, 3]
        """
        return self._arrays.clock.durations(self._arrays.start, self._arrays.end)

    @property
    def sizes(self) -> np.ndarray:
        """The number of nodes in each clique.

        Returns
        -------
        numpy.ndarray
            One integer for each clique.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.sizes.tolist()
        [2, 2, 3]
        """
        return self._arrays.sizes

    @property
    def offsets(self) -> np.ndarray:
        """The index in `members` at which each clique's nodes begin.

        Returns
        -------
        numpy.ndarray
            One integer for each clique, starting with 0, followed by ``len(members)``.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.offsets.tolist()
        [0, 2, 4, 7]
        """
        return self._arrays.offsets

    @property
    def members(self) -> np.ndarray:
        """The nodes of all the cliques, one clique after another, as indices into `labels`.

        Returns
        -------
        numpy.ndarray
            A flat array of integers. Clique ``i`` is ``members[offsets[i]:offsets[i + 1]]``,
            in no particular order.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> codes = cliques.members[cliques.offsets[1] : cliques.offsets[2]]
        >>> sorted(cliques.labels[codes].tolist())
        ['a', 'c']
        """
        return self._arrays.members

    @property
    def labels(self) -> np.ndarray:
        """The nodes of the stream, as they were given.

        Returns
        -------
        numpy.ndarray
            The labels that `members` refers to, sorted if they can be compared. A batch of a
            one-pass search has only the nodes of that part of the stream.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.labels.tolist()
        ['a', 'b', 'c']
        """
        return self._arrays.labels

    def __len__(self) -> int:
        """Return the number of cliques."""
        return len(self._arrays)

    def __iter__(self) -> Iterator[Clique]:
        """Yield each clique as a `Clique`."""
        for first in range(0, len(self), 4096):
            part = self._arrays.slice(first, first + 4096)
            start, end = (part.clock.decode(ticks).tolist() for ticks in (part.start, part.end))
            yield from map(Clique, part.node_tuples(), start, end)

    @overload
    def __getitem__(self, index: int) -> Clique: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | np.ndarray) -> "Cliques": ...
    def __getitem__(self, index: Any) -> "Clique | Cliques":
        """Return a `Clique` for an integer, or `Cliques` for a slice, a mask or positions."""
        if isinstance(index, slice):
            span = range(len(self))[index]
            if span.step != 1 or not span:
                return self._take(np.arange(span.start, span.stop, span.step))
            return self._part(self._arrays.slice(span.start, span.stop), len(span) == len(self))
        if isinstance(index, int | np.integer) and not isinstance(index, bool):
            position = int(index)
            if not -len(self) <= position < len(self):
                raise IndexError(f"there is no clique {position} among {len(self)}")
            position %= len(self)
            return next(iter(self[position : position + 1]))
        return self._take(queries.positions(index, len(self)))

    def __reduce__(self) -> tuple[Any, ...]:  # __init__ makes the arrays read-only again
        return Cliques, tuple((vars(self._arrays) | {"info": self.info}).values())

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def head(self, n: int = 5) -> "Cliques":
        """Return the first cliques.

        Parameters
        ----------
        n : int, default 5
            The number of cliques to return.

        Returns
        -------
        Cliques
            The first `n` cliques, or all of them if there are fewer.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> list(cliques.head(1))
        [Clique(nodes=('a', 'b'), start=0, end=9)]
        """
        return self[: required_count(n, "n", 0)]

    def equals(self, other: object) -> bool:
        """Test whether another result holds the same groups, in any order.

        `labels` and `info` are not compared, so a result equals the copy that is read back
        from its file.

        Parameters
        ----------
        other : Cliques
            The result to compare with. An object of any other type is never equal.

        Returns
        -------
        bool
            Whether both hold the same sets of nodes over the same intervals.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.equals(cliques[::-1])
        True
        >>> cliques.equals(cliques[1:])
        False
        """
        return isinstance(other, Cliques) and are_equal(self._arrays, other._arrays)

    def containing(self, *nodes: Any) -> "Cliques":
        """Select the cliques that contain all of the given nodes.

        Parameters
        ----------
        *nodes : label
            The nodes, as separate arguments or as one list.

        Returns
        -------
        Cliques
            The matching cliques, in their original order.

        Raises
        ------
        InputError
            If a node is not in the stream. The batches of a one-pass search do not know all
            the nodes, so they return no cliques instead.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> cliques.containing("Asha", "Cleo")[0].nodes
        ('Asha', 'Ben', 'Bo', 'Cleo')
        """
        return self[
            queries.holding(self.offsets, self.members, self.labels, nodes, self._arrays.all_nodes)
        ]

    def at(self, t: Any) -> "Cliques":
        """Select the cliques that exist at a given time.

        Parameters
        ----------
        t : number, str, datetime or timedelta
            The time. If the data has datetimes, it may be text such as ``"2024-03-11 10:15"``,
            or ``"10:15"`` if the data spans a single day. A time without a zone is read in the
            zone of the data.

        Returns
        -------
        Cliques
            The cliques with ``start <= t <= end``, or ``start <= t < end`` if ends are
            exclusive.

        See Also
        --------
        Cliques.during : Select the cliques that overlap a window.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> len(cliques.at("12:30"))
        22
        """
        moment = self._arrays.timed.moment(t, "t")
        return self[self._arrays.timed.overlapping(moment, moment)]

    def during(self, start: Any = None, end: Any = None) -> "Cliques":
        """Select the cliques that exist at some time in a window.

        Parameters
        ----------
        start, end : number, str, datetime or timedelta, optional
            The window, with times given as for `at`. None leaves that side unbounded. If the
            ends of the cliques are exclusive, so is `end`.

        Returns
        -------
        Cliques
            The cliques that overlap the window. They are not clipped to it.

        See Also
        --------
        Cliques.at : Select the cliques that exist at one time.
        LinkStream.between : Clip a stream to a window.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> len(cliques.during("12:00", "13:00"))
        47
        """
        return self[self._arrays.timed.overlapping(*self._arrays.timed.window(start, end))]

    def largest(self, n: int = 10, *, distinct: "bool | DurationLike" = False) -> "Cliques":
        """Select the cliques with the most nodes.

        Parameters
        ----------
        n : int, default 10
            The number of cliques to return.
        distinct : bool, number, str or Timedelta, default False
            Whether to return only one clique for each gathering. Going from the largest down,
            a clique is skipped if it overlaps a selected clique in time and they share more
            than half of the smaller clique's nodes. With a duration such as ``"5min"``, each
            clique counts as lasting that much longer in this test.

        Returns
        -------
        Cliques
            Up to `n` cliques, largest first. Ties keep their original order.

        See Also
        --------
        Cliques.longest : Select the cliques that last longest.
        top_cliques : Find the largest cliques without listing the others.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> cliques.largest(3).sizes.tolist()
        [6, 6, 6]
        """
        return self._best(self.sizes, n, distinct)

    def longest(self, n: int = 10, *, distinct: "bool | DurationLike" = False) -> "Cliques":
        """Select the cliques that last longest.

        Parameters
        ----------
        n : int, default 10
            The number of cliques to return.
        distinct : bool, number, str or Timedelta, default False
            Whether to return only one clique for each gathering, as in `largest`.

        Returns
        -------
        Cliques
            Up to `n` cliques, longest first. Ties keep their original order.

        See Also
        --------
        Cliques.largest : Select the cliques with the most nodes.
        top_cliques : Find the longest cliques without listing the others.

        Examples
        --------
        >>> import mlcliq
        >>> cliques = mlcliq.maximal_cliques(mlcliq.example(), min_size=3)
        >>> cliques.longest(1)[0].nodes
        ('Chidi', 'Cleo', 'Cyrus')
        """
        return self._best(queries.lengths(self._arrays.timed), n, distinct)

    def groups(self, *, period: Any = None) -> pd.DataFrame:
        """Count how often, and for how long, each set of nodes met.

        Parameters
        ----------
        period : str, number or Timedelta, optional
            Also count the periods in which each set met. Give ``"day"``, ``"week"``,
            ``"month"``, ``"year"``, or a length such as ``"2h"`` or ``3600``. Days begin at
            midnight in the zone of the data, weeks on Monday, and numeric periods at 0.

        Returns
        -------
        pandas.DataFrame
            One row for each set of nodes, with the longest total duration first. The columns
            are:

            - ``nodes``: the members, as a tuple.
            - ``size``: the number of members.
            - ``meetings``: the number of cliques that have exactly these members.
            - ``duration``: the total duration of those cliques.
            - ``periods``: the number of periods in which the set met, if `period` is given.

        See Also
        --------
        recurring_groups : Find the sets that keep meeting, even within larger groups.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 2, "a", "b"), (3, 4, "b", "c"), (11, 15, "a", "b")]
        >>> mlcliq.maximal_cliques(links, columns="start,end,u,v").groups(period=10)
            nodes  size  meetings  duration  periods
        0  (a, b)     2         2         6        2
        1  (b, c)     2         1         1        1
        """
        members, timed = self._arrays.sorted_members(), self._arrays.timed
        first, columns = queries.tally_groups(self.offsets, members, timed, period)
        sizes = self.offsets[1:].take(first) - (begins := self.offsets.take(first))
        nodes = pd.Series(
            node_tuples(begins, sizes, members, self.labels), dtype=object, copy=False
        )
        return pd.DataFrame({"nodes": nodes, "size": sizes, **columns}, copy=False)

    def participation(self) -> pd.DataFrame:
        """Summarise the cliques that each node takes part in.

        Returns
        -------
        pandas.DataFrame
            One row for each node that is in at least one clique, indexed by node. The columns
            are:

            - ``cliques``: the number of cliques that contain the node.
            - ``duration``: the time that it spends in them. Time in several cliques at once
              counts only once.
            - ``partners``: the number of distinct nodes with which it shares a clique.
            - ``max_size``: the size of its largest clique.

        See Also
        --------
        Cliques.timeline : Follow the size of each node's group over time.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.participation()
              cliques  duration  partners  max_size
        node
        a           3         9         2         3
        b           2         9         2         3
        c           2         5         2         3
        """
        return participation(self.offsets, self.members, self.labels, self._arrays.timed)

    def composition(self, by: pd.Series | Mapping[Any, Any]) -> pd.DataFrame:
        """Count the members of each clique by an attribute, such as their class.

        Parameters
        ----------
        by : pandas.Series or mapping
            The value for each node, such as ``stream.attributes["class"]``.

        Returns
        -------
        pandas.DataFrame
            One row for each clique, and one column for each value of `by`. A cell is the
            number of the clique's members that have that value.

        Raises
        ------
        InputError
            If `by` has no value for a member.

        See Also
        --------
        LinkStream.attributes : The attributes that were read with a stream.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.composition({"a": "pupil", "b": "pupil", "c": "teacher"})
                pupil  teacher
        clique
        0           2        0
        1           1        1
        2           2        1
        """
        return composition(self.offsets, self.members, self.labels, by)

    def timeline(self) -> pd.DataFrame:
        """Return the size of each node's largest clique over time.

        Between its first and its last clique, a node that is in no clique has size 1. Cliques
        of duration 0 are ignored.

        Returns
        -------
        pandas.DataFrame
            The columns ``node``, ``start``, ``end`` and ``size``, sorted by node and then by
            time. Each row is a longest interval during which the node's size stays the same.

        See Also
        --------
        Cliques.changes : Find what each clique formed from, and what it became.
        mlcliq.plot.transitions : Draw how often nodes move from one size to another.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.timeline().head(3)
          node  start  end  size
        0    a      0    3     2
        1    a      3    6     3
        2    a      6    9     2
        """
        return timeline(self._arrays)

    def changes(self) -> pd.DataFrame:
        """Find what each clique formed from, and what was left of it when it ended.

        Only the cliques in this result are considered, so search without ``min_size``.

        Returns
        -------
        pandas.DataFrame
            One row for each clique. The columns are:

            - ``before``: the most of its members that were together in one clique just before
              it started, or 0 if no member was in a clique then.
            - ``after``: the same for the time just after it ended.
            - ``came_from``, ``became``: the positions of the cliques that give those two
              numbers, or missing if there is none. In a tie, the clique that starts first is
              taken, and then the one with the lowest position.

        See Also
        --------
        Cliques.timeline : Follow the size of each node's group over time.

        Examples
        --------
        A third node joins a pair, and leaves it again.

        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 6, "a", "c"), (2, 6, "b", "c")]
        >>> cliques = mlcliq.snapshot_cliques(links, columns="start,end,u,v")
        >>> cliques.to_frame().join(cliques.changes())
           start  end  size      nodes  before  after  came_from  became
        0      0    2     2     (a, b)       0      2       <NA>       1
        1      2    6     3  (a, b, c)       2      2          0       2
        2      6    9     2     (a, b)       2      0          1    <NA>
        """
        return changes(self._arrays)

    def places(self, stream: LinkStream) -> pd.DataFrame:
        """Find the places at which all the members of each clique were together.

        A clique may have several rows, or none. For example, three nodes that meet in pairs at
        three places form a clique, but were never all at one place.

        Parameters
        ----------
        stream : LinkStream
            The stream in which the cliques were found. It must have been read from visits.

        Returns
        -------
        pandas.DataFrame
            The columns ``clique``, ``place``, ``start`` and ``end``, where ``clique`` is the
            position in this result. Each row is a longest interval, within the clique's own,
            during which all its members were at that place.

        Raises
        ------
        InputError
            If `stream` is not a `LinkStream` that was read from visits.

        See Also
        --------
        LinkStream.visits : The visits that a stream was read from.

        Examples
        --------
        >>> import mlcliq
        >>> visits = [(0, 9, "ann", "hall"), (2, 6, "bob", "hall"), (4, 8, "cy", "yard")]
        >>> stream = mlcliq.read(visits, columns="start,end,node,place")
        >>> mlcliq.maximal_cliques(stream).places(stream)
           clique place  start  end
        0       0  hall      2    6
        """
        if not isinstance(stream, LinkStream):
            raise InputError(f"stream is a {type(stream).__name__}: give a LinkStream")
        if (visits := stream_arrays(stream).visits) is None:
            raise InputError(
                "places needs a stream that was read from visits, as with "
                'columns="t,node,place", and this stream has no visits'
            )
        return places(self._arrays, visits, stream.half_open, stream_arrays(stream).delta)

    def to_frame(self, *, long: bool = False) -> pd.DataFrame:
        """Convert the cliques to a pandas DataFrame.

        Parameters
        ----------
        long : bool, default False
            Whether to give one row for each member of each clique. That form is easy to join
            with a table of nodes.

        Returns
        -------
        pandas.DataFrame
            One row for each clique, with the columns ``start``, ``end``, ``size`` and ``nodes``,
            which holds tuples. With `long`, the columns are ``clique``, ``start``, ``end``,
            ``size`` and ``node``, where ``clique`` is the position in this result.

        See Also
        --------
        Cliques.write : Write the cliques to a file.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> cliques.to_frame()
           start  end  size      nodes
        0      0    9     2     (a, b)
        1      2    7     2     (a, c)
        2      3    6     3  (a, b, c)
        >>> cliques.head(1).to_frame(long=True)
           clique  start  end  size node
        0       0      0    9     2    a
        1       0      0    9     2    b
        """
        decode, (start, end) = self._arrays.clock.decode, self._arrays.batch[:2]
        columns = {"start": decode(start.copy()), "end": decode(end.copy()), "size": self.sizes}
        if not switch(long, "long"):
            nodes = pd.Series(self._arrays.node_tuples(), dtype=object, copy=False)
            return pd.DataFrame({**columns, "nodes": nodes}, copy=False)
        clique = np.repeat(np.arange(len(self)), columns["size"])
        repeated = {name: column[clique] for name, column in columns.items()}
        node = node_column(self.labels, self._arrays.sorted_members())
        return pd.DataFrame({"clique": clique, **repeated, "node": node}, copy=False)

    def write(self, path: str | os.PathLike[str], *, format: str | None = None) -> None:
        """Write the cliques to a file.

        The file appears either complete or not at all.

        Parameters
        ----------
        path : str or path-like
            The file to write. Add ``.gz`` to the name to compress any format but Parquet.
        format : {"text", "csv", "jsonl", "parquet", "hif", "gexf"}, optional
            By default the extension of `path` decides. `read_cliques` reads the first four
            formats back. ``"hif"`` is for XGI, and ``"gexf"`` is for Gephi. Parquet needs
            pyarrow, which the ``parquet`` extra installs.

        Returns
        -------
        None
            The only result is the file.

        See Also
        --------
        read_cliques : Read the file back.
        write_cliques : Write cliques as they are found, without holding them in memory.

        Examples
        --------
        >>> import mlcliq
        >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
        >>> cliques = mlcliq.maximal_cliques(links, columns="start,end,u,v")
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     cliques.write(f"{folder}/cliques.csv")
        ...     mlcliq.read_cliques(f"{folder}/cliques.csv").equals(cliques)
        True
        """
        from .storage.write_file import write_batches

        write_batches([self._arrays], path, format)

    def _table(self) -> display.Table:
        heading = f"Cliques: {counted(len(self), self._arrays.info.noun)}"
        if len(sizes := self.sizes):
            least, most = sizes.min(), sizes.max()
            heading += f" of {least} nodes" if least == most else f" of {least} to {most} nodes"
        shown = self._take(display.shown_rows(len(self)))
        return display.frame_table(heading, shown.to_frame(), shown.durations, len(self))

    def _best(self, values: np.ndarray, n: int, distinct: bool | DurationLike) -> "Cliques":
        timed = queries.extended_for_distinct(self._arrays.timed, distinct)
        if timed is None:
            return self._take(queries.top(values, n))
        return self._take(queries.top_distinct(values, n, self.offsets, self.members, timed))

    def _take(self, positions: np.ndarray) -> "Cliques":
        part, is_all = self._arrays.take(positions), len(positions) >= len(self)
        if is_all:
            taken = np.zeros(len(self), bool)
            taken[positions] = True
            is_all = bool(taken.all())
        return self._part(part, is_all)

    def _part(self, arrays: CliqueArrays, is_all: bool) -> "Cliques":
        """Wrap a selection of these cliques, and mark it incomplete unless it has them all."""
        return as_cliques(arrays if is_all else replace(arrays, info=arrays.info.incomplete()))


def clique_arrays(cliques: Cliques) -> CliqueArrays:
    """Return the arrays behind a `Cliques`, for use within the package."""
    return cliques._arrays


def as_cliques(arrays: CliqueArrays) -> Cliques:
    """Wrap arrays in a `Cliques`; the inverse of `clique_arrays`."""
    cliques = Cliques.__new__(Cliques)
    cliques._arrays = arrays
    return cliques


def concat(batches: Iterable[Cliques]) -> Cliques:
    """Join several results into one.

    Parameters
    ----------
    batches : iterable of Cliques
        The results to join. Their ``labels`` may differ, as they do among the batches of a
        one-pass search or of a `Tracker`.

    Returns
    -------
    Cliques
        All the cliques, in the order given. Its ``info`` keeps the entries on which the
        batches agree. It is ``complete`` if every batch is, or if the batches are the whole
        output of one call of `iter_cliques`.

    Raises
    ------
    InputError
        If the batches have different types of time, or if only some have exclusive ends.

    See Also
    --------
    iter_cliques : Iterate over the cliques in batches.

    Examples
    --------
    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> cliques = mlcliq.concat(mlcliq.iter_cliques(stream))
    >>> cliques.equals(mlcliq.maximal_cliques(stream))
    True
    >>> cliques.info["complete"]
    True
    """
    if isinstance(batches, Cliques) or not isinstance(batches, Iterable):
        raise InputError(f"concat takes a list of Cliques, and not one {type(batches).__name__}")
    parts, guard = [], MemoryGuard()
    for number, batch in enumerate(batches):
        if not isinstance(batch, Cliques):
            raise InputError(f"batch {number} is a {type(batch).__name__}, and not Cliques")
        parts.append(batch._arrays)
        guard.take(batch._arrays.nbytes)
    return as_cliques(joined(parts))
