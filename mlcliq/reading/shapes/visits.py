"""Visits: two nodes are linked while both are at one place."""

from dataclasses import replace

import numpy as np

from ...errors import TooLargeError
from ...kernels.graph import visits as kernels
from ...links import MAX_LINKS, Links, simplify, stable_order
from ...system.memory import SPARE_BYTES, available_memory
from ...system.notices import option
from ...times import Times
from ..rows import Rows

LINK_BYTES = 40  # at the peak of making a stream
_AT_ONCE = 1 << 24  # links, between two chances for Ctrl-C


def stays_of(visits: Links) -> Links:
    """A stay that is listed twice is one stay. The visits are overwritten."""
    stays, _ = simplify(visits._replace(v=-1 - visits.v))  # so that no place is taken for a node
    return Links(stays.start, stays.end, stays.v, -1 - stays.u)


def links_of_visits(visits: Links, places: np.ndarray, half_open: bool) -> Links:
    """`visits` have nodes in `u` and places in `v`, are not empty, and are overwritten."""
    return links_of_stays(stays_of(visits), places, half_open)


def links_of_stays(stays: Links, places: np.ndarray, half_open: bool) -> Links:
    trim = int(half_open)
    present, made = np.zeros((2, len(places)), np.int64)
    kernels.count_meetings(
        stays.start, stays.end, stays.v, stable_order(stays.end), trim, present, made
    )
    total = int(made.sum())
    if total > MAX_LINKS or (
        total > 1 << 20 and total * LINK_BYTES + SPARE_BYTES > available_memory()
    ):
        busiest = places[[made.argmax()]].tolist()[0]
        raise TooLargeError(
            f"these visits make {total:,} links, more than fit in memory, and the place "
            f"{busiest!r} makes most, {made.max():,}: leave it out with {option('missing')}, "
            "divide it, or give a smaller delta"
        )
    links = Links(*np.empty((2, total), np.int64), *np.empty((2, total), np.int32))
    sizes = np.bincount(stays.v, minlength=len(places))
    state = np.cumsum(sizes) - sizes, np.zeros_like(present), np.empty(len(stays.v), np.int32)
    first = done = 0
    while first < len(stays.start):
        first, done = kernels.link_visitors(
            tuple(stays), trim, *state, tuple(links), first, done, _AT_ONCE
        )
    return links


def contacts_of_sightings(rows: Rows, places: np.ndarray) -> Rows:
    """A contact for each two nodes that are seen at one place at one time."""
    ticks, clock = rows.start
    links = links_of_visits(Links(ticks.copy(), ticks.copy(), rows.u, rows.v), places, False)

    def place(contact: int) -> str:
        return rows.place(int((ticks == links.start[contact]).argmax()))

    start = Times(links.start, clock)
    return replace(rows, u=links.u, v=links.v, start=start, place=place, places=None)
