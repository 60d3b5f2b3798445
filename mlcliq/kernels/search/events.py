"""Filling the sweep's matrix, and sorting its events.

An *event* here is a vertex or an edge that the sweep adds to the matrix when it comes to its end.
"""

from typing import Any

import numpy as np

from ..jit import shared_step, step
from ..machine import as_int, distance, trailing_zeros
from ..state import Bits, Matrix
from .bitsets import EXCLUDED, HAS_FORBIDDEN, PARTNERS, STACK, ZERO, bit, put, put_edge, word_index

ARRIVAL = -1  # the `root` of an event that adds a vertex, and not an edge
BYTE = np.uint64(255)
FEW_EVENTS = 40  # up to this many events are sorted by insertion


@step
def clear_matrix(bits: Bits, vertices: int, words: int) -> None:
    matrix = bits.matrix
    for i in range(STACK * words):
        matrix.sets[i] = ZERO
    for i in range(vertices * words):
        matrix.adjacent[i] = matrix.barred[i] = bits.ending[i] = ZERO
    for a in range(vertices):
        put(matrix.adjacent, a, a, words)


@step
def add_member(bits: Bits, a: int, code: int, member: Any, words: int) -> None:
    """Make `member` the vertex `a`, and make `events[a]` the event that adds this vertex."""
    matrix, event = bits.matrix, bits.events[a]
    matrix.code[a] = code
    matrix.sets[word_index(PARTNERS, a, words)] |= bit(a) if member.partner else ZERO
    matrix.sets[word_index(EXCLUDED, a, words)] |= bit(a) if member.excluded else ZERO
    event.end, event.root, event.other = member.end, ARRIVAL, a


@step
def forbid(matrix: Matrix, a: int, b: int, words: int) -> None:
    put_edge(matrix.barred, a, b, words)
    put(matrix.sets, HAS_FORBIDDEN, a, words)
    put(matrix.sets, HAS_FORBIDDEN, b, words)


@step
def add_edge(bits: Bits, count: int, a: int, b: int, end: int, now: int, words: int) -> int:
    """Add an edge to the sweep, and return the new number of events.

    An edge that lasts as long as one of its vertices goes into the matrix at once. Any other edge
    becomes `events[count]`, unless it has ended before `now`.
    """
    adjacent, events = bits.matrix.adjacent, bits.events
    outlasts = end >= min(events[a].end, events[b].end)
    adjacent[word_index(a, b, words)] |= bit(b) if outlasts else ZERO
    adjacent[word_index(b, a, words)] |= bit(a) if outlasts else ZERO
    event = events[count]
    event.end, event.root, event.other = end, min(a, b), max(a, b)
    return count + (1 if (end >= now) & (not outlasts) else 0)


@step
def sort_events(bits: Bits, count: int) -> int:
    """Sort the events by decreasing end. Return the index at which the sorted events begin."""
    events = bits.events
    if count > FEW_EVENTS:
        return sort_by_bytes(events, bits.buckets, count)
    for i in range(count):
        at = count + i
        while at > count and events[at - 1].end < events[i].end:
            events[at] = events[at - 1]
            at -= 1
        events[at] = events[i]
    return count


@step
def digit_of(end: int, latest: int, shift: np.uint64) -> int:
    return as_int(distance(end, latest) >> shift & BYTE)


@shared_step
def sort_by_bytes(events: Any, buckets: Any, count: int) -> int:
    """Radix-sort the events by how far each end is before the latest. Return their first index."""
    latest, varying, source = events[0].end, ZERO, 0
    for i in range(count):
        latest = max(latest, events[i].end)
    for i in range(count):
        varying |= distance(events[i].end, latest)
    while varying:
        shift = np.uint64(trailing_zeros(varying))
        varying &= ~(BYTE << shift)
        for digit in range(256):
            buckets[digit] = 0
        for i in range(source, source + count):
            buckets[digit_of(events[i].end, latest, shift)] += 1
        at = count - source
        for digit in range(256):
            buckets[digit], at = at, at + as_int(buckets[digit])
        for i in range(source, source + count):
            digit = digit_of(events[i].end, latest, shift)
            events[buckets[digit]] = events[i]
            buckets[digit] += 1
        source = count - source
    return source
