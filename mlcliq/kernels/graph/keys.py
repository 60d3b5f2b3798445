"""Numbering 64-bit keys in order of appearance."""

import numpy as np

from ..jit import kernel, step
from ..machine import AHEAD, prefetch, scramble


@step
def slot_of(key: int, mask: int) -> int:
    return scramble(key ^ key >> 31) & mask


@kernel
def number_keys(
    keys: np.ndarray, codes: np.ndarray, table: np.ndarray, known: np.ndarray, count: int
) -> tuple[int, int]:
    """Find the keys among the first `count` that are `known`, adding new ones until that is full.

    `table` is an open hash table of codes, with -1 in its free slots, which outnumber `known`.
    Returns how many keys are done, and the new count.
    """
    mask, last = len(table) - 1, len(keys) - 1
    for i in range(len(keys)):
        prefetch(table, slot_of(keys[min(i + 2 * AHEAD, last)], mask))
        prefetch(known, table[slot_of(keys[min(i + AHEAD, last)], mask)])
        key = keys[i]
        slot = slot_of(key, mask)
        while table[slot] >= 0 and known[table[slot]] != key:
            slot = (slot + 1) & mask
        if table[slot] < 0:
            if count == len(known):
                return i, count
            table[slot], known[count] = count, key
            count += 1
        codes[i] = table[slot]
    return len(keys), count
