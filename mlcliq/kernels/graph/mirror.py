"""Building a mirror: links in order of start are sorted again with time reversed.

Most links that start later also end later, and all do if they last equally long. Only the
exceptions, the *stragglers*, have to be sorted. They are then merged with the other, *steady*
links.
"""

import numpy as np

from ..jit import kernel, step
from ..machine import as_int, uint

RETIRED_EVERY = 64  # `largest_degree` retires the links that have ended once in this many links


@kernel
def find_stragglers(end: np.ndarray, steady: np.ndarray, stragglers: np.ndarray) -> int:
    """List the links that outlast a later link in `stragglers`, and the other links in `steady`,
    both from the last link to the first. Return the number of stragglers."""
    least, found = np.iinfo(np.int64).max, 0
    for done in range(len(end)):
        link = len(end) - 1 - done
        steady[uint(done - found)] = stragglers[uint(found)] = link
        found += 1 if end[uint(link)] > least else 0
        least = min(least, end[uint(link)])
    return found


@kernel
def mirror_links(
    links: tuple[np.ndarray, ...],
    steady: np.ndarray,
    stragglers: np.ndarray,
    out: tuple[np.ndarray, ...],
) -> None:
    """Merge two lists of links, each in decreasing order of end, and write the links to `out` with
    time reversed."""
    (start, end, u, v), (out_start, out_end, out_u, out_v) = links, out
    one = other = 0
    for at in range(len(start)):
        if other < len(stragglers) and (
            one == len(steady) or end[uint(stragglers[other])] > end[uint(steady[one])]
        ):
            link, other = uint(stragglers[other]), other + 1
        else:
            link, one = uint(steady[one]), one + 1
        out_start[at], out_end[at], out_u[at], out_v[at] = (
            -end[link],
            -start[link],
            u[link],
            v[link],
        )


@step
def retire(mirror: tuple[np.ndarray, ...], ended: int, now: int, degree: np.ndarray) -> int:
    """Subtract the links that end before `now` from `degree`.

    The mirror's links up to and including `ended` are not yet retired. Return the new `ended`.
    """
    start, _, u, v = mirror
    while -start[uint(ended)] < now:
        degree[uint(u[uint(ended)])] -= 1
        degree[uint(v[uint(ended)])] -= 1
        ended -= 1
    return ended


@kernel
def largest_degree(
    links: tuple[np.ndarray, ...], mirror: tuple[np.ndarray, ...], trim: int, degree: np.ndarray
) -> int:
    """Return the same as `links.max_degree`, several times as fast, since the mirror gives the
    order of the ends. Links are retired many at a time, and whenever a degree would set a
    record."""
    start, _, u, v = links
    best, ended = 0, len(start) - 1
    for link in range(len(start)):
        one, other = uint(u[link]), uint(v[link])
        if link % RETIRED_EVERY == 0 or max(degree[one], degree[other]) >= best:
            ended = retire(mirror, ended, start[link] + trim, degree)
            best = max(best, as_int(max(degree[one], degree[other])) + 1)
        degree[one] += 1
        degree[other] += 1
    return best
