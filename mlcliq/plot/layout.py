"""The layout of a diagram: the order of the nodes, and each group's lane and colour.

A lane is a horizontal strip along a node's line. A tie is the arc that draws a link.
"""

from typing import NamedTuple

import numpy as np

from ..links import Links
from .axes import COLOURS
from .bands import Bands

LANES = 3  # the number of groups that one node's line can show side by side
_FEW_LINKS = 40  # up to this many links are never taken to hide the stripes
COLUMNS = 130  # the window is divided into columns, and no stripe is narrower than one column


class Stripe(NamedTuple):
    """A group as it is drawn: the same lane and colour on the line of each of its nodes."""

    group: int
    bands: Bands
    lane: int
    colour: int


def order_nodes(
    nodes: np.ndarray, links: Links, bands: Bands, first: float, last: float
) -> np.ndarray:
    """Reorder the sorted `nodes` so that nodes which spend time together are adjacent."""
    visible = (np.minimum(links.end, last) - np.maximum(links.start, first)) / (last - first)
    weight = np.zeros((len(nodes), len(nodes)))
    pairs = np.searchsorted(nodes, links.u), np.searchsorted(nodes, links.v)
    np.add.at(weight, pairs, visible + 1 / COLUMNS)
    weight += weight.T
    if len(bands.group):  # the first group is clustered first, so its members stay adjacent
        best = np.searchsorted(nodes, np.unique(bands.node[bands.group == bands.group[0]]))
        weight[np.ix_(best, best)] += weight.max()
    return nodes[clustered(weight)]


def clustered(weight: np.ndarray) -> np.ndarray:
    """Return an order of the nodes in which pairs of high weight are close together.

    This is average-linkage clustering in which each cluster is a sequence of nodes. Two clusters
    are joined in the orientation that gives the least weighted distance between their nodes.
    """

    def arc_length(row: list[int]) -> float:
        positions = np.arange(len(row))
        return float((weight[np.ix_(row, row)] * np.abs(positions[:, None] - positions)).sum())

    rows, between = [[i] for i in range(len(weight))], weight.copy()
    while len(rows) > 1:
        sizes = np.array([len(row) for row in rows])
        mean = between / np.outer(sizes, sizes)
        mean[np.tril_indices(len(rows))] = -1
        i, j = divmod(int(mean.argmax()), len(rows))
        a, b = rows[i], rows.pop(j)
        rows[i] = min(a + b, a + b[::-1], a[::-1] + b, a[::-1] + b[::-1], key=arc_length)
        between[i] += between[j]
        between[:, i] += between[:, j]
        between = np.delete(np.delete(between, j, 0), j, 1)
    return np.array(rows[0])


def columns_of(times: np.ndarray, first: float, last: float) -> np.ndarray:
    return np.clip((times - first) / (last - first) * COLUMNS, 0, COLUMNS).round().astype(int)


def crossings(links: Links, rows: int, first: float, last: float) -> np.ndarray:
    """Count the ties that cross the gap below each row, in each column."""
    column, changes = columns_of(links.start, first, last), np.zeros((COLUMNS + 1, rows))
    np.add.at(changes, (column, np.minimum(links.u, links.v)), 1)
    np.add.at(changes, (column, np.maximum(links.u, links.v)), -1)
    return changes.cumsum(axis=1)


def links_hide_stripes(
    links: Links, drawn: list[Stripe], rows: int, first: float, last: float
) -> bool:
    """Whether the ties would hide the stripes: there is over one tie per four coloured cells."""
    ties = np.pad(crossings(links, rows, first, last).cumsum(axis=0), [(1, 0), (0, 0)])
    crossed = cells = 0
    for _, bands, _, _ in drawn:
        left, right = columns_of(bands.start, first, last), columns_of(bands.end, first, last) + 1
        crossed += (ties[right, bands.node] - ties[left, bands.node]).sum()
        cells += (right - left).sum()
    return len(links.start) > _FEW_LINKS and crossed > cells / 4


def stripes(bands: Bands, rows: int, first: float, last: float, lanes: int) -> list[Stripe] | None:
    """Assign a lane and a colour to each group, in the order of `bands`.

    A group gets the first lane that is free on the lines of all its members. If there is no such
    lane, return None. With `lanes=1`, a group lies under the earlier groups instead, and is left
    out if they cover it completely.

    Where possible, a group's colour differs from the colours near it, and a set of nodes that meets
    again keeps its colour.
    """
    colour_at = np.full((lanes, rows, COLUMNS + 1), -1)
    usual: dict[frozenset[int], int] = {}
    uses = np.zeros(len(COLOURS), int)
    drawn = []
    for index in np.split(np.arange(len(bands.group)), np.flatnonzero(np.diff(bands.group)) + 1):
        if len(index) == 0:
            continue
        own = bands.take(index)
        left, right = (columns_of(times, first, last) for times in (own.start, own.end))
        right = np.maximum(right - 1, left)  # so that consecutive groups can share a lane
        covered, around = np.zeros((2, rows, COLUMNS + 1), bool)
        for row, a, b in zip(own.node.tolist(), left.tolist(), right.tolist(), strict=True):
            covered[row, a : b + 1] = True
            around[max(row - 1, 0) : row + 2, max(a - 1, 0) : b + 2] = True
        is_free = colour_at[:, covered] < 0
        free = np.flatnonzero(is_free.all(axis=1) if lanes > 1 else is_free.any(axis=1))
        if len(free) == 0 and lanes > 1:
            return None
        if len(free) == 0:
            continue
        span = np.zeros_like(covered)  # the group's vertical bar also crosses the lines in between
        span[own.node.min() : own.node.max() + 1, left.min() : right.max() + 1] = True
        on_lines, beside, within = (
            np.isin(np.arange(len(COLOURS)), colour_at[:, area]) for area in (covered, around, span)
        )
        meanwhile = colour_at[:, :, left.min() : right.max() + 1]
        rivals = np.bincount(meanwhile[meanwhile >= 0], minlength=len(COLOURS))
        members = frozenset(own.node.tolist())
        changed = np.arange(len(COLOURS)) != usual.get(members, -1)
        colour = int(np.lexsort((uses, rivals, within, changed, beside, on_lines))[0])
        uses[colour] += members not in usual
        usual.setdefault(members, colour)
        colour_at[free[0], covered & (colour_at[free[0]] < 0)] = colour
        drawn.append(Stripe(int(own.group[0]), own, int(free[0]), colour))
    return drawn
