"""What both ways to find communities share: a union-find forest of cliques, and the frame."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import pandas as pd

from ...engine.sampling import Amounts
from ...engine.scratch import scratch
from ...kernels.cliques.communities import SPAN, Spans, find_roots
from ...links import Links, simplify, stable_order
from ...results.arrays import CliqueArrays
from ...stream import StreamArrays


class Joiner(ABC):
    """Joins cliques, given in order of start. Each tree of the forest `parent` is a community.

    A span is an interval during which a node is in a community.
    """

    member_work: ClassVar[int]
    """The cost of joining, per member of a clique, in the search's units of work."""

    patience: ClassVar[int]
    """The work after which this way is compared with the other, on a stream of few links."""

    def __init__(self, stream: StreamArrays, k: int) -> None:
        self.stream, self.k = stream, k
        self.parent = np.empty(0, np.int64)
        self._latest = np.zeros(len(stream.labels), np.int64)
        self._spans = [np.empty((4, 0), np.int64)]  # four rows: community, node, start and end

    @classmethod
    def cost(cls, amounts: Amounts) -> float:
        """Return the work of finding and joining these cliques."""
        return amounts.work + cls.member_work * amounts.members

    @abstractmethod
    def add(self, cliques: CliqueArrays) -> None:
        """Join these cliques, now or later."""

    def finish(self) -> np.ndarray:
        """Join the remaining cliques. Return all spans, with the stream's codes for the nodes."""
        return np.concatenate(self._spans, axis=1)

    def reserve(self, numbers: int) -> None:
        """Grow `parent` to at least `numbers` items."""
        if numbers > len(self.parent):
            self.parent = np.concatenate([self.parent, np.arange(len(self.parent), 2 * numbers)])

    def new_spans(self, cliques: CliqueArrays) -> Spans:
        """Return a buffer for the spans of these cliques."""
        return Spans(scratch.array("spans", len(cliques.members), SPAN, np.empty), self._latest)

    def keep(self, spans: Spans, count: int) -> None:
        """Merge and store the first `count` spans of the buffer."""
        self._spans.append(_merged(*(spans.rows[name][:count].copy() for name in SPAN.names or ())))

    def frame(self) -> pd.DataFrame:
        root, node, start, end = self.finish()
        find_roots(self.parent, root)
        spans = _merged(root, node, start, end)
        spans[0] = _numbered(*spans)
        labels, clock = self.stream.labels, self.stream.clock
        community, node, start, end = spans[:, stable_order(spans[0] * len(labels) + spans[1])]
        times = {"start": clock.decode(start), "end": clock.decode(end)}
        return pd.DataFrame({"community": community, "node": labels[node], **times})


def _merged(root: np.ndarray, node: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Merge each node's intervals in each community, as if they were links between the two."""
    codes, roots = pd.factorize(root)
    links, _ = simplify(Links(start, end, (-1 - codes).astype(np.int32), node.astype(np.int32)))
    return np.stack([roots[-1 - links.u], links.v, links.start, links.end])


def _numbered(root: np.ndarray, node: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the number of each row's community.

    Communities are ordered by start, then by first node, then by a checksum of their rows. So the
    numbers do not depend on the order in which the cliques were found.
    """
    codes, roots = pd.factorize(root)
    begins, first = np.full((2, len(roots)), np.iinfo(np.int64).max)
    checksum, hashed = np.zeros(len(roots), np.uint64), np.zeros(len(root), np.uint64)
    for column in (node, start, end):
        hashed = pd.util.hash_array(hashed + column.view(np.uint64))
    np.minimum.at(begins, codes, start)
    np.minimum.at(first, codes, node)
    np.add.at(checksum, codes, hashed)
    number = np.empty(len(roots), np.int64)
    number[np.lexsort((checksum, first, begins))] = np.arange(len(roots))
    return number[codes]
