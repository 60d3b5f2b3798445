"""Work on the members of many cliques at once: a flat array of node codes, and offsets."""

import numpy as np

from .jit import kernel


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
