"""Joining cliques that overlap in time and share enough nodes into communities.

`parent` is a union-find forest. Each community is one tree, and its lowest number is the root.
"""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..state import record

SPAN = record(community="i8", node="i8", start="i8", end="i8")


class Wave(NamedTuple):
    """Cliques that are joined together, in order of start, each with its `number` in `parent`.

    The kernels that join them need each clique's members to be sorted.
    """

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    number: np.ndarray


class Entries(NamedTuple):
    """A list of cliques that have some nodes in common, in order of start.

    An entry is a `clique` of the wave and its *tail*: the members that come after the common nodes.
    `tail` is the index in `wave.members` at which they begin.
    """

    clique: np.ndarray
    tail: np.ndarray


class Groups(NamedTuple):
    """The entries that `scan_list` has read so far, grouped by community.

    A group of entries is identified by its newest entry, from which the `older` pointers lead to
    its `oldest` entry. `until` is the latest end among its entries. `alive` lists the groups that a
    later entry may still overlap.
    """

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
    """Replace each clique's number with the lowest in its community."""
    for i in range(len(numbers)):
        numbers[i] = find_root(parent, numbers[i])


@kernel
def count_choices(
    wave: Wave, entries: Entries, need: int, counts: np.ndarray, nodes: np.ndarray
) -> int:
    """Count, for each node, the tails in which it could be the first of `need` shared nodes.

    Such a node is a *choice* of that tail. `counts` must be all zero. The nodes that occur are
    written to `nodes`, and their number is returned.
    """
    found = 0
    for entry in range(len(entries.clique)):
        for at in range(entries.tail[entry], wave.offsets[entries.clique[entry] + 1] - need + 1):
            node = np.uint32(wave.members[np.uint64(at)])
            if counts[node] == 0:
                nodes[found] = node
                found += 1
            counts[node] += 1
    return found


@kernel
def deal_choices(
    wave: Wave, entries: Entries, need: int, last: int, free: np.ndarray, lists: Entries
) -> None:
    """Take the choices up to the node `last` off the tails, and for each append an entry to that
    node's list. `free` has the next free position in each node's list."""
    for entry in range(len(entries.clique)):
        clique, at = entries.clique[entry], entries.tail[entry]
        while at <= wave.offsets[clique + 1] - need and wave.members[at] <= last:
            node = np.uint32(wave.members[at])
            at += 1
            lists.clique[free[node]], lists.tail[free[node]] = clique, at
            free[node] += 1
        entries.tail[entry] = at


@step
def meets_group(
    wave: Wave,
    entries: Entries,
    groups: Groups,
    marks: np.ndarray,
    entry: int,
    group: int,
    need: int,
) -> tuple[bool, int]:
    """Return whether a live clique of `group` has `need` marked nodes in its tail, and the work."""
    number, now = wave.number[entries.clique[entry]], wave.start[entries.clique[entry]]
    work = 0
    other = newer = group
    while True:
        clique = entries.clique[other]
        if wave.end[clique] > now:
            shared = 0
            for i in range(entries.tail[other], wave.offsets[clique + 1]):
                shared += 1 if marks[np.uint32(wave.members[np.uint64(i)])] == number else 0
            work += 1 + wave.offsets[clique + 1] - entries.tail[other]
            if shared >= need:
                return True, work
            newer = other
        elif other != group and other != groups.oldest[group]:
            groups.older[newer] = groups.older[
                other
            ]  # unlink it: it has ended for later entries too
        if other == groups.oldest[group]:
            return False, work
        other = groups.older[other]


@step
def scan_list(
    wave: Wave,
    entries: Entries,
    groups: Groups,
    parent: np.ndarray,
    marks: np.ndarray,
    need: int,
    effort: int,
) -> bool:
    """Join the cliques of one list that overlap in time and whose tails share `need` nodes.

    Give up, and return False, once the tails so far have been read `effort` times on average.
    """
    budget = 256 * effort  # short lists are not worth splitting
    living = 0
    for entry in range(len(entries.clique)):
        if budget < 0:
            return False
        clique = entries.clique[entry]
        budget += effort * (1 + wave.offsets[clique + 1] - entries.tail[entry])
        root = find_root(parent, wave.number[clique])
        groups.oldest[entry], groups.until[entry] = entry, wave.end[clique]
        marked, kept = False, 0
        for i in range(living):
            group = groups.alive[i]
            if groups.until[group] <= wave.start[clique]:
                continue
            other = find_root(parent, wave.number[entries.clique[group]])
            if other != root and need > 0:
                if not marked:
                    for at in range(entries.tail[entry], wave.offsets[clique + 1]):
                        marks[wave.members[at]] = wave.number[clique]
                    marked = True
                met, work = meets_group(wave, entries, groups, marks, entry, group, need)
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
def scan_lists(
    wave: Wave,
    lists: Entries,
    bounds: np.ndarray,
    groups: Groups,
    parent: np.ndarray,
    marks: np.ndarray,
    need: int,
    effort: int,
) -> int:
    """Run `scan_list` on each of the lists that `bounds` delimits, until it gives up on one. Return
    the number of lists that were finished."""
    for i in range(len(bounds) - 1):
        first, last = bounds[i], bounds[i + 1]
        entries = Entries(lists.clique[first:last], lists.tail[first:last])
        if not scan_list(wave, entries, groups, parent, marks, need, effort):
            return i
    return len(bounds) - 1


class Spans(NamedTuple):
    """The intervals during which nodes are in communities."""

    rows: np.ndarray  # SPAN
    latest: np.ndarray  # each node's latest row; needs no initialising


@step
def add_span(spans: Spans, count: int, root: int, node: int, start: int, end: int) -> int:
    """Append a row to the first `count` rows, or prolong the node's latest row if that is enough.
    Return the new number of rows."""
    if spans.latest[node] < count:
        row = spans.rows[spans.latest[node]]
        if (row.community == root) & (row.node == node) & (start <= row.end):
            row.end = max(row.end, end)
            return count
    row, spans.latest[node] = spans.rows[count], count
    row.community, row.node, row.start, row.end = root, node, start, end
    return count + 1


@kernel
def list_spans(arrays: tuple[Wave, np.ndarray, Spans]) -> int:
    """Add a span for each member of each clique, in the community that `parent` gives it. Return
    the number of rows."""
    (wave, parent, spans), count = bare(arrays), 0
    for clique in range(len(arrays[0].start)):
        root, start = find_root(parent, wave.number[clique]), wave.start[clique]
        for at in range(wave.offsets[clique], wave.offsets[clique + 1]):
            count = add_span(spans, count, root, wave.members[at], start, wave.end[clique])
    return count
