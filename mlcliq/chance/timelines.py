"""The units that null models shuffle: links cut at period boundaries, and grouped by pair."""

from typing import NamedTuple

import numpy as np

from ..links import Links, run_starts, stable_order
from ..queries.periods import Periods


class Pieces(NamedTuple):
    """Links that each lie within one period, in order of start."""

    links: Links
    period: np.ndarray  # counted from 0, among the periods that have a link
    original: np.ndarray  # a mask of the pieces that start where their link did
    may_touch: bool  # whether pieces of two periods may touch at the boundary

    @classmethod
    def of(cls, links: Links, periods: Periods | None) -> "Pieces":
        if periods is None:
            return cls(links, np.zeros(len(links.u), np.int64), np.ones(len(links.u), bool), False)
        pieces, numbers, original = periods.cut(links)
        begins = np.flatnonzero(run_starts(numbers))
        period = np.repeat(np.arange(len(begins)), np.diff(begins, append=len(numbers)))
        last_ends = np.maximum.reduceat(pieces.end, begins)
        may_touch = bool((last_ends[:-1] >= pieces.start[begins[1:]]).any())
        return cls(pieces, period, original, may_touch)


class PairTimelines(NamedTuple):
    """The pieces, grouped into pair timelines: the links of one pair within one period.

    `u`, `v` and `period` have one item for each pair timeline.
    """

    order: np.ndarray  # indices of the pieces, sorted by pair timeline and then by start
    offsets: np.ndarray  # into `order`
    u: np.ndarray
    v: np.ndarray
    period: np.ndarray

    @classmethod
    def of(cls, pieces: Pieces, nodes: int) -> "PairTimelines":
        pair = pieces.links.u * np.int64(nodes) + pieces.links.v
        order = stable_order(pair)
        begins = np.flatnonzero(
            run_starts(pair.take(order)) | run_starts(pieces.period.take(order))
        )
        first = order[begins]
        u, v = pieces.links.u[first], pieces.links.v[first]
        return cls(order, np.append(begins, len(order)), u, v, pieces.period[first])

    def of_each_piece(self) -> np.ndarray:
        """Return the index of each piece's pair timeline."""
        timeline = np.empty(len(self.order), np.intp)
        timeline[self.order] = np.repeat(np.arange(len(self.u)), np.diff(self.offsets))
        return timeline


class Dealer:
    """Makes random permutations in which each item stays within its group."""

    def __init__(self, group: np.ndarray) -> None:
        self._group, self._seats = group, stable_order(group)

    def deal(self, random: np.random.Generator) -> np.ndarray:
        mixed = random.permutation(len(self._group))
        dealt = np.empty_like(mixed)
        dealt[self._seats] = mixed[stable_order(self._group[mixed])]
        return dealt
