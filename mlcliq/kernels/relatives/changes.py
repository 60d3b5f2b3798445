"""Following the degrees of a clique's members through time, one change at a time.

A heap orders the members by when their degrees next change, and running totals over the members
that are not OUT settle most verdicts. So the cost of a change is about logarithmic in the clique's
size, and not linear.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import step
from ..state import record
from .degrees import Degrees, step_at
from .isolation import HOPELESS, ISOLATED, OUT, Group, Rule, judge

TALLY = record(count="i8", present="i8", total="i8", too_high="i8", capped="i8")
"""Of the `count` members, `present` are not OUT. The other fields cover those members: the sum of
their degrees, how many have at least c links out of the clique, and how many exceed their cap."""


class Changes(NamedTuple):
    tally: Any  # TALLY
    heap: np.ndarray  # indices into `Group.members`
    until: np.ndarray  # for each member, when its degree next changes
    out: np.ndarray  # the indices of the members that are OUT


@step
def sift_down(changes: Changes, at: int) -> None:
    heap, until, index, count = changes.heap, changes.until, changes.heap[at], changes.tally.count
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += 1 if child + 1 < count and until[heap[child + 1]] < until[heap[child]] else 0
        if until[heap[child]] >= until[index]:
            break
        heap[at], at = heap[child], child
    heap[at] = index


@step
def add_to_tally(tally: Any, member: Any, rule: Rule, times: int) -> None:
    if member.fate != OUT:
        tally.total += times * member.degree
        tally.too_high += times * (member.degree >= tally.present - 1 + rule.c)
        tally.capped += times * (member.degree > member.cap)


@step
def read_member(
    degrees: Degrees, group: Group, changes: Changes, rule: Rule, index: int, time: int
) -> None:
    """Read a member's degree at `time`, and add it to the tally."""
    member = group.members[index]
    at = step_at(degrees, member.node, time)
    member.degree, changes.until[index] = degrees.steps[at].degree, degrees.steps[at + 1].time
    add_to_tally(changes.tally, member, rule, 1)


@step
def begin_changes(degrees: Degrees, group: Group, changes: Changes, rule: Rule, call: Any) -> None:
    """Read the degrees of a call's members at `call.time`, and build the tally and the heap."""
    tally, out = changes.tally, 0
    tally.count, tally.present = call.count, call.present
    tally.total = tally.too_high = tally.capped = 0
    for index in range(call.count):
        read_member(degrees, group, changes, rule, index, call.time)
        changes.heap[index] = changes.out[out] = index
        out += group.members[index].fate == OUT
    for at in range(call.count // 2 - 1, -1, -1):
        sift_down(changes, at)


@step
def next_change(changes: Changes) -> int:
    return changes.until[changes.heap[0]]


@step
def make_changes(degrees: Degrees, group: Group, changes: Changes, rule: Rule, time: int) -> int:
    """Advance to `time`, which is the time of the next change. Return how many degrees changed."""
    made = 0
    while next_change(changes) == time:
        add_to_tally(changes.tally, group.members[changes.heap[0]], rule, -1)
        read_member(degrees, group, changes, rule, changes.heap[0], time)
        sift_down(changes, 0)
        made += 1
    return made


@step
def judge_changes(group: Group, changes: Changes, rule: Rule) -> int:
    """Return the verdict of `judge`, from the tally where that is enough.

    At least `min_size` members must not be OUT. Each member that is left out is a link out of the
    clique for all the others, so fewer than c members can be left out.
    """
    tally = changes.tally
    if tally.capped or (tally.too_high >= rule.c and not rule.average):
        return HOPELESS
    if not tally.too_high or (
        rule.average and tally.total < tally.present * (tally.present - 1 + rule.c)
    ):
        return ISOLATED
    return judge(group, tally.count, rule, rule.min_size)
