"""Mutual links: two nodes are linked while there is a link from each to the other."""

import numpy as np

from ...links import Links, simplify, stable_order
from ...system.notices import doubt, option


def mutual_links(directed: Links, half_open: bool) -> Links:
    """Return the mutual links, simple and sorted by start.

    The links in `directed` lead from `u` to `v`, and may be in any order.
    """
    sides = directed.u < directed.v, directed.u > directed.v
    forth, back = (simplify(directed.take(np.flatnonzero(side)))[0] for side in sides)
    return overlaps(forth, back, half_open)


def overlaps(forth: Links, back: Links, half_open: bool) -> Links:
    """Return the intervals during which a pair is linked in both of two simple streams.

    Take a pair's links from both streams in order of start. Of the earlier links, a link can
    overlap only the latest one from the other stream.
    """
    both = Links(*map(np.concatenate, zip(forth, back, strict=True)))
    pair = both.u.astype(np.int64) * (int(both.v.max(initial=0)) + 1) + both.v
    order = stable_order(both.start)
    order = order[stable_order(pair[order])]
    is_back = order >= len(forth.start)
    turns = np.flatnonzero(is_back[1:] != is_back[:-1])
    other = np.full(len(order), -1)
    other[turns + 1] = turns
    np.maximum.accumulate(other, out=other)
    later, earlier = order[other >= 0], order[other[other >= 0]]
    start, end = both.start[later], np.minimum(both.end[later], both.end[earlier])
    kept = (pair[later] == pair[earlier]) & (start < end if half_open else start <= end)
    return simplify(Links(start, end, both.u[later], both.v[later]).take(np.flatnonzero(kept)))[0]


def warn_of_none_mutual() -> None:
    doubt(
        "no pair is linked in both directions at one time, so there is no mutual link: give a "
        f"larger {option('delta')}, or if the rows have no direction leave out "
        + option("mutual", True)
    )
