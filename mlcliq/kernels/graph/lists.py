"""Adjacency lists: each node's links within its block, in order of start."""

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch
from ..state import Graph
from .blocks import NEVER

SHARES = 256  # the nodes are split into this many shares, which threads can fill in parallel
SIDES = 512  # a link has a side at each of its two nodes; this many sides are buffered at a time
COPIES = 4  # a list's epochs together hold at most this many times as many entries as the list


@kernel
def lay_out(
    codes: np.ndarray,
    degree: np.ndarray,
    tally: np.ndarray,
    number: np.ndarray,
    code: np.ndarray,
    offsets: np.ndarray,
) -> None:
    """Give the nodes their final `number`, in order of rising degree, and set the lists' `offsets`.

    `tally` must be all zero, with an item for every degree. On return, `degree` holds the offset of
    each node's list in place of its degree.
    """
    for node in range(len(degree)):
        tally[degree[node]] += 1
    nodes = entries = 0
    for size in range(len(tally)):
        count, tally[size] = as_int(tally[size]), nodes
        for _ in range(count):
            offsets[nodes] = entries
            nodes, entries = nodes + 1, entries + size
    offsets[nodes] = entries
    for node in range(len(degree)):
        new_number = tally[degree[node]]
        tally[degree[node]] += 1
        number[node], code[new_number], degree[node] = new_number, codes[node], offsets[new_number]


@kernel
def fill_lists(arrays: tuple[np.ndarray, ...], count: int, trim: int, low: int, high: int) -> None:
    """Add the links of `count` slots to the lists of the nodes in the shares `low:high`.

    `free` has the next free position in each node's list. The links are first buffered in `sides`,
    oriented so that `u` is a node of those shares, since a branch on the share would be
    mispredicted.
    """
    slots, end, number, free, entries, sides = bare(arrays)
    for first in range(0, count, SIDES // 2):
        held = 0
        for i in range(first, min(first + SIDES // 2, count)):
            slot = slots[i]
            for node, other in ((slot.u, slot.v), (slot.v, slot.u)):
                prefetch(free, node)
                prefetch(number, node)
                side = sides[held]
                side.u, side.v, side.link, side.own = node, other, slot.link, slot.own
                share = (as_int(node) >> 4) % SHARES
                held += (low <= share) & (share < high)
        for i in range(held):
            prefetch(entries, free[sides[min(i + AHEAD, held - 1)].u])
            side, entry = sides[i], entries[free[sides[i].u]]
            free[side.u] += 1
            entry.end, entry.node, entry.own = end[side.link] - trim, number[side.v], side.own


@step
def degree_of(graph: Graph, node: int) -> int:
    """Return a node's number of links in its block."""
    return as_int(graph.offsets[node + 1]) - as_int(graph.offsets[node])


@step
def start_of(graph: Graph, at: int) -> int:
    """Return the start of an entry's link. Every carried link gives NEVER, so the result does not
    depend on where the block run begins."""
    own = graph.entries[at].own
    return graph.start[own] if own >= 0 else NEVER


@step
def count_alive(entries: np.ndarray, first: int, last: int, now: int) -> int:
    alive = 0
    for at in range(first, last):
        alive += 1 if entries[at].end >= now else 0
    return alive


@step
def copy_alive(entries: np.ndarray, first: int, last: int, now: int, above: int, to: int) -> int:
    """Copy the entries that last until `now`, and lead to a node higher than `above`, to the
    position `to`. Return the position after the copies."""
    for at in range(first, last):
        entries[to] = entries[at]
        to += 1 if (entries[at].end >= now) & (as_int(entries[at].node) > above) else 0
    return to


@step
def epoch_end(graph: Graph, held: int, kept: int, first: int, last: int, least: int) -> int:
    """Return the entry at which to close an epoch.

    The epoch begins with the entries `held:kept`, and adds the entries from `first` on. It closes
    at an instant by which half of its links have ended, so that the copies at most double a list.
    """
    at = first
    while True:
        at += max(least, at - first, kept - held)
        if at >= last or start_of(graph, at - 1) == start_of(graph, last - 1):
            return last
        while start_of(graph, at) == start_of(graph, at - 1):
            at += 1
        now = start_of(graph, at)
        alive = count_alive(graph.entries, held, kept, now)
        if 2 * (alive + count_alive(graph.entries, first, at, now)) <= kept - held + at - first:
            return at


@kernel
def cut_epochs(arrays: Graph, least: int, low: int, high: int, budget: int) -> int:
    """Cut the long lists of the nodes `low:high` into epochs, so that reading a node's list meets
    few links that have ended. Return the node to resume from when `budget` is used up."""
    graph = bare(arrays)
    entries, offsets = graph.entries, graph.offsets
    before = as_int(offsets[low]) - as_int(offsets[graph.first_long])
    to = as_int(offsets[graph.nodes]) + COPIES * before
    row = before // least + low - graph.first_long
    for node in range(low, high):
        if budget < 0:
            return node
        budget -= 4 * degree_of(graph, node)
        first, last = as_int(offsets[node]), as_int(offsets[node + 1])
        epochs = graph.epochs_of[node - graph.first_long]
        epochs.first = row
        begin = stop = first  # the previous epoch's entries
        while first < last:
            epoch, since, held = graph.epochs[row], start_of(graph, first), to
            to = copy_alive(entries, begin, stop, since, -1, to)
            until = epoch_end(graph, held, to, first, last, least)
            begin, stop = first, until
            if to > held:
                begin, stop = held, copy_alive(entries, first, until, since, -1, to)
                to = stop
            epoch.since, epoch.first, epoch.last, epoch.up_first = since, begin, stop, to
            epoch.up_last = to = copy_alive(entries, begin, stop, since, node, to)
            first, row = until, row + 1
        epochs.last = row
    return high


@step
def list_at(graph: Graph, node: int, now: int) -> tuple[int, int, int, int]:
    """Return two ranges of a node's entries, each in order of start.

    The first range holds all the node's links that are alive at `now`, and the second all of those
    links that lead to a higher node. Both may hold other links too.
    """
    if node < graph.first_long:
        first, last = as_int(graph.offsets[node]), as_int(graph.offsets[node + 1])
        return first, last, first, last
    epochs = graph.epochs_of[node - graph.first_long]
    low, high = as_int(epochs.first), as_int(epochs.last)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if graph.epochs[middle].since <= now else (low, middle)
    epoch = graph.epochs[low]
    first, last = as_int(epoch.first), as_int(epoch.last)
    return first, last, as_int(epoch.up_first), as_int(epoch.up_last)
