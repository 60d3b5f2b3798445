"""Nodes to codes and sorted labels."""

import logging
import numbers
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .rows import slices
from .threads import in_order

log = logging.getLogger("mlcliq")

MAX_COMPARED = 100_000  # more names than this were not typed by hand


class Nodes(NamedTuple):
    u: np.ndarray
    v: np.ndarray
    labels: np.ndarray


def number_integers(u: np.ndarray, v: np.ndarray, overwrite: bool) -> Nodes:
    """Number nodes that are integers within int64. With `overwrite`, int32 columns are reused."""
    parts = [(side, rows) for rows in slices(len(u)) for side in (0, 1)]
    columns = u, v
    codes = [
        c if overwrite and c.dtype == np.int32 else np.empty(len(c), np.int32) for c in columns
    ]
    if not parts:
        return Nodes(codes[0], codes[1], np.empty(0, np.int64))
    low, high = min(int(u.min()), int(v.min())), max(int(u.max()), int(v.max()))
    if high - low < max(2 * len(u), 1 << 16):  # a table with a place for every number is small

        def spots(side: int, rows: slice) -> np.ndarray:
            return np.subtract(columns[side][rows], low, dtype=np.int64, casting="unsafe")

        def mark(part: tuple[int, slice]) -> None:
            seen[spots(*part)] = True

        def look_up(part: tuple[int, slice]) -> None:
            table.take(spots(*part), out=codes[part[0]][part[1]], mode="wrap")

        seen = np.zeros(high - low + 1, bool)
        list(in_order(mark, parts, threaded=len(parts) > 2))
        labels = np.flatnonzero(seen)
        table = np.empty(len(seen), np.int32)
        table[labels] = np.arange(len(labels), dtype=np.int32)
        list(in_order(look_up, parts, threaded=len(parts) > 2))
        labels += low
        return Nodes(codes[0], codes[1], labels)
    found = [np.empty(0, np.int64)]
    for side, rows in parts:
        found.append(pd.unique(columns[side][rows].astype(np.int64)))
        if sum(map(len, found[1:])) > max(len(found[0]), len(u) // 16):
            found = [_sorted_distinct(found)]
    index = pd.Index(_sorted_distinct(found))
    for side, rows in parts:
        codes[side][rows] = index.get_indexer(columns[side][rows].astype(np.int64))
    return Nodes(codes[0], codes[1], np.array(index))


def _sorted_distinct(arrays: list[np.ndarray]) -> np.ndarray:
    values = np.concatenate(arrays)
    values.sort()
    return values[np.r_[True, values[1:] != values[:-1]]]


def sort_labels(u: np.ndarray, v: np.ndarray, labels: list[Any], distinct: bool) -> Nodes:
    """Renumber, in place, int32 codes into `labels`, which may repeat unless `distinct`."""
    table = np.arange(len(labels), dtype=np.int32)
    if not distinct:
        codes: dict[Any, int] = {}
        table[:] = [codes.setdefault(node, len(codes)) for node in labels]
        labels = list(codes)
    types = set(map(type, labels))
    if types <= {int} and -(2**63) <= min(labels, default=0) <= max(labels, default=0) < 2**63:
        array = np.array(labels, np.int64)
        order = array.argsort()
    else:
        _warn_of_twins(labels, types)
        array, order = np.fromiter(labels, object, len(labels)), np.array(_order(labels))
    rank = np.empty(len(labels), np.int32)
    rank[order] = np.arange(len(labels))
    table = rank[table]
    for rows in slices(len(u)):
        u[rows], v[rows] = table[u[rows]], table[v[rows]]
    return Nodes(u, v, array[order])


def _order(labels: list[Any]) -> list[int]:
    try:
        return sorted(range(len(labels)), key=labels.__getitem__)
    except TypeError:  # such as 1 and "a": the order of the rows must still not matter
        return _order([("", n) if isinstance(n, numbers.Real) else (repr(n), 0) for n in labels])


def _warn_of_twins(labels: list[Any], types: set[type]) -> None:
    """Say so if two nodes are likely one, spelled in two ways."""
    if str not in types or (len(types) == 1 and len(labels) > MAX_COMPARED):
        return
    seen: dict[str, Any] = {}
    for node in labels:
        plain = unicodedata.normalize("NFKC", str(node)).replace("\u2019", "'").strip(" .")
        key = re.sub(r"^(-?\d+)\.0+$", r"\1", plain.casefold() if len(plain) > 2 else plain)
        if (twin := seen.setdefault(key, node)) is not node:
            log.warning("both %a and %a are nodes, and they are kept apart", twin, node)
            break
    for name in (node for node in labels if isinstance(node, str)):
        if re.fullmatch(r"\d[.,]\d{1,5}E\+[1-9]\d", name):
            log.warning("the node %r looks like an id that a spreadsheet has rounded", name)
            break
