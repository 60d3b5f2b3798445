"""Visits to links. The visits are sorted by start, and those of one node to one place are apart."""

import numpy as np

from ..jit import kernel


@kernel
def count_meetings(
    start: np.ndarray,
    end: np.ndarray,
    place: np.ndarray,
    by_end: np.ndarray,
    trim: int,
    present: np.ndarray,
    links: np.ndarray,
) -> None:
    """Add to `links` those of each place: one for each visitor who is `present` when another comes.

    A visit is over `trim` ticks before its end. `by_end` orders the visits by their ends.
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
    rooms: np.ndarray,
    present: np.ndarray,
    waiting: np.ndarray,
    links: tuple[np.ndarray, ...],
    first: int,
    made: int,
    budget: int,
) -> tuple[int, int]:
    """Link each visit from `first` on to those in progress, until about `budget` more are `made`.

    A place's visits in progress are among the `present[place]` at `waiting[rooms[place]:]`.
    Returns the next visit and the number of links, which come in order of start.
    """
    start, end, node, place = visits
    link_start, link_end, u, v = links
    enough = made + budget
    while first < len(start) and made < enough:
        room = kept = rooms[place[first]]
        for at in range(room, room + present[place[first]]):
            other = waiting[at]
            if end[other] - trim >= start[first]:
                link_start[made], link_end[made] = start[first], min(end[first], end[other])
                u[made], v[made] = node[first], node[other]
                waiting[kept] = other
                made, kept = made + 1, kept + 1
        waiting[kept] = first
        present[place[first]] = kept + 1 - room
        first += 1
    return first, made
