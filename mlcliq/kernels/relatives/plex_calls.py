"""One call of the search for plexes, with its members R, candidates P and excluded vertices X.

A call works in the graph of one time, its *stage*, as a search in a static graph does. A vertex
*lacks* another if they are not linked in that graph. The call thins out its candidates, and
branches on a candidate that keeps R and P together from being a plex. Once they are a plex, that
plex is a *leaf*. A subset of a leaf is maximal only if it lasts longer, so the call then moves on
to the graph just after the leaf's end.

The call with `size` members keeps its sets at the level `size`.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import rare_step, shared_step, step
from ..machine import as_int, popcount, trailing_zeros
from ..search.bitsets import ONE, ZERO, bit
from ..state import record
from .plex_times import Later, can_join, group_end, load_row
from .surroundings import ADJACENT, BARRED, BEFORE, Surroundings, matrix

# The bit sets of a level. The first two have only open vertices.
MEMBERS = 0  # R
OPEN = 1  # R and P
EXCLUDED = 2  # X
LACKING = 3  # from here, k - 1 sets: the vertices that lack at least one member, two members, ...
PARTNERS = MEMBERS  # at level 0, which has no members: the other nodes of the owner's new links

# The results of `next_child`. Any other result is a candidate to branch on.
NONE, LEAF = -1, -2

LEVEL = record(
    new="i8",  # the latest member
    taken="i8",  # the number of children so far
    time="i8",  # the owner's instant, or else a time until which R and P are a plex
    stage="i8",  # the matrix of the graph just after that time
    own_stage="i8",  # the matrix that this call may overwrite
    end="i8",  # the end of the current leaf
    has_leaf="?",
    whole="i8",  # the size of R and P when their degrees were last counted
)


class Calls(NamedTuple):
    near: Surroundings
    later: Later
    levels: np.ndarray  # LEVEL
    sets: np.ndarray
    degree: np.ndarray  # each open vertex's neighbours in R and P, plus itself, as last counted


@step
def set_at(calls: Calls, level: int, which: int) -> int:
    """Return the offset of one of a level's sets in `calls.sets`."""
    return (level * (LACKING - 1 + calls.near.root.k) + which) * calls.near.root.words


@step
def rows_of(calls: Calls, level: int) -> int:
    """Return the offset of the matrix of a level's stage."""
    return matrix(calls.near.root, calls.levels[level].stage)


@step
def common_bits(one: np.ndarray, at: int, other: np.ndarray, other_at: int, words: int) -> int:
    """Return how many bits two bit sets of `words` words share."""
    count = 0
    for w in range(words):
        count += popcount(one[at + w] & other[other_at + w])
    return count


@step
def count_shared(calls: Calls, at: int, other_at: int) -> int:
    """Return how many open vertices the sets at two offsets share."""
    return common_bits(calls.sets, at, calls.sets, other_at, calls.near.root.open_words)


@step
def copy_level(calls: Calls, source: int, target: int) -> None:
    first, to = set_at(calls, source, 0), set_at(calls, target, 0)
    for i in range(set_at(calls, 1, 0)):
        calls.sets[to + i] = calls.sets[first + i]
    calls.levels[target] = calls.levels[source]


@step
def exclude(calls: Calls, level: int, vertex: int) -> None:
    """Move a vertex from P to X."""
    calls.sets[set_at(calls, level, OPEN) + (vertex >> 6)] &= ~bit(vertex)
    calls.sets[set_at(calls, level, EXCLUDED) + (vertex >> 6)] |= bit(vertex)


@step
def count_lacking(calls: Calls, level: int, member: int) -> None:
    """Count one more member in the LACKING sets, and drop the vertices that then lack k members."""
    root, sets, first = calls.near.root, calls.sets, set_at(calls, level, 0)
    words, row = root.words, rows_of(calls, level) + member * root.words
    for w in range(words):
        lacks = carry = ~calls.near.rows[row + w]
        for which in range(LACKING, LACKING - 1 + root.k):
            before = sets[first + which * words + w]
            sets[first + which * words + w], carry = before | carry, before & lacks
        sets[first + OPEN * words + w] &= ~carry
        sets[first + EXCLUDED * words + w] &= ~carry


@step
def keep_neighbours(calls: Calls, level: int, member: int) -> None:
    """Keep in P and X only the neighbours of a member that already lacks k - 1 other members."""
    root, sets, first = calls.near.root, calls.sets, set_at(calls, level, 0)
    words, row = root.words, rows_of(calls, level) + member * root.words
    for w in range(words):
        sets[first + OPEN * words + w] &= calls.near.rows[row + w] | sets[first + w]
        sets[first + EXCLUDED * words + w] &= calls.near.rows[row + w]


@step
def add_member(calls: Calls, size: int, new: int) -> None:
    """Make the level `size` from the previous level, with `new` as a further member."""
    root, sets, rows, level = calls.near.root, calls.sets, calls.near.rows, calls.levels[size]
    copy_level(calls, size - 1, size)
    level.new, level.taken, level.own_stage, level.whole = new, 0, level.stage + 1, 2**62
    first, words, row = set_at(calls, size, 0), root.words, rows_of(calls, size) + new * root.words
    for w in range(words if size == 1 else 0):
        sets[first + w] = ZERO
    sets[first + (new >> 6)] |= bit(new)
    count_lacking(calls, size, new)
    for w in range(root.open_words):
        full = sets[first + w] & sets[first + (LACKING - 2 + root.k) * words + w]
        # Of the members that lack k - 1, those linked to `new` were handled at an earlier level.
        full &= ~rows[row + w] | (bit(new) if w == new >> 6 else ZERO)
        while full:
            keep_neighbours(calls, size, 64 * w + trailing_zeros(full))
            full &= full - ONE
    for w in range(root.open_words if root.has_barred else 0):
        barred = sets[first + OPEN * words + w] & rows[matrix(root, BARRED) + new * words + w]
        sets[first + OPEN * words + w] ^= barred
        sets[first + EXCLUDED * words + w] |= barred


@step
def set_group(calls: Calls, at: int, also_at: int) -> int:
    """Set `later.group` to the union of the sets at two offsets, and return its size."""
    size = 0
    for w in range(calls.near.root.words):
        calls.later.group[w] = calls.sets[at + w] | calls.sets[also_at + w]
        size += popcount(calls.later.group[w])
    return size


@step
def load_rows(calls: Calls, state: Any, level: int, at: int, but_at: int, size: int) -> None:
    """Load the rows of a level's stage for the vertices in the set at `at`, except those in the set
    at `but_at` if that is another set. The rows cover `later.group`, which has `size` vertices."""
    first, time = calls.levels[level].stage * calls.near.root.vertices, calls.levels[level].time
    for w in range(calls.near.root.words):
        word = calls.sets[at + w] & (~calls.sets[but_at + w] if but_at != at else ~ZERO)
        while word:
            vertex, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            load_row(calls.near, calls.later, state, vertex, size, time, first + vertex)


@shared_step
def move_to(calls: Calls, state: Any, level: int, time: int, least: int) -> bool:
    """Make a level's stage the graph just after `time`. Return whether its members are a plex
    there, with enough candidates to reach `least` nodes."""
    root, sets, call = calls.near.root, calls.sets, calls.levels[level]
    call.time, call.stage, call.whole = time, call.own_stage, 2**62
    if matrix(root, call.stage + 1) > root.word_room:
        root.room_needed, root.word_room = True, matrix(root, 2 * call.stage)
        return False
    members, excluded = set_at(calls, level, MEMBERS), set_at(calls, level, EXCLUDED)
    opened, full = set_at(calls, level, OPEN), set_at(calls, level, LACKING - 2 + root.k)
    load_rows(calls, state, level, members, members, set_group(calls, opened, excluded))
    for i in range(set_at(calls, level, LACKING), set_at(calls, level + 1, 0)):
        sets[i] = ZERO
    for w in range(root.open_words):
        word = sets[members + w]
        while word:
            count_lacking(calls, level, 64 * w + trailing_zeros(word))
            word &= word - ONE
    if count_shared(calls, members, opened) < count_shared(calls, members, members):
        return False
    for w in range(root.open_words):
        word = sets[members + w] & sets[full + w]
        while word:
            keep_neighbours(calls, level, 64 * w + trailing_zeros(word))
            word &= word - ONE
    if count_shared(calls, opened, opened) < least:
        return False
    load_rows(calls, state, level, opened, members, set_group(calls, opened, excluded))
    load_rows(calls, state, level, excluded, excluded, set_group(calls, opened, opened))
    return True


@step
def thin_words(calls: Calls, state: Any, level: int, least: int, words: int) -> int:
    """Do what `thin_out` does, for sets of `words` words."""
    root, sets, rows, degree = calls.near.root, calls.sets, calls.near.rows, calls.degree
    members, opened = set_at(calls, level, MEMBERS), set_at(calls, level, OPEN)
    first, stride = rows_of(calls, level), root.words
    new_row, few, few_common = (
        first + calls.levels[level].new * stride,
        least - root.k,
        least - 2 * root.k + 2,
    )
    while True:
        lowest, size, is_changed = 2**62, 0, False
        for w in range(words):
            word, dropped = sets[opened + w], ZERO
            size += popcount(word)
            while word:
                vertex, own, shared = 64 * w + trailing_zeros(word), 0, 0
                for i in range(words):
                    both = sets[opened + i] & rows[first + vertex * stride + i]
                    own, shared = own + popcount(both), shared + popcount(both & rows[new_row + i])
                degree[vertex], lowest = own, min(lowest, own << 32 | vertex)
                rest = word & (word - ONE)
                dropped |= word ^ rest if (own <= few) | (shared < few_common) else ZERO
                word = rest
            if dropped & sets[members + w]:
                return NONE
            sets[opened + w] ^= dropped
            size, is_changed = size - popcount(dropped), is_changed | (dropped != 0)
        state.work += 10 + size * (1 + words)
        calls.levels[level].whole = size
        if size < least:
            return NONE
        if not is_changed:
            return lowest & 0xFFFFFFFF


@step
def thin_out(calls: Calls, state: Any, level: int, least: int) -> int:
    """Drop the candidates with too few neighbours for a plex of `least` nodes, or too few in common
    with the latest member. Return the vertex of least degree, or NONE if no such plex is
    possible."""
    words = calls.near.root.open_words
    if words == 1:
        return thin_words(calls, state, level, least, 1)
    if words == 2:
        return thin_words(calls, state, level, least, 2)
    return thin_words(calls, state, level, least, words)


@step
def size_bound(calls: Calls, level: int) -> int:
    """Return an upper bound on the size of a plex in this call.

    Of the candidates that a member lacks, only as many can join as that member may still lack.
    """
    root, sets, rows, rest = calls.near.root, calls.sets, calls.near.rows, calls.later.group
    members, opened, words = (
        set_at(calls, level, MEMBERS),
        set_at(calls, level, OPEN),
        root.open_words,
    )
    full, bound = set_at(calls, level, LACKING - 2 + root.k), 0
    for w in range(words):
        rest[w] = sets[opened + w] & ~sets[members + w]
        bound += popcount(sets[opened + w])
    for w in range(words):
        word = sets[members + w] & ~sets[full + w]
        while word:
            row, word = (
                rows_of(calls, level) + (64 * w + trailing_zeros(word)) * root.words,
                word & (word - ONE),
            )
            excess = 1 - root.k
            for i in range(words):
                excess += popcount((rest[i] | sets[members + i]) & ~rows[row + i])
            if excess > 0:
                bound -= excess
                for i in range(words):
                    rest[i] &= rows[row + i]
    return bound


@step
def was_plex(calls: Calls, level: int, size: int) -> bool:
    """Whether R and P, `size` vertices in all, were a plex just before the current instant. If so,
    each subset of them was a plex too, and none starts now."""
    root, opened = calls.near.root, set_at(calls, level, OPEN)
    for w in range(root.open_words):
        word = calls.sets[opened + w]
        while word:
            row = matrix(root, BEFORE) + (64 * w + trailing_zeros(word)) * root.words
            if (
                size - common_bits(calls.sets, opened, calls.near.rows, row, root.open_words)
                >= root.k
            ):
                return False
            word &= word - ONE
    return True


@step
def weakest_member(calls: Calls, level: int) -> tuple[int, int]:
    """Return the member that lacks the most vertices of R and P, and how many it lacks."""
    root, opened, most = calls.near.root, set_at(calls, level, OPEN), 0
    for w in range(root.open_words):
        word = calls.sets[set_at(calls, level, MEMBERS) + w]
        while word:
            member, word, lacks = 64 * w + trailing_zeros(word), word & (word - ONE), 0
            row = rows_of(calls, level) + member * root.words
            for i in range(root.open_words):
                lacks += popcount(calls.sets[opened + i] & ~calls.near.rows[row + i])
            most = max(most, lacks << 32 | member)
    return most & 0xFFFFFFFF, most >> 32


@step
def weakest_candidate(
    calls: Calls, level: int, among: np.ndarray, at: int, flip: Any, any_will_do: bool
) -> int:
    """Return the candidate of least degree in the set or row `among[at:]`, whose words are first
    XORed with `flip`. With `any_will_do`, return the first candidate in it."""
    members, opened, lowest = set_at(calls, level, MEMBERS), set_at(calls, level, OPEN), 2**62
    for w in range(calls.near.root.open_words):
        word = calls.sets[opened + w] & ~calls.sets[members + w] & (among[at + w] ^ flip)
        while word:
            vertex, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            if any_will_do:
                return vertex
            lowest = min(lowest, as_int(calls.degree[vertex]) << 32 | vertex)
    return lowest & 0xFFFFFFFF


@step
def next_child(calls: Calls, state: Any, size: int) -> int:
    """Return the candidate to branch on, LEAF if R and P are a plex, or NONE at the call's end."""
    root, call, rows = calls.near.root, calls.levels[size], calls.near.rows
    members, opened = set_at(calls, size, MEMBERS), set_at(calls, size, OPEN)
    partners, count = set_at(calls, 0, PARTNERS), count_shared(calls, opened, opened)
    state.work += 30 + 4 * size
    if call.has_leaf:
        call.has_leaf = False
        if call.end >= root.horizon or count <= max(size, root.min_size):
            return NONE
        if not move_to(calls, state, size, call.end, root.min_size):
            return NONE
    elif count < state.min_size or not count_shared(calls, opened, partners):
        return NONE
    elif count * root.open_words > root.wide_from and count > call.whole - call.whole // 8:
        member, lacks = weakest_member(calls, size)
        if lacks >= root.k and count_shared(calls, members, partners):
            row = rows_of(calls, size) + member * root.words
            return weakest_candidate(calls, size, rows, row, ~ZERO, True)

    if size_bound(calls, size) < root.min_size:
        return NONE
    pivot = thin_out(calls, state, size, root.min_size)
    left = count_shared(calls, opened, partners)
    if pivot == NONE or not left or was_plex(calls, size, call.whole):
        return NONE
    if call.whole - calls.degree[pivot] < root.k:
        return LEAF
    if 2 * left <= calls.degree[0] and not count_shared(calls, members, partners):
        return weakest_candidate(calls, size, calls.sets, partners, ZERO, False)
    # Prefer the owner as the pivot: few of the candidates that it lacks can become members.
    if call.whole - calls.degree[0] >= root.k:
        pivot = 0
    if not calls.sets[members + (pivot >> 6)] & bit(pivot):
        return pivot
    return weakest_candidate(
        calls, size, rows, rows_of(calls, size) + pivot * root.words, ~ZERO, False
    )


@step
def end_leaf(calls: Calls, state: Any, size: int) -> None:
    """Set the call's `end` to the time when R and P stop being a plex."""
    root, call, opened = calls.near.root, calls.levels[size], set_at(calls, size, OPEN)
    call.end, call.has_leaf = root.horizon, True
    if root.steady < root.horizon:
        set_group(calls, opened, opened)
        call.end = group_end(calls.near, calls.later, state, call.stage)


@step
def has_barred_link(calls: Calls, size: int) -> bool:
    root, opened = calls.near.root, set_at(calls, size, OPEN)
    for w in range(root.open_words if root.has_barred else 0):
        word = calls.sets[opened + w]
        while word:
            row = matrix(root, BARRED) + (64 * w + trailing_zeros(word)) * root.words
            if common_bits(calls.sets, opened, calls.near.rows, row, root.open_words):
                return True
            word &= word - ONE
    return False


@step
def can_be_extended(calls: Calls, state: Any, size: int) -> bool:
    """Whether an excluded vertex could join the leaf for the leaf's whole interval. `calls.degree`
    must be up to date."""
    root, sets, rows, call = calls.near.root, calls.sets, calls.near.rows, calls.levels[size]
    opened, excluded, joiners = (
        set_at(calls, size, OPEN),
        set_at(calls, size, EXCLUDED),
        set_at(calls, size + 1, EXCLUDED),
    )
    first, least, left = rows_of(calls, size), call.whole - root.k + 1, ZERO
    for i in range(root.words):
        sets[joiners + i], left = sets[excluded + i], left | sets[excluded + i]
    for w in range(root.open_words if left else 0):
        word = sets[opened + w]
        while word:
            vertex, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            for i in range(root.words if calls.degree[vertex] == least else 0):
                sets[joiners + i] &= rows[first + vertex * root.words + i]
    state.work += 20 + call.whole * 2
    for w in range(root.words):
        word = sets[joiners + w]
        while word:
            joiner, word = 64 * w + trailing_zeros(word), word & (word - ONE)
            if (
                common_bits(sets, opened, rows, first + joiner * root.words, root.open_words)
                >= least
            ):
                if call.stage == ADJACENT and call.end <= root.steady:
                    return True
                set_group(calls, opened, opened)
                if can_join(calls.near, calls.later, state, joiner, call.end):
                    return True
    return False


@rare_step
def may_meet_bounds(calls: Calls, state: Any, size: int) -> bool:
    """Whether a call may hold a plex that meets the walk's bounds on size and duration, which can
    be higher than those in `root`.

    Only a copy of the call, at the next level, is thinned out, so that a bound never changes the
    search tree.
    """
    root, copy = calls.near.root, calls.levels[size + 1]
    copy_level(calls, size, size + 1)
    if root.needed >= max(root.steady, copy.time + 1) and not move_to(
        calls, state, size + 1, root.needed, state.min_size
    ):
        return False
    return thin_out(calls, state, size + 1, state.min_size) != NONE
