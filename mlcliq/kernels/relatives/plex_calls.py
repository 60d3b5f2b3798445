"""One call of the search for plexes: its candidates, each with the end that the plex would have.

The call for a plex of `size` members keeps its sets and its ends at that level.
"""

from typing import NamedTuple

import numpy as np

from ..cliques.members import sort_by_insertion
from ..graph.blocks import NEVER, lasts
from ..jit import rare_step, shared_step, step
from ..machine import as_int, popcount, trailing_zeros
from ..search.bitsets import ONE, bit, holds, place, put
from ..search.cursor import is_brief
from ..state import Walk
from .surroundings import Surroundings, current_link, is_barred
from .timeline import Timeline, next_link

# The sets of a level.
MEMBERS = 0
OPEN = 1  # the members and P, the candidates that may yet be added
JOINERS = 2  # P and X: all that could join
BRANCHES = 3
SETS = 4


class Calls(NamedTuple):
    timeline: Timeline
    near: Surroundings
    member: np.ndarray  # the vertex that each level adds
    taken: np.ndarray  # how many branches each level has taken
    sets: np.ndarray
    ends: np.ndarray  # a row for each level: when the plex would end with each joiner
    until: np.ndarray  # a row for each member: when its link to each joiner ends, or NEVER
    lacked: np.ndarray  # scratch, as long as `member`, as are the next two
    doubtful: np.ndarray
    gaps: np.ndarray


@shared_step
def next_vertex(calls: Calls, which: int, after: int) -> int:
    """The first vertex of a set that is above `after`, or -1."""
    words, word = calls.near.root.words, (after + 1) >> 6
    if word == words:
        return -1
    rest = calls.sets[which * words + word] & ~(bit(after + 1) - ONE)
    while not rest and word + 1 < words:
        word += 1
        rest = calls.sets[which * words + word]
    return (word << 6) + trailing_zeros(rest) if rest else -1


@step
def remove(calls: Calls, which: int, vertex: int) -> None:
    calls.sets[place(which, vertex, calls.near.root.words)] &= ~bit(vertex)


@step
def drop(calls: Calls, size: int, vertex: int) -> None:
    remove(calls, SETS * size + OPEN, vertex)
    remove(calls, SETS * size + JOINERS, vertex)


@step
def shared(calls: Calls, which: int, a: int, b: int) -> int:
    """How many of a set are in the rows of both vertices."""
    words, rows, count = calls.near.root.words, calls.near.adjacent, 0
    for word in range(words):
        both = rows[a * words + word] & rows[b * words + word]
        count += popcount(calls.sets[which * words + word] & both)
    return count


@step
def add_member(calls: Calls, size: int) -> None:
    """Make the sets of a level from those of the one before, as far as its members who lack all
    that they may decide them."""
    root, sets, new = calls.near.root, calls.sets, as_int(calls.member[size - 1])
    words, level = root.words, SETS * size
    for word in range(BRANCHES * words):
        sets[level * words + word] = sets[(level - SETS) * words + word]
    put(sets, level + MEMBERS, new, words)
    put(sets, level + OPEN, new, words)
    remove(calls, level + JOINERS, new)
    for i in range(size):
        member = as_int(calls.member[i])
        if size - shared(calls, level + MEMBERS, member, member) == root.k - 1:
            for word in range(words):
                row = calls.near.adjacent[member * words + word]
                sets[(level + JOINERS) * words + word] &= row
                sets[(level + OPEN) * words + word] &= row | sets[(level + MEMBERS) * words + word]


@shared_step
def thin_out(calls: Calls, size: int) -> bool:
    """Drop the joiners that have too few neighbours, or too few in common with the new member, for
    `min_size`. Returns whether all members have enough."""
    root, new = calls.near.root, as_int(calls.member[size - 1])
    words, level, is_changed = root.words, SETS * size, size < root.min_size
    while is_changed:
        for i in range(size):
            member = as_int(calls.member[i])
            if shared(calls, level + OPEN, member, member) <= root.min_size - root.k:
                return False
        is_changed, vertex = False, next_vertex(calls, level + JOINERS, -1)
        while vertex >= 0:
            # Each row has its own vertex, so one rule serves neighbours and others. A joiner in X
            # is not counted, and would make the plex larger by as much.
            if (
                shared(calls, level + OPEN, vertex, vertex) <= root.min_size - root.k
                or shared(calls, level + OPEN, vertex, new) < root.min_size - 2 * root.k + 2
            ):
                is_changed |= holds(calls.sets, level + OPEN, vertex, words)
                drop(calls, size, vertex)
            vertex = next_vertex(calls, level + JOINERS, vertex)
    return True


@step
def link_end(calls: Calls, i: int, j: int) -> int:
    """When the link between the members at two places ends."""
    return calls.until[min(i, j) * calls.near.root.vertices + as_int(calls.member[max(i, j)])]


@shared_step
def first_failure(calls: Calls, search: Walk, i: int, size: int, end: int) -> int:
    """The first time after which the member at place `i` lacks k others, or else `end`."""
    root, node, count = calls.near.root, calls.near.node, 0
    for j in range(size):
        calls.doubtful[count] = node[calls.member[j]]
        count += 1 if j != i and link_end(calls, i, j) < end else 0
    search.state.work += 2 * size
    time = root.now if count >= root.k else end
    while time < end:
        for j in range(count):
            start, stop = next_link(calls.timeline, node[calls.member[i]], calls.doubtful[j], time)
            calls.gaps[j] = stop if start <= time else time
        sort_by_insertion(calls.gaps, 0, count)
        search.state.work += 10 * count
        if calls.gaps[root.k - 1] == time:
            return time
        time = calls.gaps[root.k - 1]
    return end


@step
def list_lacked(calls: Calls, size: int, joiner: int, end: int) -> int:
    """List the places of the members that a joiner lacks before `end`. Returns their number."""
    count = 0
    for i in range(size):
        calls.lacked[count] = i
        count += 1 if calls.until[i * calls.near.root.vertices + joiner] < end else 0
    return count


@step
def end_with(calls: Calls, search: Walk, size: int, lacked: int, joiner: int, end: int) -> int:
    """When the plex would end with a joiner, given that it lasts until `end` without the joiner,
    and without the new member. Only a node that lacks both at some time can end it sooner."""
    calls.member[size] = joiner
    if link_end(calls, size - 1, size) < end:
        end = first_failure(calls, search, size - 1, size + 1, end)
        end = first_failure(calls, search, size, size + 1, end)
    for i in range(lacked):
        if link_end(calls, calls.lacked[i], size) < end:
            end = first_failure(calls, search, calls.lacked[i], size + 1, end)
    return end


@step
def time_joiners(calls: Calls, search: Walk, size: int) -> None:
    """Give each joiner its end, or drop it. One whose link to the new member is barred joins X."""
    near, root, state = calls.near, calls.near.root, search.state
    new, level = as_int(calls.member[size - 1]), SETS * size
    before, here = (size - 1) * root.vertices, size * root.vertices
    lacked = list_lacked(calls, size - 1, new, calls.ends[before + new])
    joiner = next_vertex(calls, level + JOINERS, -1)
    while joiner >= 0:
        is_kept = size - shared(calls, level + MEMBERS, joiner, joiner) < root.k
        if is_kept:
            until = NEVER
            if holds(near.adjacent, new, joiner, root.words):
                a, b = as_int(near.node[new]), as_int(near.node[joiner])
                start, until = current_link(calls.timeline, root, a, b)
                if is_barred(calls.timeline, root, a, b, start):
                    remove(calls, level + OPEN, joiner)
            calls.until[before + joiner] = until
            end = min(calls.ends[before + new], calls.ends[before + joiner])
            end = calls.ends[here + joiner] = end_with(calls, search, size, lacked, joiner, end)
            is_kept = lasts(end, root.now, state.trim)
        if not is_kept:
            drop(calls, size, joiner)
        state.work += 30 + 6 * root.words
        joiner = next_vertex(calls, level + JOINERS, joiner)


@shared_step
def was_plex(calls: Calls, which: int) -> bool:
    """Whether a set was a plex just before the root's instant, and so each part of it too."""
    root, node = calls.near.root, calls.near.node
    a = next_vertex(calls, which, -1)
    while a >= 0:
        lacking, b = 0, next_vertex(calls, which, -1)
        while b >= 0:
            if a != b and next_link(calls.timeline, node[a], node[b], root.now - 1)[0] >= root.now:
                lacking += 1
                if lacking == root.k:
                    return False
            b = next_vertex(calls, which, b)
        a = next_vertex(calls, which, a)
    return True


@rare_step
def may_reach_floor(calls: Calls, search: Walk, size: int) -> bool:
    """Whether a call may hold a plex of the walk's `min_size` and duration, which can be above the
    root's. It thins out only a copy of the candidates, so that no floor changes the tree."""
    root, state, new = calls.near.root, search.state, as_int(calls.member[size - 1])
    if is_brief(state, root.now, calls.ends[(size - 1) * root.vertices + new]):
        return False
    left, is_changed = SETS * (size + 1) + OPEN, True  # the next level is free
    for word in range(root.words):
        calls.sets[left * root.words + word] = calls.sets[(left - SETS) * root.words + word]
    while is_changed:
        is_changed, vertex = False, next_vertex(calls, left, -1)
        while vertex >= 0:
            is_member = holds(calls.sets, SETS * size + MEMBERS, vertex, root.words)
            end = calls.ends[size * root.vertices + vertex]
            if (
                shared(calls, left, vertex, vertex) <= state.min_size - root.k
                or shared(calls, left, vertex, new) < state.min_size - 2 * root.k + 2
                or (not is_member and is_brief(state, root.now, end))
            ):
                if is_member:
                    return False
                remove(calls, left, vertex)
                is_changed = True
            state.work += 4 + 2 * root.words
            vertex = next_vertex(calls, left, vertex)
    return True


@shared_step
def open_call(calls: Calls, search: Walk, size: int) -> bool:
    """Make the level of the first `size` members. Returns whether a plex may start in it."""
    add_member(calls, size)
    search.state.work += 100 + 2 * size * calls.near.root.words
    if not thin_out(calls, size) or was_plex(calls, SETS * size + OPEN):
        return False
    time_joiners(calls, search, size)
    if not thin_out(calls, size):
        return False
    has_floor = search.state.min_size > calls.near.root.min_size or search.state.shortest != 0
    return not has_floor or may_reach_floor(calls, search, size)
