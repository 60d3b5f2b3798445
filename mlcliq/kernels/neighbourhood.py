"""Loading the graph around one owner: the first frame of its search, and the edges within it."""

from typing import Any

import numpy as np

from .blocks import NO_NODE, list_at, order_of
from .jit import step
from .machine import prefetch
from .state import Graph, Neighbourhood, Search

NEVER = -(2**63)
DOMINATORS = 2  # how many members of X are tried


@step
def is_alive(state: Any, entry: Any) -> bool:
    return (entry.link < state.new_last) & (entry.end >= state.now)


@step
def rank_of(graph: Graph, state: Any, entry: Any) -> int:
    """The rank of a live link's owner. Older links outrank every owner."""
    link = np.int64(entry.link)
    rank = graph.rank[max(link - graph.first, 0)]
    return rank if link >= state.new_first else 2**63 - 1


@step
def is_forbidden(graph: Graph, state: Any, entry: Any) -> bool:
    """Whether the cliques that hold this live link are another owner's to report."""
    return entry.link >= state.new_first and rank_of(graph, state, entry) < state.rank


@step
def list_neighbours(graph: Graph, near: Neighbourhood, state: Any) -> tuple[int, int, int]:
    """Make the owner's neighbours the members 1..last. Return `last`, the number of partners,
    and the latest end of a link to one, which no clique of this search outlasts."""
    first, _, stop = list_at(graph, state.rank & NO_NODE, state.now)
    state.work += 40 + 4 * (stop - first)
    last, partners, top = 1, 0, NEVER
    for at in range(first, stop):
        entry = graph.entries[at]
        rank = rank_of(graph, state, entry)
        alive = is_alive(state, entry) & (rank >= 0)
        partner = alive & (rank == state.rank)
        member = near.members[last]
        member.end, member.spent, member.partner = entry.end, rank < state.rank, partner
        near.candidates[last].node = entry.node
        partners += 1 if partner else 0
        top = max(top, entry.end if partner else NEVER)
        last += 1 if alive else 0
    for i in range(1, last):
        near.members[i].end = min(near.members[i].end, top)
        near.local[near.candidates[i].node] = i
    return last, partners, top


@step
def forget(near: Neighbourhood, last: int) -> None:
    for i in range(1, last):
        near.local[near.candidates[i].node] = 0


@step
def is_dominated(graph: Graph, near: Neighbourhood, state: Any, last: int) -> bool:
    """Whether one member of X can join every clique within P, so that none is maximal."""
    in_p = 0
    for i in range(1, last):
        in_p += 0 if near.members[i].spent else 1
    near.members[0].spent = True
    tried = 0
    for i in range(last - 1, 0, -1):
        pivot = near.members[i]
        if not pivot.spent:
            continue
        first, _, stop = list_at(graph, np.int64(near.candidates[i].node), state.now)
        if in_p <= stop - first <= 8 * last:
            covered = 0
            for at in range(first, stop):
                entry = graph.entries[at]
                member = near.members[near.local[entry.node]]
                lasts = min(entry.end, pivot.end) >= member.end
                covered += 1 if (entry.link < state.new_last) & lasts & (not member.spent) else 0
            state.work += stop - first
            if covered == in_p:
                return True
            tried += 1
            if tried == DOMINATORS:
                break
    return False


@step
def reach_from(
    graph: Graph, near: Neighbourhood, state: Any, partner: int, i: int, at: int
) -> None:
    """Note that the live entry `at` links a partner and the member `i`."""
    candidate, entry = near.candidates[i], graph.entries[at]
    candidate.reach = max(candidate.reach, min(entry.end, near.members[partner].end))
    candidate.open |= not is_forbidden(graph, state, entry)


@step
def keep_near_partners(
    graph: Graph, near: Neighbourhood, search: Search, last: int, partners: int
) -> int:
    """Intersect the neighbourhoods: keep the members that can be in a clique with a partner, for
    as long as they can. A sole partner moves into the clique. Returns the new `last`."""
    state, members, candidates = search.state, near.members, near.candidates
    partner_entries = 0
    for i in range(1, last):
        candidates[i].reach, candidates[i].open = NEVER, False
        if members[i].partner:
            first, _, stop = list_at(graph, np.int64(candidates[i].node), state.now)
            partner_entries += stop - first

    # A hub's list is too long to read, but each link is also at its node of lower degree.
    one_sided = partner_entries > 32 * last
    for i in range(1, last):
        if not (one_sided or members[i].partner):
            continue
        first, middle, stop = list_at(graph, np.int64(candidates[i].node), state.now)
        stop = middle if one_sided else stop
        state.work += 10 + stop - first
        for at in range(first, stop):
            j = np.int64(near.local[graph.entries[at].node])
            if (j > 0) & is_alive(state, graph.entries[at]):
                if members[i].partner:
                    reach_from(graph, near, state, i, j, at)
                if members[j].partner:
                    reach_from(graph, near, state, j, i, at)

    kept = 1
    for i in range(1, last):
        member, candidate = members[i], candidates[i]
        keep = member.partner or candidate.reach != NEVER
        if not member.partner:
            member.end = min(member.end, candidate.reach)
            member.spent |= not candidate.open
        elif partners == 1:
            search.clique[1], keep = graph.code[candidate.node], False
        near.local[candidate.node] = kept if keep else 0
        members[kept], candidates[kept].node = member, candidate.node
        kept += 1 if keep else 0
    return kept


@step
def gather_edges(graph: Graph, near: Neighbourhood, state: Any, last: int) -> None:
    """List each edge among the members once, but for those within X, which are never read."""
    candidates = near.candidates
    for i in range(1, last):
        candidate = candidates[i]
        candidate.order = order_of(graph, np.int64(candidate.node))
        candidate.member = near.members[i].candidate = i
        candidate.spent = near.members[i].spent
        prefetch(graph.entries, graph.offsets[candidate.node])
    candidates[0].order, candidates[0].member = -1, 0

    edges = 0
    for i in range(1, last):
        candidate = candidates[i]
        candidate.first = edges
        if last > 2:
            order, spent = candidate.order, candidate.spent
            first, middle, _ = list_at(graph, np.int64(candidate.node), state.now)
            state.work += 10 + 2 * (middle - first)
            for at in range(first, middle):
                entry, edge = graph.entries[at], near.edges[edges]
                j = near.local[entry.node]
                edge.end, edge.other = entry.end, j
                edge.forbidden = rank_of(graph, state, entry) < state.rank
                wanted = (candidates[j].order > order) & (not (spent & candidates[j].spent))
                edges += 1 if wanted & is_alive(state, entry) else 0
        candidate.last = edges


@step
def load_owner(graph: Graph, near: Neighbourhood, search: Search) -> int:
    """Set up the first frame for the owner in hand. Returns the end of its members, to `forget`
    after the search, or 0 if it has nothing to report."""
    state = search.state
    last, partners, top = list_neighbours(graph, near, state)
    if last < state.min_size or (not state.published and is_dominated(graph, near, state, last)):
        forget(near, last)
        return 0
    search.clique[0] = graph.code[state.rank & NO_NODE]
    if partners == 1 or 4 * partners < last:
        last = keep_near_partners(graph, near, search, last, partners)
    gather_edges(graph, near, state, last)
    frame = near.frames[0]
    frame.end, frame.first, frame.last = top, 1, last
    frame.size, frame.lacking = (2, False) if partners == 1 else (1, True)
    return last
