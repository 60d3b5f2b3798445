"""Whether a clique, or a subset of it, is isolated at one time.

Degrees alone decide this: a member of a clique of `size` nodes has `size - 1` links inside the
clique, and its other links lead out.
"""

from typing import NamedTuple

import numpy as np

from ..jit import shared_step, step
from ..machine import as_int
from ..state import record
from .degrees import Degrees, step_at
from .link_index import FOREVER

# A member's `fate`: what the search has decided about it.
FREE = 0  # it is in the subset so far, but may be left out
KEPT = 1  # it must stay in the subset
OUT = 2  # it is left out

MEMBER = record(node="i8", fate="i8", degree="i8", cap="i8", exceeded="?")
"""`degree` is the member's degree at the current time. A member that is not OUT may never exceed
its `cap`, and a member that is OUT must exceed it at some time."""

# The verdicts of `judge`. Any other verdict is the index of a member to try leaving out.
ISOLATED = -1
HOPELESS = -2


class Rule(NamedTuple):
    c: int
    average: bool  # whether c bounds the members' mean number of links out, or each member's
    min_size: int


class Group(NamedTuple):
    members: np.ndarray  # MEMBER
    indices: np.ndarray  # scratch: indices into `members`


@step
def enrol(group: Group, index: int, node: int, fate: int) -> None:
    """Put a node into the group at `index`, with the given fate and no cap."""
    member = group.members[index]
    member.node, member.fate, member.cap = node, fate, FOREVER


@shared_step
def read_degrees(degrees: Degrees, group: Group, count: int, time: int) -> int:
    """Read the members' degrees at `time`, and return when the first of them next changes."""
    until = FOREVER
    for i in range(count):
        at = step_at(degrees, group.members[i].node, time)
        group.members[i].degree = degrees.steps[at].degree
        until = min(until, degrees.steps[at + 1].time)
    return until


@shared_step
def judge(group: Group, count: int, rule: Rule, min_size: int) -> int:
    """Return the verdict on the members that are not OUT, from their current degrees.

    The verdict is ISOLATED if they are isolated as they stand. If leaving out some FREE members
    would make the rest isolated, it is the index of the FREE member of highest degree. Otherwise it
    is HOPELESS.
    """
    members, indices = group.members, group.indices
    size = total = free = kept_most = 0
    least = FOREVER
    for i in range(count):
        member = members[i]
        if member.fate == OUT:
            continue
        if member.degree > member.cap:
            return HOPELESS
        size, total, least = size + 1, total + member.degree, min(least, member.degree)
        if member.fate == KEPT:
            kept_most = max(kept_most, member.degree)
        else:
            indices[free] = i
            free += 1
    verdict = ISOLATED
    while size >= min_size and least < size - 1 + rule.c:
        top = most = 0
        for i in range(free):
            if members[indices[i]].degree > most:
                top, most = i, members[indices[i]].degree
        allowed = size - 1 + rule.c
        if total < size * allowed if rule.average else max(most, kept_most) < allowed:
            return verdict
        if not free:
            break
        verdict = as_int(indices[top]) if verdict == ISOLATED else verdict
        size, total, free = size - 1, total - most, free - 1
        indices[top] = indices[free]
    return HOPELESS
