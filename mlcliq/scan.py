"""Count the cliques of one data set at several deltas."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

import pandas as pd

from .cliques import Summary
from .errors import InputError
from .job import load_kernels
from .reading import Columns, read_rows
from .reading.rows import Rows
from .search import count_cliques
from .stream import LinkStream, as_stream, from_rows
from .times import Duration, DurationLike, Times


def scan_deltas(data: Any, deltas: Iterable[DurationLike], **options: Any) -> pd.DataFrame:
    """Count the maximal cliques at each delta, reading the data once.

    Args:
        data: Whatever `read` takes, or a `LinkStream`, whose links are lengthened by each delta.
        deltas: Numbers, durations such as "5min", or shares of the stream such as "1%".
        options: Those of `read`, such as `columns`, and those of `count_cliques`.

    Returns:
        One row per delta: `delta` as it was given, and the fields of `Summary`.

    >>> contacts = pd.DataFrame({"t": [0, 2, 4], "u": ["a", "b", "a"], "v": ["b", "c", "c"]})
    >>> scan_deltas(contacts, [0, 4])[["delta", "links", "cliques", "max_size"]]
       delta  links  cliques  max_size
    0      0      3        3         2
    1      4      3        4         3
    """
    found = summaries(data, deltas, **options)
    frame = pd.DataFrame([{"delta": delta, **asdict(summary)} for delta, summary, _ in found])
    return frame.astype({"leaf_ratio": float})


def summaries(
    data: Any,
    deltas: Iterable[DurationLike],
    *,
    columns: Columns = None,
    half_open: bool | None = None,
    time_format: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Iterator[tuple[DurationLike, Summary, float]]:
    """Each delta as it was given, its summary, and the seconds that its search took."""
    if "delta" in options:
        raise InputError("give every delta in deltas, and none as delta=")
    given = [deltas] if isinstance(deltas, str) or not isinstance(deltas, Iterable) else [*deltas]
    if not given:
        raise InputError("deltas is empty: give at least one")
    durations = [Duration.parse(delta, "delta") for delta in given]

    if isinstance(data, LinkStream):
        as_stream(
            data, columns=columns, half_open=half_open, time_format=time_format, encoding=encoding
        )
        rows, half_open = _rows_of(data), data._half_open
    else:
        rows = read_rows(data, columns, time_format, options.get("progress"), encoding=encoding)
    for duration in durations:  # a missing unit shows now, and not after hours of searching
        duration.on(rows.start.clock, rows.start.ticks[:0], rows.start.ticks[:0], "delta")

    for position, (delta, duration) in enumerate(zip(given, durations, strict=True), 1):
        if position < len(given):
            stream = from_rows(_copy(rows), duration, bool(half_open))
        else:
            stream = from_rows(rows, duration, bool(half_open))
            del rows
        if options.get("executor") is None:
            load_kernels()  # so that the first search is timed like the others
        began = perf_counter()
        summary = count_cliques(stream, **options)
        seconds = perf_counter() - began
        del stream
        yield delta, summary, seconds


def _rows_of(stream: LinkStream) -> Rows:
    start, end, u, v = (column.copy() for column in stream._links)
    clock = stream._clock
    return Rows(u, v, stream.labels, "link {}".format, Times(start, clock), Times(end, clock))


def _copy(rows: Rows) -> Rows:
    """Copy what `from_rows` overwrites."""
    start = Times(rows.start.ticks.copy(), rows.start.clock)
    end = None if rows.end is None else Times(rows.end.ticks.copy(), rows.end.clock)
    return replace(rows, u=rows.u.copy(), v=rows.v.copy(), start=start, end=end)
