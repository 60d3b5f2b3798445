"""Shortlists, which speed up the triangle test for two hubs that are linked again and again.

A shortlist has the entries of one hub's list that lead to neighbours of the other hub. It is made
once the list has been read so often that one more reading adds little.
"""

from typing import Any

import numpy as np

from ..jit import step
from ..machine import as_int
from ..state import Graph
from .lists import degree_of

HUB_LISTS = 8  # a hub is a node with at least this many times `Tuning.long_list` links
READINGS = 3  # a hub gets a shortlist after this many readings of its whole list
GIVEN_UP = -(2**62)  # a value of `read` that keeps a shortlist from being made again


@step
def is_due(graph: Graph, shortlist: Any, node: int, hub: int, entries: int) -> bool:
    """Record that `entries` of the hub's entries are about to be read for a link to `node`. Return
    whether it is time to make the shortlist."""
    if shortlist.node != node:
        shortlist.node, shortlist.read, shortlist.last = node, 0, -1
    shortlist.read += entries
    return shortlist.read > READINGS * degree_of(graph, hub)


@step
def is_marked(graph: Graph, mark: np.ndarray, first: int, last: int, node: int) -> bool:
    """Whether `mark[node]` points to an entry for that node among the entries `first:last`."""
    at = as_int(mark[node])
    return first <= at < last and graph.entries[at].node == node


@step
def mark_ahead(graph: Graph, mark: np.ndarray, first: int, marked: int, last: int) -> None:
    """Mark the neighbours that occur in the entries `marked:last` and not in `first:marked`."""
    for at in range(marked, last):
        if not is_marked(graph, mark, first, marked, as_int(graph.entries[at].node)):
            mark[graph.entries[at].node] = at


@step
def make_shortlist(
    graph: Graph, shortlist: Any, mark: np.ndarray, hub: int, to: int, room: int
) -> int:
    """Write the hub's shortlist to `graph.thirds`, from `to` on. Return its number of entries, or 0
    if it has more than `room`."""
    node, count, shortlist.read = shortlist.node, 0, GIVEN_UP
    first, last = as_int(graph.offsets[node]), as_int(graph.offsets[node + 1])
    for at in range(as_int(graph.offsets[hub]), as_int(graph.offsets[hub + 1])):
        if is_marked(graph, mark, first, last, as_int(graph.entries[at].node)):
            if count == room:
                return 0
            graph.thirds[to + count] = graph.entries[at]
            count += 1
    shortlist.first, shortlist.last = to, to + count
    return count
