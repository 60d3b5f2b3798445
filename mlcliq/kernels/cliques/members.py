"""Sorting, copying and comparing the members of many cliques, held as node codes and offsets."""

import numpy as np

from ..jit import kernel, step
from ..machine import AHEAD, as_int, popcount, prefetch, scramble, trailing_zeros

FEW = 12  # up to this many members, insertion sort is the quickest
BIT_WORDS = 1024  # the words in the bit set with which more members are sorted


@kernel
def sort_members(offsets: np.ndarray, members: np.ndarray, bits: np.ndarray) -> None:
    """Sort each clique's members in place. `bits` is scratch: `BIT_WORDS` words of 64 bits."""
    for clique in range(len(offsets) - 1):
        first, last = offsets[clique], offsets[clique + 1]
        if last - first <= FEW or not sort_as_bits(members, first, last, bits):
            sort_by_insertion(members, first, last)


@step
def sort_as_bits(members: np.ndarray, first: int, last: int, bits: np.ndarray) -> bool:
    """Sort `members[first:last]` through a bit set, and return True. Return False, with nothing
    changed, if the members are far apart or one occurs twice."""
    low = high = as_int(members[first])
    for i in range(first, last):
        low, high = min(low, as_int(members[i])), max(high, as_int(members[i]))
    words = ((high - low) >> 6) + 1
    if words > min(BIT_WORDS, 4 * (last - first)):
        return False
    for word in range(words):
        bits[word] = 0
    for i in range(first, last):
        position = as_int(members[i]) - low
        bits[position >> 6] |= np.uint64(1) << np.uint64(position & 63)
    distinct = 0
    for word in range(words):
        distinct += popcount(bits[word])
    if distinct < last - first:
        return False
    for word in range(words):
        rest = bits[word]
        while rest:
            members[first] = low + (word << 6) + trailing_zeros(rest)
            first += 1
            rest &= rest - np.uint64(1)
    return True


@step
def sort_by_insertion(members: np.ndarray, first: int, last: int) -> None:
    """Sort `members[first:last]` by insertion. A long range gets Shell sort's wider gaps first."""
    gap = 1
    while 9 * gap < last - first:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(first + gap, last):
            node, at = members[i], i
            while at - gap >= first and members[at - gap] > node:
                members[at] = members[at - gap]
                at -= gap
            members[at] = node
        gap //= 3


@kernel
def gather_members(
    members: np.ndarray, first: np.ndarray, offsets: np.ndarray, gathered: np.ndarray
) -> None:
    """Copy each clique's members from `members[first[clique]:]` to `gathered`, at `offsets`."""
    for clique in range(len(first)):
        for i in range(offsets[clique + 1] - offsets[clique]):
            gathered[offsets[clique] + i] = members[first[clique] + i]


@step
def same_members(offsets: np.ndarray, members: np.ndarray, one: int, other: int) -> bool:
    size = offsets[one + 1] - offsets[one]
    if size != offsets[other + 1] - offsets[other]:
        return False
    i = 0
    while i < size and members[offsets[one] + i] == members[offsets[other] + i]:
        i += 1
    return i == size


@kernel
def number_groups(
    offsets: np.ndarray,
    members: np.ndarray,
    table: np.ndarray,
    group: np.ndarray,
    first: np.ndarray,
) -> int:
    """Give cliques with the same sorted members the same number in `group`, and return the number
    of groups.

    `first` gets each group's first clique. `table` must be all -1, and its length a power of two
    above the number of cliques. An entry has a group's first clique in its low bits and part of the
    group's hash in its high bits, so that members are compared only when they are likely to be
    equal.
    """
    mask, count, groups = len(table) - 1, len(offsets) - 1, 0
    for clique in range(count):
        digest = 0
        for i in range(offsets[clique], offsets[clique + 1]):
            digest = scramble(as_int(members[i]) + 1 + digest)
        group[clique] = digest  # until its group is known
    for clique in range(count):
        if clique + 3 * AHEAD < count:  # a look-up would miss the cache three times
            prefetch(table, group[clique + 3 * AHEAD] & mask)
            met = max(table[group[clique + 2 * AHEAD] & mask], 0) & mask
            prefetch(offsets, met)
            prefetch(group, met)
            prefetch(members, offsets[max(table[group[clique + AHEAD] & mask], 0) & mask])
        slot, tag = group[clique] & mask, group[clique] << 31 & ~mask
        while table[slot] >= 0 and not (
            table[slot] & ~mask == tag
            and same_members(offsets, members, table[slot] & mask, clique)
        ):
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot], first[groups], group[clique] = tag | clique, clique, groups
            groups += 1
        else:
            group[clique] = group[table[slot] & mask]
    return groups
