"""Cutting links into blocks, choosing the links that each block keeps, and numbering its nodes."""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import as_int, distance
from ..state import CARRIED, SmallBlocks
from .numbering import count_degrees, number_nodes
from .sieves import sieve_by_rows, sieve_by_signatures, suits_rows
from .small_blocks import Choices, add_small_block

NEVER = -(2**63)


@step
def lasts(end: int, since: int, trim: int) -> bool:
    """Whether `end - since >= trim`, where that difference may not fit in 64 bits."""
    return bool((end >= since) & (distance(since, end) >= np.uint64(trim)))


@step
def instant_end(start: np.ndarray, link: int, last: int) -> int:
    """Return the first link after `link` that starts later, or `last` if there is none."""
    stride = 1
    while link + stride < last and start[link + stride] == start[link]:
        link += stride
        stride *= 2
    while stride > 1:
        stride >>= 1
        if link + stride < last and start[link + stride] == start[link]:
            link += stride
    return link + 1


@step
def carry_over(
    start: np.ndarray,
    end: np.ndarray,
    trim: int,
    alive: np.ndarray,
    carried: int,
    first: int,
    last: int,
) -> int:
    """Find the links that the next block carries, and return their number.

    Of the links `alive[:carried]` and `first:last`, those that are still alive when the link `last`
    starts are written to `alive`.
    """
    now, living = start[last], 0
    for i in range(carried):
        link = alive[living] = alive[i]
        living += 1 if lasts(end[link], now, trim) else 0
    for own in range(first, last):
        alive[living] = own
        living += 1 if lasts(end[own], now, trim) else 0
    return living


@kernel
def cut_blocks(
    start: np.ndarray,
    end: np.ndarray,
    instants: np.ndarray,
    instant: int,
    trim: int,
    alive: np.ndarray,
    cuts: np.ndarray,
    carried: np.ndarray,
    least: int,
    ratio: int,
    enough: int,
) -> int:
    """Cut blocks, from `instant` on, until together they own `enough` links. Return the number of
    blocks.

    A block owns at least `least` links, and at least `ratio` times as many as it carries. Each
    block's first link goes to `cuts`, and the number of links that it carries to `carried`. The
    first block carries `alive[:carried[0]]`. On return, `alive` holds the links that the block
    after the last one carries.
    """
    blocks = 0
    while cuts[blocks] < len(start) and cuts[blocks] - cuts[0] < enough:
        first, living = cuts[blocks], 0
        last = min(len(start), first + max(least, ratio * carried[blocks]))
        while instants[instant] < last:
            instant += 1
        last = as_int(instants[instant])
        if last < len(start):
            living = carry_over(
                bare(start), bare(end), trim, bare(alive), carried[blocks], first, last
            )
        blocks += 1
        cuts[blocks], carried[blocks] = last, living
    return blocks


class Filling(NamedTuple):
    """The arrays that `fill_slots` reads and writes, apart from the links and the small blocks."""

    cuts: np.ndarray  # the first own link of each block, then the end of the last block
    alive: np.ndarray  # at first, the links that the first block carries
    signatures: np.ndarray  # scratch for `sieve_by_signatures`
    rows: np.ndarray  # scratch for `sieve_by_rows`
    seen: np.ndarray  # scratch, one item per node of the stream; all zero before and after
    tally: np.ndarray  # scratch, one item per node of a small block
    marks: np.ndarray  # scratch for `sample_neighbours`
    slots: np.ndarray  # SLOT: the links that are kept
    codes: np.ndarray  # each numbered node's code in the stream
    degree: np.ndarray
    role: np.ndarray  # `Graph.role`
    rank: np.ndarray  # `Graph.rank`


@kernel
def fill_slots(
    columns: tuple[np.ndarray, ...],
    arrays: tuple[Filling, SmallBlocks],
    choices: Choices,
    trim: int,
    living: int,
) -> tuple[int, int, int]:
    """For each block of a block run, write the links that may be in a triangle to `slots`, in order
    of start. The links of a block with few nodes are moved on to the small blocks.

    Return the numbers of slots and of nodes in the other blocks, and the largest number of nodes in
    a small block.
    """
    (start, end, u, v), (work, small) = bare(columns), bare(arrays)
    cuts, alive, slots = work.cuts, work.alive, work.slots
    small.links[0].end, small.links[0].lead = NEVER, CARRIED
    filled = nodes = smalls = widest = 0
    blocks = len(arrays[0].cuts) - 1
    for block in range(blocks):
        first, shift = filled, cuts[0]
        for i in range(living):
            slot, link = slots[filled + i], alive[i]
            slot.u, slot.v, slot.link, slot.own = u[link], v[link], link, CARRIED
        filled += living
        for link in range(cuts[block], cuts[block + 1]):
            slot = slots[filled]
            slot.u, slot.v, slot.link, slot.own = u[link], v[link], link, link - shift
            filled += 1 if trim == 0 or lasts(end[link], start[link], trim) else 0
        if block + 1 < blocks:
            living = carry_over(start, end, trim, alive, living, cuts[block], cuts[block + 1])
        # If the stream has fewer nodes than the block has links, the sieve would drop few links.
        if filled - first < len(arrays[0].seen):
            capacity = len(arrays[0].signatures)
            filled = sieve_by_signatures(slots, first, filled, work.signatures, capacity)
        base = nodes
        nodes = number_nodes(slots, first, filled, work.seen, work.codes, base)
        if 0 < choices.small_nodes < nodes - base and suits_rows(filled - first, nodes - base):
            filled = sieve_by_rows(slots, first, filled, work.rows, work.codes, base, nodes - base)
            nodes = number_nodes(slots, first, filled, work.seen, work.codes, base)
        if 0 < nodes - base <= choices.small_nodes:
            small.blocks[smalls].nodes = nodes - base
            add_small_block(start, end, trim, work, small, choices, smalls, first, filled, base)
            smalls, widest = smalls + 1, max(widest, nodes - base)
            filled, nodes = first, base
        elif nodes > base:
            count_degrees(slots, first, filled, work.degree, base, nodes)
            for own in range(cuts[block] - cuts[0], cuts[block + 1] - cuts[0]):
                work.rank[own] = -1
    return filled, nodes, widest
