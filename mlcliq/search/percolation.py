"""The sink that joins maximal cliques into communities, by clique percolation.

The k-cliques within one maximal clique are all in one community, and every k-clique lies in a
maximal clique with the very same interval. So it is enough to join the maximal cliques of k nodes
or more that share k - 1 nodes and overlap: no k-subset is ever listed.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd

from ..engine.finder import Finder
from ..engine.query import Query
from ..kernels.cliques import communities as kernels
from ..kernels.cliques.communities import Entries, Groups, Wave
from ..kinds import Maximal
from ..kinds.kind import warn_of_instants
from ..links import Links, simplify, stable_order
from ..results.arrays import CliqueArrays, concatenate, pieces
from ..stream import StreamArrays
from ..system.space import check_memory
from .search import Search
from .source import Whole

WAVE = 1 << 19  # members
EFFORT = 8  # times that a sweep may read each tail, on average, before it gives up


class Lasting(Maximal):
    """The maximal cliques of positive length."""

    def plan(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        warn_of_instants(stream, "community")
        return super().plan(stream, replace(query, trim=1))


def percolate(search: Search, k: int) -> pd.DataFrame:
    """The frame of communities, from a search for the `Lasting` cliques of `k` nodes or more."""
    assert isinstance(search.source, Whole)
    stream = search.source.stream
    percolation = _Percolation(stream, min(k, len(stream.labels) + 2))
    with closing(_pairs(stream, search.source.template) if k == 2 else search.batches()) as batches:
        percolation.run(batches)
    community, node, start, end = percolation.memberships()
    times = {"start": stream.clock.decode(start), "end": stream.clock.decode(end)}
    return pd.DataFrame({"community": community, "node": stream.labels[node], **times})


def _pairs(stream: StreamArrays, template: CliqueArrays) -> Generator[CliqueArrays, None, None]:
    """The links: they are the 2-cliques, and may be far fewer than the maximal cliques."""
    for first in range(0, len(stream), WAVE):
        start, end, u, v = stream.links.take(slice(first, first + WAVE))
        offsets = np.arange(0, 2 * len(u) + 1, 2)
        yield template.like(start, end, offsets, np.column_stack([u, v]).ravel()).where(start < end)


class _Percolation:
    """Takes the cliques a wave at a time, and keeps only those that can still meet a later one."""

    def __init__(self, stream: StreamArrays, k: int) -> None:
        self.k = k
        nodes = len(stream.labels)
        _, _, u, v = stream.links
        # Cliques are filed under their first nodes, so hubs come last to keep their lists short.
        self.by_rank = stable_order(np.bincount(u, None, nodes) + np.bincount(v, None, nodes))
        self.rank = np.empty(nodes, np.int32)
        self.rank[self.by_rank] = np.arange(nodes)
        self.marks = np.full(nodes, -1, np.int64)
        self.counts, self.place, self.found, self.latest = np.zeros((4, nodes), np.int64)
        self.parent = np.empty(0, np.int64)
        self.count = 0
        self.carried: list[CliqueArrays] = []
        self.carried_numbers = np.empty(0, np.int64)
        self.spans = [np.empty((4, 0), np.int64)]  # rows of clique numbers, ranks, starts and ends

    def run(self, batches: Iterable[CliqueArrays]) -> None:
        own, members, carried = [], 0, 0
        for piece in pieces(batches, WAVE):
            columns = (piece.start, piece.end, piece.offsets)
            ranks = piece.like(*columns, self.rank[piece.members]).sorted_members()
            own.append(piece.like(*columns, ranks))
            members += len(ranks)
            if members >= max(WAVE, carried):
                self._add(own)
                own, members, carried = [], 0, sum(len(part.members) for part in self.carried)
                _check_memory(len(self.carried_numbers), carried)
        if own:
            self._add(own)

    def _add(self, own: list[CliqueArrays]) -> None:
        first = self.count
        self.count += sum(map(len, own))
        if self.count > len(self.parent):
            self.parent = np.concatenate([self.parent, np.arange(len(self.parent), 2 * self.count)])
        parts = [*self.carried, *own]
        numbers = np.concatenate([self.carried_numbers, np.arange(first, self.count)])
        wave = _wave(concatenate(parts), numbers)
        self._join(wave)

        for piece in own:
            spans = np.empty((len(piece.members), 4), np.int64)
            part = _wave(piece, np.arange(first, first + len(piece)))
            count = kernels.list_spans(part, self.parent, self.latest, spans)
            self.spans.append(_merged(*spans[:count].T.copy()))
            first += len(piece)
        now = wave.start[-1]
        self.carried_numbers = numbers[wave.end > now]
        del wave
        kept = (part.where(part.end > now) for part in parts)
        self.carried = [part for part in kept if len(part)]

    def _join(self, wave: Wave) -> None:
        """Join every two cliques of the wave that are adjacent."""
        everything = Entries(np.arange(len(wave.start), dtype=np.int32), wave.offsets[:-1].copy())
        stack = [self._settle(wave, everything, self.k - 1, None)]
        while stack:
            if unsettled := next(stack[-1], None):
                stack.append(self._settle(wave, *unsettled))
            else:
                stack.pop()

    def _settle(
        self, wave: Wave, entries: Entries, need: int, effort: int | None
    ) -> Iterator[tuple[Entries, int, int]]:
        """Join the entries whose tails share `need` nodes, using up the tails.

        Each such pair is in the list of its first shared node. A sweep settles a list quickly if
        few communities meet in it. A list where it gives up is yielded, to be split in its turn.
        """
        found = kernels.count_choices(wave, entries, need, self.counts, self.found)
        nodes = np.sort(self.found[:found])
        bounds = np.concatenate([[0], self.counts[nodes].cumsum()])
        self.counts[nodes] = 0
        # Splitting copies each clique into several lists. Allowing as much more effort keeps
        # large cliques from being split into all their subsets.
        copies = int(bounds[-1]) // len(entries.clique)
        effort = EFFORT if effort is None else min(effort * copies, 1 << 24)
        groups = Groups(*np.empty((4, np.diff(bounds).max()), np.int64))
        room = min(bounds[-1], max(WAVE, 2 * len(entries.clique)))
        lists = Entries(np.empty(room, np.int32), np.empty(room, np.int64))
        first = 0
        while first < found:  # as many lists at a time as there is room for
            last = int(bounds.searchsorted(bounds[first] + room, "right")) - 1
            cuts = bounds[first : last + 1] - bounds[first]
            self.place[nodes[first:last]] = cuts[:-1]
            kernels.deal_choices(wave, entries, need, nodes[last - 1], self.place, lists)
            while len(cuts) > 1:
                state = (groups, self.parent, self.marks, need - 1, effort)
                cuts = cuts[kernels.sweep_lists(wave, lists, cuts, *state) :]
                if len(cuts) > 1:
                    yield Entries(*(part[cuts[0] : cuts[1]] for part in lists)), need - 1, effort
                    cuts = cuts[1:]
            first = last

    def memberships(self) -> np.ndarray:
        """The rows community, node, start and end."""
        root, rank, start, end = np.concatenate(self.spans, axis=1)
        kernels.find_roots(self.parent, root)
        spans = _merged(root, self.by_rank[rank], start, end)
        spans[0] = np.unique(spans[0], return_inverse=True)[1]
        return spans[:, stable_order(spans[0] * len(self.rank) + spans[1])]


def _wave(cliques: CliqueArrays, numbers: np.ndarray) -> Wave:
    return Wave(cliques.start, cliques.end, cliques.offsets, cliques.members, numbers)


def _merged(root: np.ndarray, node: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Merge the intervals of a node in a community, as if they were links between the two."""
    codes, roots = pd.factorize(root)
    links, _ = simplify(Links(start, end, (-1 - codes).astype(np.int32), node.astype(np.int32)))
    return np.stack([roots[-1 - links.u], links.v, links.start, links.end])


def _check_memory(cliques: int, members: int) -> None:
    """The next wave is twice what is carried into it, and it is held in parts and as a whole."""
    joining = f"joining the {cliques:,} cliques that exist at one time"
    check_memory(12 * members + 220 * cliques, joining, "try a smaller delta or a larger k")
