"""A quick test of whether any link may have ended, which does not scan the live links."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..times import Clock
from .intake import OPENS, Arrived

Time = Fraction | float
"""A time in the user's unit. Unlike a tick, it stays valid when later rows add decimal places."""


def _time(tick: np.int64, clock: Clock) -> Time:
    if clock.kind == "float":
        return float(clock.decode(np.array([tick]))[0])
    return Fraction(int(tick), 10**clock.digits)


@dataclass
class Ends:
    """The earliest and latest ends in one pass. An open link has no end until a row closes it."""

    earliest: Time = math.inf  # end among the live links and the buffered rows
    latest: Time = -math.inf  # end among all rows so far
    reached: Time = -math.inf  # the start of the last row

    @property
    def any_passed(self) -> bool:
        """Whether the input has passed the earliest end, so that a link may be over."""
        return self.earliest < self.reached

    def add(self, rows: Arrived) -> None:
        start, end = rows.links[:2]
        self.reached = _time(start[-1], rows.clock)
        if len(end := end if rows.actions is None else end[rows.actions != OPENS]):
            self.earliest = min(self.earliest, _time(end.min(), rows.clock))
            self.latest = max(self.latest, _time(end.max(), rows.clock))

    def reset(self, now: np.int64, alive: Iterable[np.ndarray], clock: Clock) -> None:
        """Recompute `earliest` from the ends of the links `alive` after a stretch up to `now`.

        If no row lasts until `now`, all the live links are open, and their ends are ignored.
        """
        ends = (_time(end.min(), clock) for end in alive if len(end))
        self.earliest = (
            min(ends, default=math.inf) if self.latest >= _time(now, clock) else math.inf
        )
