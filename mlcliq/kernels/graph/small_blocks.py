"""Blocks with few nodes: numbering their nodes, and choosing how each instant is searched."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import shared_step, step
from ..machine import as_int, popcount
from ..state import ALONE, CARRIED, OWNER, PASS, WHOLE, SmallBlocks
from .numbering import count_degrees

HUB = 2  # a node does not own a link if its degree is over this many times the other node's
ORDERED = 16  # with this many links per node or more, sorting the nodes by degree pays
# `suits_whole` scans a block's earlier links only if they are not far more than the new links.
# Before the scan, it assumes that one in this many is alive.
SCANNED = 16
ONE_WORD = 56  # above this mean degree, many nodes have more neighbours than a word has bits
SAMPLE = 32  # the links in a sample; each has one bit in each half of a word


class Choices(NamedTuple):
    """The sizes of `Tuning` that decide between the ways to search."""

    sampled_links: int
    small_nodes: int
    clustered_percent: int
    owner_links: int
    whole_degree: int
    whole_percent: int
    common_percent: int


@shared_step
def sample_neighbours(
    marks: np.ndarray, links: np.ndarray, block: Any, sampled: int, last: int, since: int
) -> tuple[int, int]:
    """Sample SAMPLE of the links `sampled:last`, and return two totals over the sample: the common
    neighbours of a link's two nodes, and the neighbours of each of the two.

    Only the links before `last` that end at `since` or later make nodes neighbours. Each node gets
    two words in `marks`. The first has bits for the sampled links that the node is in, and the
    second for the sampled links that one of its neighbours is in.
    """
    for i in range(2 * block.nodes):
        marks[i] = 0
    for i in range(SAMPLE):
        link = links[sampled + i * (last - sampled) // SAMPLE]
        marks[2 * as_int(link.u)] |= np.uint64(1) << np.uint64(i)
        marks[2 * as_int(link.v)] |= np.uint64(1) << np.uint64(SAMPLE + i)
    for i in range(block.first, last):
        u, v = 2 * as_int(links[i].u), 2 * as_int(links[i].v)
        if links[i].end >= since:
            marks[u + 1] |= marks[v]
            marks[v + 1] |= marks[u]
    common = neighbours = 0
    for node in range(block.nodes):
        common += popcount(marks[2 * node + 1] & marks[2 * node + 1] >> np.uint64(SAMPLE))
        neighbours += popcount(marks[2 * node + 1])
    return common, neighbours


@step
def is_clustered(marks: np.ndarray, links: np.ndarray, block: Any, choices: Choices) -> bool:
    """Whether a block has enough triangles, ignoring times, to pay for its rows of bits."""
    if block.last - block.first < choices.sampled_links:
        return True
    common, _ = sample_neighbours(marks, links, block, block.first, block.last, -(2**63))
    return 100 * common >= choices.clustered_percent * ((block.nodes + 63) >> 6) * SAMPLE


@step
def number_by_degree(
    work: Any, code: np.ndarray, block: Any, first: int, last: int, base: int
) -> None:
    """Renumber the nodes of the slots `first:last` by rising degree, and write their codes to
    `code` in that order."""
    nodes, tally, degree, slots = block.nodes, work.tally, work.degree, work.slots
    count_degrees(slots, first, last, degree, base, base + nodes)
    highest = shift = 0
    for node in range(nodes):
        tally[node], highest = 0, max(highest, as_int(degree[base + node]))
    while highest >> shift >= nodes:
        shift += 1
    for node in range(base, base + nodes):
        tally[as_int(degree[node]) >> shift] += 1
    before = 0
    for size in range(nodes):
        tally[size], before = before, before + as_int(tally[size])
    for node in range(base, base + nodes):
        size = as_int(degree[node]) >> shift
        number = as_int(tally[size])
        code[block.codes + number] = work.codes[node]
        degree[node], tally[size] = base + number, number + 1
    for i in range(first, last):
        slots[i].u, slots[i].v = degree[slots[i].u], degree[slots[i].v]


@step
def are_many(choices: Choices, new: int, alive: int, nodes: int) -> bool:
    """Whether the new links are a large share of the live links, and many for the number of nodes.
    The smaller their share, the more new links are needed."""
    large_share = 100 * new >= choices.whole_percent * alive
    return large_share & (2 * new * new >= choices.whole_degree * nodes * alive)


@step
def suits_whole(
    marks: np.ndarray,
    links: np.ndarray,
    block: Any,
    choices: Choices,
    new: int,
    last: int,
    now: int,
) -> bool:
    """Whether to search the whole instant at which the links `new:last` start in one sweep.

    If older links are alive, that sweep also meets the cliques that are not new. Such cliques are
    few if the nodes of the new links have most of their neighbours in common, as in rooms. Where
    cliques overlap, as in a crowd, it is cheaper to search from each link, so long as its
    neighbours fit in one word.
    """
    alive = last - new
    if not are_many(choices, last - new, max(alive, (last - block.first) // SCANNED), block.nodes):
        return False
    for i in range(block.first, new):
        alive += 1 if links[i].end >= now else 0
    if not are_many(choices, last - new, alive, block.nodes):
        return False
    if alive == last - new or 2 * alive > ONE_WORD * block.nodes:
        return True
    since = links[new].end
    for i in range(new, last):
        since = min(since, links[i].end)
    common, neighbours = sample_neighbours(marks, links, block, new, last, since)
    return 200 * (common + SAMPLE) >= choices.common_percent * neighbours


@step
def choose_owners(work: Any, links: np.ndarray, least: int, new: int, last: int, base: int) -> None:
    """Give owners to the new links `new:last`. An owner must have at least `least` new links.

    A link goes to whichever of its nodes has more new links, unless that node's degree is far
    higher than the other node's.
    """
    fresh, leads, degree, most = work.seen, work.tally, work.degree, 0
    for i in range(new, last):
        u, v = links[i].u, links[i].v
        fresh[u] += 1
        fresh[v] += 1
        leads[u] = leads[v] = 0
        most = max(most, as_int(max(fresh[u], fresh[v])))
    for i in range(new, last if most >= least else new):
        link = links[i]
        u, v = as_int(link.u), as_int(link.v)
        if (fresh[v], u) > (fresh[u], v):
            u, v = v, u
        if degree[base + u] > HUB * as_int(degree[base + v]):
            u, v = v, u
        if fresh[u] >= least:
            work.role[link.lead] = PASS if leads[u] else OWNER
            leads[u] = leads[u] or i
            link.u, link.v, link.lead = u, v, links[leads[u]].lead
    for i in range(new, last):
        fresh[links[i].u] = fresh[links[i].v] = 0


@step
def add_small_block(
    start: np.ndarray,
    end: np.ndarray,
    trim: int,
    work: Any,
    small: SmallBlocks,
    choices: Choices,
    number: int,
    first: int,
    last: int,
    base: int,
) -> None:
    """Turn the slots `first:last`, whose nodes are numbered from `base`, into the small block
    `number`.

    Unless the block is clustered, each link is searched alone, since most such searches end at
    once.
    """
    block, slots, links = small.blocks[number], work.slots, small.links
    block.first, block.codes = 1, 0
    if number:
        before = small.blocks[number - 1]
        block.first, block.codes = before.last, before.codes + before.nodes
    shift = block.first - first
    block.last = last + shift
    if last - first >= ORDERED * block.nodes:
        number_by_degree(work, small.code, block, first, last, base)
    else:
        for node in range(block.nodes):
            small.code[block.codes + node] = work.codes[base + node]

    at = first
    for i in range(first, last):
        slot, link = slots[i], links[i + shift]
        link.end, link.lead = end[slot.link] - trim, slot.own
        link.u, link.v = as_int(slot.u) - base, as_int(slot.v) - base
        at += slot.own == CARRIED
    clustered = is_clustered(work.marks, links, block, choices)
    if clustered:
        count_degrees(slots, first, last, work.degree, base, base + block.nodes)
    while at < last:
        new, now = at, start[slots[at].link]
        while at < last and start[slots[at].link] == now:
            at += 1
        if clustered and suits_whole(
            work.marks, links, block, choices, new + shift, at + shift, now
        ):
            for i in range(new, at):
                work.role[slots[i].own] = PASS
            own = slots[new].own
            work.role[own], work.rank[own] = WHOLE, number << 32 | at + shift
            continue
        for i in range(new, at):
            own = slots[i].own
            work.role[own], work.rank[own] = ALONE, number << 32 | i + shift
        if clustered and at - new >= choices.owner_links:
            choose_owners(work, links, choices.owner_links, new + shift, at + shift, base)
