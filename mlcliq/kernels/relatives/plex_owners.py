"""Choosing the node that owns each new link, in the search for plexes.

A plex can start only when a link among its members starts. At each instant the nodes are put in an
order, their *turns*, and a new link is owned by its node with the earlier turn. A plex is found
from the earliest owner of a new link in it, so the new links of earlier owners are *barred*.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import shared_step, step
from ..machine import as_int
from ..state import record
from .degrees import Degrees, step_at
from .link_index import LinkIndex, last_started, rank

NO_NODE = -1

TURN = record(now="i8", turn="i8", lead="i4", cover="i4", covered_until="i8")
"""What is known of a node at the instant `now`.

`lead` is the other node of the last link that the node owns. `cover` is an owner that is linked to
the node and to all its neighbours until `covered_until`.
"""


class Turns(NamedTuple):
    link_index: LinkIndex
    degrees: Degrees
    least_degree: int  # the least degree that a member of a plex can have
    nodes: np.ndarray  # TURN: one thread's cache


@shared_step
def compute_turn(turns: Turns, node: int, now: int) -> None:
    """Compute a node's turn at the instant `now`, from the cost of its search per new link.

    An owner's search costs about the square of its degree, and serves all its new links. So a node
    that enters a room has its turn before the nodes that are already there, and a hub has its turn
    after its leaves. A node with too few links for any plex has its turn first, and is not
    searched.
    """
    link_index, degrees, known = turns.link_index, turns.degrees, turns.nodes[node]
    older = last_started(link_index, node, now - 1)
    new = last_started(link_index, node, now) - older
    degree = degrees.steps[step_at(degrees, node, now - 1)].degree + new
    cost = min(degree * degree // max(1, new), 2**31 - 1) if degree >= turns.least_degree else 0
    known.now, known.turn = now, cost << 32 | node
    known.lead = known.cover = NO_NODE


@step
def turn_of(turns: Turns, node: int, now: int) -> Any:
    """Return a node's TURN at the instant `now`, computing it if it is not cached."""
    if turns.nodes[node].now != now:
        compute_turn(turns, as_int(node), now)
    return turns.nodes[node]


@step
def owner_of(turns: Turns, a: int, b: int, now: int) -> int:
    """Return the owner of a new link, or NO_NODE if either node has too few links for any plex."""
    if rank(turns.link_index, a) > rank(turns.link_index, b):
        a, b = b, a
    if not turn_of(turns, a, now).turn >> 32 or not turn_of(turns, b, now).turn >> 32:
        return NO_NODE
    return a if turns.nodes[a].turn < turns.nodes[b].turn else b


@step
def leads(turns: Turns, owner: int, partner: int, now: int) -> bool:
    """Whether the link to `partner` is the last of the links that `owner` owns at this instant."""
    known, lists = turn_of(turns, owner, now), turns.link_index.lists
    if known.lead == NO_NODE:
        at = last_started(turns.link_index, owner, now)
        while turn_of(turns, lists[at].node, now).turn < known.turn:
            at -= 1
        known.lead = lists[at].node
    return bool(known.lead == partner)


@step
def is_barred(turns: Turns, root: Any, a: int, b: int, start: int) -> bool:
    """Whether a link is new, and its owner has an earlier turn than the current owner."""
    if start != root.now:
        return False
    return bool(min(turn_of(turns, a, start).turn, turn_of(turns, b, start).turn) < root.turn)
