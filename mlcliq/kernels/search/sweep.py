"""The sweep: one frame's cliques from the latest end to the earliest, on a bit matrix.

At each end the matrix holds just the links that last until then. A clique that is maximal in that
static graph, and holds a link that ends exactly then, is maximal in the stream.
"""

from typing import Any

import numpy as np

from ..jit import step
from ..machine import as_int
from ..state import Bits, Graph, Neighbourhood, Search
from .bitsets import (
    ADJACENT,
    BARRED,
    ENDING,
    LACKS_ENDING,
    LACKS_PARTNER,
    PARTNERS,
    PRESENT,
    SPENT,
    STACK,
    WARY,
    ZERO,
    bit,
    holds,
    put,
)
from .cursor import HALT, SKIP, VISIT, enter
from .narrow import narrow_search
from .neighbourhood import is_forbidden
from .wide import wide_search

ARRIVAL = -1  # the root of an event that adds a vertex
FALLING = 2**63 - 1  # flipping these bits makes the bytes of later times the lower ones
FEW_EVENTS = 40  # up to this many are sorted by insertion


@step
def suits_sweep(state: Any, frame: Any) -> bool:
    """Whether a frame has enough members, and edges enough to fill a square matrix."""
    vertices = frame.last - frame.first
    dense = vertices <= state.square_to or vertices * ((vertices + 63) >> 6) <= frame.edges
    return not state.published and vertices >= state.sweep_from and dense


@step
def flip(rows: np.ndarray, a: int, b: int, side: int, words: int) -> None:
    """Change whether two vertices are ADJACENT, or BARRED from being in one clique."""
    rows[(2 * a + side) * words + (b >> 6)] ^= bit(b)
    rows[(2 * b + side) * words + (a >> 6)] ^= bit(a)


@step
def bar(bits: Bits, a: int, b: int, words: int) -> None:
    """Bar two vertices from each other if they are free, or free them if they are barred."""
    flip(bits.rows, a, b, BARRED, words)
    for vertex in (a, b):
        barred, word = ZERO, WARY * words + (vertex >> 6)
        for w in range(words):
            barred |= bits.rows[(2 * vertex + BARRED) * words + w]
        bits.sets[word] = bits.sets[word] & ~bit(vertex) | (bit(vertex) if barred else ZERO)


@step
def load_matrix(
    graph: Graph, near: Neighbourhood, bits: Bits, state: Any, frame: Any, words: int
) -> int:
    """Enter the edges that outlast one of their vertices; list the vertices and the other edges
    as events. Returns the number of events."""
    vertices, sets, events = frame.last - frame.first, bits.sets, bits.events
    for i in range(2 * vertices * words):
        bits.rows[i] = ZERO
    for i in range(STACK * words):
        sets[i] = ZERO
    count, first = vertices, frame.first
    for a in range(vertices):
        member = near.members[first + a]
        candidate = near.candidates[member.candidate]
        bits.code[a] = graph.code[candidate.node]
        sets[PARTNERS * words + (a >> 6)] |= bit(a) if member.partner else ZERO
        sets[SPENT * words + (a >> 6)] |= bit(a) if member.spent else ZERO
        bits.rows[2 * a * words + (a >> 6)] |= bit(a)
        event, end = events[a], member.end
        event.end, event.root, event.other, event.forbidden = end, ARRIVAL, a, False
        for at in range(as_int(candidate.first), as_int(candidate.last)):
            edge = near.edges[at]
            other = near.candidates[edge.other].member
            b = as_int(other) - first
            if b < 0:
                continue
            forbidden = is_forbidden(graph, state, as_int(edge.own))
            if edge.end >= min(end, near.members[other].end):
                flip(bits.rows, a, b, ADJACENT, words)
                if forbidden:
                    bar(bits, a, b, words)
            else:
                event = events[count]
                event.end, event.root, event.other, event.forbidden = edge.end, a, b, forbidden
                count += 1
    return count


@step
def sort_events(bits: Bits, count: int) -> int:
    """Sort the events by falling end, keeping the order of ties. Returns where they now begin."""
    events, buckets = bits.events, bits.buckets
    if count <= FEW_EVENTS:
        for i in range(count):
            at = count + i
            while at > count and events[at - 1].end < events[i].end:
                events[at] = events[at - 1]
                at -= 1
            events[at] = events[i]
        return count
    varying, source = 0, 0
    for i in range(count):
        varying |= events[i].end ^ events[0].end
    for shift in range(0, 64, 8):
        if varying >> shift & 255:
            for digit in range(256):
                buckets[digit] = 0
            for i in range(source, source + count):
                buckets[(events[i].end ^ FALLING) >> shift & 255] += 1
            at = count - source
            for digit in range(256):
                buckets[digit], at = at, at + as_int(buckets[digit])
            for i in range(source, source + count):
                digit = (events[i].end ^ FALLING) >> shift & 255
                events[buckets[digit]] = events[i]
                buckets[digit] += 1
            source = count - source
    return source


@step
def add_events(bits: Bits, first: int, last: int, words: int) -> int:
    """Add all that ends with the event `first`; the edges of later roots are barred for now.

    Returns the first event that ends earlier.
    """
    at = first
    while at < last and bits.events[at].end == bits.events[first].end:
        root, other = as_int(bits.events[at].root), as_int(bits.events[at].other)
        if root == ARRIVAL:
            put(bits.sets, PRESENT, other, words)
        else:
            flip(bits.rows, root, other, ADJACENT, words)
            if bits.events[at].forbidden or root != bits.events[first].root:
                bar(bits, root, other, words)
        at += 1
    return at


@step
def open_root(bits: Bits, first: int, last: int, barred: bool, words: int) -> int:
    """Collect in ENDING the vertices of the events that share the root of the event `first`, and
    allow their edges: each clique is so found under the last root that it has an event of."""
    sets, at, root = bits.sets, first, as_int(bits.events[first].root)
    for w in range(words):
        sets[ENDING * words + w] = ZERO
    while at < last and bits.events[at].root == root:
        other = as_int(bits.events[at].other)
        if not bits.events[at].forbidden:
            put(sets, ENDING, other, words)
            if barred:
                bar(bits, root, other, words)
        at += 1
    return at


@step
def set_up_root(bits: Bits, search: Search, frame: Any, root: int, words: int) -> bool:
    """Set up level 0 with the frame's clique and the root. Returns whether it needs a search."""
    sets, call = bits.sets, bits.levels[0]
    call.clique_size = frame.clique_size
    call.lacking = LACKS_ENDING | (LACKS_PARTNER if frame.lacking else 0)
    if root != ARRIVAL:
        if holds(sets, SPENT, root, words):
            return False
        if holds(sets, PARTNERS, root, words):
            call.lacking = LACKS_ENDING
        search.clique[frame.clique_size] = bits.code[root]
        call.clique_size += 1
    for w in range(words):
        common = sets[PRESENT * words + w]
        free = common & ~sets[SPENT * words + w]
        if root != ARRIVAL:
            common &= bits.rows[2 * root * words + w] ^ (bit(root) if w == root >> 6 else ZERO)
            free &= common & ~bits.rows[(2 * root + 1) * words + w]
        sets[STACK * words + w], sets[(STACK + 1) * words + w] = free, common & ~free
    return True


@step
def sweep(
    graph: Graph, near: Neighbourhood, bits: Bits, search: Search, frame: Any, depth: int
) -> int:
    """Report the maximal cliques that add one member or more to the frame's clique."""
    words = (frame.last - frame.first + 63) >> 6
    count = load_matrix(graph, near, bits, search.state, frame, words)
    first = sort_events(bits, count)
    search.state.work += 3 * frame.edges + 20 * count
    search.widths[depth] = count
    at = added = first
    while at < first + count:
        barred = at < added
        if not barred:
            added = add_events(bits, at, first + count, words)
        event, child = bits.events[at], at - first
        at = open_root(bits, at, added, barred, words)
        if not set_up_root(bits, search, frame, as_int(event.root), words):
            continue
        verdict = enter(search, depth, child)
        if verdict not in (HALT, SKIP):
            end = event.end + graph.trim
            # Inlined with a constant, the second word costs nothing where it is not needed.
            if words == 1:
                verdict = narrow_search(bits, search, depth, end, verdict, 1)
            elif words == 2:
                verdict = narrow_search(bits, search, depth, end, verdict, 2)
            else:
                verdict = wide_search(bits, search, depth, end, verdict, words)
        if verdict == HALT:
            return HALT
    return VISIT
