"""Scans of links sorted by start: making them simple, and finding the instants and largest degree.

The scans take the links a chunk at a time and remember only the links that are still alive, so that
their tables stay in the CPU cache however long the stream is.
"""

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch, scramble, uint
from .keys import CACHED, pair_of


@step
def pair_hash(u: np.ndarray, v: np.ndarray, link: int) -> int:
    return scramble(pair_of(u[link], v[link]))


@step
def pair_slot(table: np.ndarray, mask: int, u: np.ndarray, v: np.ndarray, link: int) -> int:
    """Return the slot of `table` that holds the latest link of this link's pair, or else the free
    slot where it would go."""
    slot = pair_hash(u, v, link) & mask
    while table[slot] >= 0 and (u[table[slot]] != u[link] or v[table[slot]] != v[link]):
        slot = (slot + 1) & mask
    return slot


@kernel
def merge_links(
    links: tuple[np.ndarray, ...],
    reach: int,
    at_once: int,
    alive: np.ndarray,
    table: np.ndarray,
    reached: tuple[int, int, int, int],
) -> tuple[int, int, int, int]:
    """Make the links simple in place: drop self-loops, put u < v, and merge the links of a pair.

    A link is merged into the previous link of its pair if it starts at most `reach` after that
    link's end. The kernel returns early if `table` is too small for the next chunk. Return the
    numbers of links that are done, kept, self-loops, and alive. To resume, pass them as `reached`.
    """
    (start, end, u, v), (first, kept, loops, living) = bare(links), reached
    count = len(links[0])
    while first < count:
        last, size = min(count, first + max(at_once, 2 * living)), 4
        while size < 3 * (living + last - first):
            size *= 2
        if len(table) < size:
            break
        for slot in range(size):
            table[slot] = -1
        for i in range(living):  # no two live links have the same pair
            prefetch(table, pair_hash(u, v, alive[min(i + AHEAD, living - 1)]) & (size - 1))
            slot = pair_hash(u, v, alive[i]) & (size - 1)
            while table[slot] >= 0:
                slot = (slot + 1) & (size - 1)
            table[slot] = alive[i]

        for link in range(first, last):
            prefetch(table, pair_hash(u, v, min(link + 2 * AHEAD, last - 1)) & (size - 1))
            if size > CACHED:
                met = table[pair_hash(u, v, min(link + AHEAD, last - 1)) & (size - 1)]
                prefetch(u, met)
                prefetch(v, met)
                prefetch(end, met)
            if u[link] == v[link]:
                loops += 1
                continue
            u[kept], v[kept] = min(u[link], v[link]), max(u[link], v[link])
            slot = pair_slot(table, size - 1, u, v, kept)
            earlier = table[slot]
            if earlier >= 0 and start[link] - reach <= end[earlier]:
                end[earlier] = max(end[earlier], end[link])
            else:
                start[kept], end[kept] = start[link], end[link]
                table[slot] = alive[living] = kept
                living += 1
                kept += 1

        if last < count:
            living = keep_alive(alive, living, end, start[last] - reach)
        first = last
    return first, kept, loops, living


@step
def keep_alive(alive: np.ndarray, count: int, end: np.ndarray, now: int) -> int:
    """Move the links that last until `now` to the front of `alive`, and return their number."""
    living = 0
    for i in range(count):
        link = alive[i]
        alive[living] = link
        living += 1 if end[link] >= now else 0
    return living


@kernel
def find_instants(start: np.ndarray, offsets: np.ndarray) -> int:
    """Write the first link of each instant to `offsets`, and then the number of links. Return the
    number of instants."""
    offsets[0], instants = 0, min(len(start), 1)
    for link in range(1, len(start)):
        offsets[uint(instants)] = link
        instants += start[uint(link)] != start[uint(link - 1)]
    offsets[instants] = len(start)
    return instants


@kernel
def mark_nodes(nodes: np.ndarray, used: np.ndarray) -> None:
    for i in range(len(nodes)):
        used[uint(nodes[i])] = True


@kernel
def recode(nodes: np.ndarray, table: np.ndarray) -> None:
    """Replace each code by its entry in `table`."""
    for i in range(len(nodes)):
        nodes[i] = table[uint(nodes[i])]


@step
def first_after(start: np.ndarray, time: int, low: int, high: int, guess: int) -> int:
    """Return the first of the links `low:high` that starts after `time`. This is quick when `guess`
    is near the answer."""
    if guess < high and start[guess] <= time:
        low = guess + 1
        if guess + 8 < high and start[guess + 8] > time:
            high = guess + 8
    elif guess > low and start[guess - 1] <= time:
        return guess
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if start[middle] <= time else (low, middle)
    return low


@kernel
def max_degree(
    links: tuple[np.ndarray, ...], trim: int, at_once: int, arrays: tuple[np.ndarray, ...]
) -> int:
    """Return the most links that one node has at one instant, with `trim` taken off every end.

    `degree` must be zero for each node. The other arrays have one item more than there are links.
    `first_ended` and `next_ended` form linked lists of positions in `alive`. The list that begins
    at `first_ended[i]` has the links to retire when the link `first + i` starts.
    """
    (start, end, u, v), (degree, alive, first_ended, next_ended) = bare(links), bare(arrays)
    count = len(links[0])
    best = living = first = 0
    while first < count:
        last = min(count, first + max(at_once, living))
        bound = 0  # the largest degree if no link ended during this chunk
        for link in range(first, last):
            prefetch(degree, u[min(link + AHEAD, last - 1)])
            prefetch(degree, v[min(link + AHEAD, last - 1)])
            degree[u[link]] += 1
            degree[v[link]] += 1
            bound = max(bound, as_int(max(degree[u[link]], degree[v[link]])))
            alive[living] = link
            living += 1

        if bound > best:
            for i in range(last - first + 1):
                first_ended[i] = -1
            after = first
            for i in range(living):
                after = first_after(start, end[alive[i]] - trim, first, last, after)
                next_ended[i], first_ended[after - first] = first_ended[after - first], i
            for link in range(first, last):
                degree[u[link]] -= 1
                degree[v[link]] -= 1
            for link in range(first, last):
                i = first_ended[link - first]
                while i >= 0:
                    degree[u[alive[i]]] -= 1
                    degree[v[alive[i]]] -= 1
                    i = next_ended[i]
                degree[u[link]] += 1
                degree[v[link]] += 1
                best = max(best, as_int(max(degree[u[link]], degree[v[link]])))
        else:
            for i in range(living):
                ended = 1 if end[alive[i]] - trim < start[last - 1] else 0
                degree[u[alive[i]]] -= ended
                degree[v[alive[i]]] -= ended
        living = keep_alive(alive, living, end, start[last - 1] + trim)
        first = last
    return best
