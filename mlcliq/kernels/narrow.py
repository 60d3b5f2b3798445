"""The bitset search on up to 128 vertices, with each set as two words in registers."""

from typing import Any

import numpy as np

from .bitsets import ENDING, LACKS_ENDING, LACKS_PARTNER, ONE, PARTNERS, STACK, ZERO, bit
from .cursor import HALT, SKIP, VISIT, enter, report
from .jit import step
from .machine import popcount, trailing_zeros
from .state import Bits, Search

Set = tuple[Any, Any]
EMPTY, EVERY = (ZERO, ZERO), (~ZERO, ~ZERO)


@step
def load(array: np.ndarray, index: int, words: int) -> Set:
    at = np.uint64(index * words)
    return array[at], array[at + ONE] if words > 1 else ZERO


@step
def store(array: np.ndarray, index: int, words: int, a: Set) -> None:
    at = np.uint64(index * words)
    array[at] = a[0]
    if words > 1:
        array[at + ONE] = a[1]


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
def only(vertex: int, words: int) -> Set:
    high = bit(vertex) * np.uint64(vertex >> 6) if words > 1 else ZERO
    return bit(vertex) ^ high, high


@step
def pop(a: Set, words: int) -> tuple[int, Set]:
    """The lowest vertex of a set that is not empty, and the rest; without a jump."""
    high = np.uint64(a[0] == ZERO) if words > 1 else ZERO
    vertex = trailing_zeros(a[0] | a[1] * high) + 64 * np.int64(high)
    return vertex, (a[0] & (a[0] - (ONE - high)), a[1] & (a[1] - high))


@step
def still_lacking(bits: Bits, lacking: int, added: Set, words: int) -> int:
    if not is_empty(both(added, load(bits.sets, np.int64(PARTNERS), words))):
        lacking &= ~LACKS_PARTNER
    if not is_empty(both(added, load(bits.sets, np.int64(ENDING), words))):
        lacking &= ~LACKS_ENDING
    return lacking


@step
def fewest_wanted(bits: Bits, lacking: int, p: Set, words: int) -> Set:
    """The smallest part of P that a wanted clique must meet."""
    fewest = p
    for which in range(2):
        wanted = both(p, load(bits.sets, which, words))
        if lacking >> which & 1 and size_of(wanted) < size_of(fewest):
            fewest = wanted
    return fewest


@step
def absorb(
    bits: Bits, clique: np.ndarray, size: int, p: Set, x: Set, words: int
) -> tuple[int, Set, Set, Set, int]:
    """Move into the clique each vertex that is free to join all of P: it is in every maximal one.

    Returns the new size, P and X; the vertices that see all of the old P; and as a pivot the
    vertex of the new P that is free to join most. One pass, with no jump that depends on the data.
    """
    seers, joined, best, rest, in_p = EVERY, p, 0, p, size_of(p)
    for _ in range(in_p):
        vertex, rest = pop(rest, words)
        adjacent = load(bits.rows, 2 * vertex, words)
        free = without(both(p, adjacent), load(bits.rows, 2 * vertex + 1, words))
        seers, joined, count = both(seers, adjacent), both(joined, free), size_of(free)
        stays = np.int64(count < in_p)
        best = max(best, (count << 8 | vertex) & -stays)
        keep = ~ZERO * np.uint64(stays)
        x = both(x, either(adjacent, (keep, keep)))
        clique[np.uint64(size)] = bits.code[np.uint64(vertex)]
        size += 1 - stays
    return size, without(p, joined), x, seers, best & 255


@step
def choose_branches(rows: np.ndarray, p: Set, x: Set, pivot: int, words: int) -> Set:
    """What the pivot leaves of P. X is only searched for a better one if that is much."""
    free = without(load(rows, 2 * pivot, words), load(rows, 2 * pivot + 1, words))
    branches = either(without(p, free), only(pivot, words))
    while size_of(branches) > 3 and not is_empty(x):
        vertex, x = pop(x, words)
        left = without(p, load(rows, 2 * vertex, words))
        branches = left if size_of(left) < size_of(branches) else branches
    return branches


@step
def narrow_search(
    bits: Bits, search: Search, depth: int, end: int, verdict: int, words: int
) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`."""
    sets, rows, state = bits.sets, bits.rows, search.state
    p, x = load(sets, np.int64(STACK), words), load(sets, np.int64(STACK + 1), words)
    size, lacking, level = bits.levels[0].clique_size, bits.levels[0].lacking, -1
    while True:
        branches, alive = EMPTY, True
        if not is_empty(p):
            state.work += 20 + 3 * size_of(p)
            branches = fewest_wanted(bits, lacking, p, words) if lacking else p
            if size + size_of(p) < state.min_size or size >= state.max_size or is_empty(branches):
                branches, alive = EMPTY, False
            elif not lacking or size_of(branches) > 1:
                before = p
                size, p, x, seers, pivot = absorb(bits, search.clique, size, p, x, words)
                lacking = still_lacking(bits, lacking, without(before, p), words) if lacking else 0
                branches, alive = EMPTY, is_empty(both(x, seers))
                if alive & (not is_empty(p)):
                    branches = choose_branches(rows, p, x, pivot, words)
                    if lacking:
                        wanted = fewest_wanted(bits, lacking, p, words)
                        branches = wanted if size_of(wanted) < size_of(branches) else branches

        if is_empty(branches):
            if alive & is_empty(x) & (lacking == 0) & (verdict == VISIT):
                report(search, size, end)
        else:
            level += 1
            call = bits.levels[np.uint64(level)]
            call.clique_size, call.lacking, call.depth, call.taken = size, lacking, depth + 1, 0
            search.widths[np.uint64(depth + 1)] = size_of(branches)
            for offset, saved in enumerate((p, x, branches)):
                store(sets, STACK + 3 * level + offset, words, saved)

        while True:  # take the next branch; a level leaves the stack with its last one
            if level < 0:
                return VISIT
            call, at = bits.levels[np.uint64(level)], STACK + 3 * level
            p, x, branches = (
                load(sets, at, words),
                load(sets, at + 1, words),
                load(sets, at + 2, words),
            )
            vertex, rest = pop(branches, words)
            taken = without(branches, rest)
            p = without(p, taken)
            for offset, saved in enumerate((p, either(x, taken), rest)):
                store(sets, at + offset, words, saved)
            level -= is_empty(rest)
            size, lacking, depth, child = call.clique_size, call.lacking, call.depth, call.taken
            call.taken = child + 1
            verdict = enter(search, depth, child)
            if verdict == HALT:
                return HALT
            if verdict != SKIP:
                break

        adjacent, barred = load(rows, 2 * vertex, words), load(rows, 2 * vertex + 1, words)
        p, x = without(both(p, adjacent), barred), both(either(x, both(p, barred)), adjacent)
        search.clique[np.uint64(size)] = bits.code[vertex]
        size += 1
        lacking = still_lacking(bits, lacking, taken, words) if lacking else 0
