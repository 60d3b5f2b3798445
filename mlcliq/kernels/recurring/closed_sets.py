"""The search for closed sets: sets of nodes that meet on `least` occasions or more, and would lose
an occasion with any further node.

This is Bron and Kerbosch's search, on ranges of meetings in place of neighbours. A call has a set
and its meetings. Each of its *candidates* is a node that could join, with the meetings that would
be left. A *root* is the node from which a tree of calls starts. Three rules keep the search from
going through the subsets of a large group:

- A candidate that attends all of the call's meetings joins at once. If it is excluded, because an
  earlier call has branched on it, the call ends.
- The search does not branch on the *friends* of a pivot, as `is_friend` explains.
- A root need not look for candidates on its `least - 1` most crowded occasions, since each group
  has at least one other occasion. A root skips all its crowded occasions if it has a *leader*: an
  earlier root that attends the same meetings on those occasions, and so could join any group that
  meets on those occasions alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..cliques.intervals import last_reaching
from ..jit import kernel, shared_step, step
from ..machine import as_int
from ..state import record
from .attendance import Attendance, reaching

STATE = record(
    least="i8",
    min_size="i8",
    max_size="i8",
    root="i8",  # the rank of the current root
    last_root="i8",
    depth="i8",  # the number of calls on the stack
    floor="i8",  # a group with fewer occasions than this is not wanted
    floor_root="i8",  # from this root on, a group needs more than `floor` occasions
    work="i8",
    budget="i8",
    serial="i8",  # tells the marks of this root from earlier ones
    range_room="i8",
    candidate_room="i8",
    group_room="i8",  # the capacity of each of the arrays of `Found`
    groups="i8",
    members="i8",
    occasions="i8",
    lacks="i8",  # RANGES, CANDIDATES or GROUPS if the search has stopped because they are full
)
RANGES, CANDIDATES, GROUPS = 1, 2, 3

CANDIDATE = record(node="i4", fate="i4", low="i8", high="i8", count="i4", meetings="i4")
"""A node that could join a call. Its ranges are `pool[low:high]`, which cover `count` occasions and
`meetings` meetings. `fate` is OPEN, FRIEND or EXCLUDED."""
OPEN, FRIEND, EXCLUDED = range(3)

CALL = record(own="i8", members="i8", low="i8", high="i8", next="i8", pool_top="i8")
"""`own` is the candidate that the call was made for, and `low:high` are the call's candidates."""

GROUP = record(root="i4", members="i4", count="i4")
MARK = record(serial="i8", occasion="i4", count="i4")


class Index(NamedTuple):
    """The arrays that all threads share."""

    attendance: Attendance
    roots: np.ndarray  # the nodes in order of rank, fewest occasions first
    rank: np.ndarray
    leader: np.ndarray  # of each node, or -1
    crowded: np.ndarray  # for each range, whether its node skips it when it is the root
    begun: np.ndarray  # for each meeting, how many ranges begin before it
    node: np.ndarray  # this array and the next two have all ranges, in order of first meeting
    stop: np.ndarray
    longer: np.ndarray  # the pointers for `last_reaching`


class Found(NamedTuple):
    groups: np.ndarray  # GROUP
    members: np.ndarray
    occasions: np.ndarray


class Walker(NamedTuple):
    """The state of one thread's search."""

    state: Any  # STATE
    calls: np.ndarray  # CALL
    candidates: np.ndarray  # CANDIDATE
    pool: np.ndarray  # RANGE
    members: np.ndarray
    marks: np.ndarray  # MARK, for each node: on how many occasions it has met the root
    found: Found


@shared_step
def offer(
    walker: Walker, call: Any, ranges: np.ndarray, span: tuple[int, int], node: int, fate: int
) -> bool:
    """Intersect a node's ranges with the call's, and return whether the call goes on.

    The node becomes a member if it attends all the call's meetings, or else a candidate if enough
    occasions are left.
    """
    state, pool, own = walker.state, walker.pool, walker.candidates[call.own]
    a, (b, b_high), top = own.low, span, call.pool_top
    if top + own.high - a + b_high - b > state.range_room or call.high == state.candidate_room:
        state.lacks = CANDIDATES if call.high == state.candidate_room else RANGES
        return False
    count, meetings, occasion, steps = 0, 0, -1, 4
    while a < own.high and b < b_high:
        ours, theirs = pool[a], ranges[b]
        steps += 1
        if ours.stop <= theirs.first:
            a = reaching(pool, a + 1, own.high, theirs.first)
        elif theirs.stop <= ours.first:
            b = reaching(ranges, b + 1, b_high, ours.first)
        else:
            both = pool[top]
            both.first, both.stop = max(ours.first, theirs.first), min(ours.stop, theirs.stop)
            count += 1 if ours.occasion != occasion else 0
            both.occasion = ours.occasion
            top, occasion = top + 1, as_int(ours.occasion)
            meetings += both.stop - both.first
            a, b = a + as_int(ours.stop == both.stop), b + as_int(theirs.stop == both.stop)
    state.work += steps
    if meetings == own.meetings:
        walker.members[call.members] = node
        call.members += 1
        return fate != EXCLUDED
    if count >= state.least:
        new = walker.candidates[call.high]
        new.node, new.fate, new.count, new.meetings = node, fate, count, meetings
        new.low, new.high = call.pool_top, top
        call.high, call.pool_top = call.high + 1, top
    return True


@step
def begin_call(walker: Walker, own: int, members: int, candidates: int, pool_top: int) -> Any:
    """Set up the next call, and return it. The call is on the stack only once `enter` has pushed
    it, so until then it can be begun again."""
    call = walker.calls[walker.state.depth]
    call.own, call.members, call.pool_top = own, members + 1, pool_top
    call.low = call.high = call.next = candidates
    walker.members[members] = walker.candidates[own].node
    return call


@step
def is_friend(walker: Walker, own: Any, candidate: Any, pivot: Any) -> bool:
    """Whether a candidate is a friend of the pivot: each of the candidate's ranges overlaps the
    first range that the pivot has within the same range of the call.

    Ranges that overlap in pairs share a meeting, so the pivot could join any set of its friends on
    each of the set's occasions. Such a set is not closed, and so is never reported.
    """
    pool, whole, theirs = walker.pool, own.low, pivot.low
    for at in range(candidate.low, candidate.high):
        walker.state.work += 1
        whole = reaching(pool, whole, own.high, pool[at].first)
        theirs = reaching(pool, theirs, pivot.high, pool[whole].first)
        if theirs == pivot.high:
            return False
        if pool[theirs].first >= pool[at].stop or pool[theirs].stop <= pool[at].first:
            return False
    return True


@step
def fewest_wanted(state: Any) -> int:
    """Return the fewest occasions that a group from the current root must have."""
    return state.floor + as_int(state.root >= state.floor_root)


@step
def report(walker: Walker, call: Any) -> None:
    state, found, own = walker.state, walker.found, walker.candidates[call.own]
    filled = max(state.members + call.members, state.occasions + own.count)
    if filled > state.group_room:
        state.lacks = GROUPS
        return
    group = found.groups[state.groups]
    group.root, group.members, group.count = state.root, call.members, own.count
    for i in range(call.members):
        found.members[state.members + i] = walker.members[i]
    state.groups, state.members = state.groups + 1, state.members + call.members
    for at in range(own.low, own.high):
        if at == own.low or walker.pool[at].occasion != walker.pool[at - 1].occasion:
            found.occasions[state.occasions] = walker.pool[at].occasion
            state.occasions += 1


@step
def enter(walker: Walker, call: Any) -> None:
    """Report a call's set if it is closed and of a wanted size, and push the call unless it cannot
    lead to a larger set of a wanted size. The call must have its candidates."""
    state, candidates = walker.state, walker.candidates
    own, pivot, best, joiners = candidates[call.own], call.low, 0, 0
    for i in range(call.low, call.high):
        is_excluded = as_int(candidates[i].fate == EXCLUDED)
        score = (
            as_int(candidates[i].count) << 32 | as_int(candidates[i].meetings) << 1 | is_excluded
        )
        pivot, best = (i, score) if score > best else (pivot, best)
        joiners += 1 - is_excluded
    if best >> 32 < own.count and state.min_size <= call.members <= state.max_size:
        report(walker, call)
    if state.lacks or call.members >= state.max_size or call.members + joiners < state.min_size:
        return
    for i in range(call.low, call.high):
        candidate = candidates[i]
        if candidate.fate == OPEN and i != pivot:
            is_passed = is_friend(walker, own, candidate, candidates[pivot])
            candidate.fate = FRIEND if is_passed else OPEN
    state.depth += 1


@step
def branch(walker: Walker) -> None:
    """Make the call for the deepest call's next OPEN candidate, or pop that call if it has none."""
    state, candidates = walker.state, walker.candidates
    parent = walker.calls[state.depth - 1]
    while parent.next < parent.high and candidates[parent.next].fate != OPEN:
        parent.next += 1
    if parent.next == parent.high:
        state.depth -= 1
        return
    if candidates[parent.next].count >= fewest_wanted(state):
        call = begin_call(walker, parent.next, parent.members, parent.high, parent.pool_top)
        goes_on, i = True, parent.low
        while goes_on and i < parent.high:
            other = candidates[i]
            if i != parent.next:
                fate = EXCLUDED if other.fate == EXCLUDED else OPEN
                span = other.low, other.high
                goes_on = offer(walker, call, walker.pool, span, as_int(other.node), fate)
            i += 1
        if goes_on:
            enter(walker, call)
    if not state.lacks:
        candidates[parent.next].fate = EXCLUDED


@step
def take_root(index: Index, walker: Walker, node: int) -> int:
    """Make a root the candidate 0. Return the number of crowded occasions that it skips."""
    low, high = index.attendance.offsets[node], index.attendance.offsets[node + 1]
    own, pool, passed = walker.candidates[0], walker.pool, 0
    own.node, own.low, own.high, own.count, own.meetings = node, 0, high - low, 0, 0
    for i in range(high - low):
        pool[i] = index.attendance.ranges[low + i]
        is_new = i == 0 or pool[i].occasion != pool[i - 1].occasion
        own.count += 1 if is_new else 0
        own.meetings += pool[i].stop - pool[i].first
        passed += 1 if is_new and index.crowded[low + i] else 0
    return passed


@step
def offer_node(index: Index, walker: Walker, call: Any, node: int) -> bool:
    span = index.attendance.offsets[node], index.attendance.offsets[node + 1]
    fate = EXCLUDED if index.rank[node] < walker.state.root else OPEN
    return offer(walker, call, index.attendance.ranges, span, node, fate)


@step
def begin_root(index: Index, walker: Walker) -> None:
    """Make the call for the current root. Each node is offered to the call once it has met the root
    on enough occasions."""
    state, attendance, node = walker.state, index.attendance, index.roots[walker.state.root]
    needed, own = max(1, state.least - take_root(index, walker, node)), walker.candidates[0]
    state.work += own.high
    if own.count < fewest_wanted(state):
        return
    call = begin_call(walker, 0, 0, 1, own.high)
    state.serial += 1
    leader = index.leader[node]
    if leader >= 0:
        walker.marks[leader].serial, walker.marks[leader].count = state.serial, needed
        if not offer_node(index, walker, call, leader):
            return
    for i in range(own.high):
        ours, is_crowded = walker.pool[i], index.crowded[attendance.offsets[node] + i]
        at = -1 if is_crowded else index.begun[ours.stop] - 1
        while at >= 0:
            at = last_reaching(index.stop, index.longer, 0, at, ours.first)
            if at < 0:
                break
            other, at = as_int(index.node[at]), at - 1
            mark = walker.marks[other]
            state.work += 2
            if mark.serial != state.serial:
                mark.serial, mark.occasion, mark.count = state.serial, -1, 0
            if mark.occasion != ours.occasion and other != node:
                mark.occasion, mark.count = ours.occasion, mark.count + 1
                if mark.count == needed and not offer_node(index, walker, call, other):
                    return
    enter(walker, call)


@kernel
def walk_roots(arrays: tuple[Index, Walker]) -> None:
    """Search until the root `last_root`, until the budget is used up, or until an array is full.

    A step that found an array full is repeated when the kernel is called again. The pool must have
    room for the ranges of any one node.
    """
    index, walker = bare(arrays)
    state = walker.state
    while state.root < state.last_root and state.work < state.budget and not state.lacks:
        if state.depth:
            branch(walker)
        else:
            begin_root(index, walker)
        state.work += 10
        state.root += 0 if state.depth or state.lacks else 1
