"""The search for the cliques of exactly k nodes, where k is the walk's `max_size`.

Each link is a root, and its k-cliques are the (k - 2)-cliques among its nodes' common neighbours.
There is no pivot and no test of maximality. A call branches on its candidates in turn, and each
branch keeps only the later candidates. When cliques are only counted, the last level of calls, or
the last two, are replaced by adding up the sizes of sets.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..graph.blocks import lasts
from ..graph.owners import NODE_BITS
from ..jit import kernel, rare_step, step
from ..machine import as_int, popcount, trailing_zeros
from ..state import (
    ALONE,
    PAIR,
    PROBING,
    SEARCH,
    Graph,
    LiveMatrix,
    Neighbourhood,
    SmallBlocks,
    Walk,
)
from .bitsets import ONE, ZERO, bit
from .colouring import TRIED, needs_colours
from .cursor import HALT, SKIP, VISIT, enter, is_brief, note_listed, report
from .del_search import close_frame, common_neighbours, open_frame
from .instants import move_to_instant
from .live_matrix import empty_matrix, enter_links, link_between, words_of
from .neighbourhood import clear_local, load_owner
from .probes import draw, goes_below, next_probe

COLOURED_FROM = 4  # colouring pays only if a clique still needs this many nodes


class Stack(NamedTuple):
    """The stack of calls in a small block.

    `candidates`, `ends` and `taken` have a row for each call, indexed by the size of its clique.
    """

    candidates: np.ndarray  # as bits: the candidates that have not been branched on
    ends: np.ndarray  # for each node: when the clique would end with it
    taken: np.ndarray  # how many branches the call has taken
    soonest: np.ndarray  # for each node: no link in its row of the live matrix ends before this
    trial: np.ndarray  # the sets for colouring


@step
def is_counted_at_once(state: Any, depth: int) -> bool:
    """Whether the calls at this depth can be counted without visiting each of them."""
    return not (state.listing or state.shortest) and depth > state.guard


@rare_step
def draw_candidate(search: Walk, depth: int, candidates: int, need: int) -> None:
    """Draw a probe's branch, with the odds that each would have if all candidates were linked."""
    odds = 0.0
    for child in range(candidates - need + 1):
        search.probing.odds[child], later = odds, candidates - child - 1
        odds += math.log(max(1, later - need + 1) / max(1, later))
    draw(search, depth, candidates - need + 1)


@step
def report_with(search: Walk, node: int, end: int) -> None:
    """Report the current clique with `node` as its last member. `end` has `trim` subtracted."""
    state = search.state
    if not is_brief(state, state.now, end + state.trim):
        search.clique[state.max_size - 1] = node
        report(search, state.max_size, end + state.trim)


# --- In a small block ---


@step
def clean_row(small: SmallBlocks, live: LiveMatrix, stack: Stack, state: Any, node: int) -> None:
    """Clear the bits of a node's links that have ended."""
    if stack.soonest[node] < state.now:
        block, soonest = small.blocks[state.block], 2**63 - 1
        for w in range(words_of(block)):
            word = kept = live.rows[node * words_of(block) + w]
            state.work += 1 + 2 * popcount(word)
            while word:
                other, word = 64 * w + trailing_zeros(word), word & (word - ONE)
                end = link_between(small, live, block.nodes, node, other).end
                kept ^= bit(other) if end < state.now else ZERO
                soonest = min(soonest, end if end >= state.now else soonest)
            live.rows[node * words_of(block) + w] = kept
        stack.soonest[node] = soonest


@step
def enter_earlier_links(
    small: SmallBlocks, live: LiveMatrix, stack: Stack, state: Any, number: int, own: int
) -> None:
    """Enter the links before `own` in the live matrix, and no later ones. A k-clique is thus found
    only from the last of its links."""
    first = state.entered if state.block == number and state.entered else small.blocks[number].first
    new_last, state.new_last = state.new_last, own
    enter_links(small, live, state, number)
    state.new_last = new_last
    for at in range(first, state.entered):
        link = small.links[at]
        stack.soonest[link.u] = min(stack.soonest[link.u], link.end)
        stack.soonest[link.v] = min(stack.soonest[link.v], link.end)


@step
def first_candidates(
    small: SmallBlocks, live: LiveMatrix, stack: Stack, state: Any, link: Any
) -> int:
    """Set up the call whose clique is the two nodes of `link`. Return its number of candidates."""
    block, u, v, count = small.blocks[state.block], as_int(link.u), as_int(link.v), 0
    nodes, words = block.nodes, words_of(block)
    clean_row(small, live, stack, state, u)
    clean_row(small, live, stack, state, v)
    for w in range(words):
        word = stack.candidates[2 * words + w] = live.rows[u * words + w] & live.rows[v * words + w]
        count += popcount(word)
        while word and (state.max_size > 3 or state.listing or state.shortest):
            node, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            if state.max_size > 3:
                clean_row(small, live, stack, state, node)
            if state.listing or state.shortest:
                to_u = link_between(small, live, nodes, u, node).end
                to_v = link_between(small, live, nodes, v, node).end
                stack.ends[2 * nodes + node] = min(link.end, to_u, to_v)
    state.work += 20 + words + 2 * count
    return count


@step
def next_candidates(
    small: SmallBlocks, live: LiveMatrix, stack: Stack, state: Any, size: int, new: int
) -> int:
    """Set up the call for the clique of `size` nodes that has just gained the node `new`. Return
    its number of candidates."""
    block, count = small.blocks[state.block], 0
    nodes, words, before = block.nodes, words_of(block), (size - 1) * block.nodes
    for w in range(words):
        word = stack.candidates[(size - 1) * words + w] & live.rows[new * words + w]
        stack.candidates[size * words + w] = word
        count += popcount(word)
        while word and (state.listing or state.shortest):
            node, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            end = min(stack.ends[before + new], stack.ends[before + node])
            end = min(end, link_between(small, live, nodes, new, node).end)
            stack.ends[size * nodes + node] = end
    state.work += 10 + words
    return count


@step
def count_edges(live: LiveMatrix, stack: Stack, state: Any, size: int, words: int) -> int:
    """Return the number of links among the candidates of the call with `size` nodes."""
    sets, level, edges = stack.candidates, size * words, 0
    for w in range(words):
        word = sets[level + w]
        state.work += popcount(word) * (2 + words - w)
        while word:
            row, word = (64 * w + trailing_zeros(word)) * words, word & (word - ONE)
            edges += popcount(word & live.rows[row + w])
            for later in range(w + 1, words):
                edges += popcount(sets[level + later] & live.rows[row + later])
    return edges


@rare_step
def has_colours(live: LiveMatrix, stack: Stack, size: int, need: int, words: int) -> bool:
    """Whether the candidates of the call with `size` nodes need at least `need` colours."""
    for w in range(words):
        stack.trial[TRIED * words + w] = stack.candidates[size * words + w]
    return needs_colours(live.rows, stack.trial, TRIED, need, words)


@step
def list_at_once(small: SmallBlocks, stack: Stack, search: Walk, size: int) -> None:
    """List the current clique with each candidate, without consulting the cursor. This is the fast
    path of `report_candidates`, for when the search cannot stop among them."""
    state, block = search.state, small.blocks[search.state.block]
    listed, now, trim, words = state.listed, state.now, state.trim, words_of(block)
    at, codes, ends = search.offsets[listed], block.codes, size * block.nodes
    for w in range(words):
        word = stack.candidates[size * words + w]
        while word:
            node, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            search.members[at], search.members[at + 1] = search.clique[0], search.clique[1]
            for i in range(2, size):
                search.members[at + i] = search.clique[i]
            search.members[at + size] = small.code[codes + node]
            search.start[listed], search.end[listed] = now, stack.ends[ends + node] + trim
            listed, at = listed + 1, at + size + 1
            search.offsets[listed] = at
    search.size_counts[size + 1] += listed - state.listed
    state.work += (6 + size) * (listed - state.listed)
    note_listed(state, listed, at)


@step
def report_candidates(small: SmallBlocks, stack: Stack, search: Walk, size: int, count: int) -> int:
    """Report the clique of `size` nodes with each of its `count` candidates."""
    state, block, child = search.state, small.blocks[search.state.block], 0
    if size - 1 > state.guard and not state.shortest:
        members = search.offsets[state.listed] + count * (size + 1)
        if state.listed + count <= state.clique_room and members <= state.member_room:
            list_at_once(small, stack, search, size)
            return VISIT
    for w in range(words_of(block)):
        word = stack.candidates[size * words_of(block) + w]
        while word:
            node, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            verdict, child = enter(search, size - 1, child), child + 1
            if verdict == HALT:
                return HALT
            if verdict == VISIT:
                report_with(
                    search, small.code[block.codes + node], stack.ends[size * block.nodes + node]
                )
                search.state.work += 6 + size
    return VISIT


@step
def search_matrix(
    small: SmallBlocks, live: LiveMatrix, stack: Stack, search: Walk, count: int
) -> int:
    """Search from the call of a link, which has `count` candidates."""
    state, block = search.state, small.blocks[search.state.block]
    k, words, size = state.max_size, words_of(block), 2
    while True:
        need, branches = k - size, 0
        if need <= 2 and is_counted_at_once(state, size - 1):
            search.size_counts[k] += (
                count if need == 1 else count_edges(live, stack, state, size, words)
            )
        elif count >= need and (
            need < COLOURED_FROM or has_colours(live, stack, size, need, words)
        ):
            branches = search.widths[size - 1] = count - need + 1
            state.work += 0 if need < COLOURED_FROM else count * words
            if state.mode == PROBING:
                draw_candidate(search, size - 1, count, need)
            if need == 1 and report_candidates(small, stack, search, size, count) == HALT:
                return HALT
        stack.taken[size], search.widths[size - 1] = 0, branches if need > 1 else 0

        verdict, new = SKIP, 0
        while verdict == SKIP:  # move on to the next branch, of this call or of an ancestor
            while stack.taken[size] == search.widths[size - 1]:
                size -= 1
                if size < 2:
                    return VISIT
            verdict = enter(search, size - 1, stack.taken[size])
            if verdict == HALT:
                return HALT
            at = size * words
            while not stack.candidates[at]:
                at += 1
            new = 64 * (at - size * words) + trailing_zeros(stack.candidates[at])
            stack.candidates[at] ^= bit(new)
            stack.taken[size] += 1
        search.clique[size], size = small.code[block.codes + new], size + 1
        count = next_candidates(small, live, stack, state, size, new)


@step
def search_small_link(
    graph: Graph, small: SmallBlocks, live: LiveMatrix, stack: Stack, search: Walk, own: int
) -> int:
    state, number, link = (
        search.state,
        graph.rank[own] >> 32,
        small.links[graph.rank[own] & NODE_BITS],
    )
    if is_brief(state, state.now, link.end + state.trim):
        return VISIT
    enter_earlier_links(small, live, stack, state, number, own)
    count = first_candidates(small, live, stack, state, link)
    if count + 2 < state.max_size or (state.mode != SEARCH and not goes_below(search, count)):
        return VISIT
    codes = small.blocks[number].codes
    search.clique[0], search.clique[1] = small.code[codes + link.u], small.code[codes + link.v]
    return search_matrix(small, live, stack, search, count)


# --- In a block with adjacency lists ---


@step
def search_lists(graph: Graph, near: Neighbourhood, search: Walk) -> int:
    """Search from the first frame, whose clique is one link. Members in X are ignored."""
    state, members, depth = search.state, near.members, 0
    while True:
        frame = near.frames[depth]
        count, need = 0, state.max_size - 2 - depth
        if need > 1:
            count, _ = open_frame(near, frame)
        else:  # the edges among the members are not needed, and may not have been gathered
            frame.next, frame.taken = frame.first, 0
            for i in range(frame.first, frame.last):
                count += 0 if members[i].excluded else 1
        state.work += 20 + 3 * (frame.last - frame.first)
        search.widths[depth + 1] = max(0, count - need + 1)
        if need == 1 and is_counted_at_once(state, depth + 1):
            search.size_counts[state.max_size] += count
            frame.taken = count
        elif state.mode == PROBING and count >= need:
            draw_candidate(search, depth + 1, count, need)

        while True:  # move on to the next branch, of this frame or of an ancestor
            frame = near.frames[depth]
            if frame.taken == search.widths[depth + 1]:
                if depth == 0:
                    return VISIT
                close_frame(near, frame)
                depth -= 1
                continue
            verdict, new = enter(search, depth + 1, frame.taken), frame.next
            if verdict == HALT:
                return HALT
            while members[new].excluded:
                new += 1
            frame.next, frame.taken, members[new].excluded = new + 1, frame.taken + 1, True
            if verdict == SKIP:
                continue
            candidate = members[new].candidate if state.max_size > 3 else new
            node = graph.code[near.candidates[candidate].node]
            if depth + 3 < state.max_size:
                search.clique[depth + 2] = node
                break
            report_with(search, node, min(frame.end, members[new].end))
            state.work += 6 + state.max_size

        depth += 1
        child = near.frames[depth]
        child.first, child.last = frame.last, common_neighbours(graph, near, state, frame, new)
        child.end = members[new].end


@kernel
def search_k_cliques(
    arrays: tuple[Graph, SmallBlocks, LiveMatrix, Neighbourhood, Stack, Walk],
) -> None:
    """Search from `begin` until `stop`, a full batch or the end of the budget, as `walk_links`
    does. The graph must be built with each link as a separate root."""
    graph, small, live, near, stack, search = bare(arrays)
    state, k = search.state, search.state.max_size
    own = search.probing.probes[0].link if state.mode == PROBING else search.begin[0]
    while own <= search.stop[0] and own < graph.links and state.min_size <= k:
        state.work += 1
        if k == 2 or graph.role[own] != PAIR:
            verdict, state.now = enter(search, 0, own), graph.start[own]
            if verdict == HALT:
                break
            if k == 2:
                if lasts(graph.end[own], state.now, state.trim):
                    search.clique[0] = graph.u[own]
                    report_with(search, graph.v[own], graph.end[own] - state.trim)
            elif graph.role[own] == ALONE:
                verdict = search_small_link(graph, small, live, stack, search, own)
            else:
                if own >= state.new_last:
                    move_to_instant(graph, state, own)
                last = load_owner(graph, near, search, own, k > 3)
                if last:
                    verdict = search_lists(graph, near, search)
                    clear_local(near, last)
            if verdict == HALT or state.room_needed:
                break
        own = next_probe(search, graph.links) if state.mode == PROBING else own + 1
    empty_matrix(small, live, state)
