"""Whether any link may have ended since the last stretch, told without a look at those alive."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..times import Clock
from .intake import OPENS, Arrived

Time = Fraction | float
"""Unlike a tick, it keeps its meaning when the clock gets finer."""


def _time(tick: np.int64, clock: Clock) -> Time:
    if clock.kind == "float":
        return float(clock.decode(np.array([tick]))[0])
    return Fraction(int(tick), 10**clock.digits)


@dataclass
class Ends:
    """Bounds on the ends in one pass. A link that is open has no end until a row closes it."""

    earliest: Time = math.inf  # of the links that are alive and the rows that wait
    latest: Time = -math.inf  # of all rows so far
    reached: Time = -math.inf

    @property
    def are_passed(self) -> bool:
        return self.earliest < self.reached

    def add(self, rows: Arrived) -> None:
        start, end = rows.links[:2]
        self.reached = _time(start[-1], rows.clock)
        if len(end := end if rows.does is None else end[rows.does != OPENS]):
            self.earliest = min(self.earliest, _time(end.min(), rows.clock))
            self.latest = max(self.latest, _time(end.max(), rows.clock))

    def begin_anew(self, now: np.int64, alive: Iterable[np.ndarray], clock: Clock) -> None:
        """Reset `earliest` to the ends that are `alive` after a stretch up to `now`. If no row
        lasts until `now`, all of those belong to open links, and do not count."""
        ends = (_time(end.min(), clock) for end in alive if len(end))
        self.earliest = (
            min(ends, default=math.inf) if self.latest >= _time(now, clock) else math.inf
        )
