"""The top of the search: a run's links in order, each a pair, an owner's turn, or nothing."""

from typing import Any

import numpy as np

from .blocks import instant_end
from .cursor import HALT, VISIT, enter, report
from .del_search import del_search
from .jit import kernel, step
from .neighbourhood import forget, load_owner
from .state import PAIR, PASS, Bits, Graph, Neighbourhood, Search


@step
def move_to_instant(graph: Graph, state: Any, link: int) -> None:
    """Find the links that start with `link`."""
    low, high = max(graph.first, state.new_last), link
    if link == low or graph.start[link - 1] < graph.start[link]:
        low = link
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if graph.start[middle] < graph.start[link] else (low, middle)
    state.new_first, state.new_last = low, instant_end(graph.start, link, graph.last)


@kernel
def search_links(graph: Graph, near: Neighbourhood, bits: Bits, search: Search) -> int:
    """Search from `begin` until `stop`, a full batch or the end of the budget.

    Returns the length of the path from which to go on, or 0 if the range is done.
    """
    state = search.state
    for link in range(search.begin[0], min(search.stop[0] + 1, graph.last)):
        own = link - graph.first
        if graph.role[own] == PASS:
            continue
        verdict = enter(search, np.int64(0), link)
        if verdict == HALT:
            break
        state.now = graph.start[link]
        if graph.role[own] == PAIR:
            if verdict == VISIT:
                if state.listing:
                    slot = graph.slots[own]
                    search.clique[0], search.clique[1] = graph.code[slot.u], graph.code[slot.v]
                report(search, np.int64(2), graph.end[link])
                state.work += 3
                state.leaves += 1
                state.maximal_leaves += 1
            continue
        if link >= state.new_last:
            move_to_instant(graph, state, link)
        state.rank = graph.rank[own]
        last = load_owner(graph, near, search)
        if last:
            verdict = del_search(graph, near, bits, search, verdict)
            forget(near, last)
            if verdict == HALT:
                break
    return state.paused
