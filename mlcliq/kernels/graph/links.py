"""Passes over links sorted by start: making them simple, their instants and their largest degree.

They go through the links a chunk at a time and remember only those still alive, so that their
tables stay in the processor's cache however long the stream is.
"""

import numpy as np

from ..jit import allocating_kernel, kernel, step
from ..machine import AHEAD, as_int, prefetch, scramble
from .keys import pair_of

CACHED = 1 << 18  # slots; the links of a larger table are no longer in the processor's cache


@step
def pair_hash(u: np.ndarray, v: np.ndarray, link: int) -> int:
    return scramble(pair_of(u[link], v[link]))


@step
def pair_slot(table: np.ndarray, mask: int, u: np.ndarray, v: np.ndarray, link: int) -> int:
    """Where the table holds the latest link of this link's pair, or the free slot for it."""
    slot = pair_hash(u, v, link) & mask
    while table[slot] >= 0 and (u[table[slot]] != u[link] or v[table[slot]] != v[link]):
        slot = (slot + 1) & mask
    return slot


@allocating_kernel
def merge_links(
    start: np.ndarray, end: np.ndarray, u: np.ndarray, v: np.ndarray, reach: int, at_once: int
) -> tuple[int, int]:
    """Make the links simple, in place, with u < v. Return how many remain, and the self-loops.

    A link joins the previous one of its pair if it starts at most `reach` after that one's end.
    """
    alive = np.empty(len(start), np.int32)
    table = np.empty(0, np.int32)
    kept = loops = living = first = 0
    while first < len(start):
        last = min(len(start), first + max(at_once, 2 * living))
        size = 4
        while size < 3 * (living + last - first):
            size *= 2
        if len(table) < size:
            table = np.empty(size, np.int32)
        for slot in range(size):
            table[slot] = -1
        for i in range(living):  # no two of these have the same pair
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

        if last < len(start):
            living = keep_alive(alive, living, end, start[last] - reach)
        first = last
    return kept, loops


@step
def keep_alive(alive: np.ndarray, count: int, end: np.ndarray, now: int) -> int:
    """Keep at the front of `alive` the links that last until `now`. Return their number."""
    living = 0
    for i in range(count):
        link = alive[i]
        alive[living] = link
        living += 1 if end[link] >= now else 0
    return living


@kernel
def find_instants(start: np.ndarray, offsets: np.ndarray) -> int:
    """Write the first link of each instant, then the number of links. Returns the instants."""
    instants = 0
    for link in range(len(start)):
        offsets[instants] = link
        instants += 1 if link == 0 or start[link] != start[link - 1] else 0
    offsets[instants] = len(start)
    return instants


@step
def first_after(start: np.ndarray, time: int, low: int, high: int, guess: int) -> int:
    """The first link of low..high that starts after `time`; quick when `guess` is near."""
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


@allocating_kernel
def max_degree(
    start: np.ndarray,
    end: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    nodes: int,
    trim: int,
    at_once: int,
) -> int:
    """The most links that one node has at one instant, with `trim` taken off every end."""
    degree = np.empty(nodes, np.int32)
    for node in range(nodes):
        degree[node] = 0
    alive = np.empty(len(start), np.int32)
    # The links that are over when link `first + i` starts: alive[over[i]], then along `also`.
    over, also = np.empty(len(start) + 1, np.int32), np.empty(len(start), np.int32)
    best = living = first = 0
    while first < len(start):
        last = min(len(start), first + max(at_once, living))
        bound = 0  # the largest degree, were no link to end during this chunk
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
                over[i] = -1
            after = first
            for i in range(living):
                after = first_after(start, end[alive[i]] - trim, first, last, after)
                also[i], over[after - first] = over[after - first], i
            for link in range(first, last):
                degree[u[link]] -= 1
                degree[v[link]] -= 1
            for link in range(first, last):
                i = over[link - first]
                while i >= 0:
                    degree[u[alive[i]]] -= 1
                    degree[v[alive[i]]] -= 1
                    i = also[i]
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
