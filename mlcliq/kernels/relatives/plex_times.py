"""The links among an owner's vertices at later times, and how long a set of vertices stays a plex.

For a set of few vertices, each pair is looked up. For a set of many, a vertex's whole row is read
from its list and cached, since the calls of one owner ask for the same few times again and again.
"""

from typing import Any, NamedTuple

import numpy as np

from ..cliques.members import sort_by_insertion
from ..jit import shared_step, step
from ..machine import as_int, popcount, scramble, trailing_zeros
from ..search.bitsets import ONE, ZERO, bit, put
from ..state import record
from .link_index import FOREVER, linked, next_link
from .surroundings import Surroundings, neighbours

REMEMBERED = record(serial="i8", vertex="i8", time="i8", until="i8")
"""Identifies a cached row: that of `vertex` just after `time`. None of its links ends before
`until`."""


class Later(NamedTuple):
    """The cache of rows at later times, and scratch arrays for testing one set of vertices."""

    remembered: np.ndarray  # REMEMBERED
    rows: np.ndarray  # the cached row of each slot of `remembered` that is in use
    group: np.ndarray  # scratch: the *group*, a set of vertices as bits
    listed: np.ndarray  # scratch: the group's vertices as a list
    safe: np.ndarray  # scratch: until when each is known to lack fewer than k of the others
    gaps: np.ndarray  # scratch: when one vertex's link to each of the others ends


@shared_step
def read_row(
    near: Surroundings, later: Later, state: Any, slot: int, vertex: int, time: int
) -> None:
    """Read a vertex's row just after `time` from its list into a slot of the cache."""
    root, entry, until = near.root, later.remembered[slot], FOREVER
    for w in range(root.words):
        later.rows[slot * root.words + w] = 0
    put(later.rows, slot, vertex, root.words)
    count = neighbours(near, as_int(near.vertices[vertex].node), time, time, root.vertices)
    for i in range(count):
        number = as_int(near.vertex[near.met[i].node])
        if number:
            put(later.rows, slot, number - 1, root.words)
            until = min(until, near.met[i].end)
    entry.serial, entry.vertex, entry.time, entry.until = root.serial, vertex, time, until
    state.work += 40 + 5 * count


@step
def row_after(near: Surroundings, later: Later, state: Any, vertex: int, time: int) -> int:
    """Return the cache slot that holds a vertex's row just after `time`, filling it if needed."""
    slot = (scramble(time) + vertex) & near.root.slot_mask
    entry = later.remembered[slot]
    if (entry.serial != near.root.serial) | (entry.vertex != vertex) | (entry.time != time):
        read_row(near, later, state, slot, vertex, time)
    return slot


@step
def is_looked_up(near: Surroundings, vertex: int, pairs: int) -> bool:
    """Whether looking up `pairs` pairs is quicker than reading the vertex's list."""
    return bool(near.root.listed_from * pairs < near.vertices[vertex].degree)


@shared_step
def safe_by_pairs(
    near: Surroundings, later: Later, state: Any, vertex: int, size: int, time: int
) -> int:
    """Do what `safe_until` does, by looking up each pair."""
    node, count = near.vertices[vertex].node, 0
    for i in range(size):
        if later.listed[i] != vertex:
            other = near.vertices[later.listed[i]].node
            start, end = next_link(near.turns.link_index, node, other, time)
            later.gaps[count], count = end if start <= time else time, count + 1
    state.work += 12 * size
    sort_by_insertion(later.gaps, 0, count)
    return later.gaps[near.root.k - 1]


@step
def safe_until(
    near: Surroundings, later: Later, state: Any, vertex: int, size: int, time: int
) -> int:
    """Return a time until which a vertex, from `time` on, lacks links to fewer than k of the group.
    This is `time` itself only if the vertex lacks k links just after `time`."""
    if is_looked_up(near, vertex, size):
        return safe_by_pairs(near, later, state, vertex, size, time)
    slot, words, held = row_after(near, later, state, vertex, time), near.root.words, 0
    for w in range(words):
        held += popcount(later.group[w] & later.rows[slot * words + w])
    state.work += 6
    return later.remembered[slot].until if size - held < near.root.k else time


@step
def list_group(near: Surroundings, later: Later, first: int) -> int:
    """Write the group's vertices to `later.listed`, beginning with `first`. Return their number."""
    size, later.listed[0] = 1, first
    for w in range(near.root.words):
        word = later.group[w] & ~(bit(first) if w == first >> 6 else ZERO)
        while word:
            later.listed[size] = 64 * w + trailing_zeros(word)
            word, size = word & (word - ONE), size + 1
    return size


@step
def first_failure(near: Surroundings, later: Later, state: Any, size: int, end: int) -> int:
    """Return when the listed group stops being a plex, or `end` if that is earlier.

    Each vertex is checked only when its `safe` time has come, so the search does not go beyond the
    first failure.
    """
    time = end
    for i in range(size):
        time = min(time, later.safe[i])
    while time < end:
        soonest = end
        for i in range(size):
            if later.safe[i] == time:
                later.safe[i] = safe_until(near, later, state, later.listed[i], size, time)
                if later.safe[i] == time:
                    return time
            soonest = min(soonest, later.safe[i])
        state.work += size
        time = soonest
    return end


@step
def group_end(near: Surroundings, later: Later, state: Any, stage: int) -> int:
    """Return when the group, which is a plex in the graph of `stage`, stops being a plex."""
    size = list_group(near, later, 0)
    for i in range(size):
        later.safe[i] = near.until[stage * near.root.vertices + later.listed[i]]
    return first_failure(near, later, state, size, near.root.horizon)


@step
def can_join(near: Surroundings, later: Later, state: Any, joiner: int, end: int) -> bool:
    """Whether the group, which is a plex from the current instant until `end`, is still a plex
    throughout with `joiner` added.

    Only `joiner`, and the vertices that it lacks a link to at some time, need checking.
    """
    later.group[joiner >> 6] |= bit(joiner)
    size, node, now = list_group(near, later, joiner), near.vertices[joiner].node, near.root.now
    lacked = 0
    for i in range(1, size):
        is_linked = linked(
            near.turns.link_index, node, near.vertices[later.listed[i]].node, now, end
        )
        later.safe[i], lacked = end if is_linked else now, lacked + (not is_linked)
    later.safe[0] = end if lacked < near.root.k else now
    state.work += 10 * size
    return first_failure(near, later, state, size, end) == end


@shared_step
def look_up_row(near: Surroundings, later: Later, vertex: int, time: int, row: int) -> None:
    """Do what `load_row` does, by looking up each pair."""
    words, node, until = near.root.words, near.vertices[vertex].node, FOREVER
    for w in range(words):
        word = kept = later.group[w]
        while word:
            position, word = trailing_zeros(word), word & (word - ONE)
            other = near.vertices[64 * w + position].node
            start, end = next_link(near.turns.link_index, node, other, time)
            kept ^= np.uint64(start > time) << np.uint64(position)
            until = min(until, end if start <= time else until)
        near.rows[row * words + w] = kept
    put(near.rows, row, vertex, words)
    near.until[row] = until


@step
def load_row(
    near: Surroundings, later: Later, state: Any, vertex: int, size: int, time: int, row: int
) -> None:
    """Write a vertex's links just after `time` into a row of the matrices. The row gets all its
    links to the group, which has `size` vertices, and may get other links too."""
    if is_looked_up(near, vertex, size):
        look_up_row(near, later, vertex, time, row)
        state.work += 12 * size
        return
    slot, words = row_after(near, later, state, vertex, time), near.root.words
    near.until[row], near.rows[row * words] = later.remembered[slot].until, later.rows[slot * words]
    for w in range(1, words):
        near.rows[row * words + w] = later.rows[slot * words + w]
    state.work += 5
