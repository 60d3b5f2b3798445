"""Finding communities from the maximal cliques.

The k-cliques within one maximal clique are all in one community, and every k-clique lies in a
maximal clique with the same interval. So it is enough to join the maximal cliques of k nodes or
more that share k - 1 nodes and overlap in time. No subset of k nodes is ever listed.
"""

from collections.abc import Iterator

import numpy as np

from ...kernels.cliques import communities as kernels
from ...kernels.cliques.communities import Entries, Groups, Wave
from ...links import stable_order
from ...results.arrays import CliqueArrays, concatenate, pieces
from ...stream import StreamArrays
from ...system.space import check_memory
from .joiner import Joiner

WAVE = 1 << 19  # the fewest members in a wave, a batch of cliques that are joined together
EFFORT = 8  # how often the kernel may read each tail, on average, before a list is split


class ByMaximal(Joiner):
    """Joins the cliques a wave at a time, and keeps those that can still overlap a later clique."""

    member_work = 50
    patience = 400_000_000

    def __init__(self, stream: StreamArrays, k: int) -> None:
        super().__init__(stream, k)
        nodes = len(stream.labels)
        _, _, u, v = stream.links
        # Cliques are indexed by their first nodes, so hubs are ranked last to keep their lists
        # short.
        self.by_rank = stable_order(np.bincount(u, None, nodes) + np.bincount(v, None, nodes))
        self.rank = np.empty(nodes, np.int32)
        self.rank[self.by_rank] = np.arange(nodes)
        self.marks = np.full(nodes, -1, np.int64)
        self.counts, self.next_index, self.found = np.zeros((3, nodes), np.int64)
        self.count = 0
        self.own: list[CliqueArrays] = []  # the next wave's new cliques, with ranks as members
        self.carried: list[CliqueArrays] = []
        self.carried_numbers = np.empty(0, np.int64)
        self.own_members = self.carried_members = 0

    def add(self, cliques: CliqueArrays) -> None:
        for piece in pieces([cliques], WAVE):
            columns = (piece.start, piece.end, piece.offsets)
            ranks = piece.with_arrays(*columns, self.rank[piece.members]).sorted_members()
            self.own.append(piece.with_arrays(*columns, ranks))
            self.own_members += len(ranks)
            if self.own_members >= max(WAVE, self.carried_members):
                self._add_wave()
                _check_memory(len(self.carried_numbers), self.carried_members)

    def finish(self) -> np.ndarray:
        if self.own:
            self._add_wave()
        spans = super().finish()
        spans[1] = self.by_rank[spans[1]]
        return spans

    def _add_wave(self) -> None:
        own, first = self.own, self.count
        self.count += sum(map(len, own))
        self.reserve(self.count)
        parts = [*self.carried, *own]
        numbers = np.concatenate([self.carried_numbers, np.arange(first, self.count)])
        wave = _wave(concatenate(parts), numbers)
        self._join(wave)

        for piece in own:
            part, spans = _wave(piece, np.arange(first, first + len(piece))), self.new_spans(piece)
            self.keep(spans, kernels.list_spans((part, self.parent, spans)))
            first += len(piece)
        now = wave.start[-1]
        self.carried_numbers = numbers[wave.end > now]
        del wave
        kept = (part.where(part.end > now) for part in parts)
        self.own, self.carried = [], [part for part in kept if len(part)]
        self.own_members, self.carried_members = 0, sum(len(part.members) for part in self.carried)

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
        """Join the entries whose tails share `need` nodes. This consumes the tails.

        An entry is a clique, and its tail is the members after those that all entries have in
        common. Each pair to be joined meets in the list of its first shared node. The kernel
        handles a list quickly if few communities meet in it. A list on which the kernel gives up is
        yielded, so that the caller splits it in the same way.
        """
        found = kernels.count_choices(wave, entries, need, self.counts, self.found)
        nodes = np.sort(self.found[:found])
        bounds = np.concatenate([[0], self.counts[nodes].cumsum()])
        self.counts[nodes] = 0
        # Splitting copies each clique into several lists. The effort is multiplied by that number
        # of copies, which keeps large cliques from being split into all their subsets.
        copies = int(bounds[-1]) // len(entries.clique)
        effort = EFFORT if effort is None else min(effort * copies, 1 << 24)
        groups = Groups(*np.empty((4, np.diff(bounds).max()), np.int64))
        room = min(bounds[-1], max(WAVE, 2 * len(entries.clique)))
        lists = Entries(np.empty(room, np.int32), np.empty(room, np.int64))
        first = 0
        while first < found:  # as many lists at a time as there is room for
            last = int(bounds.searchsorted(bounds[first] + room, "right")) - 1
            cuts = bounds[first : last + 1] - bounds[first]
            self.next_index[nodes[first:last]] = cuts[:-1]
            kernels.deal_choices(wave, entries, need, nodes[last - 1], self.next_index, lists)
            while len(cuts) > 1:
                state = (groups, self.parent, self.marks, need - 1, effort)
                cuts = cuts[kernels.scan_lists(wave, lists, cuts, *state) :]
                if len(cuts) > 1:
                    yield Entries(*(part[cuts[0] : cuts[1]] for part in lists)), need - 1, effort
                    cuts = cuts[1:]
            first = last


def _wave(cliques: CliqueArrays, numbers: np.ndarray) -> Wave:
    return Wave(cliques.start, cliques.end, cliques.offsets, cliques.members, numbers)


def _check_memory(cliques: int, members: int) -> None:
    """Raise MemoryError unless the next wave fits, given the cliques that are carried into it.

    The wave is twice as large as what it carries, and is held both in pieces and concatenated.
    """
    joining = f"joining the {cliques:,} cliques that exist at one time"
    check_memory(12 * members + 220 * cliques, joining, "try a smaller delta or a larger k")
