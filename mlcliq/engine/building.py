"""Building the graph of a run. Threads that need the same run build it together."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import pairwise

import numpy as np

from ..kernels import state
from ..kernels.graph import blocks, lists, owners
from .query import Query
from .runs import Run
from .scratch import scratch

Piece = Callable[[], None]

_FILL_SLOTS = 1 << 21  # in one call, between two looks at whether to stop
_FILL_HANDS = 4  # each reads all the slots, so more would gain little


class Builder:
    """Builds a run's graph in phases. The pieces of one phase may run at the same time."""

    def __init__(self, run: Run, query: Query, hands: int, stopped: threading.Event) -> None:
        self.run = run
        self._query = query
        self._hands = hands  # how many threads are expected to help
        self._stopped = stopped
        self._changed = threading.Condition()
        self._phase = 0
        self._pieces: deque[Piece] = deque()
        self._running = 0
        self._error: BaseException | None = None
        self._graph: state.Graph
        self._loose: tuple[np.ndarray, np.ndarray, np.ndarray]  # between two phases
        self._lowest = 0

    def graph(self) -> state.Graph:
        """The graph, once this thread has helped to finish it."""
        while piece := self._next_piece():
            try:
                piece()
            except BaseException as error:
                self._error = error
                raise
            finally:
                with self._changed:
                    self._running -= 1
                    self._changed.notify_all()
        return self._graph

    def _next_piece(self) -> Piece | None:
        phases = (self._numbering, self._filling, self._epochs, self._triangles, self._owning)
        with self._changed:
            self._changed.wait_for(lambda: self._pieces or not self._running)
            if self._error:
                raise self._error
            while not self._pieces and self._phase < len(phases):
                self._pieces.extend(phases[self._phase]())
                self._phase += 1
            if not self._pieces:
                return None
            self._running += 1
            return self._pieces.popleft()

    def _go_on(self) -> None:
        if self._stopped.is_set():
            raise CancelledError

    def _numbering(self) -> Iterator[Piece]:
        yield self._number

    def _number(self) -> None:
        run, trim, tuning = self.run, self._query.trim, self._query.tuning
        links, first, last = run.links.frozen(), run.cuts[0], run.cuts[-1]
        most_nodes = min(2 * run.slots, len(run.loads) * run.nodes) + 1
        choices = tuning.choices
        if self._query.method != "auto":
            choices = choices._replace(small_nodes=0)
        slots = np.empty(run.slots + 1, state.SLOT)
        codes, degree = np.empty((2, most_nodes), np.uint32)
        role, rank = np.zeros(last - first, np.uint8), np.full(last - first, -1, np.int64)
        work = blocks.Filling(
            cuts=run.cuts,
            alive=scratch.array("links", run.largest, np.uint32),
            signatures=scratch.array("signatures", tuning.signatures, np.uint64),
            seen=scratch.array("zeros", run.nodes, np.uint32),
            tally=scratch.array("tally", tuning.small_nodes, np.uint32),
            slots=slots,
            codes=codes,
            degree=degree,
            role=role,
            rank=rank,
        )
        work.alive[: len(run.carried)] = run.carried
        self.small = state.SmallBlocks(
            blocks=np.empty(len(run.loads), state.SMALL_BLOCK),
            links=np.empty(run.slots + 1, state.SMALL_LINK),
            code=np.empty(most_nodes, np.int32),
        )
        self.small.links[0] = blocks.NEVER, 0, 0, state.CARRIED
        filled, nodes, self.widest = blocks.fill_slots(
            tuple(links), (work, self.small), choices, trim, len(run.carried)
        )
        self._go_on()

        degree, number = degree[:nodes], np.empty(nodes, np.uint32)
        code, offsets = np.empty(nodes, np.int32), np.empty(nodes + 1, np.uint32)
        tally = np.zeros(max(int(degree.max(initial=0)), tuning.long_list) + 1, np.uint32)
        lists.lay_out(codes, degree, tally, number, code, offsets)
        self._loose = slots[:filled], number, degree

        def first_with(links: int) -> int:
            """The first node of at least that degree: `tally` ends as running totals."""
            return int(tally[links - 1]) if links <= len(tally) else nodes

        # A node of a triangle has two links, and one of a larger clique has more.
        self._lowest = first_with(max(2, self._query.min_size - 1))
        first_long = first_with(tuning.long_list + 1)
        long_entries = 2 * filled - int(offsets[first_long])
        self._graph = state.Graph(
            int(last - first),
            nodes,
            *links.take(slice(first, last)),
            role=role,
            rank=rank,
            trim=trim,
            code=code,
            offsets=offsets,
            entries=np.empty(2 * filled + lists.COPIES * long_entries + 1, state.ENTRY),
            first_long=first_long,
            epochs=np.empty(2 * (long_entries // tuning.long_list), state.EPOCH),
            epochs_of=np.empty(nodes - first_long, state.RANGE),
            thirds=np.empty(owners.THIRDS * 2 * filled, state.ENTRY),
        )

    def _filling(self) -> Iterator[Piece]:
        slots, number, free = self._loose
        del self._loose
        end, trim, entries = self.run.links.frozen().end, self._query.trim, self._graph.entries

        def fill(low: int, high: int) -> None:
            for first in range(0, len(slots), _FILL_SLOTS):
                self._go_on()
                some = slots[first : first + _FILL_SLOTS]
                lists.fill_lists(some, end, trim, number, free, entries, low, high)

        hands = min(self._hands, _FILL_HANDS)
        shares = [hand * lists.SHARES // hands for hand in range(hands + 1)]
        return (partial(fill, low, high) for low, high in pairwise(shares))

    def _over_nodes(self, kernel: Callable[[int, int, int], int], first: int) -> Iterator[Piece]:
        """Pieces that call `kernel` on the nodes from `first`, those of high degree soonest."""

        def piece(low: int, high: int) -> None:
            while low < high:
                self._go_on()
                low = kernel(low, high, self._query.tuning.most_work)

        offsets = self._graph.offsets
        cuts = [first, len(offsets) - 1]
        if self._hands > 1:
            shares = np.linspace(offsets[first], offsets[-1], 32 * self._hands, dtype=np.uint32)
            cuts = np.searchsorted(offsets, shares).tolist()
        return (partial(piece, low, high) for low, high in reversed(list(pairwise(cuts))))

    def _epochs(self) -> Iterator[Piece]:
        cut = partial(lists.cut_epochs, self._graph, self._query.tuning.long_list)
        return self._over_nodes(cut, self._graph.first_long)

    def _triangles(self) -> Iterator[Piece]:
        graph, published = self._graph, self._query.method != "auto"

        def find(low: int, high: int, budget: int) -> int:
            mark = scratch.array("marks", len(graph.code), np.uint32)
            return owners.find_triangles((graph, mark), self._lowest, published, low, high, budget)

        return self._over_nodes(find, self._lowest)

    def _owning(self) -> Iterator[Piece]:
        yield self._assign

    def _assign(self) -> None:
        zeros = scratch.array("zeros", len(self._graph.code), np.uint32)
        leads = scratch.array("links", self._graph.links, np.uint32)
        owners.assign_owners((self._graph, zeros, leads), self._query.method != "auto")
