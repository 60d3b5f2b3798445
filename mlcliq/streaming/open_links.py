"""Links that are open: by an event, or because their row has no end.

In each stretch an open link is a row that lasts from the stretch before to the last time so far.
Merging joins those rows, so the link stays alive until it closes, or ends with the input.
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

REMEMBERED = 1 << 20  # pairs at least, of which a repeated closing is known to be one


@dataclass
class OpenLinks:
    """A copy may be changed without touching the original: its numberings only grow."""

    u: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    v: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    sides: Numbering = field(default_factory=Numbering)
    closed: Numbering = field(default_factory=Numbering)  # pairs, of late
    closed_earlier: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # sorted

    def links(
        self,
        rows: Links,
        does: np.ndarray,
        span: tuple[int, int],
        directed: bool,
        place: Callable[[int], str],
    ) -> list[Links]:
        """The links of these rows, and of those that were open. `span` is the time that the last
        stretch had reached, and the latest end so far."""
        events = np.flatnonzero(
            ((does == OPENS) | (does == CLOSES)) & (directed | (rows.u != rows.v))
        )
        since = np.full(len(self.u), span[0])
        renewed = Links(since, since, self.u, self.v)
        start, end, u, v = map(np.concatenate, zip(renewed, rows.take(events), strict=True))
        opens = np.concatenate([np.ones(len(since), bool), does[events] == OPENS])
        codes = self.sides.add(u), self.sides.add(v)
        order, first = turns(*codes, opens, np.arange(len(u)), directed)
        opening, last = opens[order], np.roll(first, -1)

        low, high = codes if directed else (np.minimum(*codes), np.maximum(*codes))
        pairs = low.astype(np.int64) << 32 | high
        unopened = np.sort(order[first & ~opening])
        if (unknown := unopened[~self._has_closed(pairs[unopened])]).size:
            raise InputError(
                f"{place(int(events[unknown[0] - len(since)]))}: this link closes, and was not "
                "seen to open. It would start with the input, which one pass has left behind: "
                f"add an opening for it at the top, or leave out {option('streaming', True)}"
            )
        self._remember(pairs[order[~opening]])
        self.u, self.v = u[order[opening & last]], v[order[opening & last]]
        ends = np.where(last, span[1], np.roll(end[order], -1))[opening]
        made = order[opening]
        return [Links(start[made], ends, u[made], v[made]), rows.take(does == LINK)]

    def _has_closed(self, pairs: np.ndarray) -> np.ndarray:
        earlier = self.closed_earlier
        long_ago = earlier.searchsorted(pairs, "right") > earlier.searchsorted(pairs)
        return long_ago | self.closed.has(pairs)

    def _remember(self, pairs: np.ndarray) -> None:
        if self.closed.count > REMEMBERED:
            self.closed, self.closed_earlier = Numbering(), np.sort(self.closed.keys)
        self.closed.add(pairs)
