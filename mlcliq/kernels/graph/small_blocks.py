"""Blocks with few nodes: numbering those, and choosing how each instant is searched."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import step
from ..machine import as_int
from ..state import ALONE, CARRIED, OWNER, PASS, WHOLE, SmallBlocks

SCANNED = 8  # an instant is only weighed against a block's past if that is not many times longer


class Choices(NamedTuple):
    """The sizes of `Tuning` that decide between the ways to search."""

    small_nodes: int
    owner_links: int
    whole_degree: int
    whole_percent: int


@step
def number_by_degree(work: Any, small: SmallBlocks, block: Any, base: int) -> None:
    """Put the nodes' codes in order of degree, and leave their new numbers in `work.codes`."""
    nodes, tally, degree, highest = block.nodes, work.tally, work.degree, 0
    for node in range(nodes):
        tally[node], highest = 0, max(highest, as_int(degree[base + node]))
    shift = 0
    while highest >> shift >= nodes:
        shift += 1
    for node in range(base, base + nodes):
        tally[as_int(degree[node]) >> shift] += 1
    before = 0
    for size in range(1 + (highest >> shift)):
        tally[size], before = before, before + as_int(tally[size])
    for node in range(base, base + nodes):
        size = as_int(degree[node]) >> shift
        number = as_int(tally[size])
        small.code[block.codes + number] = work.codes[node]
        work.codes[node], tally[size] = number, number + 1


@step
def suits_whole(
    links: np.ndarray, fresh: np.ndarray, choices: Choices, first: int, new: int, last: int, now: int
) -> bool:
    """Whether the links `new:last`, which start now, are dense, and a large share of the live."""
    degrees = 0
    for i in range(new, last):
        degrees += min(as_int(fresh[links[i].u]), as_int(fresh[links[i].v]))
    new_percent = 100 * (last - new)
    if degrees < choices.whole_degree * (last - new):
        return False
    if SCANNED * new_percent < choices.whole_percent * (last - first):
        return False
    alive = 0
    for i in range(first, last):
        alive += 1 if links[i].end >= now else 0
    return new_percent >= choices.whole_percent * alive


@step
def choose_leads(
    work: Any, links: np.ndarray, choices: Choices, first: int, new: int, last: int, now: int
) -> None:
    """Have the links `new:last` searched together, or those of each node that has many."""
    fresh, leads = work.seen, work.tally
    for i in range(new, last):
        fresh[links[i].u] += 1
        fresh[links[i].v] += 1
        leads[links[i].u] = leads[links[i].v] = 0
    if suits_whole(links, fresh, choices, first, new, last, now):
        for i in range(new, last):
            work.role[links[i].lead] = PASS
        work.role[links[new].lead] = WHOLE
    else:
        for i in range(new, last):
            link = links[i]
            u, v = as_int(link.u), as_int(link.v)
            if as_int(max(fresh[u], fresh[v])) >= choices.owner_links:
                if (fresh[v], u) > (fresh[u], v):
                    u, v = v, u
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
    """Make the slots `first:last`, whose nodes count from `base`, the small block `number`."""
    block, slots, links = small.blocks[number], work.slots, small.links
    block.first, block.codes = 1, 0
    if number:
        before = small.blocks[number - 1]
        block.first, block.codes = before.last, before.codes + before.nodes
    shift = block.first - first
    block.last = last + shift
    number_by_degree(work, small, block, base)

    new = first
    for i in range(first, last):
        slot, link = slots[i], links[i + shift]
        link.end, link.lead = end[slot.link] - trim, slot.own
        link.u, link.v = work.codes[slot.u], work.codes[slot.v]
        if slot.own == CARRIED:
            new = i + 1
            continue
        work.role[slot.own], work.rank[slot.own] = ALONE, number << 32 | i + shift
        now = start[slot.link]
        if i + 1 == last or start[slots[i + 1].link] != now:
            if i + 1 - new >= choices.owner_links:
                choose_leads(work, links, choices, block.first, new + shift, i + 1 + shift, now)
            new = i + 1
