"""The live matrix of a small block: a row of bits for each node, and a cell for each pair.

A link is entered when it starts. Links are not sorted by end, so the bit of a link that has ended
stays set until a search comes across it. The pair's cell holds its latest link, whose end tells
whether the bit is stale.
"""

from typing import Any

import numpy as np

from ..jit import step
from ..machine import as_int, trailing_zeros
from ..state import LiveMatrix, Neighbourhood, SmallBlocks
from .bitsets import ONE, ZERO, bit


@step
def words_of(block: Any) -> int:
    return (block.nodes + 63) >> 6


@step
def cell_of(nodes: int, u: int, v: int) -> int:
    return min(u, v) * nodes + max(u, v)


@step
def empty_matrix(small: SmallBlocks, live: LiveMatrix, state: Any) -> None:
    if state.entered:
        block = small.blocks[state.block]
        for i in range(block.first, state.entered):
            u, v = as_int(small.links[i].u), as_int(small.links[i].v)
            live.cells[cell_of(block.nodes, u, v)] = 0
        for i in range(block.nodes * words_of(block)):
            live.rows[i] = ZERO
        state.entered = 0


@step
def enter_links(small: SmallBlocks, live: LiveMatrix, state: Any, number: int) -> None:
    """Enter the links of the small block `number` that have started by the current instant."""
    block = small.blocks[number]
    if state.block != number or not state.entered:
        empty_matrix(small, live, state)
        state.block, state.entered = number, block.first
    at, last, new_last = state.entered, block.last, state.new_last
    nodes, words = block.nodes, words_of(block)
    while at < last and small.links[at].lead < new_last:
        u, v = as_int(small.links[at].u), as_int(small.links[at].v)
        live.cells[cell_of(nodes, u, v)] = at
        live.rows[u * words + (v >> 6)] |= bit(v)
        live.rows[v * words + (u >> 6)] |= bit(u)
        at += 1
    state.work += 5 * (at - state.entered)
    state.entered = at


@step
def link_between(small: SmallBlocks, live: LiveMatrix, nodes: int, u: int, v: int) -> Any:
    """Return the latest link of two nodes, or a dummy that is never alive if they have had none."""
    return small.links[live.cells[cell_of(nodes, as_int(u), as_int(v))]]


@step
def link_by_bit(small: SmallBlocks, live: LiveMatrix, nodes: int, u: int, v: int) -> Any:
    """Like `link_between`, for a pair whose bit is often clear. The pair's cell is then not read,
    so the cells that are read stay few enough for the processor's cache."""
    has_bit = live.rows[u * ((nodes + 63) >> 6) + (v >> 6)] >> np.uint64(v & 63) & ONE
    return small.links[live.cells[as_int(has_bit) * cell_of(nodes, u, v)]]


@step
def was_searched(state: Any, link: Any) -> bool:
    """Whether a link is forbidden: it starts now, and its cliques have been reported."""
    return (state.new_first <= link.lead) & (link.lead < state.rank)


@step
def list_common(
    small: SmallBlocks, live: LiveMatrix, near: Neighbourhood, state: Any, u: int, v: int, top: int
) -> tuple[int, int, int]:
    """List the common neighbours of `u` and `v` in `near.members`, from index 0.

    If `u == v`, these are all the neighbours of that node. Their ends are capped at `top`, and
    stale bits are cleared on the way. Return the number of members, how many are in P, and the
    latest of their ends.
    """
    block, rows, now = small.blocks[state.block], live.rows, state.now
    nodes, words = block.nodes, words_of(block)
    count, in_p, latest, shared_words = 0, 0, now - 1, ZERO
    for w in range(words):  # a branch on each word would often be mispredicted
        shared_words |= bit(w) if rows[u * words + w] & rows[v * words + w] else ZERO
    while shared_words:
        w, shared_words = trailing_zeros(shared_words), shared_words & (shared_words - ONE)
        common = rows[u * words + w] & rows[v * words + w]
        while common:
            node = 64 * w + trailing_zeros(common)
            common &= common - ONE
            to_u = link_between(small, live, nodes, u, node)
            to_v = link_between(small, live, nodes, v, node)
            end, partner = min(top, to_u.end, to_v.end), to_u.lead == state.rank
            excluded = was_searched(state, to_u) | was_searched(state, to_v)
            rows[u * words + w] &= ~(bit(node) if to_u.end < now else ZERO)
            rows[v * words + w] &= ~(bit(node) if to_v.end < now else ZERO)
            member, kept = near.members[count], as_int(end >= now)
            member.end, member.candidate = end, node
            member.excluded, member.partner = excluded, partner
            count, in_p, latest = count + kept, in_p + kept * (not excluded), max(latest, end)
    state.work += 15 + words + 5 * count
    return count, in_p, latest
