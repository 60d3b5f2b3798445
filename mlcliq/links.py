"""Links as arrays, and the functions that sort, merge and renumber them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .errors import InputError
from .kernels.graph import links as kernels
from .kernels.jit import frozen

MAX_LINKS = 2**31 - 1  # links are numbered in 32 bits
_FEW = 200  # below this many keys, `stable_order` is faster with a plain argsort
_MANY = 1 << 18  # below this many codes, numpy finishes sooner than a kernel would load
LINKS_AT_ONCE = 4096  # links per chunk in the loops of `kernels.graph.links`


class Links(NamedTuple):
    """Four columns with one row per link: int64 ticks, and int32 node codes."""

    start: np.ndarray
    end: np.ndarray
    u: np.ndarray
    v: np.ndarray

    def take(self, index: np.ndarray | slice) -> "Links":
        return Links(*(column[index] for column in self))

    def frozen(self) -> "Links":
        return Links(*map(frozen, self))


def simplify(links: Links, reach: int = 0) -> tuple[Links, int]:
    """Sort by start, drop self-loops and merge each pair's links, overwriting the arrays.

    Links merge if one starts at most `reach` ticks after the other's end. Returns the simple
    links, with u < v, and the number of self-loops.
    """
    rows = len(links.start)
    if rows > MAX_LINKS:
        raise InputError(f"there are {rows:,} links, and the limit is {MAX_LINKS:,}")
    sort_by_start(links)
    reached, alive, size = (0, 0, 0, 0), np.empty(rows, np.int32), 32 * min(rows, LINKS_AT_ONCE)
    while reached[0] < rows:
        table = np.empty(size, np.int32)
        reached = kernels.merge_links(tuple(links), reach, LINKS_AT_ONCE, alive, table, reached)
        size *= 2  # the kernel stops early only where its table is too small
    _, kept, loops, _ = reached
    links = links.take(slice(kept))
    return (Links(*map(np.copy, links)) if kept < rows // 2 else links), loops


def sort_by_start(links: Links) -> None:
    """Sort the links by start, in place. Links that start together keep their order."""
    if (links.start[1:] < links.start[:-1]).any():
        order = stable_order(links.start)
        for column in links:
            column[:] = column.take(order)


def stable_order(keys: np.ndarray) -> np.ndarray:
    """Return a stable argsort of int64 keys.

    Sorting values is several times faster than an argsort, so each index is packed into the low
    bits of its key if the keys leave enough bits free.
    """
    bits = len(keys).bit_length()
    if len(keys) < _FEW or (int(keys.max()) - int(keys.min())).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    packed = keys - keys.min()
    packed <<= bits
    packed |= np.arange(len(keys), dtype=np.uint32)
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def run_starts(values: np.ndarray) -> np.ndarray:
    """Return a mask of the first value and of each value that differs from the one before it."""
    differs = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs


def offsets_of(sizes: np.ndarray) -> np.ndarray:
    """Return the CSR offsets of rows with these sizes."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def row_ranges(offsets: np.ndarray, items: int) -> Iterator[tuple[int, int]]:
    """Split the rows of CSR offsets into ranges, and yield `(first, last)` with `last` exclusive.

    A range ends with the row that brings its total to `items`. Working on one range at a time needs
    little memory, and lets Ctrl-C interrupt between ranges.
    """
    first, rows = 0, len(offsets) - 1
    while first < rows:
        last = min(rows, int(offsets.searchsorted(offsets[first] + items)))
        yield first, last
        first = last


def instant_offsets(start: np.ndarray) -> np.ndarray:
    """Return CSR offsets over sorted links: links `offsets[i]:offsets[i + 1]` start together."""
    offsets = np.empty(len(start) + 1, np.int32)
    return frozen(offsets[: kernels.find_instants(frozen(start), offsets) + 1])


def max_degree(links: Links, nodes: int, half_open: bool) -> int:
    """Return the largest degree of any node at any instant. The links are simple and sorted."""
    arrays = np.zeros(nodes, np.int32), *np.empty((3, len(links.start) + 1), np.int32)
    return int(kernels.max_degree(tuple(links), int(half_open), LINKS_AT_ONCE, arrays))


def recode(nodes: np.ndarray, table: np.ndarray) -> None:
    """Replace each code in `nodes` by its entry in `table`, in place."""
    if len(nodes) < _MANY:
        nodes[:] = table[nodes]
    else:
        kernels.recode(nodes, frozen(table.astype(np.int32, copy=False)))


def used_mask(nodes: int, *columns: np.ndarray) -> np.ndarray:
    """Return a mask of the codes below `nodes` that occur in any of the columns."""
    used = np.zeros(nodes, bool)
    for column in columns:
        if len(column) < _MANY:
            used[column] = True
        else:
            kernels.mark_nodes(frozen(column), used)
    return used


def used_nodes(u: np.ndarray, v: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return `u`, `v` and `labels`, renumbered without the nodes that are in neither column.

    The labels keep their order, and the arguments are not changed.
    """
    used = used_mask(len(labels), u, v)
    if used.all():
        return u, v, labels
    code = np.cumsum(used, dtype=np.int32) - 1
    for side in (u := u.copy(), v := v.copy()):
        recode(side, code)
    return u, v, labels[used]


def load_kernels_for_many() -> None:
    """Load or compile the kernels that renumber long columns of nodes."""
    used_nodes(nodes := np.zeros(_MANY, np.int32), nodes, np.arange(2))


def drop_unused_nodes(links: Links, labels: np.ndarray) -> tuple[Links, np.ndarray]:
    """Drop the labels that have no link, and renumber the other nodes in the same order."""
    u, v, labels = used_nodes(links.u, links.v, labels)
    return links._replace(u=u, v=v), labels
