"""Cliques and communities in the one form in which the diagram colours them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..cliques import Cliques, clique_arrays
from ..errors import InputError
from ..queries.nodes import find_nodes
from ..stream import StreamArrays
from ..times import Clock, encode
from .axes import Ruler


class Bands(NamedTuple):
    """`node`, a code of the stream or -1, is in the clique or community `group` for a while."""

    group: np.ndarray
    node: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def take(self, index: np.ndarray) -> "Bands":
        return Bands(*(column[index] for column in self))

    def best_groups(self, count: int) -> np.ndarray:
        """The groups with the most bands, and among those the longest, best first."""
        sizes = np.bincount(self.group)
        time = np.bincount(self.group, self.end - self.start)
        groups = np.flatnonzero(sizes)
        if len(groups) > count:
            groups = np.flatnonzero(sizes >= np.partition(sizes[groups], -count)[-count])
        return groups[np.lexsort((-time[groups], -sizes[groups]))[:count]]


class Groups(NamedTuple):
    """`names` holds each community's own number; cliques have none."""

    bands: Bands
    noun: str
    total: int
    names: list[str] | None = None


def of_cliques(cliques: Cliques, stream: StreamArrays, ruler: Ruler) -> Groups:
    if not isinstance(cliques, Cliques):
        raise InputError(
            f"cliques is a {type(cliques).__name__}: give what maximal_cliques returns, "
            "or pass a frame of communities as communities="
        )
    arrays = clique_arrays(cliques)
    _check_clock(arrays.clock, ruler, "cliques")
    node = cliques.members
    if not np.array_equal(cliques.labels, stream.labels):
        node = find_nodes(stream.labels, cliques.labels)[node]
    group = np.repeat(np.arange(len(cliques)), cliques.sizes)
    start, end = (ruler.of_ticks(t, arrays.clock)[group] for t in (arrays.start, arrays.end))
    return Groups(Bands(group, node, start, end), "clique", len(cliques))


def of_communities(frame: pd.DataFrame, stream: StreamArrays, ruler: Ruler) -> Groups:
    if not {"community", "node", "start", "end"} <= set(getattr(frame, "columns", ())):
        raise InputError("communities must be a frame with the columns community, node, start, end")

    def positions(role: str) -> np.ndarray:
        if frame.empty:
            return np.empty(0)
        column = frame[role]
        values = pd.DatetimeIndex(column) if column.dtype.kind == "M" else column.to_numpy()
        ticks, clock = encode(values, role, "communities, row {}".format)
        _check_clock(clock, ruler, "communities")
        return ruler.of_ticks(ticks, clock)

    group, names = pd.factorize(frame["community"], use_na_sentinel=False)
    node, labels = pd.factorize(frame["node"], use_na_sentinel=False)
    codes = find_nodes(stream.labels, labels)
    bands = Bands(group, codes[node], positions("start"), positions("end"))
    return Groups(bands, "community", len(names), [str(name) for name in names])


def _check_clock(clock: Clock, ruler: Ruler, what: str) -> None:
    theirs, ours = ((c.numeric or c.kind, c.zone is None) for c in (clock, ruler.clock))
    if theirs != ours:
        raise InputError(f"the {what} and the stream have different kinds of times")
