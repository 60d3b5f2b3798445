"""The sweep: one frame's cliques from the latest end to the earliest, on a bit matrix.

At each end the matrix holds just the links that last until then. A clique that is maximal in that
static graph, and holds a link that ends exactly then, is maximal in the stream.
"""

from typing import Any

import numpy as np

from .bitsets import (
    ENDING,
    LACKS_ENDING,
    LACKS_PARTNER,
    PARTNERS,
    PRESENT,
    SPENT,
    STACK,
    ZERO,
    bit,
    bron_kerbosch,
)
from .cursor import HALT, SKIP, VISIT, enter
from .jit import step
from .state import Bits, Graph, Neighbourhood, Search

ARRIVAL = -1  # the root of an event that adds a vertex
FEW_EVENTS = 40  # up to this many are sorted by insertion


@step
def suits_sweep(state: Any, frame: Any) -> bool:
    """Whether a frame has enough members, and edges enough to fill a square matrix."""
    vertices = frame.last - frame.first
    dense = vertices <= state.square_to or vertices * ((vertices + 63) >> 6) <= frame.edges
    return not state.published and vertices >= state.sweep_from and dense


@step
def join(rows: np.ndarray, a: int, b: int, side: int, words: int) -> None:
    """Make two vertices neighbours (side 0), or free to be in one clique (side 1)."""
    rows[np.uint64((2 * a + side) * words + (b >> 6))] |= bit(b)
    rows[np.uint64((2 * b + side) * words + (a >> 6))] |= bit(a)


@step
def load_matrix(graph: Graph, near: Neighbourhood, bits: Bits, frame: Any, words: int) -> int:
    """Enter the edges that outlast one of their vertices; list the vertices and the other edges
    as events. Returns the number of events."""
    vertices, sets, events = frame.last - frame.first, bits.sets, bits.events
    for i in range(2 * vertices * words):
        bits.rows[i] = ZERO
    for i in range(STACK * words):
        sets[i] = ZERO
    count = vertices
    for a in range(vertices):
        member = near.members[frame.first + a]
        candidate = near.candidates[member.candidate]
        bits.code[a] = graph.code[candidate.node]
        sets[PARTNERS * words + (a >> 6)] |= bit(a) if member.partner else ZERO
        sets[SPENT * words + (a >> 6)] |= bit(a) if member.spent else ZERO
        event = events[a]
        event.wait, event.root, event.other = frame.end - member.end, ARRIVAL, a
        for at in range(np.int64(candidate.first), np.int64(candidate.last)):
            edge = near.edges[at]
            other = near.candidates[edge.other].member
            b = np.int64(other) - frame.first
            if b < 0:
                continue
            if edge.end >= min(member.end, near.members[other].end):
                join(bits.rows, a, b, 0, words)
                if not edge.forbidden:
                    join(bits.rows, a, b, 1, words)
            else:
                event = events[count]
                event.wait, event.root, event.other = frame.end - edge.end, a, b
                event.forbidden = edge.forbidden
                count += 1
    return count


@step
def sort_events(bits: Bits, count: int) -> int:
    """Sort the events by `wait`, keeping the order of ties. Returns where they now begin."""
    events, buckets = bits.events, bits.buckets
    if count <= FEW_EVENTS:
        for i in range(count):
            at = count + i
            while at > count and events[at - 1].wait > events[i].wait:
                events[at] = events[at - 1]
                at -= 1
            events[at] = events[i]
        return count
    waits = 0
    for i in range(count):
        waits |= events[i].wait
    source, shift = 0, 0
    while waits:
        if waits & 255:
            for digit in range(256):
                buckets[digit] = 0
            for i in range(source, source + count):
                buckets[events[i].wait >> shift & 255] += 1
            at = count - source
            for digit in range(256):
                buckets[digit], at = at, at + np.int64(buckets[digit])
            for i in range(source, source + count):
                digit = events[i].wait >> shift & 255
                events[buckets[digit]] = events[i]
                buckets[digit] += 1
            source = count - source
        waits, shift = waits >> 8, shift + 8
    return source


@step
def add_events(bits: Bits, first: int, last: int, words: int) -> int:
    """Add all that ends with the event `first`. Returns the first event that ends earlier."""
    at = first
    while at < last and bits.events[at].wait == bits.events[first].wait:
        root, other = np.int64(bits.events[at].root), np.int64(bits.events[at].other)
        if root == ARRIVAL:
            bits.sets[PRESENT * words + (other >> 6)] |= bit(other)
        else:
            join(bits.rows, root, other, 0, words)
        at += 1
    return at


@step
def open_root(bits: Bits, first: int, last: int, words: int) -> int:
    """Collect in ENDING the vertices of the events that share the root of the event `first`, and
    allow their edges: each clique is so found under the last root that it has an event of."""
    for w in range(words):
        bits.sets[ENDING * words + w] = ZERO
    at, root = first, np.int64(bits.events[first].root)
    while at < last and bits.events[at].root == root:
        other = np.int64(bits.events[at].other)
        if root == ARRIVAL or not bits.events[at].forbidden:
            bits.sets[ENDING * words + (other >> 6)] |= bit(other)
            if root != ARRIVAL:
                join(bits.rows, root, other, 1, words)
        at += 1
    return at


@step
def set_up_root(bits: Bits, search: Search, frame: Any, root: int, words: int) -> bool:
    """Set up level 0 with the frame's clique and the root. Returns whether it needs a search."""
    sets, call = bits.sets, bits.levels[0]
    call.size = frame.size
    call.lacking = LACKS_ENDING | (LACKS_PARTNER if frame.lacking else 0)
    if root != ARRIVAL:
        if sets[SPENT * words + (root >> 6)] & bit(root):
            return False
        if sets[PARTNERS * words + (root >> 6)] & bit(root):
            call.lacking = LACKS_ENDING
        search.clique[frame.size] = bits.code[root]
        call.size += 1
    for w in range(words):
        common = sets[PRESENT * words + w]
        free = common & ~sets[SPENT * words + w]
        if root != ARRIVAL:
            common &= bits.rows[2 * root * words + w]
            free &= bits.rows[(2 * root + 1) * words + w]
        sets[STACK * words + w], sets[(STACK + 1) * words + w] = free, common & ~free
    return True


@step
def sweep(
    graph: Graph, near: Neighbourhood, bits: Bits, search: Search, frame: Any, depth: int
) -> int:
    """Report the maximal cliques that add one member or more to the frame's clique."""
    words = (frame.last - frame.first + 63) >> 6
    count = load_matrix(graph, near, bits, frame, words)
    first = sort_events(bits, count)
    search.state.work += 3 * frame.edges + 20 * count
    search.widths[depth] = count
    at = added = first
    while at < first + count:
        if at == added:
            added = add_events(bits, at, first + count, words)
        event, child = bits.events[at], at - first
        at = open_root(bits, at, added, words)
        if not set_up_root(bits, search, frame, np.int64(event.root), words):
            continue
        verdict = enter(search, depth, child)
        if verdict not in (HALT, SKIP):
            end = frame.end - event.wait + graph.trim
            # Inlined with a constant, the loops over words disappear.
            if words == 1:
                verdict = bron_kerbosch(bits, search, depth, end, verdict, np.int64(1))
            elif words == 2:
                verdict = bron_kerbosch(bits, search, depth, end, verdict, np.int64(2))
            else:
                verdict = bron_kerbosch(bits, search, depth, end, verdict, words)
        if verdict == HALT:
            return HALT
    return VISIT
