"""Finding, for a clique and a time, the clique alive then that holds most of its members.

Cliques are numbered in order of start, and each node has a list of its cliques. A clique that
shares `best` of `k` members is in at least one list among any `k - best + 1` of those members, so
only the shortest lists are read. In dense data even these lists are long. Therefore each clique has
a *signature*, a bit set with a bit for each member, and each *bundle* of 8, 64, ... consecutive
entries of the lists has the union of their signatures and their latest end. The union and the end
rule out most bundles.
"""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, as_int, popcount, prefetch
from ..state import record

FAN = 3  # a bundle has 2**FAN entries, or bundles of the level below
_SORTED = 8  # the first this many lists are read in order of length, shortest first

WINDOW = record(head="i8", tail="i8", stop="i8", mark="i8")
"""The live range of a node's list, which ends at `stop`.

The cliques before `head` have ended, and the cliques from `tail` on have yet to start. `mark` is
the clique being queried, if the node is in it.
"""


class Lists(NamedTuple):
    """The cliques, each node's list of them, and the signatures and bundles."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    lists: np.ndarray
    words: int  # the words in a signature
    is_exact: bool  # whether no two nodes share a bit
    signatures: np.ndarray
    levels: int  # the number of levels of bundles
    first_bundle: np.ndarray  # of each level
    unions: np.ndarray  # each bundle's union of signatures
    latest: np.ndarray  # each bundle's latest end


@kernel
def sign_cliques(given: Lists, first: int, last: int) -> None:
    """Compute the signatures of the cliques `first:last`, which must be zero beforehand."""
    index = bare(given)
    for clique in range(first, last):
        for i in range(index.offsets[clique], index.offsets[clique + 1]):
            position = as_int(index.members[i]) & (64 * index.words - 1)
            word = clique * index.words + (position >> 6)
            index.signatures[word] |= np.uint64(1) << np.uint64(position & 63)


@kernel
def fill_bundles(given: Lists, level: int, first: int, last: int) -> None:
    """Add the items `first:last` to their bundles at `level`. The items are entries of the lists at
    level 0, and otherwise bundles of the level below."""
    index = bare(given)
    words, ends, signatures = index.words, index.end, index.signatures
    for at in range(first, last):
        bundle, part = index.first_bundle[level] + (at >> FAN), at
        if level:
            part += index.first_bundle[level - 1]
            index.latest[bundle] = max(index.latest[bundle], index.latest[part])
            for w in range(words):
                index.unions[bundle * words + w] |= index.unions[part * words + w]
        else:
            part, ahead = as_int(index.lists[at]), as_int(index.lists[min(at + AHEAD, last - 1)])
            prefetch(ends, ahead)
            prefetch(signatures, ahead * words)
            index.latest[bundle] = max(index.latest[bundle], ends[part])
            for w in range(words):
                index.unions[bundle * words + w] |= signatures[part * words + w]


@step
def most_shared(index: Lists, clique: int, signatures: np.ndarray, other: int) -> int:
    """Return an upper bound on how many members of `clique` are in the set that has the signature
    number `other` in `signatures`."""
    most, words = index.offsets[clique + 1] - index.offsets[clique], index.words
    for w in range(words):
        most -= popcount(index.signatures[clique * words + w] & ~signatures[other * words + w])
    return most


@step
def count_shared(index: Lists, windows: np.ndarray, clique: int, other: int, needed: int) -> int:
    """Return how many members two cliques share, if that is at least `needed`. Otherwise return
    some number below `needed`."""
    count = most_shared(index, clique, index.signatures, other)
    if count >= needed and not index.is_exact:
        count = 0
        for i in range(index.offsets[other], index.offsets[other + 1]):
            count += 1 if windows[index.members[i]].mark == clique else 0
    return count


@step
def skip_bundles(index: Lists, at: int, clique: int, time: int, needed: int) -> int:
    """Return the end of the largest bundle around the entry `at` that can be ruled out, or `at` if
    none can."""
    past, level = at, 0
    while level < index.levels:
        shift = FAN * (level + 1)
        bundle = index.first_bundle[level] + (at >> shift)
        if (
            index.latest[bundle] > time
            and most_shared(index, clique, index.unions, bundle) >= needed
        ):
            break
        past, level = ((at >> shift) + 1) << shift, level + 1
    return past


@step
def open_windows(
    index: Lists, windows: np.ndarray, nodes: np.ndarray, clique: int, time: int
) -> int:
    """Move the live ranges of a clique's members on to `time`. Write to `nodes` the members that
    are in some clique then, and return their number."""
    count = 0
    for i in range(index.offsets[clique], index.offsets[clique + 1]):
        window = windows[index.members[i]]
        while window.tail < window.stop and index.start[index.lists[window.tail]] <= time:
            window.tail += 1
        while window.head < window.tail and index.end[index.lists[window.head]] <= time:
            window.head += 1
        window.mark, nodes[count] = clique, index.members[i]
        count += 1 if window.head < window.tail else 0
    return count


@step
def bring_shortest(windows: np.ndarray, nodes: np.ndarray, first: int, count: int) -> None:
    """Move the node with the shortest live range among `nodes[first:count]` to `nodes[first]`."""
    for i in range(first + 1, count):
        one, other = windows[nodes[i]], windows[nodes[first]]
        if one.tail - one.head < other.tail - other.head:
            nodes[i], nodes[first] = nodes[first], nodes[i]


@kernel
def find_overlaps(
    given: Lists,
    asked: tuple[np.ndarray, np.ndarray],
    scratch: tuple[np.ndarray, np.ndarray],
    found: tuple[np.ndarray, np.ndarray],
    first: int,
    budget: int,
) -> int:
    """Answer the queries in `asked` from `first` on, and return the query to resume from.

    A query is a clique and a time, and the times must not decrease. The answer, in `found`, is the
    most members of that clique that any one clique with start <= time < end holds, and the first
    clique that holds so many.
    """
    index, (cliques, times), (windows, nodes) = bare(given), bare(asked), bare(scratch)
    sizes, sources = bare(found)
    final, holder = len(asked[0]) - 1, -1
    while first <= final and budget > 0:
        ahead, near = cliques[min(first + 2 * AHEAD, final)], cliques[min(first + AHEAD, final)]
        for i in range(2):
            prefetch(windows, index.members[index.offsets[ahead] + i])
            prefetch(index.lists, windows[index.members[index.offsets[near] + i]].head)
        clique, time, best = as_int(cliques[first]), times[first], 0
        count = open_windows(index, windows, nodes, clique, time)
        budget -= 4 * (index.offsets[clique + 1] - index.offsets[clique])
        if count and holder >= 0 and index.start[holder] <= time < index.end[holder]:
            best = count_shared(
                index, windows, clique, holder, 0
            )  # the last answer is a good guess
        holder = holder if best else -1

        for nth in range(count):
            if count - nth < best:  # a clique not yet met shares at most `count - nth` members
                break
            if nth < _SORTED:
                bring_shortest(windows, nodes, nth, count)
            at, tail = windows[nodes[nth]].head, windows[nodes[nth]].tail
            while at < tail:
                other = as_int(index.lists[at])
                needed = best if other < holder else best + 1
                budget -= 1
                if needed > count - nth:
                    break
                if not at & ((1 << FAN) - 1):
                    past = skip_bundles(index, at, clique, time, needed)
                    if past > at:
                        at = past
                        continue
                if index.end[other] > time:
                    size = count_shared(index, windows, clique, other, needed)
                    best, holder = (size, other) if size >= needed else (best, holder)
                at += 1
        sizes[first], sources[first] = best, holder
        first += 1
    return first
