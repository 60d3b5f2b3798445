"""Cutting links into blocks, and choosing and numbering what each block holds."""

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
    """Of `alive[:carried]` and the links `first:last`, put in `alive` those that last until the
    link `last` starts. Returns their number."""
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
    """Cut blocks from `instant` until they own `enough` links. Return their number.

    A block owns `least` links or more, and `ratio` times those that it carries. The first one
    carries `alive[:carried[0]]`; on return `alive` holds what the block after the last carries.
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
    """What `fill_slots` reads, works in and writes, beside the links and the small blocks."""

    cuts: np.ndarray
    alive: np.ndarray  # at first, the links that the first block carries
    signatures: np.ndarray
    rows: np.ndarray
    seen: np.ndarray  # zero before and after
    tally: np.ndarray
    marks: np.ndarray
    slots: np.ndarray
    codes: np.ndarray
    degree: np.ndarray
    role: np.ndarray
    rank: np.ndarray


@kernel
def fill_slots(
    columns: tuple[np.ndarray, ...],
    arrays: tuple[Filling, SmallBlocks],
    choices: Choices,
    trim: int,
    living: int,
) -> tuple[int, int, int]:
    """List the links of each block of a run that may be in a triangle, in order of start. Those
    among few nodes go on to the small blocks.

    Returns the numbers of slots and of nodes that are left, and the most nodes in a small block.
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
        if filled - first < len(arrays[0].seen):  # among fewer nodes, few links would go
            room = len(arrays[0].signatures)
            filled = sieve_by_signatures(slots, first, filled, work.signatures, room)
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
