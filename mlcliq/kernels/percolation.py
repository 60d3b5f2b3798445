"""Joining cliques that overlap in time and share enough nodes.

Communities are the trees of `parent`, each under its earliest clique.
"""

from typing import NamedTuple

import numpy as np

from .jit import kernel, step


class Block(NamedTuple):
    """Cliques in order of start, each with its members sorted and its `number` in `parent`."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    number: np.ndarray


class Lists(NamedTuple):
    """Lists of cliques that have some nodes in common, each list in order of start.

    List `i` is the entries `bounds[i]:bounds[i + 1]`. An entry is a `clique` of the block and its
    tail: its members from the place `tail` on, which are those after the common nodes.
    """

    bounds: np.ndarray
    clique: np.ndarray
    tail: np.ndarray


class Groups(NamedTuple):
    """A sweep's entries by community. A group is named after its newest entry, from which `older`
    leads to its `oldest`; some entry of it lasts `until` that time."""

    alive: np.ndarray
    older: np.ndarray
    oldest: np.ndarray
    until: np.ndarray


@step
def find_root(parent: np.ndarray, number: int) -> int:
    while parent[number] != number:
        parent[number] = parent[parent[number]]
        number = parent[number]
    return number


@kernel
def find_roots(parent: np.ndarray, numbers: np.ndarray) -> None:
    """Replace each clique's number with that of its community's earliest clique."""
    for i in range(len(numbers)):
        numbers[i] = find_root(parent, numbers[i])


@step
def meets_group(
    block: Block, lists: Lists, groups: Groups, marks: np.ndarray, entry: int, group: int, need: int
) -> tuple[bool, int]:
    """Whether a living tail of the group has `need` marked nodes, and the work that it took."""
    number, now = block.number[lists.clique[entry]], block.start[lists.clique[entry]]
    work = 0
    other = newer = group
    while True:
        clique = lists.clique[other]
        if block.end[clique] > now:
            shared = 0
            for i in range(lists.tail[other], block.offsets[clique + 1]):
                shared += 1 if marks[np.uint32(block.members[np.uint64(i)])] == number else 0
            work += 1 + block.offsets[clique + 1] - lists.tail[other]
            if shared >= need:
                return True, work
            newer = other
        elif other != group and other != groups.oldest[group]:
            groups.older[newer] = groups.older[other]  # it is over, for later entries too
        if other == groups.oldest[group]:
            return False, work
        other = groups.older[other]


@step
def sweep(
    block: Block,
    lists: Lists,
    groups: Groups,
    parent: np.ndarray,
    marks: np.ndarray,
    which: int,
    need: int,
    effort: int,
) -> bool:
    """Join the cliques of one list whose tails share `need` nodes while both last.

    Gives up, and returns False, once the work is over `effort` for each member of a tail.
    """
    first, last = lists.bounds[which], lists.bounds[which + 1]
    budget = 0
    for entry in range(first, last):
        budget += effort * (1 + block.offsets[lists.clique[entry] + 1] - lists.tail[entry])
    budget += 256 * effort  # short lists are not worth cutting up
    living = 0
    for entry in range(first, last):
        if budget < 0:
            return False
        clique = lists.clique[entry]
        root = find_root(parent, block.number[clique])
        groups.oldest[entry], groups.until[entry] = entry, block.end[clique]
        marked, kept = False, 0
        for i in range(living):
            group = groups.alive[i]
            if groups.until[group] <= block.start[clique]:
                continue
            other = find_root(parent, block.number[lists.clique[group]])
            if other != root and need > 0:
                if not marked:
                    for at in range(lists.tail[entry], block.offsets[clique + 1]):
                        marks[block.members[at]] = block.number[clique]
                    marked = True
                met, work = meets_group(block, lists, groups, marks, entry, group, need)
                budget -= work
                if not met:
                    groups.alive[kept] = group
                    kept += 1
                    continue
            parent[root] = parent[other] = min(root, other)
            root = parent[root]
            groups.older[groups.oldest[entry]] = group
            groups.oldest[entry] = groups.oldest[group]
            groups.until[entry] = max(groups.until[entry], groups.until[group])
        groups.alive[kept] = entry
        living = kept + 1
    return True


@kernel
def sweep_lists(
    block: Block,
    lists: Lists,
    groups: Groups,
    parent: np.ndarray,
    marks: np.ndarray,
    first: int,
    last: int,
    need: int,
    effort: int,
) -> int:
    """Sweep the lists from `first` on. Return the first that was given up, or `last`."""
    for which in range(first, last):
        if not sweep(block, lists, groups, parent, marks, which, need, effort):
            return which
    return last
