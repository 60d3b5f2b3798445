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

LINK_BYTES = 40  # the peak memory for each link while the stream is built
_AT_ONCE = 1 << 24  # links for each kernel call; Ctrl-C is handled between calls


def stays_of(visits: Links) -> Links:
    """Merge a node's visits to one place where they overlap or touch. `visits` is overwritten."""
    stays, _ = simplify(visits._replace(v=-1 - visits.v))  # negative, so no place equals a node
    return Links(stays.start, stays.end, stays.v, -1 - stays.u)


def links_of_visits(visits: Links, places: np.ndarray, half_open: bool) -> Links:
    """Return a link for each two visits that overlap at one place.

    `visits` has nodes in `u` and places in `v`, has no empty interval, and is overwritten.
    """
    return links_of_stays(stays_of(visits), places, half_open)


def links_of_stays(stays: Links, places: np.ndarray, half_open: bool) -> Links:
    """Return a link for each two stays that overlap at one place. Raise if they cannot fit."""
    trim = int(half_open)
    present, made = np.zeros((2, len(places)), np.int64)
    kernels.count_links(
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
    """Return a contact for each pair of nodes that are seen at one place at the same time."""
    ticks, clock = rows.start
    links = links_of_visits(Links(ticks.copy(), ticks.copy(), rows.u, rows.v), places, False)

    def locate(contact: int) -> str:
        return rows.locate(int((ticks == links.start[contact]).argmax()))

    start = Times(links.start, clock)
    return replace(rows, u=links.u, v=links.v, start=start, locate=locate, places=None)
