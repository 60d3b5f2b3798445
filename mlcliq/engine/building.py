"""Building the graph of a run. Threads that need the same run build it together."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import pairwise

import numpy as np

from ..kernels import blocks, owners, state
from .query import Query
from .runs import Run
from .scratch import scratch

Piece = Callable[[], None]

_FILL_SLOTS = 1 << 21  # in one call, between two looks at whether to stop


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
        run, trim, long_list = self.run, self._query.trim, self._query.tuning.long_list
        links, size, own = run.links.frozen(), run.slots, run.last - run.first
        most_nodes = min(2 * size, len(run.loads) * run.nodes) + 1
        slots = np.empty(size + 1, state.SLOT)
        code, offsets = np.empty(most_nodes, np.int32), np.empty(most_nodes, np.uint32)
        local = scratch.array("numbers", run.nodes, np.uint32)
        nodes, long_entries = blocks.number_nodes(
            *links, trim, run.cuts, run.carried, local, slots, code, offsets, long_list
        )
        self._go_on()
        self._graph = state.Graph(
            start=links.start,
            end=links.end,
            first=int(run.cuts[0]),
            last=int(run.cuts[-1]),
            trim=trim,
            long_list=long_list,
            slots=slots[:size],
            code=code[:nodes],
            offsets=offsets,
            entries=np.empty(2 * size + 2 * long_entries, state.ENTRY),
            epochs=np.empty(2 * (long_entries // long_list), state.EPOCH),
            epochs_of=np.empty(nodes, state.RANGE),
            role=np.empty(own, np.uint8),
            rank=np.empty(own, np.int64),
        )
        blocks.lay_out(self._graph)

    def _node_ranges(self, parts: int) -> Iterator[tuple[int, int]]:
        """The nodes in `parts` ranges with about as many entries each."""
        nodes = len(self._graph.code)
        offsets = self._graph.offsets[: nodes + 1]
        shares = (np.arange(1, parts) * int(offsets[-1]) // parts).astype(np.uint32)
        return pairwise([0, *np.searchsorted(offsets, shares).tolist(), nodes])

    def _filling(self) -> Iterator[Piece]:
        return (partial(self._fill, *nodes) for nodes in self._node_ranges(self._hands))

    def _fill(self, low: int, high: int) -> None:
        graph = self._graph
        own = graph.last - graph.first
        for first, last in ((0, own), (own, len(graph.slots))):  # latest first
            for stop in range(last, first, -_FILL_SLOTS):
                self._go_on()
                blocks.fill_lists(graph, low, high, max(first, stop - _FILL_SLOTS), stop)

    def _over_nodes(self, kernel: Callable[[int, int, int], int]) -> Iterator[Piece]:
        def piece(low: int, high: int) -> None:
            while low < high:
                self._go_on()
                low = kernel(low, high, self._query.tuning.most_work)

        parts = 1 if self._hands == 1 else 16 * self._hands
        return (partial(piece, *nodes) for nodes in self._node_ranges(parts))

    def _epochs(self) -> Iterator[Piece]:
        return self._over_nodes(partial(blocks.cut_epochs, self._graph))

    def _triangles(self) -> Iterator[Piece]:
        def find(low: int, high: int, budget: int) -> int:
            mark = scratch.array("marks", len(self._graph.code), np.uint32)
            min_degree = max(2, self._query.min_size - 1)
            return owners.find_triangles(self._graph, low, high, budget, mark, min_degree)

        return self._over_nodes(find)

    def _owning(self) -> Iterator[Piece]:
        yield self._assign

    def _assign(self) -> None:
        zeros = scratch.array("zeros", len(self._graph.code), np.uint32)
        owners.assign_owners(self._graph, zeros, self._query.method != "auto")
