"""Whether an isolated subclique of a maximal clique is to be reported.

It must not stay isolated for longer, nor lie in a larger isolated clique. It may lie in several
maximal cliques, and is reported from only one of them. The last two conditions depend on its
*joiners*, the nodes that are linked to all its members throughout. Each joiner is a link out of the
subclique for every member, so there are fewer than c joiners.
"""

from typing import NamedTuple

import numpy as np

from ..jit import shared_step, step
from .degrees import Degrees
from .isolation import FREE, HOPELESS, ISOLATED, KEPT, OUT, Group, Rule, enrol, judge, read_degrees
from .link_index import FOREVER, LinkIndex, last_started, lasting, linked, quietest


class Checking(NamedTuple):
    link_index: LinkIndex
    degrees: Degrees
    rule: Rule
    nodes: np.ndarray  # the subclique's nodes, then the other nodes of its maximal clique
    group: Group  # the subclique's members, then its joiners
    decided: np.ndarray  # a stack of the joiners whose fate is decided
    is_member: np.ndarray  # a flag for each node; all zero between checks


@shared_step
def is_isolated_at(checking: Checking, size: int, time: int, interval: tuple[int, int]) -> bool:
    """Whether the subclique is an isolated clique at `time`. `interval` is that of the maximal
    clique, during which the pairs are known to be linked."""
    if time == FOREVER:
        return False
    read_degrees(checking.degrees, checking.group, size, time)
    if judge(checking.group, size, checking.rule, size) != ISOLATED:
        return False
    for i in range(0 if interval[0] <= time < interval[1] else size):
        for j in range(i):
            if not linked(
                checking.link_index, checking.nodes[i], checking.nodes[j], time, time + 1
            ):
                return False
    return True


@step
def enrol_joiners(checking: Checking, size: int, start: int, end: int) -> int:
    """Append the subclique's joiners to the group. Return the number of members plus joiners."""
    link_index, nodes = checking.link_index, checking.nodes
    anchor, count = quietest(link_index, nodes, 0, size), size
    at = lasting(link_index, anchor, last_started(link_index, anchor, start), end - 1)
    for i in range(size):
        checking.is_member[nodes[i]] = 1
    while at >= link_index.offsets[anchor]:
        node, i = link_index.lists[at].node, 0
        while (
            i < size
            and not checking.is_member[node]
            and linked(link_index, nodes[i], node, start, end)
        ):
            i += 1
        if i == size:
            enrol(checking.group, count, node, FREE)
            count += 1
        at = lasting(link_index, anchor, at - 1, end - 1)
    for i in range(size):
        checking.is_member[nodes[i]] = 0
    return count


@step
def is_first_clique(
    checking: Checking, size: int, whole: int, count: int, start: int, end: int
) -> bool:
    """Whether the current maximal clique, of `whole` nodes, is the one to report the subclique
    from.

    That is the clique which the subclique grows into if it takes in each joiner that it can, in the
    order of their codes.
    """
    nodes = checking.nodes
    for i in range(size, count):
        joiner, settled = checking.group.members[i].node, False
        for j in range(size, whole):
            if nodes[j] == joiner or (
                nodes[j] < joiner and not linked(checking.link_index, nodes[j], joiner, start, end)
            ):
                settled = True
        if not settled:
            return False
    return True


@shared_step
def find_unlinked_joiner(
    checking: Checking, size: int, count: int, fate: int, start: int, end: int
) -> int:
    """Find a joiner that is not OUT, and is not linked throughout to some joiner with the given
    `fate`.

    Return its index if it is FREE, HOPELESS if it is KEPT, or ISOLATED if there is no such joiner.
    """
    members = checking.group.members
    for i in range(size, count):
        for j in range(size, count if members[i].fate == fate else size):
            if (
                j != i
                and members[j].fate != OUT
                and not linked(checking.link_index, members[i].node, members[j].node, start, end)
            ):
                return j if members[j].fate == FREE else HOPELESS
    return ISOLATED


@step
def judge_with_joiners(checking: Checking, size: int, count: int, start: int, end: int) -> int:
    """Return the verdict on whether the subclique, with the joiners that are not OUT, is a larger
    isolated clique throughout `start:end`."""
    verdict, time = find_unlinked_joiner(checking, size, count, KEPT, start, end), start
    while verdict == ISOLATED and time < end:
        time = read_degrees(checking.degrees, checking.group, count, time)
        verdict = judge(checking.group, count, checking.rule, size + 1)
    return (
        find_unlinked_joiner(checking, size, count, FREE, start, end)
        if verdict == ISOLATED
        else verdict
    )


@step
def has_larger(checking: Checking, size: int, count: int, start: int, end: int) -> bool:
    """Whether the subclique and some of its joiners form a larger isolated clique.

    This is a backtracking search: each joiner that is in the way is first left out, and if that
    fails, kept.
    """
    members, decided, depth = checking.group.members, checking.decided, 0
    while True:
        verdict = judge_with_joiners(checking, size, count, start, end)
        if verdict == ISOLATED:
            return True
        if verdict != HOPELESS:
            decided[depth], members[verdict].fate = verdict, OUT
            depth += 1
            continue
        while depth and members[decided[depth - 1]].fate == KEPT:
            depth -= 1
            members[decided[depth]].fate = FREE
        if not depth:
            return False
        members[decided[depth - 1]].fate = KEPT


@shared_step
def is_reported(
    checking: Checking, size: int, whole: int, start: int, end: int, interval: tuple[int, int]
) -> bool:
    """Whether to report the first `size` of the `whole` nodes in `checking.nodes`, which are
    isolated from `start` to `end`. `interval` is that of the maximal clique."""
    for i in range(size):
        enrol(checking.group, i, checking.nodes[i], KEPT)
    if is_isolated_at(checking, size, start - 1, interval) or is_isolated_at(
        checking, size, end, interval
    ):
        return False
    count = enrol_joiners(checking, size, start, end)
    if not is_first_clique(checking, size, whole, count, start, end):
        return False
    return not has_larger(checking, size, count, start, end)
