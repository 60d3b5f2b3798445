"""Loading the graph around one owner: the first frame of its search, and the edges within it."""

from typing import Any

from ..graph.blocks import NEVER
from ..graph.lists import list_at
from ..graph.owners import LONE_RANK, NODE_BITS
from ..jit import step
from ..machine import as_int, prefetch
from ..state import SEARCH, Graph, Neighbourhood, Walk
from .cursor import is_brief
from .probes import goes_below

DOMINATORS = 2  # how many members of X are tried


@step
def is_forbidden(graph: Graph, state: Any, own: int) -> bool:
    """Whether the cliques that hold this live link are another owner's to report."""
    return own >= state.new_first and graph.rank[own] < state.rank


@step
def has_room(state: Any, links: int) -> bool:
    if links > state.near_room:
        state.cramped = links
    return links <= state.near_room


@step
def list_thirds(graph: Graph, near: Neighbourhood, state: Any) -> int:
    """Make the common neighbours of a LONE link the members 1..last. Returns `last`."""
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
    """Make the owner's neighbours the members 1..last. Return `last`, how many are in P, how many
    are partners, and the latest end of a link to one, which no clique of this search outlasts."""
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
        # Older links outrank every owner, and a PAIR is of no use.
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
    for i in range(1, last):
        near.local[near.candidates[i].node] = 0


@step
def is_dominated(
    graph: Graph, near: Neighbourhood, state: Any, last: int, in_p: int, top: int
) -> bool:
    """Whether one member of X can join every clique within P, so that none is maximal."""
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
    """Note that a live entry links a partner and the member `i`."""
    candidate = near.candidates[i]
    candidate.reach = max(candidate.reach, min(entry.end, near.members[partner].end))
    candidate.open |= not is_forbidden(graph, state, as_int(entry.own))


@step
def keep_near_partners(
    graph: Graph, near: Neighbourhood, search: Walk, last: int, partners: int
) -> int:
    """Intersect the neighbourhoods: keep the members that can be in a clique with a partner, for
    as long as they can. A sole partner moves into the clique. Returns the new `last`."""
    state, members, candidates = search.state, near.members, near.candidates
    now, new_last, partner_entries = state.now, state.new_last, 0
    for i in range(1, last):
        candidates[i].reach, candidates[i].open = NEVER, False
        if members[i].partner:
            first, stop, _, _ = list_at(graph, as_int(candidates[i].node), now)
            partner_entries += stop - first

    # A hub's list is too long to read, but each link is also at its lower node.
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
    """List each edge among the members once, at its lower node, and end the members by `top`."""
    candidates, now, new_last, highest = near.candidates, state.now, state.new_last, 0
    for i in range(1, last):
        candidate = candidates[i]
        candidate.member = near.members[i].candidate = i
        near.members[i].end = min(near.members[i].end, top)
        highest = max(highest, as_int(candidate.node))
        if last > 2:  # all lists are sent for before the first is read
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
    """Set up the first frame for the link `own` and those of its rank. Returns the end of its
    members, to `clear_local` after the search, or 0 if it has nothing to report or is `cramped`.
    Without `edges` the members are only listed."""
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
    if state.cramped:
        clear_local(near, last)
        return 0
    frame = near.frames[0]
    frame.end, frame.first, frame.last = top, 1, last
    frame.clique_size, frame.lacking = (2, False) if partners == 1 else (1, True)
    return last
