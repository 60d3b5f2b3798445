"""Cutting links into blocks, and building each block's lists of neighbours."""

import numpy as np

from .jit import kernel, step
from .machine import prefetch
from .state import PAIR, PASS, Graph

NO_NODE = 2**32 - 1
AHEAD = 16  # how many steps early a scattered read is announced


@step
def instant_end(start: np.ndarray, link: int, last: int) -> int:
    """The first link after `link` that starts later, or `last`."""
    stride = 1
    while link + stride < last and start[link + stride] == start[link]:
        link += stride
        stride *= 2
    while stride > 1:
        stride >>= 1
        if link + stride < last and start[link + stride] == start[link]:
            link += stride
    return link + 1


@kernel
def cut_blocks(
    start: np.ndarray,
    end: np.ndarray,
    trim: int,
    alive: np.ndarray,
    cuts: np.ndarray,
    carried: np.ndarray,
    least: int,
    ratio: int,
    enough: int,
) -> int:
    """Cut blocks from the link `cuts[0]` until they own `enough` links. Return their number.

    A block owns `least` links or more, and `ratio` times those that it carries. The first one
    carries `alive[:carried[0]]`; on return `alive` holds what the block after the last carries.
    """
    blocks = 0
    while cuts[blocks] < len(start) and cuts[blocks] - cuts[0] < enough:
        first, living = cuts[blocks], 0
        last = min(len(start), first + max(least, ratio * carried[blocks]))
        last = instant_end(start, last - 1, len(start))
        if last < len(start):
            now = start[last]
            for i in range(carried[blocks]):
                alive[living] = alive[i]
                living += 1 if end[alive[i]] - now >= trim else 0
            for link in range(first, last):
                alive[living] = link
                living += 1 if end[link] - now >= trim else 0
        blocks += 1
        cuts[blocks], carried[blocks] = last, living
    return blocks


@step
def number_node(
    code: int, local: np.ndarray, codes: np.ndarray, degree: np.ndarray, base: int, nodes: int
) -> tuple[int, int]:
    """Count a link at a node, numbered now if the block, whose nodes are base..nodes, lacks it.

    `local` may hold anything: a number in it counts only if `codes` leads back to the same code.
    """
    codes[nodes], degree[nodes] = code, 0
    node = min(np.int64(local[code]), nodes)
    node = node if (node >= base) & (codes[node] == code) else nodes
    local[code] = node
    degree[node] += 1
    return node, nodes + (1 if node == nodes else 0)


@kernel
def number_nodes(
    start: np.ndarray,
    end: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    trim: int,
    cuts: np.ndarray,
    carried: np.ndarray,
    local: np.ndarray,
    slots: np.ndarray,
    codes: np.ndarray,
    degree: np.ndarray,
    long_list: int,
) -> tuple[int, int]:
    """Fill the slots of a run. Return the number of nodes, and of entries in long lists."""
    first = cuts[0]
    held, filled = cuts[-1] - first, cuts[-1] - first + len(carried)  # the block's carried slots
    for i in range(len(carried)):
        slots[held + i].link = carried[i]
    nodes = 0
    for block in range(len(cuts) - 1):
        base, next_held = nodes, filled
        for link in range(cuts[block], cuts[block + 1]):
            slots[link - first].link = link
        for low, high in ((held, filled), (cuts[block] - first, cuts[block + 1] - first)):
            for i in range(low, high):
                soon = slots[min(i + AHEAD, high - 1)].link
                prefetch(local, u[soon])
                prefetch(local, v[soon])
                slot, link = slots[i], slots[i].link
                if end[link] - start[link] < trim:
                    slot.u = slot.v = NO_NODE
                    continue
                slot.u, nodes = number_node(np.uint32(u[link]), local, codes, degree, base, nodes)
                slot.v, nodes = number_node(np.uint32(v[link]), local, codes, degree, base, nodes)
                if block + 2 < len(cuts):
                    slots[filled].link = link
                    filled += 1 if end[link] - start[cuts[block + 1]] >= trim else 0
        held = next_held

    long_entries = 0
    for node in range(nodes):
        long_entries += np.int64(degree[node]) if degree[node] > long_list else 0
    return nodes, long_entries


@kernel
def lay_out(graph: Graph) -> None:
    """Turn the degrees in `offsets` into the ends of the lists, and make room for epochs."""
    nodes = len(graph.code)
    total, copies, epochs = 0, 2 * len(graph.slots), 0
    for node in range(nodes):
        degree = np.int64(graph.offsets[node])
        total += degree
        graph.offsets[node] = total
        if degree > graph.long_list:
            graph.epochs_of[node].first = epochs
            graph.epochs[epochs].first = copies
            epochs += degree // graph.long_list + 1
            copies += 2 * degree
    graph.offsets[nodes] = total
    for own in range(graph.last - graph.first):
        graph.role[own] = PASS if graph.slots[own].u == NO_NODE else PAIR


@kernel
def fill_lists(graph: Graph, low: int, high: int, first: int, last: int) -> None:
    """Put slots first..last in the lists of nodes low..high, which fill from their ends."""
    offsets, entries = graph.offsets, graph.entries
    for i in range(last - 1, first - 1, -1):
        soon = graph.slots[max(i - AHEAD, first)]
        prefetch(offsets, soon.u)
        prefetch(offsets, soon.v)
        slot = graph.slots[i]
        for node, other in ((slot.u, slot.v), (slot.v, slot.u)):
            if low <= node < high:
                offsets[node] -= 1
                entry = entries[offsets[node]]
                entry.end, entry.node, entry.link = (
                    graph.end[slot.link] - graph.trim,
                    other,
                    slot.link,
                )


@step
def degree_of(graph: Graph, node: int) -> int:
    """A node's number of links in its block."""
    return np.int64(graph.offsets[node + 1]) - np.int64(graph.offsets[node])


@step
def order_of(graph: Graph, node: int) -> int:
    """A key that orders nodes by degree, then by number."""
    return degree_of(graph, node) << 32 | node


@step
def count_alive(entries: np.ndarray, first: int, last: int, now: int) -> int:
    alive = 0
    for at in range(first, last):
        alive += 1 if entries[at].end >= now else 0
    return alive


@step
def epoch_end(graph: Graph, held: int, held_last: int, first: int, last: int) -> int:
    """Where to close an epoch that keeps `held..held_last` and adds entries from `first`:
    at an instant by which half of them are over, so that the copies at most double a list."""
    entries, at = graph.entries, first
    while True:
        at += max(graph.long_list, at - first, held_last - held)
        if at >= last or graph.start[entries[at - 1].link] == graph.start[entries[last - 1].link]:
            return last
        while graph.start[entries[at].link] == graph.start[entries[at - 1].link]:
            at += 1
        since, now = graph.start[entries[first].link], graph.start[entries[at].link]
        alive = count_alive(entries, held, held_last, now) + count_alive(entries, first, at, now)
        if 2 * alive <= count_alive(entries, held, held_last, since) + at - first:
            return at


@kernel
def cut_epochs(graph: Graph, low: int, high: int, budget: int) -> int:
    """Cut the long lists of nodes from `low` into epochs. Return the node to go on from."""
    entries = graph.entries
    for node in range(low, high):
        if degree_of(graph, node) <= graph.long_list:
            continue
        if budget < 0:
            return node
        budget -= 4 * degree_of(graph, node)
        order = order_of(graph, node)
        first, last = np.int64(graph.offsets[node]), np.int64(graph.offsets[node + 1])
        row = np.int64(graph.epochs_of[node].first)
        held = copy = np.int64(graph.epochs[row].first)  # the previous epoch is held..copy
        while first < last:
            since = graph.start[entries[first].link]
            until = epoch_end(graph, held, copy, first, last)
            close = copy + count_alive(entries, held, copy, since) + until - first
            higher, lower = copy, close
            for begin, stop in ((held, copy), (first, until)):
                for at in range(begin, stop):
                    if entries[at].end >= since:
                        up = 1 if order_of(graph, np.int64(entries[at].node)) > order else 0
                        entries[higher if up else lower - 1] = entries[at]
                        higher, lower = higher + up, lower - 1 + up
            epoch = graph.epochs[row]
            epoch.since, epoch.first, epoch.middle, epoch.last = since, copy, higher, close
            held, copy, first, row = copy, close, until, row + 1
        graph.epochs_of[node].last = row
    return high


@step
def list_at(graph: Graph, node: int, now: int) -> tuple[int, int, int]:
    """Entries `first..last` hold all of a node's links that are alive now, and `first..middle`
    all of those that lead to a node of higher order. Both may hold others too."""
    first, last = np.int64(graph.offsets[node]), np.int64(graph.offsets[node + 1])
    if last - first <= graph.long_list:
        return first, last, last
    low, high = np.int64(graph.epochs_of[node].first), np.int64(graph.epochs_of[node].last)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if graph.epochs[middle].since <= now else (low, middle)
    epoch = graph.epochs[low]
    return np.int64(epoch.first), np.int64(epoch.middle), np.int64(epoch.last)
