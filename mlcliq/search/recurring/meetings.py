"""Listing the meetings at each place or in each period; see `kernels/recurring/attendance.py`."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...engine.options import Searching
from ...kernels.recurring.attendance import RANGE, Attendance, mark_contained
from ...kinds.maximal import Maximal
from ...links import Links, offsets_of, row_ranges, run_starts, stable_order
from ...queries.cliques import count_periods, number_sets
from ...queries.periods import Periods
from ...queries.visits import Visits
from ...reading.linking import kept_stays
from ...results.arrays import CliqueArrays
from ...stream import StreamArrays
from ...system.space import check_memory
from ...times import Clock
from ..search import Search
from ..sinks import gathered
from ..source import Whole

_ADVICE = "Give a larger n or min_size, or a smaller delta"
_MEMBER_BYTES = 64  # peak memory per member while meetings are turned into ranges
_AHEAD = 2000  # how many later meetings are checked for one that contains a given meeting
_AT_ONCE = 1 << 18  # members per kernel call, so that Ctrl-C can interrupt


class Meetings(NamedTuple):
    attendance: Attendance
    searched: Attendance  # `attendance`, less some meetings contained in others of their occasion
    bounds: np.ndarray  # the offsets of each occasion's meetings, and their total
    occasions: np.ndarray  # each occasion's name: a place, or the time at which a period begins
    labels: np.ndarray
    clock: Clock


def at_places(visits: Visits, half_open: bool, n: int, min_size: int) -> Meetings:
    """Return the meetings at each place.

    A meeting is the set of nodes at a place just before one of them leaves, provided that a node
    has arrived since the previous meeting. So a stay is one range of meetings, and no pairs are
    made.
    """
    stays, nodes = kept_stays(visits), len(visits.nodes)
    stays = stays.take(stable_order(stays.u * np.int64(len(visits.places)) + stays.v))
    kept = np.ones(len(stays.u), bool)
    while True:  # dropping a node may leave others with too few places or companions
        before, stays = len(kept), stays.take(kept)
        is_new = run_starts(stays.u) | run_starts(stays.v)
        stays = stays.take(np.bincount(stays.u[is_new], None, nodes)[stays.u] >= n)
        first, stop, place_of_meeting = _meetings_of(stays, half_open, min_size)
        if (kept := first < stop).sum() >= 0.8 * before:
            break
    stays = stays.take(kept)
    attendance = _attendance(stays.u, nodes, (first[kept], stop[kept], stays.v), stays.start)
    bounds = offsets_of(np.bincount(place_of_meeting, None, len(visits.places)))
    return Meetings(attendance, attendance, bounds, visits.places, visits.nodes, visits.clock)


def _meetings_of(stays: Links, half_open: bool, min_size: int) -> tuple[np.ndarray, ...]:
    """Return each stay's range of meetings of at least `min_size`, and each meeting's place."""
    place = np.tile(stays.v.astype(np.int64), 2)
    events = stable_order(np.concatenate([stays.start, stays.end - half_open]))  # arrivals first
    events = events[stable_order(place[events])]
    leaves = events >= len(stays.u)
    present_before = np.cumsum(1 - 2 * leaves) + 1  # nodes present before a departure
    is_meeting = leaves & run_starts(leaves) & (present_before >= min_size)
    so_far = np.empty(len(events), np.int64)
    so_far[events] = np.cumsum(is_meeting)
    return *np.split(so_far, 2), place[events[is_meeting]]


def in_periods(stream: StreamArrays, per: Any, n: int, options: Searching) -> Meetings:
    """Return the meetings in each period: the maximal cliques that overlap the period."""
    periods = Periods(stream.timed, per, "per", also="place")
    cliques = _cliques_of_recurring_pairs(stream, periods, n, options)
    first, last = periods.met(cliques.start, cliques.end - cliques.half_open)
    members = int((cliques.sizes * (last - first + 1.0)).sum())
    clique, nth = periods.spread(first, last, "cliques")
    check_memory(members * _MEMBER_BYTES, "the meetings of all periods", _ADVICE.lower())

    number, start, later = first[clique] + nth, cliques.start[clique], np.flatnonzero(nth)
    start[later] = periods.first_ticks(number[later], start[later], cliques.end[clique[later]])
    order = stable_order(cliques.sizes[clique])  # a clique precedes those that contain it
    order = order[stable_order(start[order])]
    order = order[stable_order(number[order])]
    number, meetings = number[order], replace(cliques.take(clique[order]), start=start[order])
    is_first = run_starts(number)
    occasion, bounds = np.cumsum(is_first) - 1, np.append(np.flatnonzero(is_first), len(number))
    begins = periods.beginnings(number[is_first], meetings.start[is_first])

    attendance = _attendance_of(meetings, occasion)
    kept = np.flatnonzero(~_contained(meetings, attendance, bounds[occasion + 1]))
    searched = _attendance_of(meetings.take(kept), occasion[kept])
    names = np.asarray(stream.clock.decode(begins).astype(object))
    return Meetings(attendance, searched, bounds, names, cliques.labels, stream.clock)


def _cliques_of_recurring_pairs(
    stream: StreamArrays, periods: Periods, n: int, options: Searching
) -> CliqueArrays:
    """Return the maximal cliques among the pairs that are linked in at least `n` periods.

    No other pair can be part of a recurring group.
    """
    links = stream.links
    pair, pairs = number_sets(np.arange(0, 2 * len(stream) + 1, 2), np.ravel(links[2:], "F"))
    is_recurring = count_periods(pair, len(pairs), stream.timed, periods) >= n
    stream = stream.part(links.take(is_recurring[pair]), stream.clock)
    kind, options = Maximal(), replace(options, max_size=None, limit=None)
    source = Whole(kind.prepared(stream, options), kind, options)
    return gathered(Search(source, kind, options), _ADVICE)


def _attendance_of(meetings: CliqueArrays, occasion: np.ndarray) -> Attendance:
    order = stable_order(meetings.members.astype(np.int64))
    node = meetings.members[order]
    meeting = np.repeat(np.arange(len(meetings)), meetings.sizes)[order]
    is_apart = run_starts(meeting - np.arange(len(meeting)))
    begins = np.flatnonzero(run_starts(node) | is_apart | run_starts(occasion[meeting]))
    first = meeting[begins]
    ranges = first, first + np.diff(begins, append=len(meeting)), occasion[first]
    return _attendance(node[begins], len(meetings.labels), ranges, meetings.start[first])


def _attendance(
    node: np.ndarray, nodes: int, columns: tuple[np.ndarray, ...], since: np.ndarray
) -> Attendance:
    """Build an `Attendance` from ranges that are sorted by node, and then by meeting."""
    ranges = np.empty(len(node), RANGE)
    ranges["first"], ranges["stop"], ranges["occasion"] = columns
    return Attendance(offsets_of(np.bincount(node, None, nodes)), ranges, since)


def _contained(meetings: CliqueArrays, attendance: Attendance, stops: np.ndarray) -> np.ndarray:
    """Return a mask of meetings that are contained in another meeting of the same occasion.

    Dropping them changes no set's occasions. People who arrive one by one make many such meetings,
    whose intersections would otherwise all be searched.
    """
    limits = np.minimum(stops, np.arange(len(meetings)) + _AHEAD)
    given, contained = (attendance, *meetings.batch[2:], limits), np.empty(len(meetings), bool)
    scratch = tuple(np.empty((2, meetings.sizes.max(initial=0)), np.int64))
    for part in row_ranges(meetings.offsets, _AT_ONCE):
        mark_contained(given, part, scratch, contained)
    return contained
