"""The sink that estimates: it counts what it can in the given time, and probes the rest."""

import importlib.util
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from ..engine.forecast import Forecast
from ..engine.pool import worker_pool
from ..engine.request import SearchRequest
from ..engine.sampling import Amounts
from ..engine.schedule import Outcomes, Schedule
from ..engine.starts import busiest
from ..engine.tasks import Outcome
from ..engine.workers import Workers
from ..errors import positive_number, whole_number
from ..results.arrays import CliqueArrays, pieces
from ..results.counts import Estimate, Summary, with_busiest
from ..system.cores import available_cores
from ..system.progress import timer_bar
from .search import Search
from .sinks import summary_of
from .source import Whole

SECONDS = 2

_FASTEST = 0.25e-9  # a lower bound on the seconds per unit of work, on any machine
_OVERTIME = 1.2  # a count that is about to finish may take this many times `seconds`
_TYPICAL_TASKS = 4  # tasks that are listed, to measure the time
_TYPICAL_MEMBERS = 1 << 18  # members of each that are encoded as Parquet, to measure the bytes


def checked_effort(seconds: object, seed: object) -> tuple[float, int]:
    return positive_number(seconds, "seconds"), whole_number(seed, "seed", 0) or 0


def estimate(search: Search, seconds: float, seed: int) -> tuple[Summary, Estimate]:
    """Return a summary of what was counted, and the estimate. If that is exact, all was counted."""
    assert isinstance(search.source, Whole)
    request, options = search.source.request, search.options
    search.source.load()
    with (
        worker_pool(options.threads, options.executor) as workers,
        timer_bar(options.progress, "estimating", seconds) as tick,
    ):
        began = time.monotonic()
        forecast = Forecast(request, workers, (0,), seed, tick)
        forecast.visit(1.1 * seconds)
        ranges, work = forecast.uncounted()
        if ranges and work * _FASTEST < seconds * workers.size:
            schedule = Schedule([replace(request, ranges=ranges, query=forecast.query)], workers)
            with closing(schedule.outcomes(lambda _: tick())) as outcomes:
                forecast.add_counted(list(_while_in_time(outcomes, work, began, seconds)))
        forecast.probe(max(seconds / 5, began + 0.95 * seconds - time.monotonic()))
        return summary_of(search, forecast.tally), _estimate_of(forecast, request, workers)


def _while_in_time(
    outcomes: Outcomes, work: float, began: float, seconds: float
) -> Iterator[Outcome]:
    """Yield the outcomes of a count of about `work`, until its pace shows it will take too long."""
    since, done = time.monotonic(), 1
    for _, outcome in outcomes:
        yield outcome
        now, done = time.monotonic(), done + outcome.work
        end = since + (now - since) * work / done
        hopeless = now - since > seconds / 8 and end - began > 1.5 * seconds
        if hopeless or now - began > _OVERTIME * seconds:
            return


def _estimate_of(forecast: Forecast, request: SearchRequest, workers: Workers) -> Estimate:
    template = request.template
    totals, typical = forecast.totals(), forecast.typical_tasks(_TYPICAL_TASKS)
    work = sum(outcome.work for outcome, _ in typical)
    pace = sum(seconds for _, seconds in typical) / max(1, work)
    parallel = workers.size if workers.remote else min(workers.size, available_cores())
    estimate = Estimate(
        cliques=round(totals.amounts.cliques),
        low=round(totals.low),
        high=round(totals.high),
        exact=forecast.is_exact,
        seconds=(totals.build_seconds + pace * totals.amounts.work) / parallel,
        bytes=_parquet_bytes(totals.amounts, [outcome for outcome, _ in typical], template),
        noun=template.info.noun,
    )
    return with_busiest(estimate, busiest(forecast.starts(), request.timed))


def _parquet_bytes(amounts: Amounts, typical: list[Outcome], template: CliqueArrays) -> int:
    """Estimate the Parquet size from typical cliques; without them or pyarrow, by rule of thumb."""
    batches = (template.with_arrays(*outcome.batch) for outcome in typical)
    samples = [next(pieces([batch], _TYPICAL_MEMBERS)) for batch in batches if len(batch)]
    if not samples or not importlib.util.find_spec("pyarrow"):
        return round(4 * amounts.cliques + amounts.members / 2)
    from ..storage.parquet import parquet_size

    empty = parquet_size(template)
    bytes_per_member = [
        (parquet_size(cliques) - empty) / len(cliques.members) for cliques in samples
    ]
    return round(empty + amounts.members * sum(bytes_per_member) / len(bytes_per_member))
