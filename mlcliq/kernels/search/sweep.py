"""The sweep, which finds the cliques of a matrix from the latest end to the earliest.

At each end, the matrix holds exactly the links that last until then. A clique that is maximal in
that static graph, and holds a link that ends exactly then, is maximal in the stream.

Each end has one bitset search for each of its *roots*. The first root, ARRIVAL, finds the cliques
that hold a vertex which ends then. The other roots are the lower vertices of the edges that end
then. A clique with several such edges is found under the first root, because a root's edges are
barred once it has been searched.
"""

from typing import Any

from ..jit import call_at, rare_step, shared_step, step
from ..machine import as_int, popcount, trailing_zeros
from ..state import PROBING, Bits, Walk
from .bitsets import (
    ARRIVED,
    ENDING,
    EXCLUDED,
    HAS_BARRED,
    HAS_FORBIDDEN,
    LACKS_ENDING,
    LACKS_PARTNER,
    ONE,
    PARTNERS,
    PRESENT,
    ROOTS,
    STACK,
    ZERO,
    bit,
    holds,
    put,
    put_edge,
    word_index,
)
from .colouring import SWEEP_PATIENCE, TRIED, is_worth_testing, may_hold
from .cursor import HALT, SKIP, VISIT, enter, is_brief
from .events import ARRIVAL, sort_events
from .narrow import search_one_word, search_two_words
from .probes import begin_roots, draw_root
from .wide import wide_search

NO_ROOT = -2


@step
def add_events(bits: Bits, first: int, last: int, words: int) -> tuple[int, bool]:
    """Add the event `first` to the matrix, with all others that have the same end. Return the first
    event that ends earlier, and whether a vertex was added."""
    matrix, sets, events = bits.matrix, bits.matrix.sets, bits.events
    for w in range(words):
        sets[HAS_BARRED * words + w] = sets[HAS_FORBIDDEN * words + w]
        sets[ARRIVED * words + w] = sets[ROOTS * words + w] = ZERO
    at, arrived = first, False
    while at < last and events[at].end == events[first].end:
        root, other = as_int(events[at].root), as_int(events[at].other)
        if root == ARRIVAL:
            put(sets, PRESENT, other, words)
            put(sets, ARRIVED, other, words)
            arrived = True
        else:
            put_edge(matrix.adjacent, root, other, words)
            put(sets, ROOTS, root, words)
            word = word_index(root, other, words)
            bits.ending[word] |= bit(other) & ~matrix.barred[word]
        at += 1
    return at, arrived


@step
def next_root(bits: Bits, root: int, words: int) -> int:
    """Return the first vertex in ROOTS after `root`, or NO_ROOT."""
    for w in range(0 if words == 1 else (root + 1) >> 6, words):
        later = bits.matrix.sets[ROOTS * words + w]
        if root >= 64 * w:
            later &= ~(bit(root) | bit(root) - ONE)
        if later:
            return 64 * w + trailing_zeros(later)
    return NO_ROOT


@step
def flip_bars(bits: Bits, root: int, words: int) -> None:
    """Bar the edges of a root that end at the current end. A second call unbars them."""
    matrix = bits.matrix
    put(matrix.sets, HAS_BARRED, root, words)
    for w in range(words):
        word = bits.ending[root * words + w]
        matrix.barred[root * words + w] ^= word
        matrix.sets[HAS_BARRED * words + w] |= word
        while word:
            matrix.barred[word_index(64 * w + trailing_zeros(word), root, words)] ^= bit(root)
            word &= word - ONE


@step
def clear_roots(bits: Bits, unbar: bool, words: int) -> None:
    """Clear the roots' rows of `bits.ending`, and with `unbar` also unbar their edges. The last
    root has barred none."""
    root = next_root(bits, ARRIVAL, words)
    while root != NO_ROOT:
        following = next_root(bits, root, words)
        if unbar and following != NO_ROOT:
            flip_bars(bits, root, words)
        for w in range(words):
            bits.ending[root * words + w] = ZERO
        root = following


@step
def set_up_root(bits: Bits, search: Walk, root: int, size: int, lacking: int, words: int) -> int:
    """Set up level 0 with the current clique of `size` nodes plus the root. Return how many
    candidates would make the clique end at the current end."""
    matrix, sets, call = bits.matrix, bits.matrix.sets, bits.matrix.levels[0]
    call.clique_size, call.lacking, wanted = size, lacking | LACKS_ENDING, 0
    if root != ARRIVAL:
        if holds(sets, EXCLUDED, root, words):
            return 0
        if holds(sets, PARTNERS, root, words):
            call.lacking &= ~LACKS_PARTNER
        search.clique[size], call.clique_size = matrix.code[root], size + 1
    for w in range(words):
        common, ending, itself = sets[PRESENT * words + w], sets[ARRIVED * words + w], ZERO
        free = common & ~sets[EXCLUDED * words + w]
        if root != ARRIVAL:
            itself = bit(root) if word_index(0, root, words) == w else ZERO
            common &= matrix.adjacent[root * words + w] ^ itself
            free &= common & ~ending & ~matrix.barred[root * words + w]
            ending = bits.ending[root * words + w]
        sets[STACK * words + w], sets[(STACK + 1) * words + w] = free, common & ~free
        sets[(STACK + 3) * words + w], sets[ENDING * words + w] = itself, ending
        wanted += popcount(free & ending)
    return wanted


@step
def sweep_matrix(
    bits: Bits, search: Walk, count: int, size: int, lacking: int, depth: int, words: int
) -> int:
    """Report the maximal cliques that extend the first `size` nodes of the current clique.

    Each must add at least one vertex, and gain what the flags `lacking` ask for. `count` is the
    number of events.
    """
    first = sort_events(bits, count)
    search.state.work += 12 * count
    search.widths[depth] = count
    if search.state.mode == PROBING:
        begin_roots(search.state, count)
    at = first
    while at < first + count:
        child, end = at - first, bits.events[at].end + search.state.trim
        if is_brief(search.state, search.state.now, end):
            break
        at, arrived = add_events(bits, at, first + count, words)
        root = ARRIVAL if arrived else next_root(bits, ARRIVAL, words)
        while root != NO_ROOT:
            wanted = set_up_root(bits, search, root, size, lacking, words)
            if wanted:
                if search.state.mode == PROBING:
                    drawn = bits.matrix, search, depth, wanted, words
                    call_at(search.state.draw_root, draw_root, drawn)
                verdict, child = enter(search, depth, child), child + wanted
                if verdict not in (HALT, SKIP):
                    if words > 2:
                        verdict = wide_search(bits, search, depth, end, verdict, words)
                    elif words == 2:
                        verdict = search_two_words(bits.matrix, search, depth, end, verdict)
                    else:
                        verdict = search_one_word(bits.matrix, search, depth, end, verdict)
                if verdict == HALT:
                    return HALT
            following = next_root(bits, root, words)
            if root != ARRIVAL and following != NO_ROOT:
                flip_bars(bits, root, words)
            root = following
        clear_roots(bits, at < first + count, words)
    return VISIT


@step
def flip_events(bits: Bits, count: int, words: int) -> None:
    """Add all the events to the matrix at once. A second call takes them out again."""
    matrix = bits.matrix
    for i in range(count):
        root, other = as_int(bits.events[i].root), as_int(bits.events[i].other)
        if root == ARRIVAL:
            matrix.sets[word_index(PRESENT, other, words)] ^= bit(other)
        else:
            matrix.adjacent[word_index(root, other, words)] ^= bit(other)
            matrix.adjacent[word_index(other, root, words)] ^= bit(root)


@rare_step
def may_ever_hold(bits: Bits, state: Any, count: int, need: int, words: int) -> bool:
    """Whether there may be a clique of `need` vertices once every event has been added."""
    matrix = bits.matrix
    flip_events(bits, count, words)
    for w in range(words):
        free = matrix.sets[PRESENT * words + w] & ~matrix.sets[EXCLUDED * words + w]
        matrix.trial[TRIED * words + w] = free
    state.work += 4 * count
    if not may_hold(matrix, state, need, SWEEP_PATIENCE, words):
        return False
    flip_events(bits, count, words)
    return True


@shared_step
def sweep(
    bits: Bits, search: Walk, count: int, size: int, lacking: int, depth: int, words: int
) -> int:
    """Run `sweep_matrix`, unless no clique can reach `min_size`. A width of one word is passed as a
    constant, so that the loops over words are optimised away."""
    state = search.state
    tested, need = is_worth_testing(state, size, count), state.min_size - size
    if tested and not call_at(
        state.may_ever_hold, may_ever_hold, (bits, state, count, need, words)
    ):
        return VISIT
    if words == 1:
        return sweep_matrix(bits, search, count, size, lacking, depth, 1)
    return sweep_matrix(bits, search, count, size, lacking, depth, words)
