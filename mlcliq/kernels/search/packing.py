"""Copying one call's P and X out of a wide matrix, into a matrix that is one word wide."""

import numpy as np

from ..jit import step
from ..machine import extract_bits, popcount, trailing_zeros
from ..state import Bits
from .bitsets import ENDING, HAS_BARRED, ONE, PARTNERS, STACK, ZERO


@step
def pack(bits: Bits, p: int, words: int) -> None:
    """Fill `bits.packed` and its level 0 from the sets P and X that begin at the word `p`."""
    matrix, packed, vertices = bits.matrix, bits.packed, bits.buckets
    sets, count, has_barred = matrix.sets, 0, ZERO
    for w in range(words):
        word = sets[p + w] | sets[p + words + w]
        has_barred |= sets[p + w] & sets[HAS_BARRED * words + w]
        while word:
            vertex = 64 * w + trailing_zeros(word)
            vertices[count], packed.code[count] = vertex, matrix.code[vertex]
            packed.adjacent[count] = packed.barred[count] = ZERO
            word, count = word & (word - ONE), count + 1
    for which in (PARTNERS, ENDING, HAS_BARRED, STACK, STACK + 1):
        packed.sets[which] = ZERO

    shift = ZERO
    for w in range(words):
        mask = sets[p + w] | sets[p + words + w]
        if mask:
            for i in range(count):
                row = np.int64(vertices[i]) * words
                packed.adjacent[i] |= extract_bits(matrix.adjacent[row + w], mask) << shift
            for i in range(count if has_barred else 0):
                row = np.int64(vertices[i]) * words
                packed.barred[i] |= extract_bits(matrix.barred[row + w], mask) << shift
            for which in (PARTNERS, ENDING, HAS_BARRED):
                packed.sets[which] |= extract_bits(sets[which * words + w], mask) << shift
            for side in range(2):
                packed.sets[STACK + side] |= extract_bits(sets[p + side * words + w], mask) << shift
            shift += np.uint64(popcount(mask))
