"""The search for maximal plexes: a tree of calls for each owner, walked with the same cursor as the
search for cliques."""

import math
from typing import Any

import numpy as np

from ..bare import bare
from ..graph.blocks import NEVER, lasts
from ..jit import kernel, rare_step, shared_step, step
from ..machine import as_int, distance, popcount, trailing_zeros
from ..search.bitsets import ONE, ZERO, bit
from ..search.cursor import HALT, SKIP, VISIT, enter, is_brief, report
from ..search.probes import IMPOSSIBLE, draw, goes_below, next_probe
from ..state import PROBING, SEARCH, Walk
from .degrees import falls_below
from .plex_calls import (
    EXCLUDED,
    LACKING,
    LEAF,
    NONE,
    OPEN,
    PARTNERS,
    Calls,
    add_member,
    can_be_extended,
    copy_level,
    count_shared,
    end_leaf,
    exclude,
    has_barred_link,
    may_meet_bounds,
    next_child,
    set_at,
)
from .plex_owners import NO_NODE, leads, owner_of
from .surroundings import (
    ADJACENT,
    BARRED,
    BEFORE,
    fill_matrices,
    forget,
    gather,
    keep_vertices,
    matrix,
    neighbours_now,
    peel,
)

CHOICE = 0.22  # what each vertex that lacks too many others adds to the log odds of a call


@step
def is_short(state: Any, end: int) -> bool:
    """Whether a plex that starts now and ends at `end` is too short to report."""
    return not lasts(end, state.now, state.trim) or is_brief(state, state.now, end)


@step
def is_reported(calls: Calls, state: Any, size: int) -> bool:
    """Whether the current leaf is maximal, is within the bounds, and belongs to this owner."""
    call = calls.levels[size]
    if not state.min_size <= call.whole <= state.max_size or is_short(state, call.end):
        return False
    return not has_barred_link(calls, size) and not can_be_extended(calls, state, size)


@step
def report_leaf(calls: Calls, search: Walk, size: int) -> None:
    opened, count = set_at(calls, size, OPEN), 0
    for w in range(calls.near.root.open_words if search.state.listing else 0):
        word = calls.sets[opened + w]
        while word:
            search.clique[count] = calls.near.vertices[64 * w + trailing_zeros(word)].node
            word, count = word & (word - ONE), count + 1
    report(search, calls.levels[size].whole, calls.levels[size].end)


@step
def open_call(calls: Calls, state: Any, size: int, new: int) -> bool:
    """Make the call that adds the member `new`. Return whether it may hold a plex to report."""
    root = calls.near.root
    add_member(calls, size, new)
    state.work += 20 + 2 * root.k * root.words
    has_higher_bound = state.min_size > root.min_size or root.needed >= root.steady
    return size <= state.max_size and (not has_higher_bound or may_meet_bounds(calls, state, size))


@step
def odds_of(calls: Calls, size: int) -> float:
    """Return the log odds with which a probe draws a call. `calls.degree` must be up to date.

    Each vertex that lacks too many others is a choice to make, which multiplies the number of
    plexes. Each candidate beyond `min_size` may end a plex.
    """
    opened, call, lacking = set_at(calls, size, OPEN), calls.levels[size], 0
    for w in range(calls.near.root.open_words):
        word = calls.sets[opened + w]
        while word:
            degree, word = calls.degree[64 * w + trailing_zeros(word)], word & (word - ONE)
            lacking += call.whole - degree >= calls.near.root.k
    return CHOICE * lacking + math.log(1 + call.whole - calls.near.root.min_size)


@rare_step
def draw_child(calls: Calls, search: Walk, size: int) -> None:
    """Draw the child that a probe takes.

    Many children are dead ends, so each is tried first. A dead end is never drawn, and its work is
    counted here.
    """
    state, saved, children = search.state, size + 3, 0
    copy_level(calls, size, saved)
    child = next_child(calls, state, size)
    while child != NONE:
        odds, work = IMPOSSIBLE, state.work
        if child == LEAF:
            end_leaf(calls, state, size)
            odds = 0.0 if is_reported(calls, state, size) else odds
        else:
            if (
                open_call(calls, state, size + 1, child)
                and next_child(calls, state, size + 1) != NONE
            ):
                odds = odds_of(calls, size + 1)
            exclude(calls, size, child)
        state.work = work if odds > IMPOSSIBLE else state.work
        search.probing.odds[children], children = odds, children + 1
        child = next_child(calls, state, size)
    copy_level(calls, saved, size)
    draw(search, size, children)


@step
def search_calls(calls: Calls, search: Walk) -> int:
    """Search the tree of calls whose root has the owner as its only member. Return HALT if the
    search must stop, or else VISIT."""
    state, root, size, child = search.state, calls.near.root, 0, 0
    while not root.room_needed:
        if child >= 0:
            is_open = open_call(calls, state, size + 1, child)
            exclude(calls, size, child)
            if is_open:
                size += 1
                # An upper bound: a call has a child for each candidate, and a leaf between two.
                opened = set_at(calls, size, OPEN)
                search.widths[size] = 2 * (count_shared(calls, opened, opened) - size) + 1
                if state.mode == PROBING:
                    draw_child(calls, search, size)
        if not size:
            return VISIT
        call = calls.levels[size]
        is_done = state.mode == PROBING and call.taken > search.probing.forks[size].child
        child = NONE if is_done else next_child(calls, state, size)
        if child == NONE:
            size -= 1
            continue
        verdict, call.taken = enter(search, size, call.taken), call.taken + 1
        if verdict == HALT:
            return HALT
        if child == LEAF:
            end_leaf(calls, state, size)
            if verdict == VISIT and is_reported(calls, state, size):
                report_leaf(calls, search, size)
        elif verdict == SKIP:
            exclude(calls, size, child)
            child = NONE
    return HALT


@step
def has_room(root: Any, depth: int) -> bool:
    """Whether the arrays have room for the current surroundings. If not, set `room_needed` and
    `word_room`."""
    levels = min(root.open, depth) + 5
    words = max(matrix(root, ADJACENT + 2), levels * (LACKING + root.k) * root.words)
    root.room_needed, root.word_room = words > root.word_room, max(root.word_room, words)
    while (root.slot_mask + 1) * root.words > root.word_room:
        root.slot_mask >>= 1
    return not root.room_needed


@step
def score_vertices(calls: Calls, state: Any) -> bool:
    """Exclude the open vertices that have too few neighbours, or too few in common with the owner,
    not counting barred links. Then score all vertices for `keep_vertices`. Return whether the owner
    is still open."""
    near, root, sets, rows = calls.near, calls.near.root, calls.sets, calls.near.rows
    opened, words, adjacent = set_at(calls, 0, OPEN), root.words, matrix(root, ADJACENT)
    few, few_common, is_changed = root.min_size - root.k, root.min_size - 2 * root.k + 2, True
    while is_changed and sets[opened] & ONE:
        is_changed = False
        for w in range(root.open_words):
            word = sets[opened + w]
            while word:
                vertex, word, own, shared = 64 * w + trailing_zeros(word), word & (word - ONE), 0, 0
                for i in range(root.open_words):
                    row = rows[adjacent + vertex * words + i] & sets[opened + i]
                    row &= ~rows[matrix(root, BARRED) + vertex * words + i]
                    own, shared = own + popcount(row), shared + popcount(row & rows[adjacent + i])
                state.work += 3 * root.open_words
                if own <= few or shared < few_common:
                    exclude(calls, 0, vertex)
                    is_changed = True
    for vertex in range(root.vertices):
        scored, own, shared = near.vertices[vertex], 0, 0
        for i in range(root.open_words):
            row = rows[adjacent + vertex * words + i] & sets[opened + i]
            own, shared = own + popcount(row), shared + popcount(row & rows[adjacent + i])
        scored.open_score = 1 if sets[opened + (vertex >> 6)] & bit(vertex) else 0
        scored.score = 2 if own > few and shared >= few_common else 0
        if not scored.score:
            sets[set_at(calls, 0, EXCLUDED) + (vertex >> 6)] &= ~bit(vertex)
    return bool(sets[opened] & ONE)


@shared_step
def open_root(calls: Calls, state: Any) -> bool:
    """Fill the matrices, and make level 0. Return whether the owner and a partner are open."""
    near, root, sets, top = calls.near, calls.near.root, calls.sets, calls.levels[0]
    fill_matrices(near, state)
    for i in range(set_at(calls, 1, 0)):
        sets[i] = ZERO
    top.time, top.stage, top.has_leaf = root.now, ADJACENT, False
    for vertex in range(root.vertices):
        node, is_open = as_int(near.vertices[vertex].node), vertex < root.open
        if is_open and state.trim > 1:
            end = falls_below(near.turns.degrees, node, root.min_size - root.k, root.now)
            is_open = lasts(end, root.now, state.trim)
        sets[set_at(calls, 0, OPEN if is_open else EXCLUDED) + (vertex >> 6)] |= bit(vertex)
    for w in range(root.open_words):
        word = near.rows[matrix(root, ADJACENT) + w] & ~near.rows[matrix(root, BEFORE) + w]
        sets[set_at(calls, 0, PARTNERS) + w] = word
    is_open = score_vertices(calls, state)
    return is_open and count_shared(calls, set_at(calls, 0, OPEN), set_at(calls, 0, PARTNERS)) > 0


@rare_step
def last_short_end(state: Any, horizon: int) -> int:
    """Return the latest end at which a plex would be too short. The current instant must be such an
    end, and `horizon` must not be."""
    low, high = state.now, horizon
    while distance(low, high) > ONE:
        middle = low + as_int(distance(low, high) >> ONE)
        low, high = (middle, high) if is_short(state, middle) else (low, middle)
    return low


@step
def search_owner(calls: Calls, search: Walk, depth: int) -> int:
    near, root, state = calls.near, calls.near.root, search.state
    root.horizon = falls_below(near.turns.degrees, root.owner, root.min_size - root.k, root.now)
    if is_short(state, root.horizon):
        return VISIT
    if state.mode != SEARCH or state.min_size > root.min_size:
        degree = neighbours_now(near, state, root.owner, 0)
        if degree < state.min_size - root.k:
            return VISIT
        if state.mode != SEARCH and not goes_below(search, degree):
            return VISIT
    verdict = VISIT
    is_hopeful = gather(near, state) and peel(near, state) and has_room(root, depth)
    if is_hopeful and open_root(calls, state):
        opened = set_at(calls, 0, OPEN)
        if (
            count_shared(calls, opened, opened) + 63
        ) >> 6 < root.open_words:  # narrower rows are quicker
            is_hopeful = keep_vertices(near, 1) and open_root(calls, state)
        if is_hopeful:
            is_bounded = state.trim > 1 or state.shortest != 0
            root.needed = last_short_end(state, root.horizon) if is_bounded else NEVER
            verdict = search_calls(calls, search)
    forget(near)
    return verdict


@kernel
def search_plexes(arrays: tuple[tuple[np.ndarray, ...], Calls, Walk]) -> None:
    """Search from the tree path `begin` until `stop`, a full batch or the end of the budget, as
    `walk_links` does. The first item of `arrays` is the own links of a block run."""
    (start, _, u, v), calls, search = bare(arrays)
    turns, root, state, links = calls.near.turns, calls.near.root, search.state, len(arrays[0][0])
    own = search.probing.probes[0].link if state.mode == PROBING else search.begin[0]
    while own <= search.stop[0] and own < links:
        a, b, now = as_int(u[own]), as_int(v[own]), start[own]
        owner = owner_of(turns, a, b, now)
        state.work += 30
        if owner != NO_NODE and leads(turns, owner, a + b - owner, now):
            if enter(search, 0, own) == HALT:
                return
            root.now = state.now = now
            root.owner, root.turn = owner, turns.nodes[owner].turn
            if search_owner(calls, search, len(arrays[2].path)) == HALT or root.room_needed:
                return
        own = next_probe(search, links) if state.mode == PROBING else own + 1
