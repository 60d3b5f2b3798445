"""A stretch of a pass, and its mirror image, which is what the engine searches.

A maximal clique ends when one of its links does, and by then the starts of all its links are
known. With time reversed that is a clique's start, by which the engine finds it. The links that
have ended in the stretch are then its own, and those that are still alive are carried.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels.graph.links import max_degree
from ..links import STRETCH, Links, instant_offsets, stable_order
from ..times import Clock


class Stretch(NamedTuple):
    """Simple links in order of start, with codes into `ids`. The end of one that is still alive is
    the least that it can have."""

    links: Links
    alive: int  # how many are; they have the latest ends
    ids: np.ndarray
    labels_of: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # as `NodeIds.labels`
    clock: Clock
    half_open: bool
    rows: Callable[[], str]  # names its rows, for a message

    @property
    def own(self) -> int:
        """How many links are over."""
        return len(self.links.start) - self.alive


class Mirror(NamedTuple):
    """A stretch with `-end` for start and `-start` for end, sorted again: those alive come first."""

    stretch: Stretch
    links: Links
    instants: np.ndarray
    labels: np.ndarray | None  # if it has them, the codes are into these

    @classmethod
    def of(cls, stretch: Stretch, labelled: bool) -> "Mirror":
        start, end, u, v = stretch.links
        order = stable_order(start_here := -end)
        start, end, u, v = (column.take(order) for column in (start_here, start, u, v))
        labels = None
        if labelled:
            labels, code = stretch.labels_of(stretch.ids)
            u, v = code.take(u), code.take(v)
        links = Links(start, np.negative(end, out=end), u, v).frozen()
        return cls(stretch, links, instant_offsets(start), labels)

    @property
    def nodes(self) -> int:
        return len(self.stretch.ids if self.labels is None else self.labels)

    def max_degree(self) -> int:
        """No more than the stream's, which some stretch has."""
        return int(max_degree(*self.links, self.nodes, int(self.stretch.half_open), STRETCH))
