"""The bitset search on any number of vertices. A set is passed as the index of its first word.

Each level has four sets: P, X, its branches, and the vertices of its clique. A call whose P and X
fit in one word is packed, and goes to the narrow search.
"""

import numpy as np

from ..jit import shared_step, step
from ..machine import popcount, trailing_zeros
from ..state import Bits, Matrix, Search
from .bitsets import LACKS_LINK, ONE, STACK, ZERO, bit, holds
from .cursor import HALT, SKIP, VISIT, enter, report
from .narrow import search_one_word
from .packing import pack

MAXIMAL, NARROW = -1, -2  # what a call may turn out to be
PACKED_FROM = 5  # candidates; a call with fewer is over before packing pays


@step
def count_common(a: np.ndarray, a_at: int, b: np.ndarray, b_at: int, words: int) -> int:
    count = 0
    for w in range(words):
        count += popcount(a[a_at + w] & b[b_at + w])
    return count


@step
def holds_new_link(bits: Bits, a: int, b: int, words: int) -> bool:
    """Whether a link that starts now lies within the two sets."""
    sets = bits.matrix.sets
    for w in range(words):
        word = sets[a + w] | sets[b + w]
        while word:
            row = (64 * w + trailing_zeros(word)) * words
            word &= word - ONE
            for k in range(words):
                if bits.fresh[row + k] & (sets[a + k] | sets[b + k]):
                    return True
    return False


@step
def is_covered(matrix: Matrix, p: int, words: int) -> bool:
    """Whether a vertex of X is adjacent to all of P, so that no clique from here is maximal."""
    sets = matrix.sets
    for w in range(words):
        word = sets[p + words + w]
        while word:
            row, missing = (64 * w + trailing_zeros(word)) * words, ZERO
            word &= word - ONE
            for k in range(words):
                missing |= sets[p + k] & ~matrix.adjacent[row + k]
            if not missing:
                return True
    return False


@step
def join(matrix: Matrix, search: Search, level: int, vertex: int, words: int) -> None:
    call = matrix.levels[level]
    search.clique[call.clique_size] = matrix.code[vertex]
    call.clique_size += 1
    matrix.sets[(STACK + 4 * level + 3) * words + (vertex >> 6)] |= bit(vertex)
    for which in range(2):
        call.lacking &= ~(holds(matrix.sets, which, vertex, words) << which)


@step
def absorb(matrix: Matrix, search: Search, level: int, words: int) -> None:
    """Move into the clique every vertex of P that can join all of P: it is in every maximal one."""
    sets, p = matrix.sets, (STACK + 4 * level) * words
    for w in range(words):
        word, joined = sets[p + w], ZERO
        while word:
            vertex = 64 * w + trailing_zeros(word)
            word &= word - ONE
            row, missing = vertex * words, ZERO
            for k in range(words):
                missing |= sets[p + k] & (~matrix.adjacent[row + k] | matrix.barred[row + k])
            if not missing:
                joined |= bit(vertex)
                join(matrix, search, level, vertex, words)
                for k in range(words):
                    sets[p + words + k] &= matrix.adjacent[row + k]
        sets[p + w] ^= joined


@step
def choose_branches(matrix: Matrix, level: int, in_p: int, words: int) -> int:
    """Branch on what the best pivot leaves of P, or on a wanted set if that is smaller."""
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
    for w in range(words):
        sets[p + 2 * words + w] = sets[p + w] & ~matrix.adjacent[pivot * words + w]
    sets[p + 2 * words + (pivot >> 6)] |= sets[p + (pivot >> 6)] & bit(pivot)
    for which in range(2):
        if matrix.levels[level].lacking >> which & 1:
            count = count_common(sets, p, sets, which * words, words)
            if count < branches:
                branches = count
                for w in range(words):
                    sets[p + 2 * words + w] = sets[p + w] & sets[which * words + w]
    return branches


@step
def expand(bits: Bits, search: Search, level: int, words: int) -> int:
    """Grow the clique of a level as far as there is no choice, and choose its branches.

    Returns their number, or MAXIMAL if the clique is so and is wanted, or NARROW.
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
    if is_covered(matrix, p, words):
        return 0
    if call.lacking & LACKS_LINK and not holds_new_link(bits, clique, p, words):
        return 0
    absorb(matrix, search, level, words)
    if call.lacking & LACKS_LINK and holds_new_link(bits, clique, clique, words):
        call.lacking ^= LACKS_LINK

    in_p = count_common(sets, p, sets, p, words)
    if in_p == 0:
        return 0 if call.lacking else MAXIMAL
    if PACKED_FROM <= in_p <= 64 - count_common(sets, x, sets, x, words):
        if not call.lacking & LACKS_LINK:
            return NARROW
    return choose_branches(matrix, level, in_p, words)


@step
def take_branch(matrix: Matrix, level: int, words: int) -> int:
    """Move a level's next branch from P to X, and set up the level below with it. Returns the
    vertex, or -1 if none is left."""
    sets, p = matrix.sets, (STACK + 4 * level) * words
    x, branches, clique, below = p + words, p + 2 * words, p + 3 * words, p + 4 * words
    for w in range(words):
        if sets[branches + w]:
            vertex = 64 * w + trailing_zeros(sets[branches + w])
            sets[branches + w] ^= bit(vertex)
            sets[p + w] ^= bit(vertex)
            for k in range(words):
                adjacent = matrix.adjacent[vertex * words + k]
                barred = matrix.barred[vertex * words + k]
                sets[below + k] = sets[p + k] & adjacent & ~barred
                sets[below + words + k] = (sets[x + k] | sets[p + k] & barred) & adjacent
                sets[below + 3 * words + k] = sets[clique + k]
            sets[x + w] |= bit(vertex)
            return vertex
    return -1


@shared_step
def wide_search(bits: Bits, search: Search, depth: int, end: int, verdict: int, words: int) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`."""
    matrix, levels, level = bits.matrix, bits.matrix.levels, 0
    while True:
        branches = expand(bits, search, level, words)
        if branches > 0:
            search.widths[depth + level + 1], levels[level].taken = branches, 0
        else:
            if branches == MAXIMAL and verdict == VISIT:
                report(search, levels[level].clique_size, end)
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

        level += 1
        levels[level] = levels[level - 1]
        join(matrix, search, level, vertex, words)
