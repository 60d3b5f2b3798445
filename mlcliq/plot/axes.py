"""What all pictures share: a new Axes, colours, and the axis of time."""

import datetime
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import require
from ..queries.times import Moment
from ..times import Clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct with the common kinds of colour blindness.
COLOURS = ("#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#0072B2", "#D55E00", "#F0E442")
INK = "#333333"
_DAY = 86_400
_UNITS = {"days": _DAY, "hours": 3600, "minutes": 60, "seconds": 1}


def new_axes(size: tuple[float, float] = (7, 3.6)) -> "Axes":
    pyplot = require("matplotlib.pyplot", "plot", "plotting")
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def say_empty(ax: "Axes", text: str) -> "Axes":
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=INK)
    ax.set(xticks=[], yticks=[])
    return ax


class Ruler(NamedTuple):
    """Times as floats that count from `origin`, so that large timestamps keep their detail."""

    clock: Clock
    origin: int

    @classmethod
    def starting(cls, clock: Clock, ticks: np.ndarray) -> "Ruler":
        if clock.kind == "float" or len(ticks) == 0:
            return cls(clock, 0)
        return cls(clock, int(Fraction(int(ticks.min()), 10**clock.digits)))

    def of_ticks(self, ticks: np.ndarray, clock: Clock) -> np.ndarray:
        if clock.kind == "float":
            return clock.decode(ticks) - self.origin
        return (ticks - self.origin * 10**clock.digits) / 10**clock.digits

    def of_moment(self, moment: Moment) -> float:
        if isinstance(moment, float) and np.isfinite(moment) and self.clock.kind == "decimal":
            moment = Fraction(str(moment))
        return float(moment - self.origin)

    def dress(self, ax: "Axes", first: float, last: float) -> "Scale":
        """Make the x axis read in the user's times, and return the way to its coordinates."""
        from matplotlib import dates, ticker

        span, narrow = last - first, ax.bbox.width / ax.figure.dpi < 5.5  # inches
        if self.clock.kind == "datetime" and span >= 0.01:
            zone = self.clock.zone or datetime.UTC
            x = Scale(dates.date2num(np.datetime64(self.origin, "s")), _DAY)
            # Matplotlib steps through the hours of the wall clock, even those that it skips.
            steady = datetime.timezone(dates.num2date(x(first), zone).utcoffset())
            ticks = (2, 6) if narrow else (4, 10)
            locator = dates.AutoDateLocator(steady if span < _DAY else zone, *ticks)
            ax.xaxis_date(zone)
            ax.xaxis.set_major_locator(locator)
            corner = ["", "%Y", "%Y-%m", "%Y-%m-%d", "%Y-%m-%d", "%Y-%m-%d %H:%M"]
            formatter = dates.ConciseDateFormatter(locator, zone, offset_formats=corner)
            ax.xaxis.set_major_formatter(formatter)
            ax.set_xlabel("time" if self.clock.zone is None else f"time ({zone})")
            return x

        ax.xaxis.set_major_locator(ticker.MaxNLocator(4 if narrow else 7, steps=[1, 2, 5, 10]))
        if self.clock.kind == "datetime" or span < 1e-7 * abs(self.origin + first):
            skip = int(first)  # labels of ten digits or more would differ only in their last
            since: Any = self.origin + skip
            if not self.clock.numeric:
                since = self.clock.show(since * 10**self.clock.digits)
            ax.set_xlabel(f"{'time' if self.clock.numeric else 'seconds'} after {since}")
            return Scale(-skip, 1)
        if self.clock.kind == "timedelta":
            unit = next((unit for unit, size in _UNITS.items() if span >= 3 * size), "seconds")
            ax.set_xlabel(f"time ({unit})")
            return Scale(self.origin / _UNITS[unit], _UNITS[unit])
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.12g}"))
        ax.set_xlabel("time")
        return Scale(self.origin, 1)


class Scale(NamedTuple):
    """From a ruler's floats to the x of an Axes."""

    shift: float
    unit: float

    def __call__(self, position: Any) -> Any:
        return self.shift + np.asarray(position) / self.unit
