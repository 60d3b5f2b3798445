"""The nodes within two steps of an owner that can be in a plex with it, as bit matrices.

In a k-plex of q nodes or more, two that are linked have q - 2k common neighbours, and two that are
not have q - 2k + 2. A vertex is *open* if it has enough of them without a barred link, and so may
be in a plex that this owner finds. The others only tell whether such a plex is maximal.
"""

from typing import Any, NamedTuple

import numpy as np

from ..cliques.members import sort_by_insertion
from ..jit import shared_step, step
from ..machine import as_int
from ..search.bitsets import put
from ..state import record
from .degrees import step_at
from .link_index import FOREVER, LOOK_UP, last_started, next_link, rank
from .plex_owners import NO_NODE, Turns, about, is_barred

ROOT = record(
    k="i8",
    min_size="i8",
    closed="i8",  # 1 if a link holds the instant at which it ends, or else 0
    peeled_from="i8",  # vertices; so many are thinned out before they get a matrix
    wide_from="i8",  # words in all rows; with more, degrees are counted when an eighth has gone
    listed_from="i8",  # a list is read if it is up to so many times as long as the pairs to look up
    now="i8",
    owner="i8",
    turn="i8",  # the owner's
    horizon="i8",  # no plex with the owner lasts beyond this
    steady="i8",  # no link of an open vertex ends before this
    needed="i8",  # a plex that is reported must last beyond this, if it is not before `now`
    vertices="i8",
    open="i8",  # how many of them are
    words="i8",  # of a set of vertices,
    open_words="i8",  # and of a set of open ones
    has_barred="?",  # whether two open vertices have a barred link
    is_partial="?",  # whether `neighbours` has left some out
    serial="i8",  # tells this numbering of the vertices from earlier ones
    slot_mask="i8",  # the number of later rows that are remembered, less one
    word_room="i8",
    cramped="?",  # whether the search has stopped because it needs that much room
)

VERTEX = record(node="i4", score="i4", open_score="i4", degree="i4")
"""The scores are its common neighbours with the owner, or its neighbours; the second leaves out
barred links. `degree` is that in the whole stream."""

# The matrices in `Surroundings.rows`. The stages of the calls follow ADJACENT.
BARRED, BEFORE, ADJACENT = range(3)


class Surroundings(NamedTuple):
    root: Any  # ROOT
    turns: Turns
    vertex: np.ndarray  # of each node, plus one; zero between owners
    vertices: np.ndarray  # VERTEX: the owner, the other open ones, and the rest
    set_aside: np.ndarray  # VERTEX, scratch
    friends: np.ndarray  # the ranks of the owner's neighbours that are not barred
    met: np.ndarray  # LINK: those that `neighbours` lists
    rows: np.ndarray  # in BEFORE and ADJACENT, each row has its own vertex too
    until: np.ndarray  # for each row of a stage: none of its links ends before this


@step
def matrix(root: Any, which: int) -> int:
    """Where a matrix begins in `rows`."""
    return which * root.vertices * root.words


@step
def neighbours(near: Surroundings, node: int, since: int, until: int, known: int) -> int:
    """List in `met` a node's links that end after `since` and start by `until`. Returns how many.
    Unless `known` is 0, those to the first so many vertices will do: that spares a hub's list."""
    link_index, count = near.turns.link_index, 0
    first, most = link_index.offsets[node], LOOK_UP * known if known else FOREVER
    at = last_started(link_index, node, until)
    while at >= first and count <= most:  # as `lasting` would, with no jump to mispredict
        link = near.met[count] = link_index.lists[at]
        lasts = link.end > since
        at, count = at - (1 if lasts else as_int(link.longer)), count + as_int(lasts)
    near.root.is_partial = at >= first
    if at < first:
        return count
    count = 0
    for i in range(known):
        link = near.met[count]
        link.node = other = near.vertices[i].node
        link.start, link.end = next_link(link_index, node, other, since)
        count += 1 if link.start <= until else 0
    return count


@step
def neighbours_now(near: Surroundings, state: Any, node: int, known: int) -> int:
    count = neighbours(near, node, near.root.now - near.root.closed, near.root.now, known)
    state.work += 40 + 5 * count
    return count


@step
def add_vertex(near: Surroundings, node: int, score: int, open_score: int) -> None:
    vertex = near.vertices[near.root.vertices]
    vertex.node, vertex.score, vertex.open_score = node, score, open_score
    near.vertex[node] = near.root.vertices = near.root.vertices + 1


@shared_step
def keep_vertices(near: Surroundings, least: int) -> bool:
    """Keep open the vertices with such an `open_score`. Keep the others after them if their `score`
    is higher, as it must be to join a plex of full size. Returns whether enough are open."""
    root, kept, others = near.root, 0, 0
    is_hopeful = near.vertices[0].open_score >= least
    for i in range(root.vertices):
        vertex = near.vertices[i]
        near.vertex[vertex.node] = 0
        if vertex.open_score >= least:
            near.vertices[kept], kept = vertex, kept + 1
        elif vertex.score > least:
            near.set_aside[others], others = vertex, others + 1
    for i in range(others):
        near.vertices[kept + i] = near.set_aside[i]
    root.open, root.vertices, root.serial = kept, kept + others, root.serial + 1
    root.open_words, root.words = (kept + 63) >> 6, (kept + others + 63) >> 6
    for i in range(root.vertices):
        near.vertex[near.vertices[i].node] = i + 1
    return bool(is_hopeful and kept >= root.min_size)


@step
def is_covered(near: Surroundings, degree: int) -> bool:
    """Whether an earlier owner could join every plex of this one, whose links are in `met`."""
    root, turns, is_barred_from = near.root, near.turns, False
    own = turns.nodes[root.owner]
    if own.cover == NO_NODE or own.covered_until < root.horizon:
        return False
    for i in range(degree):
        link = near.met[i]
        if is_barred(turns, root, root.owner, link.node, link.start):
            is_barred_from |= link.node == own.cover
        elif about(turns, link.node, root.now).cover != own.cover:
            return False
    return is_barred_from


@step
def score_neighbours(near: Surroundings, state: Any, friend: int, known: int, degree: int) -> bool:
    """Count a friend as a common neighbour of each of its own. Unless `known` says otherwise, new
    ones become vertices. Returns whether it has none beyond the owner and its `degree` ones."""
    count, is_enclosed = neighbours_now(near, state, friend, known), True
    for i in range(count):
        link = near.met[i]
        if not near.vertex[link.node] and not known:
            add_vertex(near, as_int(link.node), 0, 0)
        number = as_int(near.vertex[link.node]) - 1
        is_enclosed &= 0 <= number <= degree
        if number >= 0:
            near.vertices[number].score += 1
            barred = is_barred(near.turns, near.root, friend, link.node, link.start)
            near.vertices[number].open_score += 0 if barred else 1
    return is_enclosed and not near.root.is_partial


@step
def gather(near: Surroundings, state: Any) -> bool:
    """Number the vertices. Returns whether a plex may be among them."""
    root, owner, turns = near.root, near.root.owner, near.turns
    degree, friends, until = neighbours_now(near, state, owner, 0), 0, FOREVER
    if degree < root.min_size - root.k or is_covered(near, degree):
        return False
    add_vertex(near, owner, 0, root.min_size)
    for i in range(degree):  # a neighbour needs two common neighbours fewer than the others
        link = near.met[i]
        barred = is_barred(turns, root, owner, link.node, link.start)
        add_vertex(near, as_int(link.node), 2, -degree if barred else 2)
        near.friends[friends], until = rank(turns.link_index, link.node), min(until, link.end)
        friends += 0 if barred else 1
    if friends < root.min_size - root.k:
        return False

    sort_by_insertion(near.friends, 0, friends)
    needed = root.min_size - 2 * root.k + 2
    for i in range(friends):
        known = root.vertices if friends - i < needed else 0  # a further node could not catch up
        friend = near.friends[i] & 0xFFFFFFFF
        if score_neighbours(near, state, friend, known, degree):
            covered = about(turns, friend, root.now)
            covered.cover, covered.covered_until = owner, until
    return keep_vertices(near, needed)


@step
def peel(near: Surroundings, state: Any) -> bool:
    """Drop the vertices with too few open neighbours, until few go. The matrix would find them too,
    but its size is the square of their number."""
    root, before = near.root, FOREVER
    while root.vertices > root.peeled_from and root.vertices < before - before // 4:
        before = root.vertices
        for i in range(before):
            near.vertices[i].score = near.vertices[i].open_score = 0
        for i in range(root.open):
            node = as_int(near.vertices[i].node)
            for j in range(neighbours_now(near, state, node, before)):
                link = near.met[j]
                number = as_int(near.vertex[link.node])
                if number:
                    barred = is_barred(near.turns, root, node, link.node, link.start)
                    near.vertices[number - 1].score += 1
                    near.vertices[number - 1].open_score += 0 if barred or number > root.open else 1
        if not keep_vertices(near, root.min_size - root.k):
            return False
    return True


@shared_step
def fill_matrices(near: Surroundings, state: Any) -> None:
    """Enter the links of the open vertices: those now, those just before, and the barred ones."""
    root, rows, words = near.root, near.rows, near.root.words
    barred, before, adjacent = 0, root.vertices * BEFORE, root.vertices * ADJACENT
    for i in range(matrix(root, ADJACENT + 1)):
        rows[i] = 0
    root.steady, root.has_barred = FOREVER, False
    for a in range(root.vertices):
        put(rows, adjacent + a, a, words)
        degrees = near.turns.degrees
        at = step_at(degrees, near.vertices[a].node, root.now)
        near.vertices[a].degree = degrees.steps[at].degree
    for a in range(root.open):
        node = as_int(near.vertices[a].node)
        count = neighbours(near, node, root.now - 1, root.now, root.vertices)
        put(rows, before + a, a, words)
        until = FOREVER
        state.work += 40 + 6 * count + 3 * words
        for i in range(count):
            link = near.met[i]
            b = as_int(near.vertex[link.node]) - 1
            if b < 0:
                continue
            if link.start < root.now:
                put(rows, before + a, b, words)
            if link.end > root.now - root.closed:
                put(rows, adjacent + a, b, words)
                put(rows, adjacent + b, a, words)
                until = min(until, link.end)
                if b < root.open and is_barred(near.turns, root, node, link.node, link.start):
                    put(rows, barred + a, b, words)
                    root.has_barred = True
        near.until[adjacent + a], root.steady = until, min(root.steady, until)


@step
def forget(near: Surroundings) -> None:
    for i in range(near.root.vertices):
        near.vertex[near.vertices[i].node] = 0
    near.root.vertices = 0
