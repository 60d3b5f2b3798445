"""Count the cliques of one data set at several deltas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any, Unpack

import pandas as pd

from ..cliques import Summary
from ..errors import InputError
from ..options import takes_options
from ..reading.inputs import read_rows
from ..reading.options import Reading
from ..reading.rows import Rows
from ..stream import LinkStream, StreamArrays, as_stream, from_rows, stream_arrays
from ..times import Duration, DurationLike, Times
from .options import JobOptions, Searching
from .search import Job, expect_search


@takes_options
def scan_deltas(
    data: Any, deltas: Iterable[DurationLike], **options: Unpack[JobOptions]
) -> pd.DataFrame:
    """Count the maximal cliques at each delta, reading the data once.

    Args:
        data: Whatever `read` takes, or a `LinkStream`, whose links are lengthened by each delta.
        deltas: Numbers, durations such as "5min", or shares of the stream such as "1%".
            They take the place of `delta`, which is refused.
        {options}

    Returns:
        One row per delta: `delta` as it was given, and the fields of `Summary`.

    >>> contacts = pd.DataFrame({"t": [0, 2, 4], "u": ["a", "b", "a"], "v": ["b", "c", "c"]})
    >>> scan_deltas(contacts, [0, 4])[["delta", "links", "cliques", "max_size"]]
       delta  links  cliques  max_size
    0      0      3        3         2
    1      4      3        4         3
    """
    given = [deltas] if isinstance(deltas, str) or not isinstance(deltas, Iterable) else [*deltas]
    for delta in given:
        Duration.parse(delta, "delta")
    found = summaries(data, given, options)
    frame = pd.DataFrame([{"delta": delta, **asdict(summary)} for delta, summary, _ in found])
    return frame.astype({"leaf_ratio": float})


def summaries(
    data: Any, given: Sequence[DurationLike | None], options: Mapping[str, Any]
) -> Iterator[tuple[DurationLike | None, Summary, float]]:
    """Each delta, or None for the default, with its summary and the seconds of its search."""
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
        summary = job.count()
        seconds = perf_counter() - began
        del stream, job
        yield delta, summary, seconds


def _rows_of(stream: StreamArrays) -> Rows:
    start, end, u, v = (column.copy() for column in stream.links)
    clock = stream.clock
    return Rows(u, v, stream.labels, "link {}".format, Times(start, clock), Times(end, clock))


def _copy(rows: Rows) -> Rows:
    """Copy what `from_rows` overwrites."""
    start = Times(rows.start.ticks.copy(), rows.start.clock)
    end = None if rows.end is None else Times(rows.end.ticks.copy(), rows.end.clock)
    return replace(rows, u=rows.u.copy(), v=rows.v.copy(), start=start, end=end)
