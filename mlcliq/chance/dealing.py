"""The null models that keep all times, and change who is linked at them."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.graph.shuffles import swap_partners
from ..links import Links, recode, stable_order
from ..queries.nodes import find_nodes
from ..queries.periods import Periods
from ..reading.linking import kept_stays, links_of_kept_visits
from ..stream import LinkStream, StreamArrays, with_arrays
from ..system.notices import doubt, option
from .model import Model
from .timelines import Dealer, PairTimelines

_ROUNDS = 10  # in each round of rewiring, every pair tries to swap a node with another pair
_FEW_REPEATS = 0.9  # a warning is given if merging leaves fewer stays per visit than this
_AT_ONCE = 1 << 21  # swaps per kernel call; Ctrl-C is noticed between calls


class _NewPairs(Model):
    """Base of the models that reassign each pair timeline to another pair of nodes."""

    splits_groups = True

    def __init__(self, stream: LinkStream, within: Any) -> None:
        super().__init__(stream)
        pieces = self._pieces(within)
        timelines = PairTimelines.of(pieces, len(stream.labels))
        self._times, self._timeline = pieces.links[:2], timelines.of_each_piece()
        self._u, self._v, self._period = timelines.u, timelines.v, timelines.period
        self._may_touch = pieces.may_touch

    @abstractmethod
    def _pairs(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return the new nodes of each pair timeline, with u < v."""

    def draw(self, random: np.random.Generator) -> LinkStream:
        start, end = map(np.copy, self._times)
        u, v = (side.take(self._timeline) for side in self._pairs(random))
        return self._stream_of(Links(start, end, u, v), merge=self._may_touch)


class Swap(_NewPairs):
    """Permutes the pair timelines of each period among the pairs that have a link in it."""

    def __init__(self, stream: LinkStream, within: Any) -> None:
        super().__init__(stream, within)
        self._dealer = Dealer(self._period)

    def _pairs(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        dealt = self._dealer.deal(random)
        return self._u[dealt], self._v[dealt]


class Rewire(_NewPairs):
    """Swaps partners between the pairs of each period, without creating a duplicate pair."""

    def _pairs(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        u, v, period, count = self._u.copy(), self._v.copy(), self._period.copy(), len(self._u)
        table = np.full(2 << count.bit_length(), -1, np.int32), np.empty(count, np.int32)
        by_period, sizes = stable_order(period), np.bincount(period)
        begins, hashed = np.cumsum(sizes) - sizes, 0
        for first in [*range(0, count, _AT_ONCE)] * _ROUNDS:
            periods = period[first : first + _AT_ONCE]
            others = by_period[begins[periods] + random.integers(sizes[periods])]
            sides = random.integers(4, size=len(periods))
            swap_partners((u, v, period, *table), hashed, first, others, sides)
            hashed = count
        return np.minimum(u, v), np.maximum(u, v)


class Nodes(Model):
    """Permutes the labels among the nodes that have a link in each period."""

    def __init__(self, stream: LinkStream, within: Any) -> None:
        super().__init__(stream)
        pieces, nodes = self._pieces(within), max(1, len(stream.labels))
        sides = np.concatenate([pieces.period * nodes + side for side in pieces.links[2:]])
        slots, slot = np.unique(sides, return_inverse=True)  # a slot is a node in one period
        self._times, self._slots = pieces.links[:2], np.split(slot, 2)
        self._node, self._dealer = (slots % nodes).astype(np.int32), Dealer(slots // nodes)
        # With periods, a node's label could change in mid-visit, so the draw keeps no visits.
        self._visits = self._arrays.visits if within is None else None
        if self._visits:
            self._visitor = find_nodes(self._visits.nodes, stream.labels)

    def draw(self, random: np.random.Generator) -> LinkStream:
        name = self._node[self._dealer.deal(random)]
        if visits := self._visits:
            visitor = np.arange(len(visits.nodes), dtype=np.int32)
            visitor[self._visitor[self._node]] = self._visitor[name]
            visits = visits._replace(rows=visits.rows._replace(u=visitor[visits.rows.u])).frozen()
        (start, end), (u, v) = self._times, self._slots
        links = Links(start.copy(), end.copy(), name[u], name[v])
        return self._stream_of(links, merge=True, visits=visits, located=self._arrays.located)


class Visitors(Model):
    """Permutes the nodes among the visits.

    No visit is cut. Two visits can exchange their nodes only if they begin in the same period and
    end in the same period.
    """

    def __init__(self, stream: LinkStream, within: Any) -> None:
        super().__init__(stream)
        if (visits := self._arrays.visits) is None:
            raise InputError(
                "the model 'visitors' needs a stream that was read from visits, as with "
                f"{option('columns', 't,node,place')}, and this stream has no visits"
            )
        group = np.zeros(len(visits.rows.u), np.int64)
        if within is not None:
            periods = Periods(visits.timed(stream.half_open), within, "within")
            met = periods.met(visits.rows.start, visits.rows.end - 1)
            first, last = (np.unique(numbers, return_inverse=True)[1] for numbers in met)
            group = first * len(group) + last
        self._visits, self._dealer = visits, Dealer(group)
        self._is_label = np.zeros(len(visits.nodes), bool)
        self._is_label[find_nodes(visits.nodes, stream.labels)] = True

    def draw(self, random: np.random.Generator) -> LinkStream:
        rows, old = self._visits.rows, self._arrays
        visits = self._visits._replace(rows=rows._replace(u=rows.u[self._dealer.deal(random)]))
        links = links_of_kept_visits(visits, old.half_open)
        is_label = self._is_label.copy()
        # A visitor who met nobody in the data may meet someone now.
        is_label[links.u] = is_label[links.v] = True
        code = np.cumsum(is_label) - 1
        for side in links[2:]:
            recode(side, code)
        labels = visits.nodes[is_label]
        new = StreamArrays.of(links, labels, visits.clock, old.half_open, old.delta, is_draw=True)
        return with_arrays(self._stream, replace(new, visits=visits.frozen()))

    def check(self, draw: LinkStream) -> None:
        visits = len(self._visits.rows.u)
        stays = len(kept_stays(self._visits).u)
        if stays < _FEW_REPEATS * visits:
            doubt(
                f"these {visits:,} visits are only {stays:,} stays, since a node is often seen "
                "again while it is still there. The model 'visitors' gives each visit a random "
                "node, so in a draw one node becomes a crowd: first merge each node's repeated "
                "visits, as the manual shows under 'Repeated sightings'"
            )
