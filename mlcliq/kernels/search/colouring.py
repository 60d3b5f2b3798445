"""Whether a set of vertices can hold a clique of the size that is wanted.

These tests ignore ends, X and what a clique lacks, and answer yes when they cannot tell. They only
prune: the tree of calls, and with it the meaning of a path, does not depend on the size.

They work in `Matrix.trial`, where the caller puts the set, as the set TRIED.
"""

from typing import Any

import numpy as np

from ..jit import rare_step, step
from ..machine import popcount, trailing_zeros
from ..state import Matrix
from .bitsets import ONE, bit

# The sets of `Matrix.trial`: two for colouring, two of a call that is vetted, and from TRIED on the
# stack of those that are left to try.
UNCOLOURED, COLOUR, CANDIDATES, BRANCHES, TRIED = range(5)
TRIAL_LEVELS = 512
SLACK = 2  # a clique that lacks no more nodes than this is as soon searched as tested
SWEEP_PATIENCE = 100_000_000  # work, after which the test before a sweep answers yes
LARGE_NEED = 35  # vertices; the test of a call gets more patience up to this many


@step
def is_worth_testing(state: Any, size: int, candidates: int) -> bool:
    """Whether to test the candidates of a clique of `size` nodes; never on the way to `begin`."""
    return (
        size + SLACK < state.min_size and candidates >= state.vetted_from and not state.begin_length
    )


@step
def copy_set(sets: np.ndarray, source: int, target: int, words: int) -> int:
    """Returns the size of the set."""
    size = 0
    for w in range(words):
        sets[target * words + w] = sets[source * words + w]
        size += popcount(sets[source * words + w])
    return size


@step
def needs_colours(rows: np.ndarray, sets: np.ndarray, which: int, need: int, words: int) -> bool:
    """Whether a greedy colouring of a set takes `need` colours, as a clique of that size does.
    The rows may hold edges that are not there."""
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
    """Keep in a set those that can share a clique with its `vertex`. Returns their number."""
    sets, row, size = matrix.trial, vertex * words, 0
    sets[which * words + (vertex >> 6)] ^= bit(vertex)
    for w in range(words):
        sets[which * words + w] &= matrix.adjacent[row + w] & ~matrix.barred[row + w]
        size += popcount(sets[which * words + w])
    return size


@step
def count_conflicts(matrix: Matrix, which: int, vertex: int, words: int) -> int:
    """How many of a set cannot share a clique with its `vertex`."""
    row, conflicts = vertex * words, 0
    for w in range(words):
        conflicting = ~matrix.adjacent[row + w] | matrix.barred[row + w]
        conflicts += popcount(matrix.trial[which * words + w] & conflicting)
    return conflicts


@step
def finds_greedily(matrix: Matrix, need: int, words: int) -> bool:
    """Whether taking one vertex after another gives the clique, as with a slack bound."""
    copy_set(matrix.trial, TRIED, UNCOLOURED, words)
    for w in range(words):
        while need > 0 and matrix.trial[w]:
            keep_joinable(matrix, UNCOLOURED, 64 * w + trailing_zeros(matrix.trial[w]), words)
            need -= 1
    return need <= 0


@step
def reduce_set(matrix: Matrix, which: int, need: int, words: int) -> tuple[int, int, int]:
    """Take each vertex that lacks one other at most, as some largest clique does, and drop those
    that lack too many. Returns what is still needed, the set's size, and who lacks most."""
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
    """Whether the set TRIED may hold `need` vertices that are all adjacent, and none barred.

    It looks for them first without the vertex that lacks most others, and then with it.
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
