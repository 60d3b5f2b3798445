"""A time axis that folds long empty intervals, such as nights, into narrow bars."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..times import DAY, Clock
from .axes import INK, Ruler, round_step, thin_labels, with_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_FOLDS = 200
_FOLD, _ALL_FOLDS = 0.012, 0.12  # the largest share of the width for one fold, and for all folds
_INTERVALS_PER_FOLD = 20  # at least, on average: among fewer intervals, long gaps arise by chance
_TICKS = 12
_MARKED_DAYS = 16
_CALENDARS = {"Y": "%Y", "M": "%Y-%m", "D": "%Y-%m-%d"}


class Folding(NamedTuple):
    """Maps a ruler's floats to fractions of the width.

    The intervals between successive `knots` are alternately shown and folded. `positions` holds the
    fraction of the width at each knot.
    """

    knots: np.ndarray
    positions: np.ndarray

    @classmethod
    def of(cls, start: np.ndarray, end: np.ndarray) -> "Folding":
        """Return the folding that hides the longest gaps between these intervals."""
        if (start[1:] < start[:-1]).any():
            order = np.argsort(start)
            start, end = start[order], end[order]
        latest_end = np.maximum.accumulate(end)
        gaps = np.maximum(start[1:] - latest_end[:-1], 0)
        longest = np.flatnonzero(gaps)
        longest = longest[
            np.argsort(-gaps[longest])[: min(_MAX_FOLDS, len(start) // _INTERVALS_PER_FOLD)]
        ]
        # A gap is folded only if that saves room, and if it is over half as long as the average
        # interval that is still shown.
        remaining = latest_end[-1] - start[0] - np.cumsum(gaps[longest])
        least = remaining * np.maximum(_FOLD, 0.5 / np.arange(2, len(longest) + 2))
        worth_folding = np.flatnonzero((gaps[longest] > least) & (remaining > 1e-9 * gaps[longest]))
        folded = np.sort(longest[: worth_folding.max(initial=-1) + 1])
        knots = np.r_[
            start[0], np.c_[latest_end[folded], start[folded + 1]].ravel(), latest_end[-1]
        ]
        knots[[0, -1]] = with_width(knots[0], knots[-1])
        widths = np.diff(knots)
        widths[1::2] = widths[::2].sum() * min(_FOLD, _ALL_FOLDS / max(1, len(folded)))
        return cls(knots, np.r_[0, np.cumsum(widths)] / widths.sum())

    def __call__(self, times: Any) -> np.ndarray:
        return np.interp(times, self.knots, self.positions)

    @property
    def shown(self) -> np.ndarray:
        """The first and last time of each interval that is not folded."""
        return self.knots.reshape(-1, 2)

    def set_up_axis(self, ax: "Axes", ruler: Ruler) -> None:
        """Mark the folds, and label an x axis that runs from 0 to 1 in the user's times."""
        from matplotlib import ticker

        for left, right in self.positions[1:-1].reshape(-1, 2):
            ax.axvspan(left, right, color="#d9d9d9", linewidth=0, gid="fold")
        length = float(np.diff(self.shown).sum())
        if ruler.has_dates(self.knots[0], self.knots[-1]) and length >= _TICKS:
            times, labels = self._dated_ticks(ax, ruler, length)
        else:
            x = ruler.set_up_numeric_axis(ax, self.knots[0], self.knots[-1])
            step = round_step(length / x.unit / (_TICKS - 3), Clock("float"))[0]
            values = _multiples(x(self.shown), step)
            times, labels = (values - x.shift) * x.unit, [f"{value:,.12g}" for value in values]
        room = (max(map(len, labels), default=0) + 1) * 0.088 * ax.figure.dpi / ax.bbox.width
        ticks = thin_labels(dict(zip(self(times).tolist(), labels, strict=True)), room)
        ax.xaxis.set_major_locator(ticker.FixedLocator(list(ticks)))
        ax.xaxis.set_major_formatter(ticker.FixedFormatter(list(ticks.values())))
        ax.set_xlim(-0.005, 1.005)  # so that the frame does not hide the first and last pixels
        if len(self.shown) > 1:
            ax.set_xlabel(f"{ax.get_xlabel()}; grey bars stand for long intervals with no group")

    def _dated_ticks(self, ax: "Axes", ruler: Ruler, length: float) -> tuple[np.ndarray, list[str]]:
        """Return ticks at round local times, and their labels. With times of day, mark the days."""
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
            calendar = next((unit for unit in "YM" if len(_calendar_starts(wall, unit)) >= 5), "D")
            times, dates = on_ruler(_calendar_starts(wall, calendar))
            return times, list(dates.strftime(_CALENDARS[calendar]))
        self._mark_days(ax, *on_ruler(days))
        times, dates = on_ruler(_multiples(wall, step))
        return times, list(dates.strftime("%H:%M" if step >= 60 else "%H:%M:%S"))

    def _mark_days(self, ax: "Axes", midnights: np.ndarray, dates: pd.DatetimeIndex) -> None:
        bounds = np.r_[self(midnights), 1]
        for x in self(midnights[1:]):
            ax.axvline(x, color=INK, linewidth=0.5, linestyle="dashed", gid="midnight")
        pattern = "{0:%a} {0.day} {0:%b %Y}" if len(dates) < 6 else "{0.day} {0:%b}"
        names = map(pattern.format, dates)
        labels = {(a + b) / 2: name for (a, b), name in zip(pairwise(bounds), names, strict=True)}
        room = (max(map(len, labels.values())) + 1) * 0.075 * ax.figure.dpi / ax.bbox.width
        labels = thin_labels(labels, room)
        top = ax.secondary_xaxis("top")
        top.set_xticks(list(labels), list(labels.values()), fontsize=9)
        top.tick_params(length=0)


def _calendar_starts(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """Return the start of each year, month or day within the range of the Unix times `seconds`."""
    first, last = np.array([seconds.min() - 1, seconds.max()], "M8[s]").astype(f"M8[{calendar}]")
    return np.arange(first + 1, last + 1).astype("M8[s]").view(np.int64)


def _multiples(ranges: np.ndarray, step: float) -> np.ndarray:
    """Return the multiples of `step` that lie in any of the `ranges`."""
    counts = (np.arange(math.ceil(a / step), math.floor(b / step) + 1) for a, b in ranges)
    return np.concatenate(list(counts)) * step
