"""For two hubs whose link comes again and again: the part of one's list that they may share.

It is made once the list has been read so often that reading it once more costs little.
"""

from typing import Any

import numpy as np

from ..jit import step
from ..machine import as_int
from ..state import Graph
from .lists import degree_of

HUB_LISTS = 8  # a hub has this many times the links from which a list is long
READINGS = 3  # of a hub's whole list, after which it gets a shortlist
GIVEN_UP = -(2**62)


@step
def is_due(graph: Graph, shortlist: Any, node: int, hub: int, entries: int) -> bool:
    """Note that so many of the hub's entries are to be read. Returns whether to make the list."""
    if shortlist.node != node:
        shortlist.node, shortlist.read, shortlist.last = node, 0, -1
    shortlist.read += entries
    return shortlist.read > READINGS * degree_of(graph, hub)


@step
def is_marked(graph: Graph, mark: np.ndarray, first: int, last: int, node: int) -> bool:
    place = as_int(mark[node])
    return first <= place < last and graph.entries[place].node == node


@step
def mark_ahead(graph: Graph, mark: np.ndarray, first: int, marked: int, last: int) -> None:
    """Also mark the neighbours that a node's entries have only from `marked` on."""
    for at in range(marked, last):
        if not is_marked(graph, mark, first, marked, as_int(graph.entries[at].node)):
            mark[graph.entries[at].node] = at


@step
def make_shortlist(
    graph: Graph, shortlist: Any, mark: np.ndarray, hub: int, to: int, room: int
) -> int:
    """Write it from `to` on, if it fits in `room`. Returns the room that it takes."""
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
