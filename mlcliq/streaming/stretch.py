"""A stretch of one pass, and its time-reversed mirror, which is what the engine searches.

The engine finds each clique at its start, but one pass does not yet know the clique's end then. A
maximal clique ends when one of its links does, and by then the starts of all its links are known.
Reversing time turns that end into a start. The engine then searches from the links that are over,
and carries the links that are still alive.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels.graph.mirror import find_stragglers, largest_degree, mirror_links
from ..links import Links, instant_offsets, stable_order
from ..times import Clock


class Stretch(NamedTuple):
    """Simple links in order of start, with codes into `ids` for their nodes.

    For a link that is still alive, `end` is a lower bound, since later rows may extend the link.
    """

    links: Links
    alive: int  # how many links are still alive; they have the latest ends
    ids: np.ndarray
    labels_of: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # as `NodeIds.labels`
    clock: Clock
    half_open: bool
    rows: Callable[[], str]  # describes its range of input rows, for a message

    @property
    def own(self) -> int:
        """The number of links that are over."""
        return len(self.links.start) - self.alive


class Mirror(NamedTuple):
    """A stretch with `-end` for start and `-start` for end, sorted so that live links come
    first."""

    stretch: Stretch
    links: Links
    instants: np.ndarray
    labels: np.ndarray | None  # if not None, the node codes index these instead of `stretch.ids`
    max_degree: int  # the largest value over all stretches is the stream's maximum degree

    @classmethod
    def of(cls, stretch: Stretch, labelled: bool) -> "Mirror":
        forward, labels = stretch.links.frozen(), None
        links, degrees = _mirrored(forward), np.zeros(len(stretch.ids), np.int32)
        degree = largest_degree(tuple(forward), tuple(links), int(stretch.half_open), degrees)
        if labelled:
            labels, code = stretch.labels_of(stretch.ids)
            links = links._replace(u=code.take(links.u), v=code.take(links.v))
        return cls(stretch, links.frozen(), instant_offsets(links.start), labels, int(degree))

    @property
    def nodes(self) -> int:
        return len(self.stretch.ids if self.labels is None else self.labels)


def _mirrored(links: Links) -> Links:
    steady, stragglers = np.empty((2, len(links.end)), np.int32)
    found = find_stragglers(links.end, steady, stragglers)
    stragglers = stragglers[stable_order(-links.end[stragglers[:found]])]
    out = Links(*map(np.empty_like, links))
    mirror_links(tuple(links), steady[: len(steady) - found], stragglers, tuple(out))
    return out
