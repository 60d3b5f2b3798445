"""Building the graph of a block run. Threads that need the same graph build it together."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..kernels import state
from ..kernels.graph import blocks, lists, owners, shortlists, sieves
from ..links import Links
from .query import Query
from .runs import BlockRun
from .scratch import scratch

Piece = Callable[[], None]

_FILL_SLOTS = 1 << 21  # slots per kernel call, between two checks for cancellation
_FILL_THREADS = 4  # each thread reads all the slots, so more threads would gain little

_NO_LISTS: tuple[Any, ...] = (
    *(np.empty(0, kind) for kind in (np.int32, np.uint32, state.ENTRY)),
    0,
    *(np.empty(0, kind) for kind in (state.EPOCH, state.RANGE, state.ENTRY)),
)


def _new_graph(links: Links, trim: int) -> state.Graph:
    """Return a graph of a block run's own links, in which every link has the role PAIR."""
    own = len(links.start)
    role, rank = np.zeros(own, np.uint8), np.empty(own, np.int64)
    return state.Graph(own, 0, *links, role, rank, trim, *_NO_LISTS)


def _new_small_blocks(blocks: int, slots: int, nodes: int) -> state.SmallBlocks:
    return state.SmallBlocks(
        blocks=np.empty(blocks, state.SMALL_BLOCK),
        links=np.empty(slots + 1, state.SMALL_LINK),
        code=np.empty(nodes, np.int32),
    )


def nothing_built() -> tuple[state.Graph, state.SmallBlocks]:
    """Return an empty graph and empty small blocks, without calling any kernel."""
    links = Links(*np.empty((2, 0), np.int64), *np.empty((2, 0), np.int32))
    return _new_graph(links.frozen(), 0), _new_small_blocks(0, 0, 0)


class Builder:
    """Builds a block run's graph in phases. The pieces of one phase may run in parallel."""

    def __init__(self, run: BlockRun, query: Query, threads: int, stopped: threading.Event) -> None:
        self.run = run
        self._query = query
        self._threads = threads  # how many threads are expected to help
        self._stopped = stopped
        self._changed = threading.Condition()
        self._phases_left, self._built = self._phases(), False
        self._pieces: deque[Piece] = deque()
        self._running = 0
        self._error: BaseException | None = None
        self._work: blocks.Filling
        self._number: np.ndarray  # each node's number in the lists
        self._graph: state.Graph
        self.small: state.SmallBlocks
        self.widest = 0  # the most nodes in a small block
        self._list_slots = self._lowest = self._hubs = 0

    def graph(self) -> state.Graph:
        """Help to build the graph if it is unfinished, and return it."""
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
        if not self._built:
            raise CancelledError  # another thread failed between phases, and raises the cause
        return self._graph

    def _next_piece(self) -> Piece | None:
        """Return the next piece, waiting for the previous phase to end. Return None at the end."""
        with self._changed:
            self._changed.wait_for(lambda: self._pieces or not self._running)
            if self._error:
                raise self._error
            while not self._pieces and (phase := next(self._phases_left, None)) is not None:
                self._pieces.extend(phase)
            if not self._pieces:
                return None
            self._running += 1
            return self._pieces.popleft()

    def raise_if_stopped(self) -> None:
        """Raise CancelledError if the search that this block run belongs to has stopped."""
        if self._stopped.is_set():
            raise CancelledError

    def _phases(self) -> Iterator[Iterable[Piece]]:
        yield [self._choose_links]
        if self._list_slots:
            yield [self._lay_out]
            yield self._fill_pieces()
            yield self._epoch_pieces()
            yield self._triangle_pieces()
            yield [self._assign_owners]
        self._built = True

    def _choose_links(self) -> None:
        """Build the small blocks, and fill the slots of the blocks that need lists."""
        run, query, tuning = self.run, self._query, self._query.tuning
        widest, has_lists = query.choices.small_nodes, query.needs_lists(run.nodes)
        most_nodes = min(2 * run.slots, len(run.loads) * run.nodes) + 1
        graph = _new_graph(run.own_links, query.trim)
        self.small = _new_small_blocks(len(run.loads), run.slots, most_nodes)
        work = self._work = blocks.Filling(
            cuts=run.cuts,
            alive=scratch.array("links", run.largest, np.uint32),
            signatures=scratch.array("signatures", tuning.signatures, np.uint64),
            rows=np.empty(sieves.ROW_WORDS * run.largest if has_lists else 0, np.uint64),
            seen=scratch.array("zeros", run.nodes, np.uint32),
            tally=scratch.array("tally", widest, np.uint32),
            marks=scratch.array("sample", 2 * widest, np.uint64),
            slots=np.empty(run.slots + 1, state.SLOT),
            codes=np.empty(most_nodes, np.uint32),
            degree=np.empty(most_nodes, np.uint32),
            role=graph.role,
            rank=graph.rank,
        )
        work.alive[: len(run.carried)] = run.carried
        self._list_slots, nodes, self.widest = blocks.fill_slots(
            run.links, (work, self.small), query.choices, query.trim, len(run.carried)
        )
        self._graph = graph._replace(nodes=nodes)

    def _lay_out(self) -> None:
        """Number the nodes by degree, and allocate their lists."""
        self.raise_if_stopped()
        nodes, long_list = self._graph.nodes, self._query.tuning.long_list
        degree, self._number = self._work.degree[:nodes], np.empty(nodes, np.uint32)
        code, offsets = np.empty(nodes, np.int32), np.empty(nodes + 1, np.uint32)
        tally = np.zeros(max(int(degree.max()), long_list) + 1, np.uint32)
        lists.lay_out(self._work.codes, degree, tally, self._number, code, offsets)

        def first_with(links: int) -> int:
            """Return the first node of at least this degree. `tally` now holds running totals."""
            return int(tally[links - 1]) if links <= len(tally) else nodes

        # A node of a triangle has two links, and one of a larger clique has more.
        self._lowest = first_with(max(2, self._query.min_size - 1))
        first_long = first_with(long_list + 1)
        self._hubs = nodes - first_with(shortlists.HUB_LISTS * long_list)
        long_entries = 2 * self._list_slots - int(offsets[first_long])
        self._graph = self._graph._replace(
            code=code,
            offsets=offsets,
            entries=np.empty(2 * self._list_slots + lists.COPIES * long_entries + 1, state.ENTRY),
            first_long=first_long,
            epochs=np.empty(2 * (long_entries // long_list), state.EPOCH),
            epochs_of=np.empty(nodes - first_long, state.RANGE),
            thirds=np.empty(owners.THIRDS * 2 * self._list_slots, state.ENTRY),
        )

    def _fill_pieces(self) -> Iterator[Piece]:
        slots, number, free = self._work.slots[: self._list_slots], self._number, self._work.degree
        del self._work, self._number
        end, trim, entries = self.run.links.end, self._query.trim, self._graph.entries

        def fill(low: int, high: int) -> None:
            sides = np.empty(lists.SIDES, state.SLOT)
            for first in range(0, len(slots), _FILL_SLOTS):
                self.raise_if_stopped()
                some = slots[first : first + _FILL_SLOTS]
                arrays = some, end, number, free, entries, sides
                lists.fill_lists(arrays, len(some), trim, low, high)

        threads = min(self._threads, _FILL_THREADS)
        shares = [thread * lists.SHARES // threads for thread in range(threads + 1)]
        return (partial(fill, low, high) for low, high in pairwise(shares))

    def _over_nodes(self, kernel: Callable[[int, int, int], int], first: int) -> Iterator[Piece]:
        """Return pieces that call `kernel` on the nodes from `first` on, highest degree first."""

        def piece(low: int, high: int) -> None:
            while low < high:
                self.raise_if_stopped()
                low = kernel(low, high, self._query.tuning.most_work)

        offsets = self._graph.offsets
        cuts = [first, len(offsets) - 1]
        if self._threads > 1:
            shares = np.linspace(offsets[first], offsets[-1], 32 * self._threads, dtype=np.uint32)
            cuts = np.searchsorted(offsets, shares).tolist()
        return (partial(piece, low, high) for low, high in reversed(list(pairwise(cuts))))

    def _epoch_pieces(self) -> Iterator[Piece]:
        cut = partial(lists.cut_epochs, self._graph, self._query.tuning.long_list)
        return self._over_nodes(cut, self._graph.first_long)

    def _triangle_pieces(self) -> Iterator[Piece]:
        graph, published = self._graph, self._query.method != "auto"

        def find(low: int, high: int, budget: int) -> int:
            mark = scratch.array("marks", len(graph.code), np.uint32)
            arrays = graph, mark, np.zeros(self._hubs, state.SHORTLIST)
            return owners.find_triangles(arrays, self._lowest, published, low, high, budget)

        return self._over_nodes(find, self._lowest)

    def _assign_owners(self) -> None:
        zeros = scratch.array("zeros", len(self._graph.code), np.uint32)
        leads = scratch.array("links", self._graph.links, np.uint32)
        link_by_link = self._query.link_by_link or self._query.method != "auto"
        owners.assign_owners((self._graph, zeros, leads), link_by_link)
