"""Convert cliques and communities to bands, the common form in which the pictures colour them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..cliques import Cliques, clique_arrays
from ..errors import InputError
from ..queries.nodes import find_nodes
from ..results.arrays import CliqueArrays
from ..stream import StreamArrays
from ..times import MAX_TICK, Clock, Times, align, encode, refuse_rows
from .axes import Ruler


class Bands(NamedTuple):
    """Columns with a row per band: `node` is in the clique or community `group` for an interval.

    `node` indexes the stream's labels, and is -1 for a node that the stream does not have.
    """

    group: np.ndarray
    node: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def take(self, index: np.ndarray) -> "Bands":
        return Bands(*(column[index] for column in self))

    def best_groups(self, count: int, repeated_nodes: bool) -> np.ndarray:
        """Return the `count` largest groups, largest first. Ties go to the longest total duration.

        Set `repeated_nodes` if a node may have several bands in one group, as in a community.
        """
        width = int(self.node.max(initial=0)) + 2
        once = (
            pd.unique(self.group * width + self.node + 1) // width if repeated_nodes else self.group
        )
        sizes = np.bincount(once)
        time = np.bincount(self.group, self.end - self.start)
        groups = np.flatnonzero(sizes)
        if len(groups) > count:
            groups = np.flatnonzero(sizes >= np.partition(sizes[groups], -count)[-count])
        return groups[np.lexsort((-time[groups], -sizes[groups]))[:count]]


class Groups(NamedTuple):
    """The groups to colour. `names` holds the id of each community, and is None for cliques."""

    bands: Bands
    noun: str
    total: int
    names: list[str] | None = None


class Memberships(NamedTuple):
    """A frame of communities as arrays, with each row stored as a clique of one node."""

    arrays: CliqueArrays
    group: np.ndarray
    names: list[str]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Memberships":
        if not {"community", "node", "start", "end"} <= set(getattr(frame, "columns", ())):
            raise InputError(
                "communities must be a frame with the columns community, node, start, end"
            )

        def times(role: str) -> Times:
            column = frame[role].astype(int) if frame.empty else frame[role]
            values = pd.DatetimeIndex(column) if column.dtype.kind == "M" else column.to_numpy()
            return encode(values, role, "communities, row {}".format)

        start, end = times("start"), times("end")
        _check_clock(end.clock, start.clock, "starts and the ends of the communities")
        start, end = align([start, end], "communities")
        refuse_rows(end.ticks < start.ticks, "communities, row {}".format, "end is before start")
        group, names = pd.factorize(frame["community"], use_na_sentinel=False)
        node, labels = pd.factorize(frame["node"], use_na_sentinel=False)
        columns = start.ticks, end.ticks, np.arange(len(frame) + 1), node.astype(np.int32)
        arrays = CliqueArrays(*columns, labels.to_numpy(), start.clock, False)
        return cls(arrays, group, [str(name) for name in names])

    def communities(self) -> CliqueArrays:
        """Return a group per community, with all its members, from first start to last end."""
        rows, count = self.arrays, len(self.names)
        start, end = np.full(count, MAX_TICK), np.full(count, -MAX_TICK)
        np.minimum.at(start, self.group, rows.start)
        np.maximum.at(end, self.group, rows.end)
        width = max(1, len(rows.labels))
        group, node = np.divmod(np.unique(self.group * width + rows.members), width)
        groups = rows.with_arrays(
            start, end, group.searchsorted(np.arange(count + 1)), node.astype(np.int32)
        )
        return groups.with_info(kind=_Community())


class _Community:
    noun = "community"


def arrays_of(groups: Cliques | pd.DataFrame) -> CliqueArrays:
    """Return the arrays of a `Cliques`, or of a frame of communities with a group per community."""
    if isinstance(groups, pd.DataFrame):
        return Memberships.of(groups).communities()
    if not isinstance(groups, Cliques):
        kind = type(groups).__name__
        raise InputError(f"cliques is a {kind}: give what maximal_cliques or communities returns")
    return clique_arrays(groups)


def of_cliques(cliques: Cliques, stream: StreamArrays, ruler: Ruler) -> Groups:
    if not isinstance(cliques, Cliques):
        raise InputError(
            f"cliques is a {type(cliques).__name__}: give what maximal_cliques returns, "
            "or pass a frame of communities as communities="
        )
    arrays = clique_arrays(cliques)
    _check_clock(arrays.clock, ruler.clock, "cliques and the stream")
    return Groups(_bands(arrays, stream, ruler), arrays.info.noun, len(cliques))


def of_communities(frame: pd.DataFrame, stream: StreamArrays, ruler: Ruler) -> Groups:
    arrays, group, names = Memberships.of(frame)
    if len(arrays):
        _check_clock(arrays.clock, ruler.clock, "communities and the stream")
    return Groups(
        _bands(arrays, stream, ruler)._replace(group=group), "community", len(names), names
    )


def _bands(arrays: CliqueArrays, stream: StreamArrays, ruler: Ruler) -> Bands:
    node = arrays.members
    if not np.array_equal(arrays.labels, stream.labels):
        node = find_nodes(stream.labels, arrays.labels)[node]
    group = np.repeat(np.arange(len(arrays)), arrays.sizes)
    start, end = (ruler.of_ticks(t, arrays.clock)[group] for t in (arrays.start, arrays.end))
    return Bands(group, node, start, end)


def _check_clock(clock: Clock, other: Clock, what: str) -> None:
    """Raise unless the times of the two clocks can be drawn on one axis."""
    theirs, ours = ((c.numeric or c.kind, c.zone is None) for c in (clock, other))
    if theirs != ours:
        raise InputError(f"the {what} have different kinds of times")
