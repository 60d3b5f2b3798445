"""Bron-Kerbosch on a bit matrix, for the cliques that meet each of two wanted sets.

A set is `words` 64-bit words of `Bits.sets`, and is passed as the index of its first word.
"""

import numpy as np

from .cursor import HALT, SKIP, VISIT, enter, report
from .jit import step
from .machine import popcount, trailing_zeros
from .state import Bits, Search

ZERO, ONE = np.uint64(0), np.uint64(1)

# The sets in `Bits.sets`, in order. Each level of the stack has P, X and its branches.
PARTNERS, ENDING, PRESENT, SPENT, STACK = range(5)
LACKS_PARTNER, LACKS_ENDING = 1 << PARTNERS, 1 << ENDING


@step
def bit(vertex: int) -> np.uint64:
    return ONE << np.uint64(vertex & 63)


@step
def count_common(a: np.ndarray, a_at: int, b: np.ndarray, b_at: int, words: int) -> int:
    count = 0
    for w in range(words):
        count += popcount(a[np.uint64(a_at + w)] & b[np.uint64(b_at + w)])
    return count


@step
def expand(bits: Bits, search: Search, level: int, words: int) -> int:
    """Grow the clique of a level as far as there is no choice, and choose its branches.

    Returns their number, or -1 if the clique is maximal and wanted.
    """
    sets, rows, call, state = bits.sets, bits.rows, bits.levels[level], search.state
    p = (STACK + 3 * level) * words
    x, branches = p + words, p + 2 * words
    size, lacking = call.size, call.lacking
    in_p = count_common(sets, p, sets, p, words)
    state.work += 8 + in_p * (1 + words)
    if size + in_p < state.min_size:
        return 0

    # One vertex of each wanted set must be added, just as one that a pivot does not see must.
    fewest, wanted = in_p + 1, 0
    if lacking:
        for which in range(2):
            if lacking >> which & 1:
                count = count_common(sets, p, sets, which * words, words)
                fewest, wanted = (count, which) if count < fewest else (fewest, wanted)
        if fewest <= 1:
            for w in range(words):
                sets[branches + w] = sets[p + w] & sets[wanted * words + w]
            return fewest

    # A vertex of P that sees all the rest is in every maximal clique from here.
    pivot, seen = 0, -1
    for w in range(words):
        word, joined = sets[p + w], ZERO
        while word:
            vertex = 64 * w + trailing_zeros(word)
            word &= word - ONE
            row = 2 * vertex * words
            count = count_common(sets, p, rows, row, words)
            if count == in_p - 1 and count_common(sets, p, rows, row + words, words) == count:
                joined |= bit(vertex)
                search.clique[size] = bits.code[vertex]
                size += 1
                for k in range(words):
                    sets[x + k] &= rows[row + k]
            elif count > seen:
                pivot, seen = row, count
        sets[branches + w] = joined
    if size > state.max_size:
        return 0
    if size > call.size:
        for which in range(2):
            if lacking and count_common(sets, branches, sets, which * words, words):
                lacking &= ~(1 << which)
        for w in range(words):
            sets[p + w] &= ~sets[branches + w]
        in_p, seen = in_p - (size - call.size), seen - (size - call.size)
        call.size, call.lacking = size, lacking

    for w in range(words):
        word = sets[x + w]
        while word:
            row = 2 * (64 * w + trailing_zeros(word)) * words
            word &= word - ONE
            count = count_common(sets, p, rows, row, words)
            if count == in_p:
                return 0
            pivot, seen = (row, count) if count > seen else (pivot, seen)
    if in_p == 0:
        return 0 if lacking else -1

    if lacking >> wanted & 1 and fewest < in_p - seen:
        for w in range(words):
            sets[branches + w] = sets[p + w] & sets[wanted * words + w]
        return fewest
    for w in range(words):
        sets[branches + w] = sets[p + w] & ~rows[pivot + w]
    return in_p - seen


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
            sets[x + w] |= bit(vertex)
            row = 2 * vertex * words
            for k in range(words):
                free = sets[p + k] & rows[row + words + k]
                sets[below + words + k] = (sets[p + k] | sets[x + k]) & rows[row + k] & ~free
                sets[below + k] = free
            return vertex
    return -1


@step
def bron_kerbosch(
    bits: Bits, search: Search, depth: int, end: int, verdict: int, words: int
) -> int:
    """Search from level 0, which the cursor has entered at `depth` with `verdict`."""
    level = 0
    while True:
        branches = expand(bits, search, level, words)
        if branches > 0:
            search.widths[depth + level + 1], bits.levels[level].taken = branches, 0
        else:
            if branches < 0 and verdict == VISIT:
                report(search, bits.levels[level].size, end)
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
        search.clique[call.size] = bits.code[vertex]
        lacking = call.lacking
        if lacking:
            for which in range(2):
                if bits.sets[which * words + (vertex >> 6)] & bit(vertex):
                    lacking &= ~(1 << which)
        bits.levels[level].size, bits.levels[level].lacking = call.size + 1, lacking
