"""The link index: a whole stream's links by node and by pair, for queries about any time.

Ends are taken as exclusive here: a link is alive at `time` if `start <= time < end`. With closed
intervals that means alive just after `time`, and being alive at `time - 1` means alive just before
`time`.
"""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..graph.blocks import NEVER
from ..graph.keys import pair_of
from ..jit import kernel, shared_step, step
from ..machine import as_int, scramble
from ..state import record

FOREVER = 2**63 - 1
LOOK_UP = 8  # reading this many links of a list costs about as much as looking up one pair
_GALLOP = 4  # in a galloping search, each stride is this many times the previous one

LINK = record(start="i8", end="i8", node="i4", longer="u4")
"""A link in the list of one of its nodes, where `node` is its other node. In `lists`, `longer` is
the distance back to the last earlier link that ends later."""

ANSWER = record(pair="i8", since="i8", start="i8", end="i8")
"""A cached result of `next_link` for a pair. It is valid from `since` until that link's end."""


class LinkIndex(NamedTuple):
    offsets: np.ndarray  # of each node's list
    lists: np.ndarray  # LINK, in order of start
    pair_offsets: np.ndarray
    pairs: np.ndarray  # LINK, only under its node of lower `rank`; by other node, then by time
    met: np.ndarray  # a bit filter: the bit at a pair's hash is set if the pair has a link
    met_mask: int  # the number of those bits minus one
    answers: np.ndarray  # ANSWER: one thread's cache, in which the pair 0 marks an empty slot
    answers_mask: int
    latest: np.ndarray  # the position that the same thread last looked up in each node's list


@step
def link_count(link_index: LinkIndex, node: int) -> int:
    return link_index.offsets[node + 1] - link_index.offsets[node]


@step
def rank(link_index: LinkIndex, node: int) -> int:
    """Return a key that sorts the nodes by their number of links, fewest first."""
    return link_count(link_index, node) << 32 | as_int(node)


@kernel
def fill_link_index(columns: tuple[np.ndarray, ...], empty: LinkIndex, free: np.ndarray) -> None:
    """Fill in the link index. `empty.offsets` must be set, and `pair_offsets` and `met` must be all
    zero. `free` is scratch, with an item for each node."""
    (start, end, u, v), link_index = bare(columns), bare(empty)
    offsets, lists, pair_offsets = link_index.offsets, link_index.lists, link_index.pair_offsets
    for node in range(len(free)):
        free[node] = offsets[node]
    for link in range(len(columns[0])):
        position = scramble(pair_of(u[link], v[link])) & link_index.met_mask
        link_index.met[position >> 3] |= np.uint8(1 << (position & 7))
        for node, other in ((u[link], v[link]), (v[link], u[link])):
            at = free[node]
            lists[at].start, lists[at].end, lists[at].node = start[link], end[link], other
            lists[at].longer = at - lasting(link_index, node, at - 1, end[link])
            free[node] += 1
            pair_offsets[node + 1] += 1 if rank(link_index, node) < rank(link_index, other) else 0
    for node in range(len(free)):
        pair_offsets[node + 1] += pair_offsets[node]
        free[node] = pair_offsets[node]
    for other in range(len(free)):
        for at in range(offsets[other], offsets[other + 1]):
            node = lists[at].node
            if rank(link_index, node) < rank(link_index, other):
                entry = link_index.pairs[free[node]]
                entry.start, entry.end, entry.node = lists[at].start, lists[at].end, other
                free[node] += 1


@step
def lasting(link_index: LinkIndex, node: int, at: int, time: int) -> int:
    """Return the last position in a node's list, up to `at`, whose link ends after `time`. If there
    is none, return the position before the list."""
    while at >= link_index.offsets[node] and link_index.lists[at].end <= time:
        at -= as_int(link_index.lists[at].longer)
    return at


@shared_step
def last_started(link_index: LinkIndex, node: int, time: int) -> int:
    """Return the position of a node's last link that starts by `time`, or the position before its
    list. The search gallops from the node's previous look-up, which is most often near."""
    low, high, at = link_index.offsets[node], link_index.offsets[node + 1], link_index.latest[node]
    lists, stride = link_index.lists, 1
    if at < high and lists[at].start <= time:
        while at + stride < high and lists[at + stride].start <= time:
            at, stride = at + stride, _GALLOP * stride
        low, high = at + 1, min(high, at + stride)
    else:
        while at - stride >= low and lists[at - stride].start > time:
            at, stride = at - stride, _GALLOP * stride
        low, high = max(low, at - stride + 1), at
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if link_index.lists[middle].start <= time else (low, middle)
    link_index.latest[node] = low
    return low - 1


@shared_step
def look_up(link_index: LinkIndex, a: int, b: int, time: int, slot: int) -> None:
    """Find a pair's first link that ends after `time`, and cache it in `answers[slot]`."""
    if rank(link_index, a) > rank(link_index, b):
        a, b = b, a
    pairs, first, last = (
        link_index.pairs,
        link_index.pair_offsets[a],
        link_index.pair_offsets[a + 1],
    )
    low, high = first, last
    while low < high:
        middle = (low + high) >> 1
        early = (pairs[middle].node < b) | (pairs[middle].node == b) & (pairs[middle].end <= time)
        low, high = (middle + 1, high) if early else (low, middle)
    answer = link_index.answers[slot]
    answer.since, answer.start, answer.end = NEVER, FOREVER, NEVER
    if low > first and pairs[low - 1].node == b:
        answer.since = pairs[low - 1].end
    if low < last and pairs[low].node == b:
        answer.start, answer.end = pairs[low].start, pairs[low].end


@step
def next_link(link_index: LinkIndex, a: int, b: int, time: int) -> tuple[int, int]:
    """Return the start and end of a pair's first link that ends after `time`, or FOREVER and NEVER
    if there is none."""
    pair = pair_of(a, b)
    position, slot = scramble(pair) & link_index.met_mask, scramble(pair) & link_index.answers_mask
    if not as_int(link_index.met[position >> 3]) >> (position & 7) & 1:
        return FOREVER, NEVER
    answer = link_index.answers[slot]
    if answer.pair != pair or time < answer.since or NEVER < answer.end <= time:
        look_up(link_index, as_int(a), as_int(b), time, slot)
        answer.pair = pair
    return answer.start, answer.end


@step
def linked(link_index: LinkIndex, a: int, b: int, start: int, end: int) -> bool:
    """Whether a pair has a link that is alive at `start` and lasts until `end`."""
    link_start, link_end = next_link(link_index, a, b, start)
    return bool(link_start <= start and end <= link_end)


@step
def quietest(link_index: LinkIndex, members: np.ndarray, first: int, last: int) -> int:
    """Return the node with the fewest links among `members[first:last]`."""
    least = FOREVER
    for i in range(first, last):
        least = min(least, rank(link_index, members[i]))
    return least & 0xFFFFFFFF
