"""Whether a clique, or some part of it, is isolated at one time. Degrees alone tell: a member of a
clique of `size` nodes has `size - 1` links in it, and its others lead out."""

from typing import NamedTuple

import numpy as np

from ..jit import shared_step, step
from ..machine import as_int
from ..state import record
from .degrees import Degrees, step_at
from .link_index import FOREVER

# What is decided about a member.
FREE = 0
KEPT = 1
OUT = 2

MEMBER = record(node="i8", fate="i8", degree="i8", cap="i8", exceeded="?")
"""`degree` is that at the time in hand. A member that is in may not exceed its `cap`, and one that
is OUT must do so at some time."""

# Verdicts, beside the place of a member that is better left out.
ISOLATED = -1
HOPELESS = -2


class Rule(NamedTuple):
    c: int
    average: bool  # whether the mean of the members' links out must be below c, or each one's
    min_size: int


class Group(NamedTuple):
    members: np.ndarray  # MEMBER
    places: np.ndarray  # scratch


@step
def enrol(group: Group, place: int, node: int, fate: int) -> None:
    member = group.members[place]
    member.node, member.fate, member.cap = node, fate, FOREVER


@shared_step
def read_degrees(degrees: Degrees, group: Group, count: int, time: int) -> int:
    """Note the members' degrees at `time`, and return the time until which they hold."""
    until = FOREVER
    for i in range(count):
        at = step_at(degrees, group.members[i].node, time)
        group.members[i].degree = degrees.steps[at].degree
        until = min(until, degrees.steps[at + 1].time)
    return until


@shared_step
def judge(group: Group, count: int, rule: Rule, min_size: int) -> int:
    """ISOLATED if the members that are in are so as they stand. Or else the FREE member of highest
    degree, if leaving out some FREE ones would do. Or else HOPELESS."""
    members, places = group.members, group.places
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
            places[free] = i
            free += 1
    verdict = ISOLATED
    while size >= min_size and least < size - 1 + rule.c:
        top = most = 0
        for i in range(free):
            if members[places[i]].degree > most:
                top, most = i, members[places[i]].degree
        allowed = size - 1 + rule.c
        if total < size * allowed if rule.average else max(most, kept_most) < allowed:
            return verdict
        if not free:
            break
        verdict = as_int(places[top]) if verdict == ISOLATED else verdict
        size, total, free = size - 1, total - most, free - 1
        places[top] = places[free]
    return HOPELESS
