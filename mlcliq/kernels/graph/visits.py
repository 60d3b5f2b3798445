"""Turning visits into links.

The visits must be sorted by start, and the visits of one node to one place must not overlap.
"""

import numpy as np

from ..jit import kernel


@kernel
def count_links(
    start: np.ndarray,
    end: np.ndarray,
    place: np.ndarray,
    by_end: np.ndarray,
    trim: int,
    present: np.ndarray,
    links: np.ndarray,
) -> None:
    """Add to `links[place]` the number of links that each place makes: one for each visitor who is
    present when another arrives.

    A visit counts as over `trim` ticks before its end. `by_end` sorts the visits by end, and
    `present` counts the visits in progress at each place.
    """
    left = 0
    for visit in range(len(start)):
        while end[by_end[left]] - trim < start[visit]:
            present[place[by_end[left]]] -= 1
            left += 1
        links[place[visit]] += present[place[visit]]
        present[place[visit]] += 1


@kernel
def link_visitors(
    visits: tuple[np.ndarray, ...],
    trim: int,
    list_offsets: np.ndarray,
    present: np.ndarray,
    waiting: np.ndarray,
    links: tuple[np.ndarray, ...],
    first: int,
    made: int,
    budget: int,
) -> tuple[int, int]:
    """Link each visit from `first` on to the visits in progress at its place, until about `budget`
    links have been added to the `made` links so far.

    A place's visits in progress are among the `present[place]` items of `waiting` that begin at
    `list_offsets[place]`. Return the next visit and the number of links. The links come in order of
    start.
    """
    start, end, node, place = visits
    link_start, link_end, u, v = links
    enough = made + budget
    while first < len(start) and made < enough:
        offset = kept = list_offsets[place[first]]
        for at in range(offset, offset + present[place[first]]):
            other = waiting[at]
            if end[other] - trim >= start[first]:
                link_start[made], link_end[made] = start[first], min(end[first], end[other])
                u[made], v[made] = node[first], node[other]
                waiting[kept] = other
                made, kept = made + 1, kept + 1
        waiting[kept] = first
        present[place[first]] = kept + 1 - offset
        first += 1
    return first, made
