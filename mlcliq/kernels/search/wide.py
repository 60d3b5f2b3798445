"""The bitset search on any number of vertices. A set is passed as the index of its first word."""

import numpy as np

from ..jit import step
from ..machine import popcount, trailing_zeros
from ..state import Bits, Search
from .bitsets import ONE, STACK, ZERO, bit, holds
from .cursor import HALT, SKIP, VISIT, enter, report


@step
def count_common(a: np.ndarray, a_at: int, b: np.ndarray, b_at: int, words: int) -> int:
    count = 0
    for w in range(words):
        count += popcount(a[a_at + w] & b[b_at + w])
    return count


@step
def still_lacking(bits: Bits, lacking: int, vertex: int, words: int) -> int:
    for which in range(2):
        if lacking and holds(bits.sets, which, vertex, words):
            lacking &= ~(1 << which)
    return lacking


@step
def absorb(bits: Bits, search: Search, level: int, words: int) -> None:
    """Move into the clique every vertex of P that can join all of P: it is in every maximal one."""
    sets, rows, call = bits.sets, bits.rows, bits.levels[level]
    p = (STACK + 3 * level) * words
    size, lacking = call.clique_size, call.lacking
    for w in range(words):
        word, joined = sets[p + w], ZERO
        while word:
            vertex = 64 * w + trailing_zeros(word)
            word &= word - ONE
            row, missing = 2 * vertex * words, ZERO
            for k in range(words):
                missing |= sets[p + k] & (~rows[row + k] | rows[row + words + k])
            if not missing:
                joined |= bit(vertex)
                search.clique[size] = bits.code[vertex]
                size, lacking = size + 1, still_lacking(bits, lacking, vertex, words)
                for k in range(words):
                    sets[p + words + k] &= rows[row + k]
        sets[p + w] ^= joined
    call.clique_size, call.lacking = size, lacking


@step
def expand(bits: Bits, search: Search, level: int, words: int) -> int:
    """Grow the clique of a level as far as there is no choice, and choose its branches.

    Returns their number, or -1 if the clique is maximal and wanted.
    """
    sets, rows, call, state = bits.sets, bits.rows, bits.levels[level], search.state
    p = (STACK + 3 * level) * words
    in_p = count_common(sets, p, sets, p, words)
    state.work += 30 + in_p * (2 + words)
    if call.clique_size + in_p < state.min_size or call.clique_size > state.max_size:
        return 0
    for which in range(2):
        if call.lacking >> which & 1 and not count_common(sets, p, sets, which * words, words):
            return 0
    absorb(bits, search, level, words)

    in_p, pivot, seen = count_common(sets, p, sets, p, words), 0, -1
    for w in range(2 * words):  # P, then X
        word = sets[p + w]
        while word:
            vertex = 64 * (w if w < words else w - words) + trailing_zeros(word)
            word &= word - ONE
            count = count_common(sets, p, rows, 2 * vertex * words, words) - (w < words)
            if count == in_p:
                return 0
            pivot, seen = (vertex, count) if count > seen else (pivot, seen)
    if in_p == 0:
        return 0 if call.lacking else -1

    branches = in_p - seen
    for w in range(words):
        sets[p + 2 * words + w] = sets[p + w] & ~rows[2 * pivot * words + w]
    sets[p + 2 * words + (pivot >> 6)] |= sets[p + (pivot >> 6)] & bit(pivot)
    for which in range(2):  # a wanted set must be met, just as what the pivot leaves must
        count = count_common(sets, p, sets, which * words, words)
        if call.lacking >> which & 1 and count < branches:
            branches = count
            for w in range(words):
                sets[p + 2 * words + w] = sets[p + w] & sets[which * words + w]
    return branches


@step
def take_branch(bits: Bits, level: int, words: int) -> int:
    """Move a level's next branch from P to X, and set up the level below with it. Returns the
    vertex, or -1 if none is left."""
    sets, rows = bits.sets, bits.rows
    p = (STACK + 3 * level) * words
    x, branches, below = p + words, p + 2 * words, p + 3 * words
    for w in range(words):
        if sets[branches + w]:
            vertex = 64 * w + trailing_zeros(sets[branches + w])
            sets[branches + w] ^= bit(vertex)
            sets[p + w] ^= bit(vertex)
            for k in range(words):
                adjacent, barred = rows[2 * vertex * words + k], rows[(2 * vertex + 1) * words + k]
                sets[below + k] = sets[p + k] & adjacent & ~barred
                sets[below + words + k] = (sets[x + k] | sets[p + k] & barred) & adjacent
            sets[x + w] |= bit(vertex)
            return vertex
    return -1


@step
def wide_search(bits: Bits, search: Search, depth: int, end: int, verdict: int, words: int) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`."""
    level = 0
    while True:
        branches = expand(bits, search, level, words)
        if branches > 0:
            search.widths[depth + level + 1], bits.levels[level].taken = branches, 0
        else:
            if branches < 0 and verdict == VISIT:
                report(search, bits.levels[level].clique_size, end)
            level -= 1

        while True:
            if level < 0:
                return VISIT
            vertex = take_branch(bits, level, words)
            if vertex < 0:
                level -= 1
                continue
            call = bits.levels[level]
            verdict = enter(search, depth + level + 1, call.taken)
            if verdict == HALT:
                return HALT
            call.taken += 1
            if verdict != SKIP:
                break

        level += 1
        search.clique[call.clique_size] = bits.code[vertex]
        below = bits.levels[level]
        below.clique_size, below.lacking = (
            call.clique_size + 1,
            still_lacking(bits, call.lacking, vertex, words),
        )
