"""Watching a search: its progress, and a warning if it is beyond the time or the room at hand.

The share of links that are done says little of the time, since a few instants may hold nearly all
cliques. So a search that lasts has its remaining work estimated, again each time that it has
lasted twice as long.
"""

import logging
import time
from collections.abc import Callable
from typing import Any

from ..engine.forecast import Forecast, Totals
from ..engine.sampling import Amounts
from ..engine.tally import Tally
from ..engine.tasks import Outcome
from ..errors import in_bytes, in_time, roughly
from ..system.room import MemoryRoom, Room

log = logging.getLogger("mlcliq")

BAR_FORMAT = "{desc}|{bar}| {elapsed}{postfix}"
FIRST_FORECAST = 3.0  # seconds
TOO_LONG = 3600.0
FAR_TOO_LARGE = 4  # times the free memory

_GLANCE = 0.08  # seconds of sampling; more is spent only if much is left to do
_LINK_WORK = 40  # about what building takes for each link, which is not counted as work
_ADVICE = (
    "Try a smaller delta, or keep fewer with min_size or min_duration; top_cliques "
    "(find --largest) gives the largest, and estimate_cliques (count --estimate) their number"
)


def _volume(amounts: Amounts) -> float:
    """What the bytes of cliques go by: their times and offset take as much as six members."""
    return amounts.members + 6 * amounts.cliques


class Watch:
    """Is shown each outcome as it comes in, and None at intervals when none does."""

    def __init__(
        self,
        bar: Any,
        tally: Tally,
        links: tuple[int, int],
        forecast: Callable[[], Forecast] | None,
        limit: int | None,
        room: Room | None,
    ) -> None:
        """`links` is how many are done already, and of how many. `forecast` begins one of all that
        is not done; without it the bar keeps to the links."""
        self._bar, self._tally, self._limit, self._room = bar, tally, limit, room
        self._forecast, (self._links_done, self._links) = forecast, links
        self._shown = float(self._links_done)
        self._done = Amounts()  # by this search; its work includes the building
        self._began = time.monotonic()
        self._marks = [(self._began, 0.0)]  # the time and the work done, at the last two forecasts
        self._due, self._expected, self._warned = FIRST_FORECAST, 0.0, False

    def __call__(self, outcome: Outcome | None) -> None:
        if outcome:
            links = outcome.reached[0] - outcome.begin[0]
            self._tally.add(outcome.size_counts, outcome.leaves, outcome.maximal_leaves)
            self._done = self._done.plus(Amounts.of(outcome)).plus(Amounts(work=_LINK_WORK), links)
            self._links_done += links
        if self._forecast and self._links_done < self._links and self._is_due():
            self._look_ahead(self._forecast())
        if not self._bar.disable:
            self._show()

    def _is_due(self) -> bool:
        now = time.monotonic()
        if not self._expected:
            soon = self._room is not None and self._room.is_filling
            return self._done.work > 0 and (soon or now - self._began > self._due)
        overtaken = self._done.work > self._expected and now - self._marks[-1][0] > FIRST_FORECAST
        return overtaken or now - self._began > self._due

    def _seconds_left(self) -> float:
        """At the pace of late, which includes that of whoever takes the cliques."""
        since, work = self._marks[0]
        pace = (time.monotonic() - since) / max(1, self._done.work - work)
        return max(0, self._expected - self._done.work) * pace

    def _look_ahead(self, forecast: Forecast) -> None:
        began = time.monotonic()
        forecast.visit(_GLANCE)
        left = self._expect(forecast.totals())
        seconds = min(self._seconds_left() / 100, max(0.5, min(60, (began - self._began) / 50)))
        if seconds > _GLANCE:
            forecast.visit(seconds)
            forecast.probe(seconds)
            left = self._expect(forecast.totals())
        now = time.monotonic()
        since, work = self._marks[-1]
        self._marks = [(since + now - began, work), (now, self._done.work)]
        self._due = max(FIRST_FORECAST, 2 * (now - self._began))
        self._judge(left)

    def _expect(self, totals: Totals) -> Totals:
        """What is left up to the limit."""
        left = totals.amounts.plus(Amounts(work=_LINK_WORK), self._links - self._links_done)
        if self._limit is not None and left.cliques:
            wanted = max(0, self._limit - self._done.cliques)
            left = Amounts().plus(left, min(1, wanted / left.cliques))
        self._expected = self._done.work + left.work
        return totals._replace(amounts=left, low=min(totals.low, left.cliques))

    def _judge(self, totals: Totals) -> None:
        left, room, troubles = totals.amounts, self._room, []
        cliques = roughly(self._done.cliques + left.cliques)
        if (seconds := self._seconds_left()) > TOO_LONG:
            troubles.append(f"take about {in_time(seconds)}")
        if room and left.cliques and self._done.cliques:
            needed, free = room.used * _volume(left) / _volume(self._done), room.free()
            if needed > free:
                sizes = f"about {in_bytes(needed)} more, with room for {in_bytes(max(0, free))}"
                troubles.append(f"outgrow the {room.name} ({sizes})")
                hopeless = needed * totals.low / left.cliques > FAR_TOO_LARGE * free
                if hopeless and isinstance(room, MemoryRoom):
                    raise MemoryError(
                        f"there are about {cliques} cliques, which would {troubles[-1]}. "
                        + room.ADVICE
                    )
        if troubles and not self._warned:
            self._warned = True
            self._bar.clear()
            trouble = " and ".join(troubles)
            log.warning("this search of about %s cliques would %s. %s", cliques, trouble, _ADVICE)

    def _show(self) -> None:
        cliques = int(self._tally.size_counts.sum())
        rate = self._done.cliques / max(time.monotonic() - self._began, 1e-3)
        notes = [f"{cliques:,} cliques", f"{rate:,.0f}/s"]
        if (ratio := self._tally.leaf_ratio) is not None:
            notes.append(f"r={ratio:.3f}")
        share, of = self._links_done / max(1, self._links), " of links"
        if self._expected:
            of = ""
            if self._links_done < self._links:
                share = min(0.99, self._done.work / self._expected)
                notes.insert(0, f"about {in_time(max(1, self._seconds_left()))} left")
        percent = f"{100 * share:3.0f}" if share >= 0.01 or of else " <1"
        self._bar.set_description_str(f"searching: {percent}%{of}", refresh=False)
        self._bar.set_postfix_str(", ".join(notes), refresh=False)
        self._bar.update(share * self._links - self._shown)
        self._shown = share * self._links
