"""The bitset search on up to 128 vertices, with each set as two words in registers."""

from typing import Any

import numpy as np

from .bitsets import ADJACENT, BARRED, ENDING, LACKS_ENDING, LACKS_PARTNER, ONE, PARTNERS, STACK, WARY, ZERO
from .cursor import HALT, SKIP, VISIT, enter, report
from .jit import step
from .machine import popcount, trailing_zeros
from .state import Bits, Search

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
    """The lowest vertex of a set that is not empty, and the rest; without a jump."""
    high = np.uint64(a[0] == ZERO) if words > 1 else ZERO
    vertex = trailing_zeros(a[0] | a[1] * high) + 64 * np.int64(high)
    return vertex, (a[0] & (a[0] - (ONE - high)), a[1] & (a[1] - high))


@step
def still_lacking(bits: Bits, lacking: int, added: Set, words: int) -> int:
    if not is_empty(both(added, load(bits.sets, PARTNERS, words))):
        lacking &= ~LACKS_PARTNER
    if not is_empty(both(added, load(bits.sets, ENDING, words))):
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
def combine(rows: np.ndarray, vertices: Set, side: int, words: int) -> Set:
    """The vertices that are ADJACENT to all of `vertices`, or BARRED from any."""
    result = EVERY if side == ADJACENT else EMPTY
    for w in range(words):
        word = vertices[1] if w else vertices[0]
        for _ in range(popcount(word)):
            row = load(rows, 2 * (64 * w + trailing_zeros(word)) + side, words)
            result = both(result, row) if side == ADJACENT else either(result, row)
            word &= word - ONE
    return result


@step
def write_clique(bits: Bits, clique: np.ndarray, size: int, vertices: Set, words: int) -> None:
    for w in range(words):
        word = vertices[1] if w else vertices[0]
        for _ in range(popcount(word)):
            clique[size] = bits.code[64 * w + trailing_zeros(word)]
            word, size = word & (word - ONE), size + 1


@step
def choose_branches(rows: np.ndarray, p: Set, x: Set, words: int) -> Set:
    """What the best pivot leaves of P, when no vertex of P is free to join all the others.

    No pivot in P then leaves fewer than two. X is only searched for one if those leave many.
    """
    branches, fewest, rest = p, size_of(p), p
    while fewest > 2 and not is_empty(rest):
        vertex, after = pop(rest, words)
        free = without(load(rows, 2 * vertex, words), load(rows, 2 * vertex + BARRED, words))
        left, rest = either(without(p, free), without(rest, after)), after
        branches, fewest = (left, size_of(left)) if size_of(left) < fewest else (branches, fewest)
    while fewest > 3 and not is_empty(x):
        vertex, x = pop(x, words)
        left = without(p, load(rows, 2 * vertex, words))
        branches, fewest = (left, size_of(left)) if size_of(left) < fewest else (branches, fewest)
    return branches


@step
def narrow_search(
    bits: Bits, search: Search, depth: int, end: int, verdict: int, words: int
) -> int:
    """Search from the first level of the stack, which the cursor has entered with `verdict`."""
    sets, rows, state = bits.sets, bits.rows, search.state
    p, x = load(sets, STACK, words), load(sets, STACK + 1, words)
    size, lacking, level = bits.levels[0].clique_size, bits.levels[0].lacking, -1
    while True:
        branches, alive = EMPTY, True
        if not is_empty(p):
            state.work += 20 + size_of(p)
            branches = fewest_wanted(bits, lacking, p, words) if lacking else p
            if size + size_of(p) < state.min_size or size >= state.max_size or is_empty(branches):
                branches, alive = EMPTY, False
            elif not lacking or size_of(branches) > 1:
                seers = combine(rows, p, ADJACENT, words)
                branches, alive = EMPTY, is_empty(both(x, seers))
                if alive:
                    # A vertex that is free to join all of P is in every maximal clique from here.
                    wary = both(p, load(sets, WARY, words))
                    joining = without(both(p, seers), combine(rows, wary, BARRED, words))
                    if not is_empty(x):
                        x = both(x, combine(rows, joining, ADJACENT, words))
                    if state.listing:
                        write_clique(bits, search.clique, size, joining, words)
                    p, size = without(p, joining), size + size_of(joining)
                    lacking = still_lacking(bits, lacking, joining, words) if lacking else 0
                    branches = choose_branches(rows, p, x, words)
                    if lacking:
                        wanted = fewest_wanted(bits, lacking, p, words)
                        branches = wanted if size_of(wanted) < size_of(branches) else branches

        if is_empty(branches):
            if alive & is_empty(x) & (lacking == 0) & (verdict == VISIT):
                report(search, size, end)
        else:
            level += 1
            call = bits.levels[level]
            call.clique_size, call.lacking, call.depth, call.taken = size, lacking, depth + 1, 0
            search.widths[depth + 1] = size_of(branches)
            for offset, saved in enumerate((p, x, branches)):
                store(sets, STACK + 3 * level + offset, words, saved)

        while True:  # take the next branch; a level leaves the stack with its last one
            if level < 0:
                return VISIT
            call, at = bits.levels[level], STACK + 3 * level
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

        adjacent, barred = load(rows, 2 * vertex, words), load(rows, 2 * vertex + BARRED, words)
        p, x = without(both(p, adjacent), barred), both(either(x, both(p, barred)), adjacent)
        search.clique[size] = bits.code[vertex]
        size += 1
        lacking = still_lacking(bits, lacking, taken, words) if lacking else 0
