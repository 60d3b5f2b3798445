"""Boekhout and Takes's convention: shrinking each clique to its contacts, and dropping the cliques
that a larger clique then contains."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, step


class Pairs(NamedTuple):
    """The contacts and links of each pair of nodes.

    Each pair `p` in `partners[u]:partners[u + 1]` joins the node `u` to the higher node
    `partner[p]`. Its contacts are `contacts[p]:contacts[p + 1]` of `time`, and its simple links are
    `links[p]:links[p + 1]` of `start` and `end`. All are sorted.
    """

    partners: np.ndarray
    partner: np.ndarray
    contacts: np.ndarray
    time: np.ndarray
    links: np.ndarray
    start: np.ndarray
    end: np.ndarray


class Around(NamedTuple):
    """The links of each node: node `u` has the links `links[u]:links[u + 1]`, in order of start.

    `outlasting[i]` is the last link before link `i` that ends later than it, or -1.
    """

    links: np.ndarray
    neighbour: np.ndarray
    start: np.ndarray
    end: np.ndarray
    outlasting: np.ndarray


@step
def first_from(values: np.ndarray, low: int, high: int, value: Any) -> int:
    """Return the first index in `low:high` at which the sorted `values` are at least `value`."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[np.uint64(middle)] < value else (low, middle)
    return low


@step
def find_pair(pairs: Pairs, u: int, v: Any) -> int:
    """Return the number of a pair, or -1 if the pair has no contact."""
    low, high = pairs.partners[min(u, v)], pairs.partners[min(u, v) + 1]
    pair = first_from(pairs.partner, low, high, np.int64(max(u, v)))
    return pair if pair < high and pairs.partner[pair] == max(u, v) else -1


@step
def contact_span(pairs: Pairs, nodes: np.ndarray, earliest: int, latest: int) -> tuple[int, int]:
    """Return the times of the first and last contacts among `nodes` from `earliest` to `latest`."""
    first, last = latest, earliest
    for i in range(len(nodes)):
        for j in range(i):
            pair = find_pair(pairs, nodes[i], nodes[j])
            low, high = pairs.contacts[pair], pairs.contacts[pair + 1]
            low = first_from(pairs.time, low, high, earliest)
            first = min(first, pairs.time[low])
            last = max(last, pairs.time[first_from(pairs.time, low, high, latest + 1) - 1])
            if first == earliest and last == latest:
                return first, last
    return first, last


@step
def joins(pairs: Pairs, nodes: np.ndarray, node: int, begin: int, by: int, until: int) -> bool:
    """Whether `node`, which must not be one of `nodes`, is linked to all of them over an interval
    that starts between `begin` and `by`, and lasts through `until`."""
    own = 0
    for i in range(len(nodes)):
        own += 1 if nodes[i] == node else 0
    if own:
        return False
    i = linked = 0
    while linked < len(nodes):
        pair = find_pair(pairs, nodes[i], np.int32(node))
        if pair < 0:
            return False
        high = pairs.links[pair + 1]
        link = first_from(pairs.end, pairs.links[pair], high, max(begin, until))
        if link == high or pairs.start[link] > by:
            return False
        linked = 1 if pairs.start[link] > begin else linked + 1
        begin = max(begin, pairs.start[link])
        i = i + 1 if i + 1 < len(nodes) else 0
    return True


@step
def can_grow(pairs: Pairs, around: Around, nodes: np.ndarray, by: int, until: int) -> bool:
    """Whether one more node is linked to all `nodes` over an interval that starts at `by` or
    before, and ends at `until` or after."""
    low, high = 0, len(around.start)  # becomes the links of the member that has the fewest
    for i in range(len(nodes)):
        if around.links[nodes[i] + 1] - around.links[nodes[i]] < high - low:
            low, high = around.links[nodes[i]], around.links[nodes[i] + 1]
    link = first_from(around.start, low, high, by + 1) - 1
    while link >= low:
        if around.end[link] < until:
            link = around.outlasting[link]
        elif joins(pairs, nodes, around.neighbour[link], min(by, until), by, until):
            return True
        else:
            link -= 1
    return False


@kernel
def shrink_cliques(
    pairs: Pairs,
    around: Around,
    offsets: np.ndarray,
    members: np.ndarray,
    window: int,
    first: np.ndarray,
    last: np.ndarray,
    kept: np.ndarray,
) -> None:
    """Shrink each clique's interval `first..last` to its first and last contacts, and set `kept` if
    no larger clique contains it.

    A larger clique has these contacts too. So its shrunk interval contains this one if its interval
    before shrinking does: that is, if its links have all started by `first + window`, and last
    until `last`.
    """
    for clique in range(len(first)):
        nodes = members[offsets[clique] : offsets[clique + 1]]
        first[clique], last[clique] = contact_span(pairs, nodes, first[clique], last[clique])
        kept[clique] = not can_grow(pairs, around, nodes, first[clique] + window, last[clique])
