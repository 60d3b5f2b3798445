"""64-bit keys: the key of a pair of nodes, and numbering keys in order of first appearance."""

import numpy as np

from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch, scramble, uint

CACHED = 1 << 18  # the keys of a hash table with more slots do not fit in the CPU cache


@step
def pair_of(a: int, b: int) -> int:
    """Return the key of an unordered pair of nodes, with the lower node in the high 32 bits."""
    return as_int(min(a, b)) << 32 | as_int(max(a, b))


@step
def slot_of(key: int, mask: int) -> int:
    return scramble(key ^ key >> 31) & mask


@step
def code_at(table: np.ndarray, slot: int, new: int) -> int:
    """Return the code in a slot, or `new` if the slot is free. There is no branch, since the CPU
    cannot predict whether a key is new."""
    code = as_int(table[uint(slot)])
    return code + (code >> 63 & new + 1)


@kernel
def number_keys(
    keys: np.ndarray, codes: np.ndarray, table: np.ndarray, known: np.ndarray, count: int, most: int
) -> tuple[int, int]:
    """Write each key's code, which is its index in `known`, to `codes`.

    `known` holds `count` keys so far. New keys are appended to it, and the kernel stops at a new
    key that would make more than `most`. `table` is an open-addressing hash table of codes, with -1
    in its free slots. It and `known` have room for one key beyond `most`. Return the number of keys
    that are done, and the new count.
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
