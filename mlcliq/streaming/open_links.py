"""Open links in one pass: links that an event opened, or whose row has no end.

In each stretch, an open link is added as a row from the time that the previous stretch reached to
the latest end so far. Merging joins those rows, so the link stays alive until an event closes it or
the input ends.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..links import Links
from ..reading.shapes.events import turns
from ..system.notices import option
from .intake import CLOSES, LINK, OPENS
from .numbering import Numbering

REMEMBERED = 1 << 20  # a repeated closing is recognized for at least this many recent pairs


@dataclass
class OpenLinks:
    """The pairs that are open, in `u` and `v`, and the pairs that closed recently.

    A shallow copy can be updated without harming the original, since the numberings only grow.
    """

    u: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    v: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    sides: Numbering = field(default_factory=Numbering)  # node codes; two make a pair's key
    closed: Numbering = field(default_factory=Numbering)  # the keys of recently closed pairs
    closed_earlier: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # sorted

    def links(
        self,
        rows: Links,
        actions: np.ndarray,
        span: tuple[int, int],
        directed: bool,
        locate: Callable[[int], str],
    ) -> list[Links]:
        """Apply the rows' events, and return the links of the rows and of the pairs left open.

        `span` holds the time that the previous stretch reached, and the latest end so far.
        """
        events = np.flatnonzero(
            ((actions == OPENS) | (actions == CLOSES)) & (directed | (rows.u != rows.v))
        )
        since = np.full(len(self.u), span[0])
        renewed = Links(since, since, self.u, self.v)
        start, end, u, v = map(np.concatenate, zip(renewed, rows.take(events), strict=True))
        opens = np.concatenate([np.ones(len(since), bool), actions[events] == OPENS])
        codes = self.sides.add(u), self.sides.add(v)
        order, first = turns(*codes, opens, np.arange(len(u)), directed)
        opening, last = opens[order], np.roll(first, -1)

        low, high = codes if directed else (np.minimum(*codes), np.maximum(*codes))
        pairs = low.astype(np.int64) << 32 | high
        unopened = np.sort(order[first & ~opening])
        if (unknown := unopened[~self._has_closed(pairs[unopened])]).size:
            raise InputError(
                f"{locate(int(events[unknown[0] - len(since)]))}: this link closes, and was not "
                "seen to open. It would start at the first time in the input, and one pass cannot "
                "go back there: add a row that opens it at the top of the input, or leave out "
                f"{option('streaming', True)}"
            )
        self._remember(pairs[order[~opening]])
        self.u, self.v = u[order[opening & last]], v[order[opening & last]]
        ends = np.where(last, span[1], np.roll(end[order], -1))[opening]
        made = order[opening]
        return [Links(start[made], ends, u[made], v[made]), rows.take(actions == LINK)]

    def _has_closed(self, pairs: np.ndarray) -> np.ndarray:
        earlier = self.closed_earlier
        long_ago = earlier.searchsorted(pairs, "right") > earlier.searchsorted(pairs)
        return long_ago | self.closed.has(pairs)

    def _remember(self, pairs: np.ndarray) -> None:
        if self.closed.count > REMEMBERED:
            self.closed, self.closed_earlier = Numbering(), np.sort(self.closed.keys)
        self.closed.add(pairs)
