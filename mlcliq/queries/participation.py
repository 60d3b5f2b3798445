"""The tables of `Cliques.participation` and `Cliques.composition`."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..kernels.cliques import participation as kernels
from ..kernels.jit import frozen
from ..links import stable_order
from ..system.space import check_memory
from .nodes import categories_of, node_column
from .times import Timed


class Covered(NamedTuple):
    cliques: np.ndarray
    max_size: np.ndarray
    length: np.ndarray


def covered(
    offsets: np.ndarray, members: np.ndarray, nodes: int, start: np.ndarray, end: np.ndarray
) -> Covered:
    """Return each node's number of cliques, largest clique size and total time in cliques.

    Time that a node spends in several cliques at once counts once.
    """
    in_order = not (start[1:] < start[:-1]).any()
    order = np.arange(len(start)) if in_order else np.argsort(start)
    totals = (*np.zeros((2, nodes), np.int64), *np.zeros((2, nodes), start.dtype))
    kernels.cover(order, frozen(offsets), frozen(members), (frozen(start), frozen(end)), totals)
    return Covered(*totals[:3])


def participation(
    offsets: np.ndarray, members: np.ndarray, labels: np.ndarray, timed: Timed
) -> pd.DataFrame:
    totals = covered(offsets, members, len(labels), *timed.as_numbers())
    present = np.flatnonzero(totals.cliques)
    columns = {
        "cliques": totals.cliques[present],
        "duration": timed.as_durations(totals.length[present]),
        "partners": _partners(offsets, members, len(labels))[present],
        "max_size": totals.max_size[present],
    }
    return pd.DataFrame(columns, node_column(labels, present).rename("node"))


def _partners(offsets: np.ndarray, members: np.ndarray, nodes: int) -> np.ndarray:
    """Return the number of distinct nodes with which each node shares a clique.

    In the first clique that contains a pair, at least one of the two nodes is a newcomer: it was
    not in the previous clique. So only pairs with a newcomer are listed. Consecutive large cliques
    differ little, so this skips most of their pairs.
    """
    is_new = np.empty(len(members), bool)
    kernels.find_newcomers(offsets, members, np.zeros(nodes, np.int64), is_new)
    positions = np.flatnonzero(is_new)
    order = stable_order(members[positions].astype(np.int64))
    newcomers, cliques = (
        members[positions][order],
        (offsets.searchsorted(positions, "right") - 1)[order],
    )

    def pairs(buffer: np.ndarray) -> int:
        seen = np.full(nodes, -1, np.int32)
        return kernels.list_pairs(offsets, members, newcomers, cliques, seen, buffer)

    keys = np.empty(2 * len(newcomers), np.int64)
    if (count := pairs(keys)) > len(keys):
        pairs(keys := np.empty(count, np.int64))
    keys = keys[:count]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.bincount(keys >> 32, None, nodes) + np.bincount(keys & 0xFFFFFFFF, None, nodes)


def composition(
    offsets: np.ndarray, members: np.ndarray, labels: np.ndarray, by: Any
) -> pd.DataFrame:
    present = np.zeros(len(labels), bool)
    present[members] = True
    category = np.zeros(len(labels), np.intp)
    category[present], values = categories_of(labels[present], by)
    shape = len(values), len(offsets) - 1
    table = f"a table of {shape[1]:,} cliques by {shape[0]:,} values"
    check_memory(8 * shape[0] * shape[1], table, "select fewer cliques, or give by fewer values")
    counts = np.zeros(shape, np.int64)
    kernels.count_kinds(offsets, members, category, counts)
    return pd.DataFrame(counts.T, pd.RangeIndex(shape[1], name="clique"), values, copy=False)
