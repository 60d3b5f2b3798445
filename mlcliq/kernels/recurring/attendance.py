"""Which meetings each node attends.

A *meeting* is a set of nodes that are all together at one time, on one occasion. Meetings are
numbered by occasion, and within an occasion by time. So a node's meetings are a few ranges of
numbers, and a set's meetings are the intersection of its members' ranges.
"""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import as_int
from ..state import record

RANGE = record(first="i4", stop="i4", occasion="i4")
"""The meetings `first:stop`, which all belong to one occasion."""


class Attendance(NamedTuple):
    offsets: np.ndarray  # of each node's ranges
    ranges: np.ndarray  # RANGE: the ranges of one node are in order, and do not overlap
    since: np.ndarray  # for each range, the time from which the node is present


@step
def reaching(ranges: np.ndarray, low: int, high: int, meeting: int) -> int:
    """Return the first of the ranges `low:high` that stops after `meeting`. The search gallops,
    since the answer is most often near `low`."""
    stride = 1
    while low + stride <= high and ranges[low + stride - 1].stop <= meeting:
        low, stride = low + stride, 2 * stride
    high = min(high, low + stride - 1)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ranges[middle].stop <= meeting else (low, middle)
    return low


@step
def first_shared(
    attendance: Attendance, nodes: np.ndarray, size: int, cursors: np.ndarray, first: int, stop: int
) -> int:
    """Return the first of the meetings `first:stop` that all of `nodes[:size]` attend, or else
    `stop`.

    `cursors` has each node's position in `attendance.ranges`. It is advanced to the range that
    holds the meeting.
    """
    ranges, agreed, i = attendance.ranges, 0, 0
    while agreed < size and first < stop:
        high = attendance.offsets[nodes[i] + 1]
        at = cursors[i] = reaching(ranges, cursors[i], high, first)
        if at == high:
            return stop
        agreed = agreed + 1 if ranges[at].first <= first else 1
        first, i = max(first, as_int(ranges[at].first)), i + 1 if i + 1 < size else 0
    return min(first, stop)


@step
def begin_set(
    attendance: Attendance,
    members: np.ndarray,
    first: int,
    size: int,
    scratch: tuple[np.ndarray, ...],
) -> None:
    """Copy a set's nodes to `scratch[0]`, and the index of each one's first range to
    `scratch[1]`."""
    for i in range(size):
        scratch[0][i] = members[first + i]
        scratch[1][i] = attendance.offsets[members[first + i]]


@kernel
def mark_contained(
    given: tuple[Attendance, np.ndarray, np.ndarray, np.ndarray],
    meetings: tuple[int, int],
    scratch: tuple[np.ndarray, np.ndarray],
    contained: np.ndarray,
) -> None:
    """For each meeting in the range `meetings`, set `contained` to whether its nodes all attend one
    later meeting that comes before `limits[meeting]`."""
    attendance, offsets, members, limits = bare(given)
    nodes, cursors = bare(scratch)
    for meeting in range(meetings[0], meetings[1]):
        size, limit = offsets[meeting + 1] - offsets[meeting], limits[meeting]
        begin_set(attendance, members, offsets[meeting], size, (nodes, cursors))
        shared = first_shared(attendance, nodes, size, cursors, meeting + 1, limit)
        contained[meeting] = shared < limit


@kernel
def find_first_times(
    given: tuple[Attendance, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    groups: tuple[int, int],
    scratch: tuple[np.ndarray, np.ndarray],
    times: np.ndarray,
) -> None:
    """For each group in the range `groups`, write to `times` when it is first together on each of
    its occasions, in order.

    The meetings of an occasion are `bounds[occasion]:bounds[occasion + 1]`.
    """
    attendance, bounds, offsets, members, occasion_offsets, occasions = bare(given)
    nodes, cursors = bare(scratch)
    for group in range(groups[0], groups[1]):
        size = offsets[group + 1] - offsets[group]
        begin_set(attendance, members, offsets[group], size, (nodes, cursors))
        for at in range(occasion_offsets[group], occasion_offsets[group + 1]):
            occasion = occasions[at]
            first_shared(attendance, nodes, size, cursors, bounds[occasion], bounds[occasion + 1])
            time = attendance.since[cursors[0]]
            for i in range(size):
                time = max(time, attendance.since[cursors[i]])
            times[at] = time
