"""Finding the new links that are in a triangle, and choosing the owner that searches each of them.

A new link that is in no triangle is a maximal clique as it stands. The *thirds* of a link are the
third nodes of its triangles. The roles LEAD, LONE and PASS are defined in `state.py`.
"""

from typing import Any

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch
from ..state import LEAD, LONE, PASS, Graph
from .blocks import instant_end
from .lists import degree_of, list_at
from .shortlists import is_due, make_shortlist, mark_ahead

NODE_BITS = 2**32 - 1  # the bits of a LEAD's rank that hold its owner
LONE_RANK = 2**62  # a LONE link's rank is this plus the offset of its thirds
HAS_LEAD = 2**31  # a flag in an owner's count of new links: the owner has its LEAD
THIRDS = 4  # a node may store this many thirds for each of its links
LOPSIDED = 8  # a degree is far above another if it is this many times as high
CACHED_ENTRIES = 1 << 21  # more entries do not fit in the CPU cache
LINES = 4  # cache lines, of four entries each, that are prefetched from a short list
STREAK = 3  # after this many triangles in a row, a node's other new links are assumed to be in one


@step
def list_thirds(
    graph: Graph,
    mark: np.ndarray,
    first: int,
    marked: int,
    others: tuple[np.ndarray, int, int],
    now: int,
    new_last: int,
    to: int,
    room: int,
) -> int:
    """Write the common neighbours of two nodes to `graph.thirds` from `to` on, and return their
    number.

    The entries `first:marked` of one node are marked, and `others` is a range of the other node's
    entries. Return -1 if a common neighbour has a new link to either node, or if there are more
    than `room` common neighbours.
    """
    entries, count, (listed, begin, stop) = graph.entries, 0, others
    for at in range(begin, stop):
        entry = listed[at]
        if entry.own >= new_last:
            break
        position = as_int(mark[entry.node])
        if (first <= position) & (position < marked) & (entry.end >= now):
            side = entries[position]
            if (side.node == entry.node) & (side.end >= now):
                latest = max(entry.own, side.own)
                if count == room or (latest >= 0 and graph.start[latest] == now):
                    return -1
                third = graph.thirds[to + count]
                third.end, third.node = min(entry.end, side.end), entry.node
                count += 1
    return count


@step
def prefetch_lists(graph: Graph, node: int, later: Any, soon: Any) -> None:
    """Prefetch for two entries ahead: the offset of the list that `later` leads to, and the list
    that `soon` leads to."""
    prefetch(graph.offsets, later.node)
    prefetch(graph.start, later.own)
    first = as_int(graph.offsets[min(as_int(soon.node), node)])
    prefetch(graph.entries, first)
    if graph.offsets[graph.nodes] > CACHED_ENTRIES:
        if (graph.first_long <= soon.node) & (soon.node < node) & (soon.own >= 0):
            first, _, _, _ = list_at(graph, as_int(soon.node), graph.start[soon.own])
            for line in range(LINES, 2 * LINES):
                prefetch(graph.entries, first + 4 * line)
        for line in range(LINES):
            prefetch(graph.entries, first + 4 * line)


@kernel
def find_triangles(
    arrays: tuple[Graph, np.ndarray, np.ndarray],
    lowest: int,
    published: bool,
    low: int,
    high: int,
    budget: int,
) -> int:
    """Find the own links that are in a triangle when they start, and give each a role and a rank.

    Only links among the nodes from `lowest` up are tested. Each link is tested from its higher
    node, so that node's list is read only once. A LEAD gets its two nodes as its rank. `mark` needs
    no initialising: a mark counts only if it points to an entry for the same neighbour.

    The kernel works on the nodes `low:high`, and returns the node to resume from.
    """
    (graph, mark, shortlists), first_hub = bare(arrays), arrays[0].nodes - len(arrays[2])
    entries, final = graph.entries, as_int(graph.offsets[graph.nodes]) - 1
    to = THIRDS * as_int(graph.offsets[low])
    now, new_last = graph.start[0], instant_end(graph.start, 0, graph.links)
    for node in range(low, high):
        if budget < 0:
            return node
        first, last = as_int(graph.offsets[node]), as_int(graph.offsets[node + 1])
        marked, streak, room = first, 0, 0 if published else THIRDS * (last - first)
        is_all_marked = False
        for at in range(first, last):
            prefetch_lists(
                graph, node, entries[min(at + AHEAD, final)], entries[min(at + AHEAD // 2, final)]
            )
            other, own = as_int(entries[at].node), as_int(entries[at].own)
            if (own < 0) | (other > node) | (other < lowest):
                continue
            if graph.start[own] != now:
                now, streak = graph.start[own], 0
                new_last = instant_end(graph.start, own, graph.links)
            while marked < last and entries[marked].own < new_last:
                mark[entries[marked].node] = marked
                marked += 1

            # A link that is wrongly taken to be in a triangle costs a search, and no more.
            count = -1
            if streak < STREAK or LOPSIDED * degree_of(graph, other) < last - first:
                begin, stop, _, _ = list_at(graph, other, now)
                others = entries, begin, stop
                if other >= first_hub:
                    short = shortlists[other - first_hub]
                    if is_due(graph, short, node, other, stop - begin):
                        mark_ahead(graph, mark, first, marked, marked if is_all_marked else last)
                        used = make_shortlist(graph, short, mark, other, to, room // 4)
                        to, room, is_all_marked = to + used, room - used, True
                    if 0 <= short.last < short.first + stop - begin:
                        others = graph.thirds, short.first, short.last
                count = list_thirds(graph, mark, first, marked, others, now, new_last, to, room)
                budget -= 50 + 2 * (others[2] - others[1])
            streak = streak + 1 if count < 0 else 0
            if count < 0:
                graph.role[own], graph.rank[own] = LEAD, node << 32 | other
            elif count > 0:
                graph.role[own], graph.rank[own] = LONE, LONE_RANK + to
                graph.thirds[to].own = count
                to, room = to + count, room - count
    return high


@step
def choose_owner(graph: Graph, fresh: np.ndarray, high: int, low: int) -> int:
    """Return the owner of a link. That is its lower node, unless the higher node is entering: it
    has the larger share of new links, and a degree that is not far higher."""
    high_degree, low_degree = degree_of(graph, high), degree_of(graph, low)
    high_new, low_new = as_int(fresh[high]) & ~HAS_LEAD, as_int(fresh[low]) & ~HAS_LEAD
    newer = high_new * low_degree > low_new * high_degree
    return high if newer & (high_degree < LOPSIDED * min(low_degree, high_new)) else low


@kernel
def assign_owners(arrays: tuple[Graph, np.ndarray, np.ndarray], link_by_link: bool) -> None:
    """Set the rank of each LEAD to its owner, and leave each owner only one LEAD per instant.

    With `link_by_link`, as in the published algorithm, every link is the root of a separate search.
    `fresh` counts each node's new links, and is all zero before and after.
    """
    graph, fresh, leads = bare(arrays)
    count = 0
    for own in range(graph.links):
        leads[count] = own
        count += graph.role[own] == LEAD
    if link_by_link:
        for i in range(count):
            graph.rank[leads[i]] = as_int(leads[i]) << 32 | graph.rank[leads[i]] & NODE_BITS
        return

    first = 0
    while first < count:
        last, now = first, graph.start[leads[first]]
        while last < count and graph.start[leads[last]] == now:
            fresh[graph.rank[leads[last]] >> 32] += 1
            fresh[graph.rank[leads[last]] & NODE_BITS] += 1
            last += 1
        for i in range(first, last):
            high, low = graph.rank[leads[i]] >> 32, graph.rank[leads[i]] & NODE_BITS
            owner = choose_owner(graph, fresh, high, low)
            graph.rank[leads[i]] = (high + low - owner) << 32 | owner
            if fresh[owner] & HAS_LEAD:
                graph.role[leads[i]] = PASS
            else:
                fresh[owner] |= HAS_LEAD
        for i in range(first, last):
            rank = graph.rank[leads[i]]
            fresh[rank >> 32] = fresh[rank & NODE_BITS] = 0
            graph.rank[leads[i]] = rank & NODE_BITS
        first = last
