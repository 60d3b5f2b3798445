"""The narrow bitset search, for up to 128 vertices. Each set is two words, held in registers."""

from typing import Any

import numpy as np

from ..jit import call_at, step
from ..machine import as_int, popcount, trailing_zeros
from ..state import Matrix, Walk
from .bitsets import (
    ENDING,
    HAS_BARRED,
    LACKS_ENDING,
    LACKS_PARTNER,
    ONE,
    PARTNERS,
    STACK,
    ZERO,
)
from .colouring import BRANCHES, CANDIDATES
from .cursor import HALT, SKIP, VISIT, enter, report
from .probes import vet

Set = tuple[Any, Any]
EMPTY, EVERY = (ZERO, ZERO), (~ZERO, ~ZERO)


@step
def load(array: np.ndarray, index: int, words: int) -> Set:
    at = index * words
    return array[at], array[at + 1] if words > 1 else ZERO


@step
def store(array: np.ndarray, index: int, words: int, a: Set) -> None:
    at = index * words
    array[at] = a[0]
    if words > 1:
        array[at + 1] = a[1]


@step
def both(a: Set, b: Set) -> Set:
    return a[0] & b[0], a[1] & b[1]


@step
def either(a: Set, b: Set) -> Set:
    return a[0] | b[0], a[1] | b[1]


@step
def without(a: Set, b: Set) -> Set:
    return a[0] & ~b[0], a[1] & ~b[1]


@step
def is_empty(a: Set) -> bool:
    return a[0] | a[1] == ZERO


@step
def size_of(a: Set) -> int:
    return popcount(a[0]) + popcount(a[1])


@step
def pop(a: Set, words: int) -> tuple[int, Set]:
    """Return the lowest vertex of a non-empty set, and the rest of the set. This is branch-free."""
    high = np.uint64(a[0] == ZERO) if words > 1 else ZERO
    vertex = trailing_zeros(a[0] | a[1] * high) + 64 * as_int(high)
    return vertex, (a[0] & (a[0] - (ONE - high)), a[1] & (a[1] - high))


@step
def still_lacking(matrix: Matrix, lacking: int, added: Set, words: int) -> int:
    """Return the flags `lacking`, without those that the vertices in `added` satisfy."""
    if not is_empty(both(added, load(matrix.sets, PARTNERS, words))):
        lacking &= ~LACKS_PARTNER
    if not is_empty(both(added, load(matrix.sets, ENDING, words))):
        lacking &= ~LACKS_ENDING
    return lacking


@step
def fewest_wanted(matrix: Matrix, lacking: int, p: Set, words: int) -> Set:
    """Return the smallest subset of P from which the clique must gain a vertex. That is P itself,
    or its part in PARTNERS or ENDING if the clique still lacks such a vertex."""
    fewest = p
    for which in range(2):
        wanted = both(p, load(matrix.sets, which, words))
        if lacking >> which & 1 and size_of(wanted) < size_of(fewest):
            fewest = wanted
    return fewest


@step
def combine(rows: np.ndarray, vertices: Set, common: bool, words: int) -> Set:
    """Return the intersection of the rows of `vertices` if `common`, or else their union."""
    result = EVERY if common else EMPTY
    for w in range(words):
        word = vertices[1] if w else vertices[0]
        for _ in range(popcount(word)):
            row = load(rows, 64 * w + trailing_zeros(word), words)
            result = both(result, row) if common else either(result, row)
            word &= word - ONE
    return result


@step
def write_clique(matrix: Matrix, clique: np.ndarray, size: int, vertices: Set, words: int) -> None:
    for w in range(words):
        word = vertices[1] if w else vertices[0]
        for _ in range(popcount(word)):
            clique[size] = matrix.code[64 * w + trailing_zeros(word)]
            word, size = word & (word - ONE), size + 1


@step
def choose_branches(matrix: Matrix, p: Set, x: Set, words: int) -> Set:
    """Return the vertices of P that the best pivot leaves to branch on.

    The caller has removed every vertex of P that can join all the others, so no pivot in P leaves
    fewer than two branches. X is searched for a pivot only if the best in P leaves more than two.
    """
    branches, fewest, rest = p, size_of(p), p
    while fewest > 2 and not is_empty(rest):
        vertex, after = pop(rest, words)
        free = without(load(matrix.adjacent, vertex, words), load(matrix.barred, vertex, words))
        left, rest = either(without(p, free), without(rest, after)), after
        branches, fewest = (left, size_of(left)) if size_of(left) < fewest else (branches, fewest)
    while fewest > 2 and not is_empty(x):
        vertex, x = pop(x, words)
        left = without(p, load(matrix.adjacent, vertex, words))
        branches, fewest = (left, size_of(left)) if size_of(left) < fewest else (branches, fewest)
    return branches


@step
def expand(
    matrix: Matrix, search: Walk, p: Set, x: Set, size: int, lacking: int, words: int
) -> tuple[Set, Set, Set, int, int]:
    """Add the vertices that the clique must take, and choose its branches.

    Return the branches, P, X, the clique's size and its LACKS_ flags. A clique with no branch is to
    be reported if X is empty and no flag is left.
    """
    state = search.state
    state.work += 25 + size_of(p)
    if state.bounded and (size + size_of(p) < state.min_size or size >= state.max_size):
        return EMPTY, p, p, size, lacking
    if lacking:
        wanted = fewest_wanted(matrix, lacking, p, words)
        if size_of(wanted) <= 1:
            return wanted, p, x, size, lacking
    adjacent_to_all = combine(matrix.adjacent, p, True, words)
    if not is_empty(both(x, adjacent_to_all)):
        return EMPTY, p, x, size, lacking

    # A vertex that is adjacent to all of P, by no barred edge, is in every maximal clique below.
    has_barred = both(p, load(matrix.sets, HAS_BARRED, words))
    joining = without(both(p, adjacent_to_all), combine(matrix.barred, has_barred, False, words))
    if not is_empty(x):
        x = both(x, combine(matrix.adjacent, joining, True, words))
    if state.listing:
        write_clique(matrix, search.clique, size, joining, words)
    p = without(p, joining)

    branches = choose_branches(matrix, p, x, words)
    if lacking:
        lacking = still_lacking(matrix, lacking, joining, words)
        wanted = fewest_wanted(matrix, lacking, p, words)
        branches = wanted if size_of(wanted) < size_of(branches) else branches
    return branches, p, x, size + size_of(joining), lacking


@step
def narrow_search(
    matrix: Matrix, search: Walk, depth: int, end: int, verdict: int, words: int
) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`.

    The variables named `new_` describe the current call. Its parent stays in registers, and is
    pushed on the stack only if both calls have branches left.
    """
    sets, levels = matrix.sets, matrix.levels
    new_p, new_x = load(sets, STACK, words), load(sets, STACK + 1, words)
    new_size, new_lacking = levels[0].clique_size, levels[0].lacking
    branches, p, x, size, lacking, child, stacked = EMPTY, EMPTY, EMPTY, 0, 0, 0, 0
    while True:
        new_branches = EMPTY
        if not is_empty(new_p):
            grown = expand(matrix, search, new_p, new_x, new_size, new_lacking, words)
            new_branches, new_p, new_x, new_size, new_lacking = grown
        if not is_empty(new_branches):
            level, at = levels[stacked], STACK + 3 * stacked
            level.clique_size, level.lacking, level.depth, level.taken = size, lacking, depth, child
            store(sets, at, words, p)
            store(sets, at + 1, words, x)
            store(sets, at + 2, words, branches)
            stacked += not is_empty(branches)
            branches, p, x, size, lacking = new_branches, new_p, new_x, new_size, new_lacking
            depth, child = depth + 1, 0
            search.widths[depth] = size_of(branches)
            if size < search.state.vetted_below and size_of(p) >= search.state.vetted_from:
                store(matrix.trial, CANDIDATES, words, p)
                store(matrix.trial, BRANCHES, words, branches)
                goes_on = call_at(search.state.vet, vet, (matrix, search, size, depth - 1, words))
                branches = branches if goes_on else EMPTY
        elif is_empty(new_x) & (new_lacking == 0) & (verdict == VISIT):
            report(search, new_size, end)

        while True:
            if is_empty(branches):
                if stacked == 0:
                    return VISIT
                stacked -= 1
                level, at = levels[stacked], STACK + 3 * stacked
                size, lacking, depth, child = (
                    level.clique_size,
                    level.lacking,
                    level.depth,
                    level.taken,
                )
                p, x = load(sets, at, words), load(sets, at + 1, words)
                branches = load(sets, at + 2, words)
            vertex, rest = pop(branches, words)
            taken, branches = without(branches, rest), rest
            p, x = without(p, taken), either(x, taken)
            verdict, child = enter(search, depth, child), child + 1
            if verdict == HALT:
                return HALT
            if verdict != SKIP:
                break

        adjacent = without(load(matrix.adjacent, vertex, words), taken)
        barred = both(p, load(matrix.barred, vertex, words))
        new_p, new_x = without(both(p, adjacent), barred), both(either(x, barred), adjacent)
        search.clique[size], new_size = matrix.code[vertex], size + 1
        new_lacking = still_lacking(matrix, lacking, taken, words) if lacking else 0


@step
def search_one_word(matrix: Matrix, search: Walk, depth: int, end: int, verdict: int) -> int:
    """Run `narrow_search` with a constant width, so that the second word is optimised away."""
    return narrow_search(matrix, search, depth, end, verdict, 1)


@step
def search_two_words(matrix: Matrix, search: Walk, depth: int, end: int, verdict: int) -> int:
    return narrow_search(matrix, search, depth, end, verdict, 2)
