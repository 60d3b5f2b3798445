"""The search for maximal plexes: Bron-Kerbosch with ends, as for cliques, on the same cursor.

A plex can only start when a link among its members does. Each new link is owned by its quieter
node, and a plex is found from the quietest owner of a new link in it.
"""

import math
from typing import Any

import numpy as np

from ..bare import bare
from ..graph.blocks import lasts
from ..jit import kernel, rare_step, shared_step, step
from ..machine import as_int, popcount
from ..search.bitsets import holds, put
from ..search.cursor import HALT, SKIP, VISIT, enter, is_brief, report
from ..search.probes import GROWTH, IMPOSSIBLE, draw, goes_below, next_probe
from ..state import PROBING, SEARCH, Walk
from .degrees import Degrees, falls_below
from .plex_calls import (
    BRANCHES,
    JOINERS,
    MEMBERS,
    OPEN,
    SETS,
    Calls,
    list_lacked,
    next_vertex,
    open_call,
    remove,
    was_plex,
)
from .surroundings import current_link, fill_matrix, forget, gather, neighbours, peel
from .timeline import Timeline, last_started, rank

PARTNERS = BRANCHES  # of level 0, which has none: the nodes of the owner's new links


@step
def is_in_del(calls: Calls, size: int, pivot: int, lacked: int, candidate: int) -> bool:
    """Whether the pivot could join, for all its time, any plex of such candidates: it lasts as
    long, and neither it nor a member that it lacks ever lacks the candidate."""
    near, vertices = calls.near, calls.near.root.vertices
    end = calls.ends[size * vertices + candidate]
    if pivot == candidate or end > calls.ends[size * vertices + pivot]:
        return False
    if not holds(near.adjacent, pivot, candidate, near.root.words):
        return False
    for i in range(lacked):
        row = calls.lacked[i] * vertices
        if calls.until[row + pivot] < end and calls.until[row + candidate] < end:
            return False
    return current_link(calls.timeline, near.root, near.node[pivot], near.node[candidate])[1] >= end


@shared_step
def outside_del(calls: Calls, search: Walk, size: int, pivot: int, most: int) -> int:
    """Count the candidates outside a pivot's Del, up to `most`. They are left as the branches."""
    words, sets, level, count = calls.near.root.words, calls.sets, SETS * size, 0
    for word in range(words):
        candidates = sets[(level + OPEN) * words + word] & sets[(level + JOINERS) * words + word]
        sets[(level + BRANCHES) * words + word] = candidates
        count += popcount(candidates & ~calls.near.adjacent[pivot * words + word])
    if count + holds(sets, level + OPEN, pivot, words) >= most:
        return most
    lacked = list_lacked(calls, size, pivot, calls.ends[size * calls.near.root.vertices + pivot])
    count, candidate = 0, next_vertex(calls, level + BRANCHES, -1)
    while candidate >= 0 and count < most:
        if is_in_del(calls, size, pivot, lacked, candidate):
            remove(calls, level + BRANCHES, candidate)
        else:
            count += 1
        search.state.work += 10 + lacked
        candidate = next_vertex(calls, level + BRANCHES, candidate)
    return count


@step
def meet(calls: Calls, one: int, other: int) -> int:
    """How many vertices two sets share."""
    words, count = calls.near.root.words, 0
    for word in range(words):
        count += popcount(calls.sets[one * words + word] & calls.sets[other * words + word])
    return count


@shared_step
def longest_joiner(calls: Calls, size: int) -> int:
    """The one with which the plex would last longest, or -1 if there is none."""
    row = size * calls.near.root.vertices
    best = joiner = next_vertex(calls, SETS * size + JOINERS, -1)
    while joiner >= 0:
        best = joiner if calls.ends[row + joiner] > calls.ends[row + best] else best
        joiner = next_vertex(calls, SETS * size + JOINERS, joiner)
    return best


@shared_step
def choose_branches(calls: Calls, search: Walk, size: int) -> int:
    """Those outside the largest Del or, for a plex that has no partner yet, the partners if they
    are fewer. Returns their number."""
    words, level = calls.near.root.words, SETS * size
    best, pivot = longest_joiner(calls, size), next_vertex(calls, level + JOINERS, -1)
    if best < 0:
        return 0
    fewest = outside_del(calls, search, size, best, calls.near.root.vertices)
    while pivot >= 0 and fewest:
        count = outside_del(calls, search, size, pivot, fewest)
        best, fewest = (pivot, count) if count < fewest else (best, fewest)
        pivot = next_vertex(calls, level + JOINERS, pivot)
    partners = meet(calls, level + OPEN, PARTNERS)
    if partners < fewest and not meet(calls, level + MEMBERS, PARTNERS):
        for word in range(words):
            open_ones = calls.sets[(level + OPEN) * words + word]
            calls.sets[(level + BRANCHES) * words + word] = (
                open_ones & calls.sets[PARTNERS * words + word]
            )
        return partners
    return outside_del(calls, search, size, best, fewest + 1)


@step
def end_of(calls: Calls, size: int) -> int:
    """When the plex of the first `size` members ends."""
    return calls.ends[(size - 1) * calls.near.root.vertices + as_int(calls.member[size - 1])]


@shared_step
def is_reported(calls: Calls, size: int) -> bool:
    """Whether the plex of the first `size` members is maximal, and is found from this owner."""
    root, level = calls.near.root, SETS * size
    if size < root.min_size or not meet(calls, level + MEMBERS, PARTNERS):
        return False
    joiner = longest_joiner(calls, size)
    is_held = joiner >= 0 and calls.ends[size * root.vertices + joiner] == end_of(calls, size)
    return not is_held and not was_plex(calls, level + MEMBERS)


@rare_step
def draw_branch(calls: Calls, search: Walk, size: int) -> None:
    """Let a probe draw one branch. Many are dead ends, so each is opened first: a dead end gets no
    chance, and its work is counted here. The others get odds by their candidates."""
    level, state, vertex = SETS * size, search.state, -1
    for child in range(search.widths[size]):
        calls.member[size] = vertex = next_vertex(calls, level + BRANCHES, vertex)
        remove(calls, level + OPEN, vertex)
        search.probing.odds[child], work = IMPOSSIBLE, state.work
        if open_call(calls, search, size + 1):
            branches = choose_branches(calls, search, size + 1)
            if branches or is_reported(calls, size + 1):
                candidates = meet(calls, level + SETS + OPEN, level + SETS + JOINERS)
                search.probing.odds[child] = GROWTH * candidates + math.log(max(1, branches))
                state.work = work
    words = calls.near.root.words
    for word in range(words):
        calls.sets[(level + OPEN) * words + word] |= calls.sets[(level + BRANCHES) * words + word]
    draw(search, size, search.widths[size])


@step
def search_calls(calls: Calls, search: Walk, verdict: int) -> int:
    """Search from the owner alone, which the cursor has entered with `verdict`."""
    size = new = 0
    while True:
        calls.member[size], search.clique[size] = new, calls.near.node[new]
        size += 1
        search.widths[size] = calls.taken[size] = 0
        if open_call(calls, search, size):
            if verdict == VISIT and is_reported(calls, size):
                report(search, size, end_of(calls, size))
            if size < search.state.max_size:
                search.widths[size] = choose_branches(calls, search, size)
            if search.state.mode == PROBING:
                draw_branch(calls, search, size)

        verdict = SKIP
        while verdict == SKIP:  # move on to the next branch, of this call or of one above it
            while size and calls.taken[size] == search.widths[size]:
                size -= 1
            if not size:
                return VISIT
            verdict = enter(search, size, calls.taken[size])
            if verdict == HALT:
                return HALT
            new = next_vertex(calls, SETS * size + BRANCHES, -1)
            remove(calls, SETS * size + BRANCHES, new)
            remove(calls, SETS * size + OPEN, new)
            calls.taken[size] += 1


@step
def open_root(calls: Calls, degrees: Degrees, search: Walk) -> bool:
    """Make level 0, where all vertices are candidates, each until it has too few links. Returns
    whether the owner and a partner are among them."""
    near, root, state = calls.near, calls.near.root, search.state
    for word in range(SETS * root.words):
        calls.sets[word] = 0
    for vertex in range(root.vertices):
        node = as_int(near.node[vertex])
        end = calls.ends[vertex] = falls_below(degrees, node, root.min_size - root.k, root.now)
        if not lasts(end, root.now, state.trim):
            continue
        put(calls.sets, OPEN, vertex, root.words)
        put(calls.sets, JOINERS, vertex, root.words)
        is_busier = rank(calls.timeline, node) > rank(calls.timeline, root.owner)
        start = current_link(calls.timeline, root, root.owner, node)[0]
        if is_busier and vertex <= root.close and start == root.now:
            put(calls.sets, PARTNERS, vertex, root.words)
    if is_brief(state, root.now, calls.ends[0]):
        return False
    return holds(calls.sets, OPEN, 0, root.words) and meet(calls, OPEN, PARTNERS) > 0


@step
def leads(timeline: Timeline, owner: int, partner: int, now: int) -> bool:
    """Whether this is the last of the links that the owner owns at this instant."""
    at = last_started(timeline, owner, now)
    while rank(timeline, timeline.lists[at].node) < rank(timeline, owner):
        at -= 1
    return bool(timeline.lists[at].node == partner)


@step
def has_room(root: Any) -> bool:
    """The degrees in a plex of s nodes add up to s (s - k) or more."""
    root.words = (root.vertices + 63) >> 6
    levels = int(math.sqrt(root.degrees)) + root.k + 2
    words, cells = root.words * max(root.vertices, SETS * levels), root.vertices * levels
    root.cramped = words > root.word_room or cells > root.cell_room
    root.word_room, root.cell_room = max(root.word_room, words), max(root.cell_room, cells)
    return not root.cramped


@rare_step
def is_searched(calls: Calls, search: Walk) -> bool:
    """For a survey, a probe or a raised floor: whether to search below the owner in hand."""
    root, state = calls.near.root, search.state
    degree = neighbours(calls.timeline, calls.near, root.owner, 0)
    state.work += 50 + 10 * degree
    if degree < state.min_size - root.k:
        return False
    return bool(state.mode == SEARCH) or goes_below(search, degree)


@step
def search_owner(calls: Calls, degrees: Degrees, search: Walk, verdict: int) -> int:
    timeline, near, root, state = calls.timeline, calls.near, calls.near.root, search.state
    if (state.mode != SEARCH or state.min_size > root.min_size) and not is_searched(calls, search):
        return verdict
    is_hopeful = gather(timeline, near, state) and peel(timeline, near, state)
    if is_hopeful and has_room(root) and open_root(calls, degrees, search):
        fill_matrix(timeline, near, state)
        verdict = search_calls(calls, search, verdict)
    forget(near)
    return verdict


@kernel
def search_plexes(arrays: tuple[tuple[np.ndarray, ...], Calls, Degrees, Walk]) -> None:
    """Search from `begin` until `stop`, a full batch or the end of the budget, as `walk_links`
    does. The first argument is a run's own links."""
    (start, _, u, v), calls, degrees, search = bare(arrays)
    timeline, root, state, links = calls.timeline, calls.near.root, search.state, len(arrays[0][0])
    own = search.probing.probes[0].link if state.mode == PROBING else search.begin[0]
    while own <= search.stop[0] and own < links:
        owner, partner = as_int(u[own]), as_int(v[own])
        if rank(timeline, owner) > rank(timeline, partner):
            owner, partner = partner, owner
        if leads(timeline, owner, partner, start[own]):
            verdict = enter(search, 0, own)
            if verdict == HALT:
                return
            root.now = state.now = start[own]
            root.owner = owner
            if search_owner(calls, degrees, search, verdict) == HALT or root.cramped:
                return
        own = next_probe(search, links) if state.mode == PROBING else own + 1
