"""Nodes to codes and sorted labels."""

import logging
import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .rows import slices
from .threads import in_order

log = logging.getLogger("mlcliq")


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
        return Nodes(codes[0], codes[1], labels + low)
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


def sort_labels(u: np.ndarray, v: np.ndarray, labels: Sequence[Any]) -> Nodes:
    """Renumber, in place, int32 codes into `labels`, which may repeat."""
    codes: dict[Any, int] = dict.fromkeys(labels, 0)
    distinct = list(codes)
    try:
        distinct = sorted(distinct)
    except TypeError:  # such as 1 and "a": the order of the rows must still not matter
        distinct.sort(key=lambda n: ("", n) if isinstance(n, numbers.Real) else (repr(n), 0))
    codes.update(zip(distinct, range(len(distinct)), strict=True))
    table = np.fromiter(map(codes.__getitem__, labels), np.int32, len(labels))
    for rows in slices(len(u)):
        u[rows], v[rows] = table[u[rows]], table[v[rows]]
    if all(type(node) is int and -(2**63) <= node < 2**63 for node in distinct):
        return Nodes(u, v, np.array(distinct, np.int64))
    _warn_of_twins(distinct, codes)
    return Nodes(u, v, np.fromiter(distinct, object, len(distinct)))


def _warn_of_twins(labels: list[Any], known: dict[Any, int]) -> None:
    """Say so if two nodes are likely one, spelled in two ways."""
    names = [node for node in labels if isinstance(node, str)]
    twins = (
        [(n, str(n)) for n in labels if not isinstance(n, str)]
        if 0 < len(names) < len(labels)
        else []
    )
    joined = "\0".join(["", *names, ""])
    if not joined.isascii() or any(mark in joined for mark in (" \0", "\0 ", ".0\0")):
        plain = (unicodedata.normalize("NFC", name.strip()).removesuffix(".0") for name in names)
        twins += [(name, twin) for name, twin in zip(names, plain, strict=True) if name != twin]
    for node, twin in twins:
        if twin in known:
            log.warning("both %a and %a are nodes, and they are kept apart", node, twin)
            break
    if rounded := re.search(r"\0(\d[.,]\d{1,5}E\+[1-9]\d)\0", joined):
        log.warning("the node %r looks like an id that a spreadsheet has rounded", rounded[1])
