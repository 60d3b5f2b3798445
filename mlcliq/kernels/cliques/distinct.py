"""Choosing cliques of which no two are the same gathering.

Two cliques are *rivals*, or the same gathering, if they overlap in time and share more than half of
the smaller clique's nodes. The kept cliques of each node form a priority search tree: a heap on
their ends, in which each level halves the range of their starts. The tree finds the cliques that
overlap an interval without reading all the others.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, step
from ..machine import as_int, distance
from ..state import record
from .members import sort_by_insertion

DEPTH = 130  # the greatest depth of a tree: the bits of a start, then those of a clique's number
ALIKE = 64  # this many consecutive cliques of a search most often have the same rival


class Ranked(NamedTuple):
    """The cliques to choose from."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    half_open: bool
    first: int  # the earliest start
    last: int  # the latest start


ITEM = record(clique="i8", earlier="i8", later="i8")
"""A kept clique in the tree of one of its nodes. `earlier` and `later` are its children, or -1."""

COUNTS = record(cliques="i8", items="i8", smallest="i8", work="i8")


class Kept(NamedTuple):
    """The cliques chosen so far, and for each node the tree of the chosen cliques that hold it."""

    counts: Any  # COUNTS
    cliques: np.ndarray
    roots: np.ndarray  # of each node's tree, or -1
    held: np.ndarray  # how many items each node's tree has
    items: np.ndarray  # ITEM
    rivals: np.ndarray  # for each ALIKE consecutive cliques, the rival found last, or -1
    latest: np.ndarray  # for each node, the last clique examined that holds it, or -1
    tried: np.ndarray  # for each clique, 1 + the last clique that was compared with it
    nodes: np.ndarray  # scratch: the current clique's nodes, each with its tree's size in high bits
    stack: np.ndarray  # scratch: items, each with the least and the greatest start below it


@step
def size_of(ranked: Ranked, clique: int) -> int:
    return ranked.offsets[clique + 1] - ranked.offsets[clique]


@step
def middle(low: int, high: int) -> int:
    return low + as_int(distance(low, high) >> np.uint64(1))


@step
def are_rivals(ranked: Ranked, kept: Kept, clique: int, other: int) -> bool:
    """Whether `clique`, whose members are marked in `kept.latest`, and `other` are rivals."""
    since = max(ranked.start[clique], ranked.start[other])
    until = min(ranked.end[clique], ranked.end[other])
    if since >= until if ranked.half_open else since > until:
        return False
    shared = 0
    for node in ranked.members[ranked.offsets[other] : ranked.offsets[other + 1]]:
        shared += 1 if kept.latest[node] == clique else 0
    kept.counts.work += size_of(ranked, other)
    return 2 * shared > min(size_of(ranked, clique), size_of(ranked, other))


@step
def rival_at(ranked: Ranked, kept: Kept, clique: int, node: int) -> int:
    """Return a kept clique that holds `node` and is a rival of `clique`, or -1."""
    stack, depth = kept.stack, 1
    stack[0, 0], stack[0, 1], stack[0, 2] = kept.roots[node], ranked.first, ranked.last
    while depth:
        depth -= 1
        item, low, high = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        while item >= 0 and ranked.end[kept.items[item].clique] >= ranked.start[clique]:
            other, cut = kept.items[item].clique, middle(low, high)
            if kept.tried[other] != clique + 1 and are_rivals(ranked, kept, clique, other):
                return other
            kept.tried[other] = clique + 1
            kept.counts.work += 1
            later = min(cut, high - 1) + 1
            if later <= ranked.end[clique]:
                stack[depth, 0], stack[depth, 1] = kept.items[item].later, later
                stack[depth, 2], depth = high, depth + 1
            item, high = kept.items[item].earlier, cut
    return -1


@step
def find_rival(ranked: Ranked, kept: Kept, clique: int) -> int:
    """Return a kept clique that is a rival of `clique`, or -1.

    A rival shares over half of the smaller clique's nodes. So some of this clique's nodes, as many
    as half the smallest size, need no search. The nodes with the largest trees are skipped, so that
    a hub's cliques are not all compared with each other.
    """
    size, rival = size_of(ranked, clique), kept.rivals[clique // ALIKE]
    for i in range(size):
        node = ranked.members[ranked.offsets[clique] + i]
        kept.latest[node], kept.nodes[i] = clique, kept.held[node] << 32 | node
    if rival >= 0 and are_rivals(ranked, kept, clique, rival):
        return rival
    sort_by_insertion(kept.nodes, 0, size)
    for i in range(size - min(size, kept.counts.smallest) // 2):
        rival = rival_at(ranked, kept, clique, kept.nodes[i] & 0xFFFFFFFF)
        if rival >= 0:
            return rival
    return -1


@step
def add_item(ranked: Ranked, kept: Kept, clique: int, node: int) -> None:
    """Insert a clique into a node's tree.

    At each item, whichever of the two cliques ends earlier moves on down. Among cliques with the
    same start, the bits of their numbers choose the child.
    """
    items, new, item = kept.items, kept.counts.items, kept.roots[node]
    low, high, bit = ranked.first, ranked.last, 0
    if item < 0:
        kept.roots[node] = new
    while item >= 0:
        if ranked.end[clique] > ranked.end[items[item].clique]:
            clique, items[item].clique = items[item].clique, clique
        parent, cut = items[item], middle(low, high)
        is_earlier = ranked.start[clique] <= cut
        if low == high:
            is_earlier, bit = not clique >> bit & 1, bit + 1
        if is_earlier:
            item, high = parent.earlier, cut
            parent.earlier = new if item < 0 else item
        else:
            item, low = parent.later, min(cut, high - 1) + 1
            parent.later = new if item < 0 else item
        kept.counts.work += 1
    items[new].clique = clique
    kept.counts.items += 1
    kept.held[node] += 1


@kernel
def keep_distinct(ranked: Ranked, order: np.ndarray, kept: Kept, budget: int) -> int:
    """Go through the cliques in `order`, and keep each one that has no kept rival.

    Stop when `kept.cliques` is full or `budget` is used up. Return the number of cliques examined.
    """
    counts = kept.counts
    counts.work = 0
    for done in range(len(order)):
        if counts.cliques == len(kept.cliques) or counts.work > budget:
            return done
        clique = order[done]
        rival = kept.rivals[clique // ALIKE] = find_rival(ranked, kept, clique)
        counts.work += size_of(ranked, clique)
        if rival < 0:
            for node in ranked.members[ranked.offsets[clique] : ranked.offsets[clique + 1]]:
                add_item(ranked, kept, clique, node)
            kept.cliques[counts.cliques] = clique
            counts.cliques += 1
            counts.smallest = min(counts.smallest, size_of(ranked, clique))
    return len(order)
