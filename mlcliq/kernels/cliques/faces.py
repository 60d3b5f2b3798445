"""Joining k-cliques into communities through their faces, as the LSCPM algorithm does.

A *face* of a k-clique is a set of k - 1 of its nodes. For each face, a hash table keeps the
community of its k-cliques and the latest of their ends. A face's hash is the sum of a random salt
for each node, so nothing is sorted.
"""

from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..graph.blocks import NEVER
from ..jit import kernel, step
from ..machine import as_int, prefetch
from ..state import record
from .communities import Spans, add_span, find_root

NODE = record(salt="i8", mark="i8")
"""`mark` is the number of the latest run of cliques that held the node. `run_end` defines a run."""

# The layout of a row of the hash table, in 32-bit items. The first two hold the latest end.
COMMUNITY = 2  # the community plus one, or 0 in a free row
MEMBERS = 3  # the face's nodes begin here
_AHEAD = 6  # rows are prefetched this many cliques ahead


class Faces(NamedTuple):
    """The hash table of faces."""

    rows: np.ndarray  # int32
    until: np.ndarray  # the same memory as int64
    width: int  # of a row; even
    mask: int  # the number of rows minus one
    most: int  # the most rows that may be filled
    nodes: np.ndarray  # NODE


COUNTS = record(runs="i8", communities="i8", filled="i8", spans="i8")
"""How many runs of cliques, numbers in `parent`, filled rows and spans there are so far."""


class Joined(NamedTuple):
    counts: Any  # COUNTS
    parent: np.ndarray
    spans: Spans
    found: np.ndarray  # scratch: the rows of one clique's faces


@step
def hash_of(faces: Faces, members: np.ndarray, first: int, count: int) -> int:
    total = 0
    for i in range(first, first + count):
        total += faces.nodes[members[i]].salt
    return total


@step
def prefetch_faces(faces: Faces, members: np.ndarray, first: int, k: int) -> None:
    """Prefetch the rows of the faces that hold the last member of the clique at `first`."""
    hashed = hash_of(faces, members, first, k)
    for i in range(first, first + k - 1):
        prefetch(faces.rows, ((hashed - faces.nodes[members[i]].salt) & faces.mask) * faces.width)


@step
def find_row(
    faces: Faces,
    joined: Joined,
    members: np.ndarray,
    first: int,
    k: int,
    hashed: int,
    left_out: int,
) -> int:
    """Return the offset of a face's row, adding the row if it is new. A new row is in no community.

    The face is the clique at `first` without its member number `left_out`. The clique's nodes must
    be marked, and `hashed` is the hash of the whole clique.
    """
    without, run = members[first + left_out], joined.counts.runs
    slot = (hashed - faces.nodes[without].salt) & faces.mask
    while faces.rows[slot * faces.width + COMMUNITY]:
        is_same = True
        for i in range(k - 1):
            node = faces.rows[slot * faces.width + MEMBERS + i]
            is_same &= (faces.nodes[node].mark == run) & (node != without)
        if is_same:
            return slot * faces.width
        slot = (slot + 1) & faces.mask
    row = slot * faces.width
    for i in range(k - 1):
        faces.rows[row + MEMBERS + i] = members[first + i + (i >= left_out)]
    faces.rows[row + COMMUNITY], faces.until[row >> 1] = 1, NEVER
    joined.counts.filled += 1
    return row


@step
def join_face(faces: Faces, parent: np.ndarray, row: int, start: int, root: int) -> int:
    """If a face lasts beyond `start`, join its community with `root`, which is -1 for no community
    yet. Return the resulting root."""
    other = as_int(faces.rows[row + COMMUNITY]) - 1
    if (faces.until[row >> 1] > start) & (other != root):
        other = find_root(parent, other)
        root = other if root < 0 else root
        parent[root] = parent[other] = min(root, other)
        return min(root, other)
    return root


@step
def prolong(faces: Faces, row: int, root: int, end: int) -> None:
    faces.rows[row + COMMUNITY] = root + 1
    faces.until[row >> 1] = max(faces.until[row >> 1], end)


@step
def run_end(cliques: tuple[np.ndarray, ...], first: int, last: int, k: int) -> int:
    """Return the end of the run of cliques that begins at `first`. A *run* is consecutive cliques
    that have the same start and differ only in their last member."""
    start, _, members = cliques
    for at in range(first + 1, last):
        is_same = start[at] == start[first]
        for i in range(k - 1):
            is_same &= members[at * k + i] == members[first * k + i]
        if not is_same:
            return at
    return last


@step
def join_run(
    cliques: tuple[np.ndarray, ...],
    first: int,
    last: int,
    total: int,
    k: int,
    faces: Faces,
    joined: Joined,
) -> None:
    """Join a run of cliques to the live cliques that share a face with them. The cliques of the run
    all share one face, so they are in one community."""
    (start, end, members), counts, nodes = cliques, joined.counts, faces.nodes
    counts.runs += 1
    for i in range(k - 1):
        nodes[members[first * k + i]].mark = counts.runs
    now, latest, hashed = start[first], NEVER, hash_of(faces, members, first * k, k - 1)
    shared = find_row(
        faces, joined, members, first * k, k, hash_of(faces, members, first * k, k), k - 1
    )
    root, spans = join_face(faces, joined.parent, shared, now, -1), counts.spans
    for at in range(first, last):
        prefetch_faces(faces, members, min(at + _AHEAD, total - 1) * k, k)
        node = nodes[members[at * k + k - 1]]
        node.mark = counts.runs
        for i in range(k - 1):
            joined.found[i] = find_row(faces, joined, members, at * k, k, hashed + node.salt, i)
            root = join_face(faces, joined.parent, joined.found[i], now, root)
        if root < 0:
            root, counts.communities = counts.communities, counts.communities + 1
        for i in range(k - 1):
            prolong(faces, joined.found[i], root, end[at])
        spans = add_span(joined.spans, spans, root, members[at * k + k - 1], now, end[at])
        node.mark, latest = 0, max(latest, end[at])
    prolong(faces, shared, root, latest)
    for i in range(k - 1):
        spans = add_span(joined.spans, spans, root, members[first * k + i], now, latest)
    counts.spans = spans


@step
def join_all(
    cliques: tuple[np.ndarray, ...], first: int, total: int, k: int, faces: Faces, joined: Joined
) -> int:
    while first < total:
        room = (faces.most - joined.counts.filled) // k
        if room == 0:
            break
        last = run_end(cliques, first, min(total, first + room), k)
        join_run(cliques, first, last, total, k, faces, joined)
        first = last
    return first


@kernel
def join_by_faces(arrays: tuple[tuple[np.ndarray, ...], Faces, Joined], first: int, k: int) -> int:
    """Join k-cliques, in order of start, from `first` on until the table is too full. Return the
    clique to resume from. The usual values of k are compiled separately, which unrolls the
    loops."""
    (cliques, faces, joined), last = bare(arrays), len(arrays[0][0])
    if k == 3:
        return join_all(cliques, first, last, 3, faces, joined)
    if k == 4:
        return join_all(cliques, first, last, 4, faces, joined)
    return join_all(cliques, first, last, k, faces, joined)


@kernel
def move_faces(arrays: tuple[Faces, Faces], k: int, now: int) -> None:
    """Copy the faces that last beyond `now` to an empty table."""
    old, new = bare(arrays)
    for row in range(0, (old.mask + 1) * old.width, old.width):
        if old.rows[row + COMMUNITY] and old.until[row >> 1] > now:
            slot = hash_of(old, old.rows, row + MEMBERS, k - 1) & new.mask
            while new.rows[slot * new.width + COMMUNITY]:
                slot = (slot + 1) & new.mask
            for i in range(old.width):
                new.rows[slot * new.width + i] = old.rows[row + i]
