"""`estimate_cliques`."""

import importlib.util
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Unpack

from ..cliques import CliqueArrays, Summary, pieces
from ..engine.forecast import Forecast
from ..engine.sampling import Amounts
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..errors import in_bytes, in_time, positive_number, roughly, whole_number
from ..options import takes_options
from ..system.cores import available_cores
from ..system.progress import timer_bar
from .options import UnlimitedOptions
from .search import Job

SECONDS = 2

_FASTEST = 0.25e-9  # seconds for a unit of work, on any machine
_OVERTIME = 1.2  # times the seconds, for a count that was about to finish
_TYPICAL_TASKS, _TYPICAL_MEMBERS = 4, 1 << 18  # are listed, and written, to measure time and bytes


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What `estimate_cliques` found.

    Attributes:
        cliques: The number of maximal cliques within the bounds, or its estimate.
        low, high: A range that is meant to hold that number nine times in ten.
        exact: Whether they were all counted.
        seconds: About how long `iter_cliques` would take to list them, with the same workers.
        bytes: About how large they would be as Parquet.
    """

    cliques: int
    low: int
    high: int
    exact: bool
    seconds: float
    bytes: int

    def __repr__(self) -> str:
        number = (
            f"about {roughly(self.cliques)} cliques ({roughly(self.low)} to {roughly(self.high)})"
        )
        if self.exact:
            number = f"exactly {self.cliques:,} cliques"
        costs = f"about {in_time(self.seconds)} to list, and {in_bytes(self.bytes)} as Parquet"
        return f"Estimate: {number}; {costs}"


@takes_options
def estimate_cliques(
    data: Any, seconds: float = SECONDS, seed: int = 0, **options: Unpack[UnlimitedOptions]
) -> Estimate:
    """Estimate how many maximal cliques there are, and what listing them would take.

    They are counted if that can be done in time. Otherwise random branches of the search are
    followed, which gives an unbiased estimate however many cliques there are.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        seconds: About how long to take, once the data is read. More gives a narrower range.
        seed: Of the random choices. How many are made depends on the clock, so two estimates with
            one seed agree closely, and not exactly.
        {options}

    >>> graph = [(u, v) for v in range(90) for u in range(v) if u // 3 != v // 3]
    >>> estimate = estimate_cliques(graph, seconds=0.2, columns="u,v")
    >>> estimate.exact, 0.5 < estimate.cliques / 3**30 < 2
    (False, True)

    Reference:
        D. E. Knuth, "Estimating the efficiency of backtrack programs", Mathematics of Computation
        29, 1975.
    """
    seconds, seed = positive_number(seconds, "seconds"), whole_number(seed, "seed", 0) or 0
    return estimate(Job.on(data, options), seconds, seed)[1]


def estimate(job: Job, seconds: float, seed: int) -> tuple[Summary, Estimate]:
    """The summary is of what was counted, which is everything if the estimate is exact."""
    with job.workers() as workers, timer_bar(job.options.progress, "estimating", seconds) as tick:
        began = time.monotonic()
        forecast = job.forecast(workers, (0,), seed, tick)
        forecast.visit(1.1 * seconds)
        ranges, work = forecast.uncounted()
        if ranges and work * _FASTEST < seconds * workers.size:
            schedule = job.schedule(workers, listing=False, ranges=ranges)
            with closing(schedule.outcomes(lambda _: tick())) as outcomes:
                forecast.add_counted(list(_while_in_time(outcomes, work, began, seconds)))
        forecast.probe(max(seconds / 5, began + 0.95 * seconds - time.monotonic()))
        return job.summary(forecast.tally), _estimate_of(forecast, job.like, workers)


def _while_in_time(
    outcomes: Iterator[Outcome], work: float, began: float, seconds: float
) -> Iterator[Outcome]:
    """The outcomes of a count of about so much `work`, until it is clear that it takes too long.
    Its own pace tells that best."""
    since, done = time.monotonic(), 1
    for outcome in outcomes:
        yield outcome
        now, done = time.monotonic(), done + outcome.work
        end = since + (now - since) * work / done
        hopeless = now - since > seconds / 8 and end - began > 1.5 * seconds
        if hopeless or now - began > _OVERTIME * seconds:
            return


def _estimate_of(forecast: Forecast, like: CliqueArrays, workers: Workers) -> Estimate:
    totals, typical = forecast.totals(), forecast.typical_tasks(_TYPICAL_TASKS)
    work = sum(outcome.work for outcome, _ in typical)
    pace = sum(seconds for _, seconds in typical) / max(1, work)
    hands = workers.size if workers.remote else min(workers.size, available_cores())
    return Estimate(
        cliques=round(totals.amounts.cliques),
        low=round(totals.low),
        high=round(totals.high),
        exact=forecast.is_exact,
        seconds=(totals.build_seconds + pace * totals.amounts.work) / hands,
        bytes=_parquet_bytes(totals.amounts, [outcome for outcome, _ in typical], like),
    )


def _parquet_bytes(amounts: Amounts, typical: list[Outcome], like: CliqueArrays) -> int:
    """From typical cliques, or by a rule of thumb without them or without pyarrow."""
    batches = (like.like(*outcome.batch) for outcome in typical)
    some = [next(pieces([batch], _TYPICAL_MEMBERS)) for batch in batches if len(batch)]
    if not some or not importlib.util.find_spec("pyarrow"):
        return round(4 * amounts.cliques + amounts.members / 2)
    from ..storage.parquet import parquet_size

    empty = parquet_size(like)
    each = [(parquet_size(cliques) - empty) / len(cliques.members) for cliques in some]
    return round(empty + amounts.members * sum(each) / len(each))
