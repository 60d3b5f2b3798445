"""Tests of whether a set of vertices can hold a clique that is large enough for `min_size`.

The tests ignore the ends of links, X and the LACKS_ flags, and answer yes when they cannot tell.
They only prune: the tree of calls, and with it the meaning of a tree path, does not depend on the
size.

They work in `Matrix.trial`, where the caller stores the vertices as the set TRIED. Two vertices
*conflict* if they are not adjacent, or if their edge is barred.
"""

from typing import Any

import numpy as np

from ..jit import rare_step, step
from ..machine import popcount, trailing_zeros
from ..state import Matrix
from .bitsets import ONE, bit

# The sets in `Matrix.trial`: two for colouring, two that describe a call for `probes.vet`, and from
# TRIED on a stack of the sets that are left to try.
UNCOLOURED, COLOUR, CANDIDATES, BRANCHES, TRIED = range(5)
TRIAL_LEVELS = 512
SLACK = 2  # if a clique needs no more nodes than this, searching is as quick as testing
SWEEP_PATIENCE = 100_000_000  # the work after which the test before a sweep answers yes
LARGE_NEED = 35  # the work allowed for testing a call grows with the nodes needed, up to this many


@step
def is_worth_testing(state: Any, size: int, candidates: int) -> bool:
    """Whether to test the candidates of a clique of `size` nodes. No call is tested until the
    search has reached `begin`."""
    return (
        size + SLACK < state.min_size and candidates >= state.vetted_from and not state.begin_length
    )


@step
def copy_set(sets: np.ndarray, source: int, target: int, words: int) -> int:
    """Copy the set `source` over the set `target`, and return its size."""
    size = 0
    for w in range(words):
        sets[target * words + w] = sets[source * words + w]
        size += popcount(sets[source * words + w])
    return size


@step
def needs_colours(rows: np.ndarray, sets: np.ndarray, which: int, need: int, words: int) -> bool:
    """Whether a greedy colouring of the set `which` uses `need` colours or more.

    If it does not, the set holds no clique of that size. `rows` may have extra edges, such as links
    that have ended.
    """
    left, colour, first = copy_set(sets, which, UNCOLOURED, words), COLOUR * words, 0
    while 0 < need <= left:
        while not sets[first]:
            first += 1
        for w in range(first, words):
            sets[colour + w] = sets[w]
        for w in range(first, words):
            word = sets[colour + w]
            while word:
                vertex = 64 * w + trailing_zeros(word)
                sets[w] ^= bit(vertex)
                word &= (word - ONE) & ~rows[vertex * words + w]
                for later in range(w + 1, words):
                    sets[colour + later] &= ~rows[vertex * words + later]
                left -= 1
        need -= 1
    return need <= 0


@step
def keep_joinable(matrix: Matrix, which: int, vertex: int, words: int) -> int:
    """Remove `vertex`, and all that conflict with it, from a set. Return the set's new size."""
    sets, row, size = matrix.trial, vertex * words, 0
    sets[which * words + (vertex >> 6)] ^= bit(vertex)
    for w in range(words):
        sets[which * words + w] &= matrix.adjacent[row + w] & ~matrix.barred[row + w]
        size += popcount(sets[which * words + w])
    return size


@step
def count_conflicts(matrix: Matrix, which: int, vertex: int, words: int) -> int:
    """Return how many vertices of the set `which` conflict with its member `vertex`."""
    row, conflicts = vertex * words, 0
    for w in range(words):
        conflicting = ~matrix.adjacent[row + w] | matrix.barred[row + w]
        conflicts += popcount(matrix.trial[which * words + w] & conflicting)
    return conflicts


@step
def finds_greedily(matrix: Matrix, need: int, words: int) -> bool:
    """Whether taking one vertex of TRIED after another gives a clique of `need` vertices. This
    settles the test quickly when the bound is loose."""
    copy_set(matrix.trial, TRIED, UNCOLOURED, words)
    for w in range(words):
        while need > 0 and matrix.trial[w]:
            keep_joinable(matrix, UNCOLOURED, 64 * w + trailing_zeros(matrix.trial[w]), words)
            need -= 1
    return need <= 0


@step
def reduce_set(matrix: Matrix, which: int, need: int, words: int) -> tuple[int, int, int]:
    """Shrink a set by two rules, for as long as either applies.

    A vertex with at most one conflict is in some largest clique, so it is taken into the clique. A
    vertex with too many conflicts to be in a clique of `need` vertices is dropped. Return how many
    vertices are still needed, the set's size, and the vertex with the most conflicts.
    """
    sets, size, before, worst = matrix.trial, 0, -1, -1
    for w in range(words):
        size += popcount(sets[which * words + w])
    while size != before and 0 < need <= size:
        before, most = size, 0
        for w in range(words):
            word = sets[which * words + w]
            while word:
                vertex = 64 * w + trailing_zeros(word)
                conflicts = count_conflicts(matrix, which, vertex, words)
                if conflicts <= 1:
                    size, need = keep_joinable(matrix, which, vertex, words), need - 1
                elif size - conflicts < need:
                    sets[which * words + w] ^= bit(vertex)
                    size -= 1
                elif conflicts > most:
                    worst, most = vertex, conflicts
                word &= (word - ONE) & sets[which * words + w]
    return need, size, worst


@rare_step
def may_hold(matrix: Matrix, state: Any, need: int, patience: int, words: int) -> bool:
    """Whether the set TRIED may hold `need` vertices of which no two conflict.

    The test branches on the vertex with the most conflicts: first without it, then with it. It
    answers yes once it has done more work than `patience`.
    """
    state.work += need * (4 + 2 * words)
    if finds_greedily(matrix, need, words):
        return True
    sets, level, limit = matrix.trial, TRIED, state.work + patience
    matrix.needs[level] = need
    while level >= TRIED:
        need, size, worst = reduce_set(matrix, level, matrix.needs[level], words)
        state.work += 50 + size * (8 + 4 * words)
        if need <= 0:
            return True
        if not needs_colours(matrix.adjacent, sets, level, need, words):
            level -= 1
            continue
        if state.work > limit or level + 1 == TRIAL_LEVELS:
            return True
        copy_set(sets, level, level + 1, words)
        sets[(level + 1) * words + (worst >> 6)] ^= bit(worst)
        keep_joinable(matrix, level, worst, words)
        matrix.needs[level], matrix.needs[level + 1], level = need - 1, need, level + 1
    return False
