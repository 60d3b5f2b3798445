"""Watching a search: showing its progress, and warning if it needs too much time or space.

The share of links that are done says little about the time left, since a few instants may hold
nearly all cliques. So a search that runs long has its remaining work estimated, and estimated again
each time that its running time has doubled.
"""

import logging
import time
from typing import Any, NamedTuple

import numpy as np

from ..engine.forecast import Forecast, Totals
from ..engine.request import SearchRequest
from ..engine.sampling import Amounts
from ..engine.schedule import Schedule
from ..engine.starts import busiest, starts_at
from ..engine.tally import Tally
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..errors import in_bytes, in_time, plural, roughly
from ..queries import display
from ..system.notices import spelled
from ..system.space import MemoryGuard, SpaceGuard

log = logging.getLogger("mlcliq")

BAR_FORMAT = "{desc}|{bar}| {elapsed}{postfix}"
FIRST_FORECAST = 3.0  # seconds before the first forecast
TOO_LONG = 3600.0  # warn if more seconds than this are left
FAR_TOO_LARGE = 4  # raise if even the low estimate needs this many times the free memory

_BINS = 4096  # bins of links, in the histogram of the groups found so far
_GLANCE = 0.08  # seconds of sampling; more are spent only if the search looks long or too large
_PAUSE = 10.0  # seconds; a longer gap is taken to be a user who left an iterator idle
_LINK_WORK = 40  # the cost of building per link, which the kernels' work leaves out


def _volume(amounts: Amounts) -> float:
    """Return the memory of cliques in units of one member. Times and offset take six per clique."""
    return amounts.members + 6 * amounts.cliques


class Outlook(NamedTuple):
    """What a source needs to show the progress of a search; see `Search.running`."""

    tally: Tally
    schedule: Schedule
    workers: Workers
    forecasting: bool
    done: int
    limit: int | None
    guard: SpaceGuard | None


class Watch:
    """The `Observer` for the search of a whole stream: it updates the bar, forecasts and warns."""

    def __init__(self, bar: Any, request: SearchRequest, outlook: Outlook, advice: str) -> None:
        self._bar, self._request, self._links, self._advice = bar, request, request.last, advice
        tally, self._schedule, self._workers, forecasting, self._links_done, limit, guard = outlook
        self._groups = plural(request.template.info.noun)
        # A forecast counts maximal cliques. For groups that are derived from those, it gives the
        # time to find them all, but not their number or their bytes.
        if request.finder.refines:
            forecasting, guard = forecasting and limit is None, None
        self._tally, self._forecasting, self._limit, self._guard = tally, forecasting, limit, guard
        self._shown = float(self._links_done)
        self._resumed, self._work = tally.size_counts.copy(), 0  # work includes the building
        self._seconds, self._last_seen = 0.0, time.monotonic()  # without forecasts and pauses
        self._marks = [(0.0, 0.0)]  # (seconds, work) at the last two forecasts
        self._due, self._soonest = FIRST_FORECAST, 0.0  # the usual and earliest next forecast
        self._expected, self._warned = 0.0, False  # `_expected` is the total work
        self._found = np.zeros(_BINS)  # the groups found so far, binned by their first link
        self._bin_links = self._links // _BINS + 1
        self._guard_advice = guard.advice if isinstance(guard, MemoryGuard) else ""

    def __call__(self, outcome: Outcome | None) -> None:
        now = time.monotonic()
        self._seconds, self._last_seen = self._seconds + min(now - self._last_seen, _PAUSE), now
        if outcome:
            links = outcome.reached[0] - outcome.begin[0]
            self._work += outcome.work + _LINK_WORK * links
            self._links_done += links
            last_link = outcome.reached[0] - (len(outcome.reached) == 1)  # that it has begun
            first = outcome.begin[0] // self._bin_links
            last = max(first, last_link // self._bin_links)
            self._found[first : last + 1] += outcome.size_counts.sum() / (last + 1 - first)
        if self._forecasting and self._links_done < self._links and self._is_due():
            self._look_ahead()
        if not self._bar.disable:
            self._show()

    @property
    def _done(self) -> Amounts:
        """What this search has done, not counting what a resumed folder already held."""
        return Amounts.of(self._tally.size_counts, self._work).plus(
            Amounts.of(self._resumed, 0), -1
        )

    def _is_due(self) -> bool:
        if not self._work:
            return False
        if self._expected:
            early = self._work > self._expected and self._seconds > self._soonest
        else:
            early = self._guard is not None and self._guard.is_filling
        return early or self._seconds > self._due

    def _seconds_left(self) -> float:
        """Return the seconds left at the recent pace, which includes the sink's time."""
        since, work = self._marks[0]
        pace = (self._seconds - since) / max(1, self._work - work)
        return max(0, self._expected - self._work) * pace

    def _bytes_left(self, left: Amounts) -> float:
        """Return the bytes still to come, at the rate so far; 0 while there is no rate yet."""
        done = _volume(self._done)
        return self._guard.used * _volume(left) / done if self._guard and done else 0

    def _look_ahead(self) -> None:
        begin = self._schedule.frontier
        forecast = Forecast(self._request, self._workers, begin, hash(begin) % 2**32, lambda: None)
        forecast.visit(_GLANCE)
        left = self._expect(forecast.totals())
        seconds = max(0.5, min(60, self._seconds / 50))
        if self._guard is None or self._bytes_left(left.amounts) <= self._guard.free():
            seconds = min(seconds, self._seconds_left() / 100)
        if seconds > _GLANCE:
            forecast.visit(seconds)
            forecast.probe(seconds)
            left = self._expect(forecast.totals())
        taken, self._last_seen = time.monotonic() - self._last_seen, time.monotonic()
        self._marks = [self._marks[-1], (self._seconds, self._work)]
        self._due = max(FIRST_FORECAST, 2 * self._seconds)
        self._soonest = self._seconds + 20 * taken
        self._warn_or_raise(left, self._hint(forecast))

    def _hint(self, forecast: Forecast) -> str:
        """Return a sentence on the busiest interval, as one gathering often holds most cliques."""
        done = starts_at(np.arange(_BINS) * self._bin_links, self._bin_links, self._found)
        if (interval := busiest([done, *forecast.starts()], self._request.timed)) is None:
            return ""
        how = spelled("stream.between(start, end)", "between() in Python")
        groups = "the maximal cliques" if self._request.finder.refines else "them"
        said = display.busiest_interval(*interval, groups)
        return f"About {said}: search before and after that time separately, with {how}. "

    def _expect(self, totals: Totals) -> Totals:
        """Update the expected total work, and return the totals that are left up to the limit."""
        left = totals.amounts.plus(Amounts(work=_LINK_WORK), self._links - self._links_done)
        if self._limit is not None and left.cliques:
            wanted = max(0, self._limit - self._done.cliques)
            left = Amounts().plus(left, min(1, wanted / left.cliques))
        self._expected = self._work + left.work
        return totals._replace(amounts=left, low=min(totals.low, left.cliques))

    def _warn_or_raise(self, totals: Totals, hint: str) -> None:
        left, guard, troubles = totals.amounts, self._guard, []
        if isinstance(guard, MemoryGuard):  # the guard's own error gets the hint too
            guard.advice = hint + self._guard_advice
        groups = f"{roughly(self._done.cliques + left.cliques)} {self._groups}"
        if (seconds := self._seconds_left()) > TOO_LONG:
            troubles.append(f"take about {in_time(seconds)}")
        if guard and (needed := self._bytes_left(left)) > (free := max(0, guard.free())):
            sizes = f"about {in_bytes(needed)} more, with room for {in_bytes(free)}"
            troubles.append(f"outgrow the {guard.name} ({sizes})")
            hopeless = needed * totals.low / left.cliques > FAR_TOO_LARGE * free
            if hopeless and isinstance(guard, MemoryGuard):
                raise MemoryError(
                    f"there are about {groups}, which would {troubles[-1]}. " + guard.advice
                )
        if troubles and not self._warned:
            self._warned = True
            self._bar.clear()
            trouble = " and ".join(troubles)
            sought = f"for {self._groups}" if self._request.finder.refines else f"of about {groups}"
            log.warning("this search %s would %s. %s%s", sought, trouble, hint, self._advice)

    def _show(self) -> None:
        cliques = int(self._tally.size_counts.sum())
        rate = self._done.cliques / max(self._seconds, 1e-3)
        notes = [f"{cliques:,} {self._groups}", f"{rate:,.0f}/s"]
        if (ratio := self._tally.leaf_ratio) is not None:
            notes.append(f"r={ratio:.3f}")
        share, of = self._links_done / max(1, self._links), " of links"
        if self._expected:
            of = ""
            if self._links_done < self._links:
                share = min(0.99, self._work / self._expected)
                notes.insert(0, f"about {in_time(max(1, self._seconds_left()))} left")
        percent = f"{100 * share:3.0f}" if share >= 0.01 or of else " <1"
        self._bar.set_description_str(f"searching: {percent}%{of}", refresh=False)
        self._bar.set_postfix_str(", ".join(notes), refresh=False)
        self._bar.update(share * self._links - self._shown)
        self._shown = share * self._links
