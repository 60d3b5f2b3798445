"""What the two bitset searches share.

Both run Bron-Kerbosch on the matrix `Bits.rows`, for the cliques that meet each of two wanted sets.
A set is `words` 64-bit words of `Bits.sets`.
"""

import numpy as np

from ..jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)

# The two rows of a vertex: itself and its neighbours, and those that may not share its clique.
ADJACENT, BARRED = range(2)

# The sets in `Bits.sets`, in order. Each level of the stack has P, X and its branches.
# WARY holds the vertices that are barred from some other.
PARTNERS, ENDING, PRESENT, SPENT, WARY, STACK = range(6)
LACKS_PARTNER, LACKS_ENDING = 1 << PARTNERS, 1 << ENDING


@step
def bit(vertex: int) -> np.uint64:
    return ONE << np.uint64(vertex & 63)


@step
def put(sets: np.ndarray, which: int, vertex: int, words: int) -> None:
    sets[which * words + (vertex >> 6)] |= bit(vertex)


@step
def holds(sets: np.ndarray, which: int, vertex: int, words: int) -> bool:
    return sets[which * words + (vertex >> 6)] & bit(vertex) != 0
