"""The records and the named tuples of arrays that the search kernels share.

docs/how-it-works.md explains the terms. The *own* links of a block run are the links that start in
it, as opposed to the links that it carries. They are numbered from 0, in order of start.

Indices are stored in 32 bits, and are read through `as_int` wherever they enter arithmetic.
"""

from typing import Any, NamedTuple

import numpy as np


def record(**fields: str) -> np.dtype:
    """Return an aligned record dtype. No field may share a name with an attribute of `np.record`,
    such as `size`, because with the JIT off the attribute would hide the field."""
    assert not any(hasattr(np.record, name) for name in fields)
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


# --- A block run ---

SLOT = record(u="u4", v="u4", link="u4", own="i4")
"""A link in one block. `own` is its number among the block run's own links, or CARRIED."""

CARRIED = -1

ENTRY = record(end="i8", node="u4", own="i4")
"""A link in the adjacency list of one of its nodes. `node` is the link's other node."""

EPOCH = record(since="i8", first="u4", last="u4", up_first="u4", up_last="u4")
"""The part of a long list that may be alive from the time `since` until the next epoch:
`entries[first:last]`. Those of its links that lead to a node of higher number are repeated in
`entries[up_first:up_last]`."""

RANGE = record(first="u4", last="u4")

SHORTLIST = record(node="i8", read="i8", first="i8", last="i8")
"""Counts in `read` how many entries of a hub have been read for its links to `node`. Once that is
too many, `thirds[first:last]` gets the hub's entries that lead to neighbours of `node`. Until then
`last` is -1."""

SMALL_BLOCK = record(first="i8", last="i8", codes="i8", nodes="i8")
"""A block with few nodes. In `SmallBlocks`, its links are `links[first:last]`, and the codes of its
nodes begin at `code[codes]`."""

SMALL_LINK = record(end="i8", u="u2", v="u2", lead="i4")
"""A link in a small block. `lead` is the own link whose search covers it, or CARRIED."""

# The values of `Graph.role`: what the search does when it comes to a link.
PAIR = 0  # report the link as a clique: it is in no triangle when it starts
PASS = 1  # nothing: the search at another link covers this one
LEAD = 2  # search the link's owner
LONE = 3  # search the link alone: all its triangles are with older links, and are in `thirds`
# In a small block:
ALONE = 4  # search the link alone
OWNER = 5  # search the owner `u`, for all the links that have this link as their `lead`
WHOLE = 6  # sweep the link's whole instant


class Graph(NamedTuple):
    """The links and the adjacency lists of all the blocks of a block run.

    A node has a separate number in each block that it is in. These numbers rise with degree.
    """

    links: int  # the number of own links
    nodes: int
    start: np.ndarray  # for each own link, as are the next five arrays
    end: np.ndarray
    u: np.ndarray
    v: np.ndarray
    role: np.ndarray
    rank: np.ndarray  # links of one instant and one rank are searched together; -1 for a PAIR
    trim: int  # subtracted from every end, so that only cliques which last this long are found
    code: np.ndarray  # each node's code in the stream
    offsets: np.ndarray  # each node's list is entries[offsets[node]:offsets[node + 1]]
    entries: np.ndarray  # ENTRY: the lists, in order of start, then the copies that epochs make
    first_long: int  # the lists of this node and the later ones are cut into epochs
    epochs: np.ndarray  # EPOCH
    epochs_of: np.ndarray  # RANGE: the epochs of each node from `first_long` on
    # ENTRY: the common neighbours of each LONE link. The first of them has their count in `own`.
    thirds: np.ndarray


class SmallBlocks(NamedTuple):
    """The blocks of a block run that have so few nodes that they get no adjacency lists.

    For a link that is searched in such a block, `Graph.rank` has the block's number in its high 32
    bits, and the link's index in `links` in its low 32. For a WHOLE link, the low bits are the
    index after the last link of its instant.
    """

    blocks: np.ndarray  # SMALL_BLOCK
    links: np.ndarray  # SMALL_LINK, in order of start; the first is a dummy that is never alive
    code: np.ndarray  # each node's code in the stream


class LiveMatrix(NamedTuple):
    """The links of one small block that have started by the current instant.

    `rows`, `cells` and `unloaded` are all zero between blocks.
    """

    rows: np.ndarray  # each node's neighbours as bits; links that have ended may still have bits
    cells: np.ndarray  # for each pair of nodes, the index of its latest link
    unloaded: np.ndarray  # one row of bits: the members whose edges are still to be looked up
    node: np.ndarray  # the node of each vertex of the sweep
    vertex: np.ndarray  # the vertex of each node


# --- One owner's search ---

CANDIDATE = record(reach="i8", node="u4", member="u4", first="u4", last="u4", open="?")
"""A neighbour of the owner.

`member` is its index in the deepest frame that holds it, and `edges[first:last]` are its edges to
candidates with higher node numbers. It can be in a clique with a partner until `reach`, and is
`open` if it has a link to a partner that is not forbidden.
"""

EDGE = record(end="i8", other="u4", own="i4")

MEMBER = record(
    end="i8", candidate="u4", parent="u4", score="u4", excluded="?", partner="?", branch="?"
)
"""A candidate in one frame. It is in X if `excluded`, and otherwise in P.

`end` is when the frame's clique would end with it, `parent` is its index in the parent frame, and
`score` is the size of its Del.
"""

FRAME = record(
    end="i8",
    clique_size="i8",
    first="i8",
    last="i8",
    edges="i8",
    next="i8",
    taken="i8",
    lacking="?",
)
"""A call of the Del search, whose P and X are `members[first:last]`.

`lacking` says that its clique holds no partner yet. `taken` counts its branches so far, and the
next branch is at the member `next` or after it.
"""

EVENT = record(end="i8", root="i4", other="i4")
"""At the time `end`, the sweep adds the edge from `root` to the higher vertex `other`. If `root` is
-1, it adds the vertex `other` instead."""

LEVEL = record(clique_size="i8", lacking="i8", depth="i8", taken="i8")
"""A call of the bitset search. `lacking` has a LACKS_ flag for each thing it must still gain."""


class Neighbourhood(NamedTuple):
    """The graph around one owner, and the stack of the Del search."""

    local: np.ndarray  # each node's candidate number, or 0; all zero between two owners
    candidates: np.ndarray  # CANDIDATE, from index 1
    edges: np.ndarray  # EDGE
    members: np.ndarray  # MEMBER, from index 1
    frames: np.ndarray  # FRAME


class Matrix(NamedTuple):
    """A static graph with a row of bits for each vertex, and the stack of its bitset search."""

    code: np.ndarray  # each vertex's code in the stream
    adjacent: np.ndarray  # a row for each vertex: the vertex itself and its neighbours
    barred: np.ndarray  # a row for each vertex: the neighbours that may not share its clique
    sets: np.ndarray  # the sweep's sets, then the sets of each level; see `search.bitsets`
    levels: np.ndarray  # LEVEL
    trial: np.ndarray  # the sets of the test for a large clique; see `search.colouring`
    needs: np.ndarray  # how many vertices that test needs from each of its sets


class Bits(NamedTuple):
    """The sweep's arrays. Its vertices are the members of a frame, or a small block's nodes."""

    matrix: Matrix
    packed: Matrix  # the part of `matrix` that one call needs, one word wide
    ending: np.ndarray  # rows of bits: the edges that are added at the current end
    fresh: np.ndarray  # rows of bits: the edges that start now, if a clique must hold one
    events: np.ndarray  # EVENT, with as much space again for sorting
    buckets: np.ndarray  # counters for the radix sort; `pack` also lists its vertices here


# --- Where the search is, and what it has found ---

# The modes of a walk over the tree of calls.
SEARCH = 0
SURVEY = 1  # record each link's number of candidates, and skip its search
PROBING = 2  # take random branches below some links

PROBE = record(link="i8", weight="f8", cliques="f8", members="f8", work="f8", calls="f8")
"""A random descent below one link, which stands for `weight` links, and the totals it estimates."""

MARK = record(link="i8", found="i8")
"""How many groups a walk had found when it came to a link."""

FORK = record(child="i8", weight="f8")
"""The child that a probe takes at one depth, and how many calls that child stands for."""

STATE = record(
    # The settings
    mode="i8",
    min_size="i8",
    max_size="i8",
    bounded="?",  # whether `min_size` or `max_size` can rule out any clique
    vetted_below="i8",  # `probes.vet` is called only while the clique is smaller than this
    vetted_from="i8",  # the fewest candidates for which a call is tested, or a branch drawn
    trim="i8",
    shortest="i8",  # the least duration as a tick, or 0; unlike `trim`, it only prunes the tree
    inexact="?",  # whether ticks are the bits of floats
    published="?",  # whether each link is a root, and only the Del search is used
    pivot="?",
    sweep_from="i8",  # the fewest members for which a frame goes to the sweep
    square_to="i8",  # up to this many members, a frame goes there however few its edges
    listing="?",
    clique_room="i8",  # the batch is full at this many cliques
    member_room="i8",  # or at this many members
    budget="i8",  # of work, in units of about a nanosecond
    near_room="i8",  # how many links around one owner fit in the `Neighbourhood`
    # The addresses of the steps for colouring and probes, which are compiled separately
    vet="i8",
    draw_root="i8",
    may_be_large="i8",
    may_ever_hold="i8",
    # The current instant and owner
    now="i8",
    new_first="i8",  # the own links `new_first:new_last` start now
    new_last="i8",
    rank="i8",
    block="i8",  # the small block that is in the live matrix
    entered="i8",  # the block's first link that is not in the matrix yet; 0 if the matrix is empty
    # The cursor
    begin_length="i8",  # 0 once the search has come to `begin`
    stop_length="i8",
    matched="i8",  # how many leading items of `stop` the tree path has matched
    guard="i8",  # deeper than this, the tree path need not be compared with `begin` or `stop`
    paused="i8",  # the length of the tree path from which to resume, or 0
    work="i8",
    room_needed="i8",  # what an owner needed, if above `near_room`; the walk is then redone
    # The results
    listed="i8",
    leaves="i8",
    maximal_leaves="i8",
    next_mark="i8",  # the next MARK is made at this link or a later one
    mark_links="i8",  # the number of links from one mark to the next
    marks="i8",  # the number of marks so far
    sizes="i8",  # the length of `size_counts`
    # Probing
    probes="i8",
    probes_budget="i8",  # of work, after which no probe is begun
    probe="i8",  # the index of the current probe
    probe_began="i8",  # the value of `work` when that probe began
    from_length="i8",  # the length of `begin`; every probe skips the calls before it
    random="u8",
    weight="f8",  # of the current call
    credited="i8",  # the value of `work` up to which probes have been credited
    calls="f8",  # the sum of the weights of all calls so far
    typical_length="i8",  # the length of the tree path in `Probing.typical_path`
    sweep_weight="f8",  # the weight of the call that began the current sweep
    root_draws="i8",  # about how many of that sweep's roots are to be drawn
    roots="i8",  # how many roots the sweep has had so far
    roots_odds="f8",  # the logarithm of the sum of their odds
)


class Batch(NamedTuple):
    """Cliques as the kernels write them: ticks, and node codes with their offsets."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray

    @classmethod
    def copied(cls, scratch: Any, count: int) -> "Batch":
        """Return a copy of the first `count` cliques in the arrays that a kernel has filled."""
        offsets = scratch.offsets[: count + 1].copy()
        members = scratch.members[: offsets[-1]].copy()
        return cls(scratch.start[:count].copy(), scratch.end[:count].copy(), offsets, members)


NO_BATCH = Batch(
    np.empty(0, np.int64), np.empty(0, np.int64), np.zeros(1, np.int64), np.empty(0, np.int32)
)


class Probing(NamedTuple):
    """The working arrays of surveys and probes."""

    candidates: np.ndarray  # for each own link whose search a survey skipped: how many it has
    probes: np.ndarray  # PROBE, in order of link
    forks: np.ndarray  # FORK, at each depth
    odds: np.ndarray  # of the children of one call
    typical_path: np.ndarray  # the tree path of a typical call, drawn at random by weight
    marks: np.ndarray  # MARK, if the walk is to record when its groups start


class Walk(NamedTuple):
    """A walk over the tree of calls, from the tree path `begin` up to the tree path `stop`."""

    state: Any  # STATE
    begin: np.ndarray
    stop: np.ndarray
    path: np.ndarray  # which child the walk has taken at each depth
    widths: np.ndarray  # how many children there are to choose from at each depth
    clique: np.ndarray  # the node codes of the current clique
    size_counts: np.ndarray
    start: np.ndarray  # this and the next three are the batch of cliques that is being filled
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    probing: Probing
