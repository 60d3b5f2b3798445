"""A whole stream's links by node and by pair, for questions about any time.

A link is *on* at a time if `start <= time < end`. With closed intervals that means just after the
time, and being on at `time - 1` means just before it.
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
LOOK_UP = 8  # links of a list cost about as much to read as one pair's does to look up
_GALLOP = 4  # each stride of a search from a known place is so many times the one before

LINK = record(start="i8", end="i8", node="i4", longer="u4")
"""A link in a list of one of its nodes; `node` is the other one. In `lists`, the latest before it
that ends later is `longer` places back."""

ANSWER = record(pair="i8", since="i8", start="i8", end="i8")
"""What `next_link` gives for a pair, from `since` to the end of that link."""


class LinkIndex(NamedTuple):
    offsets: np.ndarray  # of each node's list
    lists: np.ndarray  # LINK, in order of start
    pair_offsets: np.ndarray
    pairs: np.ndarray  # LINK, under its quieter node alone: by the other, then in order of time
    met: np.ndarray  # bits: that of a pair's hash is set if the pair has a link,
    met_mask: int  # and their number less one
    answers: np.ndarray  # ANSWER: one thread's memo, with no pair 0
    answers_mask: int
    latest: np.ndarray  # that thread's latest place in each node's list


@step
def link_count(link_index: LinkIndex, node: int) -> int:
    return link_index.offsets[node + 1] - link_index.offsets[node]


@step
def rank(link_index: LinkIndex, node: int) -> int:
    """Orders the nodes from the quietest, with the fewest links, to the busiest."""
    return link_count(link_index, node) << 32 | as_int(node)


@kernel
def fill_link_index(columns: tuple[np.ndarray, ...], empty: LinkIndex, free: np.ndarray) -> None:
    """Given the offsets, and zeros for `pair_offsets` and `met`. `free` has an item a node."""
    (start, end, u, v), link_index = bare(columns), bare(empty)
    offsets, lists, pair_offsets = link_index.offsets, link_index.lists, link_index.pair_offsets
    for node in range(len(free)):
        free[node] = offsets[node]
    for link in range(len(columns[0])):
        place = scramble(pair_of(u[link], v[link])) & link_index.met_mask
        link_index.met[place >> 3] |= np.uint8(1 << (place & 7))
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
                filed = link_index.pairs[free[node]]
                filed.start, filed.end, filed.node = lists[at].start, lists[at].end, other
                free[node] += 1


@step
def lasting(link_index: LinkIndex, node: int, at: int, time: int) -> int:
    """The last place in a node's list, up to `at`, whose link ends after `time`. If there is none,
    the place before the list."""
    while at >= link_index.offsets[node] and link_index.lists[at].end <= time:
        at -= as_int(link_index.lists[at].longer)
    return at


@shared_step
def last_started(link_index: LinkIndex, node: int, time: int) -> int:
    """The place of a node's last link that starts by `time`, or the place before its list. It is
    most often near the one that was asked for before."""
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
    """The start and end of a pair's first link that ends after `time`, or FOREVER and NEVER."""
    pair = pair_of(a, b)
    place, slot = scramble(pair) & link_index.met_mask, scramble(pair) & link_index.answers_mask
    if not as_int(link_index.met[place >> 3]) >> (place & 7) & 1:
        return FOREVER, NEVER
    answer = link_index.answers[slot]
    if answer.pair != pair or time < answer.since or NEVER < answer.end <= time:
        look_up(link_index, as_int(a), as_int(b), time, slot)
        answer.pair = pair
    return answer.start, answer.end


@step
def linked(link_index: LinkIndex, a: int, b: int, start: int, end: int) -> bool:
    """Whether a pair's link is on at `start`, and lasts until `end`."""
    link_start, link_end = next_link(link_index, a, b, start)
    return bool(link_start <= start and end <= link_end)


@step
def quietest(link_index: LinkIndex, members: np.ndarray, first: int, last: int) -> int:
    least = FOREVER
    for i in range(first, last):
        least = min(least, rank(link_index, members[i]))
    return least & 0xFFFFFFFF
