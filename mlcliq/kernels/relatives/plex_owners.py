"""Which node owns each new link, in the search for plexes.

A plex can only start when a link among its members does. At each instant the nodes take turns, and
a new link is owned by its node with the earlier turn. A plex is found from the first owner of a new
link in it, so the links of earlier owners are *barred*.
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
"""What is known of a node at the instant `now`. `lead` is the other node of the last link that it
owns. `cover` is an owner that is linked to it and to all its neighbours until `covered_until`."""


class Turns(NamedTuple):
    link_index: LinkIndex
    degrees: Degrees
    least_degree: int  # of a member of a plex
    nodes: np.ndarray  # TURN: one thread's memo


@shared_step
def learn_turn(turns: Turns, node: int, now: int) -> None:
    """An owner's search costs about the square of its degree, and serves all its new links. So a
    node that enters a room has its turn before those who are there, and a hub after its leaves.
    A node with too few links for any plex has its turn first, and is not searched."""
    link_index, degrees, known = turns.link_index, turns.degrees, turns.nodes[node]
    older = last_started(link_index, node, now - 1)
    new = last_started(link_index, node, now) - older
    degree = degrees.steps[step_at(degrees, node, now - 1)].degree + new
    cost = min(degree * degree // max(1, new), 2**31 - 1) if degree >= turns.least_degree else 0
    known.now, known.turn = now, cost << 32 | node
    known.lead = known.cover = NO_NODE


@step
def about(turns: Turns, node: int, now: int) -> Any:
    """A node's TURN."""
    if turns.nodes[node].now != now:
        learn_turn(turns, as_int(node), now)
    return turns.nodes[node]


@step
def owner_of(turns: Turns, a: int, b: int, now: int) -> int:
    """The owner of a new link, or NO_NODE if one of its nodes has too few links for any plex."""
    if rank(turns.link_index, a) > rank(turns.link_index, b):
        a, b = b, a
    if not about(turns, a, now).turn >> 32 or not about(turns, b, now).turn >> 32:
        return NO_NODE
    return a if turns.nodes[a].turn < turns.nodes[b].turn else b


@step
def leads(turns: Turns, owner: int, partner: int, now: int) -> bool:
    """Whether this is the last of the links that the owner owns at this instant."""
    known, lists = about(turns, owner, now), turns.link_index.lists
    if known.lead == NO_NODE:
        at = last_started(turns.link_index, owner, now)
        while about(turns, lists[at].node, now).turn < known.turn:
            at -= 1
        known.lead = lists[at].node
    return bool(known.lead == partner)


@step
def is_barred(turns: Turns, root: Any, a: int, b: int, start: int) -> bool:
    """Whether a link is new, and has an earlier owner than the root's."""
    if start != root.now:
        return False
    return bool(min(about(turns, a, start).turn, about(turns, b, start).turn) < root.turn)
