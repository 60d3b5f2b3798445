"""The outermost loop of the search, over the own links of a block run in order of start.

Depending on its role, a link is reported as a pair, begins a search, or is skipped.
"""

from typing import Any

from ..bare import bare
from ..graph.blocks import instant_end, lasts
from ..jit import kernel, step
from ..state import (
    ALONE,
    PAIR,
    PASS,
    PROBING,
    WHOLE,
    Bits,
    Graph,
    LiveMatrix,
    Neighbourhood,
    SmallBlocks,
    Walk,
)
from .cursor import HALT, VISIT, enter, is_brief, note_listed
from .del_search import del_search
from .live_matrix import empty_matrix
from .neighbourhood import clear_local, load_owner
from .probes import next_probe
from .small_search import search_owner, sweep_instant

Arrays = tuple[Graph, SmallBlocks, LiveMatrix, Neighbourhood, Bits, Walk]


@step
def move_to_instant(graph: Graph, state: Any, own: int) -> None:
    """Make the start of the link `own` the current instant, and find all links that start then."""
    start, low, high = graph.start, state.new_last, own
    if own == low or start[own - 1] < start[own]:
        low = own
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if start[middle] < start[own] else (low, middle)
    state.now, state.new_first, state.new_last = (
        start[own],
        low,
        instant_end(start, own, graph.links),
    )


@step
def report_pairs(graph: Graph, search: Walk, first: int) -> int:
    """Report the PAIR link `first` and the PAIR links right after it, while the batch has space.
    Return the first link that was not handled."""
    state, last = search.state, first + 1
    wanted = state.min_size <= 2
    stop, listed = min(search.stop[0], state.next_mark), state.listed
    if state.listing and wanted:
        room = min(state.clique_room - listed, (state.member_room - search.offsets[listed]) // 2)
        stop = min(stop, first + room)
    while last < stop and graph.role[last] == PAIR:
        last += 1

    pairs = last - first
    if graph.trim or state.shortest or (state.listing and wanted):
        pairs, at = 0, search.offsets[listed]
        for own in range(first, last):
            start, end = graph.start[own], graph.end[own]
            if not lasts(end, start, graph.trim) or is_brief(state, start, end):
                continue
            if state.listing and wanted:
                search.start[listed], search.end[listed] = start, end
                search.members[at], search.members[at + 1] = graph.u[own], graph.v[own]
                listed, at = listed + 1, at + 2
                search.offsets[listed] = at
            pairs += 1
        if state.listing:
            note_listed(state, listed, at)
    search.size_counts[2] += pairs if wanted else 0
    state.leaves += pairs
    state.maximal_leaves += pairs
    state.work += 10 + last - first
    return last


@step
def walk_links(arrays: Arrays, lists: Graph | None) -> None:
    """Search from `begin` until `stop`, a full batch or the end of the budget.

    `paused` is then the length of the tree path from which to resume, or 0 if the range is done.
    """
    graph, small, live, near, bits, search = arrays
    state, own = search.state, search.begin[0]
    if state.mode == PROBING:
        own = search.probing.probes[0].link
    while own <= search.stop[0] and own < graph.links:
        if graph.role[own] != PASS:
            verdict = enter(search, 0, own)
            if verdict == HALT:
                break
            if graph.role[own] == PAIR:
                own = report_pairs(graph, search, own) if verdict == VISIT else own + 1
                continue
            if own >= state.new_last:
                move_to_instant(graph, state, own)
            if graph.role[own] == WHOLE:
                verdict = sweep_instant(graph, small, bits, search, own)
            elif graph.role[own] >= ALONE:
                verdict = search_owner(graph, small, live, near, bits, search, own, verdict)
            elif lists is not None:
                last = load_owner(lists, near, search, own, True)
                if last:
                    verdict = del_search(lists, near, bits, search, verdict)
                    clear_local(near, last)
            if verdict == HALT or state.room_needed:
                break
        own = next_probe(search, graph.links) if state.mode == PROBING else own + 1
    empty_matrix(small, live, state)


@kernel
def search_links(arrays: Arrays) -> None:
    """Run `walk_links` on any block run."""
    walk_links(bare(arrays), bare(arrays[0]))


@kernel
def search_small_blocks(arrays: Arrays) -> None:
    """Run `walk_links` on a block run with only small blocks. This is a third less to compile."""
    walk_links(bare(arrays), None)
