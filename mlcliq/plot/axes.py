"""Helpers that all pictures share: new axes, colours, node labels and the time axis."""

import datetime
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import require
from ..queries import display
from ..queries.times import Moment, Timed
from ..times import DAY, HUGE_FLOAT, MAX_TICK, Clock, latest_real_end

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct with the common kinds of colour blindness.
COLOURS = ("#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#0072B2", "#D55E00", "#F0E442")
INK = "#333333"
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": DAY}
_STEPS = {"s": (1, 2, 5, 10, 20, 30), "min": (1, 2, 5, 10, 20, 30), "h": (1, 2, 3, 6, 12)}
# Date labels omit their leading fields, which the corner of the axis shows instead. Each format
# applies if the axis ticks are less than its key apart, in days.
_CORNER_FORMATS = {59 / DAY: "%Y-%m-%d %H:%M", 0.9: "%Y-%m-%d", 27: "%Y-%m", 360: "%Y"}
_YEAR_1000, _YEAR_9000 = np.array(["1000", "9000"], "M8[s]").view(np.int64).tolist()
_UNITS = {"days": DAY, "hours": 3600, "minutes": 60, "seconds": 1}


def new_axes(size: tuple[float, float] = (7, 3.6)) -> "Axes":
    pyplot = require("matplotlib.pyplot", "plot", "plotting")
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def say_empty(ax: "Axes", text: str) -> "Axes":
    """Write `text` in the middle of axes that have nothing to show, and return the axes."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=INK)
    ax.set(xticks=[], yticks=[])
    return ax


def _points_per_row(ax: "Axes", rows: int) -> float:
    return 72 * ax.bbox.height / ax.figure.dpi / rows


def label_nodes(ax: "Axes", nodes: list[Any]) -> None:
    """Label the rows, which are numbered from 0, unless they are too narrow for legible text."""
    size = min(9.5, 0.9 * _points_per_row(ax, len(nodes)))
    names = [display.name(node) for node in nodes] if size >= 2.5 else []
    ax.set_ylabel("" if names else "nodes")
    ax.set_yticks(range(len(names)), names, fontsize=size, parse_math=False, usetex=False)
    ax.tick_params(axis="y", length=0)


def label_categories(ax: "Axes", values: pd.Index, side: Any) -> None:
    """Separate and label each run of rows that share a value, as far as there is room."""
    firsts = np.flatnonzero(np.diff(values.factorize()[0], prepend=-1))
    bounds = np.r_[firsts, len(values)] - 0.5
    middles, room = (bounds[:-1] + bounds[1:]) / 2, 9 / _points_per_row(ax, len(values))
    names = thin_labels(
        dict(zip(middles.tolist(), map(display.name, values[firsts]), strict=True)), room
    )
    if len(names) > len(firsts) // 2:
        ax.hlines(bounds[1:-1], 0, 1, INK, linewidth=0.6, transform=ax.get_yaxis_transform())
    axis = ax.secondary_yaxis(side)
    axis.set_yticks(list(names), list(names.values()), fontsize=9, parse_math=False, usetex=False)
    axis.tick_params(length=0)
    axis.spines[side].set_visible(False)


def thin_labels(labels: dict[float, str], room: float) -> dict[float, str]:
    """Return the labels, keyed by position, dropping any within `room` of the last one kept."""
    kept: dict[float, str] = {}
    for position, label in labels.items():
        if not kept or position - next(reversed(kept)) >= room:
            kept[position] = label
    return kept


def with_width(first: float, last: float) -> tuple[float, float]:
    """Return the window, widened on both sides if its length is 0."""
    room = max(1.0, abs(first) * 1e-3) if first == last else 0
    return first - room, last + room


def round_step(least: float, clock: Clock) -> tuple[float, str]:
    """Return a round duration of at least `least` and at least one tick, and its label."""
    least = least or 1.0
    if clock.kind != "float":
        least = max(least, 10.0**-clock.digits)
    unit = "" if clock.numeric else "s"
    if not clock.numeric and least > 0.5:
        for unit, counts in _STEPS.items():
            for count in counts:
                if count * SECONDS[unit] >= least:
                    return count * SECONDS[unit], f"{count} {unit}"
        unit, least = "d", max(least / SECONDS["d"], 1)
    power = 10.0 ** math.floor(math.log10(least))
    amount = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return amount * SECONDS.get(unit, 1), f"{amount:,.12g} {unit}".strip()


class Ruler(NamedTuple):
    """Converts times to floats that count from `origin`, so that large timestamps keep precision.

    Placeholder times that mean "still open" or "ever since", such as 9999-12-31, would squeeze all
    other times into one pixel. They are clipped to `low` and `high`, just beyond the real times.
    """

    clock: Clock
    origin: int
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def of(cls, timed: Timed, window: Iterable[Moment] = ()) -> "Ruler":
        """Return a ruler that covers these intervals, and the times in `window`."""
        start, end, clock, _ = timed
        if len(start) == 0:
            return cls(clock, 0)
        latest = latest_real_end(start, clock)
        earliest = -latest if clock.kind == "float" else -MAX_TICK + 2
        if clock.kind == "datetime":
            earliest = max(earliest, _YEAR_1000 * 10**clock.digits)
        real = [ticks[(earliest <= ticks) & (ticks <= latest)] for ticks in (start, end)]
        if len(real[0]) == len(start) and len(real[1]) == len(end):
            return cls(clock, _origin(clock, start))
        ticks = np.concatenate(real)
        if not len(ticks):
            ticks = np.zeros(1, np.int64) if clock.kind == "float" else end[:1]
        ruler = cls(clock, _origin(clock, ticks))
        times = [*ruler.of_ticks(np.array([ticks.min(), ticks.max()]), clock).tolist()]
        times += [t for t in map(ruler.of_moment, window) if abs(t) < HUGE_FLOAT]
        low, high = with_width(min(times), max(times))
        return cls(clock, ruler.origin, low - (high - low) / 20, high + (high - low) / 20)

    @property
    def dates_label(self) -> str:
        return "time" if self.clock.zone is None else f"time ({self.clock.zone})"

    def of_ticks(self, ticks: np.ndarray, clock: Clock) -> np.ndarray:
        if clock.kind == "float":
            times = clock.decode(ticks) - self.origin
        else:
            times = (ticks - self.origin * 10**clock.digits) / 10**clock.digits
        return times.clip(self.low, self.high, out=times)

    def has_dates(self, first: float, last: float) -> bool:
        """Whether the times are datetimes, well within the years that matplotlib can show."""
        within = self.origin + first > _YEAR_1000 and self.origin + last < _YEAR_9000
        return self.clock.kind == "datetime" and within

    def of_moment(self, moment: Moment) -> float:
        if isinstance(moment, float) and np.isfinite(moment) and self.clock.kind == "decimal":
            moment = Fraction(str(moment))
        time = float(moment - self.origin)
        return time if math.isinf(time) else min(max(time, self.low), self.high)

    def set_up_axis(self, ax: "Axes", first: float, last: float) -> "Scale":
        """Label the x axis in the user's times, and return the map to its coordinates."""
        from matplotlib import dates, ticker

        span, narrow = last - first, ax.bbox.width / ax.figure.dpi < 5.5  # inches
        if not self.has_dates(first, last) or span < 0.01:
            ax.xaxis.set_major_locator(ticker.MaxNLocator(4 if narrow else 7, steps=[1, 2, 5, 10]))
            return self.set_up_numeric_axis(ax, first, last)
        zone = self.clock.zone or datetime.UTC
        x = Scale(dates.date2num(np.datetime64(self.origin, "s")), DAY)
        # Matplotlib would put ticks on hours that daylight saving skips, so short spans use a
        # fixed offset from UTC.
        fixed_offset = datetime.timezone(dates.num2date(x(first), zone).utcoffset())
        ticks = (2, 6) if narrow else (4, 10)
        locator = dates.AutoDateLocator(fixed_offset if span < DAY else zone, *ticks)
        ax.xaxis_date(zone)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(_date_formatter(locator, zone, x(first), x(last)))
        ax.set_xlabel(self.dates_label)
        return x

    def set_up_numeric_axis(self, ax: "Axes", first: float, last: float) -> "Scale":
        """Like `set_up_axis`, but choose no ticks, and show datetimes as seconds from an origin."""
        from matplotlib import ticker

        span = last - first
        if self.clock.kind == "datetime" or span < 1e-7 * abs(self.origin + first):
            skip = int(first)  # labels of ten digits or more would differ only at the end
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


def _origin(clock: Clock, ticks: np.ndarray) -> int:
    return 0 if clock.kind == "float" else int(Fraction(int(ticks.min()), 10**clock.digits))


def _date_formatter(locator: Any, zone: datetime.tzinfo, first: float, last: float) -> Any:
    """Return a date formatter whose corner label gives the visible dates of the window.

    Matplotlib's own corner label gives the date of the last tick, which may lie beyond the window.
    """
    from matplotlib import dates

    class Formatter(dates.ConciseDateFormatter):
        def get_offset(self) -> str:
            left, right = sorted(locator.axis.get_view_interval())
            if left < last and first < right:
                left, right = max(left, first), min(right, last)
            step = np.diff(locator()).min(initial=right - left)
            pattern = next((text for days, text in _CORNER_FORMATS.items() if step < days), "")
            inset = max(1e-4 * (right - left), 1e-10)  # a window may end at midnight
            ends = (dates.num2date(day, zone) for day in (left + inset, right - inset))
            return " to ".join(dict.fromkeys(end.strftime(pattern) for end in ends))

    return Formatter(locator, zone)


class Scale(NamedTuple):
    """Maps a ruler's floats to the x coordinates of the axes."""

    shift: float
    unit: float

    def __call__(self, position: Any) -> Any:
        return self.shift + np.asarray(position) / self.unit
