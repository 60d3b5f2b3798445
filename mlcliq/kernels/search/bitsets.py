"""What the sweep and the two bitset searches share.

Both searches run Bron-Kerbosch on a `Matrix`, for the cliques that gain all that they lack. A set,
like a row of the matrix, is `words` 64-bit words.
"""

import numpy as np

from ..jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)

# The sets in `Matrix.sets`, in order.
PARTNERS = 0
ENDING = 1  # a clique with one of these, and the root, ends at the end in hand
HAS_BARRED = 2  # the vertices that may be barred from some other,
HAS_FORBIDDEN = 3  # and those of them that are for the whole sweep
EXCLUDED = 4
PRESENT = 5  # the vertices that last until the end in hand,
ARRIVED = 6  # and those that last no longer
ROOTS = 7  # the vertices that have a row of ending edges
STACK = 8  # from here, the sets of each level

# What a clique may lack: a vertex of one of the first two sets, or a link that starts now.
LACKS_PARTNER, LACKS_ENDING, LACKS_LINK = 1 << PARTNERS, 1 << ENDING, 4


@step
def words_for(vertices: int) -> int:
    """The width of a matrix: one word or two for the narrow search, or quads for the wide one."""
    return (vertices + 63) >> 6 if vertices <= 128 else (vertices + 255) >> 8 << 2


@step
def bit(vertex: int) -> np.uint64:
    return ONE << np.uint64(vertex & 63)


@step
def word_index(which: int, vertex: int, words: int) -> int:
    """The word of a set or row that has the vertex's bit."""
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
