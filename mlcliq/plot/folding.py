"""An axis of time on which long intervals with nothing in them, such as nights, are folded away."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..times import DAY, Clock
from .axes import INK, Ruler, round_step, spaced, with_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FOLDS = 200
_FOLD, _ALL_FOLDS = 0.012, 0.12  # of the width, at most
_BUSY = 20  # intervals between two folds, on average: gaps among fewer are mere chance
_TICKS = 12
_MARKED_DAYS = 16
_CALENDARS = {"Y": "%Y", "M": "%Y-%m", "D": "%Y-%m-%d"}


class Folding(NamedTuple):
    """From a ruler's floats to shares of the width. Between `knots`, intervals that are shown and
    folds take turns."""

    knots: np.ndarray
    places: np.ndarray

    @classmethod
    def of(cls, start: np.ndarray, end: np.ndarray) -> "Folding":
        if (start[1:] < start[:-1]).any():
            order = np.argsort(start)
            start, end = start[order], end[order]
        reach = np.maximum.accumulate(end)
        gaps = np.maximum(start[1:] - reach[:-1], 0)
        longest = np.flatnonzero(gaps)
        longest = longest[np.argsort(-gaps[longest])[: min(_MOST_FOLDS, len(start) // _BUSY)]]
        # A fold must save room, and be half as long as the intervals that remain.
        left = reach[-1] - start[0] - np.cumsum(gaps[longest])
        least = left * np.maximum(_FOLD, 0.5 / np.arange(2, len(longest) + 2))
        worthy = np.flatnonzero((gaps[longest] > least) & (left > 1e-9 * gaps[longest]))
        folded = np.sort(longest[: worthy.max(initial=-1) + 1])
        knots = np.r_[start[0], np.c_[reach[folded], start[folded + 1]].ravel(), reach[-1]]
        knots[[0, -1]] = with_width(knots[0], knots[-1])
        widths = np.diff(knots)
        widths[1::2] = widths[::2].sum() * min(_FOLD, _ALL_FOLDS / max(1, len(folded)))
        return cls(knots, np.r_[0, np.cumsum(widths)] / widths.sum())

    def __call__(self, times: Any) -> np.ndarray:
        return np.interp(times, self.knots, self.places)

    @property
    def shown(self) -> np.ndarray:
        """The first and last time of each interval that is not folded."""
        return self.knots.reshape(-1, 2)

    def dress(self, ax: "Axes", ruler: Ruler) -> None:
        """Mark the folds, and make an x axis from 0 to 1 read in the user's times."""
        from matplotlib import ticker

        for left, right in self.places[1:-1].reshape(-1, 2):
            ax.axvspan(left, right, color="#d9d9d9", linewidth=0, gid="fold")
        length = float(np.diff(self.shown).sum())
        if ruler.has_dates(self.knots[0], self.knots[-1]) and length >= _TICKS:
            times, labels = self._dated_ticks(ax, ruler, length)
        else:
            x = ruler.dress_in_numbers(ax, self.knots[0], self.knots[-1])
            step = round_step(length / x.unit / (_TICKS - 3), Clock("float"))[0]
            values = _multiples(x(self.shown), step)
            times, labels = (values - x.shift) * x.unit, [f"{value:,.12g}" for value in values]
        room = (max(map(len, labels), default=0) + 1) * 0.088 * ax.figure.dpi / ax.bbox.width
        ticks = spaced(dict(zip(self(times).tolist(), labels, strict=True)), room)
        ax.xaxis.set_major_locator(ticker.FixedLocator(list(ticks)))
        ax.xaxis.set_major_formatter(ticker.FixedFormatter(list(ticks.values())))
        ax.set_xlim(-0.005, 1.005)  # the frame is not to hide the first and last pixels
        if len(self.shown) > 1:
            ax.set_xlabel(f"{ax.get_xlabel()}; grey bars stand for long intervals with no group")

    def _dated_ticks(self, ax: "Axes", ruler: Ruler, length: float) -> tuple[np.ndarray, list[str]]:
        """Round times of the clock on the wall. If they are within days, the days are marked."""
        zone, step = ruler.clock.zone, round_step(length / _TICKS, ruler.clock)[0]
        ax.set_xlabel(ruler.dates_label)
        seconds = self.knots.astype(np.int64) + ruler.origin
        wall = Clock("datetime", 0, zone).on_wall(seconds).reshape(-1, 2)

        def on_ruler(ticks: np.ndarray) -> tuple[np.ndarray, pd.DatetimeIndex]:
            dates = Clock("datetime").decode(ticks.astype(np.int64))
            exact = dates.tz_localize(zone, np.ones(len(dates), bool), "shift_forward")
            return exact.as_unit("s").asi8 - ruler.origin, exact

        days = np.unique(np.r_[wall[:, 0] // DAY, _multiples(wall, DAY) // DAY]) * DAY
        if step >= DAY or len(days) > _MARKED_DAYS:
            calendar = next((unit for unit in "YM" if len(_firsts(wall, unit)) >= 5), "D")
            times, dates = on_ruler(_firsts(wall, calendar))
            return times, list(dates.strftime(_CALENDARS[calendar]))
        self._mark_days(ax, *on_ruler(days))
        times, dates = on_ruler(_multiples(wall, step))
        return times, list(dates.strftime("%H:%M" if step >= 60 else "%H:%M:%S"))

    def _mark_days(self, ax: "Axes", midnights: np.ndarray, dates: pd.DatetimeIndex) -> None:
        bounds = np.r_[self(midnights), 1]
        for place in self(midnights[1:]):
            ax.axvline(place, color=INK, linewidth=0.5, linestyle="dashed", gid="midnight")
        spelled = "{0:%a} {0.day} {0:%b %Y}" if len(dates) < 6 else "{0.day} {0:%b}"
        names = map(spelled.format, dates)
        labels = {(a + b) / 2: name for (a, b), name in zip(pairwise(bounds), names, strict=True)}
        room = (max(map(len, labels.values())) + 1) * 0.075 * ax.figure.dpi / ax.bbox.width
        labels = spaced(labels, room)
        top = ax.secondary_xaxis("top")
        top.set_xticks(list(labels), list(labels.values()), fontsize=9)
        top.tick_params(length=0)


def _firsts(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """When each year, month or day begins, within the range of those seconds since 1970."""
    first, last = np.array([seconds.min() - 1, seconds.max()], "M8[s]").astype(f"M8[{calendar}]")
    return np.arange(first + 1, last + 1).astype("M8[s]").view(np.int64)


def _multiples(ranges: np.ndarray, step: float) -> np.ndarray:
    counts = (np.arange(math.ceil(a / step), math.floor(b / step) + 1) for a, b in ranges)
    return np.concatenate(list(counts)) * step
