"""Loading the graph around one owner from the adjacency lists.

This sets up the first frame of the Del search, and the edges among its members. The members are
`near.members[1:last]`.
"""

from typing import Any

from ..graph.blocks import NEVER
from ..graph.lists import list_at
from ..graph.owners import LONE_RANK, NODE_BITS
from ..jit import step
from ..machine import as_int, prefetch
from ..state import SEARCH, Graph, Neighbourhood, Walk
from .cursor import is_brief
from .probes import goes_below

DOMINATORS = 2  # how many members of X `is_dominated` tries


@step
def is_forbidden(graph: Graph, state: Any, own: int) -> bool:
    """Whether the live link `own` is new, and an owner of lower rank reports its cliques."""
    return own >= state.new_first and graph.rank[own] < state.rank


@step
def has_room(state: Any, links: int) -> bool:
    """Whether so many links fit in the neighbourhood's arrays. If not, set `state.room_needed`."""
    if links > state.near_room:
        state.room_needed = links
    return links <= state.near_room


@step
def list_thirds(graph: Graph, near: Neighbourhood, state: Any) -> int:
    """Make the common neighbours of a LONE link the members `1:last`. Return `last`."""
    first = state.rank - LONE_RANK
    last = 1 + as_int(graph.thirds[first].own)
    if not has_room(state, last):
        return 1
    for i in range(1, last):
        third, member = graph.thirds[first + i - 1], near.members[i]
        member.end, member.excluded, member.partner = third.end, False, False
        near.candidates[i].node, near.local[third.node] = third.node, i
    return last


@step
def list_neighbours(graph: Graph, near: Neighbourhood, state: Any) -> tuple[int, int, int, int]:
    """Make the owner's neighbours the members `1:last`.

    Return `last`, how many members are in P, how many are partners, and the latest end of a link to
    a partner. No clique of this search lasts beyond that end.
    """
    now, new_first, new_last, own_rank = state.now, state.new_first, state.new_last, state.rank
    first, stop, _, _ = list_at(graph, own_rank & NODE_BITS, now)
    state.work += 150 + 5 * (stop - first)
    last, in_p, partners, top = 1, 0, 0, NEVER
    if not has_room(state, stop - first):
        return last, in_p, partners, top
    for at in range(first, stop):
        entry, member = graph.entries[at], near.members[last]
        end, node, own = entry.end, entry.node, entry.own
        if own >= new_last:
            break
        # An older link gets a higher rank, so it is in P. A PAIR is in no triangle, and is dropped.
        rank = graph.rank[own] if own >= new_first else own_rank + 1
        kept = as_int((end >= now) & (rank >= 0))
        member.end, member.excluded, member.partner = end, rank < own_rank, rank == own_rank
        near.candidates[last].node, near.local[node] = node, last * kept
        last, in_p = last + kept, in_p + kept * (rank >= own_rank)
        partners += rank == own_rank
        top = max(top, end if rank == own_rank else NEVER)
    return last, in_p, partners, top


@step
def clear_local(near: Neighbourhood, last: int) -> None:
    """Reset `near.local` to zero for the members `1:last`, ready for the next owner."""
    for i in range(1, last):
        near.local[near.candidates[i].node] = 0


@step
def is_dominated(
    graph: Graph, near: Neighbourhood, state: Any, last: int, in_p: int, top: int
) -> bool:
    """Whether a member of X can join every clique within P, so that no such clique is maximal."""
    if state.published or in_p == last - 1:
        return False
    tried, new_last = 0, state.new_last
    near.members[0].excluded = True
    for i in range(last - 1, 0, -1):
        if not near.members[i].excluded:
            continue
        first, stop, _, _ = list_at(graph, as_int(near.candidates[i].node), state.now)
        if in_p <= stop - first <= 8 * last:
            covered, end = 0, near.members[i].end
            for at in range(first, stop):
                entry = graph.entries[at]
                if entry.own >= new_last:
                    break
                member = near.members[near.local[entry.node]]
                outlasts = min(entry.end, end) >= min(member.end, top)
                covered += 1 if outlasts & (not member.excluded) else 0
            state.work += 2 * (stop - first)
            if covered == in_p:
                return True
            tried += 1
            if tried == DOMINATORS:
                break
    return False


@step
def note_reach(
    graph: Graph, near: Neighbourhood, state: Any, partner: int, i: int, entry: Any
) -> None:
    """Update `reach` and `open` of the member `i`, which the live `entry` links to `partner`."""
    candidate = near.candidates[i]
    candidate.reach = max(candidate.reach, min(entry.end, near.members[partner].end))
    candidate.open |= not is_forbidden(graph, state, as_int(entry.own))


@step
def keep_near_partners(
    graph: Graph, near: Neighbourhood, search: Walk, last: int, partners: int
) -> int:
    """Keep only the members that can be in a clique with a partner. Return the new `last`.

    Each member's end is cut to the latest end of such a clique. If there is only one partner, it
    moves into the clique.
    """
    state, members, candidates = search.state, near.members, near.candidates
    now, new_last, partner_entries = state.now, state.new_last, 0
    for i in range(1, last):
        candidates[i].reach, candidates[i].open = NEVER, False
        if members[i].partner:
            first, stop, _, _ = list_at(graph, as_int(candidates[i].node), now)
            partner_entries += stop - first

    # If a partner is a hub, its list is too long to read. Read each member's links to higher
    # nodes instead: together they hold every link among the members.
    one_sided = partner_entries > 32 * last
    for i in range(1, last):
        if not (one_sided or members[i].partner):
            continue
        ranges = list_at(graph, as_int(candidates[i].node), now)
        first, stop = ranges[2:] if one_sided else ranges[:2]
        state.work += 30 + 2 * (stop - first)
        for at in range(first, stop):
            entry = graph.entries[at]
            if entry.own >= new_last:
                break
            j = as_int(near.local[entry.node])
            if (j > 0) & (entry.end >= now):
                if members[i].partner:
                    note_reach(graph, near, state, i, j, entry)
                if members[j].partner:
                    note_reach(graph, near, state, j, i, entry)

    kept = 1
    for i in range(1, last):
        member, candidate = members[i], candidates[i]
        keep = member.partner or candidate.reach != NEVER
        if not member.partner:
            member.end = min(member.end, candidate.reach)
            member.excluded |= not candidate.open
        elif partners == 1:
            search.clique[1], keep = graph.code[candidate.node], False
        near.local[candidate.node] = kept if keep else 0
        members[kept], candidates[kept].node = member, candidate.node
        kept += 1 if keep else 0
    return kept


@step
def gather_edges(graph: Graph, near: Neighbourhood, state: Any, last: int, top: int) -> None:
    """List each edge among the members once, at its lower node, and cap their ends at `top`."""
    candidates, now, new_last, highest = near.candidates, state.now, state.new_last, 0
    for i in range(1, last):
        candidate = candidates[i]
        candidate.member = near.members[i].candidate = i
        near.members[i].end = min(near.members[i].end, top)
        highest = max(highest, as_int(candidate.node))
        if last > 2:  # prefetch all the lists before reading the first
            _, _, candidate.first, candidate.last = list_at(graph, as_int(candidate.node), now)
            prefetch(graph.entries, candidate.first)
            prefetch(graph.entries, as_int(candidate.first) + 4)

    edges = 0
    for i in range(1, last):
        candidate = candidates[i]
        node, first, stop = candidate.node, as_int(candidate.first), as_int(candidate.last)
        candidate.first = edges
        if node < highest and has_room(state, last + edges + stop - first):
            state.work += 30 + 2 * (stop - first)
            for at in range(first, stop):
                entry, edge = graph.entries[at], near.edges[edges]
                end, other, own = entry.end, entry.node, entry.own
                if own >= new_last:
                    break
                j = near.local[other]
                edge.end, edge.other, edge.own = end, j, own
                edges += 1 if (j > 0) & (end >= now) & (other > node) else 0
        candidate.last = edges


@step
def count_in_p(near: Neighbourhood, last: int) -> int:
    count = 0
    for i in range(1, last):
        count += not near.members[i].excluded
    return count


@step
def load_owner(graph: Graph, near: Neighbourhood, search: Walk, own: int, edges: bool) -> int:
    """Set up the first frame for the link `own` and the other links of its rank.

    Return the index `last` after its members, which the caller passes to `clear_local` after the
    search. Return 0 if there is nothing to search, or if the neighbourhood does not fit, in which
    case `state.room_needed` is set. The edges among the members are gathered only with `edges`.
    """
    state = search.state
    state.rank = graph.rank[own]
    if state.rank >= LONE_RANK:
        partners, top = 1, graph.end[own] - graph.trim
        last = list_thirds(graph, near, state)
        search.clique[0], search.clique[1] = graph.u[own], graph.v[own]
    else:
        last, in_p, partners, top = list_neighbours(graph, near, state)
        if 1 + in_p < state.min_size or is_dominated(graph, near, state, last, in_p, top):
            clear_local(near, last)
            return 0
        search.clique[0] = graph.code[state.rank & NODE_BITS]
        if partners == 1 or 4 * partners < last:
            last = keep_near_partners(graph, near, search, last, partners)
    brief = is_brief(state, state.now, top + graph.trim)
    if brief or (state.mode != SEARCH and not goes_below(search, 1 + count_in_p(near, last))):
        clear_local(near, last)
        return 0
    if edges:
        gather_edges(graph, near, state, last, top)
    if state.room_needed:
        clear_local(near, last)
        return 0
    frame = near.frames[0]
    frame.end, frame.first, frame.last = top, 1, last
    frame.clique_size, frame.lacking = (2, False) if partners == 1 else (1, True)
    return last
