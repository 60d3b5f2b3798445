"""Finding the places at which all the members of a clique were together."""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import as_int
from ..state import record
from .intervals import last_reaching

TOGETHER = record(clique="i8", place="i8", start="i8", last="i8")


class Stays(NamedTuple):
    """Each node's stays, in two orders. A stay is a closed interval, from `start` to `last`."""

    offsets: np.ndarray  # of each node's stays
    place: np.ndarray  # this array and the next two are sorted by place, and then by time
    start: np.ndarray
    last: np.ndarray
    by_time: np.ndarray  # the indices of the same stays, in order of start
    last_by_time: np.ndarray  # `last` in that order
    longer: np.ndarray  # the pointers for `last_reaching`, in that order


@step
def stay_from(stays: Stays, node: int, place: int, time: int) -> int:
    """Return a node's first stay at a place that lasts at least until `time`, or -1."""
    low, high = stays.offsets[node], stays.offsets[node + 1]
    while low < high:
        middle = (low + high) >> 1
        there = stays.place[middle]
        is_early = there < place or (there == place and stays.last[middle] < time)
        low, high = (middle + 1, high) if is_early else (low, middle)
    return low if low < stays.offsets[node + 1] and stays.place[low] == place else -1


@step
def next_together(
    stays: Stays, members: np.ndarray, span: tuple[int, int], place: int, time: int, last: int
) -> tuple[int, int, bool]:
    """Find the first interval between `time` and `last` in which the members in `span` are all at
    `place`. Return its first and last times, and whether there is such an interval."""
    i, agreed, until = span[0], 0, last
    while agreed < span[1] - span[0]:
        stay = stay_from(stays, as_int(members[i]), place, time)
        if stay < 0 or stays.start[stay] > last:
            return time, time, False
        if stays.start[stay] > time:
            time, agreed, until = stays.start[stay], 0, last
        agreed, until = agreed + 1, min(until, stays.last[stay])
        i = i + 1 if i + 1 < span[1] else span[0]
    return time, until, True


@step
def last_started(stays: Stays, node: int, time: int) -> int:
    """Return the index in `by_time` of a node's last stay that starts by `time`, or the index
    before its stays."""
    low, high = stays.offsets[node], stays.offsets[node + 1]
    while low < high:
        middle = (low + high) >> 1
        is_early = stays.start[stays.by_time[middle]] <= time
        low, high = (middle + 1, high) if is_early else (low, middle)
    return low - 1


@kernel
def find_places(
    given: Stays, cliques: tuple[np.ndarray, ...], first: int, stop: int, rows: np.ndarray
) -> int:
    """Find where and when the members of each of the cliques `first:stop` were all together.

    The places to try come from the stays that one member has during the clique. Return the number
    of TOGETHER rows, and write as many as fit in `rows`.
    """
    stays, (start, last, offsets, members), count = bare(given), bare(cliques), 0
    for clique in range(first, stop):
        span, guide = (offsets[clique], offsets[clique + 1]), as_int(members[offsets[clique]])
        for i in range(span[0], span[1]):  # the member with the fewest stays
            node = as_int(members[i])
            own = stays.offsets[node + 1] - stays.offsets[node]
            guide = node if own < stays.offsets[guide + 1] - stays.offsets[guide] else guide
        low, at = stays.offsets[guide], last_started(stays, guide, last[clique])
        while True:
            at = last_reaching(stays.last_by_time, stays.longer, low, at, start[clique] - 1)
            if at < low:
                break
            stay, at = stays.by_time[at], at - 1
            place, time = as_int(stays.place[stay]), max(start[clique], stays.start[stay])
            limit = min(last[clique], stays.last[stay])
            goes_on = time <= limit
            while goes_on:
                time, until, goes_on = next_together(stays, members, span, place, time, limit)
                if goes_on and count < len(rows):
                    row = rows[count]
                    row.clique, row.place, row.start, row.last = clique, place, time, until
                count += 1 if goes_on else 0
                goes_on = goes_on and until < limit
                time = until + 1 if goes_on else until
    return count
