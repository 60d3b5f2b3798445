"""The work behind the queries of `Cliques` and `LinkStream`, on their arrays."""

import difflib
import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError
from .kernels.jit import frozen
from .kernels.members import number_groups
from .links import Links
from .moments import Moment, Timed, ticks_around
from .times import Clock, Times, align


def find_nodes(labels: np.ndarray, nodes: Iterable[Any]) -> np.ndarray:
    """Each node's code, or -1. Nodes are compared as Python objects, so no id is rounded."""
    known, wanted = (
        pd.Index(values, dtype=object, tupleize_cols=False) for values in (labels, list(nodes))
    )
    try:
        return known.get_indexer(wanted)
    except TypeError as error:
        raise InputError(f"a node is a name or a number ({error})") from None


def node_codes(labels: np.ndarray, nodes: Iterable[Any]) -> np.ndarray:
    """The codes of a collection of nodes, each once, in the order given. All must be known."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes is {nodes!r}: give a list of nodes")
    nodes = list(nodes)
    codes = find_nodes(labels, nodes)
    unknown = np.flatnonzero(codes < 0)
    if len(unknown):
        node = nodes[unknown[0]]
        node = node.item() if isinstance(node, np.generic) else node
        others = f" (nor {len(unknown) - 1:,} more of those given)" if len(unknown) > 1 else ""
        raise InputError(f"the stream has no node {node!r}{others}{_hint(labels, node)}")
    return pd.unique(codes)


def chosen(labels: np.ndarray, known: np.ndarray, nodes: Iterable[Any]) -> np.ndarray:
    """A mask of the labels that are among `nodes`, all of which must be `known`."""
    codes = node_codes(known, nodes)
    if len(known) != len(labels):
        codes = find_nodes(labels, known[codes])
    mask = np.zeros(len(labels), bool)
    mask[codes[codes >= 0]] = True
    return mask


def _hint(labels: np.ndarray, node: Any) -> str:
    spelled = {str(label).casefold(): label for label in labels[:20_000].tolist()}
    likeness = 0.7 if isinstance(node, str) and not node.isdigit() else 1.0
    if close := difflib.get_close_matches(str(node).casefold(), spelled, 1, likeness):
        return f": did you mean {spelled[close[0]]!r}?"
    if len(labels) == 0:
        return ": it is empty"
    return f": its labels begin {', '.join(map(repr, labels[:3].tolist()))}"


def node_column(labels: np.ndarray, codes: np.ndarray) -> pd.Index:
    """`labels[codes]` for a frame. pandas converts each name once, and not once per row."""
    if len(codes) < len(labels):
        return pd.Index(labels[codes], tupleize_cols=False)
    return pd.Index(labels, tupleize_cols=False).take(codes)


def holding(
    offsets: np.ndarray, members: np.ndarray, labels: np.ndarray, nodes: tuple[Any, ...]
) -> np.ndarray:
    """A mask of the cliques that hold all of `nodes`, or all of the one collection in it."""
    if len(nodes) == 1 and pd.api.types.is_list_like(nodes[0]):
        hashable = isinstance(nodes[0], tuple | frozenset)
        if not hashable or find_nodes(labels, nodes)[0] < 0:
            nodes = tuple(nodes[0])
    codes = node_codes(labels, nodes)
    wanted = np.zeros(len(labels), bool)
    wanted[codes] = True
    cliques = np.searchsorted(offsets, np.flatnonzero(wanted[members]), "right") - 1
    return np.bincount(cliques, minlength=len(offsets) - 1) == len(codes)


def top(values: np.ndarray, n: int) -> np.ndarray:
    """Where the `n` greatest values are, greatest first; of equal ones, the earlier first."""
    if isinstance(n, bool) or not isinstance(n, numbers.Integral) or n < 0:
        raise InputError(f"n is {n!r}, but it must be a whole number, 0 or more")
    if 0 < n < len(values):
        least = np.partition(values, -int(n))[-int(n)]
        above = np.flatnonzero(values > least)
        chosen = np.concatenate([above, np.flatnonzero(values == least)[: int(n) - len(above)]])
    else:
        chosen = np.arange(len(values) if n else 0)
    return chosen[np.argsort(-values[chosen], kind="stable")]


def lengths(timed: Timed) -> np.ndarray:
    """Durations as plain numbers that add up and compare exactly: ticks, or else floats."""
    if timed.clock.kind == "float":
        return timed.clock.durations(timed.start, timed.end)
    return timed.end - timed.start


def positions(index: Any, count: int) -> np.ndarray:
    """A mask or positions, from a list, an array or a Series, in a form that numpy takes."""
    if isinstance(index, pd.Series) and pd.api.types.is_bool_dtype(index.dtype):
        # A mask made from a sorted `to_frame()` still says in its index which clique is meant.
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


def tally_groups(
    offsets: np.ndarray, sorted_members: np.ndarray, timed: Timed
) -> tuple[np.ndarray, np.ndarray, Any]:
    """For each set of nodes, longest in all first: its first clique, their number and duration."""
    count = len(offsets) - 1
    group, first = np.empty(count, np.int64), np.empty(count, np.int64)
    table = np.full(1 << (2 * count).bit_length(), -1, np.int64)
    groups = number_groups(offsets, frozen(sorted_members), table, group, first)
    meetings = np.bincount(group, minlength=groups)
    each = lengths(timed)
    total = np.zeros(groups, each.dtype)
    np.add.at(total, group, each)
    order = np.lexsort((-meetings, -total))
    total = total[order]
    if timed.clock.kind != "float":
        total = timed.clock.durations(np.zeros_like(total), total)
    return first[order], meetings[order], total


def clipped(links: Links, timed: Timed, first: Moment, last: Moment) -> tuple[Links, Clock]:
    """The parts of the links that lie in a window, on a finer clock if it cuts between ticks."""
    empty = timed.half_open and first == last
    links, clock = links.take(slice(0) if empty else timed.overlapping(first, last)), timed.clock
    if len(links.start) == 0:
        return Links(*map(np.copy, links)), clock

    cuts = [
        moment
        for moment in (first, last)
        for before, after in [ticks_around(moment, clock)]
        if int(links.start[0]) <= before < after <= int(links.end.max())
    ]
    if cuts:
        columns = [Times(links.start, clock), Times(links.end, clock)]
        start, end = align(columns, "the window is too fine", max(map(_decimals, cuts)))
        links, clock = links._replace(start=start.ticks, end=end.ticks), start.clock
        if clock.kind == "float":
            first, last = float(first), float(last)
    np.maximum(links.start, ticks_around(first, clock)[1], out=links.start)
    np.minimum(links.end, ticks_around(last, clock)[0], out=links.end)
    return links, clock


def _decimals(moment: Moment) -> int:
    """How many decimal places it takes to write `moment`; 19 stands for too many."""
    denominator = Fraction(str(moment)).denominator
    return next((d for d in range(19) if 10**d % denominator == 0), 19)
