"""Clique percolation, from the maximal cliques.

The k-cliques within one maximal clique are all in one community, and every k-clique lies in a
maximal clique with the very same interval. So it is enough to join the maximal cliques of k nodes
or more that share k - 1 nodes and overlap: no k-subset is ever listed.
"""

from collections.abc import Iterable
from contextlib import closing
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .batches import pieces
from .cliques import Cliques, concatenate
from .errors import InputError
from .kernels.percolation import Block, Groups, Lists, find_roots, sweep_lists
from .links import Links, simplify, stable_order
from .reading import Columns
from .search import iter_cliques
from .stream import LinkStream, as_stream
from .times import DurationLike

BLOCK = 1 << 19  # members
STRIDE = 1 << 16  # entries that are swept between two chances for Ctrl-C
EFFORT = 8


def communities(
    data: Any,
    k: int,
    *,
    delta: DurationLike | None = None,
    columns: Columns = None,
    half_open: bool | None = None,
    time_format: str | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """The communities of overlapping k-cliques, and when each node belongs to each.

    Take the cliques of exactly `k` nodes whose interval is maximal and of positive length. Two
    are adjacent if they share `k - 1` nodes and overlap for a positive length, and a community is
    a connected component (Baudin, Tabourier and Magnien, "LSCPM").

    Args:
        data: A `LinkStream`, or a frame or path. The options are those of `maximal_cliques`.
        k: The size of the cliques, 2 or more.

    Returns:
        A frame `community, node, start, end`, sorted in that order. Communities are numbered from
        0 as they begin. A node's intervals in one community are merged if they overlap or touch.

    >>> import mlcliq
    >>> stream = mlcliq.LinkStream.from_arrays(
    ...     [0, 0, 0, 3, 3], [5, 5, 9, 9, 9], list("aabbc"), list("bccdd")
    ... )
    >>> mlcliq.communities(stream, 3)
       community node  start  end
    0          0    a      0    5
    1          0    b      0    9
    2          0    c      0    9
    3          0    d      3    9
    """
    if not isinstance(k, int | np.integer) or k < 2:
        raise InputError(f"k is {k!r}, but must be a whole number, 2 or more")
    reading = {"columns": columns, "half_open": half_open, "time_format": time_format}
    stream = as_stream(data, progress=progress, delta=delta, **reading)
    percolation = _Percolation(stream, min(int(k), len(stream.labels) + 2))
    with closing(_lasting_cliques(stream, percolation.k, threads, progress)) as batches:
        percolation.run(batches)
    community, node, start, end = percolation.memberships()
    times = {"start": stream._clock.decode(start), "end": stream._clock.decode(end)}
    return pd.DataFrame({"community": community, "node": stream.labels[node], **times})


def _lasting_cliques(stream: LinkStream, k: int, threads: int | None, progress: bool | None) -> Any:
    """Batches of the maximal cliques of `k` nodes or more that have a positive length."""
    clock = stream._clock
    tick = Fraction(1, 10**clock.digits) if clock.numeric else "1ns"
    shortest = 0 if clock.kind == "float" else tick
    batches = iter_cliques(
        stream, min_size=k, min_duration=shortest, threads=threads, progress=progress
    )
    if k == 2:  # the links are the 2-cliques, and there may be far fewer than maximal cliques
        start, end, u, v = stream._links
        offsets, members = np.arange(0, 2 * len(u) + 1, 2), np.column_stack([u, v]).ravel()
        links = Cliques(start, end, offsets, members, stream.labels, clock, stream._half_open)
        yield from (piece[piece._start < piece._end] for piece in pieces([links], BLOCK))
        return
    with closing(batches):
        for batch in batches:
            yield batch if shortest else batch[batch._start < batch._end]


class _Percolation:
    """Takes the cliques a block at a time, and keeps only those that can still meet a later one."""

    def __init__(self, stream: LinkStream, k: int) -> None:
        self.k = k
        nodes = len(stream.labels)
        _, _, u, v = stream._links
        # Cliques are filed under their first nodes, so hubs come last to keep their lists short.
        self.by_rank = stable_order(np.bincount(u, None, nodes) + np.bincount(v, None, nodes))
        self.rank = np.empty(nodes, np.int32)
        self.rank[self.by_rank] = np.arange(nodes)
        self.marks = np.full(nodes, -1, np.int64)
        self.parent = np.empty(0, np.int64)
        self.count = 0
        self.carried: list[Cliques] = []
        self.carried_numbers = np.empty(0, np.int64)
        self.spans = [np.empty((4, 0), np.int64)]  # rows of clique numbers, ranks, starts and ends

    def run(self, batches: Iterable[Cliques]) -> None:
        own, members = [], 0
        for piece in pieces(batches, BLOCK):
            ranked = piece._like(piece._start, piece._end, piece.offsets, self.rank[piece.members])
            own.append(
                piece._like(piece._start, piece._end, piece.offsets, ranked._sorted_members())
            )
            members += len(piece.members)
            if members >= max(BLOCK, sum(len(part.members) for part in self.carried)):
                self._add(own)
                own, members = [], 0
        if own:
            self._add(own)

    def _add(self, own: list[Cliques]) -> None:
        first = self.count
        self.count += sum(map(len, own))
        if self.count > len(self.parent):
            self.parent = np.concatenate([self.parent, np.arange(len(self.parent), 2 * self.count)])
        cliques = concatenate([*self.carried, *own])
        numbers = np.concatenate([self.carried_numbers, np.arange(first, self.count)])
        self._join(Block(cliques._start, cliques._end, cliques.offsets, cliques.members, numbers))

        for piece in own:
            roots = np.arange(first, first + len(piece))
            first += len(piece)
            find_roots(self.parent, roots)
            root, start, end = (
                np.repeat(c, piece.sizes) for c in (roots, piece._start, piece._end)
            )
            self.spans.append(self._merged(root, piece.members.copy(), start, end))
        lasting = cliques._end > cliques._start[-1]
        self.carried, self.carried_numbers = [cliques[lasting]], numbers[lasting]

    def _join(self, block: Block) -> None:
        """Join every two cliques of the block that are adjacent.

        Those with a first shared node are in that node's list. A sweep settles a list quickly if
        few communities meet in it. If it gives up, the list is split by the next shared node.
        """
        everything = np.arange(len(block.start), dtype=np.int32)
        lists = _split(block, everything, block.offsets[:-1], self.k - 1)
        stack = [(lists, _groups(lists), 0, self.k - 2, EFFORT)]
        while stack:
            lists, groups, first, need, effort = stack.pop()
            count = len(lists.bounds) - 1
            last = min(count, int(lists.bounds.searchsorted(lists.bounds[first] + STRIDE)))
            state = (block, lists, groups, self.parent, self.marks)
            stop = sweep_lists(*state, first, last, need, effort)
            if min(stop + 1, last) < count:
                stack.append((lists, groups, min(stop + 1, last), need, effort))
            if stop < last:
                entries = slice(lists.bounds[stop], lists.bounds[stop + 1])
                parts = _split(block, lists.clique[entries], lists.tail[entries], need)
                # Splitting copies each clique into several lists. Allowing as much more effort
                # keeps large cliques from being split into all their subsets.
                copies = len(parts.clique) // (entries.stop - entries.start)
                stack.append((parts, _groups(parts), 0, need - 1, min(effort * copies, 1 << 24)))

    def _merged(
        self, root: np.ndarray, node: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> np.ndarray:
        """Merge the intervals of a node in a community, as if they were links between the two."""
        codes, roots = pd.factorize(root)
        (start, end, code, node), _ = simplify(
            Links(start, end, (-1 - codes).astype(np.int32), node)
        )
        return np.stack([roots[-1 - code], node, start, end])

    def memberships(self) -> np.ndarray:
        """The rows community, node, start and end."""
        root, rank, start, end = np.concatenate(self.spans, axis=1)
        find_roots(self.parent, root)
        spans = self._merged(root, self.by_rank[rank].astype(np.int32), start, end)
        spans[0] = np.unique(spans[0], return_inverse=True)[1]
        return spans[:, stable_order(spans[0] * len(self.rank) + spans[1])]


def _split(block: Block, clique: np.ndarray, tail: np.ndarray, need: int) -> Lists:
    """One list for each node that may be the first of `need` shared ones in these tails."""
    choices = block.offsets[1:][clique] - tail - (need - 1)
    before = np.cumsum(choices) - choices
    place = np.repeat(tail - before, choices)
    place += np.arange(len(place))
    order = stable_order(block.members[place].astype(np.int64))
    place = place[order]
    node = block.members[place]
    bounds = np.concatenate([[0], np.flatnonzero(node[1:] != node[:-1]) + 1, [len(node)]])
    place += 1
    return Lists(bounds, np.repeat(clique, choices)[order], place)


def _groups(lists: Lists) -> Groups:
    return Groups(*np.empty((4, len(lists.clique)), np.int64))
