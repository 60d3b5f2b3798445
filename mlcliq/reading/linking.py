"""The last step of reading: turn rows into intervals, and intervals into simple links.

Links are simple if they have no direction and no self-loops, and the links of each pair are merged.
"""

import logging
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..errors import InputError, counted
from ..links import Links, drop_unused_nodes, simplify, stable_order
from ..queries.visits import Visits
from ..system.notices import doubt
from ..times import Clock, Duration
from .intervals import ends_asked, intervals, warn_of_ends
from .options import Reading
from .rows import Rows
from .shapes.mutual import mutual_links, warn_of_none_mutual
from .shapes.proximity import links_of_tracks
from .shapes.visits import links_of_stays, stays_of

log = logging.getLogger("mlcliq")


class Intervals(NamedTuple):
    """The rows with delta added to their ends. With exclusive ends, empty intervals are dropped."""

    rows: Links
    clock: Clock
    half_open: bool
    delta: Fraction  # in the unit of the clock


def intervals_of(rows: Rows, reading: Reading) -> Intervals:
    """Return the interval of each row. The arrays of `rows` are overwritten."""
    delta, half_open = ends_asked(rows, reading)
    warn_of_ends(rows, delta, half_open)
    start, end, clock, added = intervals(rows, delta or Duration.parse(0, "delta"))
    kept = Links(start, end, rows.u, rows.v)
    if half_open and (empty := int(np.count_nonzero(start == end))):
        if empty == len(start) or rows.tracks:
            raise InputError("with exclusive ends every link is empty: give a delta above 0")
        doubt(f"dropped {counted(empty, 'link')} that exclusive ends leave empty")
        kept = kept.take(start < end)
    return Intervals(kept, clock, bool(half_open), added)


def visits_of(rows: Rows, timed: Intervals) -> Visits | None:
    """Return a copy of the rows, sorted by start, if they are visits; otherwise None."""
    if rows.places is None:
        return None
    ordered = timed.rows.take(stable_order(timed.rows.start))
    return Visits(ordered, rows.labels, rows.places, timed.clock).frozen()


def kept_stays(visits: Visits) -> Links:
    """Merge a node's visits to one place where they overlap or touch. `visits` is unchanged."""
    return stays_of(Links(*map(np.copy, visits.rows)))


def links_of_kept_visits(visits: Visits, half_open: bool) -> Links:
    """Return the simple links that the visits make, with nodes as indices into `visits.nodes`."""
    return simplify(links_of_stays(kept_stays(visits), visits.places, half_open))[0]


def simple_links(
    rows: Rows, timed: Intervals, visits: Visits | None, mutual: bool
) -> tuple[Links, np.ndarray]:
    """Return the stream's links and the labels of their nodes. `timed` is overwritten."""
    if visits:
        noun, links = "visit", links_of_kept_visits(visits, timed.half_open)
    elif rows.tracks:
        noun, (links, _) = "position", simplify(links_of_tracks(rows.tracks, *timed.rows[:2]))
    elif mutual:
        noun, links = "row", mutual_links(timed.rows, timed.half_open)
        if len(rows.u) and not len(links.u):
            warn_of_none_mutual()
    else:
        return _merged(rows, timed.rows)
    log.info("%s gave %s", counted(len(rows.u), noun), counted(len(links.u), "link"))
    return drop_unused_nodes(links, rows.labels)


def _merged(rows: Rows, kept: Links) -> tuple[Links, np.ndarray]:
    """Return the simple links and their labels, if each row is a link or a contact."""
    links, loops = simplify(kept)
    merged = len(kept.u) - loops - len(links.u)
    if loops or merged:
        log.info(
            "%s gave %s: %s dropped, %s merged",
            counted(len(rows.u), "row"),
            counted(len(links.u), "link"),
            counted(loops, "self-loop"),
            f"{merged:,}",
        )
    if loops or len(kept.u) < len(rows.u):
        return drop_unused_nodes(links, rows.labels)
    return links, rows.labels
