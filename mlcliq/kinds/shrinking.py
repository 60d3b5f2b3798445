"""The last step of Boekhout and Takes's convention for delta-cliques.

Each clique shrinks to the interval from its first contact to its last. A clique that then lies
within a larger clique is dropped.
"""

from collections.abc import Iterator

import numpy as np

from ..kernels.cliques.boekhout_convention import Around, Pairs, shrink_cliques
from ..kernels.cliques.intervals import point_to_longer
from ..links import Links, stable_order
from ..results.arrays import CliqueArrays, pieces

PIECE = 1 << 14  # the members in one kernel call; Ctrl-C is noticed between calls


class Shrinker:
    """Shrinks cliques to their contacts.

    `contacts` are sorted by pair and then by time, `links` are the simple links made from them, and
    `window` is the length of a contact in ticks.
    """

    def __init__(self, contacts: Links, links: Links, nodes: int, window: int) -> None:
        self._window = window
        self._instants = np.unique(contacts.start)
        self._pairs = _pairs(contacts, links, nodes)
        self._around = _around(links, nodes)

    def first_contacts(self, start: np.ndarray) -> np.ndarray:
        """Return, for each clique start, the earliest time of any contact in its first window."""
        return self._instants[self._instants.searchsorted(start - self._window)]

    def shrunk(self, cliques: CliqueArrays) -> Iterator[CliqueArrays]:
        """Yield the shrunk cliques that are kept, a piece at a time."""
        for piece in pieces([cliques], PIECE):
            first = self.first_contacts(piece.start)
            last = self._instants[self._instants.searchsorted(piece.end, "right") - 1]
            kept = np.empty(len(piece), bool)
            nodes = (piece.offsets, piece.members)
            shrink_cliques(self._pairs, self._around, *nodes, self._window, first, last, kept)
            yield piece.with_arrays(first, last, *nodes).where(kept)


def _bounds(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the CSR offsets of `keys` in `sorted_keys`."""
    return np.append(sorted_keys.searchsorted(keys), len(sorted_keys))


def _pairs(contacts: Links, links: Links, nodes: int) -> Pairs:
    """Index the contacts and the links by pair."""
    of_contact, of_link = pair_keys(contacts, nodes), pair_keys(links, nodes)
    order = stable_order(of_link)
    keys = of_contact[np.flatnonzero(np.diff(of_contact, prepend=-1))]
    return Pairs(
        _bounds(keys // nodes, np.arange(nodes)),
        keys % nodes,
        _bounds(of_contact, keys),
        contacts.start,
        _bounds(of_link[order], keys),
        links.start[order],
        links.end[order],
    )


def _around(links: Links, nodes: int) -> Around:
    """Index the links by node."""
    ends = np.column_stack([links.u, links.v]).ravel().astype(np.int64)
    order = stable_order(ends)
    end, outlasting = links.end[order // 2], np.empty(len(order), np.int64)
    point_to_longer(np.array([0, len(end)]), end, outlasting)
    bounds = _bounds(ends[order], np.arange(nodes))
    return Around(bounds, ends[order ^ 1], links.start[order // 2], end, outlasting)


def pair_keys(links: Links, nodes: int) -> np.ndarray:
    """Return an integer key for each link's pair. The keys sort by u and then by v."""
    return links.u * np.int64(nodes) + links.v
