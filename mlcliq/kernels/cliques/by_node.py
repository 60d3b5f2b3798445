"""Each node's cliques in order of start, and the size of its largest clique over time."""

import numpy as np

from ..bare import bare
from ..graph.blocks import NEVER
from ..jit import kernel
from ..machine import AHEAD, as_int, prefetch
from ..state import record

LEVEL = record(start="i8", end="i8", node="i4", rank="i4")
"""A row of the timeline. `rank` is the rank of the row's size among the sizes that occur."""


@kernel
def list_by_node(arrays: tuple[np.ndarray, ...], first: int, last: int) -> None:
    """Append the cliques `first:last` to the lists of their members. `free` has the next free
    position in each node's list."""
    offsets, members, free, lists = bare(arrays)
    final = offsets[last] - 1
    for clique in range(first, last):
        for i in range(offsets[clique], offsets[clique + 1]):
            prefetch(free, members[min(i + 2 * AHEAD, final)])
            prefetch(lists, free[members[min(i + AHEAD, final)]])
            lists[free[members[i]]] = clique
            free[members[i]] += 1


@kernel
def trace_sizes(
    given: tuple[np.ndarray, ...], first: int, last: int, reach: np.ndarray, levels: np.ndarray
) -> int:
    """Write the timeline of the nodes `first:last` to `levels`, and return its number of rows.

    For each rank of size, `reach` has the latest end among the current node's cliques so far. It is
    all NEVER before and after. Rank 0 stands for being in no clique. `levels` has room for two rows
    for each clique.
    """
    list_offsets, lists, start, end, ranks = bare(given)
    rows, final = 0, list_offsets[last] - 1
    for node in range(first, last):
        own_rows, top, now, horizon = rows, 0, NEVER, NEVER
        for at in range(list_offsets[node], list_offsets[node + 1] + 1):
            is_over = at == list_offsets[node + 1]
            clique, ahead = lists[min(at, final)], lists[min(at + AHEAD, final)]
            prefetch(start, ahead)
            prefetch(end, ahead)
            prefetch(ranks, ahead)
            if not is_over and start[clique] == end[clique]:
                continue
            target = horizon if is_over else start[clique]
            while True:
                while top and reach[top] <= now:
                    reach[top], top = NEVER, top - 1
                if horizon == NEVER or now >= target:
                    break
                until = min(target, reach[top]) if top else target
                if rows == own_rows or levels[rows - 1].rank != top:
                    levels[rows].start, levels[rows].node, levels[rows].rank = now, node, top
                    rows += 1
                levels[rows - 1].end = now = until
            if not is_over:
                rank = as_int(ranks[clique])
                reach[rank], horizon = max(reach[rank], end[clique]), max(horizon, end[clique])
                now, top = target, max(top, rank)
    return rows
