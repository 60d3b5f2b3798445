"""Converting columns of nodes to integer codes into an array of sorted labels."""

import numbers
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...links import recode, used_mask
from ...system.threads import in_order
from ..rows import slices
from .packed_text import MANY, Texts, pack_exactly

PLAIN = re.compile("0|-?[1-9][0-9]{0,18}")  # an integer as Python prints it


class Coded(NamedTuple):
    """A column of any values, as codes into `values`. The code -1 marks a missing value."""

    codes: np.ndarray
    values: pd.Index


class Nodes(NamedTuple):
    """The two node columns of some rows, as codes into `labels`."""

    u: np.ndarray
    v: np.ndarray
    labels: np.ndarray


class Unnumbered(Nodes):
    """Integer nodes that are not deduplicated, because one pass numbers them later.

    `labels` is the whole first column followed by the whole second column.
    """

    @classmethod
    def of(cls, u: np.ndarray, v: np.ndarray) -> Nodes:
        codes = np.arange(2 * len(u), dtype=np.int32)
        labels = np.concatenate([u, v], dtype=np.int64, casting="unsafe")
        return cls(codes[: len(u)], codes[len(u) :], labels)


def number_integers(u: np.ndarray, v: np.ndarray, overwrite: bool) -> Nodes:
    """Number nodes that are integers within int64. With `overwrite`, int32 columns are reused."""
    chunks = [(side, rows) for rows in slices(len(u)) for side in (0, 1)]
    columns = u, v
    codes = [
        c if overwrite and c.dtype == np.int32 else np.empty(len(c), np.int32) for c in columns
    ]
    if not chunks:
        return Nodes(codes[0], codes[1], np.empty(0, np.int64))
    low, high = min(int(u.min()), int(v.min())), max(int(u.max()), int(v.max()))
    if high - low < max(2 * len(u), 1 << 16):  # a lookup table over the whole range is small

        def table_index(side: int, rows: slice) -> np.ndarray:
            return np.subtract(columns[side][rows], low, dtype=np.int64, casting="unsafe")

        def mark(chunk: tuple[int, slice]) -> None:
            seen[table_index(*chunk)] = True

        def look_up(chunk: tuple[int, slice]) -> None:
            table.take(table_index(*chunk), out=codes[chunk[0]][chunk[1]], mode="wrap")

        seen = np.zeros(high - low + 1, bool)
        list(in_order(mark, chunks, threaded=len(chunks) > 2))
        labels = np.flatnonzero(seen)
        table = np.empty(len(seen), np.int32)
        table[labels] = np.arange(len(labels), dtype=np.int32)
        list(in_order(look_up, chunks, threaded=len(chunks) > 2))
        labels += low
        return Nodes(codes[0], codes[1], labels)
    found = [np.empty(0, np.int64)]
    for side, rows in chunks:
        found.append(pd.unique(columns[side][rows].astype(np.int64)))
        if sum(map(len, found[1:])) > max(len(found[0]), len(u) // 16):
            found = [_sorted_distinct(found)]
    index = pd.Index(_sorted_distinct(found))
    for side, rows in chunks:
        codes[side][rows] = index.get_indexer(columns[side][rows].astype(np.int64))
    return Nodes(codes[0], codes[1], np.array(index))


def _sorted_distinct(arrays: list[np.ndarray]) -> np.ndarray:
    values = np.concatenate(arrays)
    values.sort()
    return values[np.r_[True, values[1:] != values[:-1]]]


def sort_labels(u: np.ndarray, v: np.ndarray, labels: list[Any], distinct: bool) -> Nodes:
    """Sort `labels`, and renumber the int32 codes `u` and `v` in place to match.

    Unless `distinct` is true, labels may repeat, and equal labels are merged.
    """
    table, array = sorted_codes(labels, distinct)
    recode(u, table)
    recode(v, table)
    return Nodes(u, v, array)


def sorted_codes(nodes: list[Any], distinct: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's code and the sorted labels. Nodes may repeat unless `distinct`."""
    table: slice | list[int] = slice(None)
    if not distinct:
        codes: dict[Any, int] = {}
        table = [codes.setdefault(node, len(codes)) for node in nodes]
        nodes = list(codes)
    are_integers = all(type(node) is int for node in nodes)
    if are_integers and -(2**63) <= min(nodes, default=0) <= max(nodes, default=0) < 2**63:
        array = np.array(nodes, np.int64)
        order = array.argsort()
    else:
        packed = pack_exactly(nodes) if len(nodes) >= MANY else None
        array = np.fromiter(nodes, object, len(nodes))
        order = Texts.unpack(packed).order() if packed else np.array(_order(nodes))
    rank = np.empty(len(nodes), np.int32)
    rank[order] = np.arange(len(nodes))
    return rank[table], array[order]


def _order(labels: list[Any]) -> list[int]:
    try:
        return sorted(range(len(labels)), key=labels.__getitem__)
    except TypeError:  # labels such as 1 and "a" still need an order that ignores the row order
        return _order([("", n) if isinstance(n, numbers.Real) else (repr(n), 0) for n in labels])


def as_integers_if_whole(labels: list[Any], typed: bool) -> list[Any]:
    """Convert labels to integers if that is possible for all of them.

    With `typed`, the labels are text from a file, and each must be a plain integer within int64.
    Otherwise only the floats are converted, and each must be a whole number below 2**53.
    """
    if typed:
        plain = all(PLAIN.fullmatch(str(name)) for name in labels)
        return (
            list(map(int, labels))
            if plain and all(-(2**63) <= int(n) < 2**63 for n in labels)
            else labels
        )
    floats = [node for node in labels if isinstance(node, float)]
    if floats and all(node.is_integer() and abs(node) < 2**53 for node in floats):
        return [int(node) if isinstance(node, float) else node for node in labels]
    return labels


def renumbered(labels: np.ndarray, typed: bool, *columns: np.ndarray) -> np.ndarray:
    """Return the labels that the columns use, and renumber the columns in place to match.

    The labels get the type and order that they would have had alone. For example, the remaining
    names of a file become integers if `as_integers_if_whole` allows it.
    """
    used = used_mask(len(labels), *columns)
    table, labels = np.cumsum(used, dtype=np.int32) - 1, labels[used]
    if labels.dtype == object:
        table[used], labels = sorted_codes(as_integers_if_whole(labels.tolist(), typed))
    for column in columns:
        recode(column, table)
    return labels


def missing_masks(labels: np.ndarray, markers: list[Any] | None) -> tuple[np.ndarray, np.ndarray]:
    """Return a mask of the empty labels, and a mask of the labels that are among `markers`."""
    empty = labels == "" if labels.dtype == object else np.zeros(len(labels), bool)
    return empty, marked(labels, markers) if markers else np.zeros_like(empty)


def marked(labels: np.ndarray, markers: list[Any]) -> np.ndarray:
    """Return a mask of the labels that equal one of `markers`, by value or as text."""
    texts = {re.sub(r"^(-?\d+)\.0+$", r"\1", str(marker)) for marker in markers}
    texts |= {str(marker) for marker in markers}
    if any(
        pd.isna(marker) is True or str(marker).casefold() in ("na", "nan") for marker in markers
    ):
        texts.add("")  # pandas reads "NA" and "NaN" as missing cells, which are empty labels
    if labels.dtype != object:
        return np.isin(labels, [int(t) for t in texts if re.fullmatch(r"-?\d{1,18}", t)])
    spelled = (
        f"{n:.0f}" if isinstance(n, float) and n.is_integer() else str(n) for n in labels.tolist()
    )
    return np.fromiter((text in texts for text in spelled), bool, len(labels))
