"""The wide bitset search, for any number of vertices.

A set is a whole number of quads (see `simd`), and is passed as the index of its first word. Each
level has four sets: P, X, its branches, and the vertices of its clique. A call whose P and X fit in
one word is packed, and goes to the narrow search.
"""

import numpy as np

from ..jit import call_at, shared_step, step
from ..machine import popcount, trailing_zeros
from ..simd import both, either, is_empty, load, size_of, store, without
from ..state import Bits, Matrix, Walk
from .bitsets import LACKS_LINK, ONE, STACK, bit, holds
from .colouring import BRANCHES, CANDIDATES
from .cursor import HALT, SKIP, VISIT, enter, report
from .narrow import search_one_word
from .packing import pack
from .probes import vet

MAXIMAL, NARROW = -1, -2  # what `expand` may return instead of a number of branches
PACKED_FROM = 5  # a call with fewer candidates is over before packing pays


@step
def count_common(a: np.ndarray, a_at: int, b: np.ndarray, b_at: int, words: int) -> int:
    count = 0
    for k in range(0, words, 4):
        count += size_of(both(load(a, a_at + k), load(b, b_at + k)))
    return count


@step
def holds_new_link(bits: Bits, a: int, b: int, words: int) -> bool:
    """Whether the matrix has a link that starts now within the union of the sets `a` and `b`."""
    sets = bits.matrix.sets
    for w in range(words):
        word = sets[a + w] | sets[b + w]
        while word:
            row = (64 * w + trailing_zeros(word)) * words
            word &= word - ONE
            for k in range(0, words, 4):
                within = either(load(sets, a + k), load(sets, b + k))
                added = both(load(bits.fresh, row + k), load(bits.matrix.adjacent, row + k))
                if not is_empty(both(within, added)):
                    return True
    return False


@step
def is_dominated(matrix: Matrix, p: int, words: int) -> bool:
    """Whether a vertex of X is adjacent to all of P, so that no clique below is maximal."""
    sets = matrix.sets
    for w in range(words):
        word = sets[p + words + w]
        while word:
            row, k = (64 * w + trailing_zeros(word)) * words, 0
            word &= word - ONE
            while is_empty(without(load(sets, p + k), load(matrix.adjacent, row + k))):
                k += 4
                if k == words:
                    return True
    return False


@step
def keep_adjacent(matrix: Matrix, kept: int, to: int, free: bool, words: int) -> None:
    """Keep in the set `kept` only the vertices that are adjacent to all of the set `to`. With
    `free`, none of those edges may be barred."""
    sets = matrix.sets
    for k in range(0, words, 4):
        common = load(sets, kept + k)
        for w in range(words):
            word = sets[to + w]
            while word and not is_empty(common):
                at = (64 * w + trailing_zeros(word)) * words + k
                word &= word - ONE
                common = both(common, load(matrix.adjacent, at))
                if free:
                    common = without(common, load(matrix.barred, at))
        store(sets, kept + k, common)


@step
def absorb(matrix: Matrix, search: Walk, level: int, words: int) -> None:
    """Move into the clique every vertex of P that can join all of P. Such a vertex is in every
    maximal clique below this call."""
    sets, call, p = matrix.sets, matrix.levels[level], (STACK + 4 * level) * words
    x, joining, clique = p + words, p + 2 * words, p + 3 * words
    for k in range(0, words, 4):
        store(sets, joining + k, load(sets, p + k))
    keep_adjacent(matrix, joining, p, True, words)
    keep_adjacent(matrix, x, joining, False, words)
    for k in range(0, words, 4):
        joined = load(sets, joining + k)
        store(sets, p + k, without(load(sets, p + k), joined))
        store(sets, clique + k, either(load(sets, clique + k), joined))
        for which in range(2):
            met = not is_empty(both(joined, load(sets, which * words + k)))
            call.lacking &= ~(met << which)
    for w in range(words):
        word, size = sets[joining + w], call.clique_size
        call.clique_size += popcount(word)
        while word and search.state.listing:
            search.clique[size] = matrix.code[64 * w + trailing_zeros(word)]
            word, size = word & (word - ONE), size + 1


@step
def choose_branches(matrix: Matrix, level: int, in_p: int, words: int) -> int:
    """Choose the branches of a level, and return their number.

    They are the vertices of P that the best pivot leaves. If the clique lacks a vertex of PARTNERS
    or ENDING, and P has fewer of those, it branches on them instead.
    """
    sets, p = matrix.sets, (STACK + 4 * level) * words
    pivot, seen = 0, -1
    for w in range(2 * words):  # P, then X
        word = sets[p + w]
        while word:
            vertex = 64 * (w if w < words else w - words) + trailing_zeros(word)
            word &= word - ONE
            count = count_common(sets, p, matrix.adjacent, vertex * words, words) - (w < words)
            pivot, seen = (vertex, count) if count > seen else (pivot, seen)
    branches = in_p - seen
    for k in range(0, words, 4):
        left = without(load(sets, p + k), load(matrix.adjacent, pivot * words + k))
        store(sets, p + 2 * words + k, left)
    sets[p + 2 * words + (pivot >> 6)] |= sets[p + (pivot >> 6)] & bit(pivot)
    for which in range(2):
        if matrix.levels[level].lacking >> which & 1:
            count = count_common(sets, p, sets, which * words, words)
            if count < branches:
                branches = count
                for k in range(0, words, 4):
                    wanted = both(load(sets, p + k), load(sets, which * words + k))
                    store(sets, p + 2 * words + k, wanted)
    return branches


@step
def expand(bits: Bits, search: Walk, level: int, words: int) -> int:
    """Add the vertices that the clique of a level must take, and choose its branches.

    Return the number of branches, or MAXIMAL if the clique is to be reported, or NARROW if the call
    is to be packed for the narrow search.
    """
    matrix, sets, call, state = (
        bits.matrix,
        bits.matrix.sets,
        bits.matrix.levels[level],
        search.state,
    )
    p = (STACK + 4 * level) * words
    x, clique = p + words, p + 3 * words
    in_p = count_common(sets, p, sets, p, words)
    state.work += 30 + in_p * (2 + words)
    if call.clique_size + in_p < state.min_size or call.clique_size > state.max_size:
        return 0
    for which in range(2):
        if call.lacking >> which & 1 and not count_common(sets, p, sets, which * words, words):
            return 0
    if is_dominated(matrix, p, words):
        return 0
    if call.lacking & LACKS_LINK and not holds_new_link(bits, clique, p, words):
        return 0
    absorb(matrix, search, level, words)
    if call.lacking & LACKS_LINK and holds_new_link(bits, clique, clique, words):
        call.lacking ^= LACKS_LINK

    in_p = count_common(sets, p, sets, p, words)
    if in_p == 0:
        return 0 if call.lacking else MAXIMAL
    fits = PACKED_FROM <= in_p <= 64 - count_common(sets, x, sets, x, words)
    if fits and not call.lacking & LACKS_LINK:
        return NARROW
    return choose_branches(matrix, level, in_p, words)


@step
def take_branch(matrix: Matrix, level: int, words: int) -> int:
    """Move a level's next branch vertex from P to X, and set up the level below with it. Return the
    vertex, or -1 if no branch is left."""
    sets, p = matrix.sets, (STACK + 4 * level) * words
    x, branches, clique, below = p + words, p + 2 * words, p + 3 * words, p + 4 * words
    for w in range(words):
        if sets[branches + w]:
            vertex = 64 * w + trailing_zeros(sets[branches + w])
            for k in range(0, words, 4):
                adjacent = load(matrix.adjacent, vertex * words + k)
                barred = both(load(sets, p + k), load(matrix.barred, vertex * words + k))
                store(sets, below + k, without(both(load(sets, p + k), adjacent), barred))
                store(sets, below + words + k, both(either(load(sets, x + k), barred), adjacent))
                store(sets, below + 3 * words + k, load(sets, clique + k))
            for moved in (branches, p, x, below, below + 3 * words):
                sets[moved + w] ^= bit(vertex)
            return vertex
    return -1


@shared_step
def wide_search(bits: Bits, search: Walk, depth: int, end: int, verdict: int, words: int) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`."""
    matrix, levels, level = bits.matrix, bits.matrix.levels, 0
    while True:
        branches, size = expand(bits, search, level, words), levels[level].clique_size
        if branches > 0 and size < search.state.vetted_below:
            p = (STACK + 4 * level) * words
            for w in range(words):
                matrix.trial[CANDIDATES * words + w] = matrix.sets[p + w]
                matrix.trial[BRANCHES * words + w] = matrix.sets[p + 2 * words + w]
            goes_on = call_at(search.state.vet, vet, (matrix, search, size, depth + level, words))
            branches = branches if goes_on else 0
        if branches > 0:
            search.widths[depth + level + 1], levels[level].taken = branches, 0
        else:
            if branches == MAXIMAL and verdict == VISIT:
                report(search, size, end)
            elif branches == NARROW:
                pack(bits, (STACK + 4 * level) * words, words)
                bits.packed.levels[0] = levels[level]
                if search_one_word(bits.packed, search, depth + level, end, verdict) == HALT:
                    return HALT
            level -= 1

        while True:
            if level < 0:
                return VISIT
            vertex = take_branch(matrix, level, words)
            if vertex < 0:
                level -= 1
                continue
            verdict = enter(search, depth + level + 1, levels[level].taken)
            if verdict == HALT:
                return HALT
            levels[level].taken += 1
            if verdict != SKIP:
                break

        call, below, level = levels[level], levels[level + 1], level + 1
        search.clique[call.clique_size] = matrix.code[vertex]
        below.clique_size, below.lacking = call.clique_size + 1, call.lacking
        for which in range(2):
            below.lacking &= ~(holds(matrix.sets, which, vertex, words) << which)
