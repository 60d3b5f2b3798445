"""The timeline: the size of each node's largest group over time, from an index of its cliques."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..kernels.cliques import by_node
from ..kernels.graph.blocks import NEVER
from ..links import offsets_of, row_ranges
from ..queries.nodes import node_column
from ..system.space import check_memory
from ..system.threads import in_order
from .arrays import CliqueArrays

AT_ONCE = 1 << 20  # members per kernel call, so that Ctrl-C can interrupt
TAKE_A_PART = "select fewer cliques first, for example with during()"


class ByNode(NamedTuple):
    """The indices of the cliques of node `i` are `lists[offsets[i]:offsets[i + 1]]`."""

    offsets: np.ndarray
    lists: np.ndarray


def lists_by_node(cliques: CliqueArrays) -> ByNode:
    check_memory(8 * len(cliques.members), "the lists of each node's cliques", TAKE_A_PART)
    counts = np.zeros(len(cliques.labels), np.int64)
    for first in range(0, len(cliques.members), part := max(8 * AT_ONCE, len(counts))):
        counts += np.bincount(cliques.members[first : first + part], None, len(counts))
    offsets, lists = offsets_of(counts), np.empty(len(cliques.members), np.uint32)
    arrays = cliques.offsets, cliques.members, offsets.copy(), lists
    for rows in row_ranges(cliques.offsets, AT_ONCE):
        by_node.list_by_node(arrays, *rows)
    return ByNode(offsets, lists)


def timeline(cliques: CliqueArrays) -> pd.DataFrame:
    cliques = cliques.by_start()
    own, sizes = lists_by_node(cliques), cliques.sizes
    occurs = np.bincount(sizes, minlength=2) > 0
    occurs[:2] = False, True  # a node in no clique has size 1
    ranks = (np.cumsum(occurs, dtype=np.int32) - 1)[sizes]
    given = *own, cliques.start, cliques.end, ranks

    def traced(nodes: tuple[int, int]) -> np.ndarray:
        levels = np.empty(2 * (own.offsets[nodes[1]] - own.offsets[nodes[0]]), by_node.LEVEL)
        count = by_node.trace_sizes(given, *nodes, np.full(occurs.sum(), NEVER), levels)
        return levels[:count].copy()

    no_rows = traced((0, 0))  # loads the kernel in this thread, which Ctrl-C can interrupt
    ranges = row_ranges(own.offsets, AT_ONCE) if len(cliques) else ()
    parts = [no_rows, *in_order(traced, ranges, threaded=len(own.lists) > AT_ONCE)]

    def column(name: str) -> np.ndarray:
        return np.concatenate([part[name] for part in parts if part is not None])

    columns = {"node": node_column(cliques.labels, column("node"))}
    columns |= {side: cliques.clock.decode(column(side)) for side in ("start", "end")}
    return pd.DataFrame({**columns, "size": np.flatnonzero(occurs)[column("rank")]}, copy=False)
