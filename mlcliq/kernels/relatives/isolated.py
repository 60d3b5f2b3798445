"""Finding the isolated subcliques of each maximal clique.

A *subclique* is a subset of the clique's members over a subinterval of its time. A call has an
interval, in which some members are OUT. It cuts the interval into *pieces* at the times when
leaving out more members would not help. A piece in which the members are isolated throughout goes
to the checks in `isolated_checks.py`. In any other piece, some member has too high a degree at some
time, and the call branches in two:

- That member is left out. Its degree must then be high at some time in the piece, or else it could
  join.
- Under the rule on each member's links (`"max"`), its degree is never that high. Under the rule on
  their mean (`"avg"`), the member is KEPT.

So a member is left out only for a reason, and the subsets of a large clique are never enumerated.
"""

from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..state import record
from .changes import Changes, begin_changes, judge_changes, make_changes, next_change
from .degrees import least_degree
from .isolated_checks import Checking, is_reported
from .isolation import FREE, HOPELESS, ISOLATED, KEPT, OUT, Group, Rule, enrol, judge
from .refining import Refining, goes_on, put_clique

CALL = record(
    count="i8",  # the number of members in the group
    present="i8",  # how many of them are not OUT
    time="i8",  # `time:end` is what remains of the call's interval
    end="i8",
    piece="i8",  # `piece:time` is the current piece
    member="i8",  # the member that the call branches on in that piece
    cap="i8",  # that member's cap before the branching
    made="i8",  # how many of the two branches have been made
)


class Subcliques(NamedTuple):
    """The state of the search within one maximal clique."""

    group: Group  # the maximal clique, with the members that may be in an isolated subclique first
    calls: np.ndarray  # CALL
    changes: Changes


@step
def enrol_clique(refining: Refining, checking: Checking, group: Group, whole: int) -> int:
    """Put the current maximal clique, of `whole` nodes, into `group`.

    Return how many members have, at some time, a degree low enough for an isolated subclique. These
    members come first. The others are never read again, which avoids following a hub's degree.
    """
    given, clique, rule, count = refining.given, refining.progress.clique, checking.rule, 0
    too_high = whole - 1 + rule.c * (whole if rule.average else 1)
    for i in range(whole):
        node = given.members[given.offsets[clique] + i]
        if least_degree(checking.degrees, node, given.start[clique], given.end[clique]) < too_high:
            enrol(group, count, node, FREE)
            count += 1
        else:
            enrol(group, whole - 1 - i + count, node, OUT)
    refining.progress.work += 50 * whole
    return count


@step
def push(
    refining: Refining, checking: Checking, parts: Subcliques, count: int, start: int, end: int
) -> None:
    """Push a call for the interval `start:end`, unless it would be HOPELESS even if all members had
    their least degrees at the same time."""
    size = 0
    for i in range(count):
        member = parts.group.members[i]
        member.degree = least_degree(checking.degrees, member.node, start, end)
        size += 0 if member.fate == OUT else 1
    refining.progress.work += 50 * count
    if judge(parts.group, count, checking.rule, checking.rule.min_size) != HOPELESS:
        call = parts.calls[refining.progress.pending]
        call.count, call.present, call.time, call.end, call.made = count, size, start, end, 0
        refining.progress.pending += 1


@step
def next_piece(refining: Refining, checking: Checking, parts: Subcliques, call: Any) -> int:
    """Move `piece:time` on to the call's next piece, and return the verdict on that piece.

    This is the first verdict in the piece that is not ISOLATED, or ISOLATED if all are. It is
    HOPELESS if the piece is empty, or if a member that is OUT never exceeds its cap in it.
    """
    group, changes, rule, progress = parts.group, parts.changes, checking.rule, refining.progress
    verdict, outs, call.piece = ISOLATED, call.count - call.present, call.time
    begin_changes(checking.degrees, group, changes, rule, call)
    progress.work += 20 * call.count
    for i in range(outs):
        group.members[changes.out[i]].exceeded = False
    while True:
        now = judge_changes(group, changes, rule)
        if now == HOPELESS and call.time > call.piece:
            break
        call.time = min(call.end, next_change(changes))
        if now == HOPELESS:
            call.piece = call.time
        else:
            verdict = now if verdict == ISOLATED else verdict
            for i in range(outs):
                member = group.members[changes.out[i]]
                member.exceeded |= member.degree > member.cap
        if call.time == call.end:
            break
        progress.work += 30 * make_changes(checking.degrees, group, changes, rule, call.time)
    for i in range(outs):
        if not group.members[changes.out[i]].exceeded:
            return HOPELESS
    return verdict if call.piece < call.time else HOPELESS


@step
def high_degree(rule: Rule, whole: int, size: int) -> int:
    """Return the degree above which a member cannot be in an isolated clique of `size` nodes.

    Under the rule on the mean, return a degree above which it may be too high for an isolated
    subclique. Such a subclique has more than `whole - c` nodes.
    """
    if rule.average:
        return 2 * max(rule.min_size, whole - rule.c + 1) + rule.c
    return size - 2 + rule.c


@step
def offer(refining: Refining, checking: Checking, group: Group, whole: int, call: Any) -> None:
    """Output the members that are not OUT, over the call's piece, if they pass `is_reported`."""
    size = 0
    for i in range(whole):
        is_out = group.members[i].fate == OUT
        checking.nodes[call.present + i - size if is_out else size] = group.members[i].node
        size += 0 if is_out else 1
    given, clique, start, end = refining.given, refining.progress.clique, call.piece, call.time
    interval = given.start[clique], given.end[clique]
    is_all = size == whole and start == given.start[clique] and end == given.end[clique]
    refining.progress.work += 0 if is_all else 100 * whole * checking.rule.c
    if is_all or is_reported(checking, size, whole, start, end, interval):
        put_clique(refining, checking.nodes, 0, size, start, end)


@step
def advance(
    refining: Refining, checking: Checking, parts: Subcliques, whole: int
) -> tuple[int, int]:
    """Take one step in the deepest call. Return the interval of a call to push, or an empty
    interval if there is none."""
    call, rule = parts.calls[refining.progress.pending - 1], checking.rule
    if not call.made:
        if call.time == call.end:
            refining.progress.pending -= 1
            return 0, 0
        call.member = next_piece(refining, checking, parts, call)
        if call.member == ISOLATED:
            offer(refining, checking, parts.group, whole, call)
        if call.member < 0:
            return 0, 0
        call.cap = parts.group.members[call.member].cap
    member = parts.group.members[call.member]
    call.made = (call.made + 1) % 3
    if call.made == 1:
        member.fate, member.cap = OUT, high_degree(rule, whole, call.present)
    elif call.made == 2 and rule.average:
        member.fate, member.cap = KEPT, call.cap
    elif call.made == 2:
        member.fate = FREE
    else:
        member.fate, member.cap = FREE, call.cap
        return 0, 0
    return call.piece, call.time


@kernel
def refine_to_isolated(arrays: tuple[Refining, Checking, Subcliques]) -> None:
    """Output the isolated cliques in a batch of maximal cliques. `progress.pending` is the number
    of calls on the stack."""
    refining, checking, parts = bare(arrays)
    progress, given = refining.progress, refining.given
    while progress.clique < refining.cliques and goes_on(refining):
        whole = given.offsets[progress.clique + 1] - given.offsets[progress.clique]
        if progress.pending:
            count, (start, end) = parts.calls[0].count, advance(refining, checking, parts, whole)
        else:
            count = enrol_clique(refining, checking, parts.group, whole)
            start, end = given.start[progress.clique], given.end[progress.clique]
        if start < end and count >= checking.rule.min_size:
            push(refining, checking, parts, count, start, end)
        progress.clique += 0 if progress.pending else 1
