"""The Del search: the paper's recursion, on an explicit stack and adjacency lists.

A frame is one call. It holds a clique R and its *members*, which are the candidates P and the
excluded nodes X. Each member has the end that R would have with it. With the default method, a
frame that suits the sweep is handed to the sweep.
"""

from typing import Any

from ..graph.lists import list_at
from ..jit import rare_step, step
from ..machine import as_int
from ..state import PROBING, Bits, Graph, Neighbourhood, Walk
from .cursor import HALT, SKIP, VISIT, enter, is_brief, report
from .neighbourhood import is_forbidden
from .probes import GROWTH, draw
from .sweep_frame import suits_sweep, sweep_frame


@step
def add_neighbour(near: Neighbourhood, last: int, parent: int, end: int, forbidden: bool) -> None:
    """Copy the member `parent` to the index `last`, as a neighbour through an edge that lasts until
    `end`. If that edge is forbidden, the copy is in X."""
    member, old = near.members[last], near.members[parent]
    member.end, member.excluded = min(old.end, end), old.excluded | forbidden
    member.candidate, member.parent, member.partner = old.candidate, parent, old.partner


@step
def common_neighbours(graph: Graph, near: Neighbourhood, state: Any, frame: Any, new: int) -> int:
    """Append after the frame those of its members that are linked to the member `new`.

    Each copy gets the final time of the clique that holds both members. Return the index after the
    last copy.
    """
    members, candidates = near.members, near.candidates
    joining, end, last = members[new].candidate, members[new].end, frame.last
    if frame.edges == 0:
        return last
    first, stop, _, _ = list_at(graph, as_int(candidates[joining].node), state.now)
    within = frame.edges + 2 * (frame.last - frame.first)
    state.work += 20 + 3 * min(stop - first, within)
    if stop - first <= within:
        for at in range(first, stop):
            entry = graph.entries[at]
            other = as_int(candidates[near.local[entry.node]].member)
            if (other >= frame.first) & (entry.own < state.new_last) & (entry.end >= state.now):
                forbidden = is_forbidden(graph, state, as_int(entry.own))
                add_neighbour(near, last, other, min(end, entry.end), forbidden)
                last += 1
        return last
    for i in range(frame.first, frame.last):  # the frame's edges are fewer than the node's links
        candidate = candidates[members[i].candidate]
        for at in range(as_int(candidate.first), as_int(candidate.last)):
            edge = near.edges[at]
            other = as_int(candidates[edge.other].member)
            if other == new or (i == new and other >= frame.first):
                forbidden = is_forbidden(graph, state, as_int(edge.own))
                add_neighbour(near, last, i + other - new, min(end, edge.end), forbidden)
                last += 1
    return last


@step
def choose_pivot(near: Neighbourhood, frame: Any) -> int:
    """Return the member with the largest Del. A member's Del is the set of candidates that it could
    join without making them end earlier."""
    members, candidates = near.members, near.candidates
    for i in range(frame.first, frame.last):
        member = members[i]
        candidate = candidates[member.candidate]
        for at in range(as_int(candidate.first), as_int(candidate.last)):
            edge = near.edges[at]
            j = candidates[edge.other].member
            if j >= frame.first:
                other = members[j]
                end = min(edge.end, member.end, other.end)
                member.score += 1 if (end == other.end) & (not other.excluded) else 0
                other.score += 1 if (end == member.end) & (not member.excluded) else 0
    pivot = frame.first
    for i in range(frame.first, frame.last):
        pivot = i if members[i].score > members[pivot].score else pivot
    return pivot


@step
def choose_branches(graph: Graph, near: Neighbourhood, state: Any, frame: Any, in_p: int) -> int:
    """Choose the members to branch on, and return their number.

    `branch` stays set on P minus the pivot's Del. If the clique lacks a partner and the partners in
    P are fewer, it is set on those instead.
    """
    members, branches = near.members, in_p
    if state.pivot and frame.edges:
        state.work += 3 * frame.edges
        pivot = choose_pivot(near, frame)
        if members[pivot].score > 0:
            for i in range(frame.last, common_neighbours(graph, near, state, frame, pivot)):
                parent = members[members[i].parent]
                parent.branch &= members[i].end < parent.end
            branches -= as_int(members[pivot].score)
    if frame.lacking:
        partners = 0
        for i in range(frame.first, frame.last):
            partners += 1 if members[i].partner & (not members[i].excluded) else 0
        if partners < branches:
            for i in range(frame.first, frame.last):
                members[i].branch = members[i].partner & (not members[i].excluded)
            branches = partners
    return branches


@rare_step
def draw_member(near: Neighbourhood, search: Walk, frame: Any, depth: int) -> None:
    """Draw the branch that a probe takes. The size of a member's Del stands in for the number of
    candidates in its branch."""
    children = 0
    for i in range(frame.first, frame.last):
        if near.members[i].branch:
            search.probing.odds[children] = GROWTH * near.members[i].score
            children += 1
    draw(search, depth, children)


@step
def open_frame(near: Neighbourhood, frame: Any) -> tuple[int, bool]:
    """Prepare a frame for its search. Return the size of P, and whether R is maximal, which it is
    if every member would make it end earlier."""
    in_p, edges, maximal = 0, 0, True
    for i in range(frame.first, frame.last):
        member = near.members[i]
        candidate = near.candidates[member.candidate]
        candidate.member, member.score, member.branch = i, 0, not member.excluded
        edges += as_int(candidate.last) - as_int(candidate.first)
        in_p += 0 if member.excluded else 1
        maximal &= member.end < frame.end
    frame.next, frame.taken, frame.edges = frame.first, 0, edges
    return in_p, maximal


@step
def close_frame(near: Neighbourhood, frame: Any) -> None:
    """Point the frame's candidates back at their members in the parent frame."""
    for i in range(frame.first, frame.last):
        near.candidates[near.members[i].candidate].member = near.members[i].parent


@step
def del_search(graph: Graph, near: Neighbourhood, bits: Bits, search: Walk, verdict: int) -> int:
    """Search from the first frame, which the cursor has entered with `verdict`."""
    state, members, depth = search.state, near.members, 0
    while True:
        frame = near.frames[depth]
        in_p, maximal = open_frame(near, frame)
        state.work += 20 + 4 * (frame.last - frame.first)
        if verdict == VISIT and maximal and not frame.lacking:
            report(search, frame.clique_size, frame.end + graph.trim)

        branches = 0
        if (
            in_p
            and frame.clique_size + in_p >= state.min_size
            and frame.clique_size < state.max_size
        ):
            if not suits_sweep(state, frame):
                branches = choose_branches(graph, near, state, frame, in_p)
                if state.mode == PROBING and in_p >= state.vetted_from:
                    draw_member(near, search, frame, depth + 1)
            elif sweep_frame(graph, near, bits, search, frame, depth + 1) == HALT:
                return HALT
        search.widths[depth + 1] = branches
        if branches == 0:
            frame.next = frame.last
            if verdict == VISIT:
                state.leaves += 1
                state.maximal_leaves += 1 if maximal else 0

        while True:  # move on to the next branch, of this frame or of an ancestor
            frame = near.frames[depth]
            new = frame.next
            while new < frame.last and not members[new].branch:
                new += 1
            if new == frame.last:
                if depth == 0:
                    return VISIT
                close_frame(near, frame)
                depth -= 1
                continue
            verdict = enter(search, depth + 1, frame.taken)
            if verdict == HALT:
                return HALT
            frame.next, frame.taken, members[new].excluded = new + 1, frame.taken + 1, True
            if verdict != SKIP and not is_brief(state, state.now, members[new].end + graph.trim):
                break

        depth += 1
        child = near.frames[depth]
        child.first, child.last = frame.last, common_neighbours(graph, near, state, frame, new)
        child.end, child.clique_size = members[new].end, frame.clique_size + 1
        child.lacking = frame.lacking and not members[new].partner
        search.clique[frame.clique_size] = graph.code[near.candidates[members[new].candidate].node]
