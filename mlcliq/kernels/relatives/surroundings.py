"""An owner's surroundings: the nodes within two hops that can be in a plex with it, as bit
matrices.

In a k-plex of q nodes or more, two linked nodes have at least q - 2k common neighbours, and two
unlinked nodes at least q - 2k + 2. A *vertex* is a node of the surroundings. It is *open* if it has
enough common neighbours with the owner without using a barred link (see `plex_owners.py`), and so
may be in a plex that this owner finds. The other vertices serve only to test whether such a plex is
maximal.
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
from .plex_owners import NO_NODE, Turns, is_barred, turn_of

ROOT = record(
    k="i8",
    min_size="i8",
    closed="i8",  # 1 if a link is alive at its end time, or else 0
    peeled_from="i8",  # more vertices than this are peeled before they get a matrix
    # If the rows of R and P have more words than this, degrees are recounted only when an eighth
    # of those vertices has been dropped.
    wide_from="i8",
    listed_from="i8",  # a node's list is read if it has up to this many links per pair to look up
    now="i8",
    owner="i8",
    turn="i8",  # the owner's turn
    horizon="i8",  # no plex with the owner lasts beyond this
    steady="i8",  # no link of an open vertex ends before this
    needed="i8",  # a reported plex must last beyond this; NEVER if duration is not bounded
    vertices="i8",
    open="i8",  # how many of the vertices are open
    words="i8",  # the words in a set of vertices
    open_words="i8",  # the words in a set of open vertices
    has_barred="?",  # whether two open vertices have a barred link
    is_partial="?",  # whether the last call of `neighbours` may have left links out
    serial="i8",  # tells this numbering of the vertices from earlier ones
    slot_mask="i8",  # the number of slots in the cache of rows in `Later`, minus one
    word_room="i8",  # the words that the arrays of bits have room for, or need if `room_needed`
    room_needed="?",  # whether the search has stopped because it needs more room
)

VERTEX = record(node="i4", score="i4", open_score="i4", degree="i4")
"""`score` counts the vertex's common neighbours with the owner or, in `peel`, its neighbours.
`open_score` is the same count without barred links. `degree` counts its live links to all nodes of
the stream, not only to vertices."""

# The matrices in `Surroundings.rows`: the barred links, the links just before the current instant,
# and the links at that instant. The stages of the calls (see `plex_calls.py`) come after ADJACENT.
BARRED, BEFORE, ADJACENT = range(3)


class Surroundings(NamedTuple):
    root: Any  # ROOT
    turns: Turns
    vertex: np.ndarray  # each node's vertex plus one, or 0; all zero between owners
    vertices: np.ndarray  # VERTEX: the owner, the other open vertices, and the rest
    set_aside: np.ndarray  # VERTEX, scratch
    friends: np.ndarray  # the ranks of the nodes to which the owner has a link that is not barred
    met: np.ndarray  # LINK: the output of `neighbours`
    rows: np.ndarray  # in BEFORE and ADJACENT, a vertex is in its own row
    until: np.ndarray  # for each row of a stage, a time before which none of its links ends


@step
def matrix(root: Any, which: int) -> int:
    """Return the offset of a matrix in `Surroundings.rows`."""
    return which * root.vertices * root.words


@step
def neighbours(near: Surroundings, node: int, since: int, until: int, known: int) -> int:
    """Write to `near.met` a node's links that start by `until` and end after `since`, and return
    their number.

    If `known` is not 0, only the links to the first `known` vertices are needed, which avoids
    reading all of a hub's list.
    """
    link_index, count = near.turns.link_index, 0
    first, most = link_index.offsets[node], LOOK_UP * known if known else FOREVER
    at = last_started(link_index, node, until)
    while at >= first and count <= most:  # like `lasting`, but with no branch to mispredict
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
    """Drop the vertices with low scores, and renumber the rest. Return whether the owner and at
    least `min_size` vertices in all are open.

    A vertex is open if its `open_score` is at least `least`. Any other vertex is kept, after the
    open vertices, if its `score` is above `least`, which it needs to join a plex of `min_size`
    nodes.
    """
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
    """Whether an earlier owner could join every plex of the current owner, whose `degree` links are
    in `near.met`."""
    root, turns, is_barred_from = near.root, near.turns, False
    own = turns.nodes[root.owner]
    if own.cover == NO_NODE or own.covered_until < root.horizon:
        return False
    for i in range(degree):
        link = near.met[i]
        if is_barred(turns, root, root.owner, link.node, link.start):
            is_barred_from |= link.node == own.cover
        elif turn_of(turns, link.node, root.now).cover != own.cover:
            return False
    return is_barred_from


@step
def score_neighbours(near: Surroundings, state: Any, friend: int, known: int, degree: int) -> bool:
    """Add 1 to the score of each neighbour of `friend`, which is a neighbour of the owner.

    If `known` is 0, the nodes that are not yet vertices are added. Return whether `friend` has no
    neighbours besides the owner and the owner's `degree` neighbours.
    """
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
    """Collect and number the owner's vertices. Return whether a plex may be among them."""
    root, owner, turns = near.root, near.root.owner, near.turns
    degree, friends, until = neighbours_now(near, state, owner, 0), 0, FOREVER
    if degree < root.min_size - root.k or is_covered(near, degree):
        return False
    add_vertex(near, owner, 0, root.min_size)
    for i in range(degree):  # a neighbour needs two common neighbours fewer than other nodes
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
            covered = turn_of(turns, friend, root.now)
            covered.cover, covered.covered_until = owner, until
    return keep_vertices(near, needed)


@step
def peel(near: Surroundings, state: Any) -> bool:
    """Drop the vertices with too few open neighbours, in rounds, until a round drops few. Return
    whether a plex may be left.

    The same vertices could be found in the matrix, but its size is the square of their number.
    """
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
    """Fill the matrices ADJACENT, BEFORE and BARRED with the links of the open vertices."""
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
    """Clear the vertices, for the next owner."""
    for i in range(near.root.vertices):
        near.vertex[near.vertices[i].node] = 0
    near.root.vertices = 0
