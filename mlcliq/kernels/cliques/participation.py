"""Totals over cliques: each node's time in cliques and its fellow members, and each clique's
members by attribute."""

import numpy as np

from ..graph.keys import pair_of
from ..jit import kernel
from ..machine import AHEAD, prefetch


@kernel
def cover(
    order: np.ndarray,
    offsets: np.ndarray,
    members: np.ndarray,
    times: tuple[np.ndarray, np.ndarray],
    totals: tuple[np.ndarray, ...],
) -> None:
    """Add up each node's `totals`, going through the cliques in `order`, which sorts them by start.

    The totals must be zero at first. They are the number of the node's cliques, their largest size,
    the length of the union of their intervals, and the end of that union.
    """
    (start, end), (count, largest, length, reach) = times, totals
    for clique in order:
        for node in members[offsets[clique] : offsets[clique + 1]]:
            since = max(start[clique], reach[node]) if count[node] else start[clique]
            reach[node] = max(since, end[clique])
            length[node] += reach[node] - since
            largest[node] = max(largest[node], offsets[clique + 1] - offsets[clique])
            count[node] += 1


@kernel
def find_newcomers(
    offsets: np.ndarray, members: np.ndarray, latest: np.ndarray, is_new: np.ndarray
) -> None:
    """Set `is_new` for each member that the previous clique lacks. `latest` must be all zero."""
    for clique in range(len(offsets) - 1):
        for i in range(offsets[clique], offsets[clique + 1]):
            is_new[i] = clique == 0 or latest[members[i]] != clique
            latest[members[i]] = clique + 1


@kernel
def list_pairs(
    offsets: np.ndarray,
    members: np.ndarray,
    nodes: np.ndarray,
    cliques: np.ndarray,
    seen: np.ndarray,
    pairs: np.ndarray,
) -> int:
    """Pair each node `nodes[i]` with the other members of the clique `cliques[i]`.

    `nodes` must be sorted, and each node is paired with another only once. `seen` must be -1 for
    each node. Return the number of pairs, and write as many of their keys as fit in `pairs`.
    """
    count = 0
    for i in range(len(nodes)):
        prefetch(offsets, cliques[min(i + 2 * AHEAD, len(nodes) - 1)])
        prefetch(members, offsets[cliques[min(i + AHEAD, len(nodes) - 1)]])
        node = seen[nodes[i]] = nodes[i]
        for other in members[offsets[cliques[i]] : offsets[cliques[i] + 1]]:
            if seen[other] != node:
                seen[other] = node
                if count < len(pairs):
                    pairs[count] = pair_of(node, other)
                count += 1
    return count


@kernel
def count_kinds(
    offsets: np.ndarray, members: np.ndarray, kind: np.ndarray, counts: np.ndarray
) -> None:
    """Count each clique's members by attribute: add 1 to `counts[kind[node], clique]` for each."""
    for clique in range(len(offsets) - 1):
        for node in members[offsets[clique] : offsets[clique + 1]]:
            counts[kind[node], clique] += 1
