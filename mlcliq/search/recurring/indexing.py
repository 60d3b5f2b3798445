"""The index of the search for closed sets: the order of its roots, and how to find candidates.

`kernels/recurring/closed_sets.py` explains roots, leaders and crowded occasions.
"""

import numpy as np

from ...kernels.cliques.intervals import point_to_longer
from ...kernels.recurring.attendance import Attendance
from ...kernels.recurring.closed_sets import Index
from ...links import offsets_of, run_starts, stable_order
from ...queries.cliques import number_sets

CROWDED = 1000  # an occasion is crowded for a node whose ranges there overlap more ranges than this


def index_of(attendance: Attendance, n: int) -> Index:
    nodes, ranges = len(attendance.offsets) - 1, attendance.ranges
    node = np.repeat(np.arange(nodes, dtype=np.int32), np.diff(attendance.offsets))
    first, stop = (ranges[name].astype(np.int64) for name in ("first", "stop"))
    is_new = run_starts(node) | run_starts(ranges["occasion"])  # a node's first range per occasion

    counts = np.bincount(node[is_new], None, nodes)
    roots = np.lexsort((np.bincount(node, stop - first, nodes), counts))
    roots = roots[counts[roots] > 0]
    rank = np.zeros(nodes, np.int64)
    rank[roots] = np.arange(len(roots))

    by_first = stable_order(first)
    begun = offsets_of(np.bincount(first, None, int(stop.max(initial=0))))
    stops, longer = stop[by_first], np.empty(len(stop), np.int64)
    point_to_longer(np.array([0, len(stops)]), stops, longer)

    visit = np.cumsum(is_new) - 1  # numbers the pairs of a node and an occasion
    crowds = np.bincount(visit, begun[stop] - np.cumsum(np.bincount(stop))[first])
    is_crowded = (crowds > CROWDED)[visit]
    leader = _leaders(node[is_crowded], ranges[is_crowded], rank)
    passed = _most_crowded(node[is_new], crowds, n - 1)[visit] | is_crowded & (leader[node] >= 0)
    return Index(attendance, roots, rank, leader, passed, begun, node[by_first], stops, longer)


def _leaders(node: np.ndarray, ranges: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """Return each node's leader: the lowest-ranked node with the same `ranges`, or -1 if itself."""
    order = stable_order(rank[node])
    node, ranges = node[order], ranges[order]
    begins = np.flatnonzero(run_starts(node))
    bounds = np.column_stack([ranges["first"], ranges["stop"]]).ravel()
    alike, first = number_sets(2 * np.append(begins, len(node)), bounds)
    leader = np.full(len(rank), -1)
    leader[node[begins]] = node[begins[first[alike]]]
    leader[node[begins[first]]] = -1
    return leader


def _most_crowded(node: np.ndarray, crowds: np.ndarray, most: int) -> np.ndarray:
    """Return a mask of each node's `most` largest crowds, among the crowds above `CROWDED`."""
    crowded = np.flatnonzero(crowds > CROWDED)
    crowded = crowded[np.lexsort((-crowds[crowded], node[crowded]))]
    nth = np.arange(len(crowded)) - node[crowded].searchsorted(node[crowded])
    is_chosen = np.zeros(len(crowds), bool)
    is_chosen[crowded[nth < most]] = True
    return is_chosen
