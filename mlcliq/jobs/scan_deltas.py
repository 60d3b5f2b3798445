"""Count the cliques of one data set at several deltas."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any, NamedTuple, Unpack

import pandas as pd

from ..cliques import Summary
from ..errors import InputError, positive_number, whole_number
from ..options import takes_options
from ..reading.inputs import read_rows
from ..reading.options import Reading
from ..reading.rows import Rows
from ..stream import LinkStream, StreamArrays, as_stream, from_rows, stream_arrays
from ..times import Duration, DurationLike, Times
from .estimate_cliques import Estimate, estimate
from .options import JobOptions, Searching
from .search import Job, expect_search

log = logging.getLogger("mlcliq")


class Count(NamedTuple):
    """What was found at one delta, which is None for the default."""

    delta: DurationLike | None
    summary: Summary  # of what was counted
    estimate: Estimate | None
    seconds: float

    @property
    def fields(self) -> dict[str, Any]:
        """Those of the summary, with None for what an estimate does not tell."""
        fields = asdict(self.summary)
        if self.estimate:
            if not self.estimate.exact:
                fields |= dict.fromkeys(("max_size", "size_counts", "leaf_ratio"))
            fields |= {n: getattr(self.estimate, n) for n in ("cliques", "exact", "low", "high")}
        return fields


@takes_options
def scan_deltas(
    data: Any,
    deltas: Iterable[DurationLike],
    *,
    seconds: float | None = None,
    **options: Unpack[JobOptions],
) -> pd.DataFrame:
    """Count the maximal cliques at each delta, reading the data once.

    Ctrl-C ends the scan with a warning and the rows that are finished, if there are any.

    Args:
        data: Whatever `read` takes, or a `LinkStream`, whose links are lengthened by each delta.
        deltas: Numbers, durations such as "5min", or shares of the stream such as "1%".
            They take the place of `delta`, which is refused.
        seconds: Where counting would take longer than this, estimate as `estimate_cliques` does.
        {options}

    Returns:
        One row per delta: `delta` as it was given, and the fields of `Summary`. With `seconds`
        also `exact`, `low` and `high`; a row that is not exact has no sizes.

    >>> contacts = pd.DataFrame({"t": [0, 2, 4], "u": ["a", "b", "a"], "v": ["b", "c", "c"]})
    >>> scan_deltas(contacts, [0, 4])[["delta", "links", "cliques", "max_size"]]
       delta  links  cliques  max_size
    0      0      3        3         2
    1      4      3        4         3
    """
    given = [deltas] if isinstance(deltas, str) or not isinstance(deltas, Iterable) else [*deltas]
    for delta in given:
        Duration.parse(delta, "delta")
    rows = []
    try:
        for count in counts(data, given, options, seconds):
            rows.append({"delta": count.delta, **count.fields})
    except KeyboardInterrupt:
        if not rows:
            raise
        log.warning("interrupted: the scan has only %d of its %d deltas", len(rows), len(given))
    kinds: dict[str, Any] = {"leaf_ratio": float}
    if seconds is not None:
        kinds["max_size"] = "Int64"
        if max(row["high"] for row in rows) >= 2**63:
            kinds |= dict.fromkeys(("cliques", "low", "high"), float)
    return pd.DataFrame(rows).astype(kinds)


def counts(
    data: Any,
    given: Sequence[DurationLike | None],
    options: Mapping[str, Any],
    seconds: float | None,
    seed: int | None = None,
) -> Iterator[Count]:
    """The count at each delta; with `seconds`, its estimate if it would take longer."""
    if seconds is not None:
        seconds, seed = positive_number(seconds, "seconds"), whole_number(seed, "seed", 0)
        if options.get("limit") is not None:
            raise InputError("an estimate is of all the cliques, so it takes no limit")
    if "delta" in options:
        raise InputError("give every delta in deltas, and none as delta=")
    if not given:
        raise InputError("deltas is empty: give at least one")
    durations = [None if delta is None else Duration.parse(delta, "delta") for delta in given]

    reading, searching = Reading(options), Searching(options)
    expect_search(data, searching)
    half_open = reading.half_open
    if isinstance(data, LinkStream):
        arrays = stream_arrays(as_stream(data, reading))
        rows, half_open = _rows_of(arrays), arrays.half_open
    else:
        rows = read_rows(data, reading)
    # A missing unit shows now, and not after hours of searching.
    for each in filter(None, durations):
        each.on(rows.start.clock, rows.start.ticks[:0], rows.start.ticks[:0], "delta")

    for position, (delta, duration) in enumerate(zip(given, durations, strict=True), 1):
        if position < len(given):
            stream = from_rows(_copy(rows), duration, half_open)
        else:
            stream = from_rows(rows, duration, half_open)
            del rows
        job = Job(stream, searching)
        job.prepare()  # so that the first search is timed like the others
        began = perf_counter()
        summary, guess = estimate(job, seconds, seed or 0) if seconds else (job.count(), None)
        count = Count(delta, summary, guess, perf_counter() - began)
        del stream, job
        yield count


def _rows_of(stream: StreamArrays) -> Rows:
    start, end, u, v = (column.copy() for column in stream.links)
    clock = stream.clock
    return Rows(u, v, stream.labels, "link {}".format, Times(start, clock), Times(end, clock))


def _copy(rows: Rows) -> Rows:
    """Copy what `from_rows` overwrites."""
    start = Times(rows.start.ticks.copy(), rows.start.clock)
    end = None if rows.end is None else Times(rows.end.ticks.copy(), rows.end.clock)
    return replace(rows, u=rows.u.copy(), v=rows.v.copy(), start=start, end=end)
