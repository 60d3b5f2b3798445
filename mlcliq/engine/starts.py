"""At which links the groups of a search start, and the busiest interval, where most of them do."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..kernels.state import record

if TYPE_CHECKING:  # the process that compiles the search must not wait for pandas
    from ..queries.times import Timed

STARTS = record(link="i8", last="i8", groups="f8")
"""A number of `groups` that start at the links from `link` to `last`, inclusive."""

NO_STARTS = np.empty(0, STARTS)
MOST = 0.8  # the share of the groups that start in the busiest interval
_PARTS = 16


def starts_at(links: np.ndarray, width: int, groups: np.ndarray) -> np.ndarray:
    """Return STARTS records: `groups[i]` groups start within `width` links from `links[i]` on."""
    starts = np.empty(len(links), STARTS)
    starts["link"], starts["last"], starts["groups"] = links, links + width - 1, groups
    return starts[groups > 0]


def spread_evenly(first: int, stop: int, groups: float) -> np.ndarray:
    """Return STARTS records that spread `groups` evenly over the links `first:stop`."""
    width = -(-(stop - first) // _PARTS)
    links = np.arange(first, stop, width)
    starts = starts_at(links, width, np.diff(links, append=stop) * (groups / (stop - first)))
    starts["last"] = np.minimum(starts["last"], stop - 1)
    return starts


def busiest(parts: Iterable[np.ndarray], links: "Timed") -> tuple[Any, Any, float] | None:
    """Return `(start, end, share)` for the busiest interval, or None if there is no group.

    That is the shortest interval in which at least the share `MOST` of the groups start. `share` is
    the share that actually starts in it.
    """
    starts = np.concatenate([NO_STARTS, *parts])
    if not len(starts):
        return None
    starts, start = starts[np.argsort(starts["link"], kind="stable")], links.start
    first, last = starts["link"], np.minimum(starts["last"], len(start) - 1)
    so_far, reach = np.cumsum(starts["groups"]), np.maximum.accumulate(last)
    closing = so_far.searchsorted(so_far - starts["groups"] + MOST * so_far[-1] * (1 - 1e-12))
    closing = closing[closing < len(starts)]
    opens, closes = start[first[: len(closing)]], start[reach[closing]]
    best = int(np.argmin(links.clock.durations(opens, closes)))
    is_inside = (start[first] >= opens[best]) & (start[last] <= closes[best])
    since, until = links.clock.decode(np.array([opens[best], closes[best]])).tolist()
    return since, until, min(1.0, float(starts["groups"][is_inside].sum() / so_far[-1]))
