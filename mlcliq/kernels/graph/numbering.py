"""Numbering the nodes of a block."""

import numpy as np

from ..jit import step
from ..machine import AHEAD, as_int, prefetch


@step
def number_of(code: int, seen: np.ndarray, codes: np.ndarray, nodes: int) -> tuple[int, int]:
    """Return a node's number, which is `nodes` if the node is new, and the next free number."""
    known = as_int(seen[code])
    new = 1 if known == 0 else 0
    node = known - 1 + new * (nodes + 1)
    seen[code], codes[nodes] = node + 1, code
    return node, nodes + new


@step
def number_nodes(
    slots: np.ndarray, first: int, last: int, seen: np.ndarray, codes: np.ndarray, base: int
) -> int:
    """Replace the node codes in the slots `first:last` by numbers from `base` on, and return the
    next free number.

    `codes` gets the code of each number. `seen` is all zero before and after.
    """
    nodes = base
    for i in range(first, last):
        soon, slot = slots[min(i + AHEAD, last - 1)], slots[i]
        prefetch(seen, soon.u)
        prefetch(seen, soon.v)
        slot.u, nodes = number_of(slot.u, seen, codes, nodes)
        slot.v, nodes = number_of(slot.v, seen, codes, nodes)
    for node in range(base, nodes):
        seen[codes[node]] = 0
    return nodes


@step
def count_degrees(
    slots: np.ndarray, first: int, last: int, degree: np.ndarray, base: int, nodes: int
) -> None:
    """Write to `degree` the number of links of each of the nodes `base:nodes`, which must be the
    nodes of the slots `first:last`."""
    for node in range(base, nodes):
        degree[node] = 0
    for i in range(first, last):
        degree[slots[i].u] += 1
        degree[slots[i].v] += 1
