"""Work on the members of many cliques at once: a flat array of node codes, and offsets."""

import numpy as np

from ..jit import kernel, step
from ..machine import scramble


@kernel
def sort_members(offsets: np.ndarray, members: np.ndarray) -> None:
    """Sort each clique's members in place: by insertion, after wider passes if it is large."""
    for clique in range(len(offsets) - 1):
        first, last = offsets[clique], offsets[clique + 1]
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
    """Give cliques with the same sorted members the same `group`, and return how many there are.

    `first` gets each group's first clique. `table` is full of -1, and its length is a power of
    two above the number of cliques.
    """
    mask, groups = len(table) - 1, 0
    for clique in range(len(offsets) - 1):
        slot = 0
        for i in range(offsets[clique], offsets[clique + 1]):
            slot = scramble(np.int64(members[i]) + 1 + slot)
        slot &= mask
        while table[slot] >= 0 and not same_members(offsets, members, table[slot], clique):
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = first[groups] = clique
            group[clique] = groups
            groups += 1
        else:
            group[clique] = group[table[slot]]
    return groups
