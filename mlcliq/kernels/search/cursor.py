"""The cursor, which tracks where a search is, and the reporting of cliques.

The whole search is one tree: links, then the calls of the Del search, the roots of the sweep and
the calls of the bitset search. A call is named by its tree path, the child taken at each depth, and
reports at most one clique, before its children do. So tree paths sort as the output does, and a
search can be asked for any range of them. That is how it is paused, resumed and shared among
workers.
"""

from typing import Any

import numpy as np

from ..jit import rare_step, step
from ..machine import distance, float_bits
from ..state import PROBING, Walk
from .probes import EVERY_CHILD, weigh

MAX_EXTRA_WORK = 200_000_000  # the most work that a resumed search is granted beyond its budget

# The verdicts of `enter`: what to do with a call.
VISIT = 0  # make the call
DESCEND = 1  # make it without reporting: it is an ancestor of `begin`, and so comes before it
SKIP = 2  # skip the call and its descendants
HALT = 3  # return: the range is done, or `paused` says where to resume


@step
def enter(search: Walk, depth: int, child: int) -> int:
    """Make `child` the item at `depth` of the tree path, and return the verdict on that call."""
    state = search.state
    search.path[depth] = child
    if depth > state.guard and state.work < state.budget:
        return VISIT
    if state.mode == PROBING:
        return follow(search, depth, child)
    if not depth and child >= state.next_mark:
        mark(search, child)

    if depth < state.matched:
        return HALT
    if depth == state.matched and child >= search.stop[depth]:
        if child > search.stop[depth] or depth + 1 == state.stop_length:
            return HALT
        state.matched += 1
        state.guard = max(state.guard, state.matched)

    if state.begin_length:
        if child < search.begin[depth]:
            return SKIP
        if child == search.begin[depth] and depth + 1 < state.begin_length:
            return DESCEND
        # The next task may also have to descend to its `begin`. Extend the budget, so that such
        # descents stay a small share of the work.
        state.budget = max(state.budget, state.work + min(3 * state.work, MAX_EXTRA_WORK))
        state.begin_length, state.guard = 0, state.matched
    elif state.work >= state.budget:
        state.paused = depth + 1
        return HALT
    return VISIT


@rare_step
def mark(search: Walk, link: int) -> None:
    """Record how many groups were found before `link`."""
    state, found = search.state, 0
    for size in range(state.sizes):
        found += search.size_counts[size]
    search.probing.marks[state.marks].link, search.probing.marks[state.marks].found = link, found
    state.marks, state.next_mark = state.marks + 1, link + state.mark_links


@rare_step
def follow(search: Walk, depth: int, child: int) -> int:
    """Return the verdict of `enter` for a probe, which takes only the children that were drawn, and
    skips the calls before `begin`."""
    if depth:
        fork = search.probing.forks[depth]
        if fork.child != child and fork.child != EVERY_CHILD:
            return SKIP
    weigh(search, depth, search.probing.forks[depth].weight if depth else 0.0)
    for i in range(min(depth + 1, search.state.from_length)):
        if search.path[i] != search.begin[i]:
            return SKIP if search.path[i] < search.begin[i] else VISIT
    return DESCEND if depth + 1 < search.state.from_length else VISIT


@step
def float_of(tick: int) -> float:
    return float_bits(tick) if tick >= 0 else -float_bits(-tick)


@step
def is_brief(state: Any, start: int, end: int) -> bool:
    """Whether a clique with these times lasts less than `shortest`."""
    if not state.shortest:
        return False
    if state.inexact:
        return float_of(end) - float_of(start) < float_of(state.shortest)
    return bool(distance(start, end) < np.uint64(state.shortest))


@step
def report(search: Walk, size: int, end: int) -> None:
    """Count the first `size` nodes of `search.clique` as a clique, if that size is within the
    bounds. When listing, also append the clique to the batch."""
    state = search.state
    if state.bounded and (size < state.min_size or size > state.max_size):
        return
    search.size_counts[size] += 1
    if state.listing:
        listed = state.listed
        first = search.offsets[listed]
        for i in range(size):
            search.members[first + i] = search.clique[i]
        search.start[listed], search.end[listed] = state.now, end
        search.offsets[listed + 1] = first + size
        note_listed(state, listed + 1, first + size)


@step
def note_listed(state: Any, cliques: int, members: int) -> None:
    """Record the size of the batch. If it is full, zero the budget so that the search pauses."""
    state.listed = cliques
    if cliques >= state.clique_room or members >= state.member_room:
        state.budget = 0
