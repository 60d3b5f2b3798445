"""The arrays that the search kernels share, under their names.

Indices are stored in 32 bits, and are read through `as_int` wherever they enter arithmetic.
"""

from typing import Any, NamedTuple

import numpy as np


def record(**fields: str) -> np.dtype:
    """With the JIT off, an attribute of numpy's such as `size` would hide a field of that name."""
    assert not any(hasattr(np.record, name) for name in fields)
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


# --- A run of blocks ---

SLOT = record(u="u4", v="u4", link="u4", own="i4")
"""A link in one block. `own` is its number among the run's own links, or CARRIED."""

CARRIED = -1

ENTRY = record(end="i8", node="u4", own="i4")
"""A link in the list of one of its nodes; `node` is the other one."""

EPOCH = record(since="i8", first="u4", last="u4", up_first="u4", up_last="u4")
"""The entries of a long list that matter from `since` to the next epoch, and those of them that
lead up, to a node of higher number."""

RANGE = record(first="u4", last="u4")

SHORTLIST = record(node="i8", read="i8", first="i8", last="i8")
"""How many entries of a hub have been `read` for its links to `node`. Once those are too many,
`thirds[first:last]` has the entries that lead to neighbours of `node`; until then `last` is -1."""

SMALL_BLOCK = record(first="i8", last="i8", codes="i8", nodes="i8")
"""A block with few nodes. Its links are `first:last`, and its nodes' codes begin at `codes`."""

SMALL_LINK = record(end="i8", u="u2", v="u2", lead="i4")
"""A link in such a block. `lead` is the own link at which it is searched, or CARRIED."""

# What the search does when it comes to a link.
PAIR = 0  # reports it: it is in no triangle when it starts
PASS = 1  # nothing: its owner is searched at another link
LEAD = 2  # searches its owner
LONE = 3  # searches it alone: its triangles are all of older links, and are known
# In a small block:
ALONE = 4  # searches it alone
OWNER = 5  # searches its node `u`, with all the links that it leads
WHOLE = 6  # sweeps its whole instant


class Graph(NamedTuple):
    """The blocks of a run side by side.

    A node has a new number in each block that it is in. In the lists, numbers rise with degree.
    """

    links: int  # own links
    nodes: int
    start: np.ndarray  # of the run's own links, as are the next five
    end: np.ndarray
    u: np.ndarray
    v: np.ndarray
    role: np.ndarray
    rank: np.ndarray  # links of one instant and one rank are searched together; -1 for a PAIR
    trim: int  # taken off every end, so that only cliques which last this long are found
    code: np.ndarray  # each node's code in the stream
    offsets: np.ndarray  # each node's list is entries[offsets[node]:offsets[node + 1]]
    entries: np.ndarray  # ENTRY: the lists, in order of start, then the copies that epochs make
    first_long: int  # the lists of this node and the later ones are cut into epochs
    epochs: np.ndarray  # EPOCH
    epochs_of: np.ndarray  # RANGE of epochs, for each of those nodes
    thirds: np.ndarray  # ENTRY: the common neighbours of LONE links; `own` is how many remain


class SmallBlocks(NamedTuple):
    """The blocks of a run that have so few nodes that they get no lists.

    The rank of a link that is searched there is its block, then its place in `links`; for a WHOLE,
    the place after its instant.
    """

    blocks: np.ndarray  # SMALL_BLOCK
    links: np.ndarray  # SMALL_LINK, in order of start. The first is no link, and is always over.
    code: np.ndarray


class LiveMatrix(NamedTuple):
    """The links of one small block that have started. The first three are zero between blocks."""

    rows: np.ndarray  # each node's neighbours as bits, with some whose links are over
    cells: np.ndarray  # the latest link of each pair of nodes
    unloaded: np.ndarray  # a row: the members whose edges are still to be looked up
    node: np.ndarray  # of each vertex of the sweep,
    vertex: np.ndarray  # and the other way round


# --- One owner's search ---

CANDIDATE = record(reach="i8", node="u4", member="u4", first="u4", last="u4", open="?")
"""A neighbour of the owner. `member` is its place in the deepest frame that holds it, and
edges[first:last] are its edges to candidates that are higher nodes."""

EDGE = record(end="i8", other="u4", own="i4")

MEMBER = record(
    end="i8", candidate="u4", parent="u4", score="u4", excluded="?", partner="?", branch="?"
)
"""A candidate in one frame: in X if `excluded`, or else in P. `end` is that of the clique with it.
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
"""A call of the Del search: a clique, which may still be `lacking` a partner."""

EVENT = record(end="i8", root="i4", other="i4")
"""The sweep adds an edge from its lower vertex, or a vertex if `root` is -1, at `end`."""

LEVEL = record(clique_size="i8", lacking="i8", depth="i8", taken="i8")
"""A call of the bitset search; `lacking` has a bit for each thing that the clique must gain."""


class Neighbourhood(NamedTuple):
    """The graph around one owner, and the stack of the Del search."""

    local: np.ndarray  # each node's number as a candidate; 0 for none, as for all between owners
    candidates: np.ndarray  # CANDIDATE, from 1
    edges: np.ndarray  # EDGE
    members: np.ndarray  # MEMBER, from 1
    frames: np.ndarray  # FRAME


class Matrix(NamedTuple):
    """A static graph with a row of bits for each vertex, and the stack of its bitset search."""

    code: np.ndarray  # each vertex's code in the stream
    adjacent: np.ndarray  # itself and its neighbours
    barred: np.ndarray  # those that may not share its clique
    sets: np.ndarray  # the sweep's sets, then those of each level
    levels: np.ndarray  # LEVEL
    trial: np.ndarray  # the sets of the test for a large clique,
    needs: np.ndarray  # and how many vertices it needs from each


class Bits(NamedTuple):
    """The members of a frame, or the nodes of an instant, as the sweep holds them."""

    matrix: Matrix
    packed: Matrix  # one call's part of it, a word wide
    ending: np.ndarray  # rows: the edges that are added at the end in hand
    fresh: np.ndarray  # rows: the edges that start now, if a clique must gain one
    events: np.ndarray  # EVENT, with as much room again for sorting
    buckets: np.ndarray


# --- Where the search is, and what it has found ---

# What a walk is for.
SEARCH = 0
SURVEY = 1  # notes how large each link's search looks, and leaves it out
PROBING = 2  # takes random branches below some links

PROBE = record(link="i8", weight="f8", cliques="f8", members="f8", work="f8", calls="f8")
"""A random walk below a link that stands for `weight` links, and what it estimates."""

MARK = record(link="i8", found="i8")
"""How many groups a walk had found when it came to a link."""

FORK = record(child="i8", weight="f8")
"""The child that a probe takes at one depth, and how many calls that stands for."""

STATE = record(
    # What is asked for
    mode="i8",
    min_size="i8",
    max_size="i8",
    bounded="?",  # whether those two leave any clique out
    vetted_below="i8",  # a call is tested for `min_size`, or a branch drawn, below this size
    vetted_from="i8",  # and from this many candidates
    trim="i8",
    shortest="i8",  # a duration, as a tick; 0 for none. Unlike `trim` it leaves the tree as it is.
    inexact="?",  # whether ticks are the bits of floats
    published="?",  # one root per link, and the Del search alone
    pivot="?",
    sweep_from="i8",  # members, from which a frame goes to the sweep
    square_to="i8",  # members, up to which a bit matrix is made however few the edges
    listing="?",
    clique_room="i8",  # the batch is full at this many cliques, or members
    member_room="i8",
    budget="i8",  # of work, in units of about a nanosecond
    near_room="i8",  # for the links around one owner in the lists
    # The addresses of the steps for colouring and probes, which are compiled apart
    vet="i8",
    draw_root="i8",
    may_be_large="i8",
    may_ever_hold="i8",
    # The instant and the owner in hand
    now="i8",
    new_first="i8",  # the links that start now
    new_last="i8",
    rank="i8",
    block="i8",  # the small block in the live matrix,
    entered="i8",  # and the first of its links that is not; 0 if the matrix is empty
    # The cursor
    begin_length="i8",  # 0 once the search has come to `begin`
    stop_length="i8",
    matched="i8",  # how much of `stop` the path has followed
    guard="i8",  # below this depth neither `begin` nor `stop` needs a look
    paused="i8",  # the length of the path at which to go on, or 0
    work="i8",
    cramped="i8",  # the room that an owner needed, if that was too much; the walk is then void
    # The results
    listed="i8",
    leaves="i8",
    maximal_leaves="i8",
    next_mark="i8",  # the link from which on the next mark is made,
    mark_links="i8",  # the links from one mark to the next,
    marks="i8",  # and the number of marks so far
    sizes="i8",  # the length of `size_counts`
    # Probing
    probes="i8",
    probes_budget="i8",  # of work, after which no probe is begun
    probe="i8",  # the one in hand,
    probe_began="i8",  # and the work before it
    from_length="i8",  # of `begin`, which every probe heeds anew
    random="u8",
    weight="f8",  # of the call in hand
    credited="i8",  # the work that is credited
    calls="f8",  # the weights of all calls so far
    place_length="i8",
    sweep_weight="f8",  # of the call that holds the sweep in hand,
    root_draws="i8",  # about how many of its roots are taken,
    roots="i8",  # how many it has had so far,
    roots_odds="f8",  # and their odds together
)


class Batch(NamedTuple):
    """Cliques as the kernels write them: ticks, and node codes with their offsets."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray

    @classmethod
    def copied(cls, scratch: Any, count: int) -> "Batch":
        """The first cliques of the scratch arrays that a kernel has filled."""
        offsets = scratch.offsets[: count + 1].copy()
        members = scratch.members[: offsets[-1]].copy()
        return cls(scratch.start[:count].copy(), scratch.end[:count].copy(), offsets, members)


NO_BATCH = Batch(
    np.empty(0, np.int64), np.empty(0, np.int64), np.zeros(1, np.int64), np.empty(0, np.int32)
)


class Probing(NamedTuple):
    """What surveys and probes work in."""

    candidates: np.ndarray  # of each own link, if a survey left its search out
    probes: np.ndarray  # PROBE, in order of link
    forks: np.ndarray  # FORK, at each depth
    odds: np.ndarray  # of the children of one call
    place: np.ndarray  # the path of a typical call
    marks: np.ndarray  # MARK, if the walk is to tell when its groups start


class Walk(NamedTuple):
    """A walk over the tree of calls from the path `begin` up to the path `stop`."""

    state: Any  # STATE
    begin: np.ndarray
    stop: np.ndarray
    path: np.ndarray  # which child the walk has taken at each depth
    widths: np.ndarray  # and out of how many
    clique: np.ndarray  # the codes of the clique in hand
    size_counts: np.ndarray
    start: np.ndarray  # the batch
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    probing: Probing
