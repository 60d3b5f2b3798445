"""The constants and helpers that the sweep and the two bitset searches, narrow and wide, share.

Both searches run Bron-Kerbosch on a `Matrix`. They report a clique only if it has gained everything
that its LACKS_ flags ask for. A set, like a row of the matrix, is `words` 64-bit words.

An edge is *barred* if another call reports the cliques that hold it, because the link is forbidden
or because it belongs to an earlier root of the sweep. When one of its vertices joins the clique,
the other moves to X.
"""

import numpy as np

from ..jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)

# The sets in `Matrix.sets`, in order.
PARTNERS = 0
ENDING = 1  # a clique that holds the root and one of these vertices ends at the current end
HAS_BARRED = 2  # the vertices that may have a barred edge
HAS_FORBIDDEN = 3  # the vertices with a forbidden edge, which stays barred for the whole sweep
EXCLUDED = 4  # the vertices that are in X from the beginning
PRESENT = 5  # the vertices that last at least until the current end
ARRIVED = 6  # the vertices that end exactly then, and so have just been added
ROOTS = 7  # the vertices whose row of `Bits.ending` has been filled for the current end
STACK = 8  # from here, the sets of each level

# What a clique may still have to gain: a vertex of PARTNERS or ENDING, or a link that starts now.
LACKS_PARTNER, LACKS_ENDING, LACKS_LINK = 1 << PARTNERS, 1 << ENDING, 4


@step
def words_for(vertices: int) -> int:
    """Return the words in a row: 1 or 2 for the narrow search, a multiple of 4 for the wide."""
    return (vertices + 63) >> 6 if vertices <= 128 else (vertices + 255) >> 8 << 2


@step
def bit(vertex: int) -> np.uint64:
    return ONE << np.uint64(vertex & 63)


@step
def word_index(which: int, vertex: int, words: int) -> int:
    """Return the index of the word that holds a vertex's bit in the set or row `which`."""
    return which if words == 1 else which * words + (vertex >> 6)


@step
def put(sets: np.ndarray, which: int, vertex: int, words: int) -> None:
    sets[word_index(which, vertex, words)] |= bit(vertex)


@step
def holds(sets: np.ndarray, which: int, vertex: int, words: int) -> bool:
    return sets[word_index(which, vertex, words)] & bit(vertex) != 0


@step
def put_edge(rows: np.ndarray, a: int, b: int, words: int) -> None:
    put(rows, a, b, words)
    put(rows, b, a, words)
