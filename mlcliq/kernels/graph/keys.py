"""64-bit keys: that of a pair of nodes, and numbering any in order of appearance."""

import numpy as np

from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch, scramble, uint

CACHED = 1 << 18  # slots; what a larger table points to is no longer in the processor's cache


@step
def pair_of(a: int, b: int) -> int:
    return as_int(min(a, b)) << 32 | as_int(max(a, b))


@step
def slot_of(key: int, mask: int) -> int:
    return scramble(key ^ key >> 31) & mask


@step
def code_at(table: np.ndarray, slot: int, new: int) -> int:
    """`new` in a free slot. Whether a key is new cannot be foreseen, so that takes no branch."""
    code = as_int(table[uint(slot)])
    return code + (code >> 63 & new + 1)


@kernel
def number_keys(
    keys: np.ndarray, codes: np.ndarray, table: np.ndarray, known: np.ndarray, count: int, most: int
) -> tuple[int, int]:
    """Find the keys among the first `count` that are `known`, adding new ones up to `most`.

    `table` is an open hash table of codes, with -1 in its free slots. It and `known` have room for
    one more. Returns how many keys are done, and the new count.
    """
    mask, last = len(table) - 1, len(keys) - 1
    for i in range(len(keys)):
        prefetch(table, slot_of(keys[uint(min(i + 2 * AHEAD, last))], mask))
        if mask > CACHED:
            prefetch(known, table[uint(slot_of(keys[uint(min(i + AHEAD, last))], mask))])
        key = known[uint(count)] = keys[i]
        slot = slot_of(key, mask)
        code = code_at(table, slot, count)
        while known[uint(code)] != key:
            slot = (slot + 1) & mask
            code = code_at(table, slot, count)
        if code == most:
            return i, count
        table[uint(slot)] = codes[i] = code
        count += 1 if code == count else 0
    return len(keys), count
