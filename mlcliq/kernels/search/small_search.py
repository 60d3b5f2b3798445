"""Searching a small block.

The sweep is loaded from the live matrix with the neighbours of one link or one owner, or from the
block's links with a whole instant.
"""

from typing import Any

import numpy as np

from ..graph.blocks import NEVER
from ..graph.owners import NODE_BITS
from ..jit import call_at, rare_step, step
from ..machine import as_int, popcount, trailing_zeros
from ..state import ALONE, SEARCH, Bits, Graph, LiveMatrix, Neighbourhood, SmallBlocks, Walk
from .bitsets import (
    HAS_FORBIDDEN,
    LACKS_LINK,
    LACKS_PARTNER,
    ONE,
    PRESENT,
    ZERO,
    bit,
    put,
    put_edge,
    words_for,
)
from .colouring import TRIED, is_worth_testing, needs_colours
from .cursor import VISIT, enter, is_brief, report
from .events import add_edge, add_member, clear_matrix, forbid
from .live_matrix import enter_links, link_between, link_by_bit, list_common, was_searched, words_of
from .neighbourhood import DOMINATORS
from .probes import goes_below
from .sweep import sweep

FEW_MEMBERS = 8  # up to this many members, loading the edges costs no more than `is_dominated`


@step
def keep_near_partners(
    small: SmallBlocks, live: LiveMatrix, members: Any, state: Any, count: int
) -> int:
    """Keep only the members that can be in a clique with a partner, and cut each member's end to
    the latest end of such a clique. Return how many are kept."""
    nodes, partners, top = small.blocks[state.block].nodes, 0, NEVER
    for i in range(count):
        members[partners].parent = i
        partners += members[i].partner
        top = max(top, members[i].end if members[i].partner else NEVER)
    for i in range(count):
        member, reach = members[i], top
        if 4 * partners < count and not member.partner:
            reach = NEVER
            for j in range(partners):
                partner = members[members[j].parent]
                link = link_between(small, live, nodes, partner.candidate, member.candidate)
                reach = max(reach, min(link.end, partner.end))
        member.end = min(member.end, reach)
    kept = 0
    for i in range(count):
        members[kept] = members[i]
        kept += members[i].end >= state.now
    return kept


@step
def is_dominated(
    small: SmallBlocks, live: LiveMatrix, members: Any, state: Any, count: int
) -> bool:
    """Whether a member of X can join every clique within P, so that no such clique is maximal."""
    nodes, tried = small.blocks[state.block].nodes, 0
    for i in range(count - 1, -1, -1):
        if members[i].excluded:
            for j in range(count):
                link = link_between(small, live, nodes, members[i].candidate, members[j].candidate)
                if (min(link.end, members[i].end) < members[j].end) & (not members[j].excluded):
                    break
            else:
                return True
            tried += 1
            if tried == DOMINATORS:
                break
    return False


@rare_step
def may_be_large(
    small: SmallBlocks,
    live: LiveMatrix,
    members: Any,
    bits: Bits,
    state: Any,
    count: int,
    need: int,
) -> bool:
    """Whether P needs `need` colours or more. This reads the live matrix, and loads no edge."""
    sets, width = bits.matrix.trial, words_of(small.blocks[state.block])
    for w in range(width):
        sets[TRIED * width + w] = ZERO
    for i in range(count):
        if not members[i].excluded:
            put(sets, TRIED, as_int(members[i].candidate), width)
    state.work += count * (6 + width)
    return needs_colours(live.rows, sets, TRIED, need, width)


@step
def load_one_word(
    small: SmallBlocks, live: LiveMatrix, bits: Bits, state: Any, free: int, vertices: int
) -> int:
    """Load the edges of a matrix that is one word wide, and return the number of events.

    Each pair that includes one of the first `free` vertices, those of P, is looked up and handled
    as in `forbid` and `add_edge`. That vertex's rows stay in registers, and the inner loop has no
    branch to mispredict.
    """
    matrix, events, count = bits.matrix, bits.events, vertices
    nodes, now, has_forbidden = small.blocks[state.block].nodes, state.now, ZERO
    for a in range(min(free, vertices - 1)):
        node, own_end, adjacent, barred = as_int(live.node[a]), events[a].end, ZERO, ZERO
        for b in range(a + 1, vertices):
            link, event = link_by_bit(small, live, nodes, node, as_int(live.node[b])), events[count]
            end, searched = link.end, np.uint64(was_searched(state, link))
            outlasts = np.uint64(end >= min(own_end, events[b].end))
            adjacent |= outlasts << np.uint64(b)
            barred |= searched << np.uint64(b)
            matrix.adjacent[b] |= outlasts << np.uint64(a)
            matrix.barred[b] |= searched << np.uint64(a)
            event.end, event.root, event.other = end, a, b
            count += as_int(end >= now) - as_int(outlasts)
        matrix.adjacent[a] |= adjacent
        matrix.barred[a] |= barred
        has_forbidden |= barred | (bit(a) if barred else ZERO)
    matrix.sets[HAS_FORBIDDEN] = has_forbidden
    state.work += 2 * free * vertices
    return count


@step
def load_members(
    small: SmallBlocks,
    live: LiveMatrix,
    near: Neighbourhood,
    bits: Bits,
    state: Any,
    vertices: int,
    words: int,
) -> int:
    """Fill the sweep's matrix with the members, those of P first, and with every edge that has a
    vertex in P. Return the number of events."""
    block, count, free, excluded = small.blocks[state.block], vertices, 0, vertices
    nodes, width = block.nodes, words_of(block)
    clear_matrix(bits, vertices, words)
    for i in range(vertices):
        member = near.members[i]
        a = excluded - 1 if member.excluded else free
        free, excluded = free + (not member.excluded), excluded - member.excluded
        live.node[a] = member.candidate
        add_member(bits, a, small.code[block.codes + member.candidate], member, words)
    if words == 1:
        return load_one_word(small, live, bits, state, free, vertices)

    # Many members may have few edges: look only at the pairs that have a bit.
    for a in range(vertices):
        live.vertex[live.node[a]] = a
        put(live.unloaded, 0, as_int(live.node[a]), width)
    for a in range(vertices):
        node = as_int(live.node[a])
        live.unloaded[node >> 6] ^= bit(node)
        for w in range(width if a < free else 0):
            word = live.rows[node * width + w] & live.unloaded[w]
            state.work += 1 + 3 * popcount(word)
            while word:
                other = 64 * w + trailing_zeros(word)
                word &= word - ONE
                link, b = link_between(small, live, nodes, node, other), live.vertex[other]
                if was_searched(state, link):
                    forbid(bits.matrix, a, as_int(b), words)
                count = add_edge(bits, count, a, as_int(b), link.end, state.now, words)
    return count


@step
def search_owner(
    graph: Graph,
    small: SmallBlocks,
    live: LiveMatrix,
    near: Neighbourhood,
    bits: Bits,
    search: Walk,
    own: int,
    verdict: int,
) -> int:
    """Report the cliques that hold a link whose `lead` is `own`, and no forbidden link."""
    state, members = search.state, near.members
    number, link = graph.rank[own] >> 32, small.links[graph.rank[own] & NODE_BITS]
    enter_links(small, live, state, number)
    state.rank = own
    u, v, top, size, lacking = as_int(link.u), as_int(link.v), link.end, 2, 0
    codes = small.blocks[number].codes
    if state.listing:
        search.clique[0], search.clique[1] = small.code[codes + u], small.code[codes + v]
    if graph.role[own] != ALONE:
        v, top, size, lacking = u, -1 - NEVER, 1, LACKS_PARTNER
    count, in_p, latest = list_common(small, live, near, state, u, v, top)
    alone = not lacking and latest < top and verdict == VISIT
    if alone and not is_brief(state, state.now, top + state.trim):
        report(search, 2, top + state.trim)
    if in_p == 0 or size + in_p < state.min_size or is_brief(state, state.now, latest + state.trim):
        return VISIT
    if count == 1 and not lacking:  # a triangle
        search.widths[1], verdict = 1, enter(search, 1, 0)
        if verdict == VISIT:
            search.clique[2] = small.code[codes + members[0].candidate]
            report(search, 3, members[0].end + state.trim)
        return verdict
    if lacking:
        count = keep_near_partners(small, live, members, state, count)
    if count > FEW_MEMBERS and is_dominated(small, live, members, state, count):
        return VISIT
    tested, need = is_worth_testing(state, size, count), state.min_size - size
    if tested and not call_at(
        state.may_be_large, may_be_large, (small, live, members, bits, state, count, need)
    ):
        return VISIT
    if state.mode != SEARCH and not goes_below(search, in_p):
        return VISIT
    words = words_for(count)
    if words == 1:
        events = load_members(small, live, near, bits, state, count, 1)
    else:
        events = load_members(small, live, near, bits, state, count, words)
    return sweep(bits, search, events, size, lacking, 1, words)


@step
def sweep_instant(graph: Graph, small: SmallBlocks, bits: Bits, search: Walk, own: int) -> int:
    """Report all cliques that start when the link `own` does, in one sweep of all live links."""
    state, block = search.state, small.blocks[graph.rank[own] >> 32]
    nodes, last, links = block.nodes, graph.rank[own] & NODE_BITS, small.links
    new, old, top, now = block.first, 0, NEVER, state.now
    while links[new].lead < own:
        new, old = new + 1, old + (links[new].end >= now)
    for i in range(new, last):
        top = max(top, links[i].end)

    if state.mode != SEARCH and not goes_below(search, nodes):
        return VISIT

    # Only the wide search can tell a clique of old links from one that starts now.
    lacking = LACKS_LINK if old else 0
    words = max(words_for(nodes), 4 if lacking else 1)
    clear_matrix(bits, nodes, words)
    for a in range(nodes):
        bits.matrix.code[a] = small.code[block.codes + a]
        put(bits.matrix.sets, PRESENT, a, words)
    count = 0
    for i in range(block.first, last):
        link, event = links[i], bits.events[count]
        event.end, event.root, event.other = link.end, min(link.u, link.v), max(link.u, link.v)
        count += (now <= link.end) & (link.end <= top)
        if link.end > top:  # it outlasts every clique that starts now
            put_edge(bits.matrix.adjacent, as_int(link.u), as_int(link.v), words)
    if lacking:
        for i in range(nodes * words):
            bits.fresh[i] = ZERO
        for i in range(new, last):
            put_edge(bits.fresh, as_int(links[i].u), as_int(links[i].v), words)
    state.work += 2 * (last - block.first) + nodes * words
    return sweep(bits, search, count, 0, lacking, 1, words)
