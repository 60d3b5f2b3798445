"""Which new links are cliques as they stand, and who searches for the others."""

import numpy as np

from .blocks import AHEAD, NO_NODE, degree_of, instant_end, list_at, order_of
from .jit import kernel
from .machine import prefetch
from .state import LEAD, PASS, Graph

LOPSIDED = 8  # a node never owns a link to one whose degree is this many times lower


@kernel
def find_triangles(
    graph: Graph, low: int, high: int, budget: int, mark: np.ndarray, min_degree: int
) -> int:
    """Give the role LEAD to the own links that are in a triangle when they start.

    Each link is tested from its node of higher degree, whose list is so read only once. Does the
    nodes from `low`, and returns the one to go on from. `mark` may hold anything: it counts only
    where it points to an entry for the same neighbour.
    """
    entries, start = graph.entries, graph.start
    final = np.int64(graph.offsets[len(graph.code)]) - 1
    for node in range(low, high):
        first, last = np.int64(graph.offsets[node]), np.int64(graph.offsets[node + 1])
        if last - first < min_degree:
            continue
        if budget < 0:
            return node
        order, marked = order_of(graph, node), first
        for at in range(first, last):
            prefetch(graph.offsets, entries[min(at + AHEAD, final)].node)
            soon = entries[min(at + AHEAD // 2, final)]
            prefetch(entries, graph.offsets[soon.node])
            prefetch(start, soon.link)
            other, link = np.int64(entries[at].node), np.int64(entries[at].link)
            if degree_of(graph, other) < min_degree or order_of(graph, other) > order:
                continue
            if link < graph.first or graph.slots[link - graph.first].u not in (node, other):
                continue  # a carried link
            now = start[link]
            while marked < last and start[entries[marked].link] <= now:
                mark[entries[marked].node] = marked
                marked += 1
            begin, _, stop = list_at(graph, other, now)
            budget -= 8 + stop - begin
            for i in range(begin, stop):
                third = entries[i]
                side = np.int64(mark[third.node])
                if (
                    (first <= side) & (side < marked) & (third.end >= now)
                    and entries[side].node == third.node
                    and entries[side].end >= now
                    and start[third.link] <= now
                ):
                    graph.role[link - graph.first] = LEAD
                    break
    return high


@kernel
def assign_owners(graph: Graph, fresh: np.ndarray, published: bool) -> None:
    """Give each link that is in a triangle an owner, and leave each owner one LEAD an instant.

    As published, every link is a root of its own. `fresh` is zero before and after.
    """
    role, rank, slots = graph.role, graph.rank, graph.slots
    first = 0
    while first < len(role):
        last = instant_end(graph.start, graph.first + first, graph.last) - graph.first
        leads = 0
        for own in range(first, last):
            leads += 1 if role[own] == LEAD else 0
        shared = leads > 1 and not published
        if shared:
            for own in range(first, last):
                if slots[own].u != NO_NODE:
                    fresh[slots[own].u] += 1
                    fresh[slots[own].v] += 1

        for own in range(first, last):
            if role[own] != LEAD:
                rank[own] = -1
                continue
            u, v = order_of(graph, np.int64(slots[own].u)), order_of(graph, np.int64(slots[own].v))
            low, high = min(u, v), max(u, v)
            low_new, high_new = np.int64(fresh[low & NO_NODE]), np.int64(fresh[high & NO_NODE])
            newer = (high >> 32) * low_new < (low >> 32) * high_new
            rank[own] = high if newer & (high >> 32 < LOPSIDED * (low >> 32)) else low
            if published:
                rank[own] = own << 32 | low & NO_NODE

        if shared:
            for own in range(first, last):
                if role[own] == LEAD:
                    role[own] = LEAD if fresh[rank[own] & NO_NODE] else PASS
                    fresh[rank[own] & NO_NODE] = 0
            for own in range(first, last):
                if slots[own].u != NO_NODE:
                    fresh[slots[own].u] = fresh[slots[own].v] = 0
        first = last
