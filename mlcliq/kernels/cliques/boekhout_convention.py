"""Cliques held against the contacts and links of their pairs, for Boekhout and Takes's rule."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, step


class Pairs(NamedTuple):
    """Pair `p` of `partners[u]:partners[u + 1]` joins `u` to the higher node `partner[p]`.

    Its contacts are `contacts[p]:contacts[p + 1]` of `time`, and its simple links are
    `links[p]:links[p + 1]` of `start` and `end`, all in order.
    """

    partners: np.ndarray
    partner: np.ndarray
    contacts: np.ndarray
    time: np.ndarray
    links: np.ndarray
    start: np.ndarray
    end: np.ndarray


class Around(NamedTuple):
    """The links `links[u]:links[u + 1]` are those of node `u`, in order of start.

    Of the links before link `i`, `outlasting[i]` is the last that ends later, or -1.
    """

    links: np.ndarray
    neighbour: np.ndarray
    start: np.ndarray
    end: np.ndarray
    outlasting: np.ndarray


@kernel
def find_outlasting(end: np.ndarray, outlasting: np.ndarray) -> None:
    for link in range(len(end)):
        other = link - 1
        while other >= 0 and end[other] <= end[link]:
            other = outlasting[other]
        outlasting[link] = other


@step
def first_from(values: np.ndarray, low: int, high: int, value: Any) -> int:
    """The first place of low..high that holds `value` or more."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[np.uint64(middle)] < value else (low, middle)
    return low


@step
def find_pair(pairs: Pairs, u: int, v: Any) -> int:
    """The number of a pair, or -1 if it has no contact."""
    low, high = pairs.partners[min(u, v)], pairs.partners[min(u, v) + 1]
    pair = first_from(pairs.partner, low, high, np.int64(max(u, v)))
    return pair if pair < high and pairs.partner[pair] == max(u, v) else -1


@step
def contact_span(pairs: Pairs, nodes: np.ndarray, earliest: int, latest: int) -> tuple[int, int]:
    """The first and the last contact among `nodes` from `earliest` to `latest`."""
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
    """Whether `node` is linked to all `nodes` from some instant of begin..by through `until`."""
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
    low, high = 0, len(around.start)  # will be the links of the node that has the fewest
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
    """Shrink each `first..last` to the clique's contacts; it is `kept` if no larger one holds it.

    A larger clique has these contacts too, so its shrunk interval holds this one if its interval
    before shrinking does: if its links are all there by `first + window`, and stay until `last`.
    """
    for clique in range(len(first)):
        nodes = members[offsets[clique] : offsets[clique + 1]]
        first[clique], last[clique] = contact_span(pairs, nodes, first[clique], last[clique])
        kept[clique] = not can_grow(pairs, around, nodes, first[clique] + window, last[clique])
