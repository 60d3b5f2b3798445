"""Select, rank and group cliques, working on their arrays."""

import math
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..errors import required_count
from ..kernels.cliques import distinct
from ..kernels.cliques.members import number_groups
from ..kernels.jit import frozen
from ..links import stable_order
from ..options import switch
from ..times import MAX_TICK, Duration, as_floats
from .nodes import find_nodes, node_codes
from .participation import covered
from .periods import Periods
from .times import Timed

_WORK_AT_ONCE = 1 << 22  # steps per kernel call; Ctrl-C is noticed between calls


def holding(
    offsets: np.ndarray,
    members: np.ndarray,
    labels: np.ndarray,
    nodes: tuple[Any, ...],
    all_nodes: bool,
) -> np.ndarray:
    """Return a mask of the cliques that contain all of `nodes`, which may also be one collection.

    `all_nodes` says that `labels` has every node of the stream. An unknown node is then an error.
    """
    if len(nodes) == 1 and pd.api.types.is_list_like(nodes[0]):
        hashable = isinstance(nodes[0], tuple | frozenset)
        if not hashable or find_nodes(labels, nodes)[0] < 0:
            nodes = tuple(nodes[0])
    codes = node_codes(labels, nodes) if all_nodes else np.unique(find_nodes(labels, nodes))
    wanted = np.zeros(len(labels) + 1, bool)  # no member has the code -1
    wanted[codes] = True
    cliques = np.searchsorted(offsets, np.flatnonzero(wanted[members]), "right") - 1
    return np.bincount(cliques, minlength=len(offsets) - 1) == len(codes)


def top(values: np.ndarray, n: int) -> np.ndarray:
    """Return the indices of the `n` greatest values, greatest first. Ties keep their order."""
    n = required_count(n, "n", 0)
    if 0 < n < len(values):
        least = np.partition(values, -n)[-n]
        above = np.flatnonzero(values > least)
        chosen = np.concatenate([above, np.flatnonzero(values == least)[: n - len(above)]])
    else:
        chosen = np.arange(len(values) if n else 0)
    return chosen[np.argsort(-values[chosen], kind="stable")]


def _is_switch(distinct: Any, timed: Timed) -> bool:
    """Whether the argument `distinct` means on or off, rather than a duration.

    The number 0 means False. The number 1 means True if the times are not numbers, since a duration
    would need a unit there.
    """
    if isinstance(distinct, timedelta | np.timedelta64):
        return False
    if isinstance(distinct, str):
        return not any(map(str.isdigit, distinct))
    if isinstance(distinct, bool) or not isinstance(distinct, Real | Decimal):
        return True
    return distinct == 0 or (distinct == 1 and not timed.clock.numeric)


def extended_for_distinct(timed: Timed, distinct: Any) -> Timed | None:
    """Return the intervals that `top_distinct` compares, or None if `distinct` is off.

    If `distinct` is a duration, it is added to every end.
    """
    if _is_switch(distinct, timed):
        return timed if switch(distinct, "distinct") else None
    amount = Duration.parse(distinct, "distinct").on(
        timed.clock, timed.start, timed.end, "distinct"
    )
    if timed.clock.kind == "float":
        with np.errstate(over="ignore"):
            end = timed.clock.decode(timed.end) + float(min(amount, Fraction(np.finfo(float).max)))
        return timed._replace(end=frozen(as_floats(end).ticks))
    ticks = amount * 10**timed.clock.digits
    further = min(math.ceil(ticks) if timed.half_open else math.floor(ticks), MAX_TICK)
    return timed._replace(end=frozen(np.minimum(timed.end, MAX_TICK - further) + further))


def top_distinct(
    values: np.ndarray, n: int, offsets: np.ndarray, members: np.ndarray, timed: Timed
) -> np.ndarray:
    """Like `top`, but skip each clique that is the same gathering as a clique already kept.

    Two cliques are the same gathering if they overlap in time and share more than half of the
    smaller clique's nodes.
    """
    n = min(required_count(n, "n", 0), len(values))
    nodes = int(members.max(initial=0)) + 1
    largest = int(np.diff(offsets).max(initial=0))
    starts = int(timed.start.min(initial=MAX_TICK)), int(timed.start.max(initial=-MAX_TICK))
    arrays = timed.start, timed.end, offsets, members
    ranked = distinct.Ranked(*arrays, bool(timed.half_open), *starts)
    counts = np.array([(0, 0, largest, 0)], distinct.COUNTS)[0]
    kept = distinct.Kept(
        counts=counts,
        cliques=np.empty(n, np.int64),
        roots=np.full(nodes, -1),
        held=np.zeros(nodes, np.int64),
        items=np.full((min(len(members), n * largest), 3), -1).view(distinct.ITEM)[:, 0],
        rivals=np.full(len(values) // distinct.ALIKE + 1, -1),
        latest=np.full(nodes, -1),
        tried=np.zeros(len(values), np.int64),
        nodes=np.empty(largest, np.int64),
        stack=np.empty((distinct.DEPTH, 3), np.int64),
    )
    order, done = np.empty(0, np.int64), 0
    while counts["cliques"] < n and done < len(values):
        if done == len(order):
            order = top(values, 64 * max(n, done))
        done += distinct.keep_distinct(ranked, order[done:], kept, _WORK_AT_ONCE)
    return kept.cliques[: counts["cliques"]]


def lengths(timed: Timed) -> np.ndarray:
    """Return the durations as ticks, or as floats for float times, for summing and comparing."""
    start, end = timed.as_numbers()
    with np.errstate(over="ignore"):  # a duration beyond the largest float is infinite
        return end - start


def positions(index: Any, count: int) -> np.ndarray:
    """Convert a mask or positions, given as a list, array or Series, to an integer array."""
    if isinstance(index, pd.Series) and pd.api.types.is_bool_dtype(index.dtype):
        # If the mask comes from a sorted `to_frame()`, its index holds the cliques' positions.
        rows = index.index
        if rows.dtype.kind in "iu" and rows.sort_values().equals(pd.RangeIndex(count)):
            index = index.sort_index()
    if hasattr(index, "fillna") and pd.api.types.is_bool_dtype(index.dtype):
        index = index.fillna(False).astype(bool)
    array = np.asarray(index)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "biu"):
        raise IndexError("cliques are chosen by an integer, a slice, a mask or a list of positions")
    if array.dtype != bool:
        return array if array.size else array.astype(np.intp)
    if len(array) != count:
        raise IndexError(f"the mask has {len(array):,} values, for {count:,} cliques")
    return np.flatnonzero(array)


def number_sets(offsets: np.ndarray, sorted_members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct sets of nodes. Return each clique's set, and each set's first clique."""
    count = len(offsets) - 1
    group, first = np.empty(count, np.int64), np.empty(count, np.int64)
    table = np.full(1 << (count + count // 4).bit_length(), -1, np.int64)
    return group, first[: number_groups(offsets, frozen(sorted_members), table, group, first)]


def count_periods(group: np.ndarray, groups: int, timed: Timed, periods: Periods) -> np.ndarray:
    """Return, for each group of intervals, the number of periods that they overlap."""
    since, until = periods.met(timed.start, timed.end - timed.half_open)
    # Reuse `covered`: each interval acts as a clique of one node, its group, with periods as times.
    offsets = np.arange(len(group) + 1)
    return covered(offsets, group.astype(np.int32), groups, since, until + 1).length


def _descending(total: np.ndarray, meetings: np.ndarray) -> np.ndarray:
    """Return the stable order by decreasing `total`, and then by decreasing `meetings`."""
    most = int(meetings.max(initial=0)) + 1
    if total.dtype.kind == "f" or int(np.abs(total).max(initial=0)) > MAX_TICK // 2 // most:
        return np.lexsort((-meetings, -total))
    steps = total // max(int(np.gcd.reduce(total)), 1)  # small keys sort faster
    return stable_order(-(steps * most + meetings))


def tally_groups(
    offsets: np.ndarray, sorted_members: np.ndarray, timed: Timed, period: Any
) -> tuple[np.ndarray, dict[str, Any]]:
    """Aggregate the cliques by set of nodes, in decreasing order of total duration.

    Return the index of each set's first clique, and the columns `meetings`, `duration` and, with a
    `period`, `periods`.
    """
    group, first = number_sets(offsets, sorted_members)
    groups = len(first)
    meetings = np.bincount(group, minlength=groups)
    durations = lengths(timed)
    total = np.zeros(groups, durations.dtype)
    np.add.at(total, group, durations)
    order = _descending(total, meetings)
    columns = {"meetings": meetings[order], "duration": timed.as_durations(total[order])}
    if period is not None:
        periods = Periods(timed, period, "period")
        columns["periods"] = count_periods(group, groups, timed, periods)[order]
    return first[order], columns
