"""Restoring the direction of time in cliques that were found in a mirror."""

import numpy as np

from ..jit import kernel


@kernel
def mirror_cliques(found: tuple[np.ndarray, ...], out: tuple[np.ndarray, ...], at: int) -> None:
    """Copy a batch to `out`, from the clique `at` of `out` on, and reverse its times.

    The batch's instants come out in the opposite order, but the cliques of one instant keep their
    order.
    """
    start, end, offsets, members = found
    out_start, out_end, out_offsets, out_members = out
    last, member = len(start), out_offsets[at]
    while last:
        first = last - 1
        while first and start[first - 1] == start[first]:
            first -= 1
        shift = member - offsets[first]
        for clique in range(first, last):
            out_start[at], out_end[at] = -end[clique], -start[clique]
            at += 1
            out_offsets[at] = offsets[clique + 1] + shift
        for i in range(offsets[first], offsets[last]):
            out_members[i + shift] = members[i]
        last, member = first, out_offsets[at]
